"""Axes, colours and text for plots. The user's words are never read as mathematics."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, Union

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
Size: TypeAlias = tuple[float, float]

# From the palettes of Okabe and Ito and of Tol, which colour-blind readers can tell apart. None is
# so pale that a thin line in it would be missed.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
INDIGO = "#5E4FA2"
OLIVE = "#8C8C1E"
WINE = "#882255"
SKY = "#56B4E9"
GREY = "#7F7F7F"
BROWN = "#8C510A"
PALETTE = (BLUE, RED, GREEN, PINK, INDIGO, OLIVE, WINE, SKY, BROWN, GREY)
FAINT = "#B5B5B5"
LINE_STYLES = ("-", "--", "-.", ":")
# Sizes in inches: of a figure, of one with its legend at the side, and of one of several panels.
PLAIN = (6.4, 4.2)
WIDE = (7.4, 4.2)
PANEL = (3.6, 3.1)

_LONGEST_BAR_LABEL = 28
# This marks the Axes of our own figures, whose layout makes room for a legend at the side.
_OWN_AXES = "robfda"


def ink() -> Any:
    """Return the colour of text in the user's style: black, or white on a dark theme."""
    import matplotlib

    return matplotlib.rcParams["text.color"]


def dashes(number: int) -> str:
    """Return a dash pattern that differs from those of the neighbouring numbers."""
    return LINE_STYLES[number % len(LINE_STYLES)]


def line_style(number: int) -> Style:
    """Return a colour and dash pattern that differ from those of the other numbers."""
    return {"color": PALETTE[number % len(PALETTE)], "linestyle": dashes(number)}


def cutoff_style() -> Style:
    """Return the style of a line beyond which observations are flagged."""
    return {"color": ink(), "linestyle": "--", "linewidth": 1}


def panel_axes(
    ax: AxesLike, count: int, *, columns: int | None = None, size: Size = PANEL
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
        axes[number] = figure.add_subplot(rows, columns, number + 1, gid=f"{_OWN_AXES} {number}")
        axes[number].spines[["top", "right"]].set_visible(False)
    fills_rectangle = rows > 1 and rows * columns == count
    return axes.reshape(rows, columns) if fills_rectangle else axes


def is_own(ax: Axes) -> bool:
    """Tell whether this package made the Axes."""
    return str(ax.get_gid()).startswith(_OWN_AXES)


def count_axes(ax: AxesLike) -> int:
    """Return how many Axes the user gave."""
    return 0 if ax is None else np.asarray(ax, dtype=object).size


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


def use_equal_scales(ax: Axes) -> None:
    """Give both axes one scale. Shared axes cannot change their limits for it, only their box."""
    sharing = (ax.get_shared_x_axes(), ax.get_shared_y_axes())
    is_shared = any(len(group.get_siblings(ax)) > 1 for group in sharing)
    ax.set_aspect("equal", adjustable="box" if is_shared else "datalim")


def name_ticks(axis: Any, places: Any, names: Sequence[str]) -> None:
    """Put names at some places of the x axis, slanted if they are too long to stand level."""
    room = axis.axes.bbox.width * 72 / axis.figure.dpi
    is_crowded = 6.5 * max(map(len, names)) * len(names) > room
    slant: Style = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axis.set_ticks(places, names, parse_math=False, **slant)


def use_whole_ticks(axis: Any) -> None:
    """Put the ticks of a linear axis at whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    locator = axis.get_major_locator()
    if isinstance(locator, MaxNLocator):
        locator.set_params(integer=True, steps=[1, 2, 5, 10])


def tick_grid_axis(axis: Any, points: NDArray[Any]) -> None:
    """Keep date ticks apart, and give whole ticks to a grid of whole numbers, such as months."""
    if points.dtype.kind == "M":
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        axis.set_major_locator(AutoDateLocator(minticks=3, maxticks=7))
        axis.set_major_formatter(ConciseDateFormatter(axis.get_major_locator()))
    elif len(points) > 1 and np.all(points == np.round(points)):
        use_whole_ticks(axis)


def add_colorbar(axes: Any, mappable: Any, name: str, **options: Any) -> Any:
    """Add one colour bar beside one or several Axes."""
    every = list(np.ravel(axes))
    bar = every[0].figure.colorbar(mappable, ax=every, **options)
    bar.set_label(textwrap.fill(name, _LONGEST_BAR_LABEL), parse_math=False)
    return bar


def add_footnote(ax: Axes, text: str) -> None:
    """Write a small remark above the right corner, after any that is there."""
    earlier = ax.get_title(loc="right").strip()
    if text not in earlier:
        whole = f"{earlier}; {text}" if earlier else text
        # An empty line lifts it above a title in the centre.
        lift = "\n\n" if ax.get_title() else ""
        ax.set_title(whole + lift, loc="right", fontsize="x-small", parse_math=False)
