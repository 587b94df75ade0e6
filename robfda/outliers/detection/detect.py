"""Calibrated outlier detection. This extends the paper."""

from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from robfda.arguments import check_choice, check_count, check_sample_size
from robfda.depths.radii import dkw_bound, subsample_rows
from robfda.docstrings import with_shared_help
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.io.new_data import as_new_observations
from robfda.numerics.arrays import Bools, Floats, Ints, Seed, row_blocks
from robfda.numerics.memory import require_floats
from robfda.outliers.detection.departures import outlier_kinds, standardised_departures
from robfda.outliers.detection.model import (
    OutlierModel,
    fit_model,
    model_from_state,
    model_to_state,
)
from robfda.outliers.detection.views import VIEWS, fit_inliers
from robfda.outliers.flags import Flags, adjusted_pvalues, check_level, level_fact
from robfda.outliers.runs import run_notes
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.diagnostics import plot_departure
from robfda.plots.figures import AxesLike, Drawn
from robfda.plots.heat_map import plot_departure_map
from robfda.plots.points import plot_pvalues
from robfda.report.summary import Summary
from robfda.report.text import label_text, listing
from robfda.samples.dataset import SampleLike
from robfda.samples.results import Columns
from robfda.samples.sample import Sample
from robfda.storage import State

Adjustment: TypeAlias = Literal[
    "bonferroni",
    "sidak",
    "holm",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
]
DetectionPlot: TypeAlias = Literal["sample", "scores", "departure", "heatmap"]

