"""What a reader of a linear model or of a comparison of groups should know."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from robfda.distances.radii import metric_notes
from robfda.distances.replicates import replicate_caveats
from robfda.estimators.trimming import far_caveats
from robfda.inference.linear.jackknife import fit_jackknife
from robfda.inference.linear.least_squares import (
    covariate_weights,
    shares_of_subjects,
    subject_sums,
)
from robfda.inference.linear.model import LinearModel
from robfda.inference.linear.terms import Terms
from robfda.inference.linear.weights import Trimming, residual_weights
from robfda.numerics.arrays import Floats, ratio, row_norms, row_squares
from robfda.numerics.leave_out import orthonormalising_map
from robfda.parallel.runner import Parallel
from robfda.report.text import label_text, listing, share_text
from robfda.samples.flags import alpha_caveats
from robfda.samples.labels import Labels

# One level has clearly more outliers if it has both this many more and this much larger a share.
_CLEAR_COUNT = 3
_CLEAR_SHARE = 0.07
MANY_TRIMMED = 0.2


def _uneven_trimming(model: LinearModel, trimming: Trimming) -> list[str]:
    """Name each factor of which one level has clearly more outliers than another."""
    weights = model.weights
    if trimming.is_fixed_share:  # That trims regular observations too.
        adaptive = replace(trimming, shares=None)
        weights = residual_weights(model.sample, model.terms, model.subjects, adaptive, Parallel())
    notes = []
    for one in (one for one in model.terms.covariates.values() if one.is_grouping):
        values, codes, sizes = np.unique(one.values, return_inverse=True, return_counts=True)
        names = values if one.levels is None else one.levels[values]
        counts = np.bincount(codes, weights == 0).astype(int)
        shares = counts / sizes
        most, least = shares.argmax(), shares.argmin()
        margin = shares[most] - shares[least]
        if margin >= _CLEAR_SHARE and margin * sizes[most] >= _CLEAR_COUNT - 1e-9:
            notes.append(
                f"More of {one.name} {label_text(names[most])} is outlying, and so trimmed "
                f"({counts[most]} of {sizes[most]}), than of {one.name} {label_text(names[least])} "
                f"({counts[least]} of {sizes[least]}). The test compares the rest; the outliers "
                "may be a difference too."
            )
    return notes


def _many_trimmed(weights: Floats) -> list[str]:
    n_trimmed = np.count_nonzero(weights == 0)
    if n_trimmed <= MANY_TRIMMED * len(weights):
        return []
    return [
        f"So many observations were trimmed, {share_text(n_trimmed, len(weights))}, that they may "
        "be a subpopulation. If they make up half of some level, its p-value is wrong. If you know "
        "what marks them, add that as a covariate in trimmed_lm."
    ]


def influence_caveats(terms: Terms, weights: Floats, labels: Labels) -> list[str]:
    """Name the observations that have outlying covariates and a leverage of over a half."""
    design = terms.design
    leverages = weights * row_squares(design @ orthonormalising_map(design, weights))
    is_influential = (leverages > 0.5) & (covariate_weights(terms.numbers) < 1)
    if not is_influential.any():
        return []
    return [
        "Outlying covariates let these observations decide much of the fit: "
        f"{listing(labels[is_influential])}. Check their values."
    ]


def _within_against_between(model: LinearModel) -> list[str]:
    """Add the subjects' means of the covariates, as Mundlak does, and test them by Bonferroni."""
    design, subjects = model.terms.design, model.subjects
    if subjects is None:
        return []
    means = (subject_sums(subjects, shares_of_subjects(subjects, np.ones(len(design)))) @ design)[
        subjects
    ]
    wider = np.hstack([design, means])
    triangle = np.linalg.qr(ratio(wider, row_norms(wider.T)), mode="r")
    size = design.shape[1]
    added = np.flatnonzero(np.abs(np.diag(triangle)[size:]) > 1e-8)
    if not 0 < len(added) < subjects.max():
        return []
    wider = np.hstack([design, means[:, added]])
    values = model.sample.points.values()
    fit = fit_jackknife(wider, values, model.weights, subjects, model.variance_ratio)
    tails = [
        stdtr(max(fit.degrees_of_freedom(row), 1), -fit.t_values(row[None]).max())
        for row in np.eye(wider.shape[1])[size:]
    ]
    differs = 2 * np.array(tails) * len(added) * values.shape[1] <= 0.05
    if not differs.any():
        return []
    return [
        f"The effect of {listing(np.array(model.terms.column_names)[added[differs]])} within "
        "subjects clearly differs from that between them, and the fit is a blend of the two. For "
        "the effect within subjects, add each subject's mean of that covariate to trimmed_lm."
    ]


def model_caveats(model: LinearModel, trimming: Trimming) -> list[str]:
    """Return the caveats on the trimming, on the covariates and on dependence."""
    sample, terms = model.sample, model.terms
    notes = alpha_caveats(trimming.alpha, model.level) + metric_notes(trimming.metric, sample)
    notes += _uneven_trimming(model, trimming)
    if trimming.shares is None:
        notes += _many_trimmed(model.weights)
    residuals = replace(sample, values=sample.domain.unflatten(model.residuals))
    if not trimming.trims_nothing and not trimming.sees_far_observations:
        way_out = "" if trimming.shares else "Leave out metric= and by=."
        notes += far_caveats(residuals, model.weights, way_out)
    notes += influence_caveats(terms, model.weights, sample.labels) + _within_against_between(model)
    if model.subjects is None:
        notes += replicate_caveats(
            residuals, "The p-values are too small", way_out="Pass subjects=."
        )
    return notes + model.serial_caveats(terms.design[:, 1:] if terms.covariates else None)


def resampling_caveats(model: LinearModel, is_fixed_share: bool) -> list[str]:
    """Return the caveats that hold for the model's resampling, and not for a permutation test."""
    notes = model.signs.caveats(model.level)
    if is_fixed_share:
        notes.append(
            "A fixed beta trims regular observations too, which makes the bootstrap's p-values too "
            "small and its bands too narrow. Leave beta out for adaptive trimming."
        )
    return notes
