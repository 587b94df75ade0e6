"""Evaluate curves between their grid points, and beyond the ends of the grid.

Curves have the shape (observations, grid points, channels), on a rising grid t.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from robfda.numerics.arrays import Bools, Floats, row_blocks

if TYPE_CHECKING:
    from scipy.interpolate import PPoly


@dataclass(frozen=True, eq=False)
class Timeline:
    """A rising grid, and the period after which the curves repeat, if they do."""

    t: Floats
    period: float | None

    def is_measured(self, shifts: Floats) -> Bools:
        """Tell for each shift s which points ``t + s`` are in the measured range."""
        return self.overlap(shifts) >= 1 - 1e-9

    def overlap(self, shifts: Floats) -> Floats:
        """Return 1 where ``t + s`` is in the measured range, falling to 0 a step beyond it."""
        t = self.t
        points = t + shifts[:, None]
        if self.period is not None:
            return np.ones(points.shape)
        steps_before = (t[0] - points) / (t[1] - t[0])
        steps_after = (points - t[-1]) / (t[-1] - t[-2])
        return np.clip(1 - np.maximum(steps_before, steps_after), 0, 1)

    def points(self, shifts: Floats) -> Floats:
        """Return ``t + s`` for each shift, wrapped around the period or held at the ends."""
        points = self.t + shifts[:, None]
        if self.period is None:
            return np.clip(points, self.t[0], self.t[-1])
        wrapped: Floats = self.t[0] + (points - self.t[0]) % self.period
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

    def shifted(self, curves: Floats, shifts: Floats) -> Floats:
        """Return ``x(t + s)``, kept within the range of each channel's values."""
        moved = np.empty(curves.shape)
        for rows in row_blocks(len(curves), 8 * curves[0].size):
            moved[rows] = self._evaluate(curves[rows], self.points(shifts[rows]))
        return np.clip(moved, curves.min(axis=(0, 1)), curves.max(axis=(0, 1)), out=moved)

    def _evaluate(self, curves: Floats, points: Floats) -> Floats:
        """Return each curve at its own points, which SciPy's evaluation does not allow."""
        cubic = self.interpolant(curves.swapaxes(0, 1))
        knots = cubic.x
        pieces = np.clip(knots.searchsorted(points, side="right") - 1, 0, len(knots) - 2)
        offsets = (points - knots[pieces])[..., None]
        values = np.zeros(curves.shape)
        for coefficients in cubic.c[:, pieces, np.arange(len(curves))[:, None]]:
            values = values * offsets + coefficients
        return values
