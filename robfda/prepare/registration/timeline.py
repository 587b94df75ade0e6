"""Evaluate curves between their grid points, and beyond the ends of the grid.

Curves have the shape (observations, grid points, channels), on a rising grid t.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from robfda.numerics.arrays import Floats, row_blocks

if TYPE_CHECKING:
    from scipy.interpolate import PPoly


@dataclass(frozen=True, eq=False)
class Timeline:
    """A rising grid, and the period after which the curves repeat, if they do."""

    t: Floats
    period: float | None

    def overlap(self, times: Floats) -> Floats:
        """Return 1 for times in the measured range, falling to 0 a step beyond it."""
        t = self.t
        if self.period is not None:
            return np.ones(times.shape)
        steps_before = (t[0] - times) / (t[1] - t[0])
        steps_after = (times - t[-1]) / (t[-1] - t[-2])
        return np.clip(1 - np.maximum(steps_before, steps_after), 0, 1)

    def inside(self, times: Floats) -> Floats:
        """Return the times wrapped around the period, or held at the ends."""
        if self.period is None:
            return np.clip(times, self.t[0], self.t[-1])
        wrapped: Floats = self.t[0] + (times - self.t[0]) % self.period
        return wrapped

    def interpolant(self, values: Floats) -> PPoly:
        """Return the piecewise cubic through values that have the grid as their first axis.

        Its slope at a point is that of the line through the two neighbours (Catmull and Rom). An
        ordinary cubic spline would swing far out after two close points with noise.
        """
        from scipy.interpolate import CubicHermiteSpline

        knots = self.t
        if self.period is not None:
            n_distinct = np.count_nonzero(knots < knots[0] + self.period * (1 - 1e-9))
            cycles, places = np.divmod(np.arange(-1, n_distinct + 2), n_distinct)
            knots = knots[places] + cycles * self.period
            values = values[places]
        # Both are central differences by position, so this is the slope between the neighbours.
        slopes = (np.gradient(values, axis=0).T / np.gradient(knots)).T
        return CubicHermiteSpline(knots, values, slopes)


class Interpolated:
    """Curves that can each be evaluated at times of its own, which SciPy does not allow."""

    def __init__(self, timeline: Timeline, curves: Floats) -> None:
        cubic = timeline.interpolant(curves.swapaxes(0, 1))
        self.timeline = timeline
        self.knots = cubic.x
        # By curve, piece, power and channel.
        self.coefficients = np.ascontiguousarray(cubic.c.transpose(2, 1, 0, 3))
        self.range = curves.min(axis=(0, 1)), curves.max(axis=(0, 1))

    def at(self, times: Floats) -> Floats:
        """Return each curve at its row of times, kept within the range of each channel's values."""
        n, n_pieces, _, n_channels = self.coefficients.shape
        values = np.empty((*times.shape, n_channels))
        for rows in row_blocks(n, 8 * values[0].size):
            inside = self.timeline.inside(times[rows])
            pieces = np.clip(self.knots.searchsorted(inside, side="right") - 1, 0, n_pieces - 1)
            offsets = (inside - self.knots[pieces])[..., None]
            chosen = self.coefficients[np.arange(n)[rows, None], pieces]
            cubic, square, linear, constant = np.moveaxis(chosen, 2, 0)
            values[rows] = ((cubic * offsets + square) * offsets + linear) * offsets + constant
        return np.clip(values, *self.range, out=values)
