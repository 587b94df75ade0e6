"""Axes, colours and text for plots. The user's words are never read as mathematics."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Where to draw: one Axes, or one for each panel, or None for a new figure.
AxesLike: TypeAlias = Union["Axes", Sequence["Axes"], NDArray[np.object_], None]
# One Axes, or an array of them for a plot in panels. The kind of plot decides which.
Drawn: TypeAlias = Any
# Keyword arguments for matplotlib.
Style: TypeAlias = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F7F")
BLUE, RED, GREEN, PINK, ORANGE, SKY, GREY = PALETTE
FAINT = "#B5B5B5"
LINE_STYLES = ("-", "--", "-.", ":")
# The size in inches of a figure with its legend at the side.
WIDE = (7.2, 4.2)


class LegendEntry(NamedTuple):
    """Something drawn, and its name."""

    artist: Any
    text: str


def ink() -> Any:
    """Return the colour of text in the user's style: black, or white on a dark theme."""
    import matplotlib

    return matplotlib.rcParams["text.color"]


def line_style(number: int) -> Style:
    """Return a colour and dash pattern that differ from those of the other numbers."""
    return {
        "color": PALETTE[number % len(PALETTE)],
        "linestyle": LINE_STYLES[number % len(LINE_STYLES)],
    }


def cutoff_style() -> Style:
    """Return the style of a line beyond which observations are flagged."""
    return {"color": ink(), "linestyle": "--", "linewidth": 1}


def one_axes(ax: AxesLike, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """Return the user's Axes, or new ones."""
    axes: Axes = panel_axes(ax, 1, size=size).flat[0]
    return axes


def panel_axes(
    ax: AxesLike, count: int, *, columns: int | None = None, size: tuple[float, float] = (3.6, 3.1)
) -> NDArray[Any]:
    """Return an array of `count` Axes: the user's, or those of a new figure."""
    if ax is not None:
        return _given_axes(ax, count)

    import matplotlib.pyplot as plt

    if columns is None:
        columns = count if count <= 3 else min(math.ceil(count / 2), 4)
    rows = math.ceil(count / columns)
    width, height = size
    if count == 1:
        width = max(width, 5.2)
        height = max(height, 4.0)
    figure = plt.figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = np.empty(count, dtype=object)
    for number in range(count):
        axes[number] = figure.add_subplot(rows, columns, number + 1)
        axes[number].spines[["top", "right"]].set_visible(False)
    fills_rectangle = rows > 1 and rows * columns == count
    return axes.reshape(rows, columns) if fills_rectangle else axes


def _given_axes(ax: AxesLike, count: int) -> NDArray[Any]:
    from matplotlib.axes import Axes

    given = np.atleast_1d(np.asarray(ax, dtype=object))
    if not all(isinstance(one, Axes) for one in given.flat):
        raise TypeError(f"ax must be matplotlib Axes, not {type(ax).__name__}.")
    if given.size != count:
        raise ValueError(
            f"This plot needs {count} Axes and ax has {given.size}. Pass those of "
            f"plt.subplots(1, {count}), or leave ax out."
        )
    return given


def as_drawn(axes: NDArray[Any]) -> Drawn:
    """Return one Axes bare, and several as their array."""
    return axes.flat[0] if axes.size == 1 else axes


def name_axes(ax: Axes, x: str | None = None, y: str | None = None, title: str = "") -> None:
    """Label the axes."""
    if x is not None:
        ax.set_xlabel(x, parse_math=False)
    if y is not None:
        ax.set_ylabel(y, parse_math=False)
    if title:
        ax.set_title(title, parse_math=False, fontsize="medium")


def use_whole_ticks(axis: Any) -> None:
    """Put the ticks of a linear axis at whole numbers only."""
    axis.get_major_locator().set_params(integer=True)


def add_legend(ax: Axes, entries: Sequence[LegendEntry], *, outside: bool = False) -> None:
    """Add a legend, inside the Axes or to their right."""
    if not entries:
        return
    place: Style
    if outside:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    else:
        place = {"loc": "best", "framealpha": 0.85}
    # Texts are set afterwards: matplotlib drops entries that start with an underscore.
    artists = [entry.artist for entry in entries]
    legend = ax.legend(artists, ["x"] * len(entries), fontsize="small", **place)
    for shown, entry in zip(legend.get_texts(), entries, strict=True):
        shown.set(text=entry.text, parse_math=False)


def add_colorbar(axes: Any, mappable: Any, name: str) -> None:
    """Add one colour bar beside one or several Axes."""
    every = list(np.ravel(axes))
    every[0].figure.colorbar(mappable, ax=every).set_label(name, parse_math=False)
