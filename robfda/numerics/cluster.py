"""Run tasks on a ``dask.distributed`` cluster."""

import uuid
from collections.abc import Callable, Generator, Sequence
from typing import Any

from distributed import WorkerPlugin, get_worker

from robfda.numerics.workers import in_order, run_alone


class _Job(WorkerPlugin):
    """Carries the job and its data to each worker once, also to one that joins later.

    Scattered data would be lost with the last worker that held them; a plugin is not.
    """

    def __init__(self, job: Callable[[Any], Any]) -> None:
        self.job = job


def _run(name: str, task: Any) -> Any:
    return run_alone(get_worker().plugins[name].job, task)


def on_cluster(
    client: Any, job: Callable[[Any], Any], tasks: Sequence[Any]
) -> Generator[Any, None, None]:
    """Yield ``job(task)`` for each task in order, computed by the client's workers."""
    name = f"robfda-{uuid.uuid4().hex}"
    ahead = 4 * max(sum(client.nthreads().values()), 1)
    client.register_plugin(_Job(job), name=name)
    try:
        yield from in_order(lambda task: client.submit(_run, name, task, pure=False), tasks, ahead)
    finally:
        client.unregister_worker_plugin(name)
