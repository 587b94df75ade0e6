"""Adaptive trimming: only the observations whose radius stands out lose weight."""

import numpy as np
from scipy.special import ndtr, stdtrit

from robfda.numerics.arrays import Floats
from robfda.weighting.by_rank import taper
from robfda.weighting.null_distribution import CUTOFF, fit_null_distribution

# The weight falls from 1 at a z-score of at least the first to 0 at the second times that. Lower
# cutoffs trim regular observations, and make tests that take the weights as fixed anticonservative.
_MIN_CUTOFF, _NO_WEIGHT_FROM = 3.5, 4 / 3
# The bounds of the scale of log radii. Central radii can agree by chance, and Gaussian data reach
# the upper bound only if they vary in a single direction.
_MIN_SCALE, _MAX_SCALE = 0.15, 0.35


def adaptive_weights(radii: Floats, max_scale: float = _MAX_SCALE) -> Floats:
    """Give weights that fall from 1 to 0 as the log radius leaves its null distribution.

    Other sizes can stand in for alpha-radii. Their logarithms have no `max_scale`.
    """
    with np.errstate(divide="ignore"):
        log_radii = np.log(radii)
    # Equal radii count once: the two residuals of a pair are one piece of evidence.
    distinct = np.unique(log_radii[radii > 0].round(8))
    if len(distinct) < 4:
        return np.ones(len(radii))
    null = fit_null_distribution(distinct, least_scale=_MIN_SCALE)
    z = (log_radii - null.location) / min(null.scale, max_scale)
    # In a small sample, Student's quantile allows for the error of the fit.
    cutoff = max(stdtrit(null.size / 2, ndtr(CUTOFF)), _MIN_CUTOFF)
    return taper((z / cutoff - 1) / (_NO_WEIGHT_FROM - 1))
