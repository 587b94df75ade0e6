"""Classification by the radius within each class."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robfda.arguments import check_choice, check_count
from robfda.distances.radii import metric_notes
from robfda.distances.replicates import replicate_caveats
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.io.new_data import as_new_observations
from robfda.numerics.arrays import Bools, Floats, Ints, largest, ratio
from robfda.numerics.memory import require_floats
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.displays.classes import plot_class_radii, plot_confusion
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.plots.machinery.points import Marks, plot_pvalues
from robfda.prediction.classification.class_radii import (
    CANDIDATES,
    Classes,
    best_count,
    class_pvalues,
    own_radii,
    to_keep,
)
from robfda.report.summary import Fact, Summary
from robfda.report.table import Table
from robfda.report.text import label_text, listing, share_text
from robfda.samples.dataset import SampleLike
from robfda.samples.flags import Flags, check_level
from robfda.samples.grouping import Factor, canvas_for, canvas_of_factor, read_factor
from robfda.samples.results import N_SHOWN, Columns, SampleResult, Trims

ClassMetric: TypeAlias = Literal["l2", "l1", "sup", "dtw", "pattern"]
ClassifierPlot: TypeAlias = Literal["radii", "confusion"]
ClassificationPlot: TypeAlias = Literal["scores", "sample"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Classification(Flags):
    """The result of `TrimmedClassifier.classify`. Its outliers are those that fit no class.

    Attributes
    ----------
    predicted : ndarray of shape (m,)
        The class in which each observation has the smallest radius.
    is_outlier : ndarray of bool
        True where the p-values of all classes are at most `level`; `outliers` has their labels.
    classes : ndarray
        The classes, in the order of the columns of `radii` and `pvalues`.
    radii, pvalues : ndarray of shape (m, number of classes)
        The radius in each class, and the approximate chance that a member has one as large.
    level : float
        The level of that test.
    notes : tuple of str
        The caveats of the classifier.
    sample : Sample
        The observations that were classified.
    labels
        The label of each observation.
    outliers
        The labels of the flagged observations, in the sample's order.
    regular
        The observations that were not flagged: the cleaned sample.
    flagged
        The flagged observations, which may be none.
    outlyingness
        The largest p-value of each observation, with its sign changed.

    Notes
    -----
    The kinds of ``plot(kind)`` are "scores", "sample".
    Each observation's largest p-value with the cutoff, or the flagged over the others.
    """

    predicted: NDArray[Any]
    classes: NDArray[Any]
    radii: Floats
    pvalues: Floats
    level: float
    notes: tuple[str, ...] = ()

    @property
    def outlyingness(self) -> Floats:
        """The largest p-value of each observation, with its sign changed."""
        return -self.pvalues.max(axis=1)

    def _columns(self) -> Columns:
        return {
            "predicted": self.predicted,
            "radius": self.radii.min(axis=1),
            "pvalue": self.pvalues.max(axis=1),
            "fits_no_class": self.is_outlier,
        }

    def summary(self) -> Summary:
        """Return how many observations each class got, and those that fit no class."""
        counts = np.bincount(
            self.radii.argmin(axis=1)[~self.is_outlier], minlength=len(self.classes)
        )
        sizes = [
            f"{label_text(name)}: {n}" for name, n in zip(self.classes, counts, strict=True) if n
        ]
        facts = [("The others, by class", listing(sizes) or "none"), ("Level", f"{self.level:g}")]
        return self._summarise("Classification: those flagged fit no class", facts, self.notes)

    def plot(
        self,
        kind: ClassificationPlot = "scores",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the observations that fit no class.

        Parameters
        ----------
        kind : {"scores", "sample"}
            Each observation's largest p-value with the cutoff, or the flagged over the others.
        ax : Axes or array of Axes, optional
            Where to draw; by default in a new figure. A plot in panels needs one Axes for each.
            The panels of channels lie inside one Axes, as its ``child_axes``.
        color : colour, optional
            The colour of the result; by default one that the Axes do not hold yet. A heat map
            gets a frame in it. With groups, a list or a dict with a colour for each.
        label : str, optional
            The name of the result in the legend, or in the title of a heat map. A result that has
            a label, or joins another on an Axes, leaves out companions such as the classical mean.
        groups : array_like of shape (n,), optional
            The group of each observation, to colour it by. A Series is matched by label.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        check_choice("kind", kind, get_args(ClassificationPlot))
        canvas = canvas_for(self.labels, ax, color, label, groups)
        if kind == "sample":
            return self._plot_sample(canvas)
        marks = replace(self._marks(), legend=("fits a class", "fits no class"))
        return plot_pvalues(self.pvalues.max(axis=1), self.level, marks, canvas)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedClassifier(SampleResult, Trims):
    """The result of `trimmed_classifier`.

    Attributes
    ----------
    classes : ndarray
        The distinct classes.
    membership : ndarray of int
        For each observation, the position of its given class in `classes`.
    radii : ndarray of shape (n, number of classes)
        Each observation's radius in each class, without itself.
    trimmed : ndarray of bool
        True for the observations that lie clearly nearer to another class than to their own. They
        may have the wrong label, and play no part in predictions.
    n_neighbors : int
        The number of neighbours in a radius.
    metric : str
        The name of the distance.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The training observations.
    labels
        The label of each observation.
    predicted
        The class that each training observation gets from all the others, trimmed or not.
    accuracy
        The share of the training observations for which that is their given class.
    kept
        The observations that were not trimmed.

    Notes
    -----
    The kinds of ``plot(kind)`` are "radii", "confusion".
    Each observation's radius in the nearest other class against that in its own, by
    default coloured by class; or the table of given against predicted classes.
    """

    classes: NDArray[Any]
    membership: NDArray[np.intp]
    radii: Floats
    trimmed: Bools
    n_neighbors: int
    metric: ClassMetric
    # These are from before the trimming, which has seen the label that is left out.
    _predicted_codes: Ints
    notes: tuple[str, ...] = ()

    @property
    def predicted(self) -> NDArray[Any]:
        """The class that each training observation gets from all the others, trimmed or not."""
        return self.classes[self._predicted_codes]

    @property
    def accuracy(self) -> float:
        """The share of the training observations for which that is their given class."""
        return float(np.mean(self._predicted_codes == self.membership))

    def classify(self, new: SampleLike, level: float = 0.01) -> Classification:
        """Classify new observations, and flag those that fit no class.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis.
        level : float
            Roughly the share of a class's true members that may be found not to fit it.

        Returns
        -------
        Classification
            The class of each observation, and its p-value in every class.
        """
        level = check_level(level)
        sample = as_new_observations(new, self.sample)
        is_kept = ~self.trimmed
        classes = Classes(self.sample, self.membership, is_kept, self.metric, Parallel())
        (radii,) = classes.radii([self.n_neighbors], sample)
        of_members = own_radii(self.radii, self.membership)
        pvalues = class_pvalues(radii, of_members[is_kept], self.membership[is_kept])
        return Classification(
            sample=sample,
            predicted=self.classes[radii.argmin(axis=1)],
            is_outlier=pvalues.max(axis=1) <= level,
            classes=self.classes.copy(),
            radii=radii,
            pvalues=pvalues,
            level=level,
            notes=self.notes,
        )

    def predict(self, new: SampleLike) -> NDArray[Any]:
        """Return the nearest class of each new observation. `classify` tells if it fits there.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis.

        Returns
        -------
        ndarray of shape (m,)
            The class of each observation.
        """
        return self.classify(new).predicted

    def fits_no_class(self, new: SampleLike, level: float = 0.01) -> Bools:
        """Tell which new observations are too far from every class to belong to it.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis.
        level : float
            Roughly the share of a class's true members that may be found not to fit it.

        Returns
        -------
        ndarray of bool
            True for each observation that every class rejects.
        """
        return self.classify(new, level).is_outlier

    def _columns(self) -> Columns:
        return {
            "class": self.classes[self.membership],
            "predicted": self.predicted,
            "radius": own_radii(self.radii, self.membership),
            "trimmed": self.trimmed,
        }

    def _confusion(self) -> Ints:
        counts = np.zeros((len(self.classes),) * 2, dtype=int)
        np.add.at(counts, (self.membership, self._predicted_codes), 1)
        return counts

    def summary(self) -> Summary:
        """Return the leave-one-out accuracy, and the observations that may be mislabelled."""
        facts: list[Fact] = [
            ("Sample", self.sample.describe()),
            ("Classes", listing(self.classes)),
            ("Leave-one-out accuracy", f"{self.accuracy:.1%}"),
            ("Trimmed", share_text(int(self.trimmed.sum()), len(self.sample))),
            ("Neighbours", self.n_neighbors),
            ("Metric", self.metric),
        ]
        rows = [
            [
                label_text(self.classes[number]),
                int(counts.sum()),
                f"{counts[number] / counts.sum():.1%}",
                listing(self.labels[self.trimmed & (self.membership == number)], 3) or "none",
            ]
            for number, counts in enumerate(self._confusion())
        ]
        table = Table("Classes", ["class", "n", "accuracy", "trimmed"], rows)
        return Summary("Trimmed classifier", facts, [table], [*self.notes, *self.sample.notes])

    def plot(
        self,
        kind: ClassifierPlot = "radii",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw how well the classes are apart.

        Parameters
        ----------
        kind : {"radii", "confusion"}
            Each observation's radius in the nearest other class against that in its own, by
            default coloured by class; or the table of given against predicted classes.
        ax : Axes or array of Axes, optional
            Where to draw; by default in a new figure. A plot in panels needs one Axes for each.
            The panels of channels lie inside one Axes, as its ``child_axes``.
        color : colour, optional
            The colour of the result; by default one that the Axes do not hold yet. A heat map
            gets a frame in it. With groups, a list or a dict with a colour for each.
        label : str, optional
            The name of the result in the legend, or in the title of a heat map. A result that has
            a label, or joins another on an Axes, leaves out companions such as the classical mean.
        groups : array_like of shape (n,), optional
            The group of each observation, to colour it by. A Series is matched by label.

        Returns
        -------
        Axes
            What was drawn on.
        """
        factor = Factor(self.classes, self.membership)
        if check_choice("kind", kind, get_args(ClassifierPlot)) == "confusion":
            canvas = canvas_for(self.labels, ax, color, label, groups)
            return plot_confusion(self._confusion(), factor.names, canvas)
        if groups is None and factor.can_take(color):
            canvas = canvas_of_factor(factor, ax, color, label)
        else:
            canvas = canvas_for(self.labels, ax, color, label, groups)
        own = own_radii(self.radii, self.membership)
        is_own = self.membership[:, None] == np.arange(len(self.classes))
        other = np.where(is_own, np.inf, self.radii).min(axis=1)
        # The only member of a class has no radius in it.
        own, other = (np.where(np.isinf(radii), np.nan, radii) for radii in (own, other))
        named = largest(np.nan_to_num(ratio(own, other)), min(N_SHOWN, int(self.trimmed.sum())))
        return plot_class_radii(own, other, Marks(self.labels, named, self.trimmed), canvas)


