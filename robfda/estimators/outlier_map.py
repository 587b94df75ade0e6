"""Score and orthogonal distances, and the cutoffs of the outlier map."""

import numpy as np

from robfda.numerics.arrays import Floats, ratio, row_blocks, row_norms
from robfda.numerics.normal_fit import fit_normal
from robfda.plots.displays.scores import OutlierMap

_COVERAGE = 0.975
# These roots of the two distances were closest to normal on simulated Gaussian curves.
_SCORE_ROOT = 2
_ORTHOGONAL_ROOT = 12
_FITTED_QUANTILES = (0.3, 0.75)
_GROSS_OUTLIER_SDS = 5
_LEAST_START = 12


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
    orthogonal distance has no such distribution. Roots of both distances are nearly normal, though.
    So a normal distribution is fitted to the roots. The fit starts from their smaller half and
    admits all but gross outliers, so that these may be nearly half of the sample.
    """
    roots = np.sort(np.minimum(distances, np.finfo(float).max) ** (1 / root))
    # Half of a small sample is too few to fit, so up to three quarters are taken.
    n_admitted = max(len(roots) // 2, min(3 * len(roots) // 4, _LEAST_START)) + 1
    n_fitted = 0
    while n_admitted > n_fitted:
        n_fitted = n_admitted
        fit = fit_normal(roots[:n_fitted], _FITTED_QUANTILES)
        n_admitted = int(np.count_nonzero(roots <= fit.location + _GROSS_OUTLIER_SDS * fit.scale))
    with np.errstate(over="ignore"):
        return float(np.power(fit.quantile(_COVERAGE), root))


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
