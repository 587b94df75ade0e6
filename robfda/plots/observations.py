"""Plots of a sample's own observations."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats, Ints, spread_positions
from robfda.plots.figures import (
    BLUE,
    FAINT,
    RED,
    AxesLike,
    Drawn,
    LegendEntry,
    add_colorbar,
    add_legend,
    line_style,
    one_axes,
)
from robfda.plots.functions import Trace, draw_apart, draw_together, draw_trace, trace
from robfda.plots.layout import Layout
from robfda.plots.lines import MOST_LINES, draw_lines, label_line_axes, note_thinning
from robfda.report.text import label_text

# These differ from the colours of single outliers.
_GROUP_COLOURS = ("#8c6bb1", "#8c6d31", "#17a2a8")
_MOST_NAMED_LINES = 8
_MOST_BACKGROUND_LINES = 300
_MOST_HIGHLIGHTED_LINES = 300
# However much a sample is thinned for drawing, this many of the most outlying are kept.
_ALWAYS_DRAWN = 20


class Observations(Protocol):
    """What drawing needs of a sample."""

    @property
    def values(self) -> NDArray[Any]:
        """The observations, along the first axis."""

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each."""

    @property
    def layout(self) -> Layout:
        """Their grid and names."""


def _on_grid(sample: Observations, rows: Ints) -> Floats:
    return sample.layout.evaluate(sample.values[rows])


def observation(sample: Observations, row: int, detail: str = "", **style: Any) -> Trace:
    """Return one observation, named by its label."""
    name = label_text(sample.labels[row])
    if detail:
        name += f" ({detail})"
    return trace(sample.layout, sample.values[row], name, **style)


def background(sample: Observations) -> Floats | None:
    """Return a few hundred curves to draw faintly behind an estimate."""
    if sample.layout.is_image:
        return None
    return _on_grid(sample, spread_positions(len(sample.values), _MOST_BACKGROUND_LINES))


def _most_apart(layout: Layout) -> int:
    """Return how many observations a figure has room for, if each gets its own panels."""
    if not layout.is_image:
        return 8
    return 6 if layout.n_panels == 1 else 2


