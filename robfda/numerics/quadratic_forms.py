"""The law of a weighted sum of squared normals, which a Gaussian squared distance follows."""

import numpy as np
from scipy.special import chdtrc, chdtri

from robfda.numerics.arrays import Floats


def relative_quantiles(degrees: float, tails: Floats) -> Floats:
    """Return upper quantiles, in medians, of the chi-square law that matches two moments."""
    quantiles: Floats = chdtri(degrees, tails) / chdtri(degrees, 0.5)
    return quantiles


def tail_probabilities(values: Floats, weights: Floats) -> Floats:
    """Return the chance of exceeding `values`, by the shifted chi-square that matches 3 moments."""
    first, second, third = (np.sum(weights**k) for k in (1, 2, 3))
    degrees = second**3 / third**2
    tails: Floats = chdtrc(degrees, np.maximum((values - first) * second / third + degrees, 0))
    return tails


def normalising_power(weights: Floats) -> float:
    """Return the power that makes the sum nearly normal (Jensen and Solomon, 1972)."""
    first, second, third = (np.sum(weights**k) for k in (1, 2, 3))
    return float(1 - 2 * first * third / (3 * second**2))
