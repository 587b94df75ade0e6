"""Tables with an observation in each row."""

from typing import Any

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.columns import (
    LONG_HINT,
    column_name,
    column_texts,
    file_labels,
    is_row_numbers,
    measurements,
    named_column,
    stray_columns,
    table_headers,
)
from robfda.io.tables.frames import looks_long, looks_transposed
from robfda.io.tables.headers import Headers
from robfda.io.tables.names import names_axis, names_identifier, names_observations
from robfda.io.tables.table import FileTable, is_even, is_monotone
from robfda.notes import warn_user
from robfda.numerics.arrays import Floats
from robfda.report.text import listing
from robfda.samples.raw import RawSample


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
        return named_column(table, options.labels, "labels")
    first, values = columns[0], table.numbers[:, columns[0]]
    if first in table.first_text:
        # One typo among numbers makes no column of labels, unless its header says so.
        named = table.header is not None and 0 in stray_columns(table, columns, options)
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
    if 0 not in stray_columns(table, columns, options):
        return None
    is_whole = np.all(values == np.round(values)) and len(set(values)) == len(values)
    on_grid = len(stray_columns(table, columns, options)) < len(columns)
    return first if names_identifier(name) or names_axis(name) or (is_whole and on_grid) else None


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
            f"observations='columns'; if not, observations='rows'. {LONG_HINT}"
        )


def _is_summary(label: Any) -> bool:
    return str(label).lower() in ("mean", "average", "median", "sd", "std", "total", "sum")


def in_rows(table: FileTable, columns: list[int], options: ReadOptions) -> RawSample:
    """Take the grid from the header and the labels from a column."""
    if is_row_numbers(table, columns) and not isinstance(options.labels, bool):
        second = columns[1]
        is_named = second in table.first_text or names_observations(column_name(table, second))
        if is_named and _label_column(table, columns[1:], options) not in (None, columns[0]):
            columns = columns[1:]
    first, label_column = columns[0], _label_column(table, columns, options)
    columns = [k for k in columns if k != label_column]
    headers, notes = Headers(None, []), table.notes
    if table.header is not None:
        headers = table_headers([table.header[k] for k in columns], table, options)
    unsaid = options.observations is None and options.grid is None
    if unsaid:
        _refuse_transposed(table, first, headers)
    values = measurements(table, columns)
    strays = [column_name(table, columns[k]) for k in headers.strays]
    if headers.points is None:
        strays = [name for name in strays if names_identifier(name) or names_axis(name)]
    if strays and (options.grid is None or np.size(options.grid) != len(columns)):
        raise ValueError(
            f"Column {strays[0]!r} is not a grid point like the others. Pass labels={strays[0]!r} "
            f"or drop={strays!r}. {LONG_HINT}"
        )
    if headers.points is None and options.grid is None:
        notes += ("No header gives the grid, so it is evenly spaced on [0, 1].",)
    labels = None if label_column is None else file_labels(column_texts(table, label_column))
    if unsaid and table.header and labels is not None and looks_long(labels, len(columns), headers):
        raise ValueError(
            f"The labels repeat and the header is no grid. {LONG_HINT} If each row is an "
            "observation, pass observations='rows'."
        )
    if labels is not None and (summaries := [t for t in labels.tolist() if _is_summary(t)]):
        notes += (f"Rows named like summaries were read as observations: {listing(summaries)}.",)
        warn_user(f"{notes[-1]} If they are none, remove them from the file.")
    grid = None if headers.points is None else (headers.points,)
    return RawSample(values, grid, labels, (headers.axis_name,), notes=notes)