def plot_panels(sample: Observations, ax: AxesLike) -> Drawn:
    """Draw the first few observations apart."""
    layout = sample.layout
    if ax is None:
        room = _most_apart(layout)
    else:
        room = max(np.asarray(ax, dtype=object).size // layout.n_panels, 1)
    rows = range(min(len(sample.values), room))
    return draw_apart(layout, [observation(sample, row) for row in rows], ax)


def plot_overlay(sample: Observations, ax: AxesLike) -> Drawn:
    """Draw the observations on one Axes, unless they are images."""
    layout = sample.layout
    n = len(sample.values)
    if layout.is_image:
        return plot_panels(sample, ax)
    if n <= _MOST_NAMED_LINES:
        traces = [observation(sample, row, **line_style(row)) for row in range(n)]
        return draw_together(layout, traces, ax)
    ax = one_axes(ax)
    rows = spread_positions(n, MOST_LINES)
    draw_lines(ax, layout, _on_grid(sample, rows), colors=BLUE)
    label_line_axes(ax, layout)
    note_thinning(ax, len(rows), n)
    return ax


def plot_coloured(
    sample: Observations, scores: Floats, name: str, order: Ints, ax: AxesLike
) -> Drawn:
    """Draw the sample coloured by a score; `order` runs from central to outlying."""
    from matplotlib.cm import ScalarMappable

    layout = sample.layout
    if layout.is_image:
        count = min(_most_apart(layout), len(order))
        n_central = count // 2
        n_outlying = count - n_central
        rows = np.append(order[:n_central], order[-n_outlying:])
        traces = [observation(sample, row, f"{name} {scores[row]:.3g}") for row in rows]
        return draw_apart(layout, traces, ax)

    ax = one_axes(ax)
    central = order[:-_ALWAYS_DRAWN]
    thinned = central[spread_positions(len(central), MOST_LINES - _ALWAYS_DRAWN)]
    rows = np.append(thinned, order[-_ALWAYS_DRAWN:])
    colours = "viridis" if scores[order[0]] <= scores[order[-1]] else "viridis_r"
    lines = draw_lines(ax, layout, _on_grid(sample, rows), array=scores[rows], cmap=colours)
    label_line_axes(ax, layout)
    add_colorbar(ax, ScalarMappable(lines.norm, colours), name)
    note_thinning(ax, len(rows), len(order))
    return ax


def highlight(
    ax: Any,
    sample: Observations,
    rows: Ints,
    layout: Layout,
    noun: str,
    details: NDArray[np.str_] | None = None,
) -> list[LegendEntry]:
    """Draw some observations in colour, worst first, and return their legend entries."""
    from matplotlib.lines import Line2D

    if len(rows) > _MOST_NAMED_LINES:
        shown = rows[:_MOST_HIGHLIGHTED_LINES]
        draw_lines(ax, layout, _on_grid(sample, shown), colors=RED, zorder=3)
        text = f"{len(rows)} {noun}"
        if len(shown) < len(rows):
            text += f", worst {len(shown)} drawn"
        return [LegendEntry(Line2D([], [], color=RED), text)]

    entries = []
    for number, row in enumerate(rows, start=1):
        detail = "" if details is None else details[row]
        line = observation(sample, row, detail, **line_style(number))
        entries.append(draw_trace(ax, layout, line, linewidth=1.5, zorder=3))
    return entries


def _highlight_groups(ax: Any, sample: Observations, groups: Ints) -> list[LegendEntry]:
    """Draw each group with a number from 1 in its own colour, and return their legend entries."""
    from matplotlib.lines import Line2D

    entries = []
    for number in np.unique(groups[groups > 0]):
        rows = np.flatnonzero(groups == number)
        shown = rows[spread_positions(len(rows), _MOST_HIGHLIGHTED_LINES)]
        colour = _GROUP_COLOURS[(number - 1) % len(_GROUP_COLOURS)]
        draw_lines(ax, sample.layout, _on_grid(sample, shown), colors=colour, zorder=2.5)
        text = f"separate group {number} (n = {len(rows)})"
        if len(shown) < len(rows):
            text += f",\n{len(shown)} drawn"
        entries.append(LegendEntry(Line2D([], [], color=colour), text))
    return entries


def _flagged_images(
    sample: Observations, flagged: Ints, groups: Ints, details: Sequence[str]
) -> list[Trace]:
    """Return the mean of each group, and then the worst isolated observations."""
    room = _most_apart(sample.layout) - 1
    traces = []
    for number in np.unique(groups[groups > 0])[:room]:
        members = sample.values[groups == number]
        name = f"group {number}, mean of {len(members)}"
        traces.append(trace(sample.layout, members.mean(axis=0), name))
    isolated = flagged[groups[flagged] == 0]
    return traces + [observation(sample, i, details[i]) for i in isolated[: room - len(traces)]]


def plot_flagged(
    sample: Observations,
    flagged: Ints,
    centre: Trace,
    ax: AxesLike,
    *,
    noun: str = "outliers",
    details: NDArray[np.str_] | None = None,
    groups: Ints | None = None,
) -> Drawn:
    """Draw the `flagged` rows, worst first, over the others; or flagged images beside `centre`.

    `groups` numbers from 1 the flagged observations that belong together.
    """
    n = len(sample.values)
    groups = np.zeros(n, dtype=int) if groups is None else groups
    layout = sample.layout
    if layout.is_image:
        names = [noun] * n if details is None else details.tolist()
        return draw_apart(layout, [centre, *_flagged_images(sample, flagged, groups, names)], ax)

    ax = one_axes(ax, (7.6, 4.2))
    regular = np.setdiff1d(np.arange(n), flagged)
    shown = regular[spread_positions(len(regular), MOST_LINES)]
    draw_lines(ax, layout, _on_grid(sample, shown), colors=FAINT)
    entries = [draw_trace(ax, layout, centre, zorder=4)]
    entries += _highlight_groups(ax, sample, groups)
    noun = f"isolated {noun}" if groups.any() else noun
    entries += highlight(ax, sample, flagged[groups[flagged] == 0], layout, noun, details)
    add_legend(ax, entries, outside=True)
    label_line_axes(ax, layout)
    note_thinning(ax, len(flagged) + len(shown), n)
    return ax
