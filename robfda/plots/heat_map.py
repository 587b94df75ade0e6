"""The departures of a whole sample in one picture."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats
from robfda.plots.figures import (
    AxesLike,
    Drawn,
    add_colorbar,
    cutoff_style,
    name_axes,
    one_axes,
)
from robfda.plots.images import colour_scale, draw_heat_map
from robfda.plots.layout import Layout
from robfda.plots.lines import label_line_axes
from robfda.report.text import label_text

# Colours end at this many standard deviations, so that one wild value cannot bleach the rest.
_COLOUR_LIMIT = 5
_MOST_LABELS = 30


def plot_departure_map(
    layout: Layout, departures: Floats, labels: NDArray[Any], n_flagged: int, ax: AxesLike
) -> Drawn:
    """Draw a row of colours for each observation, the first at the top.

    A line is drawn below the first `n_flagged`. Surfaces are unrolled into one row.
    """
    ax = one_axes(ax, (7.2, 5.4))
    layout = layout.by_channel()
    n = len(departures)
    if layout.is_image:
        rows = departures.reshape(n, -1)
        x: NDArray[Any] = np.arange(rows.shape[1])
    else:
        x, rows = layout.line_coordinates(departures)
    scale = colour_scale([_COLOUR_LIMIT], signed=True)
    mesh = draw_heat_map(ax, x, np.arange(n), rows.T, scale)
    add_colorbar(ax, mesh, "departure from the mean (standard deviations)")

    if layout.is_image:
        name_axes(ax, f"cell, in order of {', then '.join(layout.axis_names)}")
    else:
        label_line_axes(ax, layout)
    title = "none flagged"
    if n_flagged:
        ax.axhline(n_flagged - 0.5, **cutoff_style())
        title = f"{n_flagged} flagged, above the dashed line"
    name_axes(ax, y="observation, from the most outlying down", title=title)
    named = np.arange(0, n, math.ceil(n / _MOST_LABELS))
    ax.set_yticks(named, [label_text(labels[row]) for row in named], parse_math=False, size="small")
    ax.set_ylim(n - 0.5, -0.5)
    return ax
