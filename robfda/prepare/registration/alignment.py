"""The iteration behind `register`: weigh the curves, average them, and shift them onto that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.scales import standardised
from robfda.prepare.registration.search import ShiftSearch
from robfda.prepare.registration.timeline import Timeline

# The iteration ends when the weighted root mean square change is this share of a grid step.
_TOLERANCE = 0.01
# The weights are fixed after this many rounds, since near-ties in the ranks would never settle.
_ROUNDS_OF_REWEIGHING = 5


@dataclass(frozen=True, eq=False)
class Alignment:
    """The shifts, the weights behind their template, and which shifts were the largest allowed."""

    shifts: Floats
    weights: Floats
    at_limit: Bools
    converged: bool
    n_iter: int


def template_of(moved: Floats, weights: Floats, is_measured: Floats) -> Floats:
    """Return the weighted mean of the curves that were measured at each point."""
    # The held end values count only where no curve with weight was measured.
    shares = weights[:, None] * np.maximum(is_measured, 1e-9)
    template: Floats = np.einsum("ij,ijk->jk", shares / shares.sum(axis=0), moved)
    return template


def _typical_curve(curves: Floats, weights: Floats) -> Floats:
    """Return, of the curves with full weight, the one whose variation is their median."""
    central = curves[weights == weights.max()]
    order = np.argsort(central.var(axis=1).sum(axis=-1), kind="stable")
    typical: Floats = central[order[len(order) // 2]]
    return typical


def _cut_to_range(curves: Floats, is_kept: Bools) -> Floats:
    """Return each curve about its median, cut to the range of those kept, to disarm spikes."""
    levelled = curves - np.median(curves, axis=1, keepdims=True)
    kept = levelled[is_kept]
    cut: Floats = np.clip(levelled, kept.min(axis=(0, 1)), kept.max(axis=(0, 1)))
    return cut


def align(
    timeline: Timeline,
    curves: Floats,
    quadrature: Floats,
    limit: float,
    max_iter: int,
    weigh: Callable[[Floats], Floats],
) -> Alignment:
    """Alternate between the template and the shifts. `weigh` gives the weights of some curves."""
    curves = standardised(curves, np.median(curves, axis=(0, 1)))
    shifts = np.zeros(len(curves))
    moved = curves
    n_iter = 0
    converged = False
    while not converged and n_iter < max_iter:
        if n_iter < _ROUNDS_OF_REWEIGHING:
            weights = weigh(moved)
            searched = _cut_to_range(curves, weights > 0)
        if n_iter == 0:
            # The mean of narrow peaks that do not overlap is a comb, which each of them matches.
            template = _typical_curve(curves, weights)
        else:
            template = template_of(moved, weights, timeline.overlap(shifts))
        search = ShiftSearch(timeline, template, quadrature, limit)
        found = search.best_shifts(searched)
        centred = np.clip(found - np.median(found[weights > 0]), -limit, limit)
        changes = (centred - shifts) / search.steps_at(centred)
        shifts = centred
        moved = timeline.shifted(curves, shifts)
        n_iter += 1
        converged = bool(np.average(changes**2, weights=weights) <= _TOLERANCE**2)
    is_whole_cycle = timeline.period == 2 * limit
    at_limit = (np.abs(found) >= limit * (1 - 1e-9)) & (not is_whole_cycle)
    return Alignment(shifts, weights, at_limit, converged, n_iter)
