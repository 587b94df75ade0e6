"""Take back the observations that fit a robust start. This extends the paper.

Every step admits only what lies within a bounded multiple of the spread of what it was given,
and the steps are few, so the breakdown point of the start is kept. The constants were chosen on
the paper's models; the manual gives the reasons.
"""

import numpy as np
from scipy.special import chdtrc, chdtri, expit

from robfda.arguments import check_sample_size
from robfda.estimators.reweighting.skewed_tail import with_skewed_tail
from robfda.numerics.arrays import Bools, Floats, ratio, row_norms, row_squares
from robfda.numerics.moments import (
    effective_dimension,
    mean_direction,
    weighted_mean,
)
from robfda.numerics.normal_fit import fit_normal
from robfda.numerics.points import Points
from robfda.numerics.ranks import TIE_TOLERANCE
from robfda.numerics.ridge import RESIDUAL_RIDGE, fit_ridge_metric
from robfda.numerics.scales import FAR
from robfda.weighting.by_rank import taper

LEAST_TO_REWEIGHT = 8
# The result gets a caveat in a smaller sample, or if it keeps a smaller share of the weight.
_RELIABLE_SIZE = 30
_USUAL_SHARE = 0.75
# Weights in the core fall from 1 to 0 between these tail probabilities of the distance.
_CORE_TAILS = np.array([0.1, 0.01])
_MOST_CORE_STEPS = 30
# Added to each eigenvalue before whitening, as a share of the total variance.
_RIDGE = 0.5
# The false discovery rates at which a weight reaches 0 and 1.
_RATE_FOR_NO_WEIGHT = 0.0015
_RATE_FOR_FULL_WEIGHT = 0.1
# After the least number of rounds, more follow only while this share of the weight is kept.
_LEAST_ROUNDS = 2
_MOST_ROUNDS = 10
_SHARE_FOR_MORE_ROUNDS = 0.88
# An iteration has settled when no weight moves by more.
_TOLERANCE = 0.01
# The log distances of shape are fitted through these quantiles. The upper one lies above the
# median, since the half that was fitted can be much closer than the rest, as replicates are.
_SHAPE_QUANTILES = (0.1, 0.6)


def relative_quantiles(degrees: float, tails: Floats) -> Floats:
    """Return upper quantiles of a chi-square distribution, divided by its median."""
    quantiles: Floats = chdtri(degrees, tails) / chdtri(degrees, 0.5)
    return quantiles


def tail_probabilities(values: Floats, weights: Floats) -> Floats:
    """Return the chance that a weighted sum of squared normals exceeds `values`.

    It is that of the shifted chi-square distribution with the same three moments.
    """
    first, second, third = (float(np.sum(weights**power)) for power in (1, 2, 3))
    degrees = second**3 / third**2
    chi_squares = (values - first) * second / third + degrees
    tails: Floats = chdtrc(degrees, np.maximum(chi_squares, 0))
    return tails


def _closest_half(distances: Floats) -> Bools:
    """Mark the half that always keeps its weight, or skewed data could shrink to their mode."""
    middle = (len(distances) - 1) // 2
    return distances <= np.partition(distances, middle)[middle] * (1 + TIE_TOLERANCE)


def _core_weights(points: Points, weights: Floats) -> Floats:
    """Settle on the main group, with a cutoff too tight to creep into a cluster nearby."""
    for _ in range(_MOST_CORE_STEPS):
        mean = weighted_mean(points, weights)
        distances = points.distances_to(mean)
        in_half = _closest_half(distances)
        median = np.quantile(distances, 0.5, weights=weights, method="inverted_cdf")
        median = median or distances[in_half].max()
        if median == 0:
            return in_half.astype(float)
        low, high = relative_quantiles(effective_dimension(points, weights, mean), _CORE_TAILS)
        squares = np.square(np.minimum(distances, median * 1e3) / median)
        before = weights
        weights = np.where(in_half, 1.0, taper((squares - low) / (high - low)))
        if np.abs(weights - before).max() < _TOLERANCE:
            break
    return weights


