"""Trim each group by the radii within it, taken from one matrix of distances."""

from dataclasses import dataclass

import numpy as np

from robfda.estimators.weights import hard_weights, soft_weights, taper
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.distances import DistancesTo
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points
from robfda.numerics.ranks import ceil_share, merge_ties
from robfda.numerics.scales import NORMAL_MAD

# The adaptive weight falls from 1 to 0 between these robust z-scores of the log radius.
_FULL_WEIGHT_UP_TO = 2.5
_NO_WEIGHT_FROM = 4.0
# In a small group the radii can agree by chance. Their scale is taken as at least this.
_LEAST_SCALE = 0.05


def distance_matrix(points: Points) -> Floats:
    """Return the distances between all points."""
    n = len(points)
    way_out = "Test a random part of the sample, or pass beta=0."
    require_floats(2 * n**2, "The matrix of distances", way_out)
    distances_from = DistancesTo(points)
    matrix = np.empty((n, n))
    for rows in row_blocks(n, n):
        matrix[rows] = distances_from(points[rows])
    return matrix


def _middle(values: Floats) -> float:
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def adaptive_weights(radii: Floats) -> Floats:
    """Give full weight to all but the radii that stand out from the others."""
    if not radii.all():  # A share alpha of the group are copies, so radii have no scale.
        return np.ones(len(radii))
    logarithms = np.log(radii)
    excess = logarithms - _middle(logarithms)
    scale = NORMAL_MAD * _middle(np.abs(excess))
    scores = excess / max(scale, _LEAST_SCALE)
    return taper((scores - _FULL_WEIGHT_UP_TO) / (_NO_WEIGHT_FROM - _FULL_WEIGHT_UP_TO))


@dataclass(frozen=True, eq=False)
class GroupTrimming:
    """A rule for weights: adaptive without `beta`, else the paper's. It needs `distances`."""

    distances: Floats | None
    alpha: float
    beta: float | None
    beta1: float | None

    def radii(self, members: Ints) -> Floats:
        """Return the alpha-radii of some observations among themselves."""
        assert self.distances is not None
        k = ceil_share(self.alpha, len(members))
        radii = np.empty(len(members))
        for rows in row_blocks(len(members), len(self.distances)):
            within = self.distances[members[rows]].take(members, axis=1)
            within.partition(k - 1, axis=1)
            radii[rows] = within[:, k - 1]
        return radii

    def weights(self, members: Ints) -> Floats:
        """Return the weights of the members of one group."""
        if self.distances is None:
            return np.ones(len(members))
        radii = self.radii(members)
        if self.beta is None:
            return adaptive_weights(radii)
        if self.beta1 is None:
            return hard_weights(merge_ties(radii), self.beta)
        return soft_weights(merge_ties(radii), self.beta, self.beta1)

    def by_group(self, groups: Ints, n_groups: int) -> Floats:
        """Return the weights with a row for each group, 0 for those who are not in it."""
        weights = np.zeros((n_groups, len(groups)))
        for number in range(n_groups):
            members = np.flatnonzero(groups == number)
            weights[number, members] = self.weights(members)
        return weights
