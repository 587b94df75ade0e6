"""How one observation is laid out on a page."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats, Ints, spread_positions
from robfda.report.text import point_text

# The share of a channel's place that stays empty at each side, when channels stand side by side.
_CHANNEL_MARGIN = 0.04


def _slice_positions(length: int) -> Ints:
    """Return up to three positions along an axis: its quartiles, if it is long enough."""
    return spread_positions(length, 5)[1:4] if length > 4 else spread_positions(length, 3)


@dataclass(frozen=True, eq=False)
class Layout:
    """The grid and the names behind a function's array.

    Attributes
    ----------
    axes, axis_names : tuple
        The points and the name of each grid axis.
    value_name : str
        The name of the values.
    channels : tuple of str
        The names of the coordinates of vector-valued data; empty for scalar data.
    basis_curves : ndarray or None
        For coefficients in a known basis: the basis functions on the grid, a row each.
    allows_path : bool
        Whether two channels are drawn as a path in the plane.
    """

    axes: tuple[NDArray[Any], ...]
    axis_names: tuple[str, ...]
    value_name: str
    channels: tuple[str, ...] = ()
    basis_curves: Floats | None = None
    allows_path: bool = True

    @property
    def is_image(self) -> bool:
        """Whether a function fills an Axes, so that several cannot be overlaid."""
        return len(self.axes) > 1

    @property
    def is_path(self) -> bool:
        """Whether a function is a trajectory in the plane."""
        return len(self.axes) == 1 and len(self.channels) == 2 and self.allows_path

    @property
    def n_channels(self) -> int:
        """The number of values at each grid point."""
        return max(len(self.channels), 1)

    @property
    def n_panels(self) -> int:
        """The number of Axes that one function needs."""
        if not self.is_image:
            return 1
        n_slices = [len(_slice_positions(len(axis))) for axis in self.axes[2:]]
        return self.n_channels * int(np.prod(n_slices))

    def by_channel(self, value_name: str | None = None) -> "Layout":
        """Return the layout of a function such as a variance, whose channels form no path."""
        return replace(self, allows_path=False, value_name=value_name or self.value_name)

    def evaluate(self, functions: NDArray[Any]) -> Floats:
        """Return functions as values on the grid. Only basis coefficients change."""
        values = np.asarray(functions, dtype=float)
        return values if self.basis_curves is None else np.tensordot(values, self.basis_curves, 1)

    def slices(self, function: Floats) -> list[tuple[str, Floats]]:
        """Cut a surface or volume into named surfaces: up to three along each further axis."""
        parts: list[tuple[list[str], Floats]] = [([], function)]
        if self.channels:
            parts = [([name], function[..., k]) for k, name in enumerate(self.channels)]
        for number in reversed(range(2, len(self.axes))):
            axis = self.axes[number]
            parts = [
                ([*names, f"{self.axis_names[number]} = {point_text(axis[k])}"], part[..., k])
                for names, part in parts
                for k in _slice_positions(len(axis))
            ]
        return [(", ".join(names), part) for names, part in parts]

    def line_coordinates(self, functions: Floats) -> tuple[NDArray[Any], Floats]:
        """Return x and y of curves, with several channels side by side and a gap between."""
        t = self.axes[0]
        if self.n_channels == 1:
            return t, functions.reshape(len(functions), len(t))
        progress = (t - t[0]) / (t[-1] - t[0]) if len(t) > 1 else np.full(1, 0.5)
        within_channel = _CHANNEL_MARGIN + (1 - 2 * _CHANNEL_MARGIN) * np.append(progress, 1)
        x = np.add.outer(np.arange(self.n_channels), within_channel)
        gap = np.full((len(functions), 1, self.n_channels), np.nan)
        y = np.concatenate([functions, gap], axis=1).transpose(0, 2, 1)
        return x.ravel(), y.reshape(len(functions), x.size)
