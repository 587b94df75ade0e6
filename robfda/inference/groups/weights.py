"""The weights of the observations in each permutation of the groups."""

from dataclasses import dataclass

import numpy as np

from robfda.distances.metrics import distance_matrix
from robfda.distances.radii import radii_of
from robfda.inference.groups.as_linear_model import group_terms
from robfda.inference.groups.permutations import Design
from robfda.inference.linear.weights import Trimming, residual_weights
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.memory import require_floats
from robfda.numerics.ranks import ceil_share, merge_ties
from robfda.parallel.runner import Parallel
from robfda.samples.grouping import Factor
from robfda.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class GroupWeights:
    """Weights that are `held` fixed or, with `distances`, a fixed share trimmed from each group."""

    trimming: Trimming
    held: Floats
    distances: Floats | None = None

    def _of_members(self, members: Ints) -> Floats:
        if self.distances is None or self.trimming.shares is None:
            return self.held[members]
        k = ceil_share(self.trimming.alpha, len(members))
        blocks = row_blocks(len(members), len(self.distances))
        radii = [radii_of(self.distances[members[b]].take(members, axis=1), k) for b in blocks]
        return self.trimming.shares.weights(merge_ties(np.concatenate(radii)))

    def by_group(self, design: Design, groups: Ints) -> Floats:
        """Return the weights with a row for each group, 0 for those who are not in it."""
        weights = np.zeros((design.n_groups, len(groups)))
        for number, row in enumerate(weights):
            members = np.flatnonzero((groups == number) & design.is_used)
            row[members] = self._of_members(members)
        return weights


def group_weights(sample: Sample, design: Design, trimming: Trimming) -> GroupWeights:
    """Measure the distances for a fixed share, or else find the linear model's weights.

    Adaptive weights are found once. Found anew in each permutation, they would sort groups that lie
    far apart again, and so hide their difference.
    """
    held = np.ones(len(sample))
    if trimming.is_fixed_share:
        way_out = "Test a random part of the sample, or leave beta out."
        require_floats(2 * len(sample) ** 2, "The matrix of distances", way_out)
        return GroupWeights(trimming, held, distance_matrix(sample, trimming.metric, Parallel()))
    used = np.flatnonzero(design.is_used)
    terms = group_terms(Factor(np.arange(design.n_groups), design.groups[used]), None)
    held[used] = residual_weights(sample[used], terms, None, trimming, Parallel())
    return GroupWeights(trimming, held)
