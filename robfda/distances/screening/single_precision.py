"""Find each point's k-th neighbour in float32, then measure the few candidates in float64.

A float32 squared distance is within ``g (8 |q|^2 + 2 d^2)`` of the true one, with g the usual
bound on a dot product's rounding. So is the k-th smallest. Only neighbours within twice that of
it can be the true k-th, and those further below it need only be counted. The result is exact.

Fast path: 1.5 to 1.9 times for 10,000 curves of 100 points.
"""

from dataclasses import dataclass

import numpy as np

from robfda.distances.euclidean import paired_distances
from robfda.distances.screening.candidates import kth_exactly
from robfda.numerics.arrays import Bools, Floats, Ints, power_of_two, row_norms
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points
from robfda.numerics.ranks import partitioned

# In median norms. The squares of larger ones would strain float32.
_LARGEST_NORM = 1e12
# Measuring candidates one by one pays only if they are fewer than one point in this many.
_POINTS_PER_CANDIDATE = 128


@dataclass(frozen=True, eq=False)
class _Scaled:
    """Coordinates in float32 with their squared norms. Those too far out are set to 0."""

    coordinates: Floats
    squares: Floats
    is_too_far: Bools


class SinglePrecisionSearch:
    """The search for k-th neighbours among a fixed reference."""

    def __init__(self, reference: Points, origin: Floats) -> None:
        self.reference = reference
        self.origin = origin
        self.unit = power_of_two(float(np.median(reference.distances_to(self.origin))))
        p = reference.dimension
        self.rounding = 1.1 * (p + 8) * 2.0**-24
        # Padded with far points, so that a row of flags packs into 64-bit words.
        self.width = len(reference) + -len(reference) % 64
        # The row (-2 q, 1, |q|^2) times the column (r, |r|^2, 1) is the squared distance.
        require_floats((p + 2) * self.width / 2, "Exact radii", "Pass subsample=.")
        self.columns = np.zeros((p + 2, self.width), dtype=np.float32)
        self.columns[p] = _LARGEST_NORM**2
        self.columns[p + 1] = 1
        for block in reference.blocks():
            scaled = self._scale(reference[block])
            self.columns[:p, block] = scaled.coordinates.T
            self.columns[p, block] = scaled.squares

    def _scale(self, points: Points) -> _Scaled:
        coordinates = points.coordinates(self.origin)
        with np.errstate(over="ignore", under="ignore"):
            norms = np.minimum(row_norms(coordinates) / self.unit, _LARGEST_NORM)
            is_too_far = norms == _LARGEST_NORM
            coordinates[is_too_far] = 0
            return _Scaled((coordinates / self.unit).astype(np.float32), norms**2, is_too_far)

    def kth_distances(self, queries: Points, k: int, work_space: Floats) -> Floats:
        """Return each query's k-th distance, or NaN where float32 cannot narrow it down."""
        m = len(queries)
        scaled = self._scale(queries)
        rows = np.column_stack([-2 * scaled.coordinates, np.ones(m), scaled.squares])
        with np.errstate(under="ignore"):
            rough = np.matmul(rows.astype(np.float32), self.columns, out=work_space[:m])

        # As integers they partition faster. Only the order among negative ones is lost.
        kth = partitioned(rough.view(np.int32), k).astype(np.int32).view(np.float32).astype(float)
        is_usable = (
            ~scaled.is_too_far & (kth >= 0) & (kth + scaled.squares < _LARGEST_NORM**2 / 100)
        )
        margin = np.where(is_usable, 2 * self.rounding * (8 * scaled.squares + 2 * kth) + 1e-30, 0)

        def exact(i: Ints, j: Ints) -> Floats:
            return paired_distances(queries, i, self.reference, j)

        most = self.width // _POINTS_PER_CANDIDATE
        return kth_exactly(rough, k, (kth - margin, kth + margin), exact, most)
