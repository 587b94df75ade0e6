"""The displays that show why an observation was flagged."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Floats, largest, row_norms
from robfda.plots.figures import (
    FAINT,
    GREY,
    RED,
    WIDE,
    AxesLike,
    Drawn,
    LegendEntry,
    add_legend,
    cutoff_style,
    name_axes,
    one_axes,
    panel_axes,
    use_whole_ticks,
)
from robfda.plots.functions import draw_together, trace
from robfda.plots.layout import Layout
from robfda.plots.points import Marks, draw_points, label_points

_MOST_NAMED = 8


def plot_magnitude_shape(
    magnitude: Floats, shape: Floats, ellipse: Floats | None, marks: Marks, ax: AxesLike
) -> Drawn:
    """Draw shape against magnitude, or against its norm if it has a column per channel."""
    ax = one_axes(ax, WIDE)
    x_name = "magnitude outlyingness, MO"
    if magnitude.ndim > 1:
        magnitude = row_norms(magnitude)
        x_name = "magnitude outlyingness, norm of MO"
    entries = draw_points(ax, magnitude, shape, marks)
    if ellipse is not None:
        (line,) = ax.plot(*ellipse.T, **cutoff_style())
        entries.append(LegendEntry(line, "cutoff"))
    name_axes(ax, x_name, "shape outlyingness, VO")
    add_legend(ax, entries, outside=True)
    label_points(ax, magnitude, shape, marks)
    return ax


def plot_outliergram(
    epigraph_index: Floats,
    depth: Floats,
    *,
    is_shifted: Bools,
    parabola: Floats,
    cutoff: float,
    marks: Marks,
    ax: AxesLike,
) -> Drawn:
    """Draw depth against epigraph index, the `parabola` (a row per point) and the cutoff below."""
    ax = one_axes(ax, WIDE)
    entries = draw_points(ax, epigraph_index, depth, marks)
    if is_shifted.any():
        (rings,) = ax.plot(
            epigraph_index[is_shifted],
            depth[is_shifted],
            "o",
            markersize=11,
            markerfacecolor="none",
            markeredgecolor=RED,
        )
        entries.append(LegendEntry(rings, "after shifting"))
    x, top = parabola.T
    (top_line,) = ax.plot(x, top, color=GREY, linewidth=1)
    (cutoff_line,) = ax.plot(x, np.where(top >= cutoff, top - cutoff, np.nan), **cutoff_style())
    entries += [LegendEntry(top_line, "no crossings"), LegendEntry(cutoff_line, "cutoff")]
    name_axes(ax, "modified epigraph index", "modified band depth")
    add_legend(ax, entries, outside=True)
    label_points(ax, epigraph_index, depth, marks)
    return ax


def plot_indices(
    indices: Mapping[str, Floats], cutoffs: Mapping[str, float], labels: NDArray[Any], ax: AxesLike
) -> Drawn:
    """Draw each index against position in a panel, with the points above its cutoff set off."""
    axes = panel_axes(ax, len(indices))
    positions = np.arange(len(labels))
    for panel, (name, index) in zip(axes.flat, indices.items(), strict=True):
        is_above = index > cutoffs[name]
        n_named = min(int(np.count_nonzero(is_above)), _MOST_NAMED)
        marks = Marks(labels, largest(index, n_named), is_above)
        draw_points(panel, positions, index, marks)
        panel.axhline(cutoffs[name], **cutoff_style())
        use_whole_ticks(panel.xaxis)
        title = f"{name}: {np.count_nonzero(is_above)} above the cutoff"
        name_axes(panel, "position in the sample", f"{name} index", title)
        label_points(panel, positions, index, marks)
    return axes


def plot_shape_similarity(
    depth: Floats, similarity: Floats, cutoff: float, marks: Marks, ax: AxesLike
) -> Drawn:
    """Draw shape similarity against total variation depth, with the cutoff for shape."""
    ax = one_axes(ax, WIDE)
    entries = draw_points(ax, depth, similarity, marks)
    entries.append(LegendEntry(ax.axhline(cutoff, **cutoff_style()), "cutoff for shape"))
    name_axes(ax, "total variation depth, TVD", "modified shape similarity, MSS")
    add_legend(ax, entries, outside=True)
    label_points(ax, depth, similarity, marks)
    return ax


def plot_departure(
    layout: Layout, from_mean: Floats, unexplained: Floats, title: str, ax: AxesLike
) -> Drawn:
    """Draw one observation's standardised departures, with the range of two deviations shaded."""
    layout = layout.by_channel("departure (standard deviations)")
    prefix = f"{title}\n" if layout.is_image else ""
    traces = [
        trace(layout, from_mean, f"{prefix}from the mean"),
        trace(layout, unexplained, f"{prefix}unexplained by the rest", color=RED, linestyle="--"),
    ]
    drawn = draw_together(layout, traces, ax, title=title, signed=True)
    if not layout.is_image:
        drawn.axhspan(-2, 2, color=FAINT, alpha=0.3, linewidth=0)
    return drawn
