"""The trimmed mean."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.display.figures import BLUE, RED, Drawn, ink, one_axes
from robfda.display.functions import draw_apart, draw_together
from robfda.display.scores import draw_index_plot
from robfda.display.summary import Summary, Table
from robfda.display.text import share_text
from robfda.estimators.mixture import GammaMixture
from robfda.estimators.trimming import Trimming
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Bools, Floats, Ints, Seed
from robfda.numerics.moments import weighted_mean
from robfda.numerics.workers import Crew
from robfda.samples.convert import as_sample
from robfda.samples.plots import backdrop, plot_flagged, trace
from robfda.samples.results import N_SHOWN, SampleResult
from robfda.samples.sample import Sample

MEAN_PLOTS = ("mean", "panels", "trimmed", "weights")


def mean_function(sample: Sample, weights: Floats) -> Floats:
    """Return the weighted mean in the shape of an observation."""
    return sample._domain.unflatten(weighted_mean(sample._points, weights))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedMean(SampleResult):
    """The result of `trimmed_mean`.

    Attributes
    ----------
    mean : ndarray
        The estimate, in the shape of one observation.
    weights : ndarray of shape (n,)
        The weight of each observation, from 0 to 1.
    trimmed : ndarray of bool
        True where the weight is 0.
    method : str
        The kind of trimming.
    beta, beta1, alpha : float or None
        The tuning; None where it does not apply. With ``reweight=True``, that of the start.
    alpha_error : float
        The bound on the error in alpha due to ``subsample=``; see `AlphaRadii`.
    breakdown_point : float or None
        The least share of outliers that can carry the estimate arbitrarily far. None where the
        paper's formula does not apply: alpha above 0.5, balls of under 3, or another score.
    outlyingness : ndarray of shape (n,) or None
        The radii, or what ``by=`` gave (a depth with its sign changed). None without trimming.
    by : str or None
        The name of that score.
    mixture : GammaMixture or None
        The fit behind ``beta="auto"``.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The data.
    """

    mean: Floats
    weights: Floats
    trimmed: Bools
    method: str
    beta: float
    beta1: float | None
    alpha: float | None
    alpha_error: float
    breakdown_point: float | None
    outlyingness: Floats | None
    by: str | None
    mixture: GammaMixture | None
    notes: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        name = "radius" if self.by == "radius" else "outlyingness"
        scores = {} if self.outlyingness is None else {name: self.outlyingness}
        return {**scores, "weight": self.weights, "trimmed": self.trimmed}

    def _worst_first(self) -> Ints:
        scores = self.outlyingness
        if scores is None:
            scores = self.sample._points.distances_to(self.sample._domain.flatten(self.mean))
        return np.lexsort((-scores, self.weights))

    def _summarise(
        self, subject: str, facts: list[tuple[str, Any]], tables: list[Table], notes: list[str]
    ) -> Summary:
        n, classical = len(self.weights), self.outlyingness is None and self.weights.min() == 1
        tuning = {"beta": self.beta, "beta1": self.beta1, "alpha": self.alpha}
        text = ", ".join(f"{name} = {v:.4g}" for name, v in tuning.items() if v is not None)
        breakdown = "not known" if self.breakdown_point is None else self.breakdown_point
        facts = [
            ("Sample", self.sample._describe()),
            ("Trimming", self.method if classical else f"{self.method}; {text}"),
            ("Kept", share_text(n - int(self.trimmed.sum()), n)),
            *facts,
            ("Breakdown point", breakdown),
            ("Sum of weights", float(self.weights.sum())),
        ]
        if not classical:
            facts.append(("Ranked by", self.by or "distance"))
            tables = [
                *tables,
                self._table(self._worst_first()[:N_SHOWN], *TrimmedMean._columns(self)),
            ]
        if self.mixture is not None:
            facts.append(("beta chosen by", "Gamma mixture"))
        title = f"{'Classical' if classical else 'Trimmed'} {subject}"
        return Summary(title, facts, tables, [*self.notes, *notes, *self.sample.notes])

    def summary(self) -> Summary:
        """Return the trimming, how many observations it kept, and the most outlying ones."""
        return self._summarise("mean", [], [], [])

    def plot(self, kind: str = "mean", *, ax: Any = None) -> Drawn:
        """Draw the estimate.

        Parameters
        ----------
        kind : {"mean", "panels", "trimmed", "weights"}
            "mean" sets the estimate beside the classical mean and the mean of the trimmed
            observations; "panels" gives each its own panel. "trimmed" marks the trimmed
            observations in the sample, and "weights" is an index plot.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        sample, layout = self.sample, self.sample._domain.layout
        if check_choice("kind", kind, MEAN_PLOTS) == "weights":
            ax, worst, marked = one_axes(ax), self._worst_first()[:N_SHOWN], self.trimmed
            worst, names = worst[marked[worst]], ("kept", "trimmed")
            draw_index_plot(
                ax, self.weights, "weight", self.labels, worst, marked=marked, names=names
            )
            return ax
        estimate = trace(sample, self.mean, "trimmed mean", color=BLUE)
        if kind == "trimmed":
            order = self._worst_first()
            return plot_flagged(sample, self.trimmed, order, estimate, None, ax, noun="trimmed")
        classical = mean_function(sample, np.ones(len(sample)))
        traces = [trace(sample, classical, "classical mean", color=ink(), linestyle="--")]
        if self.weights.min() < 1:
            traces.append(estimate)
        if self.trimmed.any():
            rest = mean_function(sample, self.trimmed.astype(float))
            name = f"mean of the {self.trimmed.sum()} trimmed"
            traces.append(trace(sample, rest, name, color=RED, linestyle="-."))
        if kind == "panels":
            return draw_apart(layout, traces, ax)
        return draw_together(layout, traces, ax, background=backdrop(sample))


