"""Ridge regression on the observations that fit it, however unusual their functions are."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, Ints
from robfda.numerics.points import Points
from robfda.prediction.regression.line import Line, robust_sd, squared_errors
from robfda.prediction.ridge import Ridge, fit_ridge

# The penalties among which those for 1, 2, ... degrees of freedom are found, the largest first.
_PENALTIES = np.geomspace(10, 1e-12, 500)
_CORE_SHARE = 0.8
# An observation fits if its residual is within this many robust standard deviations.
_CUTOFF = 3.5
# A function so many times the median distance away would drown the others in rounding errors.
_TOO_FAR = 100
# Smaller residuals of a standardised response can come from the least penalty alone.
_EXACT = 1e-6


@dataclass(frozen=True, eq=False)
class _Fit:
    """A ridge fit at its best penalty, with everyone's residual from a fit without it."""

    ridge: Ridge
    penalty: float
    left_out: Floats
    cv_errors: Floats

    def studentised(self) -> Floats:
        """Return the residuals, scaled down where an unusual function makes the fit uncertain."""
        return self.left_out / np.sqrt(self.ridge.variance_factors(self.penalty))


def _penalties_by_degrees(ridge: Ridge) -> Floats:
    """Return the penalties that leave the slopes 1, 2, ... effective degrees of freedom."""
    degrees = ridge.shrinkages(_PENALTIES)[:, 1:].sum(axis=1)
    wanted = np.arange(1, max(round(degrees[-1]), 1) + 1)
    return np.interp(wanted, degrees, _PENALTIES)


def _fit(points: Points, y: Floats, is_kept: Bools, subjects: Ints | None, is_robust: bool) -> _Fit:
    ridge = fit_ridge(points, is_kept)
    penalties = _penalties_by_degrees(ridge)
    left_out = ridge.left_out(y[:, None], penalties, subjects)[..., 0]
    errors = np.sqrt(squared_errors(left_out[:, is_kept], is_robust).mean(axis=1))
    best = errors.argmin()
    return _Fit(ridge, float(penalties[best]), left_out[best].copy(), errors)


def _fitting(residuals: Floats, sets_scale: Bools) -> Bools:
    return np.abs(residuals) <= max(_CUTOFF * robust_sd(residuals[sets_scale]), _EXACT)


def _robust_fit(
    points: Points, y: Floats, is_usual: Bools, may_return: Bools, subjects: Ints | None
) -> _Fit:
    def fit_to(is_kept: Bools) -> _Fit:
        return _fit(points, y, is_kept, subjects, is_robust=True)

    # Start from the usual functions with a usual response.
    fit = fit_to(is_usual & _fitting(y - np.median(y[is_usual]), is_usual))
    distances = points.distances_to(fit.ridge.mean)
    may_return = may_return & (is_usual | (distances / _TOO_FAR <= np.median(distances)))
    # Concentrate on those of the usual functions that fit best.
    for _ in range(2):
        sizes = np.abs(fit.studentised())
        fit = fit_to(is_usual & (sizes <= np.quantile(sizes[is_usual], _CORE_SHARE)))
    # Take back whatever fits, with the benefit of the doubt where the fit is uncertain.
    for _ in range(2):
        fit = fit_to(may_return & _fitting(fit.studentised(), is_usual))
    # By now the fit has seen the unusual functions, so they get no such benefit.
    for _ in range(2):
        fit = fit_to(may_return & _fitting(fit.left_out, may_return))
    return fit


def regress_on_functions(
    points: Points, y: Floats, is_usual: Bools, may_return: Bools | None, subjects: Ints | None
) -> Line:
    """Fit from the usual functions, and take back those that `may_return` and fit.

    With None for that, this is ordinary ridge regression on all observations.
    """
    if may_return is None:
        fit = _fit(points, y, is_usual, subjects, is_robust=False)
    else:
        fit = _robust_fit(points, y, is_usual, may_return, subjects)
    is_kept = fit.ridge.is_kept
    (at_mean,), (slopes,) = fit.ridge.coefficients(y[:, None], fit.penalty)
    return Line(
        origin=fit.ridge.mean,
        at_origin=float(at_mean),
        slopes=slopes,
        scale=max(float(np.hypot.reduce(fit.left_out[is_kept]) / np.sqrt(is_kept.sum())), _EXACT),
        weights=1.0 * is_kept,
        left_out_residuals=fit.left_out,
        size=int(fit.cv_errors.argmin()) + 1,
        cv_errors=fit.cv_errors,
    )
