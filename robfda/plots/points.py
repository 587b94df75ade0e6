"""Plots of one or two numbers per observation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Floats, Ints
from robfda.plots.figures import (
    BLUE,
    RED,
    WIDE,
    AxesLike,
    LegendEntry,
    Style,
    add_legend,
    cutoff_style,
    ink,
    name_axes,
    one_axes,
    use_whole_ticks,
)
from robfda.report.text import label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A label's offset from its point, in its own widths and heights, in order of preference.
_LABEL_OFFSETS = ((0.5, 0.5), (-0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (0.5, 1.5), (-0.5, 1.5))
# The room that a label takes, in points.
_LABEL_HEIGHT = 11.0
_LETTER_WIDTH = 5.4
_LABEL_PADDING = 5.0


@dataclass(frozen=True, eq=False)
class Marks:
    """Which observations a scatter plot sets off, and which it names.

    `named` holds positions, in order of priority. `legend` names the others and the marked.
    """

    labels: NDArray[Any]
    named: Ints
    is_marked: Bools | None = None
    legend: tuple[str, str] = ("regular", "outlier")


class Cutoff(NamedTuple):
    """A line to draw, and its name in the legend."""

    value: float
    name: str


def needs_log_scale(values: Floats) -> bool:
    """Tell whether a few huge values would squeeze all others against the axis."""
    return bool(values.min() > 0 and values.max() / 50 > np.quantile(values, 0.6))


def draw_histogram(ax: Axes, values: Floats, name: str, *, density: bool = False) -> Floats:
    """Draw a histogram and return its bin edges."""
    n_bins = int(np.clip(1.5 * np.sqrt(len(values)), 8, 60))
    low = values.min()
    high = values.max()
    if needs_log_scale(values):
        edges = np.geomspace(low, high, n_bins + 1)
        ax.set_xscale("log")
    else:
        all_equal = high - low <= 1e-9 * abs(high)
        margin = (abs(high) or 1) / 20 if all_equal else 0
        edges = np.linspace(low - margin, high + margin, n_bins + 1)
    ax.hist(values, edges.tolist(), density=density, color=BLUE, alpha=0.75, rwidth=0.92)
    name_axes(ax, name, "density" if density else "observations")
    if not density:
        use_whole_ticks(ax.yaxis)
    return edges


def draw_boxplots(ax: Axes, columns: Floats, names: Sequence[str]) -> None:
    """Draw a boxplot of each column."""
    ax.boxplot(
        columns,
        tick_labels=names,
        widths=0.5,
        patch_artist=True,
        boxprops={"facecolor": BLUE, "alpha": 0.5},
        medianprops={"color": ink()},
        flierprops={"marker": ".", "markeredgecolor": RED, "markerfacecolor": RED},
    )
    if needs_log_scale(columns):
        ax.set_yscale("log")


def draw_points(ax: Axes, x: NDArray[Any], y: NDArray[Any], marks: Marks) -> list[LegendEntry]:
    """Draw a scatter plot with the marked points set off, and return its legend entries."""
    from matplotlib.lines import Line2D

    size = float(np.clip(70 / np.sqrt(len(x)), 0.8, 4.5))
    style: Style = {"linestyle": "", "markeredgewidth": 0, "rasterized": len(x) > 5000}
    marked = np.zeros(len(x), dtype=bool) if marks.is_marked is None else marks.is_marked
    ax.plot(x[~marked], y[~marked], "o", color=BLUE, alpha=0.7, markersize=size, **style)
    if not marked.any():
        return []
    ax.plot(x[marked], y[marked], "^", color=RED, markersize=size + 1.5, **style)
    return [
        LegendEntry(Line2D([], [], marker="o", color=BLUE, linestyle=""), marks.legend[0]),
        LegendEntry(Line2D([], [], marker="^", color=RED, linestyle=""), marks.legend[1]),
    ]


class _LabelBox(NamedTuple):
    """The centre and width of a label, in points."""

    x: float
    y: float
    width: float

    def overlaps(self, other: _LabelBox) -> bool:
        across = abs(self.x - other.x) <= (self.width + other.width) / 2
        return across and abs(self.y - other.y) < _LABEL_HEIGHT


def label_points(ax: Axes, x: NDArray[Any], y: NDArray[Any], marks: Marks) -> None:
    """Name points in order of priority, passing over any for which no room is left."""
    ax.margins(0.08)
    ax.autoscale_view()
    ax.get_xlim()  # Reading a limit makes matplotlib apply the new margins.
    to_points = 72 / ax.figure.dpi
    left = ax.bbox.x0 * to_points
    right = ax.bbox.x1 * to_points
    taken: list[_LabelBox] = []
    for i in marks.named:
        text = label_text(marks.labels[i])
        width = _LETTER_WIDTH * len(text) + _LABEL_PADDING
        anchor_x, anchor_y = ax.transData.transform((x[i], y[i])) * to_points
        for across, up in _LABEL_OFFSETS:
            offset = (across * width, up * _LABEL_HEIGHT)
            box = _LabelBox(anchor_x + offset[0], anchor_y + offset[1], width)
            is_inside = left < box.x - width / 2 < right - width
            if is_inside and not any(box.overlaps(other) for other in taken):
                taken.append(box)
                ax.annotate(
                    text,
                    (x[i], y[i]),
                    offset,
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=8,
                    parse_math=False,
                )
                break


def plot_pvalues(pvalues: Floats, level: float, marks: Marks, ax: AxesLike) -> Axes:
    """Draw an index plot of p-values, the smallest highest, with a line at the level."""
    evidence = -np.log10(np.maximum(pvalues, 1e-300))
    cutoff = Cutoff(-np.log10(level), f"level {level:g}")
    return plot_against_position(evidence, "\N{MINUS SIGN}log10 of the p-value", marks, ax, cutoff)


def plot_against_position(
    values: Floats, name: str, marks: Marks, ax: AxesLike, cutoff: Cutoff | None = None
) -> Axes:
    """Draw an index plot: each observation's value against its position in the sample."""
    ax = one_axes(ax) if cutoff is None else one_axes(ax, WIDE)
    positions = np.arange(len(values))
    entries = draw_points(ax, positions, values, marks)
    if needs_log_scale(values):
        ax.set_yscale("log")
    if cutoff is not None:
        entries.append(LegendEntry(ax.axhline(cutoff.value, **cutoff_style()), cutoff.name))
    use_whole_ticks(ax.xaxis)
    name_axes(ax, "position in the sample", name)
    add_legend(ax, entries, outside=True)
    label_points(ax, positions, values, marks)
    return ax
