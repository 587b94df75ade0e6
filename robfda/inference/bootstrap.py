"""Simultaneous confidence bands by the bootstrap."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from robfda.arguments import check_choice, check_count, check_sample_size, check_share
from robfda.docstrings import with_shared_help
from robfda.estimators.estimate import Estimator, estimate_of
from robfda.estimators.mean import trimmed_mean
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Seed, ratio, row_norms, spans
from robfda.numerics.memory import require_memory
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.bands import plot_confidence_band, plot_standard_error
from robfda.plots.figures import AxesLike, Drawn
from robfda.report.summary import Result, Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.sample import Sample

BandPlot: TypeAlias = Literal["band", "standard_error"]

# A standard deviation this many times the MAD shows that the estimator broke down in resamples.
_BREAKDOWN_RATIO = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BootstrapBand(Result):
    """The result of `bootstrap_band`.

    Attributes
    ----------
    estimate, lower, upper, standard_error : ndarray
        Each in the shape of one observation.
    critical_value : float
        The band's half-width, in standard errors.
    level : float
        Its simultaneous coverage.
    n_resamples : int
        The number of bootstrap samples.
    method : str
        The name of the estimator.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The data.
    """

    estimate: Floats
    lower: Floats
    upper: Floats
    standard_error: Floats
    critical_value: float
    level: float
    n_resamples: int
    method: str
    notes: tuple[str, ...]
    sample: Sample

    def summary(self) -> Summary:
        """Return the level and the width of the band."""
        facts = [
            ("Sample", self.sample.describe()),
            ("Estimator", self.method),
            ("Level", f"{100 * self.level:g}%, simultaneous"),
            ("Critical value", self.critical_value),
            ("Mean half-width", float(np.nanmean(self.upper - self.estimate))),
            ("Resamples", self.n_resamples),
        ]
        return Summary("Bootstrap confidence band", facts, notes=self.notes + self.sample.notes)

    @with_shared_help
    def plot(self, kind: BandPlot = "band", *, ax: AxesLike = None) -> Drawn:
        """Draw the band.

        Parameters
        ----------
        kind : {"band", "standard_error"}
            The estimate inside its band, channel by channel, or its standard error.
        %(ax)s

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, get_args(BandPlot)) == "standard_error":
            return plot_standard_error(self.sample.layout, self.standard_error, ax)
        return plot_confidence_band(
            self.sample.layout,
            estimate=self.estimate,
            lower=self.lower,
            upper=self.upper,
            name=self.method,
            level=self.level,
            ax=ax,
        )


@dataclass(frozen=True, eq=False)
class _Resampling:
    """The job: the estimates of some resamples, as measured values in rows."""

    sample: Sample
    estimator: Estimator
    seed: int

    def resample(self, number: int) -> Sample:
        """Draw a resample from its own seed, so that it does not depend on who draws it."""
        n = len(self.sample)
        return self.sample[np.random.default_rng([self.seed, number]).integers(n, size=n)]

    def __call__(self, numbers: slice) -> Floats:
        results = (self.estimator(self.resample(k)) for k in range(numbers.start, numbers.stop))
        return np.array([estimate_of(result, self.sample)[self.sample.mask] for result in results])


def _towards_student(critical_value: float, n: int) -> float:
    """Widen a normal quantile as for Student's law with n / 4 degrees of freedom.

    This is the first term of Fisher's expansion, which holds for moderate quantiles only.
    """
    return critical_value * (1 + (min(critical_value, 4) ** 2 + 1) / n)


def _estimator_name(estimator: Estimator) -> str:
    function = getattr(estimator, "func", estimator)  # A functools.partial has no name of its own.
    name = getattr(function, "__name__", "")
    return name.replace("_", " ") if name.isidentifier() else "estimate"


@with_shared_help
def bootstrap_band(
    x: SampleLike,
    estimator: Estimator = trimmed_mean,
    *,
    level: float = 0.95,
    n_resamples: int = 1000,
    grid: GridLike | None = None,
    rng: Seed = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> BootstrapBand:
    r"""Compute a band that covers an estimator's target at all grid points at once.

    The band is :math:`\hat\mu(t) \pm c\, s(t)`, with s the bootstrap standard error and c the
    `level` quantile of :math:`\max_t |\hat\mu^*(t) - \hat\mu(t)| / s(t)`. Because s is estimated,
    c is widened as for Student's law with n / 4 degrees of freedom. For skewed data, the target
    of a trimmed mean is not the mean.

    Parameters
    ----------
    %(x_on_grid)s
    estimator : callable
        Takes a `Sample` and returns a mean or median result, or an array in the shape of one
        observation: ``lambda s: robfda.trimmed_mean(s, reweight=True)``.
    level : float
        The simultaneous coverage.
    n_resamples : int
        The number of bootstrap samples.
    %(grid)s
    %(rng)s
    %(processes)s
    %(progress)s

    Returns
    -------
    BootstrapBand

    Examples
    --------
    >>> import robfda
    >>> band = robfda.bootstrap_band(robfda.datasets.load_elnino(), n_resamples=100, rng=1)
    >>> bool((band.lower < band.estimate).all())
    True
    """
    sample = as_sample(x, grid)
    domain = sample.require_grid("A confidence band")
    n = len(sample)
    check_sample_size(n, 5, "The bootstrap")
    level = check_share("level", level, allow_upper=False)
    if level < 0.5:
        raise ValueError(f"level is the coverage, at least 0.5. Did you mean level={1 - level:g}?")
    count = check_count("n_resamples", n_resamples, least=math.ceil(round(1 / (1 - level), 6)))
    if not callable(estimator):
        raise TypeError(
            "estimator must be a function, such as robfda.spatial_median, not a result."
        )
    parallel = Parallel(workers, progress)
    require_memory(24 * count * domain.mask.size, "Keeping the resamples", "Lower n_resamples.")

    estimate = domain.flatten(estimate_of(estimator(sample), sample)).copy()
    job = _Resampling(sample, estimator, seed=int(np.random.default_rng(rng).integers(2**63)))
    resamples_per_task = min(20, 10**5 // n**2 + 1)
    tasks = spans(count, resamples_per_task)
    errors = np.concatenate(parallel.processes(job, tasks, "Bootstrap")) - estimate

    sds = row_norms((errors - errors.mean(axis=0)).T) / math.sqrt(count - 1)
    mads = NORMAL_MAD * median_and_mad(errors)[1]
    # A resample can hold more outliers than the estimator resists, and would ruin the sd.
    broke_down = (sds > _BREAKDOWN_RATIO * mads) & (mads > 0)
    standard_error = np.where(broke_down, mads, sds)
    largest_errors = np.abs(ratio(errors, standard_error)).max(axis=1)
    critical_value = _towards_student(float(np.quantile(largest_errors, level, method="higher")), n)
    notes = []
    if broke_down.mean() > 0.25:
        notes.append(
            "Some resamples gave wild estimates, so the standard error is a MAD, and the band may "
            "be very wide. If they held too many outliers, trim more or use reweight=True."
        )
    return BootstrapBand(
        estimate=domain.unflatten(estimate),
        lower=domain.unflatten(estimate - critical_value * standard_error),
        upper=domain.unflatten(estimate + critical_value * standard_error),
        standard_error=domain.unflatten(standard_error),
        critical_value=critical_value,
        level=level,
        n_resamples=count,
        method=_estimator_name(estimator),
        notes=tuple(notes),
        sample=sample,
    )
