"""Sums over all pairs of points: of a Gaussian kernel, and of unit vectors."""

import numpy as np

from robfda.numerics.arrays import Floats, row_blocks, row_norms, row_squares
from robfda.numerics.distances import DistancesTo
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points
from robfda.numerics.tiles import Strip, rectangle_strips, triangle_strips
from robfda.parallel.runner import Parallel

# In bandwidths from the origin. Within it, the product form errs by under 1e-12 in an exponent.
_ACCURATE_NORM = 50.0
# An exponent that gives a kernel of 0 from any point within that norm.
_VANISHING_EXPONENT = -1e8
# Unit vectors between points closer than this share of their norm would cancel in a product.
_LEAST_SAFE_DISTANCE = 1e-4
_FASTER_WAY = "For an approximate depth, pass a random part of the sample as reference=."


class _GaussianKernel:
    """Tiles of ``exp(-d^2 / 2 h^2)``: one product and one exponential where that is accurate.

    In units of h, the row (q, -|q|^2 / 2, 1) times the column (r, 1, -|r|^2 / 2) is the exponent.
    """

    def __init__(self, queries: Points, reference: Points, h: float) -> None:
        require_floats((3 * len(queries) + 3 * len(reference)) * reference.dimension, "h-depth")
        self.queries = queries
        self.h = h
        self.distances = DistancesTo(reference)
        with np.errstate(all="ignore"):
            scaled = queries.coordinates(reference.centre) / h
            self.is_accurate = row_norms(scaled) < _ACCURATE_NORM
            self.rows = np.column_stack([scaled, -row_squares(scaled) / 2, np.ones(len(scaled))])
            if queries is not reference:
                scaled = reference.coordinates(reference.centre) / h
            self.columns = np.column_stack([scaled, np.ones(len(scaled)), -row_squares(scaled) / 2])
        is_far = ~(self.columns[:, -1] > _VANISHING_EXPONENT)
        self.columns[is_far] = 0
        self.columns[is_far, -1] = _VANISHING_EXPONENT

    def __call__(self, rows: slice, columns: slice) -> Floats:
        with np.errstate(all="ignore"):
            exponents: Floats = self.rows[rows] @ self.columns[columns].T
            inaccurate = np.flatnonzero(~self.is_accurate[rows])
            if len(inaccurate):
                distances = self.distances(self.queries[rows][inaccurate], columns)
                exponents[inaccurate] = -np.square(distances / self.h) / 2
            return np.exp(exponents, out=exponents)


def gaussian_sums(queries: Points, reference: Points, h: float, parallel: Parallel) -> Floats:
    """Return, for each query, the sum of ``exp(-d^2 / 2 h^2)`` over the reference."""
    kernel = _GaussianKernel(queries, reference, h)
    is_symmetric = queries is reference
    if is_symmetric:
        strips = triangle_strips(len(reference))
    else:
        strips = rectangle_strips(len(queries), len(reference))

    def job(strip: Strip) -> list[tuple[slice, Floats]]:
        parts = []
        for columns in strip.tiles():
            tile = kernel(strip.rows, columns)
            parts.append((strip.rows, tile.sum(axis=1)))
            if is_symmetric and columns != strip.rows:
                parts.append((columns, tile.sum(axis=0)))
        return parts

    sums = np.zeros(len(queries))

    def collect(parts: list[tuple[slice, Floats]]) -> None:
        for rows, part in parts:
            sums[rows] += part

    parallel.threads(job, strips, "h-depth", collect=collect, faster_way=_FASTER_WAY)
    return sums


def direction_sums(queries: Points, reference: Points, parallel: Parallel) -> Floats:
    """Return the norm of the sum of the unit vectors from each query to the reference."""
    to_reference = DistancesTo(reference)

    def job(rows: slice) -> Floats:
        block = queries[rows]
        with np.errstate(under="ignore"):
            distances = to_reference(block) / to_reference.unit
            scaled = block.coordinates(to_reference.origin) / to_reference.unit
            is_close = distances <= _LEAST_SAFE_DISTANCE * row_norms(scaled)[:, None] + 1e-150
            inverses = np.divide(1, distances, out=np.zeros_like(distances), where=~is_close)
            sums = inverses @ to_reference.scaled - inverses.sum(axis=1)[:, None] * scaled

            # Close pairs are added by direct subtraction. Equal points add nothing.
            i, j = np.nonzero(is_close & (distances > 0))
            for part in row_blocks(len(i), reference.dimension):
                differences = reference.coordinates(block.values(i[part]), j[part])
                np.add.at(sums, i[part], differences / row_norms(differences)[:, None])
        return row_norms(sums)

    tasks = row_blocks(len(queries), max(len(reference), reference.dimension))
    return np.concatenate(parallel.threads(job, tasks, "Spatial depth", faster_way=_FASTER_WAY))
