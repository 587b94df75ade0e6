"""The distribution of a log radius, or of a similar measure, among the regular observations."""

import numpy as np
from scipy.special import ndtri

from robfda.distances.radii import radii_of
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.normal_fit import NormalFit

# Values beyond this many standard deviations take no part in a fit. The first cutoff is half of it.
CUTOFF = 3.0
# More rounds of fitting would creep up a long tail, and take in the outliers there.
_N_ROUNDS = 3
# A radius rests on at least this many neighbours.
LEAST_NEIGHBOURS = 3
# The upper tail of a log radius is about as long as that of Student's distribution with these
# degrees.
TAIL_DEGREES = 10
# Radii within one per cent of each other are not told apart.
LEAST_SCALE = 0.01
# A link of a chain is at most this multiple of the typical distance between near neighbours.
_LONGEST_LINK = 1.05


def count_chained(distances: Floats, is_central: Bools) -> int:
    """Count the observations that a chain of near neighbours links to the central ones.

    These continue the regular observations, however far they reach: the ends of an arc do. The
    distance of each to itself must be given as inf.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    longest = _LONGEST_LINK * np.median(radii_of(distances, LEAST_NEIGHBOURS))
    components = connected_components(csr_array(distances <= longest), directed=False)[1]
    return int(np.isin(components, components[is_central]).sum())


def fit_law(values: Floats, least_size: int = 0) -> NormalFit:
    """Fit a line to the upper half of the normal quantile plot, without the outliers.

    The lower half, which outliers cannot reach, gives the first cutoff. At least the smallest
    `least_size` values count as regular.
    """
    ordered = np.sort(values)
    n = len(ordered)
    median = ordered[n // 2]
    scale = max((median - ordered[n // 10]) / ndtri(0.9), LEAST_SCALE)
    limit = median + CUTOFF / 2 * scale
    for _ in range(_N_ROUNDS):
        size = max(int(ordered.searchsorted(limit)), n // 2 + 1, least_size)
        upper = np.arange(size // 2, size)
        normal = ndtri((upper + 0.625) / (size + 0.25))
        scale = max(np.polyfit(normal, ordered[upper], 1)[0], LEAST_SCALE)
        location = ordered[upper].mean() - scale * normal.mean()
        # This is the first correction from a normal quantile to Student's.
        limit = location + scale * CUTOFF * (1 + (CUTOFF**2 + 1) / (2 * size))
    return NormalFit(float(location), float(scale), size)
