"""Judge observations by their radii in a reference sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from robfda.distances.euclidean import DistancesTo
from robfda.numerics.arrays import Floats, Ints
from robfda.numerics.normal_fit import NormalFit
from robfda.numerics.ridge import RidgeMetric
from robfda.outliers.detection.calibration import TAIL_DEGREES
from robfda.outliers.detection.geometries import Geometries
from robfda.outliers.detection.groups import Group
from robfda.outliers.detection.local_scale import LocalScale
from robfda.outliers.detection.regular import Regular
from robfda.outliers.detection.verdicts import Verdicts
from robfda.samples.sample import Sample
from robfda.storage import State

# The tests overlap, so each counts as this much of one in Bonferroni's correction.
_OVERLAP = 0.75
# The members of a group are near each other, so their radii alone would rank them as central.
_GROUP_OUTLYINGNESS = 1.5


@dataclass(frozen=True, eq=False)
class RadiusModel:
    """A reference sample, its groups and inliers, and the law of each thing that is measured."""

    geometries: Geometries
    test_laws: list[NormalFit]
    ranking_laws: list[NormalFit]
    groups: list[Group]
    regular: Regular

    @property
    def inliers(self) -> RidgeMetric:
        """The mean and covariance of the regular observations."""
        return self.regular.inliers

    @property
    def local(self) -> LocalScale | None:
        """The spread of their residuals, if they are on a grid."""
        return self.regular.local

    @property
    def width(self) -> int:
        """The number of distances that judging one observation takes, in each geometry."""
        return len(self.geometries.reference)

    @cached_property
    def _ruler(self) -> DistancesTo:
        return DistancesTo(self.geometries.reference.points)

    def _group_numbers(self, sample: Sample, own: Ints) -> Ints:
        """Return each one's group. A new observation joins that of a near enough neighbour."""
        of_reference = np.zeros(self.width, dtype=int)
        for number, group in enumerate(self.groups, start=1):
            of_reference[group.members] = number
        numbers = of_reference[own]
        new = np.flatnonzero(own < 0)
        if self.groups and new.size:
            distances = self._ruler(sample.points[new])
            nearest = of_reference[distances.argmin(axis=1)]
            reaches = np.array([0, *(group.reach for group in self.groups)])
            numbers[new] = nearest * (distances.min(axis=1) <= reaches[nearest])
        return numbers

    def _outlyingness(
        self, radii: list[Floats], ranking_radii: list[Floats], local_tails: list[Floats]
    ) -> Floats:
        whitened, in_l1, *of_steps = map(NormalFit.scores, self.ranking_laws, ranking_radii)
        strongly_whitened = self.test_laws[1].scores(radii[1])
        average = (2 * whitened + 2 * in_l1 + strongly_whitened) / 5
        local = [-ndtri(np.maximum(tails, 1e-300)) for tails in local_tails]
        # Steps and local departures are noisy, so they count only where they stand out further.
        scores: Floats = np.max([average, *(z - 1 for z in of_steps), *(z - 2 for z in local)], 0)
        return scores

    def judge(self, sample: Sample, own: Ints) -> Verdicts:
        """Judge observations. `own` has each one's row in the reference, or -1."""
        matrices = self.geometries.distances(sample, own)
        radii = self.geometries.test_radii(matrices)
        ranking_radii = self.geometries.ranking_radii(sample, own, matrices)
        is_inlier = (own >= 0) & self.regular.is_inlier[own]
        is_far, local_tails = self.regular.test(sample, is_inlier)

        tails = [
            law.pvalues(r, TAIL_DEGREES) for law, r in zip(self.test_laws, radii, strict=True)
        ] + local_tails
        pvalues = _OVERLAP * len(tails) * np.min(tails, axis=0)
        group = self._group_numbers(sample, own)
        group_pvalues = np.array([1, *(one.pvalue for one in self.groups)])[group]
        was_set_aside = group_pvalues < 1
        scores = self._outlyingness(radii, ranking_radii, local_tails)
        # This maximum is smooth, which keeps the order within a group.
        raised = np.logaddexp(scores, _GROUP_OUTLYINGNESS)
        return Verdicts(
            pvalues=np.minimum(pvalues, group_pvalues),
            outlyingness=np.where(was_set_aside, raised, scores),
            group=group,
            is_far=was_set_aside | is_far,
            is_inlier=is_inlier,
        )

    def to_state(self) -> State:
        """Return the model as plain data."""
        geometries, regular = self.geometries, self.regular
        return {
            "kind": "radii",
            "reference": geometries.reference,
            "is_central": geometries.is_central,
            "central": vars(geometries.central),
            "is_main": geometries.is_main,
            "uses_steps": geometries.uses_steps,
            "alpha": geometries.alpha,
            "groups": [vars(group) for group in self.groups],
            "is_inlier": regular.is_inlier,
            "inliers": vars(self.inliers),
            "local_sums": None if self.local is None else self.local.sums,
            "distance_law": vars(regular.distance_law),
            "local_law": None if regular.local_law is None else vars(regular.local_law),
            "test_laws": [vars(law) for law in self.test_laws],
            "ranking_laws": [vars(law) for law in self.ranking_laws],
        }
