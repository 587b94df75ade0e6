"""Surfaces and volumes, drawn as heat maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from robfda.display.figures import Drawn, add_colorbar, as_drawn, name_axes, panel_axes
from robfda.display.layout import Layout
from robfda.display.lines import format_dates
from robfda.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def colour_scale(values: Any, signed: bool) -> dict[str, Any]:
    """Return a colour map and its limits. Signed values get white at zero."""
    finite = np.asarray(values)[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    if signed:
        size = max(-low, high) or 1.0
        return {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
    return {"cmap": "viridis", "vmin": low, "vmax": high if high > low else low + abs(low) + 1}


def draw_heat_map(ax: Axes, x: Any, y: Any, surface: Floats, scale: dict[str, Any]) -> Any:
    """Draw ``surface[i, j]`` at ``(x[i], y[j])``. Cells outside the domain stay blank."""
    cells = np.ma.masked_invalid(surface.T)
    mesh = ax.pcolormesh(x, y, cells, shading="nearest", rasterized=True, **scale)
    format_dates(ax.xaxis, x)
    format_dates(ax.yaxis, y)
    return mesh


def draw_images(
    layout: Layout,
    functions: Sequence[Floats] | Floats,
    titles: Sequence[str],
    ax: Any,
    *,
    signed: bool = False,
    value_name: str | None = None,
    columns: int | None = None,
) -> Drawn:
    """Draw each function in a panel, or a row of panels for slices, on one colour scale."""
    sliced = [layout.slices(function) for function in functions]
    per_function = len(sliced[0])
    columns = per_function if per_function > 1 else columns
    axes = panel_axes(ax, len(sliced) * per_function, columns=columns)
    scale = colour_scale([part for parts in sliced for _, part in parts], signed)
    panels = iter(axes.flat)
    for title, parts in zip(titles, sliced, strict=True):
        for name, part in parts:
            panel = next(panels)
            mesh = draw_heat_map(panel, layout.axes[0], layout.axes[1], part, scale)
            x_name, y_name = layout.axis_names[:2]
            name_axes(panel, x_name, y_name, "\n".join(filter(None, [title, name])))
    add_colorbar(axes, mesh, value_name or layout.value_name)
    return as_drawn(axes)
