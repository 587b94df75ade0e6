"""Curves and trajectories, drawn as lines on one Axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.plots.figures import FAINT, name_axes
from robfda.plots.layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 1200
# A path keeps its true shape unless one side is this many times the other.
_LARGEST_ASPECT_RATIO = 4


def format_dates(axis: Any, points: Any) -> None:
    """Keep date ticks from running into each other."""
    if points.dtype.kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        axis.set_major_formatter(ConciseDateFormatter(axis.get_major_locator()))


def label_line_axes(ax: Axes, layout: Layout, title: str = "") -> None:
    """Name the axes of curves or trajectories, once they are drawn."""
    if layout.is_path:
        name_axes(ax, layout.channels[0], layout.channels[1], title)
        sides = np.abs(ax.dataLim.size)
        if sides.max() < _LARGEST_ASPECT_RATIO * sides.min():
            ax.set_aspect("equal", adjustable="datalim")
    elif layout.n_channels == 1:
        t = layout.axes[0]
        name_axes(ax, layout.axis_names[0], layout.value_name, title)
        format_dates(ax.xaxis, t)
        if t[0] > t[-1] and not ax.xaxis_inverted():
            ax.invert_xaxis()
    else:
        name_axes(ax, f"{layout.axis_names[0]}, for each component", layout.value_name, title)
        ax.set_xticks(np.arange(layout.n_channels) + 0.5, layout.channels, parse_math=False)
        for border in range(1, layout.n_channels):
            ax.axvline(border, color=FAINT, linewidth=0.6)


def draw_line(ax: Axes, layout: Layout, function: Floats, **style: Any) -> Any:
    """Draw one function. A dot marks where a trajectory starts."""
    style = {"linewidth": 2.0, **style}
    if layout.is_path:
        return ax.plot(*function.T, marker="o", markevery=[0], markersize=5, **style)[0]
    x, y = layout.line_coordinates(function[None])
    return ax.plot(x, y[0], marker="o" if len(x) == 1 else "", **style)[0]


def draw_lines(ax: Axes, layout: Layout, functions: Floats, **style: Any) -> Any:
    """Draw many functions, the fainter the more there are."""
    from matplotlib.collections import LineCollection

    if layout.is_path:
        paths = functions
    else:
        x, y = layout.line_coordinates(functions)
        ax.xaxis.update_units(x)
        paths = np.stack(np.broadcast_arrays(ax.xaxis.convert_units(x), y), axis=-1)
    opacity = float(np.clip(7 / np.sqrt(len(paths) + 1), 0.2, 0.9))
    lines = LineCollection(list(paths), linewidths=0.8, alpha=opacity, **style)
    ax.add_collection(lines)
    ax.autoscale_view()
    return lines


def draw_band(ax: Axes, layout: Layout, lower: Floats, upper: Floats, **style: Any) -> Any:
    """Shade between two functions, channels side by side."""
    x, (low, high) = layout.line_coordinates(np.stack([lower, upper]))
    return ax.fill_between(x, low, high, linewidth=0, **style)


def note_thinning(ax: Axes, shown: int, total: int) -> None:
    """Say in a corner that only some of the observations are drawn."""
    if shown < total:
        text = f"{shown:,} of {total:,} drawn"
        ax.text(0.99, 0.01, text, transform=ax.transAxes, ha="right", va="bottom", size="x-small")
