"""The departures of a whole sample in one picture."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats, Ints
from robfda.plots.machinery.canvas import Canvas
from robfda.plots.machinery.channels import channel_panels, has_panels, size_for
from robfda.plots.machinery.figures import Drawn, add_colorbar, cutoff_style, name_axes
from robfda.plots.machinery.images import colour_scale, draw_frame, draw_heat_map
from robfda.plots.machinery.layout import Layout
from robfda.report.text import label_text, listing

# Colours end at this many standard deviations, so that one wild value cannot bleach the rest.
_COLOUR_LIMIT = 5
# In points: the height that a label needs.
_LABEL_HEIGHT = 9.5


def _name_rows(ax: Any, names: list[str], colours: list[Any] | None) -> bool:
    """Name as many rows as there is room for, and tell whether that is all of them."""
    room = max(ax.bbox.height * 72 / ax.figure.dpi // _LABEL_HEIGHT, 1)
    named = np.arange(0, len(names), math.ceil(len(names) / room))
    ax.set_yticks(named, [names[row] for row in named], parse_math=False, size="x-small")
    if colours is not None:
        for tick, row in zip(ax.get_yticklabels(), named, strict=True):
            tick.set_color(colours[row])
    return len(named) == len(names)


def plot_departure_map(
    layout: Layout,
    departures: Floats,
    labels: NDArray[Any],
    order: Ints,
    n_flagged: int,
    canvas: Canvas,
) -> Drawn:
    """Draw a row of colours for each observation in `order`, the first at the top.

    A line is drawn below the first `n_flagged`. Surfaces are unrolled into one row.
    """
    layout = layout.by_channel()
    ax = canvas.sheet(size_for(layout, (7.2, 5.8))).ax
    n = len(order)
    x = layout.axes[0]
    x_name = layout.axis_names[0]
    if layout.is_image:
        x = np.arange(departures[0].size)
        x_name = f"cell, in order of {', then '.join(layout.axis_names)}"
    by_panel = departures[order].reshape(n, len(x), -1)
    panels = channel_panels(ax, layout) if has_panels(layout) else [ax]
    scale = colour_scale([_COLOUR_LIMIT], signed=True)
    for k, panel in enumerate(panels):
        mesh = draw_heat_map(panel, x, np.arange(n), by_panel[..., k].T, scale)
        draw_frame(panel, canvas.colour)
        panel.set_ylim(n - 0.5, -0.5)
        if n_flagged:
            panel.axhline(n_flagged - 0.5, **cutoff_style())
    if x[0] > x[-1]:
        panels[0].invert_xaxis()
    add_colorbar(ax, mesh, "departure from the mean (standard deviations)")

    title = f"{n_flagged} flagged, above the dashed line" if n_flagged else "none flagged"
    names = [label_text(label) for label in labels[order]]
    groups = canvas.groups
    if groups is not None:
        names = [f"{name} ({groups.name_of(row)})" for name, row in zip(names, order, strict=True)]
    if has_panels(layout):  # They have no room for labels.
        title += f"\nfrom the top: {listing(names, 3)}"
        name_axes(ax, x_name, "rank, from 0 for the most outlying", canvas.titled(title))
        return ax
    colours = None if groups is None else [groups.colours[code] for code in groups.codes[order]]
    if not _name_rows(ax, names, colours) and n_flagged:
        title += f"\nfrom the top: {listing(names[:n_flagged], 4)}"
    name_axes(ax, x_name, "observation, from the most outlying down", canvas.titled(title))
    return ax
