"""Run independent tasks on threads, processes or a dask cluster, with the same results."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from robfda.numerics.arguments import check_count
from robfda.numerics.progress import Progress

# Below this much remaining work, starting processes costs more than it saves.
_WORTH_PROCESSES_SECONDS = 4.0

_this_thread = threading.local()


class _OneBlasThread:
    """Hold BLAS to one thread until the last of any overlapping calls has left."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.users = 0
        self.limiter: Any = None

    def __enter__(self) -> None:
        with self.lock:
            if self.users == 0:
                self.limiter = _blas_controller().limit(limits=1, user_api="blas")
            self.users += 1

    def __exit__(self, *exception: object) -> None:
        with self.lock:
            self.users -= 1
            if self.users == 0:
                self.limiter.restore_original_limits()


@cache
def _blas_controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


one_blas_thread = _OneBlasThread()


@contextmanager
def _inside_task() -> Iterator[None]:
    before = getattr(_this_thread, "in_task", False)
    _this_thread.in_task = True
    try:
        yield
    finally:
        _this_thread.in_task = before


def run_alone(job: Callable[[Any], Any], task: Any) -> Any:
    """Run one task on one core: whatever it calls starts no workers and no bar."""
    with one_blas_thread, _inside_task():
        return job(task)


def is_cluster(workers: Any) -> bool:
    """Tell whether `workers` is a ``dask.distributed.Client``."""
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(workers, distributed.Client)


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    submit: Callable[[Any], Any], tasks: Sequence[Any], ahead: int
) -> Generator[Any, None, None]:
    """Yield the tasks' results in order, with at most `ahead` submitted and unread."""
    waiting: deque[Future[Any]] = deque()
    try:
        for task in tasks:
            waiting.append(submit(task))
            if len(waiting) >= ahead:
                yield waiting[0].result()
                waiting.popleft()
        while waiting:
            yield waiting[0].result()
            waiting.popleft()
    finally:
        for future in waiting:
            future.cancel()


def _on_threads(
    job: Callable[[Any], Any], tasks: Sequence[Any], count: int
) -> Generator[Any, None, None]:
    if count == 1:
        yield from map(job, tasks)
        return
    with ThreadPoolExecutor(count, thread_name_prefix="robfda") as pool:
        yield from in_order(lambda task: pool.submit(job, task), tasks, 4 * count)


@dataclass(frozen=True)
class Crew:
    """The user's ``workers=`` and ``progress=``, and the ways to run tasks under them."""

    workers: Any = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if not (self.workers is None or is_cluster(self.workers) or self.workers == -1):
            check_count("workers", self.workers)

    @property
    def _count(self) -> int:
        if self.workers is None or is_cluster(self.workers) or self.workers == -1:
            return _available_cores()
        return int(self.workers)

    def threads(
        self,
        job: Callable[[Any], Any],
        tasks: Sequence[Any],
        title: str,
        *,
        portable: bool = False,
        collect: Callable[[Any], Any] | None = None,
    ) -> list[Any]:
        """Run array work on threads, or on the user's cluster if the job is `portable`.

        Results are returned in order or, to bound memory, handed to `collect` one by one.
        """
        if portable and is_cluster(self.workers):
            return self._gather(self._on_cluster(job, tasks), len(tasks), title, collect)
        if len(tasks) <= 1 or getattr(_this_thread, "in_task", False):
            return self._gather(_on_threads(job, tasks, 1), len(tasks), title, collect)
        results = _on_threads(partial(run_alone, job), tasks, self._count)
        with one_blas_thread:
            return self._gather(results, len(tasks), title, collect)

    def processes(self, job: Callable[[Any], Any], tasks: Sequence[Any], title: str) -> list[Any]:
        """Run work that holds the interpreter on processes, or on the user's cluster."""
        source = self._on_cluster if is_cluster(self.workers) else self._on_processes
        return self._gather(source(job, tasks), len(tasks), title, None)

    def _on_cluster(
        self, job: Callable[[Any], Any], tasks: Sequence[Any]
    ) -> Generator[Any, None, None]:
        from robfda.numerics.cluster import on_cluster

        return on_cluster(self.workers, job, tasks)

    def _on_processes(
        self, job: Callable[[Any], Any], tasks: Sequence[Any]
    ) -> Generator[Any, None, None]:
        from robfda.numerics.processes import on_processes

        alone = self._count == 1 or getattr(_this_thread, "in_task", False)
        started = time.monotonic()
        for done, task in enumerate(tasks):
            spent, left = time.monotonic() - started, len(tasks) - done
            is_long = spent > 0.5 and spent * left > _WORTH_PROCESSES_SECONDS * done
            if not alone and left > 1 and (is_long or self.workers is not None):
                yield from on_processes(job, tasks[done:], min(self._count, left))
                return
            yield run_alone(job, task)

    def _gather(
        self,
        results: Generator[Any, None, None],
        total: int,
        title: str,
        collect: Callable[[Any], Any] | None,
    ) -> list[Any]:
        kept: list[Any] = []
        show = False if getattr(_this_thread, "in_task", False) else self.progress
        # Closing the generator stops its workers, also on Ctrl-C.
        with closing(results), Progress(total, title, show) as progress:
            for result in results:
                (collect or kept.append)(result)
                progress.advance()
        return kept
