"""Find the table among the rows of a file: past its title, with or without a header."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.cells import NumberStyle, decimal_mark, is_number
from robfda.io.tables.dates import time_kind
from robfda.io.tables.headers import spelling
from robfda.io.tables.names import is_role, names_axis, names_identifier
from robfda.numerics.arrays import Floats
from robfda.report.text import plural

_MOST_TITLE_ROWS = 200


class Row(NamedTuple):
    """The stripped cells of a line, which is numbered from 1."""

    line: int
    cells: list[str]


@dataclass(frozen=True, eq=False)
class FileTable:
    """A table's body as `numbers`, NaN where a cell is missing or text.

    `texts` holds the cells of the columns that may be labels; `first_text` the line and content
    of each column's first cell that is no number. `columns` are their places in the file.
    """

    header: list[str] | None
    numbers: Floats
    texts: dict[int, list[str]]
    first_text: dict[int, tuple[int, str]]
    style: NumberStyle
    columns: list[int]
    first_line: int
    notes: tuple[str, ...]


def is_monotone(values: Floats) -> bool:
    """Tell whether the values rise or fall strictly."""
    return bool(np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]))


def is_even(values: Floats) -> bool:
    """Tell whether three or more values are evenly spaced, as far as printed digits show."""
    if len(values) < 3 or not is_monotone(values) or not np.isfinite(values).all():
        return False
    return bool(np.ptp(np.diff(values)) <= 0.04 * abs(values[1] - values[0]))


def _extent(cells: list[str]) -> int:
    return next((len(cells) - k for k, cell in enumerate(reversed(cells)) if cell), 0)


def _holds_words(cells: list[str], missing: frozenset[str]) -> bool:
    """Tell whether the cells after the first are mostly not numbers."""
    words = sum(not is_number(cell) and cell.lower() not in missing for cell in cells[1:])
    return 2 * words > len(cells) - 1


def _names_corner(cell: str) -> bool:
    named = names_identifier(cell) or names_axis(cell) or bool(re.search(r"[/\\]", cell))
    return not cell or (named and not re.search(r"\d\W*$", cell))


def _spells_grid(cells: list[str]) -> bool:
    spellings = {spelling(cell) for cell in cells[1:] if cell}
    return len(spellings) == 1 and None not in spellings


def _find_start(rows: list[Row], missing: frozenset[str]) -> int:
    """Return the position of the first row as wide as the table, a title apart."""
    head = [row.cells for row in rows[:_MOST_TITLE_ROWS]]
    filled = [sum(map(bool, cells)) for cells in head]
    n_columns = len({k for cells in head[len(head) // 2 :] for k, c in enumerate(cells) if c})
    full = [k for k, count in enumerate(filled) if count >= max(n_columns - 1, min(n_columns, 2))]
    if not full:
        return filled.index(max(filled))
    for k, following in pairwise(full):
        if not _holds_words(head[k], missing) and filled[k] >= n_columns - 1 + (n_columns < 4):
            return k
        cells = head[following]
        is_header = _names_corner(cells[0]) or _holds_words(cells, missing)
        if _spells_grid(head[k]) or not (is_header and _spells_grid(cells)):
            return k
    return full[-1]


def _numbers(rows: list[Row], style: NumberStyle) -> list[Floats]:
    return [np.array([style.read(c) for c in row.cells[1:] if c], dtype=float) for row in rows[:50]]


def _is_like_data(rows: list[Row], style: NumberStyle) -> bool:
    """Tell whether the first row is uneven, in the range of the others, and no more orderly."""
    first, *others = _numbers(rows, style)
    if not others or len(first) < 3 or is_even(first):
        return False
    body = np.concatenate(others)
    within = np.mean([np.any(body <= value) and np.any(body >= value) for value in first]) > 0.5
    orderly = len(first) > 5 and is_monotone(first) and not any(map(is_monotone, others))
    return bool(within and not orderly)


def _first_row_is_header(rows: list[Row], style: NumberStyle) -> bool | None:
    """Tell a row of numbers that is the grid from one that is data; None if nothing shows."""
    (corner, *_), below = rows[0].cells, [row.cells for row in rows[1:50]]
    labelled = any(style.read(cells[0]) is None for cells in below)
    if is_role(corner) and not all(is_role(cells[0]) for cells in below):
        return True
    if (
        (style.read(corner) is None and not labelled)
        or (_names_corner(corner) and not any(_names_corner(cells[0]) for cells in below))
        or (labelled and all(time_kind(cells[0]) for cells in below) and not time_kind(corner))
    ):
        # The corner stands out, but so would a first label such as "blank" or "Sample A".
        return True if not corner or is_role(corner) or not _is_like_data(rows, style) else None
    first, *others = (
        np.array([style.read(cell) for cell in cells[labelled:]], dtype=float)
        for cells in [rows[0].cells, *below]
    )
    if not is_monotone(first) or len(first) < 2 or not others:
        # A grid with a repeated or misplaced point is still a grid, to be refused as one.
        steps = np.diff(first)
        return (
            None
            if len(first) > 3 and np.mean(steps == np.median(steps)) > 0.5 > np.mean(steps == 0)
            else False
        )
    if is_even(first) and not any(map(is_even, others)):
        return True
    unlike = len(first) > 5 and np.mean([is_monotone(row) for row in others]) < 0.2
    body = np.concatenate(others)
    apart = not np.any((body >= first.min()) & (body <= first.max()))
    return True if unlike or (apart and len(first) > 2) else None


def _split_header(
    rows: list[Row], style: NumberStyle, options: ReadOptions
) -> tuple[bool, list[str]]:
    if options.header is not None:
        return options.header, []
    if _holds_words(rows[0].cells, style.missing):
        return True, []
    if len(rows) > 1 and all(len(row.cells) == len(rows[0].cells) + 1 for row in rows[1:]):
        return True, []
    found = _first_row_is_header(rows, style)
    if found is None:
        raise ValueError(
            f"Line {rows[0].line} could be the header or the first row of data. Pass header=True "
            "or header=False."
        )
    if not found:
        return False, ["The table has no header: its first row was read as data."]
    return True, [f"Line {rows[0].line} was read as the header."] * is_number(rows[0].cells[0])


def _uncommented(header: Row, below: Row) -> Row:
    """Take off the ``#`` that np.savetxt puts before a header."""
    first, *others = header.cells
    if first == "#" and len(others) == len(below.cells):
        return Row(header.line, others)
    return Row(header.line, [first.removeprefix("# "), *others])


