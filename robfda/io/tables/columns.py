"""Look up the columns of a table, and read them as labels, grid or measurements."""

import re
from typing import Any

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.cells import is_spreadsheet_error
from robfda.io.tables.headers import Headers, read_headers, spelling, stray_positions
from robfda.io.tables.table import WideTable
from robfda.numerics.arrays import Floats
from robfda.report.text import listing
from robfda.samples.labels import Labels, as_labels

LONG_HINT = "For a table with a row per measurement, use from_long."


def file_labels(texts: list[Any]) -> Labels:
    """Keep labels as they are, unless all are whole numbers as text that would print the same."""
    if not all(isinstance(text, str) for text in texts):
        return as_labels(texts, len(texts))
    are_whole = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", text) for text in texts)
    return np.array(list(map(int, texts)) if are_whole else texts)


def column_name(table: WideTable, column: int) -> Any:
    """Return a column's header, or else its position."""
    return table.header[column] if table.header and table.header[column] != "" else column


def named_column(table: WideTable, name: str | int, option: str) -> int:
    """Return the position of the column that an option names. Negative ones count from the end."""
    n_columns = table.numbers.shape[1]
    if not isinstance(name, str) and -n_columns <= name < n_columns:
        return name % n_columns
    if table.header is None or name not in table.header:
        known = listing(table.header) if table.header else "numbered from 0"
        raise ValueError(f"{option}= names no column: {name!r}. The columns are {known}.")
    return table.header.index(str(name))


def column_texts(table: WideTable, column: int) -> list[str]:
    """Return a column's cells as text."""
    return table.texts.get(column) or [f"{number:.15g}" for number in table.numbers[:, column]]


def stray_columns(table: WideTable, columns: list[int]) -> list[int]:
    """Return those of `columns` whose headers are no grid points. Without a header, that is all."""
    if table.header is None:
        return columns
    return [columns[k] for k in stray_positions([table.header[column] for column in columns])]


def is_mostly_unnamed(table: WideTable, columns: list[int]) -> bool:
    """Tell whether most columns have a blank name, as after R's ``cbind(x, class)``."""
    header = table.header
    return header is not None and 2 * sum(header[k] == "" for k in columns) > len(columns) + 1


def holds_words(table: WideTable, column: int) -> bool:
    """Tell whether a column is mostly text, and so more than measurements with a bad cell."""
    if column not in table.first_text or is_spreadsheet_error(table.first_text[column].text):
        return False
    return bool(np.isnan(table.numbers[:, column]).mean() >= 0.5)


def _refuse_text(table: WideTable, column: int, columns: list[int], option: str) -> ValueError:
    place, text = table.first_text[column]
    name = column_name(table, column)
    problem = f"Column {name!r} holds {text!r} {place}, which is not a number."
    as_gap = f"pass na_values=[{text!r}]"
    if is_spreadsheet_error(text):
        return ValueError(f"{problem} A formula failed there. Mend it or, for a gap, {as_gap}.")
    # Leaving out a column that holds any measurements would lose them.
    starts_with_number = re.match(r"[-+<>]?\.?\d+[.,]\d", text) is not None
    is_no_grid_point = column in stray_columns(table, columns)
    has_fractions = np.any(table.numbers[:, column] % 1 > 0)
    is_mostly_numbers = not holds_words(table, column) and (table.header is None or has_fractions)
    if starts_with_number or is_mostly_numbers or not is_no_grid_point:
        return ValueError(
            f"{problem} Correct it or, if it marks a gap, {as_gap}; if the row is no data, "
            "remove it."
        )
    return ValueError(
        f"{problem} If it marks a gap, {as_gap}; if the column is no measurement, "
        f"{option}={name!r} or drop=[{name!r}]; if the row is no data, remove it. {LONG_HINT}"
    )


def measurements(table: WideTable, columns: list[int], text_option: str = "labels") -> Floats:
    """Return columns that must hold numbers. `text_option` is the one that takes a text column."""
    with_text = sorted(set(table.first_text).intersection(columns))
    if with_text:
        raise _refuse_text(table, with_text[0], columns, text_option)
    if not columns:
        raise ValueError("It has no column of numbers. If the cells were split wrongly, pass sep=.")
    are_adjacent = len(columns) == columns[-1] - columns[0] + 1
    chosen = (
        table.numbers[:, columns[0] : columns[-1] + 1]
        if are_adjacent
        else table.numbers[:, columns]
    )
    return np.array(chosen, order="C")


def read_grid_cells(cells: list[Any], table: WideTable, options: ReadOptions) -> Headers:
    """Read the cells of a header or a grid column, with the table's decimal mark."""
    # Only a fraction in the body shows that the table's decimal mark is the point.
    is_mark_known = table.style.decimal == "," or np.any(table.numbers[:50, :1000] % 1 > 0)
    decimal = table.style.decimal if is_mark_known else options.decimal
    try:
        return read_headers(cells, dayfirst=options.dayfirst, decimal=decimal)
    except ValueError:
        if options.n_grid_points is None:
            raise
    # The user's grid replaces points that cannot be read, so only their places matter.
    strays = [k for k, cell in enumerate(cells) if spelling(cell) is None]
    return Headers(np.arange(len(cells) - len(strays)) + 0.5, strays)


def read_whole_grid(cells: list[str], what: str, table: WideTable, options: ReadOptions) -> Headers:
    """Read cells that must all be grid points."""
    headers = read_grid_cells(cells, table, options)
    if headers.points is None or headers.strays:
        raise ValueError(f"{what} must hold the grid, but has {cells[headers.strays[0]]!r}.")
    return headers


def is_row_numbers(table: WideTable, columns: list[int]) -> bool:
    """Tell whether the first column is the unnamed count that R and pandas write by default."""
    if table.header is None or len(columns) < 3 or table.header[columns[0]] != "":
        return False
    values = table.numbers[:, columns[0]]
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))
