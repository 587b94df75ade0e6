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
