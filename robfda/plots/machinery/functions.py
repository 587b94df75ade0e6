"""Functions drawn in their own form, whether lines or images."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from robfda.numerics.arrays import Floats
from robfda.plots.machinery.canvas import Canvas
from robfda.plots.machinery.channels import size_for
from robfda.plots.machinery.figures import Drawn, Style, as_drawn, count_axes
from robfda.plots.machinery.images import Image, Scale, draw_images
from robfda.plots.machinery.layout import Layout
from robfda.plots.machinery.legends import LegendEntry
from robfda.plots.machinery.lines import LinePlot, share_scales


@dataclass(frozen=True, eq=False)
class Trace:
    """A function's values on the grid, with its name and line style.

    Without a colour in its style, it is drawn in that of its result.
    """

    values: Floats
    name: str
    style: Style


def trace(layout: Layout, function: Floats, name: str, **style: Any) -> Trace:
    """Return a function in the shape of an observation, ready to draw."""
    return Trace(layout.evaluate(function), name, style)


def draw_trace(plot: LinePlot, one: Trace, **style: Any) -> LegendEntry:
    """Draw one line, in its own style except where `style` differs."""
    colour = plot.sheet.accent(one.style.get("color", plot.sheet.colour))
    return LegendEntry(plot.line(one.values, **(one.style | {"color": colour} | style)), one.name)


def image_of(layout: Layout, one: Trace, *, signed: bool = False) -> Image:
    """Return a function as an image on the scale of the values."""
    return Image(one.values, one.name, Scale(layout.value_name, signed))


def difference_image(one: Trace, centre: Trace, scale_number: int | None = None) -> Image:
    """Return how a function differs from a centre, as an image.

    With a `scale_number` it has a colour scale of its own, and its title names the centre.
    """
    difference = one.values - centre.values
    if scale_number is None:
        return Image(difference, one.name, Scale(f"difference from the {centre.name}", True))
    title = f"{one.name} \N{MINUS SIGN} {centre.name}"
    return Image(difference, title, Scale("difference", True, scale_number))


def traces_for_axes(traces: list[Trace], canvas: Canvas) -> list[Trace]:
    """Return two colour images, if the user gave the six Axes that their channels need."""
    return traces[:2] if count_axes(canvas.ax) == 6 and len(traces) != 6 else traces


def draw_about_centre(
    layout: Layout,
    traces: Sequence[Trace],
    centre: Trace,
    canvas: Canvas,
    columns: int | None = None,
) -> Drawn:
    """Draw surfaces as their differences from `centre`, which may be among them and stays whole."""
    images = [
        image_of(layout, one) if one is centre else difference_image(one, centre) for one in traces
    ]
    return as_drawn(draw_images(layout, images, canvas, columns=columns))


def draw_together(
    plot: LinePlot, traces: Sequence[Trace], *, title: str = "", signed: bool = False
) -> list[LegendEntry]:
    """Overlay lines, and return their legend entries."""
    if signed:
        plot.zero_line()
    entries = [draw_trace(plot, one) for one in traces]
    plot.name_axes(title)
    name = plot.sheet.main if len(entries) == 1 else plot.sheet.part
    return [name(entry) for entry in entries]


def draw_apart(
    layout: Layout, traces: Sequence[Trace], canvas: Canvas, *, signed: bool = False
) -> Drawn:
    """Draw each function in its own panel, all on one scale."""
    if layout.is_image:
        images = [image_of(layout, one, signed=signed) for one in traces]
        return as_drawn(draw_images(layout, images, canvas))
    axes, sheets = canvas.sheets(len(traces), size=size_for(layout, (3.0, 2.9)))
    plots = [LinePlot(sheet, layout) for sheet in sheets]
    for plot, one in zip(plots, traces, strict=True):
        entry = draw_trace(plot, one, linestyle="-")
        plot.sheet.legend([plot.sheet.main(entry)])
    share_scales(plots)
    for plot, one in zip(plots, traces, strict=True):
        plot.name_axes(one.name)
    return as_drawn(axes)
