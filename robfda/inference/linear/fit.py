"""`trimmed_lm`: how covariates change a function, despite outliers and with repeated trials."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_count
from robfda.distances.metrics import Metric
from robfda.distances.radii import check_alpha, check_metric, metric_notes
from robfda.distances.replicates import replicate_caveats
from robfda.estimators.trimming import check_shares
from robfda.estimators.weights import Shares
from robfda.inference.linear.covariates import CovariatesLike, covariate_columns, read_covariates
from robfda.inference.linear.model import Model
from robfda.inference.linear.result import TrimmedLM
from robfda.inference.linear.terms import build_terms
from robfda.inference.linear.weights import covariate_weights, residual_weights
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Seed, row_squares
from robfda.parallel.runner import Parallel, Workers
from robfda.report.text import listing
from robfda.samples.dataset import SampleLike
from robfda.samples.flags import alpha_caveats, check_level
from robfda.samples.grouping import clustering_caveats, read_subjects


def check_adaptive_shares(beta: float | None, beta1: float | None = None) -> Shares | None:
    """Return the shares to trim, or None for adaptive trimming."""
    if isinstance(beta, str):
        raise ValueError("beta must be a share in [0, 0.5], or None for adaptive trimming.")
    return None if beta is None and beta1 is None else check_shares(beta, beta1)


def check_resamples(name: str, count: int, level: float) -> int:
    """Check that so many resamples allow a p-value of `level`."""
    return check_count(name, count, least=math.ceil(round(1 / level, 6)) - 1)


def model_caveats(model: Model, is_fixed_share: bool) -> list[str]:
    """Return what a reader of a model's p-values and bands should know."""
    notes = model.signs.caveats(model.level)
    if is_fixed_share:
        notes.append(
            "A fixed beta trims regular observations too, which makes the bootstrap's p-values too "
            "small and its bands too narrow. Leave beta out for adaptive trimming."
        )
    is_kept = model.weights > 0
    leverages = row_squares(model.fit.basis) * model.weights[is_kept]
    is_influential = (leverages > 0.5) & (covariate_weights(model.terms)[is_kept] < 1)
    if is_influential.any():
        notes.append(
            "Outlying covariates let these observations decide much of the fit: "
            f"{listing(model.sample.labels[is_kept][is_influential])}. Check their values."
        )
    return notes


def trimmed_lm(
    x: SampleLike,
    covariates: CovariatesLike,
    *,
    subjects: ArrayLike | None = None,
    interactions: Iterable[Sequence[str]] = (),
    beta: float | None = None,
    level: float = 0.05,
    alpha: float = 0.5,
    metric: Metric = "l2",
    n_resamples: int = 999,
    grid: GridLike | None = None,
    rng: Seed = 0,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedLM:
    r"""Fit a linear model with a function as the response, and test each of its terms.

    .. math:: X_i(t) = \sum_j z_{ij}\, b_j(t) + e_i(t)

    The fit is least squares at each t, with one weight for each observation. That weight is 1
    unless the radius of its residual function stands out. Standard errors come from leaving out one
    subject at a time. A term's statistic is its largest absolute t over the domain, and a bootstrap
    that flips the signs of whole subjects gives the p-values and the bands.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes.
    covariates : DataFrame, dict, Series or array_like
        A column for each covariate, matched to `x` by label if it has labels. Text, booleans and
        categoricals are factors. Columns without names are called x1, x2 and so on. Labels of
        several levels can stand in: name one of their levels, or a list of them.
    subjects : array_like of shape (n,), optional
        The subject of each observation, if some have several. Whole subjects are then the
        independent units, whether a covariate varies within them or between them.
    interactions : iterable of tuple of str
        The covariates that interact, as in ``[("case", "sex")]``. An interaction of three brings
        those of its pairs with it.
    beta : float, optional
        The share trimmed; 0 gives least squares. By default the trimming is adaptive, and only
        then or with 0 do the p-values keep their level.
    level : float
        The error rate of the bands, and the level at which regions are reported.
    alpha : float
        The share of the sample inside the ball that defines each radius. It is not the share
        kept or trimmed, as in several R packages.
    metric : {"l2", "l1", "sup", "dtw", "pattern"} or callable
        The distance by which the radii are measured, as in `alpha_radii`.
    n_resamples : int
        The number of bootstrap resamples. The least p-value is ``1 / (n_resamples + 1)``.
    grid : array_like or tuple of array_like, optional
        Where the values were measured: ``t`` for curves, ``(s, t)`` for surfaces. By default
        the data's own grid, or else evenly spaced points on [0, 1].
    rng : int or Generator
        The seed of the resamples.
    workers : int or dask.distributed.Client, optional
        The number of threads, by default one per core, or a cluster. It does not change the
        result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a
        terminal or a notebook.

    Returns
    -------
    TrimmedLM
        The ``pvalues`` of the terms. Its method ``effect`` gives a slope or a difference.

    Examples
    --------
    >>> import numpy as np, robfda
    >>> rng = np.random.default_rng(0)
    >>> age, sex = rng.uniform(20, 60, 60), np.array(["f", "m"] * 30)
    >>> x = rng.standard_normal((60, 10))
    >>> x[:, 3:6] += 0.1 * age[:, None]  # Age matters at three points,
    >>> x[:3] += 50  # and three curves are faulty.
    >>> fit = robfda.trimmed_lm(x, {"age": age, "sex": sex}, grid=np.arange(10))
    >>> fit.pvalues["age"], fit.pvalues["sex"] > 0.05
    (0.001, True)
    >>> fit.effect("age").regions[["start", "end"]].values.tolist()
    [[3.0, 5.0]]
    """
    level = check_level(level)
    n_resamples = check_resamples("n_resamples", n_resamples, level)
    alpha = check_alpha(alpha)
    shares = check_adaptive_shares(beta)
    check_metric(metric, "trimmed_lm")
    sample = as_sample(x, grid)
    sample.require_grid("trimmed_lm")
    terms = build_terms(read_covariates(covariates, sample.labels), interactions)
    subject_numbers = read_subjects(subjects, sample.labels)
    seed = int(np.random.default_rng(rng).integers(2**63))

    weights = residual_weights(sample, terms, shares, alpha, metric, Parallel(workers, progress))
    model = Model(sample, terms, weights, subject_numbers, level, n_resamples, seed)
    hypotheses = {":".join(term): terms.hypothesis(term) for term in terms.tested}
    pvalues = {name: float(model.pvalues(rows).min()) for name, rows in hypotheses.items()}

    notes = (
        model_caveats(model, bool(beta))
        + clustering_caveats(*covariate_columns(covariates, sample.labels).values())
        + alpha_caveats(alpha, level)
        + metric_notes(metric, sample)
    )
    if subjects is None:
        residuals = sample.values - sample.domain.unflatten(terms.design @ model.fit.coefficients)
        notes += replicate_caveats(
            replace(sample, values=residuals),
            "The p-values are too small",
            way_out="Pass subjects=.",
        )
    coefficients = sample.domain.unflatten(model.fit.coefficients)
    return TrimmedLM(
        sample=sample,
        pvalues=pvalues,
        statistics={name: float(model.t_values(rows).max()) for name, rows in hypotheses.items()},
        coefficients=dict(zip(terms.column_names, coefficients, strict=True)),
        weights=weights,
        beta=shares.beta if shares else None,
        level=level,
        n_resamples=n_resamples,
        notes=tuple(notes),
        _terms=terms,
        _subjects=subject_numbers,
        _seed=seed,
    )
