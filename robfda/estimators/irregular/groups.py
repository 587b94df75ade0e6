"""Groups of subjects: reading them, and the difference between two groups' means."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from robfda.estimators.effects.signs import Signs
from robfda.estimators.irregular.em import Model, Sums, posterior
from robfda.io.long import as_frame
from robfda.io.visits import LongColumns, Visits
from robfda.numerics.arrays import Floats, ratio, unit_rows
from robfda.report.text import listing
from robfda.samples.grouping import Factor, read_factor
from robfda.samples.labels import named_levels


def _by_subject(data: Any, columns: LongColumns | None, name: Hashable) -> Any:
    """Return the one value that a column of a long table has for each subject."""
    table = None if columns is None else as_frame(data, columns.id, columns.value)[0]
    if columns is None or table is None or name not in table:
        raise ValueError(
            f"groups={name!r} must name a column of a long table. Otherwise, pass a Series with "
            "the group of each subject."
        )
    ids = list(columns.id) if isinstance(columns.id, list | tuple) else columns.id
    by_subject = table.groupby(ids, observed=True)[name]
    counts = by_subject.nunique()
    if np.any(counts > 1):
        raise ValueError(
            f"{name!r} changes within the subjects {listing(counts.index[counts > 1])}. Each "
            "subject must be in one group."
        )
    return by_subject.first()


def read_groups(groups: Any, data: Any, columns: LongColumns | None, visits: Visits) -> Factor:
    """Read the group of each subject, from a column or from a value for each."""
    if isinstance(groups, str | int) and not named_levels(visits.labels, groups):
        groups = _by_subject(data, columns, groups).reindex(visits.labels).to_numpy()
    return read_factor("groups", groups, visits.labels)


def check_group_sizes(groups: Factor) -> None:
    """Refuse groups that cannot be compared."""
    is_single = np.bincount(groups.codes) < 2
    if len(groups.levels) < 2 or is_single.any():
        raise ValueError(
            "groups needs two or more groups, each of two or more subjects. Check "
            f"{listing(groups.levels[is_single] if is_single.any() else groups.levels)}."
        )


def jackknife_of_means(model: Model, sums: Sums) -> tuple[Floats, Floats]:
    """Return how far each subject moves its group's coefficients, and that change's covariance.

    The change is one Newton step of the jackknife on the mean's estimating equation, the sum over
    the group of w B' S^-1 r = 0, with the scatter S held fixed. Its covariance is the model's.
    """
    known = posterior(model, sums)
    with_factors = sums.grams @ model.factors / model.variance
    scores = known.residual_products / model.variance - np.einsum(
        "npq,nq->np", with_factors, known.scores
    )
    information = sums.grams / model.variance - with_factors @ known.scatters @ with_factors.mT
    information *= known.weights[:, None, None]

    def inverse_of_others(matrices: Floats) -> Floats:
        totals = np.array([matrices[sums.groups == g].sum(axis=0) for g in range(len(model.mean))])
        return np.linalg.pinv(totals[sums.groups] - matrices, hermitian=True)

    # A subject's weight falls as the mean moves away from it.
    falls = 2 * np.square(known.weights) / (model.df + sums.counts)
    slopes = information - falls[:, None, None] * scores[:, :, None] * scores[:, None]
    changes = np.einsum("npq,nq,n->np", inverse_of_others(slopes), scores, known.weights)
    inverses = inverse_of_others(information)
    return changes, inverses @ information @ inverses


def degrees_of_freedom(covariances: Floats, splines: Floats) -> Floats:
    """Return the effective number of subjects at each time, minus 2 for the two means.

    With v for each subject's part of the variance there, that number is sum(v)^2 / sum(v^2).
    """
    products = (splines[:, :, None] * splines[:, None]).reshape(len(splines), -1)
    v = covariances.reshape(len(covariances), -1) @ products.T
    return np.maximum(ratio(np.square(v.sum(axis=0)), np.square(v).sum(axis=0)) - 2, 1)


def largest_z(changes: Floats, signs: Signs) -> Floats:
    """Resample the largest standardised |sum of the changes|, with Gaussian multipliers."""
    root = unit_rows(np.linalg.qr(changes).R.T)
    multipliers = np.random.default_rng(signs.seed).standard_normal((root.shape[1], signs.count))
    largest: Floats = np.abs(root @ multipliers).max(axis=0)
    return largest
