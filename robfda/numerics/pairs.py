"""Sums and quantiles over all pairs of points, tile by tile."""

from typing import Any

import numpy as np

from robfda.numerics.arrays import Floats, row_blocks, row_norms, spans
from robfda.numerics.distances import DistancesTo, paired_distances
from robfda.numerics.points import Points
from robfda.numerics.workers import Crew

_TILE = 384
_MOST_PAIRS_HELD = 2_000_000
# In bandwidths from the origin. Within it, the product form errs by under 1e-12 in an exponent.
_TAME_NORM = 50.0


def _strips(n: int) -> list[tuple[slice, slice]]:
    """Cover the upper triangle with strips of tiles, each a moment's work."""
    return [
        (rows, slice(start, min(start + 32 * _TILE, n)))
        for rows in spans(n, _TILE)
        for start in range(rows.start, n, 32 * _TILE)
    ]


def _tiles(strip: slice) -> list[slice]:
    return [slice(s, min(s + _TILE, strip.stop)) for s in range(strip.start, strip.stop, _TILE)]


class _Gaussian:
    """Tiles of ``exp(-d^2 / 2 h^2)``: one product and one exponential where that is accurate."""

    def __init__(self, queries: Points, reference: Points, h: float) -> None:
        self.queries, self.h, self.distances = queries, h, DistancesTo(reference)
        with np.errstate(all="ignore"):
            scaled = queries.coordinates(reference.centre) / h
            self.tame = row_norms(scaled) < _TAME_NORM
            halves, ones = -np.einsum("ij,ij->i", scaled, scaled) / 2, np.ones(len(scaled))
            self.left = np.column_stack([scaled, halves, ones])
            if queries is not reference:
                scaled = reference.coordinates(reference.centre) / h
                halves, ones = -np.einsum("ij,ij->i", scaled, scaled) / 2, np.ones(len(scaled))
            self.right = np.column_stack([scaled, ones, halves])
        # Out of every tame point's reach.
        self.right[~(halves > -1e8)] = np.append(np.zeros(scaled.shape[1] + 1), -1e8)

    def __call__(self, rows: slice, columns: slice) -> Floats:
        with np.errstate(all="ignore"):
            exponents: Floats = self.left[rows] @ self.right[columns].T
            wild = np.flatnonzero(~self.tame[rows])
            if len(wild):
                distances = self.distances(self.queries[rows][wild], columns)
                exponents[wild] = -np.square(distances / self.h) / 2
            return np.exp(exponents, out=exponents)


def gaussian_sums(queries: Points, reference: Points, h: float, crew: Crew) -> Floats:
    """Return, for each query, the sum of ``exp(-d^2 / 2 h^2)`` over the reference."""
    kernel, n, mirrored = _Gaussian(queries, reference, h), len(reference), queries is reference
    strips = _strips(n)
    if not mirrored:
        strips = [(rows, s) for rows in spans(len(queries), _TILE) for s in spans(n, 32 * _TILE)]

    def job(task: tuple[slice, slice]) -> list[tuple[slice, Floats]]:
        rows, parts = task[0], []
        for columns in _tiles(task[1]):
            tile = kernel(rows, columns)
            parts.append((rows, tile.sum(axis=1)))
            if mirrored and columns != rows:
                parts.append((columns, tile.sum(axis=0)))
        return parts

    sums = np.zeros(len(queries))

    def collect(parts: list[tuple[slice, Floats]]) -> None:
        for rows, part in parts:
            sums[rows] += part

    crew.threads(job, strips, "h-depth", collect=collect)
    return sums


def _pilot_bracket(points: Points, share: float, positive: bool, width: float) -> Any:
    """Bracket a quantile by the distances of random pairs. A miss only costs another pass."""
    n = len(points)
    if n * n <= 2 * _MOST_PAIRS_HELD or width > 1000:
        return 0.0, np.inf
    rng = np.random.default_rng(0)
    i = rng.integers(n, size=max(10 * n, n * n // 2000))
    pilot = paired_distances(points, i, points, (i + rng.integers(1, n, size=len(i))) % n)
    pilot = np.sort(pilot[pilot > 0] if positive else pilot)
    reach = width * np.sqrt(len(pilot) * share * (1 - share)) + 2
    low, high = int(share * len(pilot) - reach), int(share * len(pilot) + reach)
    return (
        pilot[low] * (1 - 1e-9) if low > 0 else 0.0,
        pilot[high] * (1 + 1e-9) if high < len(pilot) else np.inf,
    )


def distance_quantile(points: Points, share: float, crew: Crew, *, positive: bool) -> float:
    """Return the exact quantile of all pairwise distances, or of the `positive` ones, or 0."""
    distances, n = DistancesTo(points), len(points)
    low, high = 0.0, np.inf

    def job(task: tuple[slice, slice]) -> tuple[Any, ...]:
        n_zero, n_below, inside = 0, 0, []
        for columns in _tiles(task[1]):
            tile = distances(points[task[0]], columns)
            if columns == task[0]:
                tile = tile[~np.tri(len(tile), dtype=bool)]
            below = tile <= low
            n_zero += int(np.count_nonzero(tile == 0))
            n_below += int(np.count_nonzero(below))
            inside.append(tile[(tile <= high) & ~below])
        return n_zero, n_below, *np.unique(np.concatenate(inside), return_counts=True)

    width = 4.0
    while True:
        low, high = _pilot_bracket(points, share, positive, width)
        zeros, below, found, repeats = zip(*crew.threads(job, _strips(n), "Bandwidth"), strict=True)
        n_pairs, skipped = n * (n - 1) // 2, sum(zeros) * positive
        position = skipped + share * (n_pairs - skipped - 1)
        wanted = np.array([np.floor(position), np.ceil(position)])
        if wanted[1] < sum(zeros) or skipped == n_pairs:
            return 0.0
        values = np.concatenate([[0.0, np.nan], *found])
        order = np.append([0, 1], 2 + np.argsort(values[2:]))
        counts = np.concatenate([[sum(zeros), sum(below) - sum(zeros)], *repeats])[order]
        first, second = np.append(values[order], np.nan)[counts.cumsum().searchsorted(wanted + 1)]
        if not np.isnan(first + second):
            return float(first + (position - wanted[0]) * (second - first))
        width *= 8


def direction_sums(queries: Points, reference: Points, crew: Crew) -> Floats:
    """Return the norm of the sum of the unit vectors from each query to the reference."""
    distances = DistancesTo(reference)

    def job(rows: slice) -> Floats:
        block = queries[rows]
        with np.errstate(under="ignore"):
            apart = distances(block) / distances.unit
            own = block.coordinates(distances.origin) / distances.unit
            # Unit vectors between close points would cancel in the product.
            close = apart <= 1e-4 * row_norms(own)[:, None] + 1e-150
            inverse = np.divide(1, apart, out=np.zeros_like(apart), where=~close)
            sums = inverse @ distances.scaled - inverse.sum(axis=1)[:, None] * own
            i, j = np.nonzero(close & (apart > 0))
            for part in row_blocks(len(i), reference.dimension):
                steps = reference.coordinates(block.values(i[part]), j[part])
                np.add.at(sums, i[part], steps / row_norms(steps)[:, None])
        return row_norms(sums)

    tasks = row_blocks(len(queries), max(len(reference), reference.dimension))
    return np.concatenate(crew.threads(job, tasks, "Spatial depth"))
