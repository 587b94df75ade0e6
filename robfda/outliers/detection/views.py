"""Squared distances from the regular observations: magnitude, shape and local."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, freeze_fields
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.numerics.points import Points
from robfda.samples.domain import GridDomain

VIEWS = ("magnitude", "shape", "cell", "neighbourhood")
RIDGE = 1e-3  # As a share of the total variance. Weaker directions all count as this weak.
_CELL_FLOOR = 0.1  # Added to each cell's residual variance, as a share of their mean.
_FAR = 1e60


@dataclass(frozen=True, eq=False)
class InlierFit:
    """The mean and covariance of `size` regular observations, in units of their total spread."""

    mean: Floats
    unit: float
    directions: Floats
    shares: Floats
    size: int

    def __post_init__(self) -> None:
        # A detection shares its model with its predictions.
        freeze_fields(self)

    @property
    def shrinkage(self) -> Floats:
        """How much of each principal component the ridge leaves explained."""
        return self.shares / (self.shares + RIDGE)

    def residuals(self, points: Points, is_member: Bools) -> tuple[Floats, Floats]:
        """Return the offsets from the mean, and what the covariance leaves unexplained of them.

        A member is measured against the inliers without it (Sherman and Morrison), so that it is
        comparable with every other observation.
        """
        with np.errstate(over="ignore"):
            offsets = np.clip(points.coordinates(self.mean) / self.unit, -_FAR, _FAR)
        residuals = offsets - (offsets @ self.directions.T * self.shrinkage) @ self.directions
        leverage = np.einsum("ij,ij->i", offsets, residuals) / RIDGE / (self.size - 1)
        stretch = np.where(is_member, self.size / (self.size - 1), 1)
        offsets *= stretch[:, None]
        residuals *= (stretch / np.maximum(1 - leverage * is_member, 1e-9))[:, None]
        return offsets, residuals


def fit_inliers(points: Points, is_member: Bools) -> InlierFit:
    """Estimate the inliers from its members. Its `unit` is 0 if they are all equal."""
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

    def largest_share(self, residuals: Floats) -> Floats:
        """Return each observation's largest square as a share of the sum there, in two rows."""
        pairs = zip(_local_squares(self.domain, residuals), self.sums, strict=True)
        return np.array([(squares / sums).max(axis=1) for squares, sums in pairs])


def fit_local_scale(domain: GridDomain, residuals: Floats) -> LocalScale:
    """Sum the members' squares, and keep the sums clear of 0."""
    sums = np.array([squares.sum(axis=0) for squares in _local_squares(domain, residuals)])
    return LocalScale(domain, sums + _CELL_FLOOR * sums.mean(axis=1, keepdims=True) + 1e-100)


def squared_distances(
    offsets: Floats, residuals: Floats, local: LocalScale | None, is_member: Bools, size: int
) -> Floats:
    """Return a row per view. Off a grid the two local ones are missing."""
    views = [np.einsum("ij,ij->i", offsets, offsets), np.einsum("ij,ij->i", offsets, residuals)]
    if local is not None:
        largest = local.largest_share(residuals)
        # A member is in the sums itself, and through its pull on the others' residuals.
        own = is_member * largest * (1 + 1 / size)
        views.extend(largest / np.maximum(1 - own, 1e-3))
    return np.array(views)
