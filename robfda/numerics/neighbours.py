"""The distance from each point to its k-th nearest reference point, in bounded memory."""

import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from robfda.numerics.arrays import Bools, Floats, power_of_two, row_blocks, row_norms, spans
from robfda.numerics.distances import DistancesTo, paired_distances
from robfda.numerics.points import Points
from robfda.numerics.workers import Crew

_SCREEN_FROM_POINTS = 600
_SCREEN_UP_TO_DIMENSION = 500
_WILD_NORM = 1e12  # In typical norms. Squares beyond it would strain float32.
_PRODUCT_CELLS = 1 << 22
_SELECTION_CELLS = 1 << 18


def select_columns(distances: Floats, ks: Sequence[int]) -> Floats:
    """Return the k-th smallest entry of each row for each k, reordering the rows in place."""
    if len(ks) == 1:
        distances.partition(ks[0] - 1, axis=1)
    else:
        distances.sort(axis=1)
    return distances[:, np.subtract(ks, 1)]


class _Screen:
    """Find the k-th neighbour in float32, then measure the few possible ones in float64.

    A float32 squared distance is within ``g (8 |q|^2 + 2 d^2)`` of the true one, with g the
    usual bound on a dot product's rounding. So is the k-th smallest. Only neighbours within
    twice that of it can be the true k-th, and those further below it need only be counted.
    """

    def __init__(self, reference: Points) -> None:
        self.reference = reference
        self.origin = reference.centre
        self.unit = power_of_two(float(np.median(reference.distances_to(self.origin))))
        n, p = len(reference), reference.dimension
        self.rounding = 1.1 * (p + 8) * 2.0**-24
        # Padded so that a row of flags can be read as 64-bit words.
        self.right = np.zeros((p + 2, -(-n // 8) * 8), dtype=np.float32)
        self.right[p], self.right[p + 1] = _WILD_NORM**2, 1
        for block in reference.blocks():
            scaled, squares, _ = self._scale(reference[block])
            self.right[:p, block], self.right[p, block] = scaled.T, squares

    def _scale(self, points: Points) -> tuple[Floats, Floats, Bools]:
        coordinates = points.coordinates(self.origin)
        with np.errstate(over="ignore", under="ignore"):
            norms = np.minimum(row_norms(coordinates) / self.unit, _WILD_NORM)
            wild = norms == _WILD_NORM
            coordinates[wild] = 0
            return (coordinates / self.unit).astype(np.float32), norms**2, wild

    def kth(self, queries: Points, k: int, buffer: Floats) -> Floats:
        """Return each query's k-th distance, or NaN where float32 cannot narrow it down."""
        scaled, squares, wild = self._scale(queries)
        left = np.column_stack([-2 * scaled, np.ones(len(scaled)), squares]).astype(np.float32)
        with np.errstate(under="ignore"):
            rough = np.matmul(left, self.right, out=buffer[: len(left)])
        width = rough.shape[1]
        found, n_below = [], np.empty(len(left), dtype=np.intp)
        for block in row_blocks(len(left), width, _SELECTION_CELLS):
            # As integers, non-negative floats keep their order and partition faster.
            ordered = rough[block].view(np.int32).copy()
            ordered.partition(k - 1, axis=1)
            kth = np.maximum(ordered[:, k - 1].view(np.float32), 0).astype(float)
            margin = 2 * self.rounding * (8 * squares[block] + 2 * kth) + 1e-30
            below = rough[block] < (kth - margin).astype(np.float32)[:, None]
            close = rough[block] <= (kth + margin).astype(np.float32)[:, None]
            close ^= below
            n_below[block] = np.bitwise_count(below.view(np.uint64)).sum(axis=1, dtype=np.uint32)
            close[wild[block] | (kth + squares[block] > _WILD_NORM**2 / 100)] = False
            if np.count_nonzero(close) > close.size // 64:
                close[np.count_nonzero(close, axis=1) > width // 64] = False
            found.append(np.flatnonzero(close) + block.start * width)
        i, j = np.divmod(np.concatenate(found), width)
        exact = paired_distances(queries, i, self.reference, j)
        exact = exact[np.lexsort((exact, i))]
        counts = np.bincount(i, minlength=len(left))
        position = np.cumsum(counts) - counts + k - 1 - n_below
        radii = np.full(len(left), np.nan)
        radii[counts > 0] = exact[position[counts > 0]]
        return radii


class _KthEuclidean:
    """The job of `kth_distances`. It travels to a cluster as the reference alone."""

    def __init__(self, reference: Points, ks: Sequence[int]) -> None:
        self.reference, self.ks = reference, ks
        self.this_thread = threading.local()
        n = len(reference)
        screened = (
            len(ks) == 1
            and n >= _SCREEN_FROM_POINTS
            and reference.dimension <= _SCREEN_UP_TO_DIMENSION
        )
        self.screen = _Screen(reference) if screened else None
        # Enough rows for an efficient product, few enough to finish soon after Ctrl-C.
        rows = min(max(_PRODUCT_CELLS // n, 96), 1024) if screened else max((1 << 20) // n, 32)
        self.rows = max(min(rows, int(4e9 / (n * reference.dimension)), (1 << 25) // n), 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reference, self.ks)

    @cached_property
    def distances(self) -> DistancesTo:
        return DistancesTo(self.reference)

    def __call__(self, task: Points | slice) -> Floats:
        queries = self.reference[task] if isinstance(task, slice) else task
        if self.screen is None:
            return select_columns(self.distances(queries), self.ks)
        if not hasattr(self.this_thread, "buffer"):
            shape = (self.rows, self.screen.right.shape[1])
            self.this_thread.buffer = np.empty(shape, dtype=np.float32)
        radii = self.screen.kth(queries, self.ks[0], self.this_thread.buffer)[:, None]
        undecided = np.flatnonzero(np.isnan(radii))
        for block in row_blocks(len(undecided), len(self.reference)):
            rows = undecided[block]
            radii[rows] = select_columns(self.distances(queries[rows]), self.ks)
        return radii


def kth_distances(queries: Points, reference: Points, ks: Sequence[int], crew: Crew) -> Floats:
    """Return the Euclidean distance from each query to its k-th neighbour, one column per k."""
    job = _KthEuclidean(reference, ks)
    blocks = spans(len(queries), job.rows)
    tasks: list[Any] = blocks if queries is reference else [queries[block] for block in blocks]
    return np.concatenate(crew.threads(job, tasks, "Radii", portable=True))


def kth_distances_by(
    distances: Callable[[Any], Floats], blocks: Sequence[Any], ks: Sequence[int], crew: Crew
) -> Floats:
    """Do as `kth_distances`, given a function from a block of queries to its distance matrix."""

    def job(block: Any) -> Floats:
        return select_columns(distances(block), ks)

    return np.concatenate(crew.threads(job, blocks, "Radii", portable=True))
