"""The plots of a regression."""

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.plots.machinery.canvas import Canvas
from robfda.plots.machinery.figures import GREY, WIDE, Drawn, Style, name_axes, use_whole_ticks
from robfda.plots.machinery.functions import draw_apart, draw_together, trace
from robfda.plots.machinery.layout import Layout
from robfda.plots.machinery.legends import LegendEntry
from robfda.plots.machinery.lines import line_plot
from robfda.plots.machinery.points import (
    Marks,
    boundary_style,
    draw_points,
    finish_scatter,
    needs_log_scale,
)

# Where the name of each region of the map stands, as shares of the Axes.
_REGIONS = (
    ("vertical outliers", 0.01, 0.99, "left", "top"),
    ("bad leverage", 0.99, 0.99, "right", "top"),
)


def plot_coefficient(layout: Layout, coefficient: Floats, canvas: Canvas) -> Drawn:
    """Draw the coefficient function or surface."""
    canvas = canvas.without_groups()
    layout = layout.by_channel("coefficient")
    traces = [trace(layout, coefficient, "coefficient")]
    if layout.is_image:
        return draw_apart(layout, traces, canvas, signed=True)
    plot = line_plot(canvas, layout)
    plot.sheet.legend(draw_together(plot, traces, signed=True))
    return plot.sheet.ax


def plot_fitted(observed: Floats, fitted: Floats, name: str, marks: Marks, canvas: Canvas) -> Drawn:
    """Draw the fitted against the observed responses, with the line on which they are equal."""
    sheet = canvas.sheet(WIDE)
    entries = draw_points(sheet, observed, fitted, marks)
    middle = float(np.median(observed))
    line = sheet.ax.axline((middle, middle), slope=1, color=GREY, linewidth=1, zorder=1)
    name_axes(sheet.ax, f"observed {name}", f"fitted {name}")
    return finish_scatter(sheet, observed, fitted, marks, entries, [LegendEntry(line, "equal")])


def plot_regression_map(
    leverage: Floats, residuals: Floats, cutoff: float, marks: Marks, canvas: Canvas
) -> Drawn:
    """Draw standardised residuals against leverage, and name the regions between the cutoffs."""
    sheet = canvas.sheet((7.4, 4.8))
    ax = sheet.ax
    entries = draw_points(sheet, leverage, residuals, marks)
    if needs_log_scale(leverage) or (leverage.min() > 0 and leverage.max() > 6):
        ax.set_xscale("log")
    if np.abs(residuals).max() > 10 * cutoff:
        ax.set_yscale("symlog", linthresh=2 * cutoff)
    line = ax.axvline(1, **boundary_style(sheet))
    for value in (-cutoff, cutoff):
        ax.axhline(value, **boundary_style(sheet))
    # Each region stays large enough for its name, even if it is empty.
    ax.update_datalim([(0.25, -2 * cutoff), (2, max(2 * cutoff, 1.1 * residuals.max()))])
    if sheet.number == 1:
        style: Style = {"color": GREY, "size": "small", "style": "italic", "zorder": 1}
        for text, x, y, across, up in _REGIONS:
            ax.text(x, y, text, ha=across, va=up, transform=ax.transAxes, **style)
        between = ax.get_yaxis_transform()
        ax.text(
            0.99, 0.95 * cutoff, "good leverage", ha="right", va="top", transform=between, **style
        )
    name_axes(ax, "leverage, as a multiple of its cutoff", "residual, in standard deviations")
    return finish_scatter(
        sheet, leverage, residuals, marks, entries, [LegendEntry(line, "cutoffs")]
    )


def plot_cross_validation(errors: Floats, chosen: int, size_name: str, canvas: Canvas) -> Drawn:
    """Draw the error for 1, 2, ... components or degrees of freedom, and ring the number chosen."""
    sheet = canvas.without_groups().sheet()
    ax = sheet.ax
    (line,) = ax.plot(np.arange(1, len(errors) + 1), errors, "o-", color=sheet.colour, markersize=4)
    (ring,) = ax.plot(
        chosen, errors[chosen - 1], "o", color=sheet.colour, markersize=12, fillstyle="none"
    )
    if needs_log_scale(errors):
        ax.set_yscale("log")
    use_whole_ticks(ax.xaxis)
    name_axes(ax, size_name, "cross-validated error")
    entries = [sheet.main(LegendEntry(line, "error"))]
    sheet.legend([*entries, LegendEntry(ring, "chosen")] if sheet.is_alone else entries)
    return ax
