"""Gaps in the data, and the ``missing=`` policies for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.layout import Layout
from robfda.display.text import label_text, listing, plural
from robfda.numerics.arrays import Bools, Floats, row_blocks
from robfda.samples.domain import cell_name
from robfda.samples.grids import positions

POLICIES = ("raise", "interpolate", "drop_points", "drop_observations")
_LARGEST = 1e300  # Beyond it, differences and their sums overflow.


@dataclass(frozen=True, eq=False)
class Complete:
    """Values with no gap inside `mask`, and notes on how that came about."""

    values: NDArray[Any]
    labels: NDArray[Any]
    mask: Bools
    notes: tuple[str, ...] = ()


def first_cell(found: Bools, labels: NDArray[Any], layout: Layout) -> tuple[Any, str]:
    """Return the index of the first True cell, and its name: ``observation 3 at t = 0.5``."""
    index = np.unravel_index(found.argmax(), found.shape)
    return index, f"observation {label_text(labels[index[0]])} at {cell_name(layout, index[1:])}"


def _count_gaps(values: NDArray[Any], labels: NDArray[Any], layout: Layout) -> NDArray[Any]:
    """Count the NaNs of each cell, and refuse infinite values."""
    gaps = np.zeros(values.shape[1:], dtype=int)
    for block in row_blocks(len(values), gaps.size):
        part = np.asarray(values[block], dtype=float)
        if part.min() > -_LARGEST and part.max() < _LARGEST:
            continue
        huge = np.abs(part) >= _LARGEST
        if huge.any():
            index, place = first_cell(huge, labels[block], layout)
            way_out = "Set it to NaN and choose missing=, or rescale the data."
            if part[index] == -np.inf:
                way_out = (
                    "The log of 0 gives this: use np.log1p or add an offset first, or set such "
                    "values to NaN and choose missing=."
                )
            raise ValueError(f"The value of {place} is {part[index]:g}. {way_out}")
        gaps += np.isnan(part).sum(axis=0)
    return gaps


def check_within(values: NDArray[Any], labels: NDArray[Any], layout: Layout, mask: Bools) -> int:
    """Refuse gaps inside a given domain, and count the cells outside it that hold values."""
    counts = _count_gaps(values, labels, layout)
    if counts[mask].any():
        raise ValueError(
            f"The value of {first_cell(np.isnan(values) & mask, labels, layout)[1]} is missing "
            "(NaN), inside the domain of the sample it is compared with. Fill it in, or leave "
            "that grid point out of both."
        )
    return int((counts[~mask] < len(values)).sum())


def complete(values: NDArray[Any], labels: NDArray[Any], layout: Layout, policy: str) -> Complete:
    """Find the domain, and deal with the gaps inside it as `policy` says."""
    counts = _count_gaps(values, labels, layout)
    mask = counts < len(values)
    if not mask.any():
        raise ValueError("Every value is missing (NaN), so there is nothing to analyse.")
    if not counts[mask].any():
        return Complete(values, labels, mask)
    gaps = np.isnan(values) & mask
    affected = gaps.reshape(len(gaps), -1).any(axis=1)
    if policy == "raise":
        raise ValueError(
            f"The value of {first_cell(gaps, labels, layout)[1]} is missing (NaN); in all, "
            f"{plural(gaps.sum(), 'value')} in {plural(affected.sum(), 'observation')}. Say what "
            "to do with as_sample(x, missing=...): 'interpolate', 'drop_points' or "
            "'drop_observations'."
        )
    if policy == "drop_observations":
        if affected.all():
            raise ValueError(
                "Every observation has a missing value, so missing='drop_observations' leaves "
                "none. Try 'drop_points' or 'interpolate'."
            )
        rest = complete(values[~affected], labels[~affected], layout, "raise")
        note = (
            f"Dropped {plural(affected.sum(), 'observation')} with missing values: "
            f"{listing(labels[affected])}."
        )
        return Complete(rest.values, rest.labels, rest.mask, (note,))
    if policy == "drop_points":
        whole = counts == 0
        if not whole.any():
            raise ValueError(
                "Every grid point is missing in some observation, so missing='drop_points' "
                "leaves none. Try 'drop_observations' or 'interpolate'."
            )
        note = f"Dropped {plural((mask & ~whole).sum(), 'grid point')} missing in some observation."
        return Complete(np.where(whole, values, np.nan), labels, whole, (note,))
    filled = _interpolate(np.array(values, dtype=float), gaps, affected, labels, layout)
    note = (
        f"Interpolated {plural(gaps.sum(), 'missing value')} linearly, in "
        f"{plural(affected.sum(), 'observation')}: {listing(labels[affected])}."
    )
    return Complete(filled, labels, mask, (note,))


def _between_neighbours(values: Floats, t: Floats, axis: int) -> tuple[Floats, Floats]:
    """Interpolate along one axis. Also return the gap's width in steps: inf at an open end."""
    values = np.moveaxis(values, axis, -1)
    known, steps = ~np.isnan(values), np.arange(len(t))
    before = np.maximum.accumulate(np.where(known, steps, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, steps, len(t))[..., ::-1], axis=-1)[..., ::-1]
    enclosed = ~known & (before >= 0) & (after < len(t))
    before, after = np.where(enclosed, before, 0), np.where(enclosed, after, 0)
    low, high = np.take_along_axis(values, before, -1), np.take_along_axis(values, after, -1)
    share = (t - t[before]) / np.where(enclosed, t[after] - t[before], 1)
    guess = np.where(enclosed, low + share * (high - low), 0)
    width = np.where(enclosed, after - before, np.inf)
    return np.moveaxis(guess, -1, axis), np.moveaxis(width, -1, axis)


def _interpolate(
    values: Floats, gaps: Bools, affected: Bools, labels: NDArray[Any], layout: Layout
) -> Floats:
    """Fill each gap linearly along every axis that encloses it, narrow gaps counting most."""
    part, open_gaps = values[affected], gaps[affected]
    while open_gaps.any():
        total, weight = np.zeros(part.shape), np.zeros(part.shape)
        for axis, points in enumerate(layout.axes, start=1):
            guess, width = _between_neighbours(part, positions(points), axis)
            total += guess / width**2
            weight += 1 / width**2
        reached = open_gaps & (weight > 0)
        if not reached.any():
            raise ValueError(
                f"The value of {first_cell(open_gaps, labels[affected], layout)[1]} is missing "
                "at the edge of what was measured, and filling it would extrapolate. Cut the "
                "grid to the measured range, or use missing='drop_points' or 'drop_observations'."
            )
        part[reached] = total[reached] / weight[reached]
        open_gaps &= ~reached
    values[affected] = part
    return values
