"""Weighted means, covariances and principal axes, computed in blocks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats, Ints, power_of_two, row_blocks, row_norms
from robfda.numerics.points import Points, plain_points


def _weighted_rows(points: Points, weights: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Yield blocks of the rows that have weight, with their shares of the total."""
    kept = np.flatnonzero(weights)
    shares = weights[kept] / weights.sum()
    for block in row_blocks(len(kept), points.stored.shape[1]):
        yield kept[block], shares[block]


def weighted_mean(points: Points, weights: Floats) -> Floats:
    """Return the weighted mean, as measured values."""
    # Averaging differences returns equal observations exactly, whatever their offset.
    anchor = points.values(int(weights.argmax()))
    shift = sum(
        shares @ (points.values(rows) - anchor) for rows, shares in _weighted_rows(points, weights)
    )
    return anchor + shift


def weighted_deviations(points: Points, weights: Floats, mean: Floats) -> Iterator[Floats]:
    """Yield blocks of a matrix D of measured values such that ``D.T @ D`` is the covariance."""
    for rows, shares in _weighted_rows(points, weights):
        deviations = points.values(rows) - mean
        deviations *= np.sqrt(shares)[:, None]
        yield deviations


@dataclass(frozen=True, eq=False)
class PrincipalAxes:
    """Orthonormal `directions` in rows, the standard deviation along each, and the total's root.

    Roots are kept because variances overflow for data that float64 holds with ease.
    """

    directions: Floats
    spreads: Floats
    total_spread: float


def principal_axes(
    points: Points, weights: Floats, mean: Floats, count: int | None = None
) -> PrincipalAxes:
    """Return the leading `count` axes of the weighted covariance, or all that have variance.

    It decomposes the p x p covariance or the matrix of inner products, whichever is smaller.
    """
    unit, products, rows = _scaled_products(points, weights, mean)
    with np.errstate(under="ignore"):
        variances, vectors = np.linalg.eigh(products)
    variances, vectors = variances[::-1].copy(), vectors[:, ::-1]
    variances[variances <= variances[0] * len(variances) * np.finfo(float).eps] = 0
    rank = int(np.count_nonzero(variances))
    count = max(rank, 1) if count is None else count
    known = min(count, rank)
    spreads = np.zeros(count)
    spreads[:known] = np.sqrt(variances[:known])
    if rows is None:
        directions = vectors[:, :count].T.copy()
    else:
        directions = np.zeros((count, points.dimension))
        directions[:known] = (vectors[:, :known] / spreads[:known]).T @ rows
        if spreads[-1] <= 1e-3 * spreads[0]:
            # Restores the orthogonality that small eigenvalues lose, and fills in null axes.
            directions = np.linalg.qr(directions.T)[0].T
    return PrincipalAxes(directions, spreads * unit, float(np.sqrt(np.trace(products))) * unit)


def plain_axes(rows: Floats, count: int | None = None) -> PrincipalAxes:
    """Return the principal axes of coordinates about their origin."""
    return principal_axes(plain_points(rows), np.ones(len(rows)), np.zeros(rows.shape[1]), count)


def effective_dimension(points: Points, weights: Floats, mean: Floats) -> float:
    """Return the squared sum of the covariance's eigenvalues over the sum of their squares."""
    products = _scaled_products(points, weights, mean)[1]
    return float(np.trace(products) ** 2 / np.vdot(products, products)) if products.any() else 1.0


def _scaled_products(
    points: Points, weights: Floats, mean: Floats
) -> tuple[float, Floats, Floats | None]:
    """Return a unit and, in it, the covariance; or the inner products with their rows."""
    blocks = map(points.isometry.apply, weighted_deviations(points, weights, mean))
    with np.errstate(under="ignore"):
        if points.dimension <= np.count_nonzero(weights):
            return *_scaled_covariance(blocks, points.dimension), None
        rows = np.concatenate(list(blocks))
        unit = power_of_two(max(rows.max(), -rows.min()))
        rows /= unit
        return unit, rows @ rows.T, rows


def _scaled_covariance(blocks: Iterator[Floats], p: int) -> tuple[float, Floats]:
    unit, covariance = 0.0, np.zeros((p, p))
    for rows in blocks:
        size = max(rows.max(), -rows.min())
        if size > unit:
            covariance *= (unit / size) ** 2
            unit = size
        if unit > 0:
            rows /= unit
            covariance += rows.T @ rows
    return unit, covariance


def project(points: Points, origin: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """Return the scores on orthonormal `directions`, and each point's distance from their span."""
    scores, residuals = np.empty((len(points), len(directions))), np.zeros(len(points))
    for block in points.blocks():
        coordinates = points.coordinates(origin, block)
        with np.errstate(under="ignore"):
            scores[block] = coordinates @ directions.T
            if len(directions) < points.dimension:
                coordinates -= scores[block] @ directions
                residuals[block] = row_norms(coordinates)
    return scores, residuals
