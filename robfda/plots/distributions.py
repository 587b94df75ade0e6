"""The distribution of radii, depths or distances over a sample."""

from collections.abc import Sequence

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.numerics.gamma_fit import gamma_log_density
from robfda.plots.figures import (
    GREEN,
    RED,
    AxesLike,
    Drawn,
    LegendEntry,
    add_legend,
    as_drawn,
    ink,
    name_axes,
    one_axes,
    panel_axes,
)
from robfda.plots.points import draw_boxplots, draw_histogram


def plot_histogram(values: Floats, name: str, ax: AxesLike) -> Drawn:
    """Draw one histogram."""
    ax = one_axes(ax)
    draw_histogram(ax, values, name)
    return ax


def plot_histograms(columns: Floats, name: str, titles: Sequence[str], ax: AxesLike) -> Drawn:
    """Draw a histogram of each column, in a panel each."""
    axes = panel_axes(ax, len(titles), size=(3.0, 2.5))
    for panel, values, title in zip(axes.flat, columns.T, titles, strict=True):
        draw_histogram(panel, values, name)
        name_axes(panel, title=title)
    return as_drawn(axes)


def plot_boxplots(
    columns: Floats, name: str, ticks: Sequence[str], ax: AxesLike, tick_name: str | None = None
) -> Drawn:
    """Draw a boxplot of each column, side by side."""
    ax = one_axes(ax)
    draw_boxplots(ax, columns, ticks)
    name_axes(ax, tick_name, name)
    return ax


def plot_gamma_mixture(
    radii: Floats, weights: Floats, shapes: Floats, means: Floats, ax: AxesLike
) -> Drawn:
    """Draw two weighted Gamma densities and their sum over the histogram of the radii."""
    ax = one_axes(ax)
    edges = draw_histogram(ax, radii, "radius", density=True)
    histogram_top = ax.get_ylim()[1]

    # Points between the bin edges are evenly spaced on a linear and on a logarithmic axis.
    points = np.interp(np.linspace(0, 1, 600), np.linspace(0, 1, len(edges)), edges)
    points = points[points > 0]
    with np.errstate(under="ignore"):
        log_densities = gamma_log_density(np.log(points)[:, None], shapes, np.log(means))
        densities = weights * np.exp(log_densities)

    (small,) = ax.plot(points, densities[:, 0], linewidth=2, color=GREEN)
    (large,) = ax.plot(points, densities[:, 1], linewidth=2, color=RED, linestyle="--")
    (mixture,) = ax.plot(points, densities.sum(axis=1), ":", color=ink(), linewidth=1)
    # A law on tied radii is a spike, which would flatten all else.
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.5 * histogram_top))
    entries = [
        LegendEntry(small, f"small radii, weight {weights[0]:.3f}"),
        LegendEntry(large, f"large radii, weight {weights[1]:.3f}"),
        LegendEntry(mixture, "mixture"),
    ]
    add_legend(ax, entries)
    return ax
