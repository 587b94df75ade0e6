"""A normal distribution fitted to numbers of which some may be outliers, such as log radii."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from robfda.numerics.arrays import Floats
from robfda.numerics.scales import median_and_mad


@dataclass(frozen=True)
class NormalFit:
    """The location and scale of `size` regular values."""

    location: float
    scale: float
    size: int

    def scores(self, values: Floats) -> Floats:
        """Return standardised values."""
        return (values - self.location) / self.scale

    def quantile(self, share: float) -> float:
        """Return the value that this share of the distribution lies below."""
        return float(self.location + self.scale * ndtri(share))

    def pvalues(self, values: Floats, tail_degrees: float = np.inf) -> Floats:
        """Return upper tail probabilities by Student's distribution.

        It allows for the error of the fit, which tells about as much as the moments of half as many
        values would, and for a tail as long as that with `tail_degrees` of freedom.
        """
        tails: Floats = stdtr(1 / (1 / tail_degrees + 2 / self.size), -self.scores(values))
        return tails


def fit_normal(
    values: Floats, through: tuple[float, float] | None = None, least_scale: float = 0.0
) -> NormalFit:
    """Fit by the median and the MAD or, for skewed values, `through` two of their quantiles."""
    if through is None:
        median, mad = median_and_mad(values)
        return NormalFit(float(median), max(float(mad), least_scale), len(values))
    low, high = np.quantile(values, through)
    low_score, high_score = ndtri(through)
    scale = max((high - low) / (high_score - low_score), least_scale)
    return NormalFit(float(low - scale * low_score), float(scale), len(values))
