"""Choose a reference from a sample, and fit the model of its regular observations."""

from dataclasses import replace

import numpy as np

from robfda.distances.euclidean import distances_among
from robfda.distances.replicates import replicate_caveats
from robfda.numerics.arrays import (
    Bools,
    Floats,
    Ints,
    equal_rows,
    ratio,
    row_norms,
    spread_positions,
)
from robfda.numerics.memory import require_floats
from robfda.numerics.normal_fit import NormalFit
from robfda.numerics.points import Points, plain_points
from robfda.numerics.ranks import ceil_share, merge_ties
from robfda.numerics.ridge import fit_ridge_metric
from robfda.numerics.scales import FAR
from robfda.outliers.detection.calibration import CUTOFF, count_chained, fit_law, least_radius_scale
from robfda.outliers.detection.geometries import Geometries, has_informative_steps, steps
from robfda.outliers.detection.groups import Group, find_groups, groups_among_outliers
from robfda.outliers.detection.model import RadiusModel
from robfda.outliers.detection.regular import fit_regular
from robfda.outliers.detection.verdicts import MajorityModel, Model
from robfda.report.text import label_text, listing
from robfda.samples.sample import Sample

LEAST_N = 8
# A larger reference would hardly change the laws, and the time grows with it.
MOST_IN_REFERENCE = 1500


def _excess_radii(distances: Floats, alpha: float) -> Floats:
    """Return the log alpha-radii above their median, in units of their spread below it."""
    k = max(ceil_share(alpha, len(distances)) - 1, 1)
    radii = merge_ties(np.partition(distances, k, axis=1)[:, k])
    logarithms = np.log(np.maximum(radii, 1e-150))
    low, median = np.quantile(logarithms, [0.1, 0.5])
    excess: Floats = (logarithms - median) / max(median - low, 1e-3)
    return excess


def _lower_half(values: Floats) -> Bools:
    return values <= np.sort(values)[len(values) // 2] + 1e-9


def _centred(points: Points) -> tuple[Floats, float]:
    """Return coordinates about the cellwise median in units of a typical norm, and that unit."""
    coordinates = points.coordinates(np.median(points.values(), axis=0))
    unit = float(np.sort(row_norms(coordinates))[len(points) // 2])
    return np.clip(ratio(coordinates, unit), -FAR, FAR), unit


def _groups_and_geometries(reference: Sample, alpha: float) -> tuple[list[Group], Geometries]:
    """Find the central half and the separate groups, and whiten by what is central outside them."""
    coordinates, unit = _centred(reference.points)
    distances = distances_among(plain_points(coordinates))
    excess = _excess_radii(distances, alpha)
    uses_steps = has_informative_steps(reference)
    if uses_steps:
        step_distances = distances_among(plain_points(steps(reference, unit)))
        excess = np.maximum(excess, _excess_radii(step_distances, alpha))

    groups = find_groups(coordinates, distances, _lower_half(excess), alpha)
    is_main = np.ones(len(reference), dtype=bool)
    for group in groups:
        is_main[group.members] = False
    is_central = is_main & (_lower_half(excess) | (excess <= np.median(excess[is_main])))
    central = fit_ridge_metric(reference.points, is_central)
    return (
        [replace(group, reach=group.reach * unit) for group in groups],
        Geometries(reference, is_central, central, is_main, uses_steps, alpha),
    )


def _test_laws(
    geometries: Geometries, matrices: list[Floats], radii: list[Floats]
) -> list[NormalFit]:
    """Fit the law of the radii in each geometry, among the observations outside the groups."""
    main = geometries.is_main
    coordinates = geometries.coordinates(geometries.reference, geometries.is_central)
    laws = []
    for rows, distances, values in zip(coordinates, matrices, radii, strict=True):
        n_chained = count_chained(distances[np.ix_(main, main)], geometries.is_central[main])
        laws.append(fit_law(values[main], least_radius_scale(rows[main]), n_chained))
    return laws


def _fit_radius_model(reference: Sample, alpha: float) -> RadiusModel:
    groups, geometries = _groups_and_geometries(reference, alpha)
    points, is_main = reference.points, geometries.is_main
    own = np.arange(len(reference))
    matrices = geometries.distances(reference, own)
    radii = geometries.test_radii(matrices)
    test_laws = _test_laws(geometries, matrices, radii)
    ranking_laws = [fit_law(row) for row in geometries.ranking_radii(reference, own, matrices)]
    del matrices

    scores = np.max([law.scores(row) for law, row in zip(test_laws, radii, strict=True)], axis=0)
    is_inlier = is_main & (scores <= max(CUTOFF, np.median(scores[is_main])))
    groups += groups_among_outliers(points, np.flatnonzero(is_main & ~is_inlier))

    groups.sort(key=lambda group: -len(group.members))
    regular = fit_regular(reference, is_inlier, is_main)
    return RadiusModel(geometries, test_laws, ranking_laws, groups, regular)


def _evenly_by_distance(points: Points) -> Ints:
    """Thin the points so that the order of the rows does not matter and no distance is favoured."""
    if len(points) <= MOST_IN_REFERENCE:
        return np.arange(len(points))
    order = np.argsort(points.distances_to(np.median(points.values(), axis=0)), kind="stable")
    return order[spread_positions(len(points), MOST_IN_REFERENCE)]


def _copies_note(sample: Sample, originals: Ints) -> str:
    """Name the copies, given the position of the first that equals each observation."""
    names = [
        f"{label_text(sample.labels[row])} equals {label_text(sample.labels[originals[row]])}"
        for row in np.flatnonzero(originals != np.arange(len(sample)))
    ]
    return f"Observations that are exact copies counted once in the fit: {listing(names, 3)}."


def fit_model(sample: Sample, alpha: float) -> tuple[Model, Ints, list[str]]:
    """Return the model, each observation's row in its reference or else -1, and notes.

    Copies count once, or each would vouch for the others.
    """
    cells = sample.mask.size
    n_floats = (3 * len(sample) + 16 * min(len(sample), MOST_IN_REFERENCE)) * cells
    require_floats(n_floats, "Outlier detection", "Pass subsample=.")
    firsts, sets, sizes = equal_rows(sample.points.values())
    is_common = sets == sizes.argmax()
    if 2 * is_common.sum() > len(sample):
        note = "Over half the observations are equal, so all others have a p-value of 0."
        return (
            MajorityModel(fit_ridge_metric(sample.points, is_common)),
            np.arange(len(sample)),
            [note],
        )
    if len(firsts) < LEAST_N:
        raise ValueError(
            f"Outlier detection needs at least {LEAST_N} distinct observations; the sample has "
            f"{len(firsts)}. Look at alpha_radii instead."
        )

    chosen = _evenly_by_distance(sample.points[firsts])
    row_of_set = np.full(len(firsts), -1)
    row_of_set[chosen] = np.arange(len(chosen))
    with np.errstate(under="ignore"):
        model = _fit_radius_model(sample[firsts[chosen]], alpha)

    notes = []
    if len(firsts) < len(sample):
        notes.append(_copies_note(sample, firsts[sets]))
    notes += replicate_caveats(sample[firsts], "Too many new observations may be flagged")
    if len(firsts) < 25:
        notes.append("With under 25 observations the p-values are rough.")
    if len(chosen) < len(firsts):
        notes.append(
            f"Radii were measured in a reference of {len(chosen)} of the observations, spread "
            "evenly from the centre outwards."
        )
    return model, row_of_set[sets], notes
