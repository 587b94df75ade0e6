"""Say which of a table's columns are labels, grid and measurements."""

import re
from typing import Any

import numpy as np

from robfda.display.text import listing, plural
from robfda.numerics.arrays import Floats
from robfda.samples.files.options import ReadOptions
from robfda.samples.files.table import FileTable, is_even, is_monotone
from robfda.samples.frames import looks_long, looks_transposed, warn_user
from robfda.samples.grids import Axis
from robfda.samples.headers import Headers, read_headers, spelling
from robfda.samples.names import names_axis, names_identifier, names_observations
from robfda.samples.values import Unchecked

_LONG_HINT = "For a table with a row per measurement, use pandas and from_long."


def file_labels(texts: list[str]) -> Any:
    """Keep labels as text, unless all are whole numbers that would print the same."""
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", text) for text in texts)
    return np.array(list(map(int, texts)) if whole else texts)


def _name(table: FileTable, column: int) -> Any:
    return table.header[column] if table.header and table.header[column] else column


def _column(table: FileTable, name: Any, option: str) -> int:
    if isinstance(name, int) and 0 <= name < table.numbers.shape[1]:
        return name
    if name not in (table.header or ()):
        known = listing(table.header) if table.header else "numbered from 0"
        raise ValueError(f"{option}= names no column: {name!r}. The columns are {known}.")
    return (table.header or []).index(name)


def _texts(table: FileTable, column: int) -> list[str]:
    return table.texts.get(column) or [f"{number:.17g}" for number in table.numbers[:, column]]


def measurements(table: FileTable, columns: list[int]) -> Floats:
    """Return columns that must hold numbers."""
    for column in sorted(set(table.first_text) & set(columns)):
        line, cell = table.first_text[column]
        name = _name(table, column)
        raise ValueError(
            f"Column {name!r} holds {cell!r} on line {line}, which is not a number. If it marks a "
            f"gap, pass na_values=[{cell!r}]; if the column is no measurement, labels={name!r} or "
            f"drop=[{name!r}]; if the line is no data, remove it. {_LONG_HINT}"
        )
    return table.numbers.take(columns, axis=1)


def _headers(cells: list[str], table: FileTable, options: ReadOptions) -> Headers:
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


def spelled_axis(cells: list[str], what: str, table: FileTable, options: ReadOptions) -> Axis:
    """Return the grid that `cells` must spell out."""
    headers = _headers(cells, table, options)
    if headers.points is None or headers.strays:
        raise ValueError(f"{what} must hold the grid, but has {cells[headers.strays[0]]!r}.")
    return headers.points


def _is_row_numbers(table: FileTable, columns: list[int]) -> bool:
    """Tell whether the first column is the unnamed count that R and pandas write by default."""
    if table.header is None or len(columns) < 3 or table.header[columns[0]]:
        return False
    values = table.numbers[:, columns[0]]
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))


def _stands_apart(values: Floats, others: Floats) -> bool:
    """Tell whether a column without a header is too orderly to pass for measurements."""
    if len(values) < 3 or len(set(values)) < len(values):
        return False
    is_whole = np.all(values % 1 == 0)
    if is_whole and (np.all(np.diff(values) == 1) or np.mean(others % 1 > 0) > 0.5):
        return True
    if not is_monotone(values):
        return False
    apart = not np.any((others >= values.min()) & (others <= values.max()))
    return bool(apart and (is_whole or is_even(values) or len(values) > 5))


def _label_column(table: FileTable, columns: list[int], options: ReadOptions) -> int | None:
    if isinstance(options.labels, bool):
        return columns[0] if options.labels else None
    if isinstance(options.labels, str | int):
        return _column(table, options.labels, "labels")
    first, values = columns[0], table.numbers[:, columns[0]]
    if first in table.first_text:
        # One typo among numbers makes no column of labels, unless its header says so.
        named = table.header is not None and 0 in _strays(table, columns, options)
        return first if named or 2 * np.isnan(values).sum() >= len(values) else None
    if table.header is None:
        fits_grid = options.grid is not None and np.size(options.grid) == len(columns)
        if not fits_grid and _stands_apart(values, table.numbers[:, columns[1:9]]):
            raise ValueError(
                "The first column is unlike the others: it could be labels or measurements. Pass "
                "labels=True or labels=False, or observations='columns' if it is the grid."
            )
        return None
    name = table.header[first]
    if 0 not in _strays(table, columns, options):
        return None
    is_whole = np.all(values == np.round(values)) and len(set(values)) == len(values)
    on_grid = len(_strays(table, columns, options)) < len(columns)
    return first if names_identifier(name) or names_axis(name) or (is_whole and on_grid) else None


def _strays(table: FileTable, columns: list[int], options: ReadOptions) -> list[int]:
    return _headers([(table.header or [])[k] for k in columns], table, options).strays


def _refuse_transposed(table: FileTable, first: int, headers: Headers) -> None:
    name, values = table.header[first] if table.header else None, table.numbers[:, first]
    numbered = (
        headers.points is not None
        and np.array_equal(headers.points - headers.points[0], np.arange(len(headers.points)))
        and headers.points[0] in (0, 1)
    )
    is_telling = len(values) > 5 or is_even(values)
    is_axis = is_monotone(values) and (names_axis(name) or (is_telling and np.any(values % 1)))
    plain = headers.points is None or numbered
    if headers.points is None:
        is_axis = is_axis or (name is not None and is_even(values) and not names_identifier(name))
    index = table.texts[first] if first in table.first_text else values
    if looks_transposed(name, index, headers) or (
        is_axis and (plain or names_axis(name)) and not names_observations(name)
    ):
        raise ValueError(
            "The columns look like observations and the rows like grid points. If so, pass "
            f"observations='columns'; if not, observations='rows'. {_LONG_HINT}"
        )


