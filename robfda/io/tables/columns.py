"""Look up the columns of a table, and read them as labels, grid or measurements."""

import re
from typing import Any

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.headers import Headers, read_headers, spelling
from robfda.io.tables.table import FileTable
from robfda.numerics.arrays import Floats
from robfda.report.text import listing
from robfda.samples.grids import Axis

LONG_HINT = "For a table with a row per measurement, use pandas and from_long."


def file_labels(texts: list[str]) -> Any:
    """Keep labels as text, unless all are whole numbers that would print the same."""
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", text) for text in texts)
    return np.array(list(map(int, texts)) if whole else texts)


def column_name(table: FileTable, column: int) -> Any:
    """Return a column's header, or else its position."""
    return table.header[column] if table.header and table.header[column] else column


def named_column(table: FileTable, name: Any, option: str) -> int:
    """Return the position of the column that an option names."""
    if isinstance(name, int) and 0 <= name < table.numbers.shape[1]:
        return name
    if name not in (table.header or ()):
        known = listing(table.header) if table.header else "numbered from 0"
        raise ValueError(f"{option}= names no column: {name!r}. The columns are {known}.")
    return (table.header or []).index(name)


def column_texts(table: FileTable, column: int) -> list[str]:
    """Return a column's cells as text."""
    return table.texts.get(column) or [f"{number:.17g}" for number in table.numbers[:, column]]


def measurements(table: FileTable, columns: list[int]) -> Floats:
    """Return columns that must hold numbers."""
    for column in sorted(set(table.first_text) & set(columns)):
        line, cell = table.first_text[column]
        name = column_name(table, column)
        raise ValueError(
            f"Column {name!r} holds {cell!r} on line {line}, which is not a number. If it marks a "
            f"gap, pass na_values=[{cell!r}]; if the column is no measurement, labels={name!r} or "
            f"drop=[{name!r}]; if the line is no data, remove it. {LONG_HINT}"
        )
    adjacent = bool(columns) and columns == list(range(columns[0], columns[-1] + 1))
    chosen: Any = slice(columns[0], columns[-1] + 1) if adjacent else columns
    return np.array(table.numbers[:, chosen], order="C")


def table_headers(cells: list[str], table: FileTable, options: ReadOptions) -> Headers:
    """Read header cells with the table's decimal mark."""
    sure = table.style.decimal == "," or np.any(table.numbers[:50] % 1 > 0)
    decimal = table.style.decimal if sure else options.decimal
    try:
        return read_headers(cells, dayfirst=options.dayfirst, decimal=decimal)
    except ValueError:
        if options.grid is None or isinstance(options.grid, str | int):
            raise
    # The user's grid replaces points that cannot be read, so only their places matter.
    strays = [k for k, cell in enumerate(cells) if spelling(cell) is None]
    return Headers(np.arange(len(cells) - len(strays), dtype=float), strays)


def stray_columns(table: FileTable, columns: list[int], options: ReadOptions) -> list[int]:
    """Return the places among `columns` whose headers are no grid points."""
    return table_headers([(table.header or [])[k] for k in columns], table, options).strays


def spelled_axis(cells: list[str], what: str, table: FileTable, options: ReadOptions) -> Axis:
    """Return the grid that `cells` must spell out."""
    headers = table_headers(cells, table, options)
    if headers.points is None or headers.strays:
        raise ValueError(f"{what} must hold the grid, but has {cells[headers.strays[0]]!r}.")
    return headers.points


def is_row_numbers(table: FileTable, columns: list[int]) -> bool:
    """Tell whether the first column is the unnamed count that R and pandas write by default."""
    if table.header is None or len(columns) < 3 or table.header[columns[0]]:
        return False
    values = table.numbers[:, columns[0]]
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))
