"""The ways in which group labels can be dealt out anew, freely or within blocks."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import gammaln

from robfda.numerics.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Design:
    """The number of each observation's group and of its block. Without blocks, all are in one."""

    groups: Ints
    blocks: Ints

    @cached_property
    def n_groups(self) -> int:
        """The number of groups."""
        return int(self.groups.max()) + 1

    def counts(self) -> Ints:
        """Return the size of each group, a column each, in each block."""
        counts = np.zeros((self.blocks.max() + 1, self.n_groups), dtype=int)
        np.add.at(counts, (self.blocks, self.groups), 1)
        return counts

    @cached_property
    def is_used(self) -> Bools:
        """True for the observations whose block holds several groups. The others tell nothing."""
        is_mixed: Bools = np.count_nonzero(self.counts(), axis=1) > 1
        return is_mixed[self.blocks]

    def permuted(self, seed: int, number: int) -> Ints:
        """Draw the groups anew from their own seed, so that it does not matter who draws them."""
        keys = np.random.default_rng([seed, number]).random(len(self.groups))
        permuted = np.empty_like(self.groups)
        permuted[np.argsort(self.blocks, kind="stable")] = self.groups[
            np.lexsort((keys, self.blocks))
        ]
        return permuted

    def other_arrangements(self) -> Ints:
        """Return every distinct permutation of the groups, a row each, but the observed one."""
        rows = [np.where(self.is_used, -1, self.groups)]
        for block in np.unique(self.blocks[self.is_used]):
            is_inside = self.blocks == block
            for group, size in enumerate(np.bincount(self.groups[is_inside])):
                rows = [
                    _with_group(row, list(places), group)
                    for row in rows
                    for places in combinations(np.flatnonzero(is_inside & (row < 0)), size)
                ]
        return np.array([row for row in rows if not np.array_equal(row, self.groups)])

    @cached_property
    def _log_n_arrangements(self) -> float:
        counts = self.counts()
        return float(gammaln(counts.sum(axis=1) + 1).sum() - gammaln(counts + 1).sum())

    def has_at_most(self, n_arrangements: int) -> bool:
        """Tell whether the groups have no more than so many distinct permutations."""
        return self._log_n_arrangements < math.log(n_arrangements + 0.5)

    def least_pvalue(self) -> float:
        """Return the p-value that the clearest difference would get from all permutations."""
        # Groups of equal sizes can swap all their members, which changes no statistic.
        n_alike = Counter(map(tuple, self.counts().T)).values()
        return math.exp(sum(math.lgamma(count + 1) for count in n_alike) - self._log_n_arrangements)

    def share_of_df_left(self) -> float:
        """Return the share of the residual degrees of freedom that the blocks' levels leave."""
        df = np.count_nonzero(self.is_used) - self.n_groups
        return float(1 - (len(np.unique(self.blocks[self.is_used])) - 1) / df)


def _with_group(groups: Ints, places: list[int], group: int) -> Ints:
    changed = groups.copy()
    changed[places] = group
    return changed
