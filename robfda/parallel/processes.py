"""Worker processes that live for one call.

The pools of multiprocessing and joblib leave a tracker process behind, and the first also
needs a ``__main__`` guard and cannot run a lambda typed in a notebook.
"""

import os
import pickle
import queue
import subprocess
import sys
import traceback
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import cloudpickle

from robfda.parallel.tasks import in_order, run_alone

_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from robfda.parallel.processes import serve; serve()"
)


def serve() -> None:
    """Answer tasks from standard input until it closes. Runs in the worker."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A job that prints must not write into the answers.
    job = pickle.load(sys.stdin.buffer)
    with suppress(EOFError):
        while True:
            task = pickle.load(sys.stdin.buffer)
            try:
                answer: tuple[Any, Any] = (run_alone(job, task), None)
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                answer = (None, error)
            answers.write(cloudpickle.dumps(answer))
            answers.flush()


class _Worker:
    def __init__(self, job: bytes) -> None:
        self.unsent = pickle.dumps(sys.path) + job
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def ask(self, task: Any) -> Any:
        try:
            self.process.stdin.write(self.unsent + cloudpickle.dumps(task))
            self.process.stdin.flush()
            self.unsent = b""
            result, error = pickle.load(self.process.stdout)
        except (EOFError, OSError) as cause:
            raise RuntimeError(
                "A worker process ended before it answered. Pass workers=1 to run the work in "
                "this process and see why."
            ) from cause
        if error is not None:
            raise error
        return result

    def release(self) -> None:
        self.process.wait()
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()


def on_processes(
    job: Callable[[Any], Any], tasks: Sequence[Any], count: int
) -> Generator[Any, None, None]:
    """Yield ``job(task)`` for each task in order, computed by `count` processes."""
    try:
        packed = cloudpickle.dumps(job)
    except (TypeError, pickle.PicklingError) as cause:
        raise TypeError(
            f"The estimator cannot be sent to other processes ({cause}). Pass workers=1."
        ) from cause
    workers: list[_Worker] = []
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def ask_idle_worker(task: Any) -> Any:
        worker = idle.get()
        try:
            return worker.ask(task)
        finally:
            idle.put(worker)

    callers = ThreadPoolExecutor(count, thread_name_prefix="robfda")
    try:
        for _ in range(count):
            workers.append(_Worker(packed))
            idle.put(workers[-1])
        yield from in_order(lambda task: callers.submit(ask_idle_worker, task), tasks, 8 * count)
    finally:
        for worker in workers:
            worker.process.kill()
        callers.shutdown(cancel_futures=True)
        for worker in workers:
            worker.release()
