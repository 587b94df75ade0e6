"""Grid axes and their quadrature weights."""

import functools
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robfda.arguments import check_choice, check_positive
from robfda.notes import warn_user
from robfda.numerics.arrays import Bools, Floats, read_only
from robfda.report.text import listing, point_text, shape_text

Axis: TypeAlias = NDArray[Any]  # float64 or datetime64
Quadrature: TypeAlias = Literal["trapezoid", "unit"] | ArrayLike

# Two grids are the same if they agree to this share of their smallest step, as after printing.
_GRID_TOLERANCE = 1e-3


def positions(axis: Axis) -> Floats:
    """Return an axis as numbers; dates count in days."""
    if axis.dtype.kind == "M":
        return np.asarray((axis - np.datetime64("2000-01-01")) / np.timedelta64(1, "D"))
    return axis


def is_monotone(values: NDArray[Any]) -> bool:
    """Tell whether the values rise or fall strictly."""
    return bool(np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]))


def check_axis(axis: Axis) -> Axis:
    """Return one axis of a grid, which must rise or fall strictly."""
    if is_monotone(axis):
        return read_only(axis)
    distinct, counts = np.unique(axis, return_counts=True)
    if counts.max() > 1:
        raise ValueError(
            f"The grid has repeated points: {listing(distinct[counts > 1])}. Average or "
            "remove them if they are repeated measurements; if they belong to different curves, "
            "give each curve its own row."
        )
    signs = np.sign(np.diff(positions(axis)))
    usual_sign = np.sign(signs.sum()) or signs[0]
    backwards = np.flatnonzero(signs != usual_sign)
    pairs = [f"{point_text(axis[k + 1])} follows {point_text(axis[k])}" for k in backwards]
    raise ValueError(
        f"The grid is not sorted: {listing(pairs, 3)}. Sort the grid and the values with "
        "it, as in order = np.argsort(t); as_sample(x[:, order], t[order])."
    )


def check_period(period: float | None, t: Floats) -> float | None:
    """Return the length of a cycle, if there is one. It must hold the whole grid."""
    if period is None:
        return None
    period = check_positive("period", period)
    if period < np.ptp(t) * (1 - 1e-9):
        raise ValueError(
            f"period must be at least the {np.ptp(t):g} that the grid spans, not {period:g}. "
            "For the months 1 to 12 it is 12."
        )
    if period > 2 * np.ptp(t):
        warn_user(
            f"The grid spans only {np.ptp(t):g} of the period of {period:g}. A period is in the "
            "units of the grid: dates count in days, and data without a grid lie on [0, 1]."
        )
    return period


def same_axis(first: Axis, second: Axis) -> bool:
    """Tell whether two axes agree, but for rounding."""
    if first.dtype != second.dtype or len(first) != len(second):
        return False
    step = np.abs(np.diff(positions(first))).min() if len(first) > 1 else 1
    return bool(np.abs(positions(first) - positions(second)).max() <= _GRID_TOLERANCE * step)


def same_axes(first: Sequence[Axis], second: Sequence[Axis]) -> bool:
    """Tell whether two grids agree, but for rounding."""
    return len(first) == len(second) and all(map(same_axis, first, second))


def grid_text(axes: Sequence[Axis]) -> str:
    """Describe a grid by its size and its first and last points."""
    parts = []
    for axis in axes:
        shown = axis if len(axis) < 5 else [*axis[:3], "...", axis[-1]]
        parts.append(f"{len(axis)} points ({', '.join(map(point_text, shown))})")
    return " by ".join(parts)


def fit_axes(shape: tuple[int, ...], given: Sequence[Axis | None] | None) -> tuple[Axis, ...]:
    """Return the grid axes of data of this shape. An axis that is None is even on [0, 1]."""
    if len(shape) < 2:
        raise ValueError(
            f"The data have shape {shape}, but a sample needs observations on the first axis "
            "and grid points on the second. Write x[None, :] for one curve, or x[:, None] for "
            "one number per observation."
        )
    if given is None and len(shape) > 2:
        raise ValueError(
            f"An array of shape {shape} is ambiguous without a grid. For curves with "
            f"{shape[-1]} channels, such as trajectories, pass grid=t; for surfaces pass "
            "grid=(s, t), and for volumes grid=(s, t, u). None stands for an even axis on "
            "[0, 1], as in grid=(None,) or grid=(None, None)."
        )
    given = [None] if given is None else given
    if len(shape) - 1 - len(given) not in (0, 1):
        raise ValueError(
            f"The grid has {len(given)} axes, which does not fit data of shape {shape}: after "
            "the observations, data have one axis per grid axis and at most one for channels."
        )
    axes = tuple(
        np.linspace(0, 1, size) if axis is None else axis
        for axis, size in zip(given, shape[1:], strict=False)
    )
    _check_sizes(tuple(map(len, axes)), shape)
    return tuple(map(check_axis, axes))


def default_names(n_axes: int, n_channels: int) -> tuple[list[str], list[str]]:
    """Return the names to show for axes and channels that have none."""
    axes = ["t"] if n_axes == 1 else [*"stu", *map(str, range(4, n_axes + 1))]
    channels = list("xyz") if n_channels <= 3 else [str(k) for k in range(1, n_channels + 1)]
    return axes[:n_axes], channels[:n_channels]


def _check_sizes(sizes: tuple[int, ...], shape: tuple[int, ...]) -> None:
    expected = shape[1 : len(sizes) + 1]
    if sizes == expected:
        return
    if sizes == shape[: len(sizes)]:
        move = "x.T" if len(shape) == 2 else f"np.moveaxis(x, {len(sizes)}, 0)"
        way_out = f"It fits the first axis, where the observations belong: pass {move}."
    elif sizes[::-1] == expected:
        way_out = "It fits with its axes in the opposite order: pass grid[::-1]."
    else:
        way_out = "Pass one grid point per measurement, and leave out any column that is none."
    raise ValueError(
        f"The grid has {shape_text(sizes)} points but the data have shape {shape}. {way_out}"
    )


def _trapezoid(axis: Axis) -> Floats:
    if len(axis) == 1:
        return np.ones(1)
    half_steps = np.abs(np.diff(positions(axis))) / 2
    return np.append(half_steps, 0) + np.append(0, half_steps)


def quadrature_weights(quadrature: Quadrature, axes: tuple[Axis, ...], mask: Bools) -> Floats:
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
    if weights.ndim < mask.ndim:  # Every channel has the same weights.
        weights = weights[..., None]
    weights = np.where(mask, weights, 0)
    if not np.all(np.isfinite(weights[mask]) & (weights[mask] > 0)):
        raise ValueError(
            "quadrature weights must be positive and finite. To leave a grid point out, set it "
            "to NaN in every observation."
        )
    return weights


def differentiate(values: Floats, t: Floats) -> Floats:
    """Do as ``np.gradient`` on the last axis, but one-sided next to unmeasured cells too."""
    steps = np.diff(t)
    edge = np.full((*values.shape[:-1], 1), np.nan)
    slopes = np.concatenate([edge, np.diff(values) / steps, edge], axis=-1)
    before = slopes[..., :-1]
    after = slopes[..., 1:]
    # On an uneven grid, the slope over the shorter step counts more.
    weight_before = np.concatenate([[0], steps[1:] / (steps[1:] + steps[:-1]), [0]])
    central = weight_before * before + (1 - weight_before) * after
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, central))
