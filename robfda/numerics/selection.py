"""The k-th smallest entry of each row of a matrix, found mostly by counting.

Comparing a row with a threshold is about ten times faster than partitioning it, and on some
processors with AVX-512 far more. So a few entries of each row give a first threshold, counts
correct it, and only the entries near the last one are sorted.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Floats, Ints, row_blocks

Matrix: TypeAlias = NDArray[Any]

_PILOT_SIZE = 256
# The slope of the quantile function is read over this many pilot entries on each side.
_SLOPE_WINDOW = 12
# Shorter rows are partitioned.
_LEAST_LENGTH = 12 * _PILOT_SIZE
# Handling entries one by one pays only if they are fewer than one in this many.
_ENTRIES_PER_CANDIDATE = 48
_MOST_PROBES = 4
_CELLS_IN_CACHE = 1 << 18


def _count(flags: Bools) -> Ints:
    """Count the flags in each row."""
    packed = np.packbits(flags, axis=1)
    if packed.shape[1] % 8 == 0:
        packed = packed.view(np.uint64)
    counts: Ints = np.bitwise_count(packed).sum(axis=1, dtype=np.uint32).astype(np.intp)
    return counts


def _below(rows: Matrix, thresholds: Floats) -> Bools:
    """Mark the entries below each row's threshold, comparing in the type of the rows."""
    if rows.dtype.kind in "iu":
        limits = np.iinfo(rows.dtype)
        thresholds = np.clip(np.ceil(thresholds), limits.min, limits.max)
    return np.asarray(rows < thresholds.astype(rows.dtype)[:, None])


def _partitioned(rows: Matrix, k: int) -> Floats:
    kth = np.empty(len(rows))
    for block in row_blocks(len(rows), rows.shape[1], _CELLS_IN_CACHE):
        if rows.dtype == np.float32:
            # As integers they partition faster. Only the order among negative ones is lost.
            part = np.partition(rows[block].view(np.int32), k - 1, axis=1).view(np.float32)
        else:
            part = np.partition(rows[block], k - 1, axis=1)
        kth[block] = part[:, k - 1]
    return kth