def trimmed_mean(
    x: Any,
    beta: float | str | None = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    by: Any = None,
    reweight: bool = False,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> TrimmedMean:
    r"""Estimate the mean without the observations of largest alpha-radius.

    .. math:: \hat\mu = \frac{\sum_i w_i X_i}{\sum_i w_i}

    Hard trimming gives weight 1 to the radii strictly below the
    :math:`\lceil (1 - \beta) n \rceil`-th and 0 to the others. Soft weights fall smoothly from 1
    at rank :math:`1 - \beta_1` to 0 at rank :math:`1 - \beta`. The breakdown point is
    :math:`\min(\lceil \alpha n \rceil, \lfloor \beta n \rfloor + 2) / n`.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    beta : float or "auto", optional
        The share trimmed, from 0 (classical) to 0.5. Alone, it means hard trimming; "auto" takes
        it from `gamma_mixture_beta`. The default is the paper's recommendation: soft trimming
        with ``beta=0.2, beta1=0.5``.
    beta1 : float, optional
        The share with a weight below 1. It makes the trimming soft.
    alpha : float
        The share of the sample inside each ball; see `alpha_radii`. It is not the share kept or
        trimmed, as in several R packages.
    by : Depth, AlphaRadii, SpatialMedian or array_like, optional
        Trim by this score in place of the radii; an array is large for outlying observations.
        Hard trimming then drops the :math:`\lfloor \beta n \rfloor` most outlying, and
        observations tied at the cut share what weight remains.
    reweight : bool
        Start from the trimming, by default the central half, and take back every observation
        that fits it. This keeps the breakdown point and regains most of the efficiency.
    subsample, grid, rng, workers, progress
        See `alpha_radii`.

    Returns
    -------
    TrimmedMean

    References
    ----------
    Gervini, D. (2012). Outlier detection and trimmed estimation for general functional data.
    Statistica Sinica 22, 1639-1660.

    Examples
    --------
    >>> import robfda
    >>> levels = [[0, 0], [1, 1], [3, 3], [4, 4], [9, 9], [100, 100]]
    >>> fit = robfda.trimmed_mean(levels, 0.2)
    >>> fit.mean.tolist(), fit.weights.tolist()
    ([2.0, 2.0], [1.0, 1.0, 1.0, 1.0, 0.0, 0.0])
    """
    sample = as_sample(x, grid)
    trimming = Trimming(beta, beta1, alpha, by, reweight, subsample, rng, Crew(workers, progress))
    fields = trimming.weigh(sample)
    return TrimmedMean(mean=mean_function(sample, fields["weights"]), **fields)
