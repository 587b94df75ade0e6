"""The point with the least sum of distances to given points."""

import numpy as np

from robfda.numerics.arrays import Floats, power_of_two, row_norms, spread_positions
from robfda.numerics.points import Points

_REMEMBERED_STEPS = 5


class _Pull:
    """Weiszfeld's step, with the nearest point's term kept exact and not bounded by a square.

    So an iterate can land on a data point, stay there if that is the median, and leave if not.
    """

    def __init__(self, rows: Floats) -> None:
        self.rows, self.norms = rows, row_norms(rows)
        self.squares = np.square(self.norms)

    def __call__(self, at: Floats) -> tuple[Floats, float, float, int]:
        """Return the next iterate, the slope and excess sum at `at`, and the nearest row."""
        rows, size = self.rows, at @ at
        gain = size - 2 * (rows @ at)
        squares = self.squares + gain
        close = np.flatnonzero(~(squares > (self.squares + size) / 256 + 1e-280))
        distances = np.sqrt(squares)
        distances[close] = row_norms(rows[close] - at)
        nearest = int(distances.argmin())
        twins = np.flatnonzero(distances <= distances[nearest] * (1 + 1e-9))
        twins = twins[(rows[twins] == rows[nearest]).all(axis=1)]
        # The sum of distances less its value at the origin: wild points do not swamp it.
        excess = float(np.sum(gain / (distances + self.norms + 1e-300)))
        inverse = 1 / distances
        inverse[twins] = 0
        total, near = inverse.sum(), inverse[close].copy()
        inverse[close] = 0
        pull = inverse @ rows - inverse.sum() * at + near @ (rows[close] - at)
        if distances[nearest] > 0:
            slope = np.linalg.norm(pull + len(twins) * (rows[nearest] - at) / distances[nearest])
        else:
            slope = np.maximum(np.linalg.norm(pull) - len(twins), 0)
        lead = pull + total * (at - rows[nearest])
        length = np.linalg.norm(lead)
        step = lead * (1 - len(twins) / length) / total if length > len(twins) else 0
        return rows[nearest] + step, float(slope), excess, nearest


def least_distance_point(points: Points, tol: float, max_iter: int) -> tuple[Floats, bool, int]:
    """Return the spatial median as measured values, whether it converged, and the steps taken."""
    origin = np.median(points.values(spread_positions(len(points), 201)), axis=0)
    rows = points.coordinates(origin)
    norms = row_norms(rows)
    unit = power_of_two(max(float(np.median(norms)), norms.max() * 1e-290))
    at: Floats = np.zeros(points.dimension)
    with np.errstate(all="ignore"):
        rows /= unit
        pull = _Pull(rows)
        ahead, slope, excess, nearest = pull(at)
        history, n_iter = [(at, ahead)], 0
        while slope > tol * len(rows) and n_iter < max_iter and not np.array_equal(at, ahead):
            n_iter += 1
            lands = np.array_equal(ahead, rows[nearest])
            trial = ahead if lands or len(history) < 2 else _extrapolate(history)
            outcome = pull(trial)
            if trial is not ahead and not outcome[2] <= excess + 1e-14 * len(rows):
                trial, outcome, history = ahead, pull(ahead), []
            at, (ahead, slope, excess, nearest) = trial, outcome
            history = [*history[-_REMEMBERED_STEPS:], (at, ahead)]
    converged = slope <= tol * len(rows) or np.array_equal(at, ahead)
    if np.array_equal(at, rows[nearest]):
        return points.values(nearest).copy(), converged, n_iter
    return origin + points.isometry.invert(at * unit), converged, n_iter


def _extrapolate(history: list[tuple[Floats, Floats]]) -> Floats:
    """Anderson's acceleration: combine the last iterates so that their steps cancel."""
    starts, ends = map(np.array, zip(*history, strict=True))
    steps = ends - starts
    mix = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-10)[0]
    point: Floats = ends[-1] - mix @ np.diff(ends, axis=0)
    return point
