"""The fences of boxplots, for numbers and for functions."""

import numpy as np

from robfda.numerics.arrays import Bools, Floats, ratio


def tukey_fences(values: Floats, factor: float) -> tuple[float, float]:
    """Return the lower and upper fence of a boxplot.

    The box runs between Tukey's hinges, the medians of the two halves, as in R's ``boxplot``.
    """
    ordered = np.sort(values)
    half = (len(ordered) + 1) // 2
    lower = float(np.median(ordered[:half]))
    upper = float(np.median(ordered[-half:]))
    return lower - factor * (upper - lower), upper + factor * (upper - lower)


def deepest(depths: Floats, count: int) -> Bools:
    """Mark the `count` deepest observations, and any tied with them."""
    is_deep: Bools = depths >= np.sort(depths)[-count]
    return is_deep


def envelope(values: Floats) -> Floats:
    """Return the least and the largest value at each cell, as two rows."""
    return np.array([values.min(axis=0), values.max(axis=0)])


def inflate(region: Floats, factor: float) -> Floats:
    """Move both edges of an envelope outwards by `factor` times its width."""
    lower, upper = region
    return np.array([lower - factor * (upper - lower), upper + factor * (upper - lower)])


def crosses(values: Floats, fences: Floats) -> Bools:
    """Mark the observations that are beyond a fence somewhere, by more than rounding."""
    lower, upper = fences
    rounding = 8 * np.finfo(float).eps * np.abs(fences).max(axis=0)
    is_outside = (values < lower - rounding) | (values > upper + rounding)
    return np.asarray(is_outside.any(axis=1))


def factors_needed(values: Floats, region: Floats) -> Floats:
    """Return for each observation the least inflation of `region` that holds it."""
    lower, upper = region
    excess = np.maximum(values - upper, lower - values)
    factors: Floats = ratio(excess, upper - lower).max(axis=1, initial=0)
    return factors