def _is_summary(label: Any) -> bool:
    return str(label).lower() in ("mean", "average", "median", "sd", "std", "total", "sum")


def _in_rows(table: FileTable, columns: list[int], options: ReadOptions) -> Unchecked:
    if _is_row_numbers(table, columns) and not isinstance(options.labels, bool):
        second = columns[1]
        is_named = second in table.first_text or names_observations(_name(table, second))
        if is_named and _label_column(table, columns[1:], options) not in (None, columns[0]):
            columns = columns[1:]
    first, label_column = columns[0], _label_column(table, columns, options)
    columns = [k for k in columns if k != label_column]
    headers, notes = Headers(None, []), table.notes
    if table.header is not None:
        headers = _headers([table.header[k] for k in columns], table, options)
    unsaid = options.observations is None and options.grid is None
    if unsaid:
        _refuse_transposed(table, first, headers)
    values = measurements(table, columns)
    strays = [_name(table, columns[k]) for k in headers.strays]
    if headers.points is None:
        strays = [name for name in strays if names_identifier(name) or names_axis(name)]
    if strays and (options.grid is None or np.size(options.grid) != len(columns)):
        raise ValueError(
            f"Column {strays[0]!r} is not a grid point like the others. Pass labels={strays[0]!r} "
            f"or drop={strays!r}. {_LONG_HINT}"
        )
    if headers.points is None and options.grid is None:
        notes += ("No header gives the grid, so it is evenly spaced on [0, 1].",)
    labels = None if label_column is None else file_labels(_texts(table, label_column))
    if unsaid and table.header and labels is not None and looks_long(labels, len(columns), headers):
        raise ValueError(
            f"The labels repeat and the header is no grid. {_LONG_HINT} If each row is an "
            "observation, pass observations='rows'."
        )
    if labels is not None and (summaries := [t for t in labels.tolist() if _is_summary(t)]):
        notes += (f"Rows named like summaries were read as observations: {listing(summaries)}.",)
        warn_user(f"{notes[-1]} If they are none, remove them from the file.")
    grid = None if headers.points is None else (headers.points,)
    return Unchecked(values, grid, labels, (headers.axis_name,), notes=notes)


def _grid_column(table: FileTable, columns: list[int], options: ReadOptions) -> int | None:
    if isinstance(options.grid, str | int):
        return _column(table, options.grid, "grid")
    first, values = columns[0], table.numbers[:, columns[0]]
    if first in table.first_text:
        return first
    if table.header is not None:
        strays = _strays(table, columns, options)
        name = table.header[first]
        if name in ("", "x") or names_axis(name) or strays == [0]:
            return first
        if 0 not in strays:
            return None
    if not is_monotone(values):
        return None
    if is_even(values) or not any(map(is_monotone, table.numbers.T[columns[1:]])):
        return first
    if options.grid is None:
        raise ValueError(
            "The first column could be the grid or an observation. Pass grid=0 if it is the grid; "
            "if not, pass the grid's points as grid=."
        )
    return None


def _grid_copies(table: FileTable, grid_column: int, columns: list[int]) -> set[int]:
    """Return the columns in which an instrument repeats the grid before each observation."""
    name, points = _name(table, grid_column), table.numbers[:, grid_column]
    named = [k for k in columns if _name(table, k) == name]
    for k in named:
        if not np.array_equal(table.numbers[:, k], points, equal_nan=True):
            raise ValueError(
                f"The columns named {name!r} hold different grids. For curves on grids of their "
                "own, make a long table and use from_long."
            )
    paired = columns[1::2]
    in_pairs = len(columns) % 2 and np.all(table.numbers[:, paired] == points[:, None])
    return {*named, *(paired if in_pairs else ())}


def _in_columns(table: FileTable, columns: list[int], options: ReadOptions) -> Unchecked:
    header = table.header
    if header and len(columns) > 2 and not header[columns[0]] and names_axis(header[columns[1]]):
        columns = columns[1:]  # Row names, before the grid.
    grid_column, notes = _grid_column(table, columns, options), table.notes
    if _is_row_numbers(table, columns):
        if grid_column != columns[0]:
            columns = columns[1:]
        elif options.grid is None and is_even(table.numbers[:, columns[1]]):
            raise ValueError(
                "The first column could be the grid or row numbers. Pass grid=0 if it is the "
                f"grid, or grid={_name(table, columns[1])!r} if the second column is."
            )
    columns = [k for k in columns if k != grid_column]
    if grid_column is not None and (copies := _grid_copies(table, grid_column, columns)):
        columns = [k for k in columns if k not in copies]
        notes += (f"Left out {plural(len(copies), 'column')} repeating the grid.",)
    grid, name = None, None
    if grid_column is not None:
        grid = (spelled_axis(_texts(table, grid_column), "The grid column", table, options),)
        name = header[grid_column] or None if header else None
    elif options.grid is None:
        notes += ("No column gives the grid, so it is evenly spaced on [0, 1].",)
    labels = file_labels([header[k] for k in columns]) if header else None
    values = np.ascontiguousarray(measurements(table, columns).T)
    return Unchecked(values, grid, labels, (name,), notes=notes)


def wide_values(table: FileTable, options: ReadOptions) -> Unchecked:
    """Read a table with an observation in each row, or on request in each column."""
    dropped = {_column(table, name, "drop") for name in options.drop}
    columns = [k for k in range(table.numbers.shape[1]) if k not in dropped]
    if not columns or (len(columns) == 1 and columns[0] in table.first_text):
        raise ValueError("It has no column of numbers. If the cells were split wrongly, pass sep=.")
    with np.errstate(invalid="ignore"):
        read = _in_columns if options.observations == "columns" else _in_rows
        return read(table, columns, options)
