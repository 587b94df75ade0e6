"""From rough distances to the exact k-th, by measuring only those that could be it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import CACHE_CELLS, Bools, Floats, Ints, row_blocks
from robfda.numerics.ranks import count_flags


def _below(rows: NDArray[Any], thresholds: Floats) -> Bools:
    """Mark the entries below each row's threshold, comparing in the type of the rows."""
    if rows.dtype.kind in "iu":
        limits = np.iinfo(rows.dtype)
        thresholds = np.clip(np.ceil(thresholds), limits.min, limits.max)
    return np.asarray(rows < thresholds.astype(rows.dtype)[:, None])


def _ranked_among(values: Floats, rows: Ints, ranks: Ints) -> Floats:
    """Return for each row the value of a rank, from 1, among its own; NaN if it has too few."""
    sizes = np.bincount(rows, minlength=len(ranks))
    table = np.full((len(ranks), sizes.max(initial=0) + 1), np.nan)
    table[rows, np.arange(len(rows)) - (sizes.cumsum() - sizes)[rows]] = values
    table.sort(axis=1)
    places = np.where((ranks >= 1) & (ranks <= sizes), ranks - 1, -1)
    return table[np.arange(len(ranks)), places]


def kth_exactly(
    rough: NDArray[Any],
    k: int,
    bounds: tuple[Floats, Floats],
    exact: Callable[[Ints, Ints], Floats],
    most: int,
) -> Floats:
    """Return each row's k-th exact value, or NaN if over `most` entries could be it.

    Only the entries between a row's `bounds` can be it. `exact` measures them by row and column.
    """
    low, high = bounds
    places = []
    n_below = np.empty(len(rough), dtype=np.intp)
    for block in row_blocks(len(rough), rough.shape[1], 4 * CACHE_CELLS):
        is_below = _below(rough[block], low[block])
        is_candidate = _below(rough[block], high[block])
        is_candidate ^= is_below
        if np.count_nonzero(is_candidate) > most * len(is_candidate):
            is_candidate[count_flags(is_candidate) > most] = False
        places.append(np.flatnonzero(is_candidate) + block.start * rough.shape[1])
        n_below[block] = count_flags(is_below)
    i, j = np.divmod(np.concatenate(places), rough.shape[1])
    return _ranked_among(exact(i, j), i, k - n_below)
