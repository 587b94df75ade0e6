"""The distance from each point to its k-th nearest reference point, in bounded memory."""

import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from robfda.numerics.arrays import BLOCK_CELLS, Floats, row_blocks, spans
from robfda.numerics.distances import DistancesTo
from robfda.numerics.points import Points
from robfda.numerics.single_precision import SinglePrecisionSearch
from robfda.parallel.runner import Parallel

# The search in float32 pays for many points, and its error bound grows with the dimension.
_FLOAT32_FROM_POINTS = 600
_FLOAT32_UP_TO_DIMENSION = 500
# A task is kept this small, so that it ends soon after Ctrl-C and its distances fit in memory.
_MOST_OPERATIONS_PER_TASK = 4e9
_MOST_DISTANCES_PER_TASK = 1 << 25
_MOST_VALUES_PER_TASK = 1 << 22
FASTER_WAY = "For approximate radii in far less time, pass subsample=2000."


def select_columns(distances: Floats, ks: Sequence[int]) -> Floats:
    """Return the k-th smallest entry of each row for each k, reordering the rows in place."""
    if len(ks) == 1:
        distances.partition(ks[0] - 1, axis=1)
    else:
        distances.sort(axis=1)
    return distances[:, np.subtract(ks, 1)]


def _rows_per_task(n: int, dimension: int, in_float32: bool) -> int:
    """Return enough rows for an efficient matrix product, within the limits on a task."""
    if in_float32:
        efficient = min(max(4 * BLOCK_CELLS // n, 96), 1024)
    else:
        efficient = max(BLOCK_CELLS // n, 32)
    by_time = int(_MOST_OPERATIONS_PER_TASK / (n * dimension))
    by_memory = min(_MOST_DISTANCES_PER_TASK // n, _MOST_VALUES_PER_TASK // dimension)
    return max(min(efficient, by_time, by_memory), 1)


class _KthEuclidean:
    """The job of `kth_distances`. It travels to a cluster as the reference alone."""

    def __init__(self, reference: Points, ks: Sequence[int]) -> None:
        self.reference = reference
        self.ks = ks
        self.this_thread = threading.local()
        in_float32 = (
            len(ks) == 1
            and len(reference) >= _FLOAT32_FROM_POINTS
            and reference.dimension <= _FLOAT32_UP_TO_DIMENSION
        )
        self.search = SinglePrecisionSearch(reference) if in_float32 else None
        self.rows_per_task = _rows_per_task(len(reference), reference.dimension, in_float32)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reference, self.ks)

    @cached_property
    def distances(self) -> DistancesTo:
        return DistancesTo(self.reference)

    def __call__(self, task: Points | slice) -> Floats:
        queries = self.reference[task] if isinstance(task, slice) else task
        if self.search is None:
            return select_columns(self.distances(queries), self.ks)

        if not hasattr(self.this_thread, "work_space"):
            shape = (self.rows_per_task, self.search.width)
            self.this_thread.work_space = np.empty(shape, dtype=np.float32)
        radii = self.search.kth_distances(queries, self.ks[0], self.this_thread.work_space)[:, None]
        undecided = np.flatnonzero(np.isnan(radii))
        for block in row_blocks(len(undecided), len(self.reference)):
            rows = undecided[block]
            radii[rows] = select_columns(self.distances(queries[rows]), self.ks)
        return radii


def kth_distances(
    queries: Points, reference: Points, ks: Sequence[int], parallel: Parallel
) -> Floats:
    """Return the Euclidean distance from each query to its k-th neighbour, one column per k."""
    job = _KthEuclidean(reference, ks)
    blocks = spans(len(queries), job.rows_per_task)
    # The job holds the reference, so a task need not carry it to a cluster again.
    tasks = blocks if queries is reference else [queries[block] for block in blocks]
    return np.concatenate(
        parallel.threads(job, tasks, "Radii", portable=True, faster_way=FASTER_WAY)
    )
