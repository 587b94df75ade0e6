"""Legends that stand beside our own figures, and stay inside the user's Axes."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from robfda.plots.machinery.channels import panels_in
from robfda.plots.machinery.figures import Style, is_own

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The largest share of the width and of the height of an Axes that a legend inside it may take.
_ROOM = (0.9, 0.55)
_ROOM_ABOVE_PANELS = (0.98, 0.25)
# Smaller type is tried if the legend covers more of the area than this.
_AREA = 0.16
_FONT_SIZES = ("small", "x-small", "xx-small")
_LONGEST_LINE = 40


class LegendEntry(NamedTuple):
    """Something drawn, and its name."""

    artist: Any
    text: str


def key(text: str, **style: Any) -> LegendEntry:
    """Return an entry with a line or marker of its own, to stand for many faint ones."""
    from matplotlib.lines import Line2D

    return LegendEntry(Line2D([], [], **style), text)


def offer(ax: Axes, entry: LegendEntry) -> Any:
    """Let the user's own call of ``ax.legend()`` find an entry, and return the handle it finds."""
    from matplotlib.container import Container

    if entry.artist in ax.get_legend_handles_labels()[0]:
        return entry.artist
    # A container is listed in legends but not drawn, so the lines of the Axes stay as they are.
    return ax.add_container(Container([entry.artist], label=entry.text.replace("$", r"\$")))


def _legend(ax: Axes, entries: Sequence[LegendEntry], width: int, **options: Any) -> Any:
    # Texts are set afterwards: matplotlib drops entries that start with an underscore.
    legend = ax.legend([entry.artist for entry in entries], ["x"] * len(entries), **options)
    for shown, entry in zip(legend.get_texts(), entries, strict=True):
        text = entry.text if len(entry.text) <= width else textwrap.fill(entry.text, width)
        shown.set(text=text, parse_math=False)
    return legend


def _fit_inside(ax: Axes, entries: Sequence[LegendEntry], *, above_panels: bool) -> Any:
    """Use smaller type, more columns and shorter lines until the legend fits, or return None."""
    across, up = _ROOM_ABOVE_PANELS if above_panels else _ROOM
    place: Style = {"loc": "upper left", "framealpha": 0.85}
    if above_panels:
        place = {"loc": "upper center", "frameon": False, "borderaxespad": 0}
    for width in (_LONGEST_LINE, _LONGEST_LINE // 2):
        for size in _FONT_SIZES:
            for n_columns in (4, 3, 2, 1) if above_panels else (1, 2, 3):
                legend = _legend(ax, entries, width, fontsize=size, ncols=n_columns, **place)
                box = legend.get_window_extent()
                width_share = box.width / ax.bbox.width
                height_share = box.height / ax.bbox.height
                is_small = width_share * height_share <= _AREA or size == _FONT_SIZES[-1]
                if width_share <= across and height_share <= up and is_small:
                    return legend
    return None


def add_legend(ax: Axes, entries: Sequence[LegendEntry], *, outside: bool = False) -> None:
    """Add a legend: to the right of the Axes if asked and the figure is ours, or else inside."""
    has_panels = bool(panels_in(ax))
    if outside and is_own(ax):
        place: Style = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
        _legend(ax, entries, _LONGEST_LINE, fontsize="small", **place)
        return
    for n_shown in range(len(entries), 0, -1):
        shown = list(entries[:n_shown])
        if n_shown < len(entries):
            shown.append(key(f"and {len(entries) - n_shown} more", linestyle=""))
        if _fit_inside(ax, shown, above_panels=has_panels):
            break
    legend = ax.get_legend()
    if legend is not None and not has_panels:
        legend.set_loc("best")
