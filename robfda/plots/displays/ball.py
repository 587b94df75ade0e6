"""The picture of an alpha-radius: the ball around one observation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Floats
from robfda.plots.machinery.canvas import Canvas
from robfda.plots.machinery.figures import FAINT, RED, Drawn, ink, name_axes, use_equal_scales
from robfda.plots.machinery.legends import LegendEntry, key
from robfda.report.text import label_text


@dataclass(frozen=True, eq=False)
class Ball:
    """The ball around the observation in `row`, seen in the plane of two components.

    Only a ball of the L2 distance `is_round`, so that its outline can be drawn.
    """

    scores: Floats
    shares: Floats
    row: int
    radius: float
    alpha: float
    is_inside: Bools
    is_round: bool


def plot_ball(ball: Ball, labels: NDArray[Any], canvas: Canvas) -> Drawn:
    """Draw the sample, the neighbours of one observation in full, and the outline of its ball."""
    from matplotlib.patches import Circle

    sheet = canvas.sheet((7.4, 4.8))
    ax = sheet.ax
    groups = sheet.groups
    x, y = ball.scores.T
    size = float(np.clip(70 / np.sqrt(len(x)), 1.2, 5.5))
    inside_colour = sheet.colour if groups is None else ink()
    for k, colour in enumerate([sheet.colour] if groups is None else groups.colours):
        is_member = np.ones(len(x), dtype=bool) if groups is None else groups.codes == k
        rows = is_member & ball.is_inside
        ax.plot(x[rows], y[rows], "o", color=colour, markersize=size, markeredgewidth=0, zorder=2.2)
        rows = is_member & ~ball.is_inside
        edge = FAINT if groups is None else colour
        ax.plot(x[rows], y[rows], "o", color=edge, markersize=size, markerfacecolor="none")

    name = label_text(labels[ball.row])
    accent = sheet.accent(RED if groups is None else ink())
    (centre,) = ax.plot(*ball.scores[ball.row], "*", color=accent, markersize=13, zorder=4)
    n_inside = np.count_nonzero(ball.is_inside)
    entries = [
        LegendEntry(centre, f"{name}, radius {ball.radius:.3g}"),
        key(f"the {n_inside} in its ball", marker="o", color=inside_colour, linestyle=""),
        key("outside", marker="o", color=FAINT, markerfacecolor="none", linestyle=""),
    ]
    if groups is not None:
        pairs = zip(groups.names, groups.colours, strict=True)
        entries += [key(text, marker="s", color=colour, linestyle="") for text, colour in pairs]
    if ball.is_round:
        start = ball.scores[ball.row]
        ax.add_patch(Circle(tuple(start), ball.radius, fill=False, color=accent, linewidth=1.2))
        # The radius points away from the sample, where it covers nothing.
        angle = np.arctan2(start[1], start[0])
        end = start + ball.radius * np.array([np.cos(angle), np.sin(angle)])
        ax.plot(*np.column_stack([start, end]), color=accent, linewidth=1.2)
        use_equal_scales(ax)
    names = [f"PC{k} ({share:.1%})" for k, share in enumerate(ball.shares, start=1)]
    name_axes(ax, names[0], names[1], f"ball for alpha = {ball.alpha:g}")
    sheet.legend(entries, outside=True)
    ax.ticklabel_format(scilimits=(-3, 4))
    return ax
