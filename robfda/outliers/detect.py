"""Calibrated outlier detection. This extends the paper."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.depths.radii import dkw_bound, subsample_rows
from robfda.display.figures import BLUE, FAINT, RED, Drawn
from robfda.display.functions import Trace, draw_together
from robfda.display.summary import Summary
from robfda.display.text import label_text, listing
from robfda.numerics.arguments import check_choice, check_count, check_sample_size
from robfda.numerics.arrays import Bools, Floats, Ints, Seed, row_blocks
from robfda.numerics.workers import Crew
from robfda.outliers.departures import outlier_kinds, standardised_departures
from robfda.outliers.flags import Flags, check_level
from robfda.outliers.screen import Screen, fit_screen
from robfda.outliers.views import VIEWS, fit_bulk
from robfda.samples.align import align
from robfda.samples.convert import as_sample
from robfda.samples.plots import trace
from robfda.samples.sample import Sample

_ADJUSTMENTS = (
    *("bonferroni", "sidak", "holm", "holm-sidak", "simes-hochberg", "hommel"),
    *("fdr_bh", "fdr_by", "fdr_tsbh", "fdr_tsbky"),
)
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
    _screen: Screen
    _is_member: Bools
    _top_scores: Floats

    def _columns(self) -> dict[str, Any]:
        raw = {} if self.adjust is None else {"raw_pvalue": self.raw_pvalues}
        return {"pvalue": self.pvalues, **raw, "kind": self.kind, "is_outlier": self.is_outlier}

    def _severity(self) -> Floats:
        # The score orders p-values that have underflowed to 0.
        return np.where(self.raw_pvalues > 0, -self.raw_pvalues, self._top_scores)

    def _typical(self) -> Trace:
        return trace(self.sample, self.mean, "mean of the regular", color=BLUE)

    def predict(self, new: Any) -> "Detection":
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
        sample = align(new, self.sample)
        is_member = np.zeros(len(sample), dtype=bool)
        return replace(self, **_verdicts(self._screen, sample, is_member, self.level, self.adjust))

    def summary(self) -> Summary:
        """Return the outliers with their kinds and p-values."""
        kinds, counts = np.unique(self.kind[self.is_outlier], return_counts=True)
        adjusted = "for each observation" if self.adjust is None else f"adjusted by {self.adjust}"
        facts = [
            ("Kinds", listing(map("{} {}".format, counts, kinds)) or "none"),
            ("Level", f"{self.level:g}, {adjusted}"),
            ("Fitted on", f"{self._screen.bulk.size} regular observations"),
        ]
        if self.adjust is None:
            facts.append(("Expected by chance", f"about {self.level * len(self.sample):.2g}"))
        notes = list(self.notes)
        if self.is_outlier.mean() > 0.25 and self._is_member.any():
            notes.append(
                "Over a quarter is flagged: this may be a second group (see "
                "radii_profile), or curves that need registering."
            )
        return self._summarise("Outlier detection", facts, notes)

    def plot(
        self,
        kind: str = "sample",
        *,
        ax: Any = None,
        label: Any = None,
        position: int | None = None,
    ) -> Drawn:
        """Draw the outliers.

        Parameters
        ----------
        kind : {"sample", "scores", "departure"}
            The flagged observations over the others; the p-values with the cutoff; or where one
            observation departs: from the mean, and from what the rest of it would predict.
        ax : Axes or array of Axes, optional
            Where to draw.
        label, position : optional
            Which observation "departure" shows; by default the most outlying.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["sample", "scores", "departure"]) == "departure":
            return self._plot_departure(self._row(label, position), ax)
        if label is not None or position is not None:
            raise ValueError("label= and position= belong to kind='departure'.")
        if kind == "sample":
            return self._plot_sample(ax, self.kind)
        evidence = -np.log10(np.maximum(self.pvalues, 1e-300))
        cutoff = (-np.log10(self.level), f"level {self.level:g}")
        return self._plot_scores(ax, evidence, "\N{MINUS SIGN}log10 of the p-value", cutoff)

    def _row(self, label: Any, position: int | None) -> int:
        if position is not None:
            n = len(self.sample)
            return check_count("position", position, least=-n, most=n - 1) % n
        if label is None:
            return int(self._worst_first()[0])
        rows = [k for k, own in enumerate(self.labels) if label_text(own) == label_text(label)]
        if len(rows) != 1:
            raise ValueError(f"{len(rows)} observations have the label {label!r}. Pass position=.")
        return rows[0]

    def _plot_departure(self, row: int, ax: Any) -> Drawn:
        domain = self.sample._on_grid("A plot of the departure")
        found = standardised_departures(self._screen, self.sample[row], self._is_member[[row]])
        plain, unexplained = domain.unflatten(found[:, 0])
        title = f"{self._label(row)}: {self.kind[row]}, p = {self.pvalues[row]:.2g}"
        prefix = f"{title}\n" if domain.layout.is_image else ""
        traces = [
            Trace(plain, f"{prefix}from the mean"),
            Trace(
                unexplained, f"{prefix}unexplained by the rest", {"color": RED, "linestyle": "--"}
            ),
        ]
        layout = replace(domain.layout, value_name="departure (standard deviations)", as_strip=True)
        drawn = draw_together(layout, traces, ax, title=title, signed=True)
        if not layout.is_image:
            drawn.axhspan(-2, 2, color=FAINT, alpha=0.3, linewidth=0)
        return drawn


