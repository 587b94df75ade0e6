"""The last step of reweighting: tell a long, skewed tail from a cluster of outliers.

Both are rejected by cutoffs that are made for Gaussian data, and both lie to one side. Along that
direction a cluster makes two modes, and a tail makes one.
"""

import numpy as np
from scipy.special import expit

from robfda.numerics.arrays import Floats
from robfda.numerics.moments import mean_direction, weighted_mean
from robfda.numerics.points import Points

# In median distances from the mean: where the weight of a tail starts to fall, where it reaches 0,
# and from where an observation has no say in whether there is a tail.
_FULL_WEIGHT_UP_TO = 3
_NO_WEIGHT_FROM = 4.5
_NO_SAY_FROM = 6
# The length of the mean of unit vectors: 1 if they point one way, near 0 if they point every way.
_LEAST_ONE_SIDEDNESS = 1 / 3
# To admit a cluster costs more than to drop a tail, so the tail must fit better by this much.
_LEAST_LOG_LIKELIHOOD_RATIO = 1
# Where the log-normal distribution starts, in standard deviations below the least value.
_THRESHOLDS = np.array([0.1, 0.3, 1, 3, 30])
_EM_ROUNDS = 15


def two_groups_log_likelihood(z: Floats, in_second: Floats) -> float:
    """Fit two normal distributions with one variance by EM, from the memberships `in_second`."""
    for _ in range(_EM_ROUNDS):
        in_second = np.clip(in_second, 1e-12, 1 - 1e-12)
        share = min(in_second.mean(), 0.5)
        first_squares = np.square(z - np.average(z, weights=1 - in_second))
        second_squares = np.square(z - np.average(z, weights=in_second))
        variance = np.mean((1 - in_second) * first_squares + in_second * second_squares)
        first = np.log(1 - share) - first_squares / (2 * variance)
        second = np.log(share) - second_squares / (2 * variance)
        in_second = expit(second - first)
    return float(np.sum(np.logaddexp(first, second) - np.log(2 * np.pi * variance) / 2))


def skewed_log_likelihood(z: Floats) -> float:
    """Fit a shifted log-normal distribution. Its furthest threshold makes it all but normal."""
    logs = np.log(z - z.min() + z.std() * _THRESHOLDS[:, None])
    normal_part = -len(z) / 2 * (np.log(2 * np.pi * logs.var(axis=1)) + 1)
    return float(np.max(normal_part - logs.sum(axis=1)))


def with_skewed_tail(points: Points, weights: Floats) -> Floats:
    """Give the rejected observations their weight back, if they are a skewed tail."""
    mean = weighted_mean(points, weights)
    distances = points.distances_to(mean)
    median = float(np.median(distances))
    if median == 0:
        return weights
    shortfalls = _NO_WEIGHT_FROM - distances / median
    tail_weights = np.clip(shortfalls / (_NO_WEIGHT_FROM - _FULL_WEIGHT_UP_TO), 0, 1)
    gains = np.maximum(tail_weights - weights, 0)
    if gains.sum() < 1:
        return weights

    direction = mean_direction(points, gains, mean)
    if np.linalg.norm(direction) < _LEAST_ONE_SIDEDNESS:
        return weights

    has_say = distances < _NO_SAY_FROM * median
    near = (points[block].coordinates(mean, has_say[block]) for block in points.blocks())
    z = np.concatenate([(coordinates / median) @ direction for coordinates in near])
    if z.std() == 0:
        return weights
    log_ratio = skewed_log_likelihood(z) - two_groups_log_likelihood(z, 1 - weights[has_say])
    return np.maximum(weights, tail_weights) if log_ratio > _LEAST_LOG_LIKELIHOOD_RATIO else weights
