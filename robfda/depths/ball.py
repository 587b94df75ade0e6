"""The ball behind one observation's radius, in the plane of the first two components."""

from typing import Any

import numpy as np

from robfda.distances.metrics import map_distances
from robfda.numerics.arrays import ratio, squared
from robfda.numerics.moments import principal_axes, project, signs_of_peaks, weighted_mean
from robfda.numerics.ranks import TIE_TOLERANCE
from robfda.parallel.runner import Parallel
from robfda.plots.displays.ball import Ball
from robfda.samples.sample import Sample


def ball_around(sample: Sample, row: int, radius: float, alpha: float, metric: Any) -> Ball:
    """Find the observations within `radius` of one, and the classical scores of all."""
    distances = map_distances(np.ravel, sample[row], sample, metric, Parallel(1, False))
    ones = np.ones(len(sample))
    mean = weighted_mean(sample.points, ones)
    count = min(2, len(sample), sample.points.dimension)
    axes = principal_axes(sample.points, ones, mean, count)
    signs = signs_of_peaks(sample.domain.isometry.invert(axes.directions))
    scores, _ = project(sample.points, mean, signs * axes.directions)
    shares = squared(ratio(axes.sds, axes.total_sd))
    return Ball(
        scores=np.pad(scores, [(0, 0), (0, 2 - count)]),
        shares=np.pad(shares, (0, 2 - count)),
        row=row,
        radius=radius,
        alpha=alpha,
        is_inside=distances <= radius * (1 + 10 * TIE_TOLERANCE),
        is_round=metric == "l2",
    )
