"""Plots of a sample's own observations."""

from typing import Any

import numpy as np

from robfda.display.figures import (
    BLUE,
    FAINT,
    RED,
    Drawn,
    add_colorbar,
    add_legend,
    line_style,
    one_axes,
)
from robfda.display.functions import Trace, draw_apart, draw_together
from robfda.display.layout import Layout
from robfda.display.lines import MOST_LINES, draw_line, draw_lines, frame_lines, note_thinning
from robfda.display.text import label_text
from robfda.numerics.arrays import Bools, Floats, Ints, spread_positions
from robfda.samples.sample import Sample

_MOST_NAMED_LINES = 8


def drawable(sample: Sample, rows: Any) -> Floats:
    """Return some observations as the sample's layout describes them."""
    return sample._domain.drawable(np.asarray(sample.values[rows], dtype=float))


def trace(sample: Sample, function: Floats, name: str, **style: Any) -> Trace:
    """Return a function of the sample's shape, ready to draw."""
    return Trace(sample._domain.drawable(function), name, style or {"color": BLUE})


def observation(sample: Sample, row: int, detail: str = "", **style: Any) -> Trace:
    """Return one observation, named by its label."""
    name = label_text(sample.labels[row]) + (f" ({detail})" if detail else "")
    return trace(sample, np.asarray(sample.values[row], dtype=float), name, **style)


def backdrop(sample: Sample) -> Floats | None:
    """Return a few hundred curves to draw faintly behind an estimate."""
    if sample._domain.layout.is_image:
        return None
    return drawable(sample, spread_positions(len(sample), MOST_LINES // 4))


def _most_panels(sample: Sample) -> int:
    layout = sample._domain.layout
    if not layout.is_image:
        return 8
    return 6 if len(layout.slices(drawable(sample, 0))) == 1 else 2


def plot_sample(sample: Sample, kind: str, ax: Any) -> Drawn:
    """Draw the observations together, or the first few apart."""
    layout, n = sample._domain.layout, len(sample)
    if kind == "panels" or layout.is_image:
        count = min(n, _most_panels(sample))
        if ax is not None:
            per_observation = len(layout.slices(drawable(sample, 0))) if layout.is_image else 1
            count = min(n, max(np.size(ax) // per_observation, 1))
        return draw_apart(layout, [observation(sample, row) for row in range(count)], ax)
    if n <= _MOST_NAMED_LINES:
        return draw_together(
            layout, [observation(sample, i, **line_style(i)) for i in range(n)], ax
        )
    ax = one_axes(ax)
    rows = spread_positions(n, MOST_LINES)
    draw_lines(ax, layout, drawable(sample, rows), colors=BLUE)
    frame_lines(ax, layout)
    note_thinning(ax, len(rows), n)
    return ax


def plot_coloured(sample: Sample, values: Floats, name: str, order: Ints, ax: Any) -> Drawn:
    """Draw the sample coloured by a score; `order` runs from central to outlying."""
    layout = sample._domain.layout
    if layout.is_image:
        count = min(_most_panels(sample), len(order))
        rows = np.append(order[: count // 2], order[count // 2 - count :])
        traces = [observation(sample, row, f"{name} {values[row]:.3g}") for row in rows]
        return draw_apart(layout, traces, ax)
    ax = one_axes(ax)
    rows = np.append(order[:-20][spread_positions(len(order[:-20]), MOST_LINES - 20)], order[-20:])
    colours = "viridis" if values[order[0]] <= values[order[-1]] else "viridis_r"
    lines = draw_lines(ax, layout, drawable(sample, rows), array=values[rows], cmap=colours)
    frame_lines(ax, layout)
    from matplotlib.cm import ScalarMappable

    add_colorbar(ax, ScalarMappable(lines.norm, colours), name)
    note_thinning(ax, len(rows), len(sample))
    return ax


def highlight(
    ax: Any, sample: Sample, rows: Ints, details: Any, layout: Layout, noun: str
) -> list[tuple[Any, str]]:
    """Draw some observations in colour, worst first, and return their legend entries."""
    from matplotlib.lines import Line2D

    if len(rows) > _MOST_NAMED_LINES:
        draw_lines(ax, layout, drawable(sample, rows[: MOST_LINES // 4]), colors=RED, zorder=3)
        shown = "" if len(rows) <= MOST_LINES // 4 else f", worst {MOST_LINES // 4} drawn"
        return [(Line2D([], [], color=RED), f"{len(rows)} {noun}{shown}")]
    traces = [
        observation(sample, row, "" if details is None else details[row], **line_style(k + 1))
        for k, row in enumerate(rows)
    ]
    for one in traces:
        one.style.update(linewidth=1.5, zorder=3)
    return [(draw_line(ax, layout, t.function, **t.style), t.name) for t in traces]


def plot_flagged(
    sample: Sample,
    flagged: Bools,
    worst_first: Ints,
    typical: Trace,
    details: Any,
    ax: Any,
    noun: str = "outliers",
) -> Drawn:
    """Draw flagged observations over the others, or flagged images beside a `typical` one."""
    layout, rows = sample._domain.layout, worst_first[flagged[worst_first]]
    if layout.is_image:
        rows = rows[: _most_panels(sample) - 1]
        worst = [observation(sample, i, noun if details is None else details[i]) for i in rows]
        return draw_apart(layout, [typical, *worst], ax)
    ax = one_axes(ax, (7.6, 4.2))
    regular = np.flatnonzero(~flagged)
    shown = regular[spread_positions(len(regular), MOST_LINES)]
    draw_lines(ax, layout, drawable(sample, shown), colors=FAINT)
    centre = draw_line(ax, layout, typical.function, **{**typical.style, "zorder": 4})
    entries = highlight(ax, sample, rows, details, layout, noun)
    add_legend(ax, [(centre, typical.name), *entries], outside=True)
    frame_lines(ax, layout)
    note_thinning(ax, len(sample) - len(regular) + len(shown), len(sample))
    return ax
