"""Counts and ranks that floating-point rounding cannot disturb."""

import math

import numpy as np

from robfda.numerics.arrays import Floats, Ints

# Well above the error of a computed distance, well below any difference that data can carry.
TIE_TOLERANCE = 1e-11


def _intended(product: float) -> float:
    nearest = round(product)
    return nearest if math.isclose(product, nearest, rel_tol=1e-13) else product


def ceil_share(share: float, n: int) -> int:
    """Return ``ceil(share * n)`` for the decimal that was meant: 7 for 0.07 of 100."""
    return math.ceil(_intended(share * n))


def floor_share(share: float, n: int) -> int:
    """Return ``floor(share * n)`` for the decimal that was meant: 29 for 0.29 of 100."""
    return math.floor(_intended(share * n))


def merge_ties(values: Floats) -> Floats:
    """Give values that differ by rounding alone the largest value among them."""
    order = np.argsort(values)
    ordered = values[order]
    ends_tie = np.ones(len(values), dtype=bool)
    ends_tie[:-1] = np.diff(ordered) > TIE_TOLERANCE * np.abs(ordered[1:])
    ends = np.flatnonzero(ends_tie)
    merged = np.empty_like(ordered)
    merged[order] = np.repeat(ordered[ends], np.diff(ends, prepend=-1))
    return merged


def count_at_most(values: Floats) -> Ints:
    """Return, for each value, how many of the values do not exceed it."""
    return np.searchsorted(np.sort(values), values, side="right")
