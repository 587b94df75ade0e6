"""Pointwise ranks of curves with gaps (Elias, Jimenez, Paganoni and Sangalli, 2023)."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats, Ints, ratio
from robfda.numerics.memory import require_floats
from robfda.numerics.pointwise import Counts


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
    ordered = np.sort(reference.T, axis=1)  # NaN comes last.
    sizes = np.count_nonzero(~np.isnan(reference), axis=0)[:, None]
    pairs = list(zip(ordered, queries.T, strict=True))
    below = np.array([row.searchsorted(values, side="left") for row, values in pairs])
    at_most = np.array([row.searchsorted(values, side="right") for row, values in pairs])
    is_used = ~np.isnan(queries.T) & (sizes >= least)
    weights = shares[:, None] * sizes * is_used
    counts = Counts(below * is_used, (sizes - at_most) * is_used)
    return PartialCounts(counts, np.maximum(sizes, least), ratio(weights, weights.sum(axis=0)))
