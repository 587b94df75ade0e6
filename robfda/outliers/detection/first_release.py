"""Judge new observations by a model that release 0.1.0 fitted.

A stored detection of that release has no reference sample, so it cannot be fitted anew. It holds a
Box-Cox normal law for each of up to four squared distances, and keeps its own p-values.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import boxcox, stdtr

from robfda.migrations import first_release_outlyingness
from robfda.numerics.arrays import Floats, Ints, row_squares
from robfda.numerics.ridge import RidgeMetric
from robfda.outliers.detection.local_scale import LocalScale
from robfda.outliers.detection.verdicts import Verdicts
from robfda.samples.sample import Sample
from robfda.storage import State

# The share of the level that each distance gets, on a grid and off one.
_LEVEL_SHARES = {4: [0.8, 0.14, 0.08, 0.05], 2: [0.8, 0.25]}
_DEGREES_PER_MEMBER = 0.3


def _normal_scores(squares: Floats, law: dict[str, float]) -> Floats:
    transformed: Floats = boxcox(np.maximum(squares / law["median"], 1e-12), law["power"])
    return (transformed - law["location"]) / law["scale"]


@dataclass(frozen=True, eq=False)
class FirstReleaseModel:
    """Laws of the plain and the Mahalanobis distance and, on a grid, of two local ones."""

    inliers: RidgeMetric
    local: LocalScale | None
    calibrations: list[dict[str, float]]
    width: ClassVar[int] = 1

    def judge(self, sample: Sample, own: Ints) -> Verdicts:
        """Rank by the p-value. Here any `own` from 0 marks an inlier."""
        is_inlier = own >= 0
        size = self.inliers.size
        offsets, residuals = self.inliers.residuals(sample.points, is_inlier)
        squares = [row_squares(offsets), np.einsum("ij,ij->i", offsets, residuals)]
        if self.local is not None:
            squares.extend(self.local.peaks(residuals, is_inlier, size))
        scores = np.transpose(list(map(_normal_scores, squares, self.calibrations)))
        tails = stdtr(_DEGREES_PER_MEMBER * size, -scores / np.sqrt(1 + 1 / size))
        by_distance = np.minimum(tails / _LEVEL_SHARES[len(squares)], 1)
        pvalues = by_distance.min(axis=1)
        is_far = by_distance[:, 0] <= np.maximum(0.01, pvalues)
        outlyingness = first_release_outlyingness(pvalues, scores.max(axis=1))
        no_group = np.zeros(len(sample), dtype=int)
        return Verdicts(pvalues, outlyingness, no_group, is_far, is_inlier)

    def to_state(self) -> State:
        """Return the model as plain data."""
        return {
            "kind": "first release",
            "inliers": vars(self.inliers),
            "local_sums": None if self.local is None else self.local.sums,
            "calibrations": self.calibrations,
        }
