"""The estimators of the paper's comparison, by name, and the user's own beside them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from robfda.depths.band import band_depth
from robfda.depths.modal import hdepth
from robfda.estimators.estimate import estimate_of
from robfda.estimators.mean import trimmed_mean
from robfda.estimators.median import spatial_median
from robfda.estimators.pca import trimmed_pca
from robfda.estimators.spherical import spherical_pca
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats
from robfda.samples.convert import as_sample
from robfda.samples.sample import Sample
from robfda.simulate.models import TARGETS

# Each estimator's arguments to trimmed_mean or trimmed_pca; "by" names a method of Trial.
_TRIMMING: dict[str, dict[str, Any]] = {
    "classical": {"beta": 0},
    "spatial": {},
    "deviation20": {"beta": 0.2, "by": "median"},
    "deviation50": {"beta": 0.5, "by": "median"},
    "hdepth20": {"beta": 0.2, "by": "hdepth"},
    "hdepth50": {"beta": 0.5, "by": "hdepth"},
    "band20": {"beta": 0.2, "by": "band"},
    "band50": {"beta": 0.5, "by": "band"},
    "hard20": {"beta": 0.2},
    "hard50": {"beta": 0.5},
    "adaptive": {"beta": "auto"},
    "soft20": {"beta": 0.2, "beta1": 0.5},
    "reweighted": {"reweight": True},
    "band20_published": {"beta": 0.2, "by": "band_from_end"},
    "band50_published": {"beta": 0.5, "by": "band_from_end"},
}
PAPER_ESTIMATORS = tuple(_TRIMMING)[:12]
PUBLISHED_TIES = ("band20_published", "band50_published")


class Trial:
    """One sample, and the results on it that several estimators or targets share."""

    def __init__(self, sample: Sample, targets: tuple[str, ...]) -> None:
        self.sample, self.targets = sample, targets
        self.results: dict[Any, Any] = {}

    def _once(self, key: Any, function: Callable[[Sample], Any]) -> Any:
        if key not in self.results:
            self.results[key] = function(self.sample)
        return self.results[key]

    def _score(self, name: str) -> Any:
        if name == "band_from_end":
            return np.argsort(np.argsort(-self._score("band").depth, kind="stable"))
        scores: dict[str, Any] = {"median": spatial_median, "hdepth": hdepth, "band": band_depth}
        return self._once(name, scores[name])

    def fit(self, name: str, target: str) -> Any:
        """Return the result of a named estimator."""
        if name == "spatial":
            median = self._score("median")
            if target == "location":
                return median
            return spherical_pca(self.sample, n_components=1, median=median)
        options = dict(_TRIMMING[name])
        if "by" in options:
            options["by"] = self._score(options["by"])
        if "pc1" in self.targets:
            return self._once(name, partial(trimmed_pca, n_components=1, **options))
        return trimmed_mean(self.sample, **options)

    def estimate(self, estimator: Any, target: str) -> Floats:
        """Return the mean or first component from a name, a callable, or a dict of either."""
        estimator = estimator[target] if isinstance(estimator, Mapping) else estimator
        if isinstance(estimator, str):
            return estimate_of(self.fit(estimator, target), self.sample, target)
        return estimate_of(self._once(id(estimator), estimator), self.sample, target)


def name_estimators(estimators: Any) -> dict[str, Any]:
    """Return estimators by name, given one, a list or a dict."""
    if not isinstance(estimators, Mapping):
        listed = [estimators] if isinstance(estimators, str) or callable(estimators) else estimators
        names = [e if isinstance(e, str) else getattr(e, "__name__", "estimator") for e in listed]
        if len(set(names)) < len(names):
            raise ValueError("Two estimators have one name. Pass a dict from names to estimators.")
        estimators = dict(zip(names, listed, strict=True))
    for estimator in estimators.values():
        parts = estimator if isinstance(estimator, Mapping) else {"location": estimator}
        for target, part in parts.items():
            check_choice("A key of an estimator's dict", target, TARGETS)
            if not callable(part):
                check_choice("An estimator that is no function", part, _TRIMMING)
    return {str(name): estimator for name, estimator in estimators.items()}


def _fit_named(name: str, target: str, x: Any) -> Any:
    return Trial(as_sample(x), (target,)).fit(name, target)


def study_estimators(target: str = "location") -> dict[str, Callable[[Any], Any]]:
    """Return the twelve estimators of the paper's tables, and "reweighted", to use on any data.

    Parameters
    ----------
    target : {"location", "pc1"}
        Estimators of the mean, or of the first principal component.

    Returns
    -------
    dict
        From each name to a function that takes a sample and returns its result.

    Examples
    --------
    >>> import robfda
    >>> x = robfda.datasets.load_elnino()
    >>> fits = {name: fit(x) for name, fit in robfda.simulate.study_estimators().items()}
    >>> int(fits["hdepth20"].trimmed.sum())
    12
    """
    check_choice("target", target, TARGETS)
    return {name: partial(_fit_named, name, target) for name in (*PAPER_ESTIMATORS, "reweighted")}


def estimation_error(sample: Sample, estimate: Floats, truth: Floats, target: str) -> float:
    """Return the norm of the error; a component is scaled to norm 1 and takes its better sign."""
    norm = sample._domain.norm
    if target == "location":
        return norm(estimate - truth)
    estimate, truth = estimate / (norm(estimate) or 1), truth / (norm(truth) or 1)
    return min(norm(estimate - truth), norm(estimate + truth))
