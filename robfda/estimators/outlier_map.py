"""Score and orthogonal distances, and the cutoffs of the outlier map."""

import numpy as np
from scipy.special import ndtri

from robfda.numerics.arrays import Floats, ratio, row_blocks, row_norms
from robfda.plots.scores import OutlierMap

_COVERAGE = 0.975
# These roots of the two distances were closest to normal on simulated Gaussian curves.
_SCORE_ROOT = 2
_ORTHOGONAL_ROOT = 12
_FITTED_QUANTILES = (0.3, 0.75)
_GROSS_OUTLIER_SDS = 5


def score_distances(scores: Floats, standard_deviations: Floats) -> Floats:
    """Return the Mahalanobis distances of scores, over the components that have variance."""
    blocks = row_blocks(*scores.shape)
    with np.errstate(invalid="ignore"):
        parts = [row_norms(ratio(scores[rows], standard_deviations)) for rows in blocks]
    distances = np.concatenate(parts)
    # A standardised score beyond float64 gives NaN on the way.
    return np.where(np.isnan(distances), np.inf, distances)


def _cutoff(distances: Floats, root: int) -> float:
    """Estimate the 97.5% point of the regular observations' distances.

    Chi-square quantiles would be too low: trimming shrinks the eigenvalues unevenly, and the
    orthogonal distance has no such law. Roots of both distances are nearly normal, though. So a
    normal law is fitted to two quantiles of the roots, once gross outliers are set aside.
    """
    roots = np.minimum(distances, np.finfo(float).max) ** (1 / root)
    lower_quartile, median = np.quantile(roots, [0.25, 0.5])
    rough_sd = (median - lower_quartile) / ndtri(0.75)
    regular = roots[roots <= median + _GROSS_OUTLIER_SDS * rough_sd]
    low, high = np.quantile(regular, _FITTED_QUANTILES)
    low_z, high_z = ndtri(_FITTED_QUANTILES)
    sd = (high - low) / (high_z - low_z)
    with np.errstate(over="ignore"):
        return float((high + sd * (ndtri(_COVERAGE) - high_z)) ** root)


def outlier_map(
    scores: Floats, standard_deviations: Floats, residual_norms: Floats, n_components: int
) -> OutlierMap:
    """Return the distances within and from the span of the first `n_components` components."""
    within = score_distances(scores[:, :n_components], standard_deviations[:n_components])
    orthogonal = np.hypot(residual_norms, row_norms(scores[:, n_components:]))
    return OutlierMap(
        n_components=n_components,
        score_distances=within,
        orthogonal_distances=orthogonal,
        score_cutoff=_cutoff(within, _SCORE_ROOT),
        orthogonal_cutoff=_cutoff(orthogonal, _ORTHOGONAL_ROOT),
    )
