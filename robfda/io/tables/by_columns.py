"""Tables with an observation in each column."""

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.columns import (
    column_name,
    column_texts,
    file_labels,
    is_row_numbers,
    measurements,
    named_column,
    spelled_axis,
    stray_columns,
)
from robfda.io.tables.names import names_axis
from robfda.io.tables.table import FileTable, is_even, is_monotone
from robfda.report.text import plural
from robfda.samples.raw import RawSample


def _grid_column(table: FileTable, columns: list[int], options: ReadOptions) -> int | None:
    if isinstance(options.grid, str | int):
        return named_column(table, options.grid, "grid")
    first, values = columns[0], table.numbers[:, columns[0]]
    if first in table.first_text:
        return first
    if table.header is not None:
        strays = stray_columns(table, columns, options)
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
    name, points = column_name(table, grid_column), table.numbers[:, grid_column]
    named = [k for k in columns if column_name(table, k) == name]
    for k in named:
        if not np.array_equal(table.numbers[:, k], points, equal_nan=True):
            raise ValueError(
                f"The columns named {name!r} hold different grids. For curves on grids of their "
                "own, make a long table and use from_long."
            )
    paired = columns[1::2]
    in_pairs = len(columns) % 2 and np.all(table.numbers[:, paired] == points[:, None])
    return {*named, *(paired if in_pairs else ())}


def in_columns(table: FileTable, columns: list[int], options: ReadOptions) -> RawSample:
    """Take the grid from a column and the labels from the header."""
    header = table.header
    if header and len(columns) > 2 and not header[columns[0]] and names_axis(header[columns[1]]):
        columns = columns[1:]  # Row names, before the grid.
    grid_column, notes = _grid_column(table, columns, options), table.notes
    if is_row_numbers(table, columns):
        if grid_column != columns[0]:
            columns = columns[1:]
        elif options.grid is None and is_even(table.numbers[:, columns[1]]):
            raise ValueError(
                "The first column could be the grid or row numbers. Pass grid=0 if it is the "
                f"grid, or grid={column_name(table, columns[1])!r} if the second column is."
            )
    columns = [k for k in columns if k != grid_column]
    if grid_column is not None and (copies := _grid_copies(table, grid_column, columns)):
        columns = [k for k in columns if k not in copies]
        notes += (f"Left out {plural(len(copies), 'column')} repeating the grid.",)
    grid, name = None, None
    if grid_column is not None:
        grid = (spelled_axis(column_texts(table, grid_column), "The grid column", table, options),)
        name = header[grid_column] or None if header else None
    elif options.grid is None:
        notes += ("No column gives the grid, so it is evenly spaced on [0, 1].",)
    labels = file_labels([header[k] for k in columns]) if header else None
    values = np.ascontiguousarray(measurements(table, columns).T)
    return RawSample(values, grid, labels, (name,), notes=notes)
