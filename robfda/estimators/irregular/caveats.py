"""What a reader of a fit to irregular curves should know."""

from dataclasses import replace

import numpy as np

from robfda.estimators.irregular.choice import KNOT_COUNTS, MOST_COMPONENTS, is_ample
from robfda.io.visits import Visits
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.reduced_rank import LEAST_VARIANCE, Fit
from robfda.report.text import listing, plural, point_text
from robfda.samples.grids import Axis, positions

# A stretch without data gets a caveat if it is this share of the range, and far above the others.
_WIDE_GAP = 0.15
# So do subjects that are at least this many, and this share of all, if the fit may have gone wrong.
_LEAST_COUNT = 5
_LEAST_SHARE = 0.05


def widest_gap(times: Axis) -> tuple[float, str]:
    """Return the widest stretch without data, as a share of the range and in words."""
    distinct = np.unique(times)
    steps = np.diff(positions(distinct))
    k = int(steps.argmax())
    return float(
        steps[k] / steps.sum()
    ), f"{point_text(distinct[k])} and {point_text(distinct[k + 1])}"


def beyond_the_gap(visits: Visits) -> str:
    """Name the subjects, if only a few values lie on one side of the widest gap."""
    distinct = np.unique(visits.times)
    is_before = visits.times <= distinct[np.diff(distinct).argmax()]
    is_stray = is_before if is_before.mean() < 0.5 else ~is_before
    if is_stray.mean() > 0.01:
        return ""
    subjects = listing(visits.labels[np.unique(visits.subjects[is_stray])])
    strays = plural(int(is_stray.sum()), "value")
    return f"One side has only {strays}: check the times of {subjects}."


def fit_notes(fit: Fit, visits: Visits, n_components: int | None, n_knots: int | None) -> list[str]:
    """Return the caveats on convergence, on the times and on the size of the model."""
    notes = []
    model = fit.model
    if not fit.converged:
        notes.append(
            f"EM did not converge in {len(fit.log_likelihoods) - 1} rounds. Raise max_iter."
        )
    if model.variance <= 10 * LEAST_VARIANCE:
        notes.append(
            "The model fits many values exactly, so sigma is at its lower limit. The p-values "
            "and bands mean little, and the mean and components may follow those values alone."
        )
    n_values = len(visits.values)
    if np.isfinite(model.df) and not is_ample(n_values, model.basis, model.rank):
        notes.append(
            f"{n_values} values are few for a robust model of this size. It may follow some "
            "subjects too closely, and flag others wrongly. Compare it with df=5 or df=np.inf."
        )
    share, ends = widest_gap(visits.times)
    if share > max(_WIDE_GAP, 3 / len(np.unique(visits.times))):
        notes.append(
            f"There is no value between {ends}. The curves there rest on smoothness alone."
        )
    if n_components is None and model.rank == MOST_COMPONENTS:
        notes.append("BIC chose the most components tried. For more, pass n_components.")
    if n_knots is None and model.basis.n_knots == KNOT_COUNTS[-1]:
        notes.append("BIC chose the most knots tried. For more, pass n_knots.")
    one_more = replace(model.basis, n_knots=model.basis.n_knots + 1)
    if n_knots is None and not is_ample(n_values, one_more, max(model.rank, 2)):
        notes.append("The values are too few to try more knots, so sharp features may be missed.")
    return notes


def _are_many(is_chosen: Bools) -> bool:
    return bool(is_chosen.sum() >= max(_LEAST_COUNT, _LEAST_SHARE * len(is_chosen)))


def breakdown_notes(visits: Visits, weights: Floats, is_taken_back: Bools) -> list[str]:
    """Warn of the two ways in which a t model breaks down: on flat subjects, and on a cluster."""
    notes = []
    counts = np.bincount(visits.subjects)
    first_values = visits.values[counts.cumsum() - counts]
    n_changes = np.bincount(visits.subjects, visits.values != first_values[visits.subjects])
    is_flat = (n_changes == 0) & (counts > 1)
    share = weights[is_flat].sum() / weights.sum()
    if _are_many(is_flat) and share > 1.5 * is_flat.mean():
        notes.append(
            f"{is_flat.sum()} subjects have one value throughout, and hold {share:.0%} of the "
            f"weight: {listing(visits.labels[is_flat], 3)}. The fit is drawn to them. If the value "
            "is a code or a detection limit, leave them out."
        )
    if _are_many(is_taken_back):
        notes.append(
            f"{is_taken_back.sum()} subjects were outlying at the robust start, but the final fit "
            f"has moved to include them: {listing(visits.labels[is_taken_back], 3)}. They may be a "
            "second group, too large for the model to resist. See plot('scores')."
        )
    return notes
