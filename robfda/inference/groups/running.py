"""Run the permutations of a comparison of groups."""

from dataclasses import dataclass, replace

import numpy as np

from robfda.distances.metrics import distance_matrix
from robfda.estimators.effects.signs import resampling_pvalues
from robfda.inference.groups.permutations import Design
from robfda.inference.groups.statistics import Statistic, Test, differences
from robfda.inference.groups.weights import GroupTrimming, pooled_weights
from robfda.numerics.arrays import BLOCK_CELLS, Floats, Ints, spans
from robfda.numerics.memory import require_floats
from robfda.numerics.scales import standardised
from robfda.parallel.runner import Parallel
from robfda.samples.sample import Sample

# A task is kept this small, so that it ends soon after Ctrl-C.
_MOST_PER_TASK = 50
_DISTANCES_PER_TASK = 1 << 24
_FASTER_WAY = "Lower n_permutations, or test a random part of the sample."


@dataclass(frozen=True, eq=False)
class PermutationJob:
    """The job: for some permutations, the largest difference over the cells and the overall one."""

    values: Floats
    coordinates: Floats | None
    design: Design
    trimming: GroupTrimming
    test: Test
    seed: int
    # If the permutations are few, they are all listed here, and none is drawn.
    listed: Ints | None = None

    def _permuted(self, number: int) -> Ints:
        return (
            self.design.permuted(self.seed, number) if self.listed is None else self.listed[number]
        )

    def statistics(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the differences at each cell, and the statistic of the global test."""
        with np.errstate(under="ignore"):
            by_cell = differences(self.values, weights, "max", self.test)
            if self.coordinates is None:
                return by_cell, by_cell.max(axis=1)
            return by_cell, differences(self.coordinates, weights, "l2", self.test)[:, 0]

    def __call__(self, numbers: slice) -> Floats:
        """Return a row for each permutation: its largest difference, and its global statistic."""
        drawn = map(self._permuted, range(numbers.start, numbers.stop))
        weights = np.array([self.trimming.by_group(self.design, g) for g in drawn])
        by_cell, overall = self.statistics(weights)
        return np.column_stack([by_cell.max(axis=1), overall])


def prepare_job(
    sample: Sample, design: Design, rule: GroupTrimming, statistic: Statistic, test: Test, seed: int
) -> PermutationJob:
    """Compute what all permutations share: the standardised values and the distances."""
    trimming = rule
    if rule.shares is None or not rule.shares.trim_nothing:
        way_out = "Test a random part of the sample, or pass beta=0."
        require_floats(2 * len(sample) ** 2, "The matrix of distances", way_out)
        distances = distance_matrix(sample, rule.metric, Parallel())
        least_weights = pooled_weights(distances, design)
        trimming = replace(rule, distances=distances, least_weights=least_weights)
    values = standardised(sample.points.values())
    coordinates = standardised(sample.domain.isometry.apply(values)) if statistic == "l2" else None
    return PermutationJob(values, coordinates, design, trimming, test, seed)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The observed statistic, its p-values, and the weights with a row for each group."""

    statistic: float
    pvalue: float
    pointwise_pvalues: Floats
    weights: Floats
    n_permutations: int
    is_exact: bool


def run_test(job: PermutationJob, count: int, parallel: Parallel) -> Outcome:
    """Compare the observed groups with `count` permutations of them, or with all there are."""
    design = job.design
    is_exact = design.has_at_most(count + 1)
    if is_exact:
        listed = design.other_arrangements()
        job, count = replace(job, listed=listed), len(listed)
    n, n_cells = job.values.shape
    weights = job.trimming.by_group(design, design.groups)
    by_cell, overall = job.statistics(weights[None])
    per_task = min(
        _MOST_PER_TASK, _DISTANCES_PER_TASK // n**2, BLOCK_CELLS // (design.n_groups * n_cells)
    )
    tasks = spans(count, per_task)
    parts = parallel.threads(job, tasks, "Permutations", portable=True, faster_way=_FASTER_WAY)
    largest, permuted = np.concatenate(parts).T
    pvalue = float(resampling_pvalues(overall, permuted)[0])
    # Taking out the blocks' levels inflates every F alike, which leaves the p-values right.
    statistic = float(overall[0]) * (design.share_of_df_left() if job.test == "location" else 1)
    return Outcome(
        statistic, pvalue, resampling_pvalues(by_cell[0], largest), weights, count, is_exact
    )
