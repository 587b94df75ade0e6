"""Pointwise ranks of curves with gaps (Elias, Jimenez, Paganoni and Sangalli, 2023)."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats, Ints, ratio
from robfda.numerics.memory import require_floats
from robfda.numerics.pointwise import Counts, counts_around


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
