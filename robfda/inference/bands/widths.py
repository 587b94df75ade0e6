"""From the errors of bootstrap estimates to the width of a simultaneous band."""

import math
from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, ratio, row_norms
from robfda.numerics.ranks import count_at_most
from robfda.numerics.scales import median_and_mad

# A standard deviation this many times the MAD shows that the estimator broke down in resamples.
_BREAKDOWN_RATIO = 2
# With few resamples chance can do that too, so an estimate must also lie this many MADs out.
_WILD_MADS = 10


def _towards_student(critical_value: float, n: int) -> float:
    """Widen a normal quantile as for Student's distribution with n / 4 degrees of freedom.

    This is the first term of Fisher's expansion, which holds for moderate quantiles only.
    """
    return critical_value * (1 + (min(critical_value, 4) ** 2 + 1) / n)


@dataclass(frozen=True, eq=False)
class Widths:
    """The standard error and the half-width at each cell, and where the estimator broke down."""

    standard_error: Floats
    half_width: Floats
    critical_value: float
    broke_down: Bools


def _critical_values(largest_errors: list[Floats], level: float) -> list[float]:
    """Return a quantile of each statistic such that all hold together in a share `level`.

    Each takes the same quantile, as in Beran's balanced intervals.
    """
    ranks = np.max([count_at_most(errors) for errors in largest_errors], axis=0)
    rank = int(np.quantile(ranks, level, method="higher"))
    return [float(np.sort(errors)[rank - 1]) for errors in largest_errors]


def band_widths(errors: Floats, level: float, n: int) -> Widths:
    """Turn the errors of the resamples, a row each, into a simultaneous band."""
    sds = row_norms((errors - errors.mean(axis=0)).T) / math.sqrt(len(errors) - 1)
    mads = median_and_mad(errors)[1]
    # A resample can hold more outliers than the estimator resists, and would ruin the sd.
    has_wild_estimate = np.abs(errors).max(axis=0) > _WILD_MADS * mads
    broke_down = (sds > _BREAKDOWN_RATIO * mads) & has_wild_estimate & (mads > 0)
    standard_error = np.where(broke_down, mads, sds)
    standardised = np.abs(ratio(errors, standard_error))

    # Those cells get a critical value of their own, so that they do not widen the rest.
    parts = [cells for cells in (~broke_down, broke_down) if standard_error[cells].any()]
    parts = parts or [~broke_down]
    quantiles = _critical_values([standardised[:, cells].max(axis=1) for cells in parts], level)
    critical_values = [_towards_student(quantile, n) for quantile in quantiles]
    half_width = np.zeros(len(standard_error))
    for cells, critical_value in zip(parts, critical_values, strict=True):
        half_width[cells] = critical_value * standard_error[cells]
    return Widths(standard_error, half_width, critical_values[0], broke_down)
