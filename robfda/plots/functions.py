"""Functions drawn in their own form, whether lines or images."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.plots.figures import (
    BLUE,
    FAINT,
    AxesLike,
    Drawn,
    LegendEntry,
    Style,
    add_legend,
    as_drawn,
    one_axes,
    panel_axes,
)
from robfda.plots.images import draw_images
from robfda.plots.layout import Layout
from robfda.plots.lines import draw_line, draw_lines, label_line_axes


@dataclass(frozen=True, eq=False)
class Trace:
    """A function's values on the grid, with its name and line style."""

    values: Floats
    name: str
    style: Style


def trace(layout: Layout, function: Floats, name: str, **style: Any) -> Trace:
    """Return a function in the shape of an observation, ready to draw."""
    return Trace(layout.evaluate(function), name, {"color": BLUE, **style})


def draw_trace(ax: Any, layout: Layout, one: Trace, **style: Any) -> LegendEntry:
    """Draw one line, in its own style except where `style` differs."""
    return LegendEntry(draw_line(ax, layout, one.values, **(one.style | style)), one.name)


def draw_together(
    layout: Layout,
    traces: Sequence[Trace],
    ax: AxesLike,
    *,
    title: str = "",
    background: Floats | None = None,
    signed: bool = False,
    legend: Literal["inside", "outside", "none"] = "inside",
) -> Drawn:
    """Overlay lines on a faint `background`; set images side by side."""
    if layout.is_image:
        return draw_apart(layout, traces, ax, signed=signed)
    ax = one_axes(ax)
    if background is not None:
        draw_lines(ax, layout, background, colors=FAINT)
    if signed and not layout.is_path:
        ax.axhline(0, color=FAINT, linewidth=0.8)
    entries = [draw_trace(ax, layout, one) for one in traces]
    label_line_axes(ax, layout, title)
    if legend != "none" and len(entries) > 1:
        add_legend(ax, entries, outside=legend == "outside" or background is not None)
    return ax


def draw_apart(
    layout: Layout,
    traces: Sequence[Trace],
    ax: AxesLike,
    *,
    signed: bool = False,
    columns: int | None = None,
) -> Drawn:
    """Draw each function in its own panel, all on one scale."""
    if layout.is_image:
        functions = [one.values for one in traces]
        names = [one.name for one in traces]
        return draw_images(layout, functions, names, ax, signed=signed, columns=columns)
    axes = panel_axes(ax, len(traces), columns=columns, size=(3.0, 2.9))
    for panel, one in zip(axes.flat, traces, strict=True):
        draw_trace(panel, layout, one, linestyle="-")
    corners = np.concatenate([panel.dataLim.get_points() for panel in axes.flat])
    for panel, one in zip(axes.flat, traces, strict=True):
        panel.update_datalim(corners)
        panel.autoscale_view()
        label_line_axes(panel, layout, one.name)
    return as_drawn(axes)
