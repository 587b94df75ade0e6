"""Regress a response on principal component scores, and choose how many to use."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats, ratio
from robfda.numerics.scales import typical_size
from robfda.parallel.runner import Parallel
from robfda.prediction.regression.mm import (
    LARGEST_VALUE,
    LinearFit,
    least_squares,
    left_out_residuals,
    mm_regression,
    truncated_errors,
    with_intercept,
)

# In cross-validation, a residual counts as at most this many robust standard deviations.
_ERROR_CUTOFF = 3


@dataclass(frozen=True, eq=False)
class ScoreFit:
    """A fit in the units of the data, and the cross-validated error of each number of scores."""

    intercept: float
    slopes: Floats
    scale: float
    weights: Floats
    left_out_residuals: Floats
    cv_errors: Floats | None


def _fewest_as_good(errors: Floats) -> int:
    """Return the first model within one standard error of the best. Each has a row of errors."""
    excess = errors - errors[errors.mean(axis=1).argmin()]
    return int(np.argmax(excess.mean(axis=1) <= excess.std(axis=1) / np.sqrt(errors.shape[1])))


def regress_on_scores(
    scores: Floats, sds: Floats, y: Floats, *, is_robust: bool, choose: bool, parallel: Parallel
) -> ScoreFit:
    """Fit on all columns of `scores` or, to `choose`, on as many as cross-validation supports."""
    centre = np.median(y)
    unit = typical_size(np.abs(y - centre))
    response = ratio(y - centre, unit)
    design = with_intercept(ratio(scores, sds))
    if is_robust:
        response = np.clip(response, -LARGEST_VALUE, LARGEST_VALUE)
    fits: list[LinearFit] = []

    def fit_first(count: int) -> Floats:
        columns = design[:, : count + 1]
        starts = [np.append(fits[-1].coefficients, 0)] if fits else []
        fit = (
            mm_regression(columns, response, starts)
            if is_robust
            else least_squares(columns, response)
        )
        fits.append(fit)
        return left_out_residuals(columns, response, fit)

    counts = range(1, len(sds) + 1) if choose else [len(sds)]
    # One thread, since each fit starts from the one before.
    residuals = np.array(Parallel(1, parallel.progress).threads(fit_first, counts, "Regression"))
    errors = truncated_errors(residuals, _ERROR_CUTOFF if is_robust else np.inf)
    chosen = _fewest_as_good(errors)
    best = fits[chosen]
    slopes = best.coefficients[1:]
    return ScoreFit(
        intercept=float(centre + unit * best.coefficients[0]),
        slopes=unit * ratio(slopes, sds[: len(slopes)]),
        scale=float(unit * best.scale),
        weights=best.weights,
        left_out_residuals=unit * residuals[chosen],
        cv_errors=unit * np.sqrt(errors.mean(axis=1)) if choose else None,
    )
