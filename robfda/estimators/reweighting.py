"""Take back the observations that fit a robust start. This extends the paper.

Every step admits only what lies within a bounded multiple of the spread of what it was given,
and the steps are few, so the breakdown point of the start is kept. The constants were chosen on
the paper's models; the manual gives the reasons.
"""

import numpy as np
from scipy.special import expit

from robfda.estimators.weights import taper
from robfda.numerics.arguments import check_sample_size
from robfda.numerics.arrays import Bools, Floats, ratio, unit_rows
from robfda.numerics.moments import effective_dimension, principal_axes, weighted_mean
from robfda.numerics.points import Points
from robfda.numerics.quadratic_forms import relative_quantiles, tail_probabilities
from robfda.numerics.ranks import TIE_TOLERANCE

_CORE_TAILS = np.array([0.1, 0.01])  # Weights in the core fall from 1 to 0 between these.
_CORE_STEPS = 30
_RIDGE = 0.5  # As a share of the total variance.
_SURE_RATE, _DOUBTFUL_RATE = 0.0015, 0.1  # False discovery rates for weights 0 and 1.
_WIDE_STEPS, _MOST_WIDE_STEPS = 2, 10
_NEARLY_ALL = 0.88
_FAR = 1e50


def _closest_half(distances: Floats) -> Bools:
    """Mark the half that always keeps its weight, or skewed data could shrink to their mode."""
    middle = (len(distances) - 1) // 2
    return distances <= np.partition(distances, middle)[middle] * (1 + TIE_TOLERANCE)


def _grow_core(points: Points, weights: Floats) -> Floats:
    """Settle on the bulk, with a cutoff too tight to creep into a cluster nearby."""
    for _ in range(_CORE_STEPS):
        mean = weighted_mean(points, weights)
        distances = points.distances_to(mean)
        order = np.argsort(distances)
        cumulative = weights[order].cumsum()
        half = _closest_half(distances)
        median = (
            distances[order[cumulative.searchsorted(cumulative[-1] / 2)]] or distances[half].max()
        )
        if median == 0:
            return half.astype(float)
        low, high = relative_quantiles(effective_dimension(points, weights, mean), _CORE_TAILS)
        squares = np.square(np.minimum(distances, median * 1e3) / median)
        weights, before = np.maximum(taper((squares - low) / (high - low)), half), weights
        if np.abs(weights - before).max() < 0.01:
            break
    return weights


def _discovery_rates(pvalues: Floats) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values."""
    order, n = np.argsort(-pvalues), len(pvalues)
    rates = np.empty(n)
    rates[order] = np.minimum.accumulate(pvalues[order] * n / np.arange(n, 0, -1))
    return rates


def _fitting(points: Points, weights: Floats, mean: Floats) -> Floats:
    """Weigh by the evidence against each observation, in a mildly whitened distance."""
    axes = principal_axes(points, weights, mean)
    if axes.total_spread == 0:
        return weights
    shares = np.square(axes.spreads / axes.total_spread)
    shrinkage, squares = shares / (shares + _RIDGE), np.empty(len(points))
    for block in points.blocks():
        offsets = np.clip(points.coordinates(mean, block) / axes.total_spread, -_FAR, _FAR)
        explained = np.square(offsets @ axes.directions.T) @ shrinkage
        squares[block] = (np.square(offsets).sum(axis=1) - explained) / _RIDGE
    rates = np.maximum(_discovery_rates(tail_probabilities(squares, shrinkage)), _SURE_RATE)
    return np.minimum(np.log(rates / _SURE_RATE) / np.log(_DOUBTFUL_RATE / _SURE_RATE), 1)


def _not_in_cluster(points: Points, weights: Floats, before: Floats, mean: Floats) -> Floats:
    """Return the chance of not belonging with the rejected, if these lie to one side.

    The near edge of such a cluster fits the bulk by distance, yet it is what biases a mean.
    """
    rejected, ones = weights < 0.5, np.ones(len(points))
    if rejected.sum() < 3:
        return ones
    pull = np.zeros(points.dimension)
    for block in points.blocks():
        offsets = points[block].coordinates(mean, rejected[block])
        pull += unit_rows(offsets).sum(axis=0)
    count = np.linalg.norm(pull)
    along = np.concatenate([points.coordinates(mean, block) @ pull for block in points.blocks()])
    spread = np.hypot.reduce(along * np.sqrt(before / before.sum()))
    along = np.clip(ratio(along, spread), -_FAR, _FAR)
    near, centre = np.quantile(along[rejected], [0.25, 0.5])
    if near < 2:
        return ones
    chances: Floats = expit(np.log(weights.sum() / count) - centre * (along - centre / 2))
    return chances.round(2)


def reweighted(points: Points, start: Floats) -> Floats:
    """Return weights that are 1 for whatever fits the observations weighted by `start`."""
    check_sample_size(len(points), 8, "reweight=True")
    with np.errstate(over="ignore", under="ignore"):
        weights = _grow_core(points, start)
        for step in range(1, _MOST_WIDE_STEPS + 1):
            before, mean = weights, weighted_mean(points, weights)
            weights = _fitting(points, before, mean)
            weights = weights * _not_in_cluster(points, weights, before, mean)
            weights[_closest_half(points.distances_to(mean))] = 1
            # Further steps would creep towards a cluster; on clean data they give consistency.
            settled = np.abs(weights - before).max() < 0.01
            if settled or (step >= _WIDE_STEPS and weights.mean() < _NEARLY_ALL):
                break
    return weights
