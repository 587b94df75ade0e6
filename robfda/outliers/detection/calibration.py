"""Turn squared distances into normal scores, by a law fitted to the regular ones.

Gaussian theory gives only the power that makes a distance nearly normal. Location and scale come
from the data, which is what lets the scores survive skew and heavy tails.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, ndtri

from robfda.numerics.arrays import Floats
from robfda.numerics.quadratic_forms import normalising_power

_IGNORED_SHARE = 0.3  # The smallest distances say little about the upper tail.
_HALF_TRUSTED_SIZE = 40  # With fewer distances, their dispersion is mostly noise.
_CLEARLY_LIGHT = 0.7  # Gaussian data seldom give a smaller dispersion.
_LEAST_SCALE = 0.02  # Distances within a few per cent of each other are not told apart.
_VALLEY_FROM, _VALLEY_WIDTH, _VALLEY_EVIDENCE = 1.8, 0.4, 2.3


@dataclass(frozen=True)
class Calibration:
    """A Box-Cox normal law. `dispersion` is its variance over that under Gaussian theory."""

    median: float
    power: float
    location: float
    scale: float
    dispersion: float

    def scores(self, squares: Floats) -> Floats:
        """Return the normal scores of squared distances."""
        transformed: Floats = boxcox(np.maximum(squares / self.median, 1e-12), self.power)
        return (transformed - self.location) / self.scale


def calibrate(squares: Floats, coverage: float, weights: Floats | None) -> Calibration:
    """Fit a line to the normal quantile plot of the lowest share `coverage` of a law.

    `weights` are those of the chi-squares that Gaussian data would give; None means logarithms.
    """
    m, median = len(squares), float(np.median(squares)) or float(squares.max())
    upper = slice(int(_IGNORED_SHARE * m), None)
    ordered = np.maximum(np.sort(squares)[upper] / median, 1e-12)
    normal = ndtri(coverage * (np.arange(m)[upper] + 0.625) / (m + 0.25))
    centred = normal - normal.mean()

    def line(power: float) -> tuple[float, float]:
        transformed = boxcox(ordered, power)
        slope = max(centred @ transformed / (centred @ centred), _LEAST_SCALE)
        return transformed.mean() - slope * normal.mean(), slope

    if weights is None:
        return Calibration(median, 0.0, *line(0.0), 1.0)
    power = max(normalising_power(weights), 0.0)
    dispersion = line(power)[1] ** 2 * weights.sum() ** 2 / (2 * weights @ weights)
    # Overdispersed distances have long tails and need a lower power; underdispersed, a higher.
    trust = m / (m + _HALF_TRUSTED_SIZE)
    gain = max(_CLEARLY_LIGHT / dispersion, 1) ** (4 * trust) / dispersion
    power = min(power * gain, 0.3 + 0.5 * trust)
    return Calibration(median, power, *line(power), float(dispersion))


def before_cluster(scores: Floats, cut: float) -> float:
    """Lower `cut` to a clear valley in the scores, if a cluster rises beyond one."""
    ordered, places = np.sort(scores), np.arange(_VALLEY_FROM, cut + 3, 0.1)
    counts = ordered.searchsorted(places + _VALLEY_WIDTH) - ordered.searchsorted(
        places - _VALLEY_WIDTH
    )
    beyond = np.maximum.accumulate(counts[::-1])[::-1]
    evidence = ((beyond - counts) / np.sqrt(beyond + counts + 1))[places <= cut + 0.5]
    deepest = np.flatnonzero(evidence == evidence.max())[-1]
    return min(float(places[deepest]), cut) if evidence[deepest] > _VALLEY_EVIDENCE else cut