def trimmed_classifier(
    x: SampleLike,
    classes: ArrayLike,
    *,
    n_neighbors: int | None = None,
    metric: ClassMetric = "l2",
    grid: GridLike | None = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedClassifier:
    r"""Learn to tell classes apart, although some training observations have the wrong label.

    An observation goes to the class c in which it has the smallest radius,

    .. math:: r_c(X) = \frac{1}{k} \sum_{j=1}^k d(X, X_{c,(j)}),

    the mean distance to the k nearest members of that class. Members whose radius in their own
    class is over 1.25 times that in another are trimmed first, up to half of each class. A new
    observation fits no class if each of its radii is unusually large for a member.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes.
    classes : array_like of shape (n,)
        The class of each observation. A Series is matched to `x` by label.
    n_neighbors : int, optional
        The number k. By default leave-one-out cross-validation chooses it, from 1 to 35.
    metric : {"l2", "l1", "sup", "dtw", "pattern"}
        The distance d, as in `alpha_radii`.
    grid : array_like or tuple of array_like, optional
        Where the values were measured: ``t`` for curves, ``(s, t)`` for surfaces. By default
        the data's own grid, or else evenly spaced points on [0, 1].
    workers : int or dask.distributed.Client, optional
        The number of threads, by default one per core, or a cluster. It does not change the
        result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a
        terminal or a notebook.

    Returns
    -------
    TrimmedClassifier
        The fitted rule. Its methods ``predict`` and ``classify`` take new observations.

    Examples
    --------
    >>> import robfda
    >>> digits = robfda.datasets.load_digits(None)
    >>> old, new = digits[:1000], digits[1000:1200]
    >>> fit = robfda.trimmed_classifier(old, old.target)
    >>> bool((fit.predict(new) == new.target).mean() > 0.95)
    True
    >>> fit.fits_no_class(new.values[0] + 500).tolist()
    [True]
    """
    check_choice("metric", metric, get_args(ClassMetric))
    counts = CANDIDATES if n_neighbors is None else (check_count("n_neighbors", n_neighbors),)
    sample = as_sample(x, grid)
    factor = read_factor("classes", classes, sample.labels)
    n_classes = len(factor.levels)
    if n_classes < 2:
        raise ValueError(
            f"classes has the single value {listing(factor.levels)}, and a classifier needs two or "
            "more. To test whether new observations fit one class, use conformal_outliers."
        )
    if 2 * n_classes > len(sample):
        raise ValueError(
            f"classes has {n_classes} distinct values among {len(sample)} observations, too many "
            "to be classes. To predict a number, use trimmed_regression."
        )
    require_floats(len(sample) * (3 * len(counts) * n_classes + 2 * max(counts)), "The radii")

    everyone = np.ones(len(sample), dtype=bool)
    training = Classes(sample, factor.codes, everyone, metric, Parallel(workers, progress))
    # One neighbour with a wrong label would trim a member with the right one.
    tried = (1, 2) if counts == (1,) else counts
    untrimmed = training.radii(tried)
    for_trimming = untrimmed[np.greater(tried, 1)]
    is_kept = to_keep(for_trimming[best_count(for_trimming, factor.codes)], factor.codes)
    radii = replace(training, is_kept=is_kept).radii(counts)
    best = best_count(radii, factor.codes)
    too_hopeful = "The leave-one-out accuracy is too high, and too many new curves fit no class"
    return TrimmedClassifier(
        sample=sample,
        classes=factor.levels,
        membership=factor.codes.astype(np.intp),
        radii=radii[best].copy(),
        trimmed=~is_kept,
        n_neighbors=counts[best],
        metric=metric,
        _predicted_codes=untrimmed[best].argmin(axis=1),
        notes=(
            *replicate_caveats(sample, too_hopeful, factor.codes),
            *metric_notes(metric, sample),
        ),
    )
