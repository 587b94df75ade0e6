"""Robust principal component regression of a number on a function."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robfda.arguments import check_choice, check_count, check_sample_size
from robfda.distances.metrics import Metric
from robfda.distances.radii import metric_notes
from robfda.distances.replicates import replicate_caveats
from robfda.estimators.component_counts import count_for_share, is_share
from robfda.estimators.components import weighted_components
from robfda.estimators.outlier_map import outlier_map
from robfda.estimators.pca import TrimmedPCA, trimmed_pca
from robfda.estimators.trimming import Beta, breakdown_caveats
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Bools, Floats, Seed, largest, ratio
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.displays.regression import (
    plot_coefficient,
    plot_cross_validation,
    plot_fitted,
    plot_regression_map,
)
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.prediction.regression.on_scores import regress_on_scores
from robfda.report.summary import Fact, Summary
from robfda.report.text import listing, share_text
from robfda.samples.dataset import SampleLike
from robfda.samples.flags import Flags
from robfda.samples.grouping import canvas_for
from robfda.samples.matching import number_per_observation
from robfda.samples.results import N_SHOWN, Columns, Functions, Trims, most_outlying_table

RegressionPlot: TypeAlias = Literal["coefficient", "fitted", "outlier_map", "cross_validation"]

# A residual is outlying beyond this many standard deviations, as in Rousseeuw and van Zomeren.
RESIDUAL_CUTOFF = 2.5
_LEAST_N = 8
_FEW = 20
_MANY_LEFT_OUT = 0.2
# Cross-validation tries one component for every so many observations that were kept.
_OBSERVATIONS_PER_COMPONENT = 3
_KINDS = ("regular", "good leverage", "vertical outlier", "bad leverage")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedRegression(Flags, Trims):
    """The result of `trimmed_regression`.

    Attributes
    ----------
    coefficient : ndarray
        The coefficient function, in the shape of one observation.
    intercept : float
        The fit is this plus the inner product of an observation with `coefficient`.
    response, fitted, residuals : ndarray of shape (n,)
        The response, its fit, and the first less the second.
    scale : float
        A robust standard deviation of the errors.
    weights : ndarray of shape (n,)
        The weight of each observation in the regression, from 0 to 1.
    leverage : ndarray of shape (n,)
        The larger of the score distance and the orthogonal distance, each as a multiple of its
        cutoff in the outlier map of `pca`. Above 1, the function is unusual.
    is_outlier : ndarray of bool
        True where the residual exceeds 2.5 times `scale`; `outliers` has their labels.
    kind : ndarray of str
        "regular"; "good leverage", an unusual function that follows the fit; "vertical outlier",
        a usual function that does not; or "bad leverage", an unusual one that does not. A function
        that was trimmed counts as unusual.
    n_components : int
        The number of components used.
    cv_errors : ndarray or None
        If the number of components was chosen, the criterion for 1, 2, ... of them: the
        leave-one-out error of the usual functions alone, with large residuals cut.
    left_out_residuals : ndarray of shape (n,)
        Each residual from the fit without that observation, with the same components and weights.
        None in a result that 0.2.0 stored.
    pca : TrimmedPCA
        Those components.
    response_name : str
        The name of the response, for plots.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The functions.
    labels
        The label of each observation.
    outliers
        The labels of the flagged observations, in the sample's order.
    regular
        The observations that were not flagged: the cleaned sample.
    flagged
        The flagged observations, which may be none.
    trimmed
        True for the observations that have no weight.
    outlyingness
        The size of each residual.
    kept
        The observations that were not trimmed.

    Notes
    -----
    The kinds of ``plot(kind)`` are "coefficient", "fitted", "outlier_map", "cross_validation".
    The coefficient function; the fitted against the observed responses; the standardised
    residuals against the leverage, which tells the kinds of outliers apart; or the error
    for each number of components.
    """

    coefficient: Floats
    intercept: float
    response: Floats
    fitted: Floats
    residuals: Floats
    scale: float
    weights: Floats
    leverage: Floats
    kind: NDArray[np.str_]
    n_components: int
    cv_errors: Floats | None
    pca: TrimmedPCA
    response_name: str
    notes: tuple[str, ...]
    _slopes: Floats
    _at_mean: float
    left_out_residuals: Floats | None = None

    @property
    def trimmed(self) -> Bools:
        """True for the observations that have no weight."""
        return np.asarray(self.weights == 0)

    def predict(self, new: SampleLike) -> Floats:
        """Predict the response of new observations.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis.

        Returns
        -------
        ndarray of shape (m,)
            The predicted response of each observation.
        """
        return self._at_mean + self.pca.transform(new) @ self._slopes

    @property
    def outlyingness(self) -> Floats:
        """The size of each residual."""
        return np.abs(self.residuals)

    def _columns(self) -> Columns:
        return {
            "response": self.response,
            "fitted": self.fitted,
            "residual": self.residuals,
            "weight": self.weights,
            "leverage": self.leverage,
            "kind": self.kind,
        }

    def _functions(self) -> Functions:
        return self._on_grid(coefficient=self.coefficient)

    def _r_squared(self) -> float:
        """Return the weighted share of the response's variance that the fit explains."""
        roots = np.sqrt(self.weights)
        deviations = self.response - np.average(self.response, weights=self.weights)
        unexplained = ratio(
            np.hypot.reduce(roots * self.residuals), np.hypot.reduce(roots * deviations)
        )
        return float(1 - unexplained**2)

    def _error_facts(self) -> list[Fact]:
        """Return the root mean square errors of prediction, over all and over those kept."""
        if self.left_out_residuals is None:
            return []
        parts = {
            "all": self.left_out_residuals,
            "those kept": self.left_out_residuals[~self.trimmed],
        }
        return [
            (f"Leave-one-out error of {name}", np.hypot.reduce(part) / np.sqrt(len(part)))
            for name, part in parts.items()
        ]

    def summary(self) -> Summary:
        """Return the quality of the fit, and the observations that do not follow it."""
        chosen = "" if self.cv_errors is None else ", by cross-validation"
        facts: list[Fact] = [
            ("Sample", self.sample.describe()),
            ("Components", f"{self.n_components}{chosen}"),
            *self._error_facts(),
            ("Kept", share_text(len(self.kept), len(self.sample))),
            ("Residual scale of those kept", self.scale),
            ("Weighted R-squared of those kept", self._r_squared()),
        ]
        facts.append(("Intercept", self.intercept))
        for kind in reversed(_KINDS[1:]):
            facts.append((kind.capitalize(), listing(self.labels[self.kind == kind]) or "none"))
        worst = largest(self.outlyingness, N_SHOWN)
        table = most_outlying_table(self.labels, self._columns(), worst)
        title = "Classical regression" if _is_classical(self.pca) else "Trimmed regression"
        return Summary(title, facts, [table], [*self.notes, *self.sample.notes])

    def plot(
        self,
        kind: RegressionPlot = "coefficient",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the regression.

        Parameters
        ----------
        kind : {"coefficient", "fitted", "outlier_map", "cross_validation"}
            The coefficient function; the fitted against the observed responses; the standardised
            residuals against the leverage, which tells the kinds of outliers apart; or the error
            for each number of components.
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
        check_choice("kind", kind, get_args(RegressionPlot))
        canvas = canvas_for(self.labels, ax, color, label, groups)
        if kind == "coefficient":
            return plot_coefficient(self.sample.layout, self.coefficient, canvas)
        if kind == "fitted":
            return plot_fitted(
                self.response, self.fitted, self.response_name, self._marks(), canvas
            )
        if kind == "outlier_map":
            standardised = ratio(self.residuals, self.scale)
            return plot_regression_map(
                self.leverage, standardised, RESIDUAL_CUTOFF, self._marks(), canvas
            )
        if self.cv_errors is None:
            raise ValueError("The number of components was given, so none was cross-validated.")
        return plot_cross_validation(self.cv_errors, self.n_components, canvas)


def _is_classical(pca: TrimmedPCA) -> bool:
    return pca.beta == 0 and pca.beta1 is None and not pca.reweighted


def _count_to_try(pca: TrimmedPCA, n_components: float | None, most: int, n_used: int) -> int:
    """Return the number of components to fit, or the largest to cross-validate."""
    available = max(int(np.count_nonzero(pca.standard_deviations)), 1)
    if n_components is None:
        return max(min(most, available, n_used // _OBSERVATIONS_PER_COMPONENT), 1)
    if is_share(n_components):
        count = count_for_share(pca.explained_ratio, n_components)
    else:
        count = check_count("n_components", n_components, most=available)
    limit = n_used - 2 if _is_classical(pca) else max(n_used // 2 - 1, 1)
    if count > limit:
        raise ValueError(
            f"n_components asks for {count}, but the {n_used} observations that were kept support "
            f"at most {limit}."
        )
    return count


def _leading(pca: TrimmedPCA, count: int) -> TrimmedPCA:
    return replace(pca, **vars(weighted_components(pca.sample, pca.weights, count)))


def _leverage(pca: TrimmedPCA) -> Floats:
    found = outlier_map(
        pca.scores, pca.standard_deviations, pca.orthogonal_distances, len(pca.components)
    )
    within = ratio(found.score_distances, found.score_cutoff)
    # Where the components span the data, the orthogonal distances are rounding errors.
    cutoff = max(found.orthogonal_cutoff, 1e-6 * pca.standard_deviations[0])
    return np.maximum(within, ratio(found.orthogonal_distances, cutoff))


def _notes(
    y: Floats, weights: Floats, n_used: int, is_robust: bool, reached_most: bool
) -> list[str]:
    notes = []
    n_left_out = int(np.count_nonzero(weights == 0))
    if n_left_out > _MANY_LEFT_OUT * len(y):
        notes.append(
            f"The fit leaves out {share_text(n_left_out, len(y))} of the observations, and may "
            "predict badly for their like. Compare the leave-one-out error of all with beta=0."
        )
    if is_robust and 2 * np.count_nonzero(y == np.median(y)) > len(y):
        notes.append(
            "Over half the responses are equal, so a robust fit takes all others for outliers. "
            "For classes, use trimmed_classifier; for least squares, pass beta=0."
        )
    if is_robust and n_used < _FEW:
        notes.append(
            f"With only {n_used} observations in the fit, regular ones are often taken for "
            "outliers. Compare it with least squares, beta=0."
        )
    if reached_most:
        notes.append("Cross-validation chose the most components tried. Raise max_components.")
    return notes


def trimmed_regression(
    x: SampleLike,
    y: ArrayLike,
    *,
    n_components: float | None = None,
    max_components: int = 15,
    beta: Beta = None,
    beta1: float | None = None,
    alpha: float = 0.5,
    metric: Metric = "l2",
    reweight: bool | None = None,
    subsample: int | None = None,
    grid: GridLike | None = None,
    rng: Seed = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedRegression:
    r"""Predict a number from a function, despite unusual functions and wrong responses.

    .. math:: y_i = a + \langle X_i, b \rangle + e_i, \qquad b = \sum_{j=1}^k b_j \hat\phi_j

    The :math:`\hat\phi_j` are the components of `trimmed_pca`. The observations that it kept give
    the :math:`b_j`, by an MM-regression of the response on their scores. That has a breakdown
    point near :math:`(n - k) / 2n`, and 95% of the efficiency of least squares for normal errors.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes.
    y : array_like of shape (n,)
        The response. A Series is matched to `x` by label.
    n_components : int or float, optional
        The number k of components, or their share of the variance. By default it is the least
        whose robust leave-one-out error is within one standard error of the best.
    max_components : int
        The most components that cross-validation tries.
    beta : float or "auto", optional
        The share of the functions trimmed, as in `trimmed_pca`. 0 gives classical principal
        component regression, by least squares.
    beta1 : float, optional
        The share with a weight below 1. It makes the trimming soft.
    alpha : float
        The share of the sample inside the ball that defines each radius.
    metric : {"l2", "l1", "sup", "dtw", "pattern"} or callable
        The distance by which the radii are measured, as in `alpha_radii`.
    reweight : bool, optional
        Whether to take back the functions that fit the trimmed ones. By default it is done
        unless `beta` or `beta1` is given.
    subsample : int, optional
        Measure the radii against this many random observations and not against all n. That
        is much faster for large n. The summary states the error that it causes in alpha.
    grid : array_like or tuple of array_like, optional
        Where the values were measured: ``t`` for curves, ``(s, t)`` for surfaces. By default
        the data's own grid, or else evenly spaced points on [0, 1].
    rng : int or Generator, optional
        The seed of the random numbers. Give one to make the result repeatable.
    workers : int or dask.distributed.Client, optional
        The number of threads, by default one per core, or a cluster. It does not change the
        result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a
        terminal or a notebook.

    Returns
    -------
    TrimmedRegression
        The ``coefficient`` function and the ``outliers``. Its ``predict`` takes new functions.

    Examples
    --------
    >>> import robfda
    >>> x = robfda.datasets.load_elnino().sample
    >>> y = x.values.mean(axis=1)
    >>> y[0] = 0  # A typing error.
    >>> fit = robfda.trimmed_regression(x, y, n_components=4)
    >>> str(fit.kind[0]), round(float(fit.fitted[0]))
    ('vertical outlier', 22)
    """
    most = check_count("max_components", max_components)
    parallel = Parallel(workers, progress)
    sample = as_sample(x, grid)
    response = number_per_observation("y", y, sample.labels)
    check_sample_size(len(sample), _LEAST_N, "Regression")
    if reweight is None:
        reweight = beta is None and beta1 is None
    pca = trimmed_pca(
        sample,
        beta,
        beta1=beta1,
        alpha=alpha,
        metric=metric,
        reweight=reweight,
        subsample=subsample,
        rng=rng,
        workers=workers,
        progress=progress,
    )
    is_robust = not _is_classical(pca)
    is_used = pca.weights >= 0.5 if pca.reweighted else ~pca.trimmed
    count = _count_to_try(pca, n_components, most, int(is_used.sum()))
    fit = regress_on_scores(
        pca.scores[is_used, :count],
        pca.standard_deviations[:count],
        response[is_used],
        is_robust=is_robust,
        choose=n_components is None,
        parallel=parallel,
    )

    pca = _leading(pca, len(fit.slopes))
    coefficient = np.tensordot(fit.slopes, pca.components, 1)
    domain = sample.domain
    fitted = fit.intercept + pca.scores @ fit.slopes
    residuals = response - fitted
    is_outlier = np.abs(residuals) > RESIDUAL_CUTOFF * fit.scale
    leverage = _leverage(pca)
    weights = np.zeros(len(sample))
    weights[is_used] = fit.weights
    left_out_residuals = residuals.copy()
    left_out_residuals[is_used] = fit.left_out_residuals
    reached_most = n_components is None and len(fit.slopes) == most
    notes = _notes(response, weights, int(is_used.sum()), is_robust, reached_most)
    notes += breakdown_caveats(sample, pca.weights) + metric_notes(metric, sample)
    notes += replicate_caveats(sample, "The leave-one-out errors are too small")
    return TrimmedRegression(
        sample=sample,
        coefficient=coefficient,
        intercept=float(
            fit.intercept - domain.coordinates(pca.mean) @ domain.coordinates(coefficient)
        ),
        response=response,
        fitted=fitted,
        residuals=residuals,
        scale=fit.scale,
        weights=weights,
        leverage=leverage,
        is_outlier=is_outlier,
        kind=np.array(_KINDS)[2 * is_outlier + ((leverage > 1) | ~is_used)],
        n_components=len(fit.slopes),
        cv_errors=fit.cv_errors,
        pca=pca,
        response_name=str(getattr(y, "name", None) or "response"),
        notes=tuple(notes),
        left_out_residuals=left_out_residuals,
        _slopes=fit.slopes,
        _at_mean=fit.intercept,
    )
