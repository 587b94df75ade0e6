"""The minimum covariance determinant of points in a few dimensions, with its F cutoff."""

import numpy as np
from scipy.special import chdtr, chdtri, fdtri, ncfdtr

from robfda.numerics.arrays import Floats, spread_positions

_STARTS = 200
_POINTS_FOR_STARTS = 600
_FINALISTS = 8
_LEAST_VARIANCE = 1e-12  # The points are unitless, so this only catches an exact fit.


def _moments(subsets: Floats) -> tuple[Floats, Floats]:
    centres = subsets.mean(axis=1)
    offsets = subsets - centres[:, None]
    scatters = offsets.transpose(0, 2, 1) @ offsets / subsets.shape[1]
    floor = _LEAST_VARIANCE * (1 + np.trace(scatters, axis1=1, axis2=2))
    return centres, scatters + floor[:, None, None] * np.eye(subsets.shape[2])


def squared_distances(points: Floats, centres: Floats, scatters: Floats) -> Floats:
    """Return the squared Mahalanobis distances under one or several centres and scatters."""
    offsets = points - centres[..., None, :]
    squares: Floats = (offsets @ np.linalg.inv(scatters) * offsets).sum(axis=-1)
    return squares


def _concentrate(points: Floats, fits: tuple[Floats, Floats], steps: int) -> tuple[Floats, Floats]:
    """Refit on the closest half, which never raises the determinant. The best fit comes first."""
    h = (sum(points.shape) + 1) // 2
    for _ in range(steps):
        closest = np.argpartition(squared_distances(points, *fits), h - 1, axis=1)[:, :h]
        before, fits = fits, _moments(points[np.sort(closest, axis=1)])
        if np.array_equal(before[0], fits[0]):
            break
    order = np.argsort(np.linalg.slogdet(fits[1])[1], kind="stable")
    return fits[0][order], fits[1][order]


def minimum_determinant(points: Floats) -> tuple[Floats, Floats]:
    """Return the raw mean and covariance of the tightest half, by FastMCD from fixed starts."""
    points = points[np.lexsort(points.T)]  # So that row order does not matter.
    some = points[spread_positions(len(points), _POINTS_FOR_STARTS)]
    keys = np.random.default_rng(0).random((_STARTS, len(some)))
    starts = _moments(some[keys.argsort(axis=1)[:, : points.shape[1] + 1]])
    centres, scatters = _concentrate(some, starts, 4)
    centres, scatters = _concentrate(points, (centres[:_FINALISTS], scatters[:_FINALISTS]), 100)
    return centres[0], scatters[0]


def _consistency(d: int, kept: float) -> float:
    """Return the factor that makes up for keeping the central share `kept` of a normal law."""
    return float(kept / chdtr(d + 2, chdtri(d, 1 - kept)))


def reweighted_fit(points: Floats) -> tuple[Floats, Floats]:
    """Return the mean and consistent covariance of the points within the raw fit's 97.5% point."""
    n, d = points.shape
    squares = squared_distances(points, *minimum_determinant(points))
    inside = squares <= chdtri(d, 0.025) * _consistency(d, (n + d + 1) // 2 / n)
    centres, scatters = _moments(points[inside][None])
    return centres[0], scatters[0] * _consistency(d, 0.975)


def customary_factor(n: int, d: int) -> float:
    """Return the factor by which fdaoutlier and scikit-fda widen the cutoff. They simulate it."""
    kept = (n + d + 1) // 2 / n
    return float(kept / (1 - ncfdtr(d, d + 2, kept, (d + 2) / d)))


def distance_cutoff(n: int, d: int, probability: float) -> float:
    """Return Hardin and Rocke's quantile of squared distances under consistent raw estimates."""
    kept = (n + d + 1) // 2 / n
    q = chdtri(d, 1 - kept)
    second, fourth = chdtr(d + 2, q), chdtr(d + 4, q)
    inflation = _consistency(d, kept)
    # Croux and Haesbroeck's asymptotic variance of a diagonal entry gives the degrees of freedom.
    b1 = fourth / second
    b2 = 0.5 - (fourth + q / d * (kept - second)) / (2 * second)
    top = kept * b1**2 * ((1 - kept) * (inflation * q / d - 1) ** 2 - 1)
    top += fourth * inflation**2 * (3 * (b1 - d * b2) ** 2 + (d + 2) * b2 * (2 * b1 - d * b2))
    degrees = 2 * n * (b1 * (b1 - d * b2) * kept) ** 2 / top
    degrees = max(degrees * np.exp(0.725 - 0.00663 * d - 0.078 * np.log(n)), d)
    return float(fdtri(d, degrees - d + 1, probability) * d * degrees / (degrees - d + 1))
