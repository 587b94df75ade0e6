"""Ridge regression for many penalties at once, with its exact leave-out residuals."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, Ints, ratio
from robfda.numerics.leave_out import left_out_residuals, orthonormalising_map
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import PrincipalAxes, principal_axes, project, weighted_mean
from robfda.numerics.points import Points, plain_points
from robfda.numerics.scales import FAR


@dataclass(frozen=True, eq=False)
class Ridge:
    """The principal axes of the predictors that are kept, from which every ridge fit follows.

    A penalty is a share of their total variance. The columns of a design have none, and the axes
    are those of what it leaves of the predictors. Responses have a row for each observation, kept
    or not.

    Attributes
    ----------
    basis : ndarray
        The design times `to_basis`, and then the scores: orthonormal over the kept rows.
    explained : ndarray
        The regression of the predictors, seen from their `mean`, on those first columns.
    off_axes : ndarray
        What the axes miss of each row, in total standard deviations.
    """

    is_kept: Bools
    mean: Floats
    axes: PrincipalAxes
    to_basis: Floats
    basis: Floats
    explained: Floats
    off_axes: Floats

    @property
    def n_fixed(self) -> int:
        """The number of columns without a penalty."""
        return len(self.to_basis)

    def shrinkages(self, penalties: Floats) -> Floats:
        """Return the factor by which each penalty shrinks the fit along each column of `basis`."""
        shares = np.square(ratio(self.axes.sds, self.axes.total_sd))
        unshrunk = np.ones((len(penalties), self.n_fixed))
        return np.hstack([unshrunk, shares / (shares + penalties[:, None])])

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
        """Return those of the design, and those of the coordinates, a row for each response."""
        effects = self.shrinkages(np.array([penalty])) * self._effects(y).T
        fixed, on_axes = np.hsplit(effects, [self.n_fixed])
        slopes = ratio(on_axes, self.axes.sds * np.sqrt(self.is_kept.sum())) @ self.axes.directions
        return (fixed - slopes @ self.explained.T) @ self.to_basis.T, slopes


def fit_ridge(points: Points, is_kept: Bools, design: Floats | None = None) -> Ridge:
    """Decompose the kept points. The `design` begins with a constant, and by default is that."""
    weights = 1.0 * is_kept
    design = np.ones((len(points), 1)) if design is None else design
    to_basis = orthonormalising_map(design, weights)
    fixed = design @ to_basis
    mean = origin = weighted_mean(points, weights)
    explained = np.zeros((len(to_basis), points.dimension))
    if len(to_basis) > 1:
        coordinates = points.coordinates(mean)
        explained = fixed[is_kept].T @ coordinates[is_kept]
        points, origin = plain_points(coordinates - fixed @ explained), np.zeros(points.dimension)

    axes = principal_axes(points, weights, origin)
    scores, off_axes = project(points, origin, axes.directions)
    scores = np.clip(ratio(scores, axes.sds * np.sqrt(is_kept.sum())), -FAR, FAR)
    off_axes = np.minimum(ratio(off_axes, axes.total_sd), FAR)
    return Ridge(is_kept, mean, axes, to_basis, np.hstack([fixed, scores]), explained, off_axes)
