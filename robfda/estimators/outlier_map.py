"""Score and orthogonal distances, and the cutoffs of the outlier map."""

import numpy as np
from scipy.special import chdtri, ndtri

from robfda.numerics.arrays import Floats, ratio, row_blocks, row_norms
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.plots.components import OutlierMap

_TAIL = 0.025


def score_distances(scores: Floats, standard_deviations: Floats) -> Floats:
    """Return the Mahalanobis distances of scores, over the components that have variance."""
    blocks = row_blocks(*scores.shape)
    with np.errstate(invalid="ignore"):
        parts = [row_norms(ratio(scores[rows], standard_deviations)) for rows in blocks]
    distances = np.concatenate(parts)
    # A standardised score beyond float64 gives NaN on the way.
    return np.where(np.isnan(distances), np.inf, distances)


def _score_cutoff(distances: Floats, n_components: int) -> float:
    """Return the chi-square cutoff, scaled to the median because trimming shrinks variances."""
    in_medians = np.sqrt(chdtri(n_components, _TAIL) / chdtri(n_components, 0.5))
    return float(np.median(distances) * in_medians)


def _orthogonal_cutoff(distances: Floats) -> float:
    """Return Hubert, Rousseeuw and Vanden Branden's 97.5% point: normal in the 2/3 power."""
    median, mad = median_and_mad(distances ** (2 / 3))
    return float((median + NORMAL_MAD * mad * ndtri(1 - _TAIL)) ** 1.5)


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
        score_cutoff=_score_cutoff(within, n_components),
        orthogonal_cutoff=_orthogonal_cutoff(orthogonal),
    )
