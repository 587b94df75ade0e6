"""The paper's Monte Carlo study."""

import itertools
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.estimators.components import PrincipalComponents
from robfda.numerics.arguments import check_choice, check_count, check_flag
from robfda.numerics.arrays import Floats, Seed, spans
from robfda.numerics.workers import Crew
from robfda.simulate.estimators import (
    PAPER_ESTIMATORS,
    PUBLISHED_TIES,
    Trial,
    estimation_error,
    name_estimators,
)
from robfda.simulate.models import SCENARIOS, TARGETS, karhunen_loeve, read_scenario
from robfda.simulate.study_result import Study, tabulate

_REPLICATIONS_PER_TASK = 10


@dataclass(frozen=True, eq=False)
class _Replications:
    """The job: errors as (replication, target, estimator), NaN where one does not apply."""

    n: int
    seed: int
    estimators: list[dict[str, Any]]

    def __call__(self, task: tuple[int, str, tuple[str, ...], slice]) -> Floats:
        model, scenario, targets, replications = task
        errors = []
        for replication in range(replications.start, replications.stop):
            # Keyed by what is simulated, so a cell does not depend on the rest of the study.
            rng = np.random.default_rng(
                [self.seed, model, zlib.crc32(scenario.encode()), replication]
            )
            data = karhunen_loeve(
                self.n, model=model, scenario=scenario, target=targets[0], rng=rng
            )
            errors.append([self._errors(Trial(data.sample, targets), data)])
        return np.concatenate(errors)

    def _errors(self, trial: Trial, data: Any) -> Floats:
        errors = np.full((len(trial.targets), len(self.estimators)), np.nan)
        for row, target in zip(errors, trial.targets, strict=True):
            truth = data.mean if target == "location" else data.components[0]
            for k, estimator in enumerate(self.estimators):
                if target in estimator:
                    estimate = trial.estimate(estimator, target)
                    row[k] = estimation_error(trial.sample, estimate, truth, target)
        return errors


def _by_target(estimator: Any, targets: list[str], n: int) -> dict[str, Any]:
    """Say which targets an estimator serves: a function's first result shows it."""
    if isinstance(estimator, Mapping):
        return dict(estimator)
    serves_all = isinstance(estimator, str) or len(targets) == 1
    if serves_all or isinstance(estimator(karhunen_loeve(n, rng=0).sample), PrincipalComponents):
        return dict.fromkeys(targets, estimator)
    return {"location": estimator}


def _distinct(name: str, given: Any) -> list[Any]:
    items = [given] if np.isscalar(given) else list(given)
    if not items or len(set(items)) < len(items):
        raise ValueError(f"{name} must hold at least one entry, and none twice.")
    return items


def run_study(
    n_replications: int = 2000,
    *,
    targets: str | Sequence[str] = TARGETS,
    models: int | Sequence[int] = (1, 2),
    scenarios: str | Sequence[str] = SCENARIOS,
    estimators: Any = PAPER_ESTIMATORS,
    extra: Any = (),
    published_ties: bool = False,
    n: int = 50,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> Study:
    r"""Run the paper's comparison of estimators, or part of it, or with your own.

    The error is :math:`\|\hat\mu - \mu\|`, or :math:`\|\hat\phi_1 \pm \phi_1\|` with the better
    sign, averaged over the replications. The defaults give both of the paper's tables and take
    several minutes. A seed gives the same numbers whatever the number of workers.

    Parameters
    ----------
    n_replications : int
        The samples per cell.
    targets, models, scenarios : one value or a sequence
        See `karhunen_loeve`.
    estimators : sequence or dict
        Names from `study_estimators`, or a dict from your names to functions of a `Sample`. A
        function returns a mean, median or PCA result, or an array, which is taken as a location
        unless "pc1" is the only target. ``{"location": f, "pc1": g}`` gives one per target.
    extra : sequence or dict
        More of the same, to add to the paper's twelve: ``extra=["reweighted"]``.
    published_ties : bool
        Add the band-depth estimators under the convention that gives the published rows: ties
        are cut from the end, where the outliers stand. These rows get no rank.
    n : int
        The size of each sample.
    rng : int or Generator, optional
        The seed.
    workers : int or dask.distributed.Client, optional
        The number of processes, by default one per core for a long run, or a cluster.
    progress : bool, optional
        Whether to show a bar. By default one appears after two seconds.

    Returns
    -------
    Study

    Examples
    --------
    >>> import robfda
    >>> study = robfda.simulate.run_study(
    ...     20, targets="location", models=1, scenarios="eps20",
    ...     estimators=["classical", "soft20"], rng=1,
    ... )
    >>> study.errors.round(1).ravel().tolist()
    [0.6, 0.2]
    """
    count, n = check_count("n_replications", n_replications, least=2), check_count("n", n, least=5)
    goals = [check_choice("A target", t, TARGETS) for t in _distinct("targets", targets)]
    numbers = [check_count("A model", m, most=2) for m in _distinct("models", models)]
    cases, crew = _distinct("scenarios", scenarios), Crew(workers, progress)
    named = {**name_estimators(estimators), **name_estimators(extra)}
    if check_flag("published_ties", published_ties):
        named |= name_estimators(PUBLISHED_TIES)
    _distinct("estimators", list(named))
    seed = int(np.random.default_rng(rng).integers(2**63))
    job = _Replications(n, seed, [_by_target(estimator, goals, n) for estimator in named.values()])
    tasks = [
        (model, scenario, group, replications)
        for replications, model, scenario in itertools.product(
            spans(count, _REPLICATIONS_PER_TASK), numbers, cases
        )
        # Without outliers, the targets can share their samples.
        for group in ([(t,) for t in goals] if read_scenario(scenario)[0] else [tuple(goals)])
    ]
    errors = np.empty((count, len(goals), len(numbers), len(named), len(cases)))
    for (model, scenario, group, rows), part in zip(
        tasks, crew.processes(job, tasks, "Study"), strict=True
    ):
        for k, target in enumerate(group):
            errors[rows, goals.index(target), numbers.index(model), :, cases.index(scenario)] = (
                part[:, k]
            )
    return tabulate(
        errors,
        n,
        targets=tuple(goals),
        models=tuple(numbers),
        estimators=tuple(named),
        scenarios=tuple(cases),
    )