def _weights_by_evidence(points: Points, weights: Floats) -> Floats:
    """Weigh by the false discovery rate of each observation's ridge Mahalanobis distance."""
    from scipy.stats import false_discovery_control

    metric = fit_ridge_metric(points, weights)
    if metric.unit == 0:
        return weights
    offsets = (metric.offsets(points[block]) for block in points.blocks())
    squares = (
        np.concatenate([row_squares(metric.filtered(o, _RIDGE, 0.5)) for o in offsets]) / _RIDGE
    )
    shrinkage = metric.shares / (metric.shares + _RIDGE)
    rates = false_discovery_control(tail_probabilities(squares, shrinkage))
    rates = np.clip(rates, _RATE_FOR_NO_WEIGHT, _RATE_FOR_FULL_WEIGHT)
    log_range = np.log(_RATE_FOR_FULL_WEIGHT / _RATE_FOR_NO_WEIGHT)
    new_weights: Floats = np.log(rates / _RATE_FOR_NO_WEIGHT) / log_range
    return new_weights


def _chance_outside_cluster(
    points: Points, weights: Floats, weights_before: Floats, mean: Floats
) -> Floats:
    """Return the chance of not belonging with the rejected, if these lie to one side.

    The near edge of such a cluster fits the main group by distance, yet it is what biases a mean.
    Along the direction to the cluster, both groups are taken as normal with one variance.
    """
    is_rejected = weights < 0.5
    n_rejected = np.count_nonzero(is_rejected)
    if n_rejected < 3:
        return np.ones(len(points))
    direction = mean_direction(points, is_rejected.astype(float), mean)
    # Unit vectors that point every way cancel, so this counts those that point together.
    cluster_size = n_rejected * np.linalg.norm(direction)

    projections = np.concatenate([points.coordinates(mean, b) @ direction for b in points.blocks()])
    sd = np.hypot.reduce(projections * np.sqrt(weights_before / weights_before.sum()))
    z = np.clip(ratio(projections, sd), -FAR, FAR)
    lower_quartile, centre = np.quantile(z[is_rejected], [0.25, 0.5])
    if lower_quartile < 2:
        return np.ones(len(points))
    log_odds = np.log(weights.sum() / cluster_size) - centre * (z - centre / 2)
    chances: Floats = expit(log_odds)
    return chances.round(2)


def _has_foreign_shape(points: Points, is_core: Bools) -> Bools:
    """Mark what departs in a direction in which the core hardly varies.

    Such an observation can be near the mean, and yet turn a principal component towards itself.
    """
    # Each round refits to the closest half, which sheds the outliers that the start let in.
    for _ in range(4):
        metric = fit_ridge_metric(points, is_core)
        if metric.unit == 0:
            return np.zeros(len(points), dtype=bool)
        whitened = (metric.whitened(points[b], is_core[b], RESIDUAL_RIDGE) for b in points.blocks())
        distances = np.concatenate(list(map(row_norms, whitened)))
        is_core = _closest_half(distances)
    logarithms = np.log(np.maximum(distances, TIE_TOLERANCE))
    return logarithms > fit_normal(logarithms, _SHAPE_QUANTILES).quantile(0.995) + TIE_TOLERANCE


def reweighted(points: Points, start: Floats) -> Floats:
    """Return weights that are 1 for whatever fits the observations weighted by `start`."""
    check_sample_size(len(points), LEAST_TO_REWEIGHT, "reweight=True")
    with np.errstate(over="ignore", under="ignore"):
        weights = _core_weights(points, start)
        for n_rounds in range(1, _MOST_ROUNDS + 1):
            before = weights
            mean = weighted_mean(points, before)
            weights = _weights_by_evidence(points, before)
            weights = weights * _chance_outside_cluster(points, weights, before, mean)
            weights[_closest_half(points.distances_to(mean))] = 1
            has_settled = np.abs(weights - before).max() < _TOLERANCE
            # Further rounds would creep towards a cluster; on clean data they remove the bias.
            may_creep = n_rounds >= _LEAST_ROUNDS and weights.mean() < _SHARE_FOR_MORE_ROUNDS
            if has_settled or may_creep:
                break
        weights = with_skewed_tail(points, weights)
        return np.where(_has_foreign_shape(points, start > 0), 0.0, weights)


def reweighting_caveats(weights: Floats) -> list[str]:
    """Return a caveat where reweighting may have left out regular observations."""
    if len(weights) >= _RELIABLE_SIZE and weights.mean() >= _USUAL_SHARE:
        return []
    return [
        "In a small or skewed sample, reweighting also leaves out regular observations and "
        "shrinks the variances. Look at plot('trimmed')."
    ]
