"""Narisetty and Nair's extremal depth."""

from typing import Any

import numpy as np

from robfda.depths.ranking import Depth, grid_values, scored
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.pointwise import cell_blocks, counts_around
from robfda.samples.align import with_reference


def _depth_distributions(queries: Floats, reference: Floats, shares: Floats) -> Ints:
    """Encode each curve's distribution of pointwise depths so that extreme curves sort first.

    A row lists the depths that occur, lowest first, each with the share of the domain above it.
    """
    keys: Ints = np.empty(queries.shape, dtype=np.int64)
    for cells in cell_blocks(queries, reference):
        below, above = counts_around(queries, reference, cells)
        keys[:, cells] = len(reference) - np.abs(below - above).T
    for rows in row_blocks(len(keys), keys.shape[1]):
        order = np.argsort(keys[rows], axis=1)
        levels = np.take_along_axis(keys[rows], order, axis=1)
        remaining = np.rint((1 - shares[order].cumsum(axis=1)) * 2.0**31).astype(np.int64)
        repeated = np.diff(levels, axis=1, append=-1) == 0
        keys[rows] = np.sort(np.where(repeated, 1 << 62, (levels << 32) + remaining), axis=1)
    return keys


def extremal_depth(x: Any, *, reference: Any = None, grid: Any = None) -> Depth:
    r"""Compute the extremal depth of Narisetty and Nair, which sees short excursions.

    The pointwise depth is :math:`d(t) = 1 - |a(t) - b(t)| / n`, with a(t) curves strictly above
    and b(t) strictly below. Of two curves, the more extreme spends more of the domain at the
    lowest depth at which their distributions of d differ. The extremal depth of a curve is the
    share of the sample that is at least as extreme.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    reference, grid
        See `alpha_radii`.

    Returns
    -------
    Depth

    Examples
    --------
    >>> import robfda
    >>> robfda.extremal_depth([[0, 0], [1, 1], [2, 2]]).depth.round(3).tolist()
    [0.667, 1.0, 0.667]
    """
    sample, against = with_reference(x, reference, grid)
    queries, curves = grid_values(sample, against, "Extremal depth")
    shares, n = against._on_grid("Extremal depth").shares, len(curves)
    keys = _depth_distributions(curves, curves, shares)
    if queries is not curves:
        keys = np.concatenate([keys, _depth_distributions(queries, curves, shares)])
    # As big-endian bytes, rows compare as their numbers do.
    words = keys.astype(">i8").view(f"V{8 * keys.shape[1]}").ravel()
    places = np.unique(words, return_inverse=True)[1]
    depth = np.searchsorted(np.sort(places[:n]), places[-len(queries) :], side="right") / n
    return Depth(depth=depth, method="extremal depth", **scored(sample, against))
