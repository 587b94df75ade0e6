"""Read a grid from numbers, dates, durations or text."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from robfda.report.text import listing
from robfda.samples.grids import Axis, check_axis
from robfda.samples.time_zones import dates_for, with_zone, zone_of

# One axis, or one for each dimension of the domain. None is an even axis on [0, 1].
GridLike: TypeAlias = ArrayLike | Sequence[ArrayLike | None]


def read_points(points: object, what: str = "The grid") -> Axis:
    """Return numbers, dates, or durations and times of day in hours, as a new array."""
    axis = np.asarray(points)
    if axis.dtype.kind in "OUS" and axis.ndim == 1:
        from robfda.io.tables.headers import parse_points  # It needs pandas.

        axis = np.asarray(parse_points(axis.tolist(), what).points)
    if axis.dtype.kind == "m":
        axis = axis / np.timedelta64(1, "h")
    if axis.ndim != 1 or axis.dtype.kind not in "iufM":
        raise ValueError(
            f"{what} must be a one-dimensional array of numbers or dates, or a tuple with one "
            f"such array per axis, not {axis.dtype} of shape {axis.shape}."
        )
    axis = with_zone(axis.astype("M8[us]" if axis.dtype.kind == "M" else float), zone_of(axis))
    unusable = np.flatnonzero(~np.isfinite(axis))
    if len(unusable):
        raise ValueError(f"{what} is missing or infinite at position {listing(unusable)}.")
    return axis


def read_axis(points: object) -> Axis:
    """Return one axis of a grid, which must rise or fall strictly."""
    return check_axis(read_points(points))


def read_axis_like(points: object, times: Axis) -> Axis:
    """Return a grid for data that were measured at `times`, and in their time zone."""
    axis = read_axis(points)
    if axis.dtype.kind != "M" or zone_of(times) is None or zone_of(axis) is not None:
        return axis
    is_in_utc = isinstance(points, np.ndarray) and points.dtype.kind == "M"
    return dates_for(axis if is_in_utc else axis.astype(object), times)


def read_grid(grid: GridLike) -> list[Axis | None]:
    """Return the argument ``grid=`` as a list of axes."""
    if isinstance(grid, tuple | list) and any(axis is None or np.ndim(axis) for axis in grid):
        return [None if axis is None else read_points(axis) for axis in grid]
    return [read_points(grid)]
