"""The results of simulations: tables of errors, ranks, and curves of robustness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robfda.numerics.arrays import Floats, ratio
from robfda.plots.figures import (
    WIDE,
    AxesLike,
    Drawn,
    LegendEntry,
    add_legend,
    as_drawn,
    line_style,
    name_axes,
    one_axes,
    panel_axes,
)
from robfda.report.text import error_text

# An error this many times the best of its scenario gets the darkest shade.
_DARKEST_RATIO = 4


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
    tables: Sequence[ErrorTable], scenarios: Sequence[str], ax: AxesLike
) -> Drawn:
    """Draw each table, darker where an error is further above the best of its scenario."""
    size = (2.0 + 0.48 * len(scenarios), _panel_height(tables))
    axes = panel_axes(ax, len(tables), columns=min(len(tables), 2), size=size)
    for panel, table in zip(axes.flat, tables, strict=True):
        to_best = np.clip(ratio(table.errors, table.errors.min(axis=0)), 1, _DARKEST_RATIO)
        shades = np.log2(to_best) / np.log2(_DARKEST_RATIO)
        panel.imshow(shades, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), error in np.ndenumerate(table.errors):
            colour = "white" if shades[row, column] > 0.6 else "black"
            text = error_text(float(error))
            panel.text(column, row, text, ha="center", va="center", size=8, color=colour)
        panel.set_xticks(range(len(scenarios)), scenarios, size="small")
        panel.set_yticks(range(len(table.estimators)), table.estimators, parse_math=False)
        name_axes(panel, "scenario (darker is worse)", title=f"{table.title}: error")
    return as_drawn(axes)


def plot_mean_ranks(tables: Sequence[ErrorTable], ax: AxesLike) -> Drawn:
    """Draw each table's mean ranks as bars, the best on top."""
    size = (4.2, _panel_height(tables))
    axes = panel_axes(ax, len(tables), columns=min(len(tables), 2), size=size)
    for panel, table in zip(axes.flat, tables, strict=True):
        ranked = np.flatnonzero(~np.isnan(table.ranks))
        rows = ranked[np.argsort(-table.ranks[ranked], kind="stable")]
        bars = panel.barh(range(len(rows)), table.ranks[rows])
        panel.bar_label(bars, fmt="%.1f", padding=2)
        panel.margins(x=0.1)
        panel.set_yticks(range(len(rows)), [table.estimators[k] for k in rows], parse_math=False)
        name_axes(panel, "mean rank (1 is best)", title=table.title)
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
    ax: AxesLike,
) -> Drawn:
    """Draw each column of `errors` against the amount of contamination."""
    ax = one_axes(ax, WIDE)
    if scale == "log":
        errors = np.where(errors > 0, errors, np.nan)
    entries = []
    for k, name in enumerate(estimators):
        (line,) = ax.plot(amounts, errors[:, k], linewidth=2, **line_style(k))
        entries.append(LegendEntry(line, name))
    ax.set_yscale(scale)
    name_axes(ax, x_name, y_name, title)
    add_legend(ax, entries, outside=True)
    return ax
