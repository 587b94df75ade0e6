"""Euclidean distances through matrix products, as accurate as direct subtraction."""

import numpy as np

from robfda.numerics.arrays import Floats, Ints, power_of_two, row_blocks, row_norms, row_squares
from robfda.numerics.points import Points

# |q|^2 + |r|^2 - 2 q.r keeps 12 digits as long as it is this share of |q|^2 + |r|^2.
_LEAST_SAFE_SHARE = 2.0**-8
# Smaller squares lose digits to underflow.
_LEAST_SAFE_SQUARE = 1e-280
# The largest norm, in units, whose square float64 holds with room to spare.
_LARGEST_SCALED_NORM = 1e120


def paired_distances(first: Points, i: Ints, second: Points, j: Ints) -> Floats:
    """Return the distance from ``first[i[k]]`` to ``second[j[k]]`` by direct subtraction."""
    distances = np.empty(len(i))
    for block in row_blocks(len(i), first.stored.shape[1], 1 << 16):
        differences = first.coordinates(second.values(j[block]), i[block])
        distances[block] = row_norms(differences)
    return distances


class DistancesTo:
    """Distances from any points to a fixed reference.

    The product form cancels when two points are close compared with their distance from the
    origin. So the origin is put among the points, and the pairs that still cancel are redone.
    """

    def __init__(self, reference: Points) -> None:
        self.reference = reference
        self.origin = reference.centre
        self.scaled = reference.coordinates(self.origin)
        norms = row_norms(self.scaled)
        typical_norm = float(np.sort(norms)[len(norms) // 2])
        self.unit = power_of_two(max(typical_norm, norms.max() / _LARGEST_SCALED_NORM))
        with np.errstate(under="ignore"):
            self.scaled /= self.unit
            self.squares = np.square(norms / self.unit)

    def __call__(self, queries: Points, columns: slice = slice(None)) -> Floats:
        """Return the matrix of distances from `queries` to some of the reference."""
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            scaled = queries.coordinates(self.origin) / self.unit
            norm_sums = row_squares(scaled)[:, None] + self.squares[columns]
            squares: Floats = (-2 * scaled) @ self.scaled[columns].T
            squares += norm_sums
            # The matrices are large, so each is reused in place.
            least_safe = np.multiply(norm_sums, _LEAST_SAFE_SHARE, out=norm_sums)
            least_safe += _LEAST_SAFE_SQUARE
            unsafe = np.flatnonzero(~(squares > least_safe))
            distances = np.sqrt(squares, out=squares)
            distances *= self.unit
        i, j = np.divmod(unsafe, distances.shape[1])
        distances[i, j] = paired_distances(queries, i, self.reference[columns], j)
        return distances
