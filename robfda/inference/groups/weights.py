"""Trim each group by the radii within it, taken from one matrix of distances."""

from dataclasses import dataclass

import numpy as np

from robfda.distances.metrics import Metric
from robfda.distances.radii import radii_of
from robfda.estimators.weights import Shares, adaptive_weights
from robfda.inference.groups.permutations import Design
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.ranks import ceil_share, merge_ties

# The adaptive weight falls from 1 to 0 between these robust z-scores of the log radius.
_CUTOFFS = (2.5, 4.0)
# A cluster with this share of the size of a small group could be a group, and is not trimmed.
_CLUSTER_SHARE = 0.7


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
    weights[used] = adaptive_weights(_radii_among(distances, used, k), *_CUTOFFS)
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

    @property
    def is_fixed_share(self) -> bool:
        """Whether a share above 0 is trimmed, however regular the observations are."""
        return self.shares is not None and not self.shares.trim_nothing

    def describe(self) -> str:
        """Return the rule in words."""
        shares = self.shares
        if shares is None:
            rule = "adaptive trimming"
        elif shares.trim_nothing:
            return "no trimming"
        elif shares.beta1 is None:
            rule = f"hard trimming, beta = {shares.beta:g}"
        else:
            rule = f"soft trimming, beta = {shares.beta:g}, beta1 = {shares.beta1:g}"
        return f"{rule}, alpha = {self.alpha:g}"

    def _radii(self, members: Ints) -> Floats:
        assert self.distances is not None
        return _radii_among(self.distances, members, ceil_share(self.alpha, len(members)))

    def adaptive(self, members: Ints) -> Floats:
        """Return the adaptive weights of the members of one group."""
        assert self.least_weights is not None
        return np.maximum(
            adaptive_weights(self._radii(members), *_CUTOFFS), self.least_weights[members]
        )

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
