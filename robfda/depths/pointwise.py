"""Where each value stands among the reference's values at the same grid point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robfda.numerics.arrays import CACHE_CELLS, Floats, Ints, ratio, row_blocks
from robfda.numerics.memory import require_floats
from robfda.parallel.runner import Parallel


class Counts(NamedTuple):
    """How many reference values lie strictly below and strictly above, as (cell, query)."""

    below: Ints
    above: Ints


def _counts_within_rows(rows: Floats) -> Counts:
    """Count within each row itself, by one sort. Fast path: 8 times for 10,000 curves."""
    n = rows.shape[1]
    ranks = np.arange(n)
    flat_order = np.argsort(rows, axis=1)
    flat_order += n * np.arange(len(rows))[:, None]
    ordered = rows.ravel()[flat_order]
    starts_tie = np.ones(rows.shape, dtype=bool)
    np.not_equal(ordered[:, 1:], ordered[:, :-1], out=starts_tie[:, 1:])
    below = np.empty(rows.shape, dtype=np.intp)
    if starts_tie.all():
        below.ravel()[flat_order] = ranks
        return Counts(below, n - 1 - below)

    # Tied values all take the rank of the first of them, counted from below or from above.
    below.ravel()[flat_order] = np.maximum.accumulate(np.where(starts_tie, ranks, 0), axis=1)
    ends_tie = np.roll(starts_tie, -1, axis=1)
    from_above = np.maximum.accumulate(np.where(ends_tie[:, ::-1], ranks, 0), axis=1)
    above = np.empty_like(below)
    above.ravel()[flat_order[:, ::-1]] = from_above
    return Counts(below, above)


def counts_around(queries: Floats, reference: Floats, cells: slice = slice(None)) -> Counts:
    """Count the reference values on either side of each query, at some of the cells."""
    rows = np.ascontiguousarray(reference[:, cells].T)
    if queries is reference:
        return _counts_within_rows(rows)
    pairs = list(zip(np.sort(rows, axis=1), queries[:, cells].T, strict=True))
    below = np.array([np.searchsorted(row, values, side="left") for row, values in pairs])
    at_most = np.array([np.searchsorted(row, values, side="right") for row, values in pairs])
    return Counts(below, len(reference) - at_most)


def one_sided_shares(m: Ints, n: int | Ints, J: int) -> Floats:
    """Return the sum over k = 2, ..., J of ``comb(m, k) / comb(n, k)``."""
    share = m / n
    total = np.zeros(share.shape)
    for k in range(1, J):
        share = share * np.maximum(m - k, 0) / (n - k)
        total += share
    return total


def band_depths(counts: Counts, n: int | Ints, J: int) -> Floats:
    """Return the share of the bands of k of n curves that hold each value, summed over k to `J`."""
    return J - 1 - one_sided_shares(counts.below, n, J) - one_sided_shares(counts.above, n, J)


def cell_blocks(queries: Floats, reference: Floats) -> list[slice]:
    """Cut the cells into blocks whose counts fit in the cache."""
    return row_blocks(reference.shape[1], max(len(queries), len(reference)), CACHE_CELLS)


def integrate_counts(
    queries: Floats,
    reference: Floats,
    shares: Floats,
    pointwise: Callable[[Counts], Floats],
    parallel: Parallel,
) -> Floats:
    """Average a `pointwise` depth over the cells, each with its share of the domain."""

    def job(cells: slice) -> Floats:
        return shares[cells] @ pointwise(counts_around(queries, reference, cells))

    total = np.zeros(len(queries))
    blocks = cell_blocks(queries, reference)
    parallel.threads(job, blocks, "Depth", collect=lambda part: np.add(total, part, out=total))
    return total


@dataclass(frozen=True, eq=False)
class PartialCounts:
    """Counts among the reference curves that were seen at each cell, as (cell, query).

    `sizes` is a column with their number. Each column of `weights` adds up to 1, or is all 0.
    """

    counts: Counts
    sizes: Ints
    weights: Floats

    def average(self, pointwise: Floats) -> Floats:
        """Average over the cells where each query was seen."""
        return np.asarray((self.weights * pointwise).sum(axis=0))


def partial_counts(queries: Floats, reference: Floats, shares: Floats, least: int) -> PartialCounts:
    """Count at each cell. It weighs by the curves seen there, if these are at least `least`."""
    require_floats(6 * queries.size + reference.size, "The depth")
    sizes = np.count_nonzero(~np.isnan(reference), axis=0)[:, None]
    below, above = counts_around(queries, reference)
    above -= len(reference) - sizes  # NaN sorts last, so the gaps were counted as above.
    is_used = ~np.isnan(queries.T) & (sizes >= least)
    weights = shares[:, None] * sizes * is_used
    counts = Counts(below * is_used, above * is_used)
    return PartialCounts(counts, np.maximum(sizes, least), ratio(weights, weights.sum(axis=0)))
