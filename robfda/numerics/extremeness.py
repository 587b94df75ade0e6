"""Order curves by their distributions of pointwise depths, as the extremal depth does."""

import numpy as np

from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.memory import require_floats
from robfda.numerics.partial_counts import partial_counts
from robfda.numerics.pointwise import cell_blocks, counts_around

# A key holds a depth in its upper 32 bits and a share of the domain in its lower ones.
_SHARE_UNITS = 2.0**31
_UNUSED_KEY = 1 << 62
# With gaps a depth is a fraction, written in these units. A larger number marks a gap.
_DEPTH_UNITS = 1 << 29


def _sort_keys(depths: Ints, shares: Floats) -> Ints:
    """Encode each curve's distribution of pointwise depths so that extreme curves sort first.

    A row lists the depths that occur, lowest first, each with the share of the domain above it.
    The `shares` are one row for all curves, or a row each. The depths are overwritten.
    """
    shares = np.broadcast_to(shares, depths.shape)
    for rows in row_blocks(*depths.shape):
        order = np.argsort(depths[rows], axis=1)
        ordered = np.take_along_axis(depths[rows], order, axis=1)
        share_below = np.take_along_axis(shares[rows], order, axis=1).cumsum(axis=1)
        share_above = np.rint((1 - share_below) * _SHARE_UNITS).astype(np.int64)
        is_unused = (np.diff(ordered, axis=1, append=-1) == 0) | (ordered > _DEPTH_UNITS)
        depths[rows] = np.sort(np.where(is_unused, _UNUSED_KEY, (ordered << 32) + share_above))
    return depths


def _keys_of_whole(queries: Floats, reference: Floats, shares: Floats) -> Ints:
    depths: Ints = np.empty(queries.shape, dtype=np.int64)
    for cells in cell_blocks(queries, reference):
        counts = counts_around(queries, reference, cells)
        depths[:, cells] = len(reference) - np.abs(counts.below - counts.above).T
    return _sort_keys(depths, shares)


def _keys_with_gaps(queries: Floats, reference: Floats, shares: Floats) -> Ints:
    seen = partial_counts(queries, reference, shares, least=2)
    fractions = 1 - np.abs(seen.counts.below - seen.counts.above) / seen.sizes
    depths = np.where(seen.weights > 0, np.rint(fractions * _DEPTH_UNITS), _DEPTH_UNITS + 1)
    return _sort_keys(np.ascontiguousarray(depths.T, dtype=np.int64), seen.weights.T)


def count_as_extreme(
    queries: Floats, reference: Floats, shares: Floats, *, has_gaps: bool = False
) -> Ints:
    """Count, for each query, the reference curves that are at least as extreme."""
    n_values = reference.size if queries is reference else reference.size + queries.size
    require_floats(6 * n_values, "Extremal depth")
    keys_of = _keys_with_gaps if has_gaps else _keys_of_whole
    keys = keys_of(reference, reference, shares)
    if queries is not reference:
        keys = np.concatenate([keys, keys_of(queries, reference, shares)])
    # As big-endian bytes, whole rows compare as their numbers do.
    rows = keys.astype(">i8").view(f"V{8 * keys.shape[1]}").ravel()
    _, ranks = np.unique(rows, return_inverse=True)
    return np.searchsorted(np.sort(ranks[: len(reference)]), ranks[-len(queries) :], side="right")
