"""Euclidean distances through matrix products, as accurate as direct subtraction."""

import numpy as np

from robfda.numerics.arrays import Floats, Ints, power_of_two, row_blocks, row_norms
from robfda.numerics.points import Points

# |q|^2 + |r|^2 - 2 q.r keeps 12 digits as long as it is this share of |q|^2 + |r|^2.
_LEAST_SAFE_SHARE = 2.0**-8
_LEAST_SAFE_SQUARE = 1e-280


def paired_distances(first: Points, i: Ints, second: Points, j: Ints) -> Floats:
    """Return the distance from ``first[i[k]]`` to ``second[j[k]]`` by direct subtraction."""
    distances = np.empty(len(i))
    for block in row_blocks(len(i), first.stored.shape[1], 1 << 16):
        distances[block] = row_norms(first.coordinates(second.values(j[block]), i[block]))
    return distances


class DistancesTo:
    """Distances from any points to a fixed reference.

    The product form cancels when two points are close compared with their distance from the
    origin. So the origin is put inside the bulk, and the pairs that still cancel are redone.
    """

    def __init__(self, reference: Points) -> None:
        self.reference = reference
        self.origin = reference.centre
        self.scaled = reference.coordinates(self.origin)
        norms = row_norms(self.scaled)
        # Room above and below for squares, however wild the largest point is.
        self.unit = power_of_two(max(float(np.sort(norms)[len(norms) // 2]), norms.max() * 1e-120))
        with np.errstate(under="ignore"):
            self.scaled /= self.unit
            self.squares = np.square(norms / self.unit)

    def __call__(self, queries: Points, columns: slice = slice(None)) -> Floats:
        """Return the matrix of distances from `queries` to some of the reference."""
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            scaled = queries.coordinates(self.origin) / self.unit
            sizes = np.einsum("ij,ij->i", scaled, scaled)[:, None] + self.squares[columns]
            distances: Floats = (-2 * scaled) @ self.scaled[columns].T
            distances += sizes
            sizes *= _LEAST_SAFE_SHARE
            sizes += _LEAST_SAFE_SQUARE
            i, j = np.divmod(np.flatnonzero(~(distances > sizes)), distances.shape[1])
            np.sqrt(distances, out=distances)
            distances *= self.unit
        distances[i, j] = paired_distances(queries, i, self.reference[columns], j)
        return distances
