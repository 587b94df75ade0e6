"""Run tasks on a ``dask.distributed`` cluster."""

import uuid
from collections.abc import Sequence
from typing import Any

from distributed import WorkerPlugin, get_worker

from robfda.parallel.tasks import Job, Results, in_order, run_alone


class _JobPlugin(WorkerPlugin):
    """Carries the job and its data to each worker once, also to one that joins later.

    Scattered data would be lost with the last worker that held them; a plugin is not.
    """

    def __init__(self, job: Job) -> None:
        self.job = job


def _run(plugin_name: str, task: Any) -> Any:
    return run_alone(get_worker().plugins[plugin_name].job, task)


def on_cluster(client: Any, job: Job, tasks: Sequence[Any]) -> Results:
    """Yield ``job(task)`` for each task in order, computed by the client's workers."""
    name = f"robfda-{uuid.uuid4().hex}"
    n_threads = max(sum(client.nthreads().values()), 1)

    def submit(task: Any) -> Any:
        return client.submit(_run, name, task, pure=False)

    client.register_plugin(_JobPlugin(job), name=name)
    try:
        yield from in_order(submit, tasks, 4 * n_threads)
    finally:
        client.unregister_worker_plugin(name)
