"""Numbers and labels as text."""

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def label_text(label: Any) -> str:
    """Write a label or grid point as the user would."""
    if isinstance(label, np.datetime64):
        return str(np.datetime_as_string(label, unit="auto"))
    if isinstance(label, float | np.floating):
        return f"{label:.15g}"
    if isinstance(label, tuple):
        return ", ".join(map(label_text, label))
    return str(label)


def point_text(point: Any) -> str:
    """Write a grid point in a few digits."""
    return f"{point:.6g}" if isinstance(point, float | np.floating) else label_text(point)


def cell_text(value: Any) -> str:
    """Write a table cell, numbers to four significant digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        number = float(value)
        return f"{number:.0f}" if number == 0 or 999.9 < abs(number) < 1e7 else f"{number:#.4g}"
    return str(value)


def share_text(count: int, total: int) -> str:
    """Write a count with its share: ``3 of 12 (25.0%)``."""
    return f"{count} of {total} ({count / total:.1%})"


def listing(items: Iterable[Any], most: int = 6) -> str:
    """Join labels with commas, cutting a long list short."""
    every = list(items)
    text = ", ".join(map(label_text, every[:most]))
    return text if len(every) <= most else f"{text} and {len(every) - most} more"


def plural(count: int, noun: str) -> str:
    """Write ``1 cell`` or ``2 cells``."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def escape_latex(text: str) -> str:
    """Make LaTeX print `text` as it is."""
    return "".join(_LATEX.get(char, char) for char in text)
