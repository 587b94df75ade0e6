"""Linear interpolation from one grid to another."""

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.samples.grids import Axis, grid_text


def _as_numbers(points: Axis) -> Floats:
    return (points.astype("datetime64[us]") if points.dtype.kind == "M" else points).astype(float)


def resample_axis(values: Floats, axis: int, old: Axis, new: Axis) -> Floats:
    """Interpolate along one axis. Up to half a step beyond either end, the end value holds."""
    if len(old) < 2 or (old.dtype.kind == "M") != (new.dtype.kind == "M"):
        raise ValueError(f"Values on {grid_text([old])} cannot be put on {grid_text([new])}.")
    order = np.argsort(old)
    known, wanted = _as_numbers(old)[order], _as_numbers(new)
    right = np.clip(known.searchsorted(wanted), 1, len(known) - 1)
    shares = (wanted - known[right - 1]) / (known[right] - known[right - 1])
    if shares.min() < -0.5 or shares.max() > 1.5:
        raise ValueError(
            f"The grid of {grid_text([new])} reaches beyond the measured {grid_text([old])}. "
            "Choose one inside that range."
        )
    along_last = np.moveaxis(values, axis, -1)
    before, after = along_last[..., order[right - 1]], along_last[..., order[right]]
    # A point that was measured keeps its value, even beside a gap.
    resampled = np.select(
        [shares <= 0, shares >= 1], [before, after], before + shares * (after - before)
    )
    return np.moveaxis(resampled, -1, axis)