def _pilot(rows: Matrix) -> Matrix:
    """Return some evenly spread entries of each row, sorted."""
    # An odd stride does not fall in step with two groups that alternate.
    stride = (rows.shape[1] // _PILOT_SIZE - 1) | 1
    return np.sort(rows[:, : stride * _PILOT_SIZE : stride], axis=1).astype(float)


def _ranked_among(values: Matrix, rows: Ints, ranks: Ints) -> Floats:
    """Return for each row the value of a rank, from 1, among its own; NaN if it has too few."""
    sizes = np.bincount(rows, minlength=len(ranks))
    table = np.full((len(ranks), sizes.max(initial=0) + 1), np.nan)
    table[rows, np.arange(len(rows)) - (sizes.cumsum() - sizes)[rows]] = values
    table.sort(axis=1)
    places = np.where((ranks >= 1) & (ranks <= sizes), ranks - 1, -1)
    return table[np.arange(len(ranks)), places]


@dataclass(frozen=True, eq=False)
class _Bracket:
    """The entries ``rows[i, j]`` from each row's `low` to below its `high`, in the order of rows.

    The k-th entry of a row has its rank in `ranks` among them. A row with too many has none.
    """

    low: Floats
    high: Floats
    i: Ints
    j: Ints
    ranks: Ints


def _bracket(rows: Matrix, low: Floats, high: Floats, k: int, most: int) -> _Bracket:
    places = []
    n_below = np.empty(len(rows), dtype=np.intp)
    for block in row_blocks(len(rows), rows.shape[1], 2 * _CELLS_IN_CACHE):
        is_below = _below(rows[block], low[block])
        is_inside = _below(rows[block], high[block])
        is_inside ^= is_below
        if np.count_nonzero(is_inside) > most * len(is_inside):
            is_inside[_count(is_inside) > most] = False
        places.append(np.flatnonzero(is_inside) + block.start * rows.shape[1])
        n_below[block] = _count(is_below)
    i, j = np.divmod(np.concatenate(places), rows.shape[1])
    return _Bracket(low, high, i, j, k - n_below)


def _pilot_place(rows: Matrix, k: int) -> int | None:
    """Return where the k-th entry would stand in a pilot, or None if a pilot cannot find it."""
    place = k * _PILOT_SIZE // rows.shape[1]
    is_inner = _SLOPE_WINDOW <= place < _PILOT_SIZE - _SLOPE_WINDOW
    return place if is_inner and rows.shape[1] >= _LEAST_LENGTH else None


def _likely_bracket(rows: Matrix, k: int, pilot: Floats, place: int) -> _Bracket:
    """Return a few entries of each row that very probably include the k-th."""
    rise = pilot[:, place + _SLOPE_WINDOW] - pilot[:, place - _SLOPE_WINDOW]
    slope = rise * _PILOT_SIZE / (2 * _SLOPE_WINDOW * rows.shape[1])
    threshold = pilot[:, place]
    for _ in range(2):
        shortfall = k - _count(_below(rows, threshold))
        threshold = threshold + slope * shortfall
    most = rows.shape[1] // _ENTRIES_PER_CANDIDATE
    # The last step errs by the error of the slope, and by chance in the entries that it passed.
    reach = slope * (0.5 * np.abs(shortfall) + 2 * np.sqrt(np.abs(shortfall)) + 8)
    return _bracket(rows, threshold - reach, threshold + reach + (rows.dtype.kind in "iu"), k, most)


def _among_ties(rows: Matrix, k: int, pilot: Floats, place: int, tolerance: float) -> Floats:
    """Try some pilot entries of each row for the k-th. Return NaN where none was tied with it."""
    found = np.full(len(rows), np.nan)
    active = np.arange(len(rows))
    places = np.full(len(rows), place)
    for _ in range(_MOST_PROBES):
        probes = pilot[active, places]
        low, high = probes * (1 - tolerance), np.nextafter(probes * (1 + tolerance), np.inf)
        n_below, n_at_most = _count(_below(rows, low)), _count(_below(rows, high))
        is_hit = (n_below < k) & (k <= n_at_most)
        found[active[is_hit]] = probes[is_hit]
        previous = np.count_nonzero(pilot[active] < low[:, None], axis=1) - 1
        following = np.count_nonzero(pilot[active] < high[:, None], axis=1)
        places = np.clip(np.where(n_below >= k, previous, following), 0, _PILOT_SIZE - 1)[~is_hit]
        active, rows = active[~is_hit], rows[~is_hit]
    return found


def _completed(found: Floats, rows: Matrix, k: int) -> Floats:
    """Partition the rows whose k-th entry is still NaN."""
    is_missed = np.isnan(found)
    found[is_missed] = _partitioned(rows[is_missed], k)
    return found


def kth_smallest(rows: Floats, k: int, tolerance: float = 0.0) -> Floats:
    """Return the k-th smallest entry of each row, or one within a relative `tolerance` of it."""
    place = _pilot_place(rows, k)
    if place is None:
        return _partitioned(rows, k)
    pilot = _pilot(rows)
    with np.errstate(all="ignore"):
        around = pilot[:, place - _SLOPE_WINDOW : place + _SLOPE_WINDOW]
        if np.mean(np.diff(around, axis=1) <= tolerance * around[:, 1:]) > 0.5:
            return _completed(_among_ties(rows, k, pilot, place, tolerance), rows, k)
        near = _likely_bracket(rows, k, pilot, place)
    return _completed(_ranked_among(rows[near.i, near.j], near.i, near.ranks), rows, k)


def select_columns(distances: Floats, ks: Sequence[int], tolerance: float = 0.0) -> Floats:
    """Return the k-th smallest entry of each row for each k. It may reorder the rows in place."""
    if len(ks) == 1:
        return kth_smallest(distances, ks[0], tolerance)[:, None]
    distances.sort(axis=1)
    return distances[:, np.subtract(ks, 1)]


def kth_exactly(
    rough: Matrix,
    k: int,
    margin_of: Callable[[Floats], Floats],
    exact: Callable[[Ints, Ints], Floats],
    most: int,
) -> Floats:
    """Return each row's k-th exact value, given rough ones; NaN if over `most` could be it.

    Only entries within some margin of the k-th rough one can be it. `margin_of` gives that margin
    for each row's k-th, or 0 to pass over the row. `exact` measures entries by row and column.
    """
    found = np.full(len(rough), np.nan)
    place = _pilot_place(rough, k)
    if place is None:
        kth = _partitioned(rough, k)
        margin = margin_of(kth)
        rest = np.arange(len(rough))
    else:
        with np.errstate(all="ignore"):
            near = _likely_bracket(rough, k, _pilot(rough), place)
        values = rough[near.i, near.j]
        kth = _ranked_among(values, near.i, near.ranks)
        is_bracketed = ~np.isnan(kth)
        margin = margin_of(_completed(kth, rough, k))
        is_bracketed &= (near.low <= kth - margin) & (kth + margin <= near.high) & (margin > 0)
        offsets = np.where(is_bracketed[near.i], values - kth[near.i], np.inf)
        ranks = near.ranks - np.bincount(near.i[offsets < -margin[near.i]], minlength=len(rough))
        is_candidate = np.abs(offsets) <= margin[near.i]
        is_candidate &= (np.bincount(near.i[is_candidate], minlength=len(rough)) <= most)[near.i]
        i, j = near.i[is_candidate], near.j[is_candidate]
        found = _ranked_among(exact(i, j), i, ranks)
        rest = np.flatnonzero(~is_bracketed)
    if len(rest):
        rows = rough if len(rest) == len(rough) else rough[rest]
        near = _bracket(rows, (kth - margin)[rest], (kth + margin)[rest], k, most)
        found[rest] = _ranked_among(exact(rest[near.i], near.j), near.i, near.ranks)
    return found
