"""The results of simulations: tables of errors, ranks, and curves of robustness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.plots.machinery.canvas import Canvas
from robfda.plots.machinery.figures import (
    WIDE,
    Drawn,
    add_colorbar,
    as_drawn,
    line_style,
    name_axes,
)
from robfda.plots.machinery.legends import LegendEntry
from robfda.report.text import error_text

# The colours span at most this ratio of errors, so that a few huge ones cannot bleach the rest.
_WIDEST_RATIO = 30


@dataclass(frozen=True, eq=False)
class ErrorTable:
    """Mean errors with a row per estimator and a column per scenario, and the mean ranks."""

    title: str
    estimators: list[str]
    errors: Floats
    ranks: Floats


def _panel_height(tables: Sequence[ErrorTable]) -> float:
    return 1.2 + 0.24 * max(len(table.estimators) for table in tables)


def plot_error_tables(
    tables: Sequence[ErrorTable], scenarios: Sequence[str], canvas: Canvas
) -> Drawn:
    """Draw each table, darker where an error is larger, all on one logarithmic scale."""
    from matplotlib.colors import LinearSegmentedColormap, LogNorm
    from matplotlib.ticker import LogLocator

    size = (2.4 + 0.48 * len(scenarios), _panel_height(tables))
    axes, sheets = canvas.sheets(len(tables), columns=min(len(tables), 2), size=size)
    errors = np.concatenate([table.errors.ravel() for table in tables])
    positive = errors[errors > 0] if np.any(errors > 0) else np.ones(1)
    least = positive.min()
    most = np.clip(positive.max(), 2 * least, _WIDEST_RATIO * least)
    norm = LogNorm(least, most)
    colours = LinearSegmentedColormap.from_list("errors", ["white", sheets[0].colour])
    for panel, table in zip(axes.flat, tables, strict=True):
        shown = np.clip(table.errors, least, most)
        image = panel.imshow(shown, cmap=colours, norm=norm, aspect="auto")
        shades = np.log(shown / least) / np.log(most / least)
        for (row, column), error in np.ndenumerate(table.errors):
            colour = "white" if shades[row, column] > 0.7 else "black"
            text = error_text(float(error))
            panel.text(column, row, text, ha="center", va="center", size=8, color=colour)
        panel.set_xticks(range(len(scenarios)), scenarios, size="small")
        panel.set_yticks(range(len(table.estimators)), table.estimators, parse_math=False)
        name_axes(panel, "scenario", title=canvas.titled(table.title))
    extend = "max" if positive.max() > most else "neither"
    ticks = LogLocator(subs=(1, 2, 5) if most > 5 * least else "all")
    bar = add_colorbar(axes, image, "mean error", extend=extend, ticks=ticks, format="%g")
    bar.minorticks_off()
    return as_drawn(axes)


def plot_mean_ranks(tables: Sequence[ErrorTable], canvas: Canvas) -> Drawn:
    """Draw each table's mean ranks as bars, the best on top."""
    size = (4.2, _panel_height(tables))
    axes, sheets = canvas.sheets(len(tables), columns=min(len(tables), 2), size=size)
    for panel, table in zip(axes.flat, tables, strict=True):
        ranked = np.flatnonzero(~np.isnan(table.ranks))
        rows = ranked[np.argsort(-table.ranks[ranked], kind="stable")]
        bars = panel.barh(range(len(rows)), table.ranks[rows], color=sheets[0].colour)
        panel.bar_label(bars, fmt="%.1f", padding=2)
        panel.margins(x=0.1)
        panel.set_yticks(range(len(rows)), [table.estimators[k] for k in rows], parse_math=False)
        name_axes(panel, "mean rank (1 is best)", title=canvas.titled(table.title))
    return as_drawn(axes)


def plot_error_curves(
    amounts: Floats,
    errors: Floats,
    estimators: Sequence[str],
    *,
    scale: str,
    x_name: str,
    y_name: str,
    title: str,
    canvas: Canvas,
) -> Drawn:
    """Draw each column of `errors` against the amount of contamination."""
    sheet = canvas.sheet(WIDE)
    ax = sheet.ax
    if scale == "log":
        errors = np.where(errors > 0, errors, np.nan)
    entries = []
    for k, name in enumerate(estimators):
        style = line_style(k) | {"color": sheet.accent(line_style(k)["color"])}
        (line,) = ax.plot(amounts, errors[:, k], linewidth=2, **style)
        entry = LegendEntry(line, name)
        entries.append(sheet.main(entry) if len(estimators) == 1 else sheet.part(entry))
    ax.set_yscale(scale)
    name_axes(ax, x_name, y_name, title)
    sheet.legend(entries, outside=True, always=True)
    return ax
