"""Medians and median absolute deviations of columns."""

import numpy as np

from robfda.numerics.arrays import Floats

NORMAL_MAD = 1.482602218505602  # Makes the MAD of a normal law its standard deviation.


def _sorted_median(rows: Floats) -> Floats:
    """Sort in place, which NumPy does faster than it selects, and return each row's median."""
    rows.sort(axis=-1)
    n = rows.shape[-1]
    return (rows[..., (n - 1) // 2] + rows[..., n // 2]) / 2


def median_and_mad(values: Floats) -> tuple[Floats, Floats]:
    """Return the median of each column, and the plain median absolute deviation from it."""
    rows = np.array(values.T, order="C")
    median = _sorted_median(rows)
    return median, _sorted_median(np.abs(rows - median[..., None]))


def nan_medians(values: Floats) -> Floats:
    """Return the median along the last axis of the values that are not NaN."""
    ordered = np.sort(values, axis=-1)
    counts = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    lower = np.take_along_axis(ordered, np.maximum(counts - 1, 0) // 2, axis=-1)
    upper = np.take_along_axis(ordered, counts // 2, axis=-1)
    medians: Floats = (lower + upper)[..., 0] / 2
    return medians
