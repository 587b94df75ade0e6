"""Surfaces and volumes, drawn as heat maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from robfda.numerics.arrays import Floats
from robfda.plots.figures import (
    AxesLike,
    Drawn,
    Style,
    add_colorbar,
    as_drawn,
    name_axes,
    panel_axes,
)
from robfda.plots.layout import Layout
from robfda.plots.lines import format_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def colour_scale(values: ArrayLike, *, signed: bool) -> Style:
    """Return a colour map and its limits. Signed values get white at zero."""
    finite = np.asarray(values)[np.isfinite(values)]
    low = finite.min() if finite.size else 0.0
    high = finite.max() if finite.size else 0.0
    if signed:
        size = max(-low, high) or 1.0
        return {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
    if high == low:
        high = low + abs(low) + 1
    return {"cmap": "viridis", "vmin": low, "vmax": high}


def draw_heat_map(ax: Axes, x: Any, y: Any, surface: Floats, scale: Style) -> Any:
    """Draw ``surface[i, j]`` at ``(x[i], y[j])``. Cells outside the domain stay blank."""
    cells = np.ma.masked_invalid(surface.T)
    mesh = ax.pcolormesh(x, y, cells, shading="nearest", rasterized=True, **scale)
    format_dates(ax.xaxis, x)
    format_dates(ax.yaxis, y)
    return mesh


def draw_images(
    layout: Layout,
    functions: Sequence[Floats],
    titles: Sequence[str],
    ax: AxesLike,
    *,
    signed: bool = False,
    columns: int | None = None,
) -> Drawn:
    """Draw each function in a panel, or a row of panels for slices, on one colour scale."""
    surfaces = []
    panel_titles = []
    for function, title in zip(functions, titles, strict=True):
        for slice_name, surface in layout.slices(function):
            surfaces.append(surface)
            panel_titles.append("\n".join(part for part in (title, slice_name) if part))
    if layout.n_panels > 1:
        columns = layout.n_panels
    axes = panel_axes(ax, len(surfaces), columns=columns)
    scale = colour_scale(surfaces, signed=signed)
    for panel, surface, title in zip(axes.flat, surfaces, panel_titles, strict=True):
        mesh = draw_heat_map(panel, layout.axes[0], layout.axes[1], surface, scale)
        name_axes(panel, layout.axis_names[0], layout.axis_names[1], title)
    add_colorbar(axes, mesh, layout.value_name)
    return as_drawn(axes)
