"""A covariance function as a heat map."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from robfda.display.figures import GREY, add_colorbar, name_axes
from robfda.display.images import colour_scale, draw_heat_map
from robfda.display.layout import Layout
from robfda.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CELLS = 600


def draw_covariance(
    ax: Axes, layout: Layout, matrix: Floats, positions: Ints, n_cells: int, name: str
) -> None:
    """Draw the covariance between the cells at `positions`, components one after the other."""
    count, axis_name = len(layout.components), layout.axis_names[0]
    on_grid = not layout.is_image and count < 2 and n_cells == len(layout.axes[0])
    points = layout.axes[0][positions] if on_grid else positions
    mesh = draw_heat_map(ax, points, points, matrix, colour_scale(matrix, signed=True))
    if not layout.is_image and count > 1:
        borders = np.linspace(-0.5, n_cells - 0.5, count + 1)
        for axis, line in ((ax.xaxis, ax.axvline), (ax.yaxis, ax.axhline)):
            axis.set_ticks((borders[1:] + borders[:-1]) / 2, layout.components, parse_math=False)
            for border in borders[1:-1]:
                line(border, color=GREY, linewidth=0.8)
        axis_name += ", for each component"
    elif not on_grid:
        axis_name = f"cell, by {axis_name}"
    thinned = f"{len(positions):,} of {n_cells:,} cells drawn" if len(positions) < n_cells else ""
    name_axes(ax, axis_name, axis_name, thinned)
    add_colorbar(ax, mesh, name)
