"""Grid axes and their quadrature weights."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.text import listing, point_text
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Bools, Floats

Axis = NDArray[Any]  # float64 or datetime64


def positions(axis: Axis) -> Floats:
    """Return an axis as numbers; dates count in days."""
    if axis.dtype.kind == "M":
        return np.asarray((axis - np.datetime64("2000-01-01")) / np.timedelta64(1, "D"))
    return axis


def as_points(points: Any, what: str = "The grid") -> Axis:
    """Return numbers, dates, or durations and times of day in hours, as an array."""
    axis = np.asarray(points)
    if axis.dtype.kind in "OUS" and axis.ndim == 1:
        from robfda.samples.headers import parse_points

        axis = parse_points(axis, what)
    if axis.dtype.kind == "m":
        axis = axis / np.timedelta64(1, "h")
    if axis.ndim != 1 or axis.dtype.kind not in "iufM":
        raise ValueError(
            f"{what} must be a one-dimensional array of numbers or dates, or a tuple with one "
            f"such array per axis, not {axis.dtype} of shape {axis.shape}."
        )
    axis = axis.astype("datetime64[us]" if axis.dtype.kind == "M" else float)
    unusable = np.flatnonzero(~np.isfinite(axis))
    if len(unusable):
        raise ValueError(f"{what} is missing or infinite at position {listing(unusable)}.")
    return axis


def as_axis(points: Any) -> Axis:
    """Return one axis of a grid, which must rise or fall strictly."""
    axis = as_points(points)
    steps = np.diff(positions(axis))
    if not (np.all(steps > 0) or np.all(steps < 0)):
        distinct, counts = np.unique(axis, return_counts=True)
        if counts.max() > 1:
            raise ValueError(
                f"The grid has repeated points: {listing(distinct[counts > 1])}. Average or "
                "remove the repeated measurements."
            )
        backwards = np.flatnonzero(steps * (np.sign(np.sign(steps).sum()) or steps[0]) < 0)
        pairs = [f"{point_text(axis[k + 1])} follows {point_text(axis[k])}" for k in backwards]
        raise ValueError(
            f"The grid is not sorted: {listing(pairs, 3)}. Sort the grid and the values with "
            "it, as in order = np.argsort(t); as_sample(x[:, order], t[order])."
        )
    axis.flags.writeable = False
    return axis


def same_axes(first: tuple[Axis, ...], second: tuple[Axis, ...]) -> bool:
    """Tell whether two grids agree, to a thousandth of a step as after printing."""
    if [(a.dtype, len(a)) for a in first] != [(b.dtype, len(b)) for b in second]:
        return False
    return all(
        np.abs(a - b).max() <= 1e-3 * (np.abs(np.diff(a)).min() if len(a) > 1 else 1)
        for a, b in zip(map(positions, first), map(positions, second), strict=True)
    )


def _split_axes(grid: Any) -> list[Any]:
    several = isinstance(grid, tuple | list) and any(g is None or np.ndim(g) for g in grid)
    return list(grid) if several else [grid]


def axes_for(shape: tuple[int, ...], grid: Any) -> tuple[Axis, ...]:
    """Return the grid axes of data of this shape, observations first."""
    if len(shape) < 2:
        raise ValueError(
            f"The data have shape {shape}, but a sample needs observations on the first axis "
            "and grid points on the second. Write x[None, :] for one curve, or x[:, None] for "
            "one number per observation."
        )
    if grid is None and len(shape) > 2:
        raise ValueError(
            f"An array of shape {shape} is ambiguous without a grid. For curves with "
            f"{shape[-1]} components, such as trajectories, pass grid=t; for surfaces pass "
            "grid=(s, t), and for volumes grid=(s, t, u). None stands for an even axis on "
            "[0, 1], as in grid=(None,) or grid=(None, None)."
        )
    given = [None if axis is None else as_axis(axis) for axis in _split_axes(grid)]
    if len(shape) - 1 - len(given) not in (0, 1):
        raise ValueError(
            f"The grid has {len(given)} axes, which does not fit data of shape {shape}: after "
            "the observations, data have one axis per grid axis and at most one for components."
        )
    sizes = tuple(
        n if axis is None else len(axis) for axis, n in zip(given, shape[1:], strict=False)
    )
    if sizes != shape[1 : len(sizes) + 1]:
        way_out = "Pass one grid point per measurement."
        if sizes == shape[: len(sizes)]:
            move = "x.T" if len(shape) == 2 else f"np.moveaxis(x, {len(sizes)}, 0)"
            way_out = f"It fits the first axis, where the observations belong: pass {move}."
        elif sizes[::-1] == shape[1 : len(sizes) + 1]:
            way_out = "It fits with its axes in the opposite order."
        raise ValueError(
            f"The grid has {' x '.join(map(str, sizes))} points but the data have shape "
            f"{shape}. {way_out}"
        )
    return tuple(
        np.linspace(0, 1, size) if axis is None else axis
        for axis, size in zip(given, sizes, strict=True)
    )


def _trapezoid(axis: Axis) -> Floats:
    if len(axis) == 1:
        return np.ones(1)
    halves = np.abs(np.diff(positions(axis))) / 2
    return np.append(halves, 0) + np.append(0, halves)


def quadrature_weights(quadrature: Any, axes: tuple[Axis, ...], mask: Bools) -> Floats:
    """Return the weight of each cell in the inner product, 0 outside the domain."""
    grid_shape = tuple(map(len, axes))
    if not isinstance(quadrature, str):
        weights = np.asarray(quadrature, dtype=float)
        if weights.shape not in (grid_shape, mask.shape):
            raise ValueError(
                f"quadrature must hold one weight per grid point, shape {grid_shape}, not "
                f"shape {weights.shape}."
            )
    elif check_choice("quadrature", quadrature, ["trapezoid", "unit"]) == "unit":
        weights = np.ones(grid_shape)
    else:
        weights = functools.reduce(np.multiply.outer, map(_trapezoid, axes))
    weights = np.where(mask, weights if weights.ndim == mask.ndim else weights[..., None], 0)
    if not np.all(np.isfinite(weights[mask]) & (weights[mask] > 0)):
        raise ValueError(
            "quadrature weights must be positive and finite. To leave a grid point out, set it "
            "to NaN in every observation."
        )
    return weights
