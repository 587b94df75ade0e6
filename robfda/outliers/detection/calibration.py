"""The law of a logarithmic radius, or of a similar measure, among the regular observations."""

import numpy as np
from scipy.special import ndtri

from robfda.distances.radii import radii_of
from robfda.numerics.arrays import Bools, Floats, ratio, row_norms, row_squares
from robfda.numerics.normal_fit import NormalFit

# Values beyond this many standard deviations take no part in a fit. The first cutoff is half of it.
CUTOFF = 3.0
# More rounds of fitting would creep up a long tail, and take in the outliers there.
_N_ROUNDS = 3
# A link of a chain is at most this multiple of the typical distance to the third neighbour.
_LONGEST_LINK = 1.05
# The upper tail of a log radius is about as long as that of Student's law with these degrees.
TAIL_DEGREES = 10
# The log radii of a Gaussian sample with one dominant component have at least this spread.
_ONE_COMPONENT_SCALE = 0.3
# Radii within one per cent of each other are not told apart.
_LEAST_SCALE = 0.01


def least_radius_scale(coordinates: Floats) -> float:
    """Return a lower bound for the spread of the log radii, from the effective dimension.

    With one strong component over noise, the small radii are nearly equal and the large ones are
    not. A fit that started from the small ones alone would flag both ends of that component.
    """
    norms = row_norms(coordinates)
    capped = coordinates * np.minimum(ratio(3 * np.median(norms), norms), 1)[:, None]
    capped -= capped.mean(axis=0)
    squares = row_squares(capped)
    products = capped @ capped.T if len(capped) < capped.shape[1] else capped.T @ capped
    # The products of observations with themselves would count noise as a component.
    between = np.vdot(products, products) - squares @ squares
    inverse_dimension = float(ratio(between, squares.sum() ** 2))
    return max(_ONE_COMPONENT_SCALE * inverse_dimension, _LEAST_SCALE)


def count_chained(distances: Floats, is_central: Bools) -> int:
    """Count the observations that a chain of near neighbours links to the central ones.

    These continue the regular observations, however far they reach: the ends of an arc do. The
    distance of each to itself must be given as inf.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    longest = _LONGEST_LINK * np.median(radii_of(distances, 3))
    components = connected_components(csr_array(distances <= longest), directed=False)[1]
    return int(np.isin(components, components[is_central]).sum())


def fit_law(values: Floats, least_scale: float = _LEAST_SCALE, least_size: int = 0) -> NormalFit:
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
        scale = max(np.polyfit(normal, ordered[upper], 1)[0], least_scale)
        location = ordered[upper].mean() - scale * normal.mean()
        # This is the first correction from a normal quantile to Student's.
        limit = location + scale * CUTOFF * (1 + (CUTOFF**2 + 1) / (2 * size))
    return NormalFit(float(location), float(scale), size)
