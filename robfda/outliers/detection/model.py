"""Find the regular observations, and the law that all others are judged by.

The search starts from a central half, grows under a tight cutoff and then under a wide one. Its
constants were chosen by simulation; the manual gives the design and its measured error rates.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from robfda.numerics.arrays import Bools, Floats, ratio
from robfda.numerics.neighbours import kth_distances
from robfda.numerics.points import Points, plain_points
from robfda.numerics.ranks import merge_ties
from robfda.outliers.detection.calibration import Calibration, before_cluster, calibrate
from robfda.outliers.detection.views import (
    VIEWS,
    InlierFit,
    LocalScale,
    fit_inliers,
    fit_local_scale,
    squared_distances,
)
from robfda.parallel.runner import Parallel
from robfda.samples.domain import Domain, GridDomain
from robfda.samples.sample import Sample
from robfda.storage import State

# The views overlap, so their shares of the level may add up to a little over 1.
_LEVEL_SHARES = {4: np.array([0.8, 0.14, 0.08, 0.05]), 2: np.array([0.8, 0.25])}
_START_COVERAGE = 0.85
_TIGHT_CUT, _TIGHT_STEPS = 1.6, 3
_WIDE_CUT, _HEAVY_TAIL_ALLOWANCE, _MOST_STEPS = 2.32, 0.45, 10
_HEAVY_TAIL_CUT = 3.0
_HEAVY_DISPERSIONS = np.log([2.0, 6.7])  # From where tails count as heavy, to where fully so.
_DEGREES_PER_MEMBER = 0.3
_STALLED_SHARE, _STALLED_GAP, _STALLED_CORRELATION = 0.85, 4, 0.9
_EDGE, _EXTRAPOLATION_POWER = 0.8, 4


@dataclass(frozen=True, eq=False)
class OutlierModel:
    """The inliers, and a calibration for each view. With none, the inliers is a single point."""

    inliers: InlierFit
    local: LocalScale | None
    calibrations: tuple[Calibration, ...]

    def scores(self, points: Points, is_member: Bools) -> Floats:
        """Return the normal scores, a row per observation and a column per view."""
        if not self.calibrations:
            differs = points.distances_to(self.inliers.mean) > 0
            return np.where(differs, np.inf, -np.inf)[:, None]
        parts = []
        for rows in points.blocks():
            found = self.inliers.residuals(points[rows], is_member[rows])
            squares = squared_distances(*found, self.local, is_member[rows], self.inliers.size)
            parts.append(self.calibrated(squares))
        return np.concatenate(parts)

    def calibrated(self, squares: Floats) -> Floats:
        """Return the scores of squared distances that have a row per view."""
        return np.transpose([c.scores(q) for c, q in zip(self.calibrations, squares, strict=True)])

    def pvalues(self, scores: Floats) -> Floats:
        """Return each view's p-value, divided by its share of the level."""
        m = self.inliers.size
        tails: Floats = stdtr(_DEGREES_PER_MEMBER * m, -scores / np.sqrt(1 + 1 / m))
        return np.minimum(tails / _LEVEL_SHARES.get(scores.shape[1], 1), 1)


def model_to_state(model: OutlierModel) -> State:
    """Return a model as plain data, for a pickle."""
    return {
        "inliers": vars(model.inliers),
        "local_sums": None if model.local is None else model.local.sums,
        "calibrations": [vars(calibration) for calibration in model.calibrations],
    }


def model_from_state(state: State, domain: Domain) -> OutlierModel:
    """Undo `model_to_state`."""
    local = None
    if state["local_sums"] is not None and isinstance(domain, GridDomain):
        local = LocalScale(domain, state["local_sums"])
    calibrations = tuple(Calibration(**fields) for fields in state["calibrations"])
    return OutlierModel(InlierFit(**state["inliers"]), local, calibrations)


def _excess(distances: Floats) -> Floats:
    """Return distances above their median, in units of their spread below it."""
    low, median = np.quantile(distances, [0.05, 0.5])
    return np.minimum(ratio(distances - median, max(median - low, 1e-3 * median)), 1e100)


