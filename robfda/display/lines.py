"""Curves and trajectories, drawn as lines on one Axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from robfda.display.figures import FAINT, name_axes
from robfda.display.layout import Layout
from robfda.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 1200


def format_dates(axis: Any, points: Any) -> None:
    """Keep date ticks from running into each other."""
    if points.dtype.kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        axis.set_major_formatter(ConciseDateFormatter(axis.get_major_locator()))


def frame_strip(ax: Axes, layout: Layout, title: str = "") -> None:
    """Name the axes of curves drawn against their grid, components side by side."""
    t, count = layout.axes[0], len(layout.components)
    if count < 2:
        name_axes(ax, layout.axis_names[0], layout.value_name, title)
        format_dates(ax.xaxis, t)
        if t[0] > t[-1] and not ax.xaxis_inverted():
            ax.invert_xaxis()
        return
    name_axes(ax, f"{layout.axis_names[0]}, for each component", layout.value_name, title)
    ax.set_xticks(np.arange(count) + 0.5, layout.components, parse_math=False)
    for border in range(1, count):
        ax.axvline(border, color=FAINT, linewidth=0.6)


def frame_lines(ax: Axes, layout: Layout, title: str = "") -> None:
    """Name the axes of curves or trajectories."""
    if layout.is_path:
        name_axes(ax, layout.components[0], layout.components[1], title)
        width, height = np.abs(ax.dataLim.size)
        if width < 4 * height and height < 4 * width:
            ax.set_aspect("equal", adjustable="datalim")
    else:
        frame_strip(ax, layout, title)


def draw_line(ax: Axes, layout: Layout, function: Floats, **style: Any) -> Any:
    """Draw one function. A dot marks where a trajectory starts."""
    style = {"linewidth": 2.0, **style}
    if layout.is_path:
        return ax.plot(*function.T, marker="o", markevery=[0], markersize=5, **style)[0]
    x, y = layout.strip(function[None])
    return ax.plot(x, y[0], marker="o" if len(x) == 1 else "", **style)[0]


def draw_lines(ax: Axes, layout: Layout, functions: Floats, **style: Any) -> Any:
    """Draw many functions, the fainter the more there are."""
    from matplotlib.collections import LineCollection

    if not layout.is_path:
        x, y = layout.strip(functions)
        ax.xaxis.update_units(x)
        functions = np.stack(np.broadcast_arrays(ax.xaxis.convert_units(x), y), axis=-1)
    opacity = float(np.clip(7 / np.sqrt(len(functions) + 1), 0.2, 0.9))
    lines = LineCollection(list(functions), **{"linewidths": 0.8, "alpha": opacity, **style})
    ax.add_collection(lines)
    ax.autoscale_view()
    return lines


def draw_band(ax: Axes, layout: Layout, lower: Floats, upper: Floats, **style: Any) -> Any:
    """Shade between two functions, components side by side."""
    x, (low, high) = layout.strip(np.stack([lower, upper]))
    return ax.fill_between(x, low, high, linewidth=0, **style)


def note_thinning(ax: Axes, shown: int, total: int) -> None:
    """Say in a corner that only some of the observations are drawn."""
    if shown < total:
        text = f"{shown:,} of {total:,} drawn"
        ax.text(0.99, 0.01, text, transform=ax.transAxes, ha="right", va="bottom", size="x-small")
