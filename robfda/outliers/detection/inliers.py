"""The mean and covariance of chosen observations, and departures measured by them."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, freeze_fields, row_squares
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.numerics.points import Points
from robfda.samples.domain import GridDomain

# A ridge is a share of the total variance. Weaker directions all count as this weak.
RESIDUAL_RIDGE = 1e-3
# This is added to each cell's residual variance, as a share of their mean.
_CELL_FLOOR = 0.1
# Standardised values are capped here, so that their squares do not overflow.
FAR = 1e60


@dataclass(frozen=True, eq=False)
class InlierFit:
    """The mean and covariance C of `size` observations, in units of their total spread.

    A member is measured against the others alone (Sherman and Morrison), so that it is comparable
    with every other observation.
    """

    mean: Floats
    unit: float
    directions: Floats
    shares: Floats
    size: int

    def __post_init__(self) -> None:
        # A detection shares its model with its predictions.
        freeze_fields(self)

    def offsets(self, points: Points) -> Floats:
        """Return the coordinates as seen from the mean."""
        with np.errstate(over="ignore"):
            return np.clip(points.coordinates(self.mean) / self.unit, -FAR, FAR)

    def _filtered(self, offsets: Floats, ridge: float, power: float) -> Floats:
        """Apply the matrix (I + C / ridge) ** -power."""
        removed = 1 - (1 + self.shares / ridge) ** -power
        return offsets - (offsets @ self.directions.T * removed) @ self.directions

    def _leave_out(self, squares: Floats, ridge: float, is_member: Bools) -> tuple[Floats, Floats]:
        """Return how leaving a member out stretches its offset, and 1 less its leverage."""
        stretch = np.where(is_member, self.size / (self.size - 1), 1)
        leverage = is_member * squares / ridge / (self.size - 1)
        return stretch[:, None], np.maximum(1 - leverage, 1e-9)[:, None]

    def whitened(self, points: Points, is_member: Bools, ridge: float) -> Floats:
        """Return coordinates whose norm is proportional to the ridge Mahalanobis distance."""
        whitened = self._filtered(self.offsets(points), ridge, 0.5)
        stretch, slack = self._leave_out(row_squares(whitened), ridge, is_member)
        return whitened * (stretch / np.sqrt(slack))

    def residuals(self, points: Points, is_member: Bools) -> tuple[Floats, Floats]:
        """Return the offsets from the mean, and what the covariance leaves unexplained of them."""
        offsets = self.offsets(points)
        residuals = self._filtered(offsets, RESIDUAL_RIDGE, 1)
        squares = np.einsum("ij,ij->i", offsets, residuals)
        stretch, slack = self._leave_out(squares, RESIDUAL_RIDGE, is_member)
        return offsets * stretch, residuals * (stretch / slack)


def fit_inliers(points: Points, is_member: Bools) -> InlierFit:
    """Fit the members among `points`. The `unit` is 0 if they are all equal."""
    weights = is_member.astype(float)
    mean = weighted_mean(points, weights)
    axes = principal_axes(points, weights, mean)
    shares = np.square(axes.sds / (axes.total_sd or 1))
    return InlierFit(mean, axes.total_sd, axes.directions, shares, int(is_member.sum()))


def _local_squares(domain: GridDomain, residuals: Floats) -> list[Floats]:
    """Square the residuals of each cell, and their sums over each cell and its neighbours."""
    pooled = domain.unflatten(residuals, outside=0)
    for axis in range(1, len(domain.axes) + 1):
        own = np.moveaxis(pooled, axis, 0)
        sums = own.copy(order="K")
        sums[1:] += own[:-1]
        sums[:-1] += own[1:]
        pooled = np.moveaxis(sums, 0, axis)
    return [np.square(residuals), np.square(domain.flatten(pooled))]


@dataclass(frozen=True, eq=False)
class LocalScale:
    """The members' sums of squared residuals: a row for cells, and one for neighbourhoods."""

    domain: GridDomain
    sums: Floats

    def __post_init__(self) -> None:
        freeze_fields(self)

    def peaks(self, residuals: Floats, is_member: Bools, size: int) -> Floats:
        """Return each observation's largest square over the others' sum there, in two rows."""
        pairs = zip(_local_squares(self.domain, residuals), self.sums, strict=True)
        largest = np.array([(squares / sums).max(axis=1) for squares, sums in pairs])
        # A member is in the sums itself, and through its pull on the others' residuals.
        own = is_member * largest * (1 + 1 / size)
        peaks: Floats = largest / np.maximum(1 - own, 1e-3)
        return peaks


def fit_local_scale(domain: GridDomain, residuals: Floats) -> LocalScale:
    """Sum the members' squares, and keep the sums clear of 0."""
    sums = np.array([squares.sum(axis=0) for squares in _local_squares(domain, residuals)])
    return LocalScale(domain, sums + _CELL_FLOOR * sums.mean(axis=1, keepdims=True) + 1e-100)
