"""The null distribution of a log radius: its distribution among the regular observations."""

import numpy as np
from scipy.special import ndtri

from robfda.numerics.arrays import Floats
from robfda.numerics.normal_fit import NormalFit

# Values beyond this many standard deviations take no part in a fit. The first cutoff is half of it.
CUTOFF = 3.0
# More rounds of fitting would creep up a long tail, and take in the outliers there.
_N_ROUNDS = 3
# Radii within one per cent of each other are not told apart.
LEAST_SCALE = 0.01


def fit_null_distribution(
    values: Floats, least_size: int = 0, least_scale: float = LEAST_SCALE
) -> NormalFit:
    """Fit a line to the upper half of the normal quantile plot, without the outliers.

    The lower half, which outliers cannot reach, gives the first cutoff. At least the smallest
    `least_size` values count as regular.
    """
    ordered = np.sort(values)
    n = len(ordered)
    median = ordered[n // 2]
    scale = max((median - ordered[n // 10]) / ndtri(0.9), least_scale)
    limit = median + CUTOFF / 2 * scale
    for _ in range(_N_ROUNDS):
        size = max(int(ordered.searchsorted(limit)), n // 2 + 1, least_size)
        upper = np.arange(size // 2, size)
        normal = ndtri((upper + 0.625) / (size + 0.25))
        centred = normal - normal.mean()
        scale = max(centred @ ordered[upper] / (centred @ centred), least_scale)
        location = ordered[upper].mean() - scale * normal.mean()
        # This is the first correction from a normal quantile to Student's.
        limit = location + scale * CUTOFF * (1 + (CUTOFF**2 + 1) / (2 * size))
    return NormalFit(float(location), float(scale), size)
