"""Shift curves along their grid, and find the shifts that match them to a template.

Curves have the shape (observations, grid points, channels), on a rising grid t.
"""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats, ratio, row_blocks, squared

# A parabola through the best candidate shift and its two neighbours refines it.
_CANDIDATES_PER_STEP = 4
_MOST_CANDIDATES_EACH_WAY = 400
# Costs that differ by a smaller share of their size are tied, and the smallest shift wins.
_TIE = 1e-10


@dataclass(frozen=True, eq=False)
class Timeline:
    """A rising grid, and the period after which the curves repeat, if they do."""

    t: Floats
    period: float | None

    @property
    def step(self) -> float:
        """The mean distance between grid points."""
        return float(self.t[-1] - self.t[0]) / (len(self.t) - 1)

    def is_measured(self, shifts: Floats) -> Bools:
        """Tell for each shift s which points ``t + s`` are in the measured range."""
        return self.overlap(shifts) >= 1 - 1e-9

    def overlap(self, shifts: Floats) -> Floats:
        """Return 1 where ``t + s`` is in the measured range, falling to 0 a step beyond it."""
        points = self.t + shifts[:, None]
        if self.period is not None:
            return np.ones(points.shape)
        beyond = np.maximum(self.t[0] - points, points - self.t[-1])
        return np.clip(1 - beyond / self.step, 0, 1)

    def shifted(self, curves: Floats, shifts: Floats) -> Floats:
        """Return ``x(t + s)`` by cubic interpolation. Beyond the range, the end value holds."""
        moved = np.empty(curves.shape)
        for rows in row_blocks(len(curves), 8 * curves[0].size):
            moved[rows] = self._shifted_block(curves[rows], shifts[rows])
        return moved

    def _shifted_block(self, curves: Floats, shifts: Floats) -> Floats:
        from scipy.interpolate import CubicSpline

        knots = self.t
        points = self.t + shifts[:, None]
        if self.period is None:
            points = np.clip(points, knots[0], knots[-1])
            spline = CubicSpline(knots, curves, axis=1)
        else:
            points = knots[0] + (points - knots[0]) % self.period
            is_before_repeat = knots < knots[0] + self.period * (1 - 1e-9)
            knots = np.append(knots[is_before_repeat], knots[0] + self.period)
            closed = np.concatenate([curves[:, is_before_repeat], curves[:, :1]], axis=1)
            spline = CubicSpline(knots, closed, axis=1, bc_type="periodic")
        # Each curve has its own points, which the spline's own evaluation does not allow.
        pieces = np.clip(knots.searchsorted(points, side="right") - 1, 0, len(knots) - 2)
        offsets = (points - knots[pieces])[..., None]
        values = np.zeros(curves.shape)
        for coefficients in spline.c[:, pieces, np.arange(len(curves))[:, None]]:
            values = values * offsets + coefficients
        return values


def _costs(curves: Floats, templates: Floats, weights: Floats) -> Floats:
    """Return the weighted variance of each curve less each template, summed over the channels."""
    costs = np.zeros((len(curves), len(templates)))
    for x, m in zip(np.moveaxis(curves, -1, 0), np.moveaxis(templates, -1, 0), strict=True):
        x = x - x.mean(axis=1, keepdims=True)
        m = m - (weights * m).sum(axis=1, keepdims=True)
        costs += squared(x) @ weights.T - squared(x @ weights.T)
        costs += (weights * squared(m)).sum(axis=1) - 2 * x @ (weights * m).T
    return costs


def _least(costs: Floats, candidates: Floats, tolerance: Floats) -> Floats:
    """Return the shift at which each row of costs is least."""
    is_tied = costs <= costs.min(axis=1, keepdims=True) + tolerance[:, None]
    best = np.where(is_tied, np.abs(candidates), np.inf).argmin(axis=1)
    middle = np.clip(best, 1, len(candidates) - 2)
    before, at, after = np.take_along_axis(costs, middle[:, None] + [-1, 0, 1], axis=1).T
    curvature = before - 2 * at + after
    vertex = np.clip(ratio(before - after, 2 * curvature), -1, 1)
    is_inner_minimum = (best == middle) & (curvature > tolerance)
    return candidates[best] + np.where(is_inner_minimum, vertex, 0) * (
        candidates[1] - candidates[0]
    )


def best_shifts(
    timeline: Timeline, curves: Floats, template: Floats, weights: Floats, largest_shift: float
) -> Floats:
    """Return the s for which ``x(t) - template(t - s)`` varies least where both are measured.

    The template is moved and not the curve, since interpolation would damp the curve's noise more
    at some shifts than at others. `weights` holds a quadrature weight for each grid point.
    """
    wanted = int(np.ceil(_CANDIDATES_PER_STEP * largest_shift / timeline.step))
    each_way = min(wanted, _MOST_CANDIDATES_EACH_WAY)
    candidates = np.arange(-each_way, each_way + 1) * (largest_shift / each_way)
    copies = np.broadcast_to(template, (len(candidates), *template.shape))
    templates = timeline.shifted(copies, -candidates)
    shares = weights * timeline.overlap(-candidates)
    shares /= shares.sum(axis=1, keepdims=True)

    shifts = np.empty(len(curves))
    for rows in row_blocks(len(curves), len(candidates) + curves[0].size):
        sizes = curves[rows].var(axis=1).sum(axis=-1) + template.var(axis=0).sum()
        shifts[rows] = _least(_costs(curves[rows], templates, shares), candidates, _TIE * sizes)
    return shifts
