"""The radii of bootstrap samples, from the distances of the original sample and counts.

A resample holds each observation some number of times. Its k-th neighbour is then the first, in
the original order of distance, at which those numbers add up to k.

Fast path: 13 times for the trimmed mean of 500 curves, and 4 times inside a user's function.
"""

import math

import numpy as np

from robfda.distances.euclidean import DistancesTo
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points

# The counts of the first k neighbours add up to k, give or take its root. This many are kept.
_SPARE_DEVIATIONS = 6


class ResampledRadii:
    """The nearest neighbours of each point in order, enough to find the k-th in a resample."""

    def __init__(self, points: Points, k: int) -> None:
        n = len(points)
        self.k = k
        depth = min(n, k + math.ceil(_SPARE_DEVIATIONS * (math.sqrt(k) + 2)))
        require_floats(1.5 * n * depth, "The neighbours of each observation")
        self.order = np.empty((depth, n), dtype=np.int32)
        self.distances = np.empty((n, depth))
        distances_from = DistancesTo(points)
        for rows in row_blocks(n, n):
            distances = distances_from(points[rows])
            order = np.argsort(distances, axis=1)[:, :depth]
            self.order[:, rows] = order.T
            self.distances[rows] = np.take_along_axis(distances, order, axis=1)

    def __call__(self, counts: Ints) -> Floats:
        """Return every point's radius in each resample, given a row of counts for each.

        It is NaN in the rare case that the neighbours which were kept do not reach k.
        """
        by_point = np.ascontiguousarray(counts.T, dtype=np.int16)
        totals = np.zeros(by_point.shape, dtype=np.int16)
        places = np.zeros(by_point.shape, dtype=np.int16)
        for neighbours in self.order:
            totals += by_point.take(neighbours, axis=0)
            places += totals < self.k
        depth = len(self.order)
        radii = np.take_along_axis(self.distances, np.minimum(places, depth - 1), axis=1)
        return np.where(places < depth, radii, np.nan).T
