"""Medians and median absolute deviations of columns."""

import numpy as np

from robfda.numerics.arrays import Floats

NORMAL_MAD = 1.482602218505602  # Makes the MAD of a normal law its standard deviation.


def median_and_mad(values: Floats) -> tuple[Floats, Floats]:
    """Return the median of each column, and the plain median absolute deviation from it."""
    rows = np.array(values.T, order="C")
    median = np.median(rows, axis=-1, overwrite_input=True, keepdims=True)
    return median[..., 0], np.median(np.abs(rows - median), axis=-1, overwrite_input=True)


def standardised(values: Floats, reference: Floats, factor: float = NORMAL_MAD) -> Floats:
    """Measure columns in MADs from the reference's medians: 0 at a median, even if the MAD is 0."""
    median, mad = median_and_mad(reference)
    offsets = values - median
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        return np.divide(offsets, factor * mad, out=np.zeros_like(offsets), where=offsets != 0)
