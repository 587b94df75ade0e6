"""Bands around a centre: confidence and prediction bands, and the functional boxplot."""

from collections.abc import Mapping

import numpy as np

from robfda.numerics.arrays import Floats, Ints
from robfda.plots.figures import BLUE, SKY, AxesLike, Drawn, LegendEntry, add_legend, ink, one_axes
from robfda.plots.functions import draw_apart, draw_together, trace
from robfda.plots.layout import Layout
from robfda.plots.lines import draw_band, draw_line, label_line_axes
from robfda.plots.observations import Observations, highlight, observation

_MOST_OUTLYING_IMAGES = 3


def plot_band(
    layout: Layout,
    *,
    estimate: Floats,
    lower: Floats,
    upper: Floats,
    name: str,
    band_name: str,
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
    add_legend(ax, [LegendEntry(line, name), LegendEntry(band, f"{percentage} {band_name}")])
    label_line_axes(ax, layout)
    return ax


def plot_standard_error(layout: Layout, standard_error: Floats, ax: AxesLike) -> Drawn:
    """Draw the standard error of an estimate."""
    layout = layout.by_channel("standard error")
    return draw_together(layout, [trace(layout, standard_error, "")], ax)


def _region_name(share: float) -> str:
    return "central half" if share == 0.5 else f"central {100 * share:g}%"


def plot_functional_boxplot(
    sample: Observations,
    *,
    median: Floats,
    regions: Mapping[float, Floats],
    whiskers: Floats,
    outliers: Ints,
    ax: AxesLike,
) -> Drawn:
    """Draw the median, the central `regions` by their share, the whiskers and the `outliers`."""
    from matplotlib.patches import Patch

    layout = sample.layout.by_channel()
    shares = sorted(regions)
    if layout.is_image:
        traces = [
            *(trace(layout, regions[s][0], f"{_region_name(s)}, lower") for s in shares[::-1]),
            trace(layout, median, "median"),
            *(trace(layout, regions[s][1], f"{_region_name(s)}, upper") for s in shares),
            *(observation(sample, row, "outlier") for row in outliers[:_MOST_OUTLYING_IMAGES]),
        ]
        return draw_apart(layout, traces, ax)

    ax = one_axes(ax, (7.6, 4.2))
    # The regions are nested, so the inner ones are darker by the layers that lie over them.
    opacity = 0.55 if len(shares) == 1 else 1 - 0.15 ** (1 / len(shares))
    boxes = []
    for n_layers, share in zip(np.arange(len(shares), 0, -1), shares, strict=True):
        draw_band(ax, layout, *regions[share], color=SKY, alpha=opacity)
        key = Patch(color=SKY, alpha=1 - (1 - opacity) ** n_layers, linewidth=0)
        boxes.append(LegendEntry(key, _region_name(share)))
    whisker_lines = [draw_line(ax, layout, edge, color=BLUE, linewidth=1.2) for edge in whiskers]
    median_line = draw_line(ax, layout, median, color=ink())
    entries = [
        LegendEntry(median_line, "median"),
        *boxes,
        LegendEntry(whisker_lines[0], "whiskers"),
        *highlight(ax, sample, outliers, layout, "outliers"),
    ]
    add_legend(ax, entries, outside=True)
    label_line_axes(ax, layout)
    return ax
