"""`trimmed_regression`: robust regression of a number on a function."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_count, check_sample_size
from robfda.distances.metrics import Metric
from robfda.distances.radii import metric_notes
from robfda.distances.replicates import replicate_caveats
from robfda.estimators.components import weighted_components
from robfda.estimators.outlier_map import outlier_map
from robfda.estimators.pca import TrimmedPCA, trimmed_pca
from robfda.estimators.trimming import Beta, breakdown_caveats
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Seed, ratio
from robfda.numerics.scales import typical_size
from robfda.parallel.runner import Workers
from robfda.prediction.leave_out import read_subjects
from robfda.prediction.regression.line import inner_products
from robfda.prediction.regression.on_functions import regress_on_functions
from robfda.prediction.regression.on_scores import counts_to_try, regress_on_scores
from robfda.prediction.regression.result import (
    KINDS,
    RESIDUAL_CUTOFF,
    TrimmedRegression,
    is_classical,
)
from robfda.report.text import share_text
from robfda.samples.dataset import SampleLike
from robfda.samples.matching import number_per_observation

LEAST_N = 8
_FEW = 20
_MANY_LEFT_OUT = 0.2
# Standardised responses further out get no weight, and are cut so that their squares stay finite.
_LARGEST_RESPONSE = 1e8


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
    subjects: ArrayLike | None = None,
    n_components: float | None = None,
    max_components: int | None = None,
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

    The model is :math:`y_i = a + \langle X_i, b \rangle + e_i`, and the fit is ridge regression
    on the observations K that are kept:

    .. math:: \min_{a, b} \sum_{i \in K} (y_i - a - \langle X_i, b \rangle)^2 + \lambda \|b\|^2.

    The penalty has the least leave-one-out error. K starts as the functions that trimming keeps.
    It ends as all observations whose left-out residual is within 3.5 robust standard deviations,
    so an unusual function that fits is kept.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes.
    y : array_like of shape (n,)
        The response. A Series is matched to `x` by label.
    subjects : array_like of shape (n,), optional
        The subject of each observation, if some are replicates. Cross-validation then leaves out
        whole subjects. A Series is matched to `x` by label.
    n_components : int or float, optional
        Fit without a penalty on this many components of `trimmed_pca`, or on this share of their
        variance. That is an MM-regression of the functions that trimming keeps.
    max_components : int, optional
        Fit on components too, and choose their number up to this: the least whose robust
        leave-one-out error is within one standard error of the best.
    beta : float or "auto", optional
        The share of the functions trimmed, as in `trimmed_pca`. 0 keeps every observation, and
        gives ordinary ridge or principal component regression.
    beta1 : float, optional
        The share with a weight below 1. It makes the trimming soft.
    alpha : float
        The share of the sample inside the ball that defines each radius.
    metric : {"l2", "l1", "sup", "dtw", "pattern"} or callable
        The distance by which the radii are measured, as in `alpha_radii`.
    reweight : bool, optional
        Whether to take back trimmed functions that fit. By default it is done unless `beta` or
        `beta1` is given.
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
    >>> fit = robfda.trimmed_regression(x, y)
    >>> str(fit.kind[0]), round(float(fit.fitted[0]))
    ('vertical outlier', 22)
    """
    most = None if max_components is None else check_count("max_components", max_components)
    sample = as_sample(x, grid)
    response = number_per_observation("y", y, sample.labels)
    check_sample_size(len(sample), LEAST_N, "Regression")
    if np.ptp(response) == 0:
        raise ValueError(
            f"y is {response[0]:g} for every observation, so there is nothing to predict. Check "
            "that it is the right column."
        )
    subject_numbers = read_subjects(subjects, sample)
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
    is_robust = not is_classical(pca)
    is_usual = pca.weights >= 0.5 if pca.reweighted else ~pca.trimmed

    centre = np.median(response)
    unit = typical_size(np.abs(response - centre))
    limit = _LARGEST_RESPONSE if is_robust else np.inf
    standard = np.clip(ratio(response - centre, unit), -limit, limit)
    is_penalised = n_components is None and most is None
    if is_penalised:
        may_return = is_usual | reweight if is_robust else None
        line = regress_on_functions(sample.points, standard, is_usual, may_return, subject_numbers)
    else:
        counts = counts_to_try(pca, n_components, most, int(is_usual.sum()), is_robust)
        line = regress_on_scores(
            pca,
            standard,
            is_usual,
            counts,
            is_robust=is_robust,
            subjects=subject_numbers,
            progress=progress,
        )

    domain = sample.domain
    slopes = unit * line.slopes
    mean = domain.flatten(pca.mean)
    at_mean = centre + unit * line.at_origin + domain.isometry.apply(mean - line.origin) @ slopes
    fitted = at_mean + inner_products(sample.points, mean, slopes)
    residuals = response - fitted
    is_outlier = np.abs(residuals) > RESIDUAL_CUTOFF * unit * line.scale
    pca = _leading(pca, line.size)
    leverage = _leverage(pca)

    n_used = int(np.count_nonzero(line.weights) if is_penalised else is_usual.sum())
    notes = _notes(
        response, line.weights, n_used, is_robust, n_components is None and line.size == most
    )
    notes += breakdown_caveats(sample, pca.weights) + metric_notes(metric, sample)
    if subjects is None:
        too_hopeful = "The leave-one-out errors are too small"
        notes += replicate_caveats(sample, too_hopeful, way_out="Pass subjects=.")
    return TrimmedRegression(
        sample=sample,
        coefficient=domain.unflatten(domain.isometry.invert(slopes)),
        intercept=float(at_mean - domain.coordinates(pca.mean) @ slopes),
        response=response,
        fitted=fitted,
        residuals=residuals,
        scale=unit * line.scale,
        weights=line.weights,
        leverage=leverage,
        is_outlier=is_outlier,
        kind=np.array(KINDS)[2 * is_outlier + ((leverage > 1) | ~is_usual)],
        n_components=line.size,
        cv_errors=unit * line.cv_errors if n_components is None else None,
        is_penalised=is_penalised,
        # A response that was cut counts in full.
        left_out_residuals=np.where(
            np.abs(standard) < limit, unit * line.left_out_residuals, residuals
        ),
        n_subjects=None if subject_numbers is None else int(subject_numbers.max()) + 1,
        pca=pca,
        response_name=str(getattr(y, "name", None) or "response"),
        notes=tuple(notes),
        _at_mean=float(at_mean),
    )
