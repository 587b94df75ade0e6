"""Three squared distances from the regular observations: magnitude, shape and local."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.numerics.points import Points

VIEWS = ("magnitude", "shape", "local")
RIDGE = 1e-3  # As a share of the total variance. Weaker directions all count as this weak.
_CELL_FLOOR = 0.1  # Added to each cell's residual variance, as a share of their mean.
_FAR = 1e60


@dataclass(frozen=True, eq=False)
class Bulk:
    """The mean and covariance of `size` regular observations, in units of their total spread."""

    mean: Floats
    unit: float
    directions: Floats
    shares: Floats
    size: int

    @property
    def shrinkage(self) -> Floats:
        """How much of each principal component the ridge leaves explained."""
        return self.shares / (self.shares + RIDGE)

    def residuals(self, points: Points, is_member: Bools) -> tuple[Floats, Floats]:
        """Return the offsets from the mean, and what the covariance leaves unexplained of them.

        A member is measured against the bulk without it (Sherman and Morrison), so that it is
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


def fit_bulk(points: Points, is_member: Bools) -> Bulk:
    """Estimate the bulk from its members. Its `unit` is 0 if they are all equal."""
    weights = is_member.astype(float)
    mean = weighted_mean(points, weights)
    axes = principal_axes(points, weights, mean)
    shares = np.square(axes.spreads / (axes.total_spread or 1))
    return Bulk(mean, axes.total_spread, axes.directions, shares, int(is_member.sum()))


def cell_sums(squares: Floats) -> Floats:
    """Return each cell's sum of the members' squares, kept clear of 0."""
    sums: Floats = squares.sum(axis=0)
    return sums + _CELL_FLOOR * sums.mean()


def squared_distances(
    offsets: Floats, residuals: Floats, sums: Floats | None, is_member: Bools, size: int
) -> Floats:
    """Return a row per view. Without `sums`, as off a grid, there is no local one."""
    views = [np.einsum("ij,ij->i", offsets, offsets), np.einsum("ij,ij->i", offsets, residuals)]
    if sums is not None:
        largest = (np.square(residuals) / sums).max(axis=1)
        # A member is in the sums itself, and through its pull on the others' residuals.
        own = is_member * largest * (1 + 1 / size)
        views.append(largest / np.maximum(1 - own, 1e-3))
    return np.array(views)
