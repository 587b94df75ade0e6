"""Axes, colours and text for plots. The user's words are never read as mathematics."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# One Axes, or an array of them for a plot in panels.
Drawn: TypeAlias = Any

# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F7F")
BLUE, RED, GREEN, PINK, ORANGE, SKY, GREY = PALETTE
FAINT = "#B5B5B5"
LINE_STYLES = ("-", "--", "-.", ":")


def ink() -> Any:
    """Return the colour of text in the user's style: black, or white on a dark theme."""
    import matplotlib

    return matplotlib.rcParams["text.color"]


def line_style(number: int) -> dict[str, Any]:
    """Return a colour and dash pattern that differ from those of the other numbers."""
    return {"color": PALETTE[number % 7], "linestyle": LINE_STYLES[number % 4]}


def one_axes(ax: Any, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """Return the user's Axes, or new ones."""
    axes: Axes = panel_axes(ax, 1, size=size).flat[0]
    return axes


def panel_axes(
    ax: Any, count: int, *, columns: int | None = None, size: tuple[float, float] = (3.6, 3.1)
) -> Any:
    """Return an array of `count` Axes: the user's, or those of a new figure."""
    from matplotlib.axes import Axes

    if ax is not None:
        given = np.atleast_1d(np.asarray(ax, dtype=object))
        if not all(isinstance(one, Axes) for one in given.flat):
            raise TypeError(f"ax must be matplotlib Axes, not {type(ax).__name__}.")
        if given.size != count:
            raise ValueError(
                f"This plot needs {count} Axes and ax has {given.size}. Pass those of "
                f"plt.subplots(1, {count}), or leave ax out."
            )
        return given

    import matplotlib.pyplot as plt

    columns = columns or (count if count <= 3 else min(math.ceil(count / 2), 4))
    rows = math.ceil(count / columns)
    width, height = size if count > 1 else (max(size[0], 5.2), max(size[1], 4.0))
    figure = plt.figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = np.empty(count, dtype=object)
    axes[:] = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for one in axes:
        one.spines[["top", "right"]].set_visible(False)
    return axes.reshape(rows, columns) if rows > 1 and rows * columns == count else axes


def as_drawn(axes: Any) -> Drawn:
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


def add_legend(ax: Axes, entries: Sequence[tuple[Any, str]], *, outside: bool = False) -> None:
    """Add a legend of (artist, text) entries, inside the Axes or to their right."""
    if not entries:
        return
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    if not outside:
        place = {"loc": "best", "framealpha": 0.85}
    # Texts are set afterwards: matplotlib drops entries that start with an underscore.
    legend = ax.legend([a for a, _ in entries], ["x"] * len(entries), fontsize="small", **place)
    for shown, (_, text) in zip(legend.get_texts(), entries, strict=True):
        shown.set(text=text, parse_math=False)


def add_colorbar(axes: Any, mappable: Any, name: str) -> None:
    """Add one colour bar beside one or several Axes."""
    every = list(np.ravel(axes))
    every[0].figure.colorbar(mappable, ax=every).set_label(name, parse_math=False)
