"""How one observation is laid out on a page."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.text import point_text
from robfda.numerics.arrays import Floats, spread_positions


@dataclass(frozen=True, eq=False)
class Layout:
    """The grid and names behind a function's array. Scalar functions have no `components`."""

    axes: tuple[NDArray[Any], ...]
    axis_names: tuple[str, ...]
    value_name: str
    components: tuple[str, ...] = ()
    as_strip: bool = False  # For functions such as a variance, whose two components are no path.

    @property
    def is_image(self) -> bool:
        """Whether a function fills an Axes, so that several cannot be overlaid."""
        return len(self.axes) > 1

    @property
    def is_path(self) -> bool:
        """Whether a function is a trajectory in the plane."""
        return len(self.axes) == 1 and len(self.components) == 2 and not self.as_strip

    def slices(self, function: Floats) -> list[tuple[str, Floats]]:
        """Cut a surface or volume into named surfaces: up to three along each further axis."""
        parts = [("", function)]
        if self.components:
            parts = [(name, function[..., c]) for c, name in enumerate(self.components)]
        for axis, axis_name in reversed(list(zip(self.axes, self.axis_names, strict=True))[2:]):
            inner = spread_positions(len(axis), 5)[1:4] if len(axis) > 4 else None
            positions = spread_positions(len(axis), 3) if inner is None else inner
            parts = [
                (f"{name}, {axis_name} = {point_text(axis[k])}".removeprefix(", "), part[..., k])
                for name, part in parts
                for k in positions
            ]
        return parts

    def strip(self, functions: Floats) -> tuple[NDArray[Any], Floats]:
        """Return x and y of curves, with several components side by side and a gap between."""
        t = self.axes[0]
        if len(self.components) < 2:
            return t, functions.reshape(len(functions), len(t))
        share = (t - t[0]) / (t[-1] - t[0]) if len(t) > 1 else np.full(1, 0.5)
        x = np.add.outer(np.arange(len(self.components)), 0.04 + 0.92 * np.append(share, 1))
        gap = np.full((len(functions), 1, len(self.components)), np.nan)
        y = np.concatenate([functions, gap], axis=1).transpose(0, 2, 1)
        return x.ravel(), y.reshape(len(functions), x.size)
