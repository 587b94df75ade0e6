"""Trim each group by the radii within it, taken from one matrix of distances."""

from dataclasses import dataclass

import numpy as np

from robfda.distances.metrics import Metric
from robfda.distances.radii import radii_of
from robfda.estimators.weights import Shares, taper
from robfda.inference.groups.permutations import Design
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.normal_fit import fit_normal
from robfda.numerics.ranks import ceil_share, merge_ties

# The adaptive weight falls from 1 to 0 between these robust z-scores of the log radius.
_FULL_WEIGHT_UP_TO = 2.5
_NO_WEIGHT_FROM = 4.0
# In a small group the radii can agree by chance. Their scale is taken as at least this.
_LEAST_SCALE = 0.05
_LEAST_FOR_A_SCALE = 3
# A cluster with this share of the size of a small group could be a group, and is not trimmed.
_CLUSTER_SHARE = 0.7


def adaptive_weights(radii: Floats) -> Floats:
    """Give full weight to all but the radii that stand out from the others."""
    weights = np.ones(len(radii))
    is_positive = radii > 0  # A radius is 0 among many copies.
    if np.count_nonzero(is_positive) >= _LEAST_FOR_A_SCALE:
        logarithms = np.log(radii[is_positive])
        scores = fit_normal(logarithms, least_scale=_LEAST_SCALE).scores(logarithms)
        position = (scores - _FULL_WEIGHT_UP_TO) / (_NO_WEIGHT_FROM - _FULL_WEIGHT_UP_TO)
        weights[is_positive] = taper(position)
    return weights


def _radii_among(distances: Floats, members: Ints, k: int) -> Floats:
    """Return the k-th smallest distance from each of some observations to them all."""
    blocks = row_blocks(len(members), len(distances))
    return np.concatenate(
        [radii_of(distances[members[b]].take(members, axis=1), k) for b in blocks]
    )


def pooled_weights(distances: Floats, design: Design) -> Floats:
    """Return adaptive weights in the whole sample, where a cluster the size of a group is regular.

    No permutation changes them, and no observation gets less weight. Without that floor, two
    groups far apart would be sorted again by the trimming of each permutation, and so look no more
    different than by chance.
    """
    used = np.flatnonzero(design.is_used)
    sizes = np.bincount(design.groups[used])
    k = ceil_share(_CLUSTER_SHARE, max(sizes.min(), len(used) // (2 * len(sizes))))
    weights = np.zeros(len(distances))
    weights[used] = adaptive_weights(_radii_among(distances, used, k))
    return weights


@dataclass(frozen=True, eq=False)
class GroupTrimming:
    """A rule for weights: adaptive without `shares`, else the paper's.

    Without `distances` nothing is trimmed. `least_weights` are those of `pooled_weights`.
    """

    alpha: float
    metric: Metric
    shares: Shares | None
    distances: Floats | None = None
    least_weights: Floats | None = None

    def _radii(self, members: Ints) -> Floats:
        assert self.distances is not None
        return _radii_among(self.distances, members, ceil_share(self.alpha, len(members)))

    def adaptive(self, members: Ints) -> Floats:
        """Return the adaptive weights of the members of one group."""
        assert self.least_weights is not None
        return np.maximum(adaptive_weights(self._radii(members)), self.least_weights[members])

    def weights(self, members: Ints) -> Floats:
        """Return the weights of the members of one group."""
        if self.distances is None:
            return np.ones(len(members))
        if self.shares is None:
            return self.adaptive(members)
        return self.shares.weights(merge_ties(self._radii(members)))

    def by_group(self, design: Design, groups: Ints) -> Floats:
        """Return the weights with a row for each group, 0 for those who are not in it."""
        weights = np.zeros((design.n_groups, len(groups)))
        for number, row in enumerate(weights):
            members = np.flatnonzero((groups == number) & design.is_used)
            row[members] = self.weights(members)
        return weights
