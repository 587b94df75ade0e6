"""The law of a weighted sum of squared normals, which a Gaussian squared distance follows."""

import numpy as np
from scipy.special import chdtrc, chdtri

from robfda.numerics.arrays import Floats


def relative_quantiles(degrees: float, tails: Floats) -> Floats:
    """Return upper quantiles of a chi-square law, divided by its median."""
    quantiles: Floats = chdtri(degrees, tails) / chdtri(degrees, 0.5)
    return quantiles


def _power_sums(weights: Floats) -> list[float]:
    """Return the sums of the first three powers, which give the first three cumulants."""
    return [float(np.sum(weights**power)) for power in (1, 2, 3)]


def tail_probabilities(values: Floats, weights: Floats) -> Floats:
    """Return the chance of exceeding `values`, by the shifted chi-square that matches 3 moments."""
    first, second, third = _power_sums(weights)
    degrees = second**3 / third**2
    chi_squares = (values - first) * second / third + degrees
    tails: Floats = chdtrc(degrees, np.maximum(chi_squares, 0))
    return tails
