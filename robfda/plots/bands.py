"""Bands around a centre: a confidence band, and the functional boxplot."""

from robfda.numerics.arrays import Floats, Ints
from robfda.plots.figures import BLUE, SKY, AxesLike, Drawn, LegendEntry, add_legend, ink, one_axes
from robfda.plots.functions import draw_apart, draw_together, trace
from robfda.plots.layout import Layout
from robfda.plots.lines import draw_band, draw_line, label_line_axes
from robfda.plots.observations import Observations, highlight, observation

_MOST_OUTLYING_IMAGES = 3


def plot_confidence_band(
    layout: Layout,
    *,
    estimate: Floats,
    lower: Floats,
    upper: Floats,
    name: str,
    level: float,
    ax: AxesLike,
) -> Drawn:
    """Draw an estimate inside its band, or between the band's edges if they are images."""
    layout = layout.by_channel()
    percentage = f"{100 * level:g}%"
    if layout.is_image:
        traces = [
            trace(layout, lower, f"lower {percentage}"),
            trace(layout, estimate, "estimate"),
            trace(layout, upper, f"upper {percentage}"),
        ]
        return draw_apart(layout, traces, ax)
    ax = one_axes(ax)
    band = draw_band(ax, layout, lower, upper, color=SKY, alpha=0.5)
    line = draw_line(ax, layout, estimate, color=BLUE)
    add_legend(ax, [LegendEntry(line, name), LegendEntry(band, f"{percentage} simultaneous band")])
    label_line_axes(ax, layout)
    return ax


def plot_standard_error(layout: Layout, standard_error: Floats, ax: AxesLike) -> Drawn:
    """Draw the standard error of an estimate."""
    layout = layout.by_channel("standard error")
    return draw_together(layout, [trace(layout, standard_error, "")], ax)


def plot_functional_boxplot(
    sample: Observations,
    *,
    median: Floats,
    central_region: Floats,
    whiskers: Floats,
    outliers: Ints,
    ax: AxesLike,
) -> Drawn:
    """Draw the median, the central region, the whiskers and the rows in `outliers`."""
    layout = sample.layout.by_channel()
    lower, upper = central_region
    if layout.is_image:
        traces = [
            trace(layout, lower, "central half, lower"),
            trace(layout, median, "median"),
            trace(layout, upper, "central half, upper"),
            *(observation(sample, row, "outlier") for row in outliers[:_MOST_OUTLYING_IMAGES]),
        ]
        return draw_apart(layout, traces, ax)

    ax = one_axes(ax, (7.6, 4.2))
    box = draw_band(ax, layout, lower, upper, color=SKY, alpha=0.55)
    whisker_lines = [draw_line(ax, layout, edge, color=BLUE, linewidth=1.2) for edge in whiskers]
    median_line = draw_line(ax, layout, median, color=ink())
    entries = [
        LegendEntry(median_line, "median"),
        LegendEntry(box, "central half"),
        LegendEntry(whisker_lines[0], "whiskers"),
        *highlight(ax, sample, outliers, layout, "outliers"),
    ]
    add_legend(ax, entries, outside=True)
    label_line_axes(ax, layout)
    return ax