def _describes_columns(row: Row, missing: frozenset[str]) -> bool:
    """Tell whether a row under the header holds units or comments, or pandas' index name."""
    corner, *cells = row.cells
    if any(map(is_number, row.cells)):
        return False
    if not any(cells):
        return is_role(corner)
    named = not corner or is_role(corner) or re.fullmatch(r"units?|comments?|[(\[].*", corner, re.I)
    return bool(named) and _holds_words(row.cells, missing)


def _refuse_second_header(
    header: Row, body: list[Row], style: NumberStyle, options: ReadOptions
) -> None:
    for row in body:
        if row.cells == header.cells and style.read(row.cells[0]) is None:
            raise ValueError(f"Line {row.line} repeats the header. Remove it.")
    first, *others = _numbers(body, style)
    is_grid = len(first) > 2 and is_monotone(first) and is_role(body[0].cells[0])
    if is_grid and others and options.header is None:
        raise ValueError(
            f"Line {body[0].line} looks like a second header. Pass skip={body[0].line - 1} if it "
            "is the grid, or header=True if it is data."
        )


def _check_lengths(body: list[Row]) -> None:
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    least = min(usual, max(_extent(row.cells) for row in body))
    for row in body:
        if len(row.cells) < least or _extent(row.cells) > usual:
            raise ValueError(
                f"Line {row.line} has {plural(len(row.cells), 'cell')} where the others have "
                f"{usual}. Correct it, or pass skip= or sep= if the table starts or splits "
                "elsewhere. For curves of different lengths, use a long table and from_long."
            )


def find_table(rows: list[Row], separator: str, options: ReadOptions) -> FileTable:
    """Read the rows of a text file or a sheet."""
    missing, notes = options.missing_texts, []
    rows = [row for row in rows if row.line > options.skip and any(row.cells)]
    while rows and not any(rows[-1].cells[1:]) and re.search(r"^#|\w:? \w+ \w", rows[-1].cells[0]):
        notes.append(f"Line {rows.pop().line}, below the table, was skipped.")
    if not rows:
        raise ValueError("It holds no table: it is empty.")
    start = _find_start(rows, missing)
    lower_half = rows[max(len(rows) // 2, start) :]
    cells = (cell for row in rows[start + 1 :] or lower_half for cell in row.cells[1:])
    style = NumberStyle(options.decimal or decimal_mark(cells, separator), missing)
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows[start:])
    rows = [Row(row.line, row.cells[margin:]) for row in rows]
    rows[start] = _uncommented(rows[start], rows[-1])
    has_header, said = _split_header(rows[start:], style, options)
    while start and not has_header and any(map(is_number, rows[start - 1].cells[1:])):
        start -= 1  # Without a header, a short row of numbers is data with gaps.
    if start:
        notes.append(f"{plural(start, 'line')} above the table skipped.")
    body = rows[start + has_header :]
    while has_header and len(body) > 1 and _describes_columns(body[0], missing):
        notes.append(f"Line {body.pop(0).line}, under the header, has no numbers and was skipped.")
    if not body:
        raise ValueError(f"It has a header, on line {rows[start].line}, but no rows of data.")
    _check_lengths(body)
    if has_header:
        _refuse_second_header(rows[start], body, style, options)
    header = rows[start].cells if has_header else None
    width = max(_extent(row.cells) for row in body)
    if header is not None:
        # R leaves out the corner above its row names.
        has_corner = len(header) != len(body[0].cells) - 1 or width <= len(header)
        header = header if has_corner else ["", *header]
        if width > len(header) or _extent(header) > len(body[0].cells):
            raise ValueError(
                f"The header on line {rows[start].line} has {len(header)} cells but the rows have "
                f"{len(body[0].cells)}. Correct it, or pass skip= to start further down."
            )
        width = max(width, _extent(header))
    columns = [
        k for k in range(width) if header is None or header[k] or any(row.cells[k] for row in body)
    ]
    read = [[style.read(row.cells[k]) for k in columns] for row in body]
    first_text: dict[int, tuple[int, str]] = {}
    for row, numbers in zip(body, read, strict=True):
        for j in [j for j, number in enumerate(numbers) if number is None]:
            first_text.setdefault(j, (row.line, row.cells[columns[j]]))
    names = None if header is None else [header[k] for k in columns]
    wanted = {
        0,
        *first_text,
        *(j for j, name in enumerate(names or ()) if not is_number(name) and j < 8),
    }
    return FileTable(
        header=names,
        numbers=np.array(read, dtype=float),
        texts={j: [row.cells[columns[j]] for row in body] for j in wanted},
        first_text=first_text,
        style=style,
        columns=[k + margin for k in columns],
        first_line=body[0].line,
        notes=(*notes, *said),
    )
