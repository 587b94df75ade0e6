"""Read the text of a table's cell as a number."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robfda.numerics.arrays import Floats

MISSING = ("", "NA", "N/A", "NaN", "#N/A", "#NV", "<NA>", "NULL", "None")

_PLAIN = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_ANY_STYLE = re.compile(r"[-+]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_GROUPED_BY_SPACES = re.compile(r"[-+]?\d{1,3}(?:['\u2019 \xa0\u202f]\d{3})+(?:[.,]\d*)?")
_GROUPED_BY = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_ONLY_DIGITS_AND = {mark: re.compile(rf"[-+0-9eE{mark}]*") for mark in ".,"}
# As #DIV/0! and #NAME?, in any language, and LibreOffice's Err:502.
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|Err:\d{3}|#{3,}")


def tidy(cell: str) -> str:
    """Write a number with a plain minus, and without spaces between its thousands."""
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return re.sub(r"[^-+\d.,]", "", cell) if _GROUPED_BY_SPACES.fullmatch(cell) else cell


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    text = tidy(cell)
    if not _ANY_STYLE.fullmatch(text):
        return False
    if text.count(",") + text.count(".") < 2:
        return True
    return any(pattern.fullmatch(text) for pattern in _GROUPED_BY.values())


def is_spreadsheet_error(cell: str) -> bool:
    """Tell whether a cell holds what a spreadsheet shows for a formula that failed."""
    return _SPREADSHEET_ERROR.fullmatch(cell) is not None


def _first_number(cells: Iterable[str]) -> str | None:
    return next((cell for cell in cells if is_number(cell)), None)


def _surely_decimal(mark: str, cells: Iterable[str]) -> str | None:
    """Return a number in which `mark` cannot be grouping thousands, if there is one."""
    return _first_number(cell for cell in cells if not _GROUPED_BY[mark].fullmatch(tidy(cell)))


def _decimal_mark(cells: Sequence[str], separator: str) -> str:
    """Find the decimal mark that the numbers use, or say why it cannot be told."""
    with_comma = [cell for cell in cells if "," in cell]
    with_point = [cell for cell in cells if "." in cell]
    any_comma = _first_number(with_comma)
    any_point = _first_number(with_point)
    decimal_comma = _surely_decimal(",", with_comma)
    decimal_point = _surely_decimal(".", with_point)
    if any_comma is None:
        # Counts from a European spreadsheet: 987 beside 1.020.
        could_group = separator in (";", "\t") and any_point and not decimal_point
        if could_group and any(len(cell) == 3 and cell.isdecimal() for cell in cells):
            raise ValueError(
                f"The point in {any_point!r} could mark decimals or thousands. Pass decimal='.' "
                "or, for thousands, decimal=','."
            )
        return "."

    # Two marks in one number show that the first groups thousands.
    points_group = _first_number(c for c in with_point if "," in c or c.count(".") > 1)
    commas_group = _first_number(c for c in with_comma if "." in c or c.count(",") > 1)
    if decimal_comma and any_point and (decimal_point or not points_group):
        raise ValueError(
            f"The numbers mix decimal marks, as in {decimal_comma!r} and "
            f"{decimal_point or any_point!r}. Correct the file or, if one mark groups thousands, "
            "pass the other as decimal=."
        )
    if decimal_comma or (separator == ";" and not any_point):
        return ","
    if commas_group:
        return "."
    if decimal_point:
        raise ValueError(
            f"The comma in {any_comma!r} could mark decimals or thousands, beside numbers such as "
            f"{decimal_point!r}. For thousands pass decimal='.'; otherwise correct the file."
        )
    raise ValueError(
        f"The comma in {any_comma!r} could mark decimals or thousands. Pass decimal=',' if it "
        "marks decimals, or decimal='.'."
    )


@dataclass(frozen=True)
class NumberStyle:
    """How a table writes numbers. `missing` holds the lower-case texts that stand for a gap."""

    decimal: str
    groups_thousands: bool
    missing: frozenset[str]

    @cached_property
    def _missing_numbers(self) -> set[float]:
        """Codes such as -999, which a file may spell -999.0."""
        numbers = {self._number(text) for text in self.missing}
        numbers |= {float(text) for text in self.missing if _PLAIN.fullmatch(text)}
        return {number for number in numbers if number is not None}

    def _number(self, cell: str) -> float | None:
        if self.decimal == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        text = tidy(cell)
        grouping = "," if self.decimal == "." else "."
        if grouping in text and not (
            self.groups_thousands and _GROUPED_BY[grouping].fullmatch(text)
        ):
            return None
        text = text.replace(grouping, "").replace(",", ".")
        return float(text) if _PLAIN.fullmatch(text) else None

    def read(self, cell: str) -> float | None:
        """Return the cell's number, NaN if it is missing, or None if it is text."""
        if cell.lower() in self.missing:
            return np.nan
        number = self._number(cell)
        return np.nan if number in self._missing_numbers else number

    def is_text(self, cell: str) -> bool:
        """Tell whether a cell is neither a number nor missing."""
        return self.read(cell) is None

    def read_all(self, cells: Sequence[str]) -> Floats:
        """Return the cells' numbers, NaN where one is missing or text."""
        if not self._missing_numbers and _ONLY_DIGITS_AND[self.decimal].fullmatch("".join(cells)):
            with_points = cells if self.decimal == "." else [c.replace(",", ".") for c in cells]
            try:
                return np.array([float(cell or "nan") for cell in with_points])
            except ValueError:  # A cell such as "-" or "1.2.3" needs a closer look.
                pass
        return np.array([self.read(cell) for cell in cells], dtype=float)


def find_style(
    cells: Sequence[str], separator: str, decimal: str | None, missing: frozenset[str]
) -> NumberStyle:
    """Return the style of these cells, or that of the user's `decimal` mark."""
    if decimal is not None:
        return NumberStyle(decimal, True, missing)
    decimal = _decimal_mark(cells, separator)
    other_mark = "," if decimal == "." else "."
    groups_thousands = _first_number(cell for cell in cells if other_mark in cell) is not None
    return NumberStyle(decimal, groups_thousands, missing)
