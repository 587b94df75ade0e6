"""Functions drawn in their own form, whether lines or images."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from robfda.display.figures import (
    BLUE,
    FAINT,
    Drawn,
    add_legend,
    as_drawn,
    one_axes,
    panel_axes,
)
from robfda.display.images import draw_images
from robfda.display.layout import Layout
from robfda.display.lines import draw_line, draw_lines, frame_lines
from robfda.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """A function to draw, with its name and line style."""

    function: Floats
    name: str
    style: dict[str, Any] = field(default_factory=lambda: {"color": BLUE})


def draw_together(
    layout: Layout,
    traces: Sequence[Trace],
    ax: Any,
    *,
    title: str = "",
    background: Floats | None = None,
    signed: bool = False,
    legend: str | None = "inside",
) -> Drawn:
    """Overlay lines on a faint `background`; set images side by side."""
    if layout.is_image:
        return draw_apart(layout, traces, ax, signed=signed)
    ax = one_axes(ax)
    if background is not None:
        draw_lines(ax, layout, background, colors=FAINT)
    if signed and not layout.is_path:
        ax.axhline(0, color=FAINT, linewidth=0.8)
    entries = [(draw_line(ax, layout, t.function, **t.style), t.name) for t in traces]
    frame_lines(ax, layout, title)
    if legend and len(entries) > 1:
        add_legend(ax, entries, outside=legend == "outside" or background is not None)
    return ax


def draw_apart(layout: Layout, traces: Sequence[Trace], ax: Any, *, signed: bool = False) -> Drawn:
    """Draw each function in its own panel, all on one scale."""
    if layout.is_image:
        functions, names = [t.function for t in traces], [t.name for t in traces]
        return draw_images(layout, functions, names, ax, signed=signed)
    axes = panel_axes(ax, len(traces), size=(3.0, 2.9))
    for panel, trace in zip(axes.flat, traces, strict=True):
        draw_line(panel, layout, trace.function, **{**trace.style, "linestyle": "-"})
    corners = np.concatenate([panel.dataLim.get_points() for panel in axes.flat])
    for panel, trace in zip(axes.flat, traces, strict=True):
        panel.update_datalim(corners)
        panel.autoscale_view()
        frame_lines(panel, layout, trace.name)
    return as_drawn(axes)
