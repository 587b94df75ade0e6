"""The distribution of the largest |t|, by two resampling schemes of which the safer one counts.

The wild cluster bootstrap allows for any variances, but needs symmetric errors and enough subjects
behind each contrast. Resampling the residuals allows for skewness and for tiny groups, but needs
errors that are exchangeable once they are standardised.
"""

from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from robfda.estimators.effects.signs import Signs
from robfda.inference.linear.jackknife import Jackknife, Loadings
from robfda.numerics.arrays import CACHE_CELLS, Floats, Ints, ratio, row_blocks, row_squares, spans
from robfda.parallel.runner import Parallel

# Some resamples, a column each. Row i of one is ``factors[i]`` times row ``sources[i]`` of a pool.
Draws: TypeAlias = tuple[Ints, Floats]

# Residuals are skewed from this `relative_skewness` on, and clearly so from the second.
_SKEWED, CLEARLY_SKEWED = 2, 3
# Refitting by moments pays up to so many sums for each resample and cell.
_MAX_SUMS = 60
_EXACT = 1e-12
# So many multiplications take about five minutes.
_MAX_OPERATIONS = 1e13


def check_cost(n_resamples: int, n_values: int, n_columns: int, n_contrasts: int) -> None:
    """Refuse resampling that would take over a few minutes."""
    operations = 4 * n_resamples * n_values * (n_columns + n_contrasts)
    if operations > _MAX_OPERATIONS:
        raise ValueError(
            f"Resampling {n_contrasts} contrasts of {n_columns} coefficients needs "
            f"{operations:.1e} multiplications, and the limit is {_MAX_OPERATIONS:.0e}. Merge "
            "levels, resample the curves to a coarser grid, or lower n_resamples. If the levels "
            "are subjects, pass them as subjects=."
        )


@dataclass(frozen=True, eq=False)
class WildBootstrap:
    """Multiply each subject's left-out residuals by a random sign, a Rademacher weight."""

    pool: Floats
    subjects: Ints

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """Return so many resamples."""
        signs = 2.0 * rng.integers(0, 2, (self.subjects.max() + 1, count), dtype=np.int8) - 1
        return np.arange(len(self.pool))[:, None].repeat(count, axis=1), signs[self.subjects]


@dataclass(frozen=True, eq=False)
class ResidualResampling:
    """Exchange standardised residuals within `strata`, and give each the spread of its new row.

    A permutation leaves their mean as it is, and so hides how skewness acts on a mean. So a skewed
    stratum is drawn with replacement, which would be conservative for a symmetric one.
    """

    pool: Floats
    spreads: Floats
    strata: list[Ints]
    are_skewed: list[bool]

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """Return so many resamples."""
        sources = [
            rng.choice(rows, (count, len(rows)))
            if is_skewed
            else rng.permuted(np.tile(rows, (count, 1)), axis=1)
            for rows, is_skewed in zip(self.strata, self.are_skewed, strict=True)
        ]
        return np.hstack(sources).T, self.spreads[:, None].repeat(count, axis=1)


def relative_skewness(rows: Floats) -> float:
    """Return the mean squared skewness of the cells, over what it is for normal data."""
    n, centred = len(rows), rows - rows.mean(axis=0)
    squares = np.square(centred)
    variances = squares.mean(axis=0)
    skewness = ratio((squares * centred).mean(axis=0), variances**1.5)
    under_normality = 6 * (n - 2) / ((n + 1) * (n + 3))
    return float(ratio(np.square(skewness).sum(), under_normality * np.count_nonzero(variances)))


def residual_resampling(fit: Jackknife, spreads: Floats) -> ResidualResampling:
    """Studentise the residuals, divide them by their `spreads`, and centre each stratum."""
    pool = ratio(fit.residuals, (spreads * np.sqrt(np.abs(1 - row_squares(fit.basis))))[:, None])
    strata = np.split(np.arange(len(pool)), np.flatnonzero(np.diff(fit.rows.strata)) + 1)
    for rows in strata:
        pool[rows] -= pool[rows].mean(axis=0)
    are_skewed = [relative_skewness(pool[rows]) > _SKEWED for rows in strata]
    return ResidualResampling(pool, spreads, strata, are_skewed)


