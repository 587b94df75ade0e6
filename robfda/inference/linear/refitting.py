"""Fit many resamples at once, and return the estimates of some contrasts with their variances."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from robfda.inference.linear.jackknife import Loadings
from robfda.numerics.arrays import Floats, Ints

# Some resamples, a column each. Row i of one is ``factors[i]`` times row ``sources[i]`` of a pool.
Draws: TypeAlias = tuple[Ints, Floats]
# From the basis, the loadings, a pool and draws, to two arrays of (contrasts, resamples, cells).
Refit: TypeAlias = Callable[[Floats, Loadings, Floats, Draws], tuple[Floats, Floats]]

# Refitting by moments pays up to so many sums for each resample and cell.
_MAX_SUMS = 20


def _directly(u: Floats, loadings: Loadings, pool: Floats, draws: Draws) -> tuple[Floats, Floats]:
    sources, factors = draws
    y = pool[sources]
    y *= factors[..., None]
    shape, y = (-1, *y.shape[1:]), y.reshape(len(u), -1)
    b = u.T @ y
    y -= u @ b
    return (loadings.directions @ b).reshape(shape), loadings.variances(y).reshape(shape)


def _by_moments(u: Floats, loadings: Loadings, pool: Floats, draws: Draws) -> tuple[Floats, Floats]:
    """Refit without forming the resamples y, if each subject has one row.

    With b = U'y, a weighted sum of squared residuals is v'y^2 - 2 b'U'Vy + b'U'VUb. So the few
    weights can move to the rows of the pool, in place of the many cells to the weights.

    Fast path: this gives 1.5 to 2 times for two groups of 300 curves.
    """
    from scipy.sparse import csc_array

    sources, factors = draws
    n, count = sources.shape
    places = (count * sources + np.arange(count)).ravel()

    def sums(weights: Floats, power: int) -> Floats:
        entries = factors.ravel() ** power, places, count * np.arange(n + 1)
        moved = csc_array(entries, shape=(n * count, n)) @ weights.reshape(n, -1)
        return (moved.reshape(n, -1).T @ pool**power).reshape(count, *weights.shape[1:], -1)

    v = np.column_stack([np.square(loadings.inflated).T, np.ones(n, u.dtype)])
    vu = v[:, :, None] * u[:, None]
    uvu, uvy = np.tensordot(vu, u, (0, 0)), sums(vu, 1)
    b = uvy[:, -1]
    squares = sums(v, 2) + np.einsum("rjm,rkjm->rkm", b, uvu @ b[:, None] - 2 * uvy)
    variances = np.maximum(squares[:, :-1], loadings.pooling[:, :1] * squares[:, -1:])
    return (loadings.directions @ b).swapaxes(0, 1), variances.swapaxes(0, 1)


def choose_refit(loadings: Loadings, n_cells: int) -> tuple[Refit, int]:
    """Return the faster way, and the number of values that it holds for each resample."""
    n_contrasts, n_rows = loadings.inflated.shape
    n_sums = (n_contrasts + 1) * (loadings.directions.shape[1] + 1)
    if n_sums <= _MAX_SUMS and np.bincount(loadings.subjects).max() == 1:
        return _by_moments, n_sums * max(n_rows, n_cells) // 4
    return _directly, n_rows * n_cells
