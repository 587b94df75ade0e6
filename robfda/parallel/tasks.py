"""What every way of running tasks shares: one core for a task, and results in order."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from functools import cache
from typing import Any, TypeAlias

Job: TypeAlias = Callable[[Any], Any]
Results: TypeAlias = Generator[Any, None, None]

_this_thread = threading.local()


class CannotStart(RuntimeError):
    """Workers cannot be started on this platform."""


class CannotSend(TypeError):
    """A job cannot be pickled for other processes."""


@cache
def _blas_controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _OneBlasThread:
    """Hold BLAS to one thread until the last of any overlapping calls has left."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.n_users = 0
        self.limiter: Any = None

    def __enter__(self) -> None:
        with self.lock:
            if self.n_users == 0:
                self.limiter = _blas_controller().limit(limits=1, user_api="blas")
            self.n_users += 1

    def __exit__(self, *exception: object) -> None:
        with self.lock:
            self.n_users -= 1
            if self.n_users == 0:
                self.limiter.restore_original_limits()


one_blas_thread = _OneBlasThread()


def inside_task() -> bool:
    """Tell whether this thread is running a task, so that the cores are already in use."""
    return getattr(_this_thread, "inside_task", False)


def run_alone(job: Job, task: Any) -> Any:
    """Run one task on one core: whatever it calls starts no workers and no progress bar."""
    before = inside_task()
    _this_thread.inside_task = True
    try:
        with one_blas_thread:
            return job(task)
    finally:
        _this_thread.inside_task = before


def serially(job: Job, tasks: Sequence[Any]) -> Results:
    """Yield ``job(task)`` for each task in order, computed by this thread alone."""
    return (run_alone(job, task) for task in tasks)


def in_order(
    submit: Callable[[Any], Any], tasks: Sequence[Any], ahead: int, *, cancel: bool = True
) -> Results:
    """Yield the tasks' results in order, with at most `ahead` submitted and unread.

    If the caller stops early, those are cancelled.
    """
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
        if cancel:
            for future in waiting:
                future.cancel()