def _excess_radii(points: Points, parallel: Parallel) -> Floats:
    return _excess(
        merge_ties(kth_distances(points, points, [len(points) // 2 + 1], parallel)[:, 0])
    )


def _differences(sample: Sample, domain: GridDomain) -> Floats:
    """Return the steps between neighbouring cells, along every axis."""
    values = np.asarray(sample.values, dtype=float)
    axes = range(1, len(domain.axes) + 1)
    steps = np.hstack([np.diff(values, axis=axis).reshape(len(values), -1) for axis in axes])
    return steps.compress(~np.isnan(steps[0]), axis=1)


def _lower_half(excess: Floats) -> Bools:
    return excess <= np.sort(excess)[len(excess) // 2] + 1e-9


def _central_half(sample: Sample, parallel: Parallel) -> Bools:
    """Take the half that has small radii, of the data and their steps, and fits itself best."""
    points, domain = sample.points, sample.domain
    excess = _excess_radii(points, parallel)
    if isinstance(domain, GridDomain) and (steps := _differences(sample, domain)).size:
        # Steps at the level of rounding, as of parallel curves, say nothing.
        if np.median(np.abs(steps - steps[0]).max(axis=1)) > 1e-12 * np.abs(points.centre).max():
            excess = np.maximum(excess, _excess_radii(plain_points(steps), parallel))
        del steps
    squares = _refit(sample, _lower_half(excess), np.ones(len(VIEWS)))[1]
    return _lower_half(np.max([excess, *map(_excess, np.sqrt(squares[1:]))], axis=0))


def _refit(sample: Sample, is_member: Bools, coverages: Floats) -> tuple[OutlierModel, Floats]:
    """Return the model of these members, and everyone's squared distances."""
    inliers = fit_inliers(sample.points, is_member)
    offsets, residuals = inliers.residuals(sample.points, is_member)
    domain, local = sample.domain, None
    if isinstance(domain, GridDomain):
        local = fit_local_scale(domain, residuals[is_member])
    squares = squared_distances(offsets, residuals, local, is_member, inliers.size)
    laws = zip(squares, coverages, [inliers.shares, inliers.shrinkage, None, None], strict=False)
    return OutlierModel(
        inliers, local, tuple(calibrate(q[is_member], c, w) for q, c, w in laws)
    ), squares


def _admit(model: OutlierModel, squares: Floats, tight: bool) -> tuple[Bools, Floats]:
    """Return who passes the cutoffs, and the share of each view's law that does."""
    heavy = np.interp(np.log(model.calibrations[1].dispersion), _HEAVY_DISPERSIONS, [0, 1])
    normal_cut = _TIGHT_CUT if tight else _WIDE_CUT + _HEAVY_TAIL_ALLOWANCE * heavy
    # The first correction from a normal quantile to Student's, with a quarter degree per member.
    cut = normal_cut * (1 + (normal_cut**2 + 1) / model.inliers.size)
    cut = cut if tight else max(cut, _HEAVY_TAIL_CUT * heavy)
    scores = model.calibrated(squares)
    # Heavy tails are lumpy by chance, so a valley in them is no sign of a cluster.
    cuts = np.array([cut if heavy == 1 else before_cluster(z, cut) for z in scores.T])
    excess = (scores - cuts).max(axis=1)
    return (excess < 0) | _lower_half(excess), ndtr(np.minimum(cuts, normal_cut))


def _grow(sample: Sample, is_member: Bools, forgiving: bool) -> tuple[OutlierModel, Bools, Floats]:
    """Search from a start. A `forgiving` search admits a poor shape that distance can explain."""
    coverages: Floats = np.full(len(VIEWS), _START_COVERAGE)
    for step in range(1, _MOST_STEPS + 1):
        model, squares = _refit(sample, is_member, coverages)
        if forgiving:
            reach = squares[0] / np.quantile(squares[0, is_member], _EDGE)
            squares[1:] /= np.clip(reach, 1, 1e30) ** _EXTRAPOLATION_POWER
        admitted, coverages = _admit(model, squares, tight=step <= _TIGHT_STEPS)
        if step == _MOST_STEPS or (step > _TIGHT_STEPS + 1 and np.array_equal(admitted, is_member)):
            break
        is_member = admitted
    return model, is_member, squares


def _has_stalled(squares: Floats, is_member: Bools) -> bool:
    """Tell whether the many left out just continue the members, along a curved surface.

    Shifted peaks lie on one. A covariance extrapolates badly there, so the search stops early:
    with no gap, and with a misfit that grows in step with distance.
    """
    if is_member.mean() > _STALLED_SHARE:
        return False
    outside = squares[:2, ~is_member]
    nearer = np.sort(outside[1])[: 3 * outside.shape[1] // 4]
    no_gap = np.all(nearer < _STALLED_GAP * np.append(squares[1, is_member].max(), nearer[:-1]))
    correlation = np.asarray(np.corrcoef(outside.argsort().argsort()))[0, 1]
    return bool(no_gap and correlation > _STALLED_CORRELATION)


def fit_model(sample: Sample, parallel: Parallel) -> tuple[OutlierModel, Bools]:
    """Return the model of distinct observations, and which of them it counts as regular."""
    start = _central_half(sample, parallel)
    model, is_member, squares = _grow(sample, start, forgiving=False)
    if _has_stalled(squares, is_member):
        model, is_member, _ = _grow(sample, start, forgiving=True)
    return model, is_member
