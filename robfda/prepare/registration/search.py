"""Find the shifts that match curves to a template, from coarse to fine.

Curves have the shape (observations, grid points, channels). The template is moved and not the
curve, since interpolation would damp the curve's noise more at some shifts than at others.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robfda.numerics.arrays import Floats, ratio, row_blocks, row_squares
from robfda.prepare.registration.timeline import Timeline

# Trying every shift takes the square of the number of points. Longer curves are thinned first.
_MOST_POINTS = 1000
# Costs that differ by a smaller share of their size are tied, and the smaller shift wins.
_TIE = 1e-10


def _pair_means(values: Floats, axis: int = 0) -> Floats:
    """Return the means of the first and second value, the third and fourth, and so on."""
    firsts = np.arange(0, values.shape[axis] - 1, 2)
    return (values.take(firsts, axis) + values.take(firsts + 1, axis)) / 2


def _centred_rows(curves: Floats, weights: Floats) -> Floats:
    """Return a row for each curve, whose sum of squares is the curve's weighted variance."""
    shares = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
    centred = curves - (shares * curves).sum(axis=1, keepdims=True)
    rows: Floats = (np.sqrt(shares) * centred).reshape(len(curves), -1)
    return rows


@dataclass(frozen=True, eq=False)
class ShiftSearch:
    """A template on its grid, a quadrature weight for each point, and the largest shift allowed."""

    timeline: Timeline
    template: Floats
    weights: Floats
    limit: float

    def best_shifts(self, curves: Floats) -> Floats:
        """Return the s for which ``x(t) - template(t - s)`` varies least."""
        if len(self.timeline.t) > _MOST_POINTS:
            shifts = self._thinned().best_shifts(_pair_means(curves, axis=1))
        else:
            shifts = self._best_candidates(curves)
        steps = self.steps_at(shifts)
        for rows in row_blocks(len(curves), 8 * curves[0].size):
            rough = self._descend(curves[rows], shifts[rows], steps[rows])
            shifts[rows] = self._descend(curves[rows], rough, steps[rows] / 8)
        return shifts

    def steps_at(self, shifts: Floats) -> Floats:
        """Return the step of the grid where each shift takes the template's steepest point."""
        # The candidates from the two sides of that point alternate, so a step spans two of them.
        places = self._candidates.searchsorted(shifts)
        before, after = self._candidates.take([places - 2, places + 2], mode="clip")
        steps: Floats = np.minimum((after - before) / 2, self.limit)
        return steps

    @cached_property
    def _candidates(self) -> Floats:
        """The distances from the template's steepest point to each grid point, with both signs.

        They are dense where the grid is, so no feature that the grid resolves falls between them.
        """
        t = self.timeline.t
        slopes = np.abs(np.diff(self.template, axis=0)).max(axis=1) / np.diff(t)
        distances = t - t[slopes.argmax()]
        return np.sort(np.concatenate([distances, -distances]))

    def _thinned(self) -> "ShiftSearch":
        timeline = Timeline(_pair_means(self.timeline.t), self.timeline.period)
        template = _pair_means(self.template)
        return ShiftSearch(timeline, template, _pair_means(self.weights), self.limit)

    def _moved_templates(self, shifts: Floats) -> Floats:
        moved: Floats = self.timeline.interpolant(self.template)(self.timeline.points(-shifts))
        return moved

    def _tolerances(self, curves: Floats) -> Floats:
        sizes = curves.var(axis=1).sum(axis=-1) + self.template.var(axis=0).sum()
        return np.asarray(_TIE * sizes)

    def _best_candidates(self, curves: Floats) -> Floats:
        """Return the candidate that matches each whole curve best.

        The template keeps its end values here. Otherwise a shift that pushed the only feature out
        of the measured range would match perfectly.
        """
        candidates = self._candidates[np.abs(self._candidates) <= self.limit]
        templates = _centred_rows(self._moved_templates(candidates), self.weights)
        shifts = np.empty(len(curves))
        for rows in row_blocks(len(curves), len(candidates) + curves[0].size):
            products = _centred_rows(curves[rows], self.weights) @ templates.T
            costs = row_squares(templates) - 2 * products
            is_tied = costs <= (costs.min(axis=1) + self._tolerances(curves[rows]))[:, None]
            shifts[rows] = candidates[np.where(is_tied, np.abs(candidates), np.inf).argmin(axis=1)]
        return shifts

    def _costs(self, curves: Floats, shifts: Floats) -> Floats:
        """Return the variance of ``x(t) - template(t - s)`` where both are measured."""
        weights = self.weights * np.maximum(self.timeline.overlap(-shifts), _TIE)
        return row_squares(_centred_rows(curves - self._moved_templates(shifts), weights))

    def _descend(self, curves: Floats, starts: Floats, steps: Floats) -> Floats:
        """Step downhill from each start, and end at the vertex of a parabola through the costs."""
        shifts = starts.copy()
        tolerances = self._tolerances(curves)
        rows = np.arange(len(curves))
        while len(rows):
            tried = shifts[rows] + np.outer([-1, 0, 1], steps[rows])
            before, at, after = (self._costs(curves[rows], each) for each in tried)
            is_downhill = np.minimum(before, after) < at - tolerances[rows]
            curvature = before - 2 * at + after
            vertex = ratio(before - after, 2 * curvature) * (curvature > tolerances[rows])
            shifts[rows] += steps[rows] * np.where(is_downhill, np.sign(before - after), vertex)
            is_moving = is_downhill & (before != after)
            rows = rows[is_moving & (np.abs(shifts[rows]) < self.limit)]
        return np.clip(shifts, -self.limit, self.limit)
