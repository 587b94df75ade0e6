"""Find each point's k-th neighbour by the L1 or the supremum distance, in 16-bit integers.

The values are rounded to a few thousand levels, of which a processor compares four times as many
at once as of float64. That errs by a known amount, so only the neighbours within twice that of
the k-th are measured exactly. Points outside the range of the levels are always measured so.

Fast path: 2.4 times for L1 and 3.4 times for the supremum, with 10,000 curves of 100 points.
"""

import math
from typing import Literal, TypeAlias

import numpy as np

from robfda.distances.screening.candidates import kth_exactly
from robfda.numerics.arrays import Floats, Ints, row_blocks, spread_positions
from robfda.numerics.memory import require_floats
from robfda.numerics.ranks import partitioned

Norm: TypeAlias = Literal["l1", "sup"]

# So many differences of L1 are added before their sum is scaled down to join the total.
_GROUP = 10
# The levels on either side of 0, such that no difference and no sum of a group overflows.
_LEVELS = {"l1": (1 << 15) // _GROUP - 1, "sup": (1 << 14) - 1}
# The range of the levels is this multiple of what holds nine in ten points.
_RANGE_MULTIPLE = 1.5
# Measuring candidates one by one pays only if they are fewer than one point in this many.
_POINTS_PER_CANDIDATE = 16
_LARGEST = (1 << 16) - 1
# NumPy copies rows that are shorter than its buffer, which would double the time.
_BUFFER_SIZE = 256


def exact_distances(queries: Floats, reference: Floats, weights: Floats, norm: Norm) -> Floats:
    """Return the matrix of distances. The supremum distance has no use for the weights."""
    from scipy.spatial.distance import cdist

    if norm == "sup":
        return np.asarray(cdist(queries, reference, "chebyshev"))
    return np.asarray(cdist(queries, reference, "cityblock", w=weights))


class WholeNumberSearch:
    """The search for k-th neighbours among fixed reference values, which lie around `origin`."""

    def __init__(self, reference: Floats, origin: Floats, weights: Floats, norm: Norm) -> None:
        require_floats(4 * reference.size, "Exact radii", "Pass subsample=.")
        self.reference = reference
        self.origin = origin
        self.weights = weights if norm == "l1" else np.ones(len(weights))
        self.norm = norm
        sizes = np.abs(self._centred(reference)).max(axis=1)
        usual = np.quantile(sizes[spread_positions(len(sizes), 2000)], 0.9)
        self.limit = float(min(_RANGE_MULTIPLE * usual, sizes.max())) or 1.0
        self.step = self.limit / _LEVELS[norm]
        self.outside = np.flatnonzero(sizes > self.limit)
        self.columns = self._levels(reference)
        p = reference.shape[1]
        n_groups = math.ceil(p / _GROUP)
        self.shift = math.ceil(math.log2(n_groups)) if norm == "l1" else 0
        # Each shift drops less than one unit, and the offset centres that loss.
        self.shifting_error = (n_groups + 1) // 2 if self.shift else 0
        self.rounding_error = float(self._rounding_errors(reference).max())
        self.offset = n_groups // 2 if self.shift else 0

    def _centred(self, rows: Floats) -> Floats:
        with np.errstate(over="ignore", under="ignore"):
            return (rows - self.origin) * self.weights

    def _scaled(self, rows: Floats) -> Floats:
        with np.errstate(under="ignore"):
            return np.clip(self._centred(rows), -self.limit, self.limit) / self.step

    def _rounding_errors(self, rows: Floats) -> Floats:
        """Return how far rounding to the levels moves each point, in units of a rough distance."""
        scaled = self._scaled(rows)
        moves = np.abs(scaled - np.rint(scaled))
        return np.asarray(
            moves.sum(axis=1) / 2**self.shift if self.norm == "l1" else moves.max(axis=1)
        )

    def _levels(self, rows: Floats) -> Ints:
        """Round to levels, with a row for each cell."""
        return np.ascontiguousarray(np.rint(self._scaled(rows)).T, dtype=np.int16)

    def rough(self, queries: Floats, start: int = 0) -> Ints:
        """Return the distances to the reference points from `start` on, in units of levels."""
        columns = self.columns[:, start:]
        shape = (len(queries), columns.shape[1])
        total = np.full(shape, self.offset, dtype=np.uint16)
        group = np.empty(shape, dtype=np.uint16)
        differences = np.empty(shape, dtype=np.int16)
        sizes = differences.view(np.uint16)
        with np.errstate():
            np.setbufsize(_BUFFER_SIZE)
            for cell, own in enumerate(self._levels(queries)):
                np.subtract(columns[cell], own[:, None], out=differences)
                if self.norm == "sup":
                    np.abs(differences, out=differences)
                    np.maximum(total, sizes, out=total)
                    continue
                if cell % _GROUP == 0:
                    np.abs(differences, out=group.view(np.int16))
                else:
                    np.abs(differences, out=differences)
                    group += sizes
                if cell % _GROUP == _GROUP - 1 or cell == len(columns) - 1:
                    total += np.right_shift(group, self.shift, out=group)
        return total

    def kth_distances(self, queries: Floats, k: int, rough: Ints | None = None) -> Floats:
        """Return each query's k-th distance, or NaN where the levels cannot narrow it down."""
        rough = self.rough(queries) if rough is None else rough
        if len(self.outside):
            unit = self.step * 2**self.shift
            far = exact_distances(queries, self.reference[self.outside], self.weights, self.norm)
            rough[:, self.outside] = np.rint(np.minimum(far, _LARGEST * unit) / unit)
        is_in_range = np.abs(self._centred(queries)).max(axis=1) <= self.limit
        kth = partitioned(rough, k)
        error = self._rounding_errors(queries) + self.rounding_error + self.shifting_error
        # An exact distance to a point outside the range is rounded by up to half a unit.
        margin = 2 * np.maximum(error, 0.5) + 0.01
        margin[~is_in_range | (kth + margin >= _LARGEST)] = 0

        def exact(i: Ints, j: Ints) -> Floats:
            distances = np.empty(len(i))
            for block in row_blocks(len(i), queries.shape[1], 1 << 15):
                differences = self.reference[j[block]]
                differences -= queries[i[block]]
                sizes = np.abs(differences, out=differences)
                distances[block] = (
                    np.einsum("ij,j->i", sizes, self.weights)
                    if self.norm == "l1"
                    else sizes.max(axis=1)
                )
            return distances

        most = len(self.reference) // _POINTS_PER_CANDIDATE
        return kth_exactly(rough, k, (kth - margin, kth + margin), exact, most)
