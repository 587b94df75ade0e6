"""Read the text of a table's cell as a number."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

MISSING = ("", "NA", "N/A", "NaN", "#N/A", "#NV", "<NA>", "NULL", "None")

_PLAIN = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_ANY_STYLE = re.compile(r"[-+]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_SPACED = re.compile(r"[-+]?\d{1,3}(?:['\u2019 \xa0\u202f]\d{3})+(?:[.,]\d*)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in (",.", ".,")
}


def _tidy(cell: str) -> str:
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return re.sub(r"[^-+\d.,]", "", cell) if _SPACED.fullmatch(cell) else cell


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    text = _tidy(cell)
    if not _ANY_STYLE.fullmatch(text):
        return False
    return text.count(",") + text.count(".") < 2 or any(
        g.fullmatch(text) for g in _GROUPED.values()
    )


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """Find the decimal mark that the numbers use, or say why it cannot be told."""
    cells = list(cells)
    marked = [_tidy(cell) for cell in cells if "," in cell or "." in cell]
    commas = [cell for cell in marked if "," in cell and is_number(cell)]
    points = [cell for cell in marked if "." in cell and is_number(cell)]
    if not commas:
        # Counts from a European spreadsheet: 987 beside 1.020.
        grouped = separator in (";", "\t") and points and all(map(_GROUPED["."].fullmatch, points))
        if grouped and any(len(cell) == 3 and cell.isdecimal() for cell in cells):
            raise ValueError(
                f"The point in {points[0]!r} could mark decimals or thousands. Pass decimal='.' "
                "or, for thousands, decimal=','."
            )
        return "."
    # A mark is surely decimal where it cannot be grouping thousands.
    sure_comma = next((cell for cell in commas if not _GROUPED[","].fullmatch(cell)), None)
    sure_point = next((cell for cell in points if not _GROUPED["."].fullmatch(cell)), None)
    groups_by_point = any("," in cell or cell.count(".") > 1 for cell in points)
    if sure_comma and points and (sure_point or not groups_by_point):
        raise ValueError(
            f"The numbers mix decimal marks, as in {sure_comma!r} and {sure_point or points[0]!r}. "
            "Correct the file or, if one mark groups thousands, pass the other as decimal=."
        )
    if sure_comma or (separator == ";" and not points):
        return ","
    if sure_point or any(cell.count(",") > 1 for cell in commas):
        return "."
    raise ValueError(
        f"The comma in {commas[0]!r} could mark decimals or thousands. Pass decimal=',' or '.'."
    )


@dataclass(frozen=True)
class NumberStyle:
    """A decimal mark, and the lower-case texts that stand for a missing value."""

    decimal: str
    missing: frozenset[str]

    @cached_property
    def _missing_numbers(self) -> set[float]:
        """Codes such as -999, which a file may spell -999.0."""
        return {float(text) for text in self.missing if _PLAIN.fullmatch(text)}

    def read(self, cell: str) -> float | None:
        """Return the cell's number, NaN if it is missing, or None if it is text."""
        if cell.lower() in self.missing:
            return np.nan
        number = self._number(cell)
        return np.nan if number in self._missing_numbers else number

    def _number(self, cell: str) -> float | None:
        if self.decimal == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        text, grouping = _tidy(cell), "," if self.decimal == "." else "."
        if grouping in text and not _GROUPED[grouping].fullmatch(text):
            return None
        text = text.replace(grouping, "").replace(",", ".")
        return float(text) if _PLAIN.fullmatch(text) else None
