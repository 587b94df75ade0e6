"""Run tasks on threads. That suits array work, during which NumPy releases the interpreter."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from robfda.parallel.tasks import Job, Results, in_order, one_blas_thread, run_alone


def on_threads(job: Job, tasks: Sequence[Any], n_threads: int) -> Results:
    """Yield ``job(task)`` for each task in order, computed by `n_threads` threads."""
    with one_blas_thread:
        if n_threads == 1:
            yield from (run_alone(job, task) for task in tasks)
            return
        with ThreadPoolExecutor(n_threads, thread_name_prefix="robfda") as pool:
            yield from in_order(
                lambda task: pool.submit(run_alone, job, task), tasks, 4 * n_threads
            )
