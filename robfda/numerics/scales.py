"""Medians and median absolute deviations of columns, and spreads that are only rounding."""

import numpy as np

from robfda.numerics.arrays import Floats

NORMAL_MAD = 1.482602218505602  # Makes the MAD of a normal law its standard deviation.
# A few dozen rounding errors of float64, and a few of float32, as shares of a number.
ROUNDING = 1e-14
_SINGLE_ROUNDING = 5e-7
# Only a spread under this share of the sample's is put down to float32.
_NEGLIGIBLE = 1e-3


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


def rounding_errors(levels: Floats, spread: float) -> Floats:
    """Return how far rounding may move values near `levels`, in a sample with this `spread`."""
    in_double = ROUNDING * np.maximum(np.abs(levels), spread)
    in_single = np.minimum(_SINGLE_ROUNDING * np.abs(levels), _NEGLIGIBLE * spread)
    return np.maximum(in_double, in_single)


def without_rounding(values: Floats) -> Floats:
    """Make the values of a cell equal where most of them differ by rounding alone.

    Observations are along the first axis. Dividing by such a cell's spread would turn the
    difference between 0.3 and 0.1 + 0.2 into a finding.
    """
    rows = values.reshape(len(values), -1)
    median, mad = median_and_mad(rows)
    errors = rounding_errors(median, mad.max(initial=0))
    with np.errstate(over="ignore"):
        is_rounding = (mad <= errors) & (np.abs(rows - median) <= errors)
    return np.where(is_rounding, median, rows).reshape(values.shape)