def _verdicts(
    screen: Screen, sample: Sample, is_member: Bools, level: float, adjust: str | None
) -> dict[str, Any]:
    scores = screen.scores(sample._points, is_member)
    by_view = screen.pvalues(scores)
    raw = pvalues = by_view.min(axis=1)
    if adjust is not None:
        from statsmodels.stats.multitest import multipletests

        with np.errstate(divide="ignore"):
            pvalues = multipletests(raw, level, adjust)[1]
    flagged, kind = np.flatnonzero(pvalues <= level), np.full(len(sample), "regular", dtype="U9")
    far = by_view[:, VIEWS.index("magnitude")] <= np.maximum(level, raw)
    for block in row_blocks(len(flagged), sample.mask.size):
        rows = flagged[block]
        kind[rows] = outlier_kinds(screen, sample[rows], is_member[rows], far[rows])
    return {
        "sample": sample,
        "is_outlier": pvalues <= level,
        "pvalues": pvalues,
        "raw_pvalues": raw,
        "kind": kind,
        "_is_member": is_member,
        "_top_scores": scores.max(axis=1),
    }


def _distinct(sample: Sample) -> tuple[Ints, Ints]:
    """Return the first of each set of equal observations, and the set of each observation."""
    values = np.ascontiguousarray(sample._points.values() + 0.0)
    words = values.view(f"V{values.shape[1] * values.itemsize}").ravel()
    return np.unique(words, return_index=True, return_inverse=True)[1:]


def _fit(sample: Sample, crew: Crew) -> tuple[Screen, Bools, list[str]]:
    """Count copies once: each would vouch for the others when it is left out."""
    firsts, groups = _distinct(sample)
    is_common = groups == np.bincount(groups).argmax()
    if 2 * is_common.sum() > len(sample):
        note = "Over half the observations are equal, so all others have a p-value of 0."
        return Screen(fit_bulk(sample._points, is_common), None, ()), is_common, [note]
    if len(firsts) < _LEAST_N:
        raise ValueError(
            f"Outlier detection needs at least {_LEAST_N} distinct observations; the sample has "
            f"{len(firsts)}. Look at alpha_radii instead."
        )
    with np.errstate(under="ignore"):
        screen, is_member = fit_screen(sample[firsts], crew)
    notes = []
    if len(firsts) < len(sample):
        notes.append(f"The {len(sample) - len(firsts)} exact copies counted once in the fit.")
    if len(firsts) < 25:
        notes.append("With under 25 observations the p-values are rough.")
    return screen, is_member[groups], notes


def detect_outliers(
    x: Any,
    level: float = 0.01,
    *,
    adjust: str | None = None,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = 0,
    workers: Any = None,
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
    x : Sample or array_like
        Anything that `as_sample` takes, with at least 8 observations.
    level : float
        The share of regular observations that may be flagged by chance.
    adjust : str, optional
        A method of ``statsmodels.stats.multitest.multipletests``, such as "holm" or "fdr_bh".
    subsample : int, optional
        Fit on this many random observations, and judge all by that fit.
    rng : int or Generator
        The seed of the subsample.
    grid, workers, progress
        See `alpha_radii`.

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
        check_choice("adjust", adjust, _ADJUSTMENTS)
    sample, crew = as_sample(x, grid), Crew(workers, progress)
    check_sample_size(len(sample), _LEAST_N, "Outlier detection")
    rows = subsample_rows(len(sample), subsample, rng)
    fitted = slice(None) if rows is None else rows
    is_member = np.zeros(len(sample), dtype=bool)
    screen, is_member[fitted], notes = _fit(sample[fitted], crew)
    alpha_error = 0.0 if rows is None else dkw_bound(len(rows))
    if rows is not None:
        notes.append(
            f"The fit used {len(rows)} random observations. By the DKW inequality, its starting "
            f"radii are for an alpha within {alpha_error:.3g} of 0.5, each with probability 95%."
        )
    return Detection(
        mean=sample._domain.unflatten(screen.bulk.mean),
        level=level,
        adjust=adjust,
        alpha_error=alpha_error,
        notes=tuple(notes),
        _screen=screen,
        **_verdicts(screen, sample, is_member, level, adjust),
    )
