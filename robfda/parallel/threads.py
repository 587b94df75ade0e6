"""Run tasks on threads. That suits array work, during which NumPy releases the interpreter."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from robfda.parallel.tasks import CannotStart, Job, Results, in_order, one_blas_thread, run_alone


def on_threads(job: Job, tasks: Sequence[Any], n_threads: int) -> Results:
    """Yield ``job(task)`` for each task in order, computed by `n_threads` threads."""
    with one_blas_thread, ThreadPoolExecutor(n_threads, thread_name_prefix="robfda") as pool:

        def submit(task: Any) -> Future[Any]:
            try:
                return pool.submit(run_alone, job, task)
            except RuntimeError as cause:
                raise CannotStart(
                    f"No threads can be started here ({cause}). Pass workers=1."
                ) from cause

        yield from in_order(submit, tasks, 4 * n_threads)
