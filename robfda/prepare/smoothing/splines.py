"""Cubic smoothing splines for many curves on one grid, in time linear in their size.

A curve's spline f minimises ``sum(w * (y - f(t))**2) + penalty * integral(f''**2)``. In a basis of
B-splines the normal equations are banded, and those of many curves are solved as one band matrix.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robfda.numerics.arrays import Bools, Floats

DEGREE = 3
# Knots closer than this share of the typical step would make the equations singular.
_LEAST_STEP = 0.1


def mean_step(grid: Floats) -> float:
    """Return the mean distance between the points of a rising grid."""
    return float(grid[-1] - grid[0]) / (len(grid) - 1)


def typical_step(grid: Floats) -> float:
    """Return the mean step, or the median one where long steps have more than doubled the mean."""
    median = float(np.median(np.diff(grid)))
    return median if 2 * median < mean_step(grid) else mean_step(grid)


def _knots(t: Floats) -> Floats:
    """Return a knot at each grid point that is not too near the last, and repeat the ends."""
    inner = [t[0]]
    for point in t[1:-1]:
        if min(point - inner[-1], t[-1] - point) >= _LEAST_STEP:
            inner.append(point)
    return np.pad([*inner, t[-1]], DEGREE, mode="edge")


def _product_bands(rows: Any) -> Any:
    """Return the sparse map from weights w to the bands of ``rows.T @ diag(w) @ rows``.

    Its column ``4 j + d`` gives the entry ``(j + d, j)`` of that matrix.
    """
    from scipy import sparse

    size = rows.shape[1]
    products = [rows.multiply(rows @ sparse.eye_array(size, k=-d)) for d in range(DEGREE + 1)]
    by_band = sparse.hstack(products, format="csc")
    return by_band[:, np.arange(by_band.shape[1]).reshape(DEGREE + 1, size).T.ravel()].tocsr()


def _inverse_bands(factors: Floats) -> Floats:
    """Return the bands of each inverse matrix from those of its Cholesky factor (Takahashi)."""
    n, size, _ = factors.shape
    factor = np.ascontiguousarray(factors.transpose(1, 2, 0))
    below = factor[:, 1:] / factor[:, :1]
    inverse = np.zeros((size + DEGREE, DEGREE + 1, n))
    rows, columns = np.indices((DEGREE, DEGREE))
    first = np.minimum(rows, columns)
    band = np.abs(rows - columns)
    for j in reversed(range(size)):
        block = inverse[j + 1 + first, band]
        inverse[j, 1:] = -np.einsum("abn,bn->an", block, below[j])
        inverse[j, 0] = factor[j, 0] ** -2 - np.einsum("an,an->n", below[j], inverse[j, 1:])
    return inverse[:size].transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class SplineFit:
    """Splines in rows: their B-spline coefficients and their values on the grid."""

    coefficients: Floats
    fitted: Floats
    factors: Floats


class Smoother:
    """Smoothing splines on a rising grid, rescaled so that `step` becomes 1."""

    def __init__(self, grid: Floats, step: float) -> None:
        from scipy.interpolate import BSpline

        self.step = step
        self.t = (grid - grid[0]) / self.step
        self.knots = _knots(self.t)
        self.basis = BSpline.design_matrix(self.t, self.knots, DEGREE)
        self.size = self.basis.shape[1]
        self._basis_products = _product_bands(self.basis)

    @cached_property
    def is_isolated(self) -> Bools:
        """True for a point beside a much denser stretch, from which it cannot be predicted."""
        gaps = np.pad(np.diff(self.t), 1, constant_values=np.inf)
        nearest = np.pad(np.minimum(gaps[:-1], gaps[1:]), 1, constant_values=np.inf)
        of_neighbours = np.maximum(np.minimum(nearest[:-2], nearest[2:]), 1)
        return np.asarray(of_neighbours < _LEAST_STEP * nearest[1:-1])

    def derivative_basis(self, points: Floats, order: int) -> Any:
        """Return the sparse matrix of the basis functions' derivatives at some points."""
        from scipy import sparse
        from scipy.interpolate import BSpline

        knots = self.knots
        differences = sparse.eye_array(self.size)
        for degree in range(DEGREE, DEGREE - order, -1):
            knots = knots[1:-1]
            slopes = degree / (knots[degree:] - knots[:-degree])
            shape = (len(slopes), len(slopes) + 1)
            step = sparse.diags_array([-slopes, slopes], offsets=[0, 1], shape=shape)
            differences = step @ differences
        return BSpline.design_matrix(points, knots, DEGREE - order) @ differences

    @cached_property
    def _roughness(self) -> Floats:
        """The bands of the integrals of ``B_i'' B_j''``, exact by Simpson's rule."""
        breaks = self.knots[DEGREE:-DEGREE]
        widths = np.diff(breaks)
        points = np.concatenate([breaks[:-1], breaks[:-1] + widths / 2, breaks[1:]])
        weights = np.concatenate([widths, 4 * widths, widths]) / 6
        bands: Floats = weights @ _product_bands(self.derivative_basis(points, 2))
        return bands

    def fit(self, values: Floats, weights: Floats, penalty: float | Floats) -> SplineFit:
        """Fit each row, with one penalty or one each. A row needs two points with weight."""
        from scipy.linalg import cho_solve_banded, cholesky_banded

        bands = weights @ self._basis_products + np.reshape(penalty, (-1, 1)) * self._roughness
        stacked = np.ascontiguousarray(bands).reshape(-1, DEGREE + 1).T
        factor = cholesky_banded(stacked, lower=True, overwrite_ab=True, check_finite=False)
        right_sides = ((weights * values) @ self.basis).ravel()
        solution = cho_solve_banded((factor, True), right_sides, check_finite=False)
        coefficients = solution.reshape(len(values), self.size)
        factors = factor.T.reshape(len(values), self.size, DEGREE + 1)
        return SplineFit(coefficients, coefficients @ self.basis.T, factors)

    def leverages(self, fit: SplineFit, weights: Floats) -> Floats:
        """Return the diagonal of each row's hat matrix. Its sum is the degrees of freedom."""
        # Each band off the diagonal stands in the symmetric inverse twice.
        inverse = _inverse_bands(fit.factors) * [1, 2, 2, 2]
        leverages: Floats = weights * (inverse.reshape(len(weights), -1) @ self._basis_products.T)
        return leverages

    def degrees_of_freedom(self, penalties: Floats) -> Floats:
        """Return the trace of the hat matrix for each penalty, when all weights are 1."""
        ones = np.ones((len(penalties), len(self.t)))
        return np.asarray(self.leverages(self.fit(ones, ones, penalties), ones).sum(axis=1))
