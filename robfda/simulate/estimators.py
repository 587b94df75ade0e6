"""The estimators of the paper's comparison, by name, and the user's own beside them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, TypeAlias

import numpy as np

from robfda.arguments import check_choice
from robfda.depths.band.depth import BandDepth, band_depth
from robfda.depths.modal import HDepth, hdepth
from robfda.estimators.estimate import Estimator, Target, estimate_of
from robfda.estimators.mean import trimmed_mean
from robfda.estimators.median.spatial import SpatialMedian, spatial_median
from robfda.estimators.median.spherical import spherical_pca
from robfda.estimators.pca import trimmed_pca
from robfda.estimators.trimming import Beta
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Ints
from robfda.samples.dataset import SampleLike
from robfda.samples.sample import Sample
from robfda.simulate.models import TARGETS

# One estimator: a name, a function, or a dict with one of these for each target.
EstimatorLike: TypeAlias = str | Estimator | Mapping[str, str | Estimator]
EstimatorsLike: TypeAlias = str | Estimator | Sequence[EstimatorLike] | Mapping[str, EstimatorLike]


@dataclass(frozen=True)
class _Rule:
    """Arguments to `trimmed_mean` or `trimmed_pca`. `by` names a property of `Trial`."""

    beta: Beta = None
    beta1: float | None = None
    by: Literal["median", "hdepth", "band_depth", "band_rank"] | None = None
    reweight: bool = False


# In the order of the paper's tables. The spatial estimators do not trim.
RULES: dict[str, _Rule | None] = {
    "classical": _Rule(0),
    "spatial": None,
    "deviation20": _Rule(0.2, by="median"),
    "deviation50": _Rule(0.5, by="median"),
    "hdepth20": _Rule(0.2, by="hdepth"),
    "hdepth50": _Rule(0.5, by="hdepth"),
    "band20": _Rule(0.2, by="band_depth"),
    "band50": _Rule(0.5, by="band_depth"),
    "hard20": _Rule(0.2),
    "hard50": _Rule(0.5),
    "adaptive": _Rule("auto"),
    "soft20": _Rule(0.2, beta1=0.5),
    "reweighted": _Rule(reweight=True),
    "band20_published": _Rule(0.2, by="band_rank"),
    "band50_published": _Rule(0.5, by="band_rank"),
}
PAPER_ESTIMATORS = tuple(RULES)[:12]
# The band-depth estimators under the convention for ties that gives the paper's rows.
PUBLISHED_TIES = {"band20_published": "band20", "band50_published": "band50"}


class Trial:
    """One sample, and the results on it that several estimators or targets share."""

    def __init__(self, sample: Sample, targets: Sequence[str]) -> None:
        self.sample = sample
        self.targets = targets
        self.results: dict[str | int, object] = {}

    @cached_property
    def median(self) -> SpatialMedian:
        """The spatial median."""
        return spatial_median(self.sample)

    @cached_property
    def hdepth(self) -> HDepth:
        """The h-depth."""
        return hdepth(self.sample)

    @cached_property
    def band_depth(self) -> BandDepth:
        """The band depth."""
        return band_depth(self.sample)

    @cached_property
    def band_rank(self) -> Ints:
        """The rank from deepest to least deep, with the later of tied curves ranked higher."""
        return np.argsort(np.argsort(-self.band_depth.depth, kind="stable"))

    def _once(self, key: str | int, estimator: Estimator) -> object:
        if key not in self.results:
            self.results[key] = estimator(self.sample)
        return self.results[key]

    def fit(self, name: str, target: str) -> object:
        """Return the result of a named estimator."""
        rule = RULES[name]
        if rule is None:
            if target == "location":
                return self.median
            return spherical_pca(self.sample, n_components=1, median=self.median)
        # Components come with their mean, so one fit serves both targets.
        function = partial(trimmed_pca, n_components=1) if "pc1" in self.targets else trimmed_mean
        by = None if rule.by is None else getattr(self, rule.by)
        return self._once(
            name, lambda x: function(x, rule.beta, beta1=rule.beta1, by=by, reweight=rule.reweight)
        )

    def estimate(self, estimator: EstimatorLike, target: str) -> Floats:
        """Return an estimator's mean or first component."""
        if isinstance(estimator, Mapping):
            estimator = estimator[target]
        if isinstance(estimator, str):
            result = self.fit(estimator, target)
        else:
            result = self._once(id(estimator), estimator)
        return estimate_of(result, self.sample, target)


def _name_of(estimator: EstimatorLike) -> str:
    return estimator if isinstance(estimator, str) else getattr(estimator, "__name__", "estimator")


def _check_estimator(estimator: EstimatorLike) -> None:
    by_target = estimator if isinstance(estimator, Mapping) else {"location": estimator}
    for target, part in by_target.items():
        check_choice("A key of an estimator's dict", target, TARGETS)
        if not callable(part):
            check_choice("An estimator that is no function", part, RULES)


def name_estimators(estimators: EstimatorsLike) -> dict[str, EstimatorLike]:
    """Return estimators by name, given one, a list or a dict."""
    if isinstance(estimators, Mapping):
        named = {str(name): estimator for name, estimator in estimators.items()}
    else:
        if isinstance(estimators, str) or callable(estimators):
            listed: list[EstimatorLike] = [estimators]
        else:
            listed = list(estimators)
        named = {_name_of(estimator): estimator for estimator in listed}
        if len(named) < len(listed):
            raise ValueError("Two estimators have one name. Pass a dict from names to estimators.")
    for estimator in named.values():
        _check_estimator(estimator)
    return named


# Pickles of what `study_estimators` returns name this function, so it must stay here.
def _fit_named(name: str, target: str, x: SampleLike) -> object:
    return Trial(as_sample(x), [target]).fit(name, target)


def study_estimators(target: Target = "location") -> dict[str, Callable[[SampleLike], Any]]:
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
    norm = sample.domain.norm
    if target == "location":
        return norm(estimate - truth)
    estimate = estimate / (norm(estimate) or 1)
    truth = truth / (norm(truth) or 1)
    return min(norm(estimate - truth), norm(estimate + truth))
