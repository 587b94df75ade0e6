"""Smoothing splines that spikes cannot bend."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from robfda.arguments import check_choice, check_count, check_flag, check_positive
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.notes import Remark
from robfda.numerics.arrays import Bools, Floats, largest
from robfda.numerics.memory import require_floats
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.displays.preparation import plot_smoothing
from robfda.plots.displays.samples import plot_overlay
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.prepare.smoothing.robust import penalty_for_df
from robfda.prepare.smoothing.splines import Smoother, mean_step, typical_step
from robfda.prepare.smoothing.whole_sample import (
    LEAST_POINTS,
    fit_curves,
    penalty_by_cross_validation,
)
from robfda.report.summary import Fact, Summary
from robfda.report.text import plural
from robfda.samples.dataset import SampleLike
from robfda.samples.grids import Axis, positions
from robfda.samples.grouping import canvas_for
from robfda.samples.missing import MissingPolicy, check_policy, first_cell
from robfda.samples.regridding import axis_number
from robfda.samples.results import Columns, StandsForSample
from robfda.samples.sample import Sample
from robfda.samples.transforms import derivative_name

SmoothingPlot: TypeAlias = Literal["fits", "sample"]

# With more degrees of freedom, as a share of the points, the splines nearly interpolate.
_NEARLY_ALL = 0.7
# With fewer knots, as a share of the points, the densest part of the grid is poorly followed.
_FEW_KNOTS = 0.8
# A larger share of spikes is more likely the nature of the data than a fault.
_MANY_SPIKES = 0.1
_FITS_DRAWN = 6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Smoothed(StandsForSample):
    """The result of `smooth`. Every function takes it in place of its `sample`.

    Attributes
    ----------
    sample : Sample
        The smooth curves, on the same grid.
    original : Sample
        The curves as they were given.
    df : float
        The degrees of freedom of a curve without gaps or spikes: 2 for a straight line, and the
        number of grid points for interpolation.
    penalty : float
        The weight of roughness, for a grid rescaled to a mean step of 1.
    is_spike : ndarray of bool
        True for the values that got no weight. It has the shape of `original`, which has more rows
        than `sample` if observations were dropped.
    robust : bool
        Whether the loss was robust.
    axis : int
        The grid axis that was smoothed.
    labels
        The label of each observation.
    shape
        The shape of the sample's values.
    notes
        Caveats, and what was done to the data, as in the summary.

    Notes
    -----
    The kinds of ``plot(kind)`` are "fits", "sample".
    The few observations with the most spikes and gaps, each with its measurements and its
    spline; or all smooth curves together.
    """

    original: Sample
    df: float
    penalty: float
    is_spike: Bools
    robust: bool
    axis: int
    _coefficients: Floats
    # The position in `original` of each observation in `sample`.
    _rows: NDArray[np.intp]
    # The unit of the knots. Results stored by 0.2.0 have none, and used the mean step.
    _step: float | None = None

    def derivative(self, order: int = 1) -> Sample:
        """Return the derivatives of the splines.

        Parameters
        ----------
        order : {1, 2}
            How often to differentiate. The second derivative is 0 at the ends of the grid.

        Returns
        -------
        Sample
            The derivatives, on the same grid.
        """
        order = check_count("order", order, most=2)
        t = _rising(self.sample.layout.axes[self.axis])
        smoother = Smoother(t.points, self._step or mean_step(t.points))
        require_floats(4 * self.sample.values.size, "The derivative")
        rows = self._coefficients.reshape(-1, smoother.size)
        slopes = rows @ smoother.derivative_basis(smoother.t, order).T
        slopes /= (t.sign * smoother.step) ** order
        values = _in_shape(slopes, self.sample.shape, self.axis)
        values[np.isnan(self.sample.values)] = np.nan
        name = derivative_name(order, self.sample.layout.value_name)
        return self.sample.with_values(values, value_name=name, missing="keep")

    def _columns(self) -> Columns:
        n = len(self.sample)
        original = self.original.values[self._rows]
        is_filled = np.isnan(original) & ~np.isnan(self.sample.values)
        return {
            "spikes": self.is_spike[self._rows].reshape(n, -1).sum(axis=1),
            "filled": is_filled.reshape(n, -1).sum(axis=1),
        }

    def summary(self) -> Summary:
        """Return the degrees of freedom, and how many values were spikes or gaps."""
        columns = self._columns()
        facts: list[Fact] = [
            ("Sample", self.sample.describe()),
            ("Degrees of freedom", self.df),
            ("Loss", "bisquare" if self.robust else "squared"),
            ("Spikes ignored", int(columns["spikes"].sum())),
            ("Gaps filled", int(columns["filled"].sum())),
            ("Penalty", self.penalty),
        ]
        return Summary("Smoothing splines", facts, notes=self.sample.notes)

    def plot(
        self,
        kind: SmoothingPlot = "fits",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the smooth curves.

        Parameters
        ----------
        kind : {"fits", "sample"}
            The few observations with the most spikes and gaps, each with its measurements and its
            spline; or all smooth curves together.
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
        check_choice("kind", kind, get_args(SmoothingPlot))
        canvas = canvas_for(self.labels, ax, color, label, groups)
        if kind == "sample":
            return plot_overlay(self.sample, canvas)
        columns = self._columns()
        shown = largest(columns["spikes"] + columns["filled"], _FITS_DRAWN)
        given = self._rows[shown]
        return plot_smoothing(
            self.sample, shown, self.original.values[given], self.is_spike[given], canvas
        )


@dataclass(frozen=True, eq=False)
class _Rising:
    """A grid axis as rising numbers, and the sign that made them rise."""

    points: Floats
    sign: float


def _rising(axis: Axis) -> _Rising:
    t = positions(axis)
    sign = 1.0 if t[-1] > t[0] else -1.0
    return _Rising(sign * t, sign)


def _as_curves(values: NDArray[Any], axis: int) -> Floats:
    """Return the values as (observations, channels or lines of a surface, points)."""
    along_last = np.moveaxis(np.asarray(values, dtype=float), axis + 1, -1)
    return along_last.reshape(len(values), -1, along_last.shape[-1])


def _in_shape(curves: NDArray[Any], shape: tuple[int, ...], axis: int) -> NDArray[Any]:
    """Undo `_as_curves`."""
    others = [size for k, size in enumerate(shape) if k != axis + 1]
    return np.ascontiguousarray(np.moveaxis(curves.reshape(*others, -1), -1, axis + 1))


def _is_inside_measured(curves: Floats) -> Bools:
    """Mark the points of each curve from its first measurement to its last."""
    is_measured = ~np.isnan(curves)
    from_first = np.logical_or.accumulate(is_measured, axis=-1)
    to_last = np.logical_or.accumulate(is_measured[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(from_first & to_last)


def _refuse_open_gaps(values: Floats, original: Sample) -> None:
    is_open = np.isnan(values) & original.mask
    if is_open.any():
        raise ValueError(
            f"The value of {first_cell(is_open, original.labels, original.layout).name} is missing "
            "at the end of its curve, or the curve has under 4 values, so a spline cannot fill it "
            "in. Pass missing='drop_points', 'drop_observations' or 'keep'."
        )


def _check_df(df: float, n_points: int) -> float:
    df = check_positive("df", df)
    if not 2 <= df <= n_points:
        raise ValueError(
            f"df must be from 2, a straight line, to the {n_points} grid points, not {df:g}."
        )
    return df


def _notes(
    df: float, asked: float | None, n_points: int, n_spikes: int, n_filled: int
) -> list[str]:
    done = f"Smoothed by splines with {df:.3g} degrees of freedom"
    if n_spikes:
        done += f", ignoring {plural(n_spikes, 'value')} as spikes"
    if n_filled:
        done += f", filling in {plural(n_filled, 'missing value')}"
    notes: list[str] = [f"{done}." if n_spikes or n_filled else Remark(f"{done}.")]
    if asked is None and df > _NEARLY_ALL * n_points:
        notes.append(
            f"Cross-validation chose {df:.0f} degrees of freedom for {n_points} points, so the "
            "splines nearly interpolate: it takes correlated noise for signal. To smooth more, "
            "pass a smaller df= to smooth."
        )
    if asked is not None and abs(df - asked) > 0.05 * asked:
        notes.append(f"On this grid, {df:.3g} is as near as the splines come to df={asked:g}.")
    return notes


def smooth(
    x: SampleLike,
    *,
    robust: bool = True,
    df: float | None = None,
    spike_width: int = 3,
    axis: int | str = 0,
    missing: MissingPolicy = "raise",
    grid: GridLike | None = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> Smoothed:
    r"""Smooth each curve by a penalised spline that ignores spikes, and fill its inner gaps.

    The cubic spline f of a curve minimises

    .. math:: \sum_j s_j^2\, \rho\{(X(t_j) - f(t_j)) / s_j\} + \lambda \int f''(t)^2\, dt,

    where :math:`\rho` is Tukey's bisquare loss and :math:`s_j` a robust scale of the noise. All
    curves and channels share one penalty :math:`\lambda`, chosen by leave-one-out
    cross-validation without the spikes, on about 20,000 of the values and with each curve in a unit
    of its own. Among five or more observations, a narrow peak that most share is no spike.

    Parameters
    ----------
    x : Sample or array_like
        The observations, along the first axis: a `Sample`, an array, a table, or anything
        else that `as_sample` takes. They must be values on a grid, not basis coefficients.
    robust : bool
        If False, the loss is the square, and the result is the classical smoothing spline.
    df : float, optional
        The degrees of freedom, in place of cross-validation: from 2, a straight line, to the
        number of grid points. Cross-validation takes correlated noise for signal, so such data
        need this option.
    spike_width : int
        The most consecutive points that a spike may have.
    axis : int or str
        The number or name of the grid axis to smooth along, for surfaces and volumes.
    missing : {"raise", "drop_points", "drop_observations", "keep"}
        What to do about gaps at the end of a curve, since the splines never extrapolate. Inner
        gaps are always filled.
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
    Smoothed
        The smooth curves as ``sample``. Its method ``derivative`` gives their derivatives.

    Examples
    --------
    >>> import numpy as np, robfda
    >>> t = np.linspace(0, 1, 50)
    >>> x = np.sin(6 * t) + np.random.default_rng(0).normal(0, 0.1, (20, 50))
    >>> x[0, 10], x[1, 30] = 100, np.nan
    >>> fit = robfda.smooth(x, grid=t)
    >>> bool(fit.is_spike[0, 10]), bool(np.abs(fit.sample.values - np.sin(6 * t)).max() < 0.3)
    (True, True)
    """
    width = check_count("spike_width", spike_width)
    robust = check_flag("robust", robust)
    check_policy(missing)
    parallel = Parallel(workers, progress)
    original = as_sample(x, grid, missing="keep")
    domain = original.require_grid("smooth")
    axis = axis_number(domain, axis)
    n_points = len(domain.axes[axis])
    if n_points < LEAST_POINTS:
        raise ValueError(f"smooth needs at least {LEAST_POINTS} grid points, not {n_points}.")
    asked = None if df is None else _check_df(df, n_points)
    require_floats(8 * original.values.size, "Smoothing")

    t = _rising(domain.axes[axis]).points
    smoother = Smoother(t, typical_step(t))
    curves = _as_curves(original.values, axis)
    spike_width_if_robust = width if robust else None  # None asks for the squared loss.
    if asked is None:
        penalty = penalty_by_cross_validation(smoother, curves, spike_width_if_robust)
    else:
        penalty = penalty_for_df(smoother, asked)
    coefficients, is_spike = fit_curves(smoother, curves, penalty, spike_width_if_robust, parallel)

    fitted = (coefficients.reshape(-1, smoother.size) @ smoother.basis.T).reshape(curves.shape)
    # A curve that is too short for a spline stays as it is.
    fitted = np.where(np.isnan(fitted) | ~_is_inside_measured(curves), curves, fitted)
    values = np.where(original.mask, _in_shape(fitted, original.shape, axis), np.nan)
    if missing == "raise":
        _refuse_open_gaps(values, original)
    reached = float(smoother.degrees_of_freedom(np.array([penalty]))[0])
    n_filled = int(np.count_nonzero(np.isnan(original.values) & ~np.isnan(values)))
    notes = _notes(reached, asked, n_points, int(is_spike.sum()), n_filled)
    if smoother.size < _FEW_KNOTS * n_points:
        notes.append(
            "The grid is so uneven that the splines cannot follow the curves where it is densest. "
            "Smooth on a more even scale, such as grid=np.log(t)."
        )
    if is_spike.sum() > _MANY_SPIKES * np.count_nonzero(~np.isnan(curves)):
        notes.append(
            "Over a tenth of the values were ignored as spikes. If they are real, as in sparse "
            "counts, pass robust=False to smooth."
        )
    sample = original.with_values(values, *notes, missing=missing)
    rows = np.arange(len(original))
    if len(sample) < len(original):
        rows = rows[~(np.isnan(values) & original.mask).reshape(len(rows), -1).any(axis=1)]
    return Smoothed(
        sample=sample,
        original=original,
        df=reached,
        # The roughness scales with the step to the power -3, and the field is for the mean step.
        penalty=penalty * (smoother.step / mean_step(t)) ** 3,
        is_spike=_in_shape(is_spike, original.shape, axis),
        robust=robust,
        axis=axis,
        _coefficients=coefficients[rows],
        _rows=rows,
        _step=smoother.step,
    )
