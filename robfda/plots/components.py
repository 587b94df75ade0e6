"""The plots of principal components."""

from dataclasses import dataclass, replace

import numpy as np

from robfda.numerics.arrays import Floats, largest, ratio
from robfda.plots.figures import (
    BLUE,
    RED,
    AxesLike,
    Drawn,
    LegendEntry,
    add_legend,
    as_drawn,
    cutoff_style,
    ink,
    line_style,
    name_axes,
    one_axes,
    panel_axes,
)
from robfda.plots.functions import Trace, draw_apart, draw_together, trace
from robfda.plots.layout import Layout
from robfda.plots.points import (
    Marks,
    draw_points,
    label_points,
    needs_log_scale,
    plot_against_position,
)
from robfda.report.text import plural

_MOST_NAMED_IN_MAP = 8


@dataclass(frozen=True, eq=False)
class Expansion:
    """A mean, the components to draw and their shares of the variance, by a named method."""

    method: str
    mean: Floats
    components: Floats
    shares: Floats

    @property
    def names(self) -> list[str]:
        """The name of each component, with its share."""
        return [f"PC{k} ({share:.1%})" for k, share in enumerate(self.shares, start=1)]


def plot_components(layout: Layout, fit: Expansion, ax: AxesLike) -> Drawn:
    """Draw the components together."""
    traces = [
        trace(layout, component, fit.names[k], **line_style(k))
        for k, component in enumerate(fit.components)
    ]
    title = fit.names[0] if len(traces) == 1 else ""
    return draw_together(layout.by_channel("component"), traces, ax, signed=True, title=title)


def plot_effects(
    layout: Layout, fit: Expansion, multiples: Floats, amount: str, ax: AxesLike
) -> Drawn:
    """Draw the mean minus and plus a multiple of each component. `amount` names the multiple."""

    def effect(k: int, name: str) -> list[Trace]:
        shift = multiples[k] * fit.components[k]
        minus = f"\N{MINUS SIGN} {amount} {name}"
        plus = f"+ {amount} {name}"
        return [
            trace(layout, fit.mean - shift, minus, color=BLUE, linestyle="--"),
            trace(layout, fit.mean, "mean", color=ink()),
            trace(layout, fit.mean + shift, plus, color=RED, linestyle="-."),
        ]

    if layout.is_image:
        traces = [one for k, name in enumerate(fit.names) for one in effect(k, name)]
        return draw_apart(layout, traces, ax, columns=3)
    axes = panel_axes(ax, len(fit.components), size=(4.6, 3.8))
    for k, panel in enumerate(axes.flat):
        is_last = k == axes.size - 1
        draw_together(
            layout,
            effect(k, "PC"),
            panel,
            title=fit.names[k],
            legend="outside" if is_last else "none",
        )
    return as_drawn(axes)


def plot_comparison(layout: Layout, robust: Expansion, classical: Expansion, ax: AxesLike) -> Drawn:
    """Draw the robust mean and components above the classical ones."""
    n_columns = len(robust.components) + 1
    axes = panel_axes(ax, 2 * layout.n_panels * n_columns, columns=n_columns).reshape(-1, n_columns)
    means = [trace(layout, fit.mean, f"{fit.method} mean") for fit in (robust, classical)]
    draw_apart(layout, means, axes[:, 0])
    for k, component in enumerate(robust.components):
        # The sign of a component is arbitrary, and a comparison is easier with the same one.
        sign = np.copysign(1, np.nansum(component * classical.components[k]))
        traces = [
            trace(layout, component, f"{robust.method} {robust.names[k]}"),
            trace(layout, sign * classical.components[k], f"classical {classical.names[k]}"),
        ]
        draw_apart(layout.by_channel("component"), traces, axes[:, k + 1], signed=True)
    return axes


def plot_scree(shares: Floats, ax: AxesLike) -> Drawn:
    """Draw each component's share of the variance, and the cumulative share."""
    ax = one_axes(ax)
    numbers = np.arange(1, len(shares) + 1)
    percentages = 100 * shares
    bars = ax.bar(numbers, percentages, color=BLUE)
    (line,) = ax.plot(numbers, percentages.cumsum(), "o-", color=RED, markersize=4)
    ax.set(ylim=(0, 104), xticks=numbers[:: len(shares) // 16 + 1])
    name_axes(ax, "component", "share of the variance (%)")
    add_legend(ax, [LegendEntry(bars, "each"), LegendEntry(line, "cumulative")])
    return ax


def plot_scores(scores: Floats, names: list[str], marks: Marks, ax: AxesLike) -> Drawn:
    """Draw each further score against the first, or a lone score against position."""
    first = scores[:, 0]
    if len(names) == 1:
        return plot_against_position(first, names[0], marks, ax)
    axes = panel_axes(ax, len(names) - 1)
    for k, panel in enumerate(axes.flat, start=1):
        entries = draw_points(panel, first, scores[:, k], marks)
        name_axes(panel, names[0], names[k])
        if k == axes.size:
            add_legend(panel, entries, outside=True)
        label_points(panel, first, scores[:, k], marks)
    return as_drawn(axes)


def plot_response(
    scores: Floats,
    names: list[str],
    response: Floats,
    response_name: str,
    titles: list[str],
    marks: Marks,
    ax: AxesLike,
) -> Drawn:
    """Draw a response against each score."""
    axes = panel_axes(ax, len(names), size=(4.0, 3.4))
    for k, panel in enumerate(axes.flat):
        entries = draw_points(panel, scores[:, k], response, marks)
        name_axes(panel, names[k], response_name, titles[k])
    add_legend(axes.flat[-1], entries, outside=True)
    return as_drawn(axes)


@dataclass(frozen=True, eq=False)
class OutlierMap:
    """Distances within and from the span of `n_components` components, and their cutoffs."""

    n_components: int
    score_distances: Floats
    orthogonal_distances: Floats
    score_cutoff: float
    orthogonal_cutoff: float


def plot_outlier_map(distances: OutlierMap, marks: Marks, ax: AxesLike) -> Drawn:
    """Draw the orthogonal against the score distances, and name those furthest past a cutoff."""
    ax = one_axes(ax)
    x = distances.score_distances
    y = distances.orthogonal_distances
    entries = draw_points(ax, x, y, marks)
    if needs_log_scale(x):
        ax.set_xscale("log")
    if needs_log_scale(y):
        ax.set_yscale("log")
    ax.axvline(distances.score_cutoff, **cutoff_style())
    line = ax.axhline(distances.orthogonal_cutoff, **cutoff_style())
    entries.append(LegendEntry(line, "estimated 97.5% points"))
    x_name = f"score distance, in {plural(distances.n_components, 'PC')}"
    name_axes(ax, x_name, "orthogonal distance")
    add_legend(ax, entries, outside=True)

    excess = np.maximum(ratio(x, distances.score_cutoff), ratio(y, distances.orthogonal_cutoff))
    worst = largest(excess, _MOST_NAMED_IN_MAP)
    label_points(ax, x, y, replace(marks, named=worst[excess[worst] > 1]))
    return ax
