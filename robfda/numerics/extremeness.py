"""Order curves by their distributions of pointwise depths, as the extremal depth does."""

import numpy as np

from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.memory import require_floats
from robfda.numerics.pointwise import cell_blocks, counts_around

# A key holds a depth in its upper 32 bits and a share of the domain in its lower ones.
_SHARE_UNITS = 2.0**31
_UNUSED_KEY = 1 << 62


def _sort_keys(queries: Floats, reference: Floats, shares: Floats) -> Ints:
    """Encode each curve's distribution of pointwise depths so that extreme curves sort first.

    A row lists the depths that occur, lowest first, each with the share of the domain above it.
    """
    keys: Ints = np.empty(queries.shape, dtype=np.int64)
    for cells in cell_blocks(queries, reference):
        counts = counts_around(queries, reference, cells)
        keys[:, cells] = len(reference) - np.abs(counts.below - counts.above).T
    for rows in row_blocks(len(keys), keys.shape[1]):
        order = np.argsort(keys[rows], axis=1)
        depths = np.take_along_axis(keys[rows], order, axis=1)
        share_above = np.rint((1 - shares[order].cumsum(axis=1)) * _SHARE_UNITS).astype(np.int64)
        is_repeated = np.diff(depths, axis=1, append=-1) == 0
        keys[rows] = np.sort(np.where(is_repeated, _UNUSED_KEY, (depths << 32) + share_above))
    return keys


def count_as_extreme(queries: Floats, reference: Floats, shares: Floats) -> Ints:
    """Count, for each query, the reference curves that are at least as extreme."""
    n_values = reference.size if queries is reference else reference.size + queries.size
    require_floats(6 * n_values, "Extremal depth")
    keys = _sort_keys(reference, reference, shares)
    if queries is not reference:
        keys = np.concatenate([keys, _sort_keys(queries, reference, shares)])
    # As big-endian bytes, whole rows compare as their numbers do.
    rows = keys.astype(">i8").view(f"V{8 * keys.shape[1]}").ravel()
    _, ranks = np.unique(rows, return_inverse=True)
    return np.searchsorted(np.sort(ranks[: len(reference)]), ranks[-len(queries) :], side="right")
