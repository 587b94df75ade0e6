"""Where observations live: the map between the user's arrays and coordinates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robfda.display.layout import Layout
from robfda.display.text import plural, point_text
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.points import Isometry
from robfda.samples.grids import Axis, same_axes


@dataclass(frozen=True, eq=False)
class Domain:
    """What all domains share. `mask` has one observation's shape, True where it is measured."""

    mask: Bools
    isometry: Isometry
    layout: Layout

    def describe(self) -> str:
        """Say what kind of observations these are."""
        raise NotImplementedError

    def same_space(self, other: "Domain") -> bool:
        """Tell whether arrays on the two domains mean the same."""
        raise NotImplementedError

    def drawable(self, functions: Floats) -> Floats:
        """Return functions as the arrays that `layout` describes."""
        return functions

    def unflatten(self, measured: Floats, outside: float = np.nan) -> Floats:
        """Return measured values in the user's shape, by default with NaN outside the domain."""
        shape = measured.shape[:-1] + self.mask.shape
        if self.isometry.cells is None:
            return measured.reshape(shape)
        functions = np.full(shape, outside, dtype=float)
        functions[..., self.mask] = measured
        return functions

    def flatten(self, functions: Floats) -> Floats:
        """Return the measured values of functions in the user's shape."""
        flat = functions.reshape(*functions.shape[: functions.ndim - self.mask.ndim], -1)
        return flat if self.isometry.cells is None else flat.take(self.isometry.cells, axis=-1)

    def norm(self, function: Floats) -> float:
        """Return the norm of a function in the user's shape."""
        return float(np.hypot.reduce(self.isometry.apply(self.flatten(function))))


@dataclass(frozen=True, eq=False)
class GridDomain(Domain):
    """Values on a grid. `quadrature` is the user's rule and `weights` its result."""

    weights: Floats
    quadrature: Any

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The grid, one array per axis."""
        return self.layout.axes

    @cached_property
    def shares(self) -> Floats:
        """Each measured cell's share of the domain."""
        return self.weights[self.mask] / self.weights.sum()

    def describe(self) -> str:
        """Say what kind of observations these are."""
        count = len(self.layout.components)
        kind = ("curve", "surface", "volume")[min(len(self.axes), 3) - 1]
        kind = "planar path" if self.layout.is_path else kind
        parts = f" of {count} components" if count > 1 and not self.layout.is_path else ""
        cells = "" if self.mask.all() else f" ({self.mask.sum()} measured)"
        return f"{kind}s{parts} on {' x '.join(str(len(a)) for a in self.axes)} points{cells}"

    def same_space(self, other: Domain) -> bool:
        """Tell whether arrays on the two domains mean the same."""
        return (
            isinstance(other, GridDomain)
            and other.mask.shape == self.mask.shape
            and same_axes(self.axes, other.axes)
        )


@dataclass(frozen=True, eq=False)
class BasisDomain(Domain):
    """Coefficients in a basis. `curves` holds the basis on the layout's grid, where known."""

    gram: Floats
    curves: Floats | None = None

    def describe(self) -> str:
        """Say what kind of observations these are."""
        return f"functions in a basis of {len(self.gram)}"

    def same_space(self, other: Domain) -> bool:
        """Tell whether arrays on the two domains mean the same."""
        return (
            isinstance(other, BasisDomain)
            and other.gram.shape == self.gram.shape
            and np.allclose(other.gram, self.gram, rtol=0, atol=1e-9 * self.gram.max())
        )

    def drawable(self, functions: Floats) -> Floats:
        """Return functions as the arrays that `layout` describes."""
        return functions if self.curves is None else np.tensordot(functions, self.curves, 1)


@dataclass(frozen=True, eq=False)
class GramDomain(Domain):
    """Coordinates made from one Gram matrix, which its `fingerprint` identifies."""

    fingerprint: str

    def describe(self) -> str:
        """Say what kind of observations these are."""
        return f"observations from a Gram matrix, in {plural(len(self.mask), 'dimension')}"

    def same_space(self, other: Domain) -> bool:
        """Tell whether arrays on the two domains mean the same."""
        return isinstance(other, GramDomain) and other.fingerprint == self.fingerprint


def cell_name(layout: Layout, index: tuple[Any, ...]) -> str:
    """Name a cell by its grid point: ``t = 0.25``."""
    parts = [
        f"{name} = {point_text(axis[k])}"
        for name, axis, k in zip(layout.axis_names, layout.axes, index, strict=False)
    ]
    if layout.components:
        parts.append(f"component {layout.components[index[-1]]}")
    return ", ".join(parts)


def grid_text(axes: tuple[Axis, ...]) -> str:
    """Describe a grid by its size and its first and last points."""
    parts = []
    for axis in axes:
        shown = axis if len(axis) < 5 else [*axis[:3], "...", axis[-1]]
        parts.append(f"{len(axis)} points ({', '.join(map(point_text, shown))})")
    return " by ".join(parts)


def grid_domain(layout: Layout, mask: Bools, weights: Floats, quadrature: Any) -> GridDomain:
    """Build the domain of values on a grid."""
    cells = None if mask.all() else np.flatnonzero(mask)
    mask.flags.writeable = False
    return GridDomain(mask, Isometry(np.sqrt(weights[mask]), cells), layout, weights, quadrature)
