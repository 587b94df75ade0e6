"""Weighted least squares at each cell, with standard errors and a bootstrap by whole subjects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.estimators.effects.signs import Signs
from robfda.numerics.arrays import (
    BLOCK_CELLS,
    Floats,
    Ints,
    power_of_two,
    ratio,
    row_blocks,
    row_norms,
)
from robfda.numerics.leave_out import left_out_of_least_squares, orthonormalising_map
from robfda.numerics.memory import require_floats
from robfda.numerics.scales import nan_medians, without_rounding

# Residuals under this share of a cell's values are the rounding errors of an exact fit.
_EXACT = 1e-10


@dataclass(frozen=True, eq=False)
class Jackknife:
    """A fit in a `basis` that is orthonormal under the weights, with values in some `unit`.

    The basis is the design times `to_basis`. `left_out` holds the residuals from the fit without
    each one's subject, and `inflated` the basis after the same correction. `by_subject` is the
    sparse matrix that adds up each subject's rows, with their weights.
    """

    coefficients: Floats
    unit: float
    to_basis: Floats
    basis: Floats
    inflated: Floats
    left_out: Floats
    least_errors: Floats
    by_subject: Any

    @property
    def n_subjects(self) -> int:
        """The number of subjects that have weight."""
        return int(self.by_subject.shape[0])

    def _sums(self, factors: Floats, values: Floats) -> Floats:
        sums: Floats = self.by_subject @ (factors[:, None] * values)
        return sums

    def _errors(self, squares: Floats, direction: Floats, cells: slice) -> Floats:
        """Return standard errors from the sum of the squared changes of the jackknife."""
        least = self.least_errors[cells] * np.linalg.norm(direction)
        return np.sqrt(np.maximum(squares * (1 - 1 / self.n_subjects), np.square(least)))

    def standard_errors(self, contrast: Floats) -> Floats:
        """Return those of a contrast, from how it changes as each subject is left out."""
        direction = contrast @ self.to_basis
        changes = self._sums(self.basis @ direction, self.left_out)
        return self.unit * self._errors(np.square(changes).sum(axis=0), direction, slice(None))

    def largest_t(self, contrasts: Floats, signs: Signs) -> Floats:
        """Return for each resample the largest |t| over some contrasts and all cells.

        A resample flips the sign of each subject's left-out residuals, and is fitted anew. Its
        jackknife changes are linear in the signs, so their squares need no loop over the resamples.
        """
        size = self.basis.shape[1]
        largest = np.zeros(signs.count)
        width = size * max(self.n_subjects, signs.per_block)
        for cells in row_blocks(self.left_out.shape[1], width, 8 * BLOCK_CELLS):
            residuals = self.left_out[:, cells]
            effects = np.array([self._sums(column, residuals) for column in self.basis.T])
            for direction in contrasts @ self.to_basis:
                # A subject's change is its sign times `own`, less `of_fit` times the new fit.
                own = self._sums(self.inflated @ direction, residuals)
                of_fit = self._sums(self.inflated @ direction, self.basis)
                own_squares, crossed = np.square(own).sum(axis=0), of_fit.T[..., None] * own
                for rows, flips in signs.blocks():
                    fits = flips @ effects
                    shrunk = np.tensordot(of_fit.T @ of_fit, fits, 1) - 2 * flips @ crossed
                    squares = own_squares + (fits * shrunk).sum(axis=0)
                    t = ratio(
                        np.tensordot(direction, fits, 1), self._errors(squares, direction, cells)
                    )
                    largest[rows] = np.maximum(largest[rows], np.abs(t).max(axis=1))
        return largest


def fit_jackknife(
    design: Floats, values: Floats, weights: Floats, subjects: Ints | None
) -> Jackknife:
    """Fit the observations that have weight. Without `subjects`, each is a subject of its own."""
    from scipy.sparse import csr_array

    require_floats(6 * values.size, "The linear model")
    kept = np.flatnonzero(weights)
    design, values, weights = design[kept], without_rounding(values[kept]), weights[kept]
    subjects = None if subjects is None else np.unique(subjects[kept], return_inverse=True)[1]
    centre = nan_medians(values.T)
    unit = power_of_two(np.abs(values - centre).max())
    values = (values - centre) / unit

    to_basis = orthonormalising_map(design, weights)
    basis = design @ to_basis
    effects = (basis.T * weights) @ values
    coefficients = unit * (to_basis @ effects)
    coefficients[0] += centre
    both = left_out_of_least_squares(
        np.hstack([basis, values - basis @ effects]), basis, weights, subjects
    )
    inflated, left_out = np.hsplit(both, [basis.shape[1]])
    rows = np.arange(len(kept))
    return Jackknife(
        coefficients=coefficients,
        unit=unit,
        to_basis=to_basis,
        basis=basis,
        inflated=inflated,
        left_out=left_out,
        least_errors=_EXACT * row_norms(values.T),
        by_subject=csr_array((weights, (rows if subjects is None else subjects, rows))),
    )
