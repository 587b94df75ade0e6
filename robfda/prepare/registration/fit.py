"""Shift curves in time onto their trimmed mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from robfda.arguments import check_choice, check_count, check_positive, check_sample_size
from robfda.distances.metrics import Metric
from robfda.distances.radii import metric_notes
from robfda.estimators.mean import trimmed_mean
from robfda.estimators.trimming import Beta, breakdown_caveats
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.notes import Remark
from robfda.numerics.arrays import Floats, largest
from robfda.numerics.memory import require_floats
from robfda.parallel.runner import Workers
from robfda.plots.displays.preparation import plot_before_and_after
from robfda.plots.displays.samples import plot_overlay
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.plots.machinery.points import Marks, plot_against_position
from robfda.prepare.registration.alignment import Alignment, align, template_of
from robfda.prepare.registration.timeline import Timeline
from robfda.report.summary import Fact, Summary
from robfda.report.table import Table
from robfda.report.text import label_text, listing, plural
from robfda.samples.dataset import SampleLike
from robfda.samples.grids import positions
from robfda.samples.grouping import canvas_for
from robfda.samples.results import N_SHOWN, Columns, Functions, StandsForSample
from robfda.samples.sample import Sample

RegistrationPlot: TypeAlias = Literal["comparison", "sample", "shifts"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Registered(StandsForSample):
    """The result of `register`. Every function takes it in place of its `sample`.

    Attributes
    ----------
    sample : Sample
        The registered curves ``x(t + shift)``, on the same grid.
    original : Sample
        The curves as they were given.
    shifts : ndarray of shape (n,)
        By how much each curve is late, in the units of the grid; for dates, in days.
    template : ndarray
        The trimmed mean of the registered curves.
    weights : ndarray of shape (n,)
        Each curve's weight in that mean.
    converged : bool
        Whether the shifts settled.
    n_iter : int
        The number of rounds.
    labels
        The label of each observation.
    shape
        The shape of the sample's values.
    notes
        Caveats, and what was done to the data, as in the summary.

    Notes
    -----
    The kinds of ``plot(kind)`` are "comparison", "sample", "shifts".
    The curves before and after, in two panels; the registered curves alone; or each
    shift against its position in the sample.
    """

    original: Sample
    shifts: Floats
    template: Floats
    weights: Floats
    converged: bool
    n_iter: int

    def _columns(self) -> Columns:
        return {"shift": self.shifts, "weight": self.weights}

    def _functions(self) -> Functions:
        return {"template": self.template}

    def summary(self) -> Summary:
        """Return the spread of the shifts, and the largest of them."""
        lower, upper = np.quantile(self.shifts, [0.25, 0.75])
        facts: list[Fact] = [
            ("Sample", self.sample.describe()),
            ("Shifts", f"{self.shifts.min():.4g} to {self.shifts.max():.4g}"),
            ("Their central half", f"{lower:.4g} to {upper:.4g}"),
            ("Converged", self.converged),
            ("Rounds", self.n_iter),
        ]
        rows = [
            [label_text(self.labels[row]), self.shifts[row], self.weights[row]]
            for row in largest(np.abs(self.shifts), N_SHOWN)
        ]
        table = Table("Largest shifts", ["label", "shift", "weight"], rows)
        return Summary("Shift registration", facts, [table], self.sample.notes)

    def plot(
        self,
        kind: RegistrationPlot = "comparison",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the registered curves or their shifts.

        Parameters
        ----------
        kind : {"comparison", "sample", "shifts"}
            The curves before and after, in two panels; the registered curves alone; or each
            shift against its position in the sample.
        ax : Axes or array of Axes, optional
            Where to draw; by default in a new figure. A plot in panels needs one Axes for each.
            The panels of channels lie inside one Axes, as its ``child_axes``.
        color : colour, optional
            The colour of the result; by default one that the Axes do not hold yet. A heat map
            gets a frame in it. With groups, a list or a dict with a colour for each.
        label : str, optional
            The name of the result in the legend, or in the title of a heat map. A result that has
            a label, or joins another on an Axes, leaves out companions such as the classical mean.
        groups : array_like of shape (n,), optional
            The group of each observation, to colour it by. A Series is matched by label.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        check_choice("kind", kind, get_args(RegistrationPlot))
        canvas = canvas_for(self.labels, ax, color, label, groups)
        if kind == "comparison":
            return plot_before_and_after(self.original, self.sample, canvas)
        if kind == "sample":
            return plot_overlay(self.sample, canvas)
        marks = Marks(self.labels, largest(np.abs(self.shifts), N_SHOWN))
        name = f"shift in {self.sample.layout.axis_names[0]}"
        return plot_against_position(self.shifts, name, marks, canvas)


def _check_curves(sample: Sample) -> None:
    domain = sample.require_grid("register")
    if len(domain.axes) > 1:
        raise ValueError(f"register shifts curves in time, but x holds {domain.describe()}.")
    if not domain.mask.all():
        raise ValueError(
            "register needs a value at every grid point, and some are missing in all curves. Cut "
            "them off with x.crop, or leave them out of the grid."
        )
    if len(domain.axes[0]) < 4:
        raise ValueError(f"register needs at least 4 grid points, not {len(domain.axes[0])}.")
    check_sample_size(len(sample), 2, "register")


def _timeline(t: Floats, period: float | None) -> Timeline:
    if period is None:
        return Timeline(t, None)
    period = check_positive("period", period)
    if period < (t[-1] - t[0]) * (1 - 1e-9):
        raise ValueError(
            f"period must be at least the {t[-1] - t[0]:g} that the grid spans, not {period:g}. "
            "For the months 1 to 12 it is 12."
        )
    return Timeline(t, period)


def _largest_shift(max_shift: float | None, timeline: Timeline) -> float:
    span = timeline.period or float(timeline.t[-1] - timeline.t[0])
    if max_shift is None:
        return span / 2 if timeline.period else span / 4
    if check_positive("max_shift", max_shift) > span / 2:
        raise ValueError(
            f"max_shift must be at most {span / 2:g}, half the grid's range, not {max_shift:g}."
        )
    return float(max_shift)


def _notes(sample: Sample, timeline: Timeline, found: Alignment) -> list[str]:
    shifts = found.shifts
    done = f"Curves were shifted onto their trimmed mean, by up to {np.abs(shifts).max():.3g}"
    n_held = np.count_nonzero(~timeline.is_measured(shifts))
    if n_held:
        share = n_held / (len(shifts) * len(timeline.t))
        done += f"; beyond its measured range each keeps its end value ({share:.1%} of all values)"
    notes: list[str] = [Remark(f"{done}.")]
    if found.at_limit.any():
        notes.append(
            f"The shifts of {plural(int(found.at_limit.sum()), 'curve')} reached max_shift: "
            f"{listing(sample.labels[found.at_limit])}. They may have another shape."
        )
    if not found.converged:
        notes.append(f"The shifts did not settle in {found.n_iter} rounds. Raise max_iter.")
    return notes


def register(
    x: SampleLike,
    beta: Beta = None,
    *,
    metric: Metric = "l2",
    max_shift: float | None = None,
    period: float | None = None,
    max_iter: int = 50,
    grid: GridLike | None = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> Registered:
    r"""Shift each curve in time so that it best matches the trimmed mean of them all.

    Two steps alternate. The template m is the trimmed mean of the shifted curves. Each shift is

    .. math:: s_i = \arg\min_s \min_c \operatorname{ave}_t \{X_i(t) - c - m(t - s)\}^2,

    averaged where both are measured, so a difference in level does not pass for one in time. The
    search takes the minimum nearest to the best match of the whole curve. The curves with weight
    have a median shift of 0. Channels share their shift.

    Trimmed curves have no say in the template. They are shifted too, and for that search alone
    their values are cut to the range of the others, so that a spike is not taken for the peak.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes. They must be values on a grid, not basis coefficients.
    beta : float or "auto", optional
        The share trimmed from the template, as in `trimmed_mean`. The default is soft trimming,
        which resists 20% of outliers; 0 is least-squares registration.
    metric : {"l2", "l1", "sup", "dtw", "pattern"} or callable
        The distance by which the radii are measured, as in `alpha_radii`.
    max_shift : float, optional
        The largest shift tried, in the units of the grid; for dates, in days. By default a quarter
        of its range, or half the period.
    period : float, optional
        The length of a cycle, in the same units, such as 12 for months. What leaves at one end
        then comes back at the other. Without it, a curve keeps its end value where it was not
        measured.
    max_iter : int
        The most rounds.
    grid : array_like or tuple of array_like, optional
        Where the values were measured: ``t`` for curves, ``(s, t)`` for surfaces. By default
        the data's own grid, or else evenly spaced points on [0, 1].
    workers : int, optional
        The number of threads, by default one per core. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a
        terminal or a notebook.

    Returns
    -------
    Registered
        The aligned curves as ``sample``, and their ``shifts``.

    Examples
    --------
    >>> import numpy as np, robfda
    >>> t = np.linspace(0, 10, 101)
    >>> peaks = [np.exp(-((t - centre) ** 2)) for centre in (4, 4.5, 5, 5.5, 6)]
    >>> shifts = robfda.register(peaks, grid=t).shifts
    >>> np.diff(shifts).round(2).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    original = as_sample(x, grid)
    _check_curves(original)
    max_iter = check_count("max_iter", max_iter)
    t = positions(original.grid)
    rising = slice(None) if t[-1] > t[0] else slice(None, None, -1)
    timeline = _timeline(t[rising], period)
    limit = _largest_shift(max_shift, timeline)
    require_floats(8 * original.values.size, "Registration")
    curves = np.asarray(original.values, dtype=float).reshape(len(original), len(t), -1)[:, rising]
    quadrature = original.quadrature_weights.reshape(len(t), -1).mean(axis=1)[rising]

    def as_observations(moved: Floats) -> Floats:
        return np.ascontiguousarray(moved[:, rising]).reshape(-1, *original.mask.shape)

    def weigh(moved: Floats) -> Floats:
        sample = replace(original, values=as_observations(moved))
        return trimmed_mean(sample, beta, metric=metric, workers=workers, progress=progress).weights

    found = align(timeline, curves, quadrature, limit, max_iter, weigh)
    moved = timeline.shifted(curves, found.shifts)
    template = template_of(moved, found.weights, timeline.overlap(found.shifts))
    notes = _notes(original, timeline, found) + metric_notes(metric, original)
    # Curves that were far only in time are not far now, and aligned ones may agree to rounding.
    if breakdown_caveats(original, found.weights):
        notes += breakdown_caveats(replace(original, values=as_observations(moved)), found.weights)
    return Registered(
        sample=original.with_values(as_observations(moved), *notes),
        original=original,
        shifts=found.shifts,
        template=as_observations(template[None])[0],
        weights=found.weights,
        converged=found.converged,
        n_iter=found.n_iter,
    )
