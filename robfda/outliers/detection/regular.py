"""The mean and covariance of the regular observations, and the test for a local departure."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, freeze_fields, row_norms
from robfda.numerics.normal_fit import NormalFit
from robfda.numerics.ridge import RidgeMetric, fit_ridge_metric
from robfda.outliers.detection.calibration import CUTOFF, fit_law
from robfda.outliers.detection.local_scale import LocalScale, fit_local_scale
from robfda.samples.domain import GridDomain
from robfda.samples.sample import Sample

# A local departure is discounted this many times, from this log distance above the typical one.
_DISCOUNT = 5
_DISCOUNT_FROM = 0.25
# The log of the largest residual varies by at least this much, except in data without noise.
_LEAST_LOCAL_SCALE = 0.1


def _log_distances(offsets: Floats) -> Floats:
    """Return the logarithm of each row's norm."""
    return np.log(np.maximum(row_norms(offsets), 1e-150))


def _local_departures(peaks: Floats, excess_distances: Floats) -> Floats:
    """Return the log of the largest residual, averaged over cells and neighbourhoods.

    A covariance extrapolates badly, so a distant observation has large residuals anyway. It is
    left to the radii: its departure is discounted by its log distance above the typical one.
    """
    largest: Floats = np.log(np.maximum(peaks, 1e-300)).mean(axis=0) / 2
    return largest - _DISCOUNT * np.maximum(excess_distances - _DISCOUNT_FROM, 0)


@dataclass(frozen=True, eq=False)
class Regular:
    """The inliers of a reference, with the laws of the log distance and of the local departure."""

    is_inlier: Bools
    inliers: RidgeMetric
    distance_law: NormalFit
    local: LocalScale | None = None
    local_law: NormalFit | None = None

    def __post_init__(self) -> None:
        freeze_fields(self)

    def test(self, sample: Sample, is_inlier: Bools) -> tuple[Bools, list[Floats]]:
        """Return who is far from the mean and, on a grid, the p-values of the local departure."""
        offsets, residuals = self.inliers.residuals(sample.points, is_inlier)
        distances = _log_distances(offsets)
        is_far = self.distance_law.scores(distances) > 2
        if self.local is None or self.local_law is None:
            return is_far, []
        peaks = self.local.peaks(residuals, is_inlier, self.inliers.size)
        departures = _local_departures(peaks, distances - self.distance_law.location)
        return is_far, [self.local_law.pvalues(departures)]


def _fit_once(reference: Sample, is_inlier: Bools, is_main: Bools) -> tuple[Regular, Floats]:
    """Return the fit to the inliers, and the score of each observation's local departure."""
    inliers = fit_ridge_metric(reference.points, is_inlier)
    offsets, residuals = inliers.residuals(reference.points, is_inlier)
    from_mean = _log_distances(offsets)
    distance_law = fit_law(from_mean[is_main])
    if not isinstance(reference.domain, GridDomain):
        return Regular(is_inlier, inliers, distance_law), np.zeros(len(reference))
    local = fit_local_scale(reference.domain, residuals[is_inlier])
    peaks = local.peaks(residuals, is_inlier, inliers.size)
    departures = _local_departures(peaks, from_mean - distance_law.location)
    local_law = fit_law(departures[is_main], _LEAST_LOCAL_SCALE)
    regular = Regular(is_inlier, inliers, distance_law, local, local_law)
    return regular, local_law.scores(departures)


def fit_regular(reference: Sample, is_inlier: Bools, is_main: Bools) -> Regular:
    """Fit the observations that have regular radii, less those that depart locally."""
    regular, scores = _fit_once(reference, is_inlier, is_main)
    # A local outlier among the inliers would blur the scale at the very place where it departs.
    is_kept = is_inlier & (scores <= np.maximum(CUTOFF, np.median(scores[is_inlier])))
    if np.array_equal(is_kept, is_inlier):
        return regular
    return _fit_once(reference, is_kept, is_main)[0]
