"""Run independent tasks on threads, processes or a dask cluster, with the same results."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from robfda.arguments import check_count
from robfda.parallel.processes import on_processes
from robfda.parallel.progress import Progress
from robfda.parallel.tasks import (
    CannotSend,
    CannotStart,
    Job,
    Results,
    inside_task,
    run_alone,
    serially,
)
from robfda.parallel.threads import on_threads

# Work is timed for this long before its length is judged.
_TRIAL_SECONDS = 0.5
# Below this much remaining work, starting processes costs more than it saves.
_WORTH_PROCESSES_SECONDS = 4.0


class Cluster(Protocol):
    """A ``dask.distributed.Client``."""

    def nthreads(self) -> Any:
        """Return the number of threads on each worker."""


Workers: TypeAlias = int | Cluster | None


def _available_cores() -> int:
    """Return the cores that this process may use, within its affinity and any CPU quota."""
    try:
        from loky import cpu_count
    except ImportError:  # A browser has neither loky nor threads.
        return 1
    return int(cpu_count())


@dataclass(frozen=True)
class Parallel:
    """The user's ``workers=`` and ``progress=``, and the ways to run tasks under them."""

    workers: Workers = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if not self._takes_all_cores():
            check_count("workers", self.workers)

    def _has_cluster(self) -> bool:
        distributed = sys.modules.get("distributed")
        return distributed is not None and isinstance(self.workers, distributed.Client)

    def _takes_all_cores(self) -> bool:
        return self.workers is None or self._has_cluster() or self.workers == -1

    def _n_workers(self) -> int:
        return (
            _available_cores() if self._takes_all_cores() else check_count("workers", self.workers)
        )

    def threads(
        self,
        job: Job,
        tasks: Sequence[Any],
        title: str,
        *,
        portable: bool = False,
        collect: Callable[[Any], Any] | None = None,
        faster_way: str = "",
    ) -> list[Any]:
        """Run array work on threads, or on the user's cluster if the job is `portable`.

        Results are returned in order or, to bound memory, handed to `collect` one by one. If the
        work will take minutes, a warning says so at once and names the `faster_way`.
        """
        if len(tasks) == 1 and collect is None and self.workers is None and self.progress is None:
            return [job(tasks[0])]
        if portable and self._has_cluster():
            results = self._on_cluster(job, tasks)
        elif len(tasks) <= 1 or inside_task():
            results = (job(task) for task in tasks)
        elif self._n_workers() == 1:
            results = serially(job, tasks)
        else:
            results = self._or_serially(on_threads(job, tasks, self._n_workers()), job, tasks)
        return self._gather(
            results, Progress(len(tasks), title, self._shown(), faster_way), collect
        )

    def processes(self, job: Job, tasks: Sequence[Any], title: str) -> list[Any]:
        """Run work that holds the interpreter on processes, or on the user's cluster."""
        if self._has_cluster():
            results = self._on_cluster(job, tasks)
        else:
            results = self._on_processes(job, tasks)
        return self._gather(results, Progress(len(tasks), title, self._shown()), None)

    def _on_cluster(self, job: Job, tasks: Sequence[Any]) -> Results:
        from robfda.parallel.cluster import on_cluster

        return on_cluster(self.workers, job, tasks)

    def _on_processes(self, job: Job, tasks: Sequence[Any]) -> Results:
        """Work alone until it is clear that processes pay, or at once if the user asked."""
        may_start = self._n_workers() > 1 and not inside_task()
        started = time.monotonic()
        for n_done, task in enumerate(tasks):
            spent = time.monotonic() - started
            n_left = len(tasks) - n_done
            is_long = spent > _TRIAL_SECONDS and spent * n_left > _WORTH_PROCESSES_SECONDS * n_done
            if may_start and n_left > 1 and (is_long or self.workers is not None):
                rest = tasks[n_done:]
                results = on_processes(job, rest, min(self._n_workers(), n_left))
                yield from self._or_serially(results, job, rest)
                return
            yield run_alone(job, task)

    def _or_serially(self, results: Results, job: Job, tasks: Sequence[Any]) -> Results:
        """Go on alone where workers cannot be used, unless the user asked for them."""
        n_done = 0
        try:
            with closing(results):
                for result in results:
                    yield result
                    n_done += 1
        except (CannotStart, CannotSend):
            if self.workers is not None:
                raise
            yield from serially(job, tasks[n_done:])

    def _shown(self) -> bool | None:
        return False if inside_task() else self.progress

    def _gather(
        self, results: Results, progress: Progress, collect: Callable[[Any], Any] | None
    ) -> list[Any]:
        kept: list[Any] = []
        collect = collect or kept.append
        # Closing the generator stops its workers, also on Ctrl-C.
        with closing(results), progress:
            for result in results:
                collect(result)
                progress.advance()
        return kept
