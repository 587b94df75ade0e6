"""Plots of one or two numbers per observation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from robfda.display.figures import BLUE, RED, add_legend, ink, name_axes
from robfda.display.text import label_text
from robfda.numerics.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A label's offset from its point, in its own widths and heights, in order of preference.
_PLACES = ((0.5, 0.5), (-0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (0.5, 1.5), (-0.5, 1.5))


def needs_log_scale(values: Floats) -> bool:
    """Tell whether a few huge values would squeeze all others against the axis."""
    return bool(values.min() > 0 and values.max() / 50 > np.quantile(values, 0.6))


def draw_histogram(ax: Axes, values: Floats, name: str, *, density: bool = False) -> Floats:
    """Draw a histogram and return its bin edges."""
    count = int(np.clip(1.5 * np.sqrt(len(values)), 8, 60))
    low, high = values.min(), values.max()
    if needs_log_scale(values):
        edges = np.geomspace(low, high, count + 1)
        ax.set_xscale("log")
    else:
        margin = 0 if high - low > 1e-9 * abs(high) else (abs(high) or 1) / 20
        edges = np.linspace(low - margin, high + margin, count + 1)
    ax.hist(values, edges.tolist(), density=density, color=BLUE, alpha=0.75, rwidth=0.92)
    name_axes(ax, name, "density" if density else "observations")
    if not density:
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return edges


def draw_boxplots(ax: Axes, columns: Floats, names: Sequence[str]) -> None:
    """Draw a boxplot of each column."""
    ax.boxplot(
        columns,
        tick_labels=names,
        widths=0.5,
        patch_artist=True,
        boxprops={"facecolor": BLUE, "alpha": 0.5},
        medianprops={"color": ink()},
        flierprops={"marker": ".", "markeredgecolor": RED, "markerfacecolor": RED},
    )
    if needs_log_scale(columns):
        ax.set_yscale("log")


def draw_points(
    ax: Axes,
    x: Any,
    y: Any,
    marked: Bools | None = None,
    names: tuple[str, str] = ("regular", "outlier"),
) -> list[tuple[Any, str]]:
    """Draw a scatter plot with `marked` points set off, and return its legend entries."""
    size = float(np.clip(70 / np.sqrt(len(x)), 0.8, 4.5))
    style: dict[str, Any] = {"linestyle": "", "markeredgewidth": 0, "rasterized": len(x) > 5000}
    marked = np.zeros(len(x), dtype=bool) if marked is None else marked
    (rest,) = ax.plot(x[~marked], y[~marked], "o", color=BLUE, alpha=0.7, ms=size, **style)
    if not marked.any():
        return []
    (set_off,) = ax.plot(x[marked], y[marked], "^", color=RED, ms=size + 1.5, **style)
    from matplotlib.lines import Line2D

    keys = [
        Line2D([], [], marker=p.get_marker(), color=p.get_color(), ls="") for p in (rest, set_off)
    ]
    return list(zip(keys, names, strict=True))


def label_points(ax: Axes, x: Any, y: Any, labels: Any, chosen: Ints) -> None:
    """Name the `chosen` points in order of priority, passing over any for which no room is left."""
    ax.margins(0.08)
    ax.autoscale_view()
    ax.get_xlim(), ax.get_ylim()
    to_points = 72 / ax.figure.dpi
    taken: list[tuple[float, float, float]] = []
    for i in chosen:
        text = label_text(labels[i])
        width, height = 5.4 * len(text) + 5, 11.0
        anchor = ax.transData.transform((x[i], y[i])) * to_points
        for across, up in _PLACES:
            u, v = anchor + np.array([across * width, up * height])
            inside = ax.bbox.x0 * to_points < u - width / 2 < ax.bbox.x1 * to_points - width
            if inside and all(
                abs(u - a) > (width + w) / 2 or abs(v - b) >= height for a, b, w in taken
            ):
                taken.append((u, v, width))
                ax.annotate(
                    text,
                    (x[i], y[i]),
                    (across * width, up * height),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=8,
                    parse_math=False,
                )
                break


def draw_index_plot(
    ax: Axes,
    values: Floats,
    name: str,
    labels: Any,
    chosen: Ints,
    *,
    marked: Bools | None = None,
    names: tuple[str, str] = ("regular", "outlier"),
    cutoff: tuple[float, str] | None = None,
) -> None:
    """Plot values against position, with the `chosen` observations named."""
    positions = np.arange(len(values))
    entries = draw_points(ax, positions, values, marked, names)
    if needs_log_scale(values):
        ax.set_yscale("log")
    if cutoff is not None:
        entries.append((ax.axhline(cutoff[0], color=ink(), linestyle="--", lw=1), cutoff[1]))
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    name_axes(ax, "position in the sample", name)
    add_legend(ax, entries, outside=True)
    label_points(ax, positions, values, labels, chosen)