_LEAST_N = 8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Detection(Flags):
    """The result of `detect_outliers`.

    Attributes
    ----------
    is_outlier : ndarray of bool
        True where `pvalues` is at most `level`; `outliers` has their labels.
    pvalues, raw_pvalues : ndarray of shape (n,)
        After and before the adjustment, if there is one.
    kind : ndarray of str
        "regular"; "magnitude", mostly a shift or rescaling of the mean; "local", mostly on a small
        part of the domain; or else "shape".
    mean : ndarray
        The mean of the regular observations.
    level : float
        The level of the test.
    adjust : str or None
        The correction for multiple testing.
    alpha_error : float
        The DKW bound of ``subsample=``, as in `AlphaRadii`; otherwise 0.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The observations that were judged.
    """

    pvalues: Floats
    raw_pvalues: Floats
    kind: NDArray[np.str_]
    mean: Floats
    level: float
    adjust: str | None
    alpha_error: float
    notes: tuple[str, ...]
    _model: OutlierModel
    _is_member: Bools
    _top_scores: Floats

    def _to_state(self) -> State:
        return super()._to_state() | {"_model": model_to_state(self._model)}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        model = model_from_state(state["_model"], state["sample"].domain)
        return super()._from_state(state | {"_model": model})

    def _columns(self) -> Columns:
        raw = {} if self.adjust is None else {"raw_pvalue": self.raw_pvalues}
        return {"pvalue": self.pvalues, **raw, "kind": self.kind, "is_outlier": self.is_outlier}

    def _outlyingness(self) -> Floats:
        # The score orders p-values that have underflowed to 0.
        return np.where(self.raw_pvalues > 0, -self.raw_pvalues, self._top_scores)

    def _regular_mean(self) -> Floats:
        return self.mean

    def predict(self, new: SampleLike) -> "Detection":
        """Judge new observations by the regular ones of this sample, at the same level.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis. An adjustment counts
            these alone.

        Returns
        -------
        Detection
        """
        sample = as_new_observations(new, self.sample)
        is_member = np.zeros(len(sample), dtype=bool)
        found = _judge(self._model, sample, is_member, self.level, self.adjust)
        return replace(found, alpha_error=self.alpha_error, notes=self.notes)

    def summary(self) -> Summary:
        """Return the outliers with their kinds and p-values."""
        kinds, counts = np.unique(self.kind[self.is_outlier], return_counts=True)
        facts = [
            ("Kinds", listing(map("{} {}".format, counts, kinds)) or "none"),
            level_fact(self.level, self.adjust),
            ("Fitted on", f"{self._model.inliers.size} regular observations"),
        ]
        if self.adjust is None:
            facts.append(("Expected by chance", f"about {self.level * len(self.sample):.2g}"))
        notes = list(self.notes)
        if self.is_outlier.mean() > 0.25 and self._is_member.any():
            notes.append(
                "Over a quarter is flagged: this may be a second group (see "
                "radii_profile), or curves that need registering."
            )
        if self._is_member.any():
            notes += run_notes(self.is_outlier, self.labels)
        return self._summarise("Outlier detection", facts, notes)

    @with_shared_help
    def plot(
        self,
        kind: DetectionPlot = "sample",
        *,
        ax: AxesLike = None,
        label: object = None,
        position: int | None = None,
    ) -> Drawn:
        """Draw the outliers.

        Parameters
        ----------
        kind : {"sample", "scores", "departure", "heatmap"}
            The flagged observations over the others; the p-values with the cutoff; where one
            observation departs, from the mean and from what the rest of it would predict; or a
            row of colours for each observation's departure from the mean, most outlying first.
        %(ax)s
        label, position : optional
            Which observation "departure" shows; by default the most outlying.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, get_args(DetectionPlot)) == "departure":
            return self._plot_departure(self._row(label, position), ax)
        if label is not None or position is not None:
            raise ValueError("label= and position= belong to kind='departure'.")
        if kind == "sample":
            return self._plot_sample(ax, self.kind)
        if kind == "heatmap":
            return self._plot_heat_map(ax)
        return plot_pvalues(self.pvalues, self.level, self._marks(), ax)

    def _row(self, label: object, position: int | None) -> int:
        if position is not None:
            n = len(self.sample)
            return check_count("position", position, least=-n, most=n - 1) % n
        if label is None:
            return int(self._worst_first()[0])
        rows = [k for k, own in enumerate(self.labels) if label_text(own) == label_text(label)]
        if len(rows) != 1:
            raise ValueError(f"{len(rows)} observations have the label {label!r}. Pass position=.")
        return rows[0]

    def _plot_heat_map(self, ax: AxesLike) -> Drawn:
        domain = self.sample.require_grid("A heat map of the departures")
        require_floats(12 * self.sample.values.size, "The heat map", "Use predict on a part.")
        order = self._worst_first()
        from_mean = standardised_departures(self._model, self.sample, self._is_member)[0]
        n_flagged = int(np.count_nonzero(self.is_outlier))
        departures = domain.unflatten(from_mean[order])
        return plot_departure_map(domain.layout, departures, self.labels[order], n_flagged, ax)

    def _plot_departure(self, row: int, ax: AxesLike) -> Drawn:
        domain = self.sample.require_grid("A plot of the departure")
        found = standardised_departures(self._model, self.sample[row], self._is_member[[row]])
        from_mean, unexplained = domain.unflatten(found[:, 0])
        title = f"{label_text(self.labels[row])}: {self.kind[row]}, p = {self.pvalues[row]:.2g}"
        return plot_departure(domain.layout, from_mean, unexplained, title, ax)


def _judge(
    model: OutlierModel, sample: Sample, is_member: Bools, level: float, adjust: str | None
) -> Detection:
    scores = model.scores(sample.points, is_member)
    by_view = model.pvalues(scores)
    raw = by_view.min(axis=1)
    pvalues = adjusted_pvalues(raw, level, adjust)
    flagged, kind = np.flatnonzero(pvalues <= level), np.full(len(sample), "regular", dtype="U9")
    far = by_view[:, VIEWS.index("magnitude")] <= np.maximum(level, raw)
    for block in row_blocks(len(flagged), sample.mask.size):
        rows = flagged[block]
        kind[rows] = outlier_kinds(model, sample[rows], is_member[rows], far[rows])
    return Detection(
        sample=sample,
        is_outlier=pvalues <= level,
        pvalues=pvalues,
        raw_pvalues=raw,
        kind=kind,
        mean=sample.domain.unflatten(model.inliers.mean.copy()),
        level=level,
        adjust=adjust,
        alpha_error=0.0,
        notes=(),
        _model=model,
        _is_member=is_member,
        _top_scores=scores.max(axis=1),
    )


def _distinct(sample: Sample) -> tuple[Ints, Ints]:
    """Return the first of each set of equal observations, and the set of each observation."""
    values = np.ascontiguousarray(sample.points.values() + 0.0)
    words = values.view(f"V{values.shape[1] * values.itemsize}").ravel()
    return np.unique(words, return_index=True, return_inverse=True)[1:]


def _fit(sample: Sample, parallel: Parallel) -> tuple[OutlierModel, Bools, list[str]]:
    """Count copies once: each would vouch for the others when it is left out."""
    require_floats(10 * sample.values.size, "Outlier detection", "Pass subsample=.")
    firsts, groups = _distinct(sample)
    is_common = groups == np.bincount(groups).argmax()
    if 2 * is_common.sum() > len(sample):
        note = "Over half the observations are equal, so all others have a p-value of 0."
        return OutlierModel(fit_inliers(sample.points, is_common), None, ()), is_common, [note]
    if len(firsts) < _LEAST_N:
        raise ValueError(
            f"Outlier detection needs at least {_LEAST_N} distinct observations; the sample has "
            f"{len(firsts)}. Look at alpha_radii instead."
        )
    with np.errstate(under="ignore"):
        model, is_member = fit_model(sample[firsts], parallel)
    notes = []
    if len(firsts) < len(sample):
        notes.append(f"The {len(sample) - len(firsts)} exact copies counted once in the fit.")
    if len(firsts) < 25:
        notes.append("With under 25 observations the p-values are rough.")
    return model, is_member[groups], notes


@with_shared_help
def detect_outliers(
    x: SampleLike,
    level: float = 0.01,
    *,
    adjust: Adjustment | None = None,
    subsample: int | None = None,
    grid: GridLike | None = None,
    rng: Seed = 0,
    workers: Workers = None,
    progress: bool | None = None,
) -> Detection:
    r"""Flag outliers, each with a p-value and a kind. Deterministic, with nothing to tune.

    Starting from the central half by alpha-radii, it finds the regular observations, with mean
    :math:`\mu` and covariance C. Each observation is then measured, with itself left out, by

    .. math::

        \|X - \mu\|^2, \qquad \langle X - \mu, e \rangle, \qquad \max_t e(t)^2 / s(t)^2,
        \qquad e = (C + \rho I)^{-1} (X - \mu).

    The last is also taken of sums over neighbouring points. Each distance gets a p-value from a
    Box-Cox normal law fitted to the regular ones, and they share the level between them. It
    assumes independent observations, over half of them from one group. The p-values are
    approximate. This is robfda's extension, not the paper's.

    Parameters
    ----------
    %(x)s
    level : float
        The share of regular observations that may be flagged by chance.
    adjust : str, optional
        A method of ``statsmodels.stats.multitest.multipletests``, such as "holm" or "fdr_bh".
    subsample : int, optional
        Fit on this many random observations, and judge all by that fit.
    rng : int or Generator
        The seed of the subsample.
    %(grid)s
    %(threads_or_cluster)s
    %(progress)s

    Returns
    -------
    Detection

    Examples
    --------
    >>> import robfda
    >>> robfda.detect_outliers(robfda.datasets.load_elnino()).outliers.tolist()
    [1983, 1997]
    """
    level = check_level(level)
    if adjust is not None:
        check_choice("adjust", adjust, get_args(Adjustment))
    sample = as_sample(x, grid)
    parallel = Parallel(workers, progress)
    check_sample_size(len(sample), _LEAST_N, "Outlier detection")
    rows = subsample_rows(len(sample), subsample, rng)
    fitted = slice(None) if rows is None else rows
    is_member = np.zeros(len(sample), dtype=bool)
    model, is_member[fitted], notes = _fit(sample[fitted], parallel)
    alpha_error = 0.0 if rows is None else dkw_bound(len(rows))
    if rows is not None:
        notes.append(
            f"The fit used {len(rows)} random observations. By the DKW inequality, its starting "
            f"radii are for an alpha within {alpha_error:.3g} of 0.5, each with probability 95%."
        )
    if adjust is not None:
        notes.append(
            "An adjustment relies on very small p-values, which are too small for skewed or "
            "heavy-tailed data. It may then flag far more than its level promises. Given a clean "
            "reference, conformal_outliers keeps the promise for any law."
        )
    found = _judge(model, sample, is_member, level, adjust)
    return replace(found, alpha_error=alpha_error, notes=tuple(notes))