def _refit(u: Floats, loadings: Loadings, pool: Floats, draws: Draws) -> tuple[Floats, Floats]:
    """Return the estimates and their variances, each as (contrasts, resamples, cells)."""
    sources, factors = draws
    y = pool[sources]
    y *= factors[..., None]
    shape, y = (-1, *y.shape[1:]), y.reshape(len(u), -1)
    b = u.T @ y
    y -= u @ b
    return (loadings.directions @ b).reshape(shape), loadings.variances(y).reshape(shape)


def _refit_by_moments(
    u: Floats, loadings: Loadings, pool: Floats, draws: Draws
) -> tuple[Floats, Floats]:
    """Do as `_refit` if each subject has one row, without forming the resamples y.

    With b = U'y, a weighted sum of squared residuals is v'y^2 - 2 b'U'Vy + b'U'VUb. So the weights
    v can be moved to the rows of the pool, in place of the rows to the weights.

    Fast path: this gives 3 times for two groups of 300 curves.
    """
    from scipy.sparse import csc_array

    sources, factors = draws
    n, count = sources.shape
    places = (count * sources + np.arange(count)).ravel()

    def sums(weights: Floats, power: int) -> Floats:
        entries = factors.ravel() ** power, places, count * np.arange(n + 1)
        moved = csc_array(entries, shape=(n * count, n)) @ weights.reshape(n, -1)
        return (moved.reshape(n, -1).T @ pool**power).reshape(count, *weights.shape[1:], -1)

    v = np.column_stack([loadings.inflated_squares.T, np.ones(n)])
    vu = v[:, :, None] * u[:, None]
    uvy = sums(vu, 1)
    b = uvy[:, -1]
    uvu = np.tensordot(vu, u, (0, 0))
    squares = sums(v, 2) + np.einsum("rjm,rkjm->rkm", b, uvu @ b[:, None] - 2 * uvy)
    variances = np.maximum(squares[:, :-1], loadings.pooling[:, :1] * squares[:, -1:])
    return (loadings.directions @ b).swapaxes(0, 1), variances.swapaxes(0, 1)


def largest_t(
    fit: Jackknife, families: list[Floats], spreads: Floats, signs: Signs, parallel: Parallel
) -> Floats:
    """Return a sorted row of resampled statistics for each family of contrasts.

    Each is the largest |t| over the family and all cells. Of the two schemes, each order statistic
    is the larger one, which gives the larger p-value and the larger critical value.
    """
    schemes: list[WildBootstrap | ResidualResampling] = [
        WildBootstrap(np.ascontiguousarray(fit.left_out), fit.rows.subjects),
        residual_resampling(fit, spreads),
    ]
    loadings = fit.loadings(np.vstack(families))
    n_contrasts, n_columns = loadings.directions.shape
    n_rows, n_cells = fit.residuals.shape
    n_sums = (n_contrasts + 1) * (n_columns + 1)
    if n_rows == fit.n_subjects and n_sums <= _MAX_SUMS:
        refit, per_cell, per_resample = _refit_by_moments, n_sums, n_sums * max(n_rows, n_cells)
    else:
        per_cell = max(n_rows, n_contrasts * (1 if n_rows == fit.n_subjects else fit.n_subjects))
        refit, per_resample = _refit, per_cell * n_cells
    # A cell that is constant in a resample, but for rounding, has no t.
    rounding = np.square(fit.min_errors) + _EXACT * np.square(fit.residuals).mean(axis=0)
    rounding = row_squares(loadings.directions)[:, None, None] * rounding

    def job(task: tuple[int, slice]) -> Floats:
        number, block = task
        scheme, count = schemes[number], block.stop - block.start
        rng = np.random.default_rng([signs.seed, number, block.start])
        sources, factors = scheme.draw(count, rng)
        largest = np.zeros((n_contrasts, count))
        blocks = row_blocks(count, per_resample, CACHE_CELLS), row_blocks(n_cells, per_cell)
        for some, cells in product(*blocks):
            draws = sources[:, some], factors[:, some]
            estimates, variances = refit(fit.basis, loadings, scheme.pool[:, cells], draws)
            variances[variances <= rounding[..., cells]] = np.inf
            largest[:, some] = np.maximum(largest[:, some], (estimates**2 / variances).max(axis=2))
        return np.sqrt(np.maximum.reduceat(largest, np.cumsum([0, *map(len, families[:-1])])))

    tasks = list(product(range(len(schemes)), spans(signs.count, signs.per_block)))
    wild, exchanged = np.hsplit(np.hstack(parallel.threads(job, tasks, "Resampling")), 2)
    return np.maximum(np.sort(wild), np.sort(exchanged))
