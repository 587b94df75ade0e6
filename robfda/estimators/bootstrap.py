"""Simultaneous confidence bands by the bootstrap."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robfda.display.figures import BLUE, SKY, Drawn, add_legend, one_axes
from robfda.display.functions import Trace, draw_apart, draw_together
from robfda.display.lines import draw_band, draw_line, frame_lines
from robfda.display.summary import Summarised, Summary
from robfda.estimators.estimate import estimate_of
from robfda.estimators.mean import trimmed_mean
from robfda.numerics.arguments import check_choice, check_count, check_sample_size, check_share
from robfda.numerics.arrays import Floats, Seed, ratio, require_memory, row_norms, spans
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.numerics.workers import Crew
from robfda.samples.convert import as_sample
from robfda.samples.sample import Sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BootstrapBand(Summarised):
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
            ("Sample", self.sample._describe()),
            ("Estimator", self.method),
            ("Level", f"{100 * self.level:g}%, simultaneous"),
            ("Critical value", self.critical_value),
            ("Mean half-width", float(np.nanmean(self.upper - self.estimate))),
            ("Resamples", self.n_resamples),
        ]
        return Summary("Bootstrap confidence band", facts, notes=self.notes + self.sample.notes)

    def plot(self, kind: str = "band", *, ax: Any = None) -> Drawn:
        """Draw the band.

        Parameters
        ----------
        kind : {"band", "standard_error"}
            The estimate inside its band, component by component, or its standard error.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        layout, name = replace(self.sample._domain.layout, as_strip=True), f"{100 * self.level:g}%"
        if check_choice("kind", kind, ["band", "standard_error"]) == "standard_error":
            layout = replace(layout, value_name="standard error")
            return draw_together(layout, [Trace(self.standard_error, "")], ax)
        if layout.is_image:
            parts = {
                f"lower {name}": self.lower,
                "estimate": self.estimate,
                f"upper {name}": self.upper,
            }
            return draw_apart(layout, [Trace(f, title) for title, f in parts.items()], ax)
        ax = one_axes(ax)
        band = draw_band(ax, layout, self.lower, self.upper, color=SKY, alpha=0.5)
        line = draw_line(ax, layout, self.estimate, color=BLUE)
        add_legend(ax, [(line, self.method), (band, f"{name} simultaneous band")])
        frame_lines(ax, layout)
        return ax


@dataclass(frozen=True, eq=False)
class _Resampling:
    sample: Sample
    estimator: Callable[[Sample], Any]
    seed: int

    def __call__(self, resamples: slice) -> Floats:
        sample, estimates = self.sample, []
        for number in range(resamples.start, resamples.stop):
            rows = np.random.default_rng([self.seed, number]).integers(
                len(sample), size=len(sample)
            )
            estimates.append(estimate_of(self.estimator(sample[rows]), sample)[sample.mask])
        return np.array(estimates)


def bootstrap_band(
    x: Any,
    estimator: Callable[[Sample], Any] = trimmed_mean,
    *,
    level: float = 0.95,
    n_resamples: int = 1000,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> BootstrapBand:
    r"""Compute a band that covers an estimator's target at all grid points at once.

    The band is :math:`\hat\mu(t) \pm c\, s(t)`, with s the bootstrap standard error and c the
    `level` quantile of :math:`\max_t |\hat\mu^*(t) - \hat\mu(t)| / s(t)`, widened as for
    Student's law with n / 4 degrees of freedom because s is estimated. For skewed data, the
    target of a trimmed mean is not the mean.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    estimator : callable
        Takes a `Sample` and returns a mean or median result, or an array in the shape of one
        observation: ``lambda s: robfda.trimmed_mean(s, reweight=True)``.
    level : float
        The simultaneous coverage.
    n_resamples : int
        The number of bootstrap samples.
    grid, rng, workers, progress
        See `simulate.run_study` and `as_sample`.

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
    sample, level = as_sample(x, grid), check_share("level", level, allow_upper=False)
    if level < 0.5:
        raise ValueError(f"level is the coverage, at least 0.5. Did you mean level={1 - level:g}?")
    domain, crew = sample._on_grid("A confidence band"), Crew(workers, progress)
    check_sample_size(len(sample), 5, "The bootstrap")
    count = check_count("n_resamples", n_resamples, least=math.ceil(round(1 / (1 - level), 6)))
    if not callable(estimator):
        raise TypeError(
            "estimator must be a function, such as robfda.spatial_median, not a result."
        )
    require_memory(24 * count * domain.mask.size, "Keeping the resamples", "Lower n_resamples.")
    estimate = domain.flatten(estimate_of(estimator(sample), sample))
    job = _Resampling(sample, estimator, int(np.random.default_rng(rng).integers(2**63)))
    tasks = spans(count, min(20, 10**5 // len(sample) ** 2 + 1))
    errors = np.concatenate(crew.processes(job, tasks, "Bootstrap")) - estimate
    plain = row_norms((errors - errors.mean(axis=0)).T) / math.sqrt(count - 1)
    robust = NORMAL_MAD * median_and_mad(errors)[1]
    # A resample can hold more outliers than the estimator resists, and would ruin the plain scale.
    is_ruined = (plain > 2 * robust) & (robust > 0)
    spread = np.where(is_ruined, robust, plain)
    note = (
        "Some resamples gave wild estimates, so the standard error is a MAD, and the band may be "
        "very wide. If they held too many outliers, trim more or use reweight=True."
    )
    critical = float(np.quantile(np.abs(ratio(errors, spread)).max(axis=1), level, method="higher"))
    # The spread is itself an estimate: step from a normal quantile towards Student's.
    critical *= 1 + (min(critical, 4) ** 2 + 1) / len(sample)
    name = getattr(getattr(estimator, "func", estimator), "__name__", "")
    return BootstrapBand(
        estimate=domain.unflatten(estimate),
        lower=domain.unflatten(estimate - critical * spread),
        upper=domain.unflatten(estimate + critical * spread),
        standard_error=domain.unflatten(spread),
        critical_value=critical,
        level=level,
        n_resamples=count,
        method=name.replace("_", " ") if name.isidentifier() else "estimate",
        notes=(note,) if is_ruined.mean() > 0.25 else (),
        sample=sample,
    )
