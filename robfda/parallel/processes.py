"""Run tasks on worker processes that live for one call, started by loky.

Processes suit work that holds the interpreter. loky needs no ``__main__`` guard in the user's
script, and runs a lambda typed in a notebook. It leaves one idle tracker process behind.
"""

import os
import pickle
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from typing import Any

from robfda.parallel.tasks import CannotSend, CannotStart, Job, Results, in_order, run_alone

# Keeps the current folder off a new interpreter's path, where a user's signal.py would be found.
_SAFE_PATH = "PYTHONSAFEPATH"


class _Failed:
    """A worker's answer for a task that raised. Not every exception survives pickling."""


class _Worker:
    """What a worker process remembers between its tasks."""

    packed_job: bytes
    job: Job | None = None


def _start_worker(packed_job: bytes) -> None:
    signal.signal(
        signal.SIGINT, signal.SIG_IGN
    )  # Ctrl-C is for the caller, which ends the workers.
    _Worker.packed_job = packed_job


def _load_job() -> None:
    if _Worker.job is None:
        _Worker.job = pickle.loads(_Worker.packed_job)


def _run(task: Any) -> Any:
    try:
        _load_job()
        assert _Worker.job is not None
        return run_alone(_Worker.job, task)
    except Exception:
        return _Failed()


@contextmanager
def _with_safe_path() -> Iterator[None]:
    """Set the variable in this process for a moment, since loky's tracker takes no other."""
    was_set = _SAFE_PATH in os.environ
    os.environ.setdefault(_SAFE_PATH, "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_SAFE_PATH, None)


@contextmanager
def _pool(job: Job, n_processes: int) -> Iterator[Any]:
    """Start processes that have shown that they can load the job, and kill them afterwards."""
    import cloudpickle

    try:
        packed_job = cloudpickle.dumps(job)
    except Exception as cause:
        raise CannotSend(
            f"The estimator cannot be sent to other processes ({cause}). Pass workers=1."
        ) from cause
    pool = None
    try:
        try:
            import loky

            with _with_safe_path():
                pool = loky.ProcessPoolExecutor(
                    n_processes, initializer=_start_worker, initargs=(packed_job,)
                )
                trial = pool.submit(_load_job)
            trial.result()
        except Exception as cause:
            raise CannotStart(
                f"No processes can be started here ({cause}). Pass workers=1."
            ) from cause
        yield pool
    finally:
        if pool is not None:
            pool.shutdown(kill_workers=True)


def on_processes(job: Job, tasks: Sequence[Any], n_processes: int) -> Results:
    """Yield ``job(task)`` for each task in order, computed by `n_processes` processes."""
    with _pool(job, n_processes) as pool:
        # Killing the pool drops the waiting tasks; loky does not expect them to be cancelled.
        results = in_order(
            lambda task: pool.submit(_run, task), tasks, 8 * n_processes, cancel=False
        )
        try:
            with closing(results):
                for task, result in zip(tasks, results, strict=True):
                    # Repeating a failed task here raises its own exception, with its traceback.
                    yield run_alone(job, task) if isinstance(result, _Failed) else result
        except BrokenExecutor as cause:
            raise RuntimeError(
                "A worker process ended before it answered. Pass workers=1 to run the work in "
                "this process and see why."
            ) from cause
