"""Directional outlyingness: how far, and which way, a value lies from the others at its point."""

import numpy as np

from robfda.numerics.arrays import Floats, ratio, row_blocks, unit_rows
from robfda.numerics.memory import require_floats
from robfda.numerics.scales import median_and_mad

_DIRECTIONS_PER_CHANNEL = 180
# Outlyingness is capped here, so that float64 holds its fourth power.
_LARGEST_OUTLYINGNESS = 1e30


def _directions(n_channels: int) -> Floats:
    """Return directions in columns, the axes exactly among them: a MAD of 0 often lies there."""
    if n_channels == 1:
        return np.ones((1, 1))
    if n_channels == 2:
        angles = np.pi * np.arange(_DIRECTIONS_PER_CHANNEL) / _DIRECTIONS_PER_CHANNEL
        return np.array([np.cos(angles), np.sin(angles)]).round(15)
    shape = (n_channels, _DIRECTIONS_PER_CHANNEL * n_channels)
    return np.hstack([np.eye(n_channels), np.random.default_rng(0).standard_normal(shape)])


def directional_outlyingness(values: Floats) -> Floats:
    """Take values as (observation, grid point, channel). Points with a MAD of 0 get NaN."""
    n, n_points, n_channels = values.shape
    directions = _directions(n_channels)
    n_directions = directions.shape[1]
    require_floats(5 * n * n_directions, "Directional outlyingness")
    outlyingness = np.empty(values.shape)
    for block in row_blocks(n_points, n * n_directions, 1 << 18):
        deviations = values[:, block] - np.median(values[:, block], axis=0)
        projections = (deviations @ directions).reshape(n, -1)
        median, mad = median_and_mad(projections)
        standardised = np.abs(ratio(projections - median, mad))
        stahel_donoho = standardised.reshape(n, -1, n_directions).max(axis=2)
        stahel_donoho = np.minimum(stahel_donoho, _LARGEST_OUTLYINGNESS)
        if n_channels > 1:
            deepest = stahel_donoho.argmin(axis=0)
            deviations -= deviations[deepest, np.arange(len(deepest))]
        unit_vectors = unit_rows(deviations.reshape(-1, n_channels)).reshape(deviations.shape)
        has_scale = mad.reshape(-1, n_directions).all(axis=1)
        outlyingness[:, block] = (
            np.where(has_scale, stahel_donoho, np.nan)[..., None] * unit_vectors
        )
    return outlyingness
