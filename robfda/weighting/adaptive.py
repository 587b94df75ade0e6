"""Adaptive trimming: only the observations whose radius stands out lose weight."""

import numpy as np
from scipy.special import ndtr, stdtrit

from robfda.numerics.arrays import Floats
from robfda.weighting.by_rank import taper
from robfda.weighting.null_distribution import CUTOFF, fit_null_distribution

# The weight falls from 1 at the detector's cutoff to 0 at this multiple of it. Lower cutoffs would
# trim regular observations, and tests that take the weights as fixed would be anticonservative.
_NO_WEIGHT_FROM = 4 / 3
# A few log radii can agree by chance. Their scale is taken as at least this.
_MIN_SCALE = 0.05
_MIN_SIZE = 4


def adaptive_weights(scores: Floats) -> Floats:
    """Give weights that fall from 1 to 0 as a log radius leaves its null distribution.

    Other `scores` may stand in for radii. Negative ones are taken as minus a depth, whose inverse
    is the radius. Those of both signs are taken as logarithms already.
    """
    with np.errstate(divide="ignore"):
        if scores.min() >= 0:
            scores = np.log(scores)
        elif scores.max() <= 0:
            scores = -np.log(np.abs(scores))
    # Equal scores count once: the two residuals of a pair are one piece of evidence.
    finite = np.unique(scores[np.isfinite(scores)].round(7))
    if len(finite) < _MIN_SIZE:
        return np.ones(len(scores))
    null = fit_null_distribution(finite)
    z = (scores - null.location) / max(null.scale, _MIN_SCALE)
    # Student's quantile allows for the error of the fit, as in `NormalFit.pvalues`.
    cutoff = stdtrit(null.size / 2, ndtr(CUTOFF))
    return taper((z / cutoff - 1) / (_NO_WEIGHT_FROM - 1))
