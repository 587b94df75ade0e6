"""Ridge regression for many penalties at once, with its exact leave-out residuals."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, Ints, ratio
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import PrincipalAxes, principal_axes, project, weighted_mean
from robfda.numerics.points import Points
from robfda.numerics.scales import FAR
from robfda.prediction.leave_out import left_out_residuals


@dataclass(frozen=True, eq=False)
class Ridge:
    """The principal axes of the predictors that are kept, from which every ridge fit follows.

    A penalty is a share of their total variance. The intercept has none. Responses have a row for
    each observation, kept or not. The `basis` is a constant and the scores, each of norm 1 over
    the kept rows. `off_axes` is what the axes miss of each row, in total standard deviations.
    """

    is_kept: Bools
    mean: Floats
    axes: PrincipalAxes
    basis: Floats
    off_axes: Floats

    def shrinkages(self, penalties: Floats) -> Floats:
        """Return the factor by which each penalty shrinks the fit along each column of `basis`."""
        shares = np.square(ratio(self.axes.sds, self.axes.total_sd))
        return np.column_stack([np.ones(len(penalties)), shares / (shares + penalties[:, None])])

    def _effects(self, y: Floats) -> Floats:
        effects: Floats = self.basis[self.is_kept].T @ y[self.is_kept]
        return effects

    def left_out(self, y: Floats, penalties: Floats, subjects: Ints | None) -> Floats:
        """Return the leave-out residuals, as (penalties, observations, responses)."""
        require_floats(5 * len(penalties) * y.size, "Cross-validation")
        shrinkages = self.shrinkages(penalties)
        fitted = np.tensordot(shrinkages[..., None] * self._effects(y), self.basis, (1, 1))
        residuals = y - fitted.transpose(0, 2, 1)
        return left_out_residuals(residuals, self.basis, shrinkages, 1.0 * self.is_kept, subjects)

    def variance_factors(self, penalty: float) -> Floats:
        """Return the variance of each left-out residual, as a multiple of that of the errors."""
        leverages = np.square(self.basis) @ self.shrinkages(np.array([penalty]))[0]
        of_others = 1 + leverages + np.square(self.off_axes) / (penalty * self.is_kept.sum())
        return np.where(self.is_kept, 1 / np.maximum(1 - leverages, 1 / FAR), of_others)

    def coefficients(self, y: Floats, penalty: float) -> tuple[Floats, Floats]:
        """Return the fit at the mean, and the slopes in coordinates, a row for each response."""
        effects = self.shrinkages(np.array([penalty])) * self._effects(y).T
        effects /= np.sqrt(self.is_kept.sum())
        return effects[:, 0], ratio(effects[:, 1:], self.axes.sds) @ self.axes.directions


def fit_ridge(points: Points, is_kept: Bools) -> Ridge:
    """Decompose the kept points."""
    mean = weighted_mean(points, 1.0 * is_kept)
    axes = principal_axes(points, 1.0 * is_kept, mean)
    scores, off_axes = project(points, mean, axes.directions)
    standard_scores = np.clip(ratio(scores, axes.sds), -FAR, FAR) * (axes.sds > 0)
    basis = np.column_stack([np.ones(len(points)), standard_scores]) / np.sqrt(is_kept.sum())
    return Ridge(is_kept, mean, axes, basis, np.minimum(ratio(off_axes, axes.total_sd), FAR))
