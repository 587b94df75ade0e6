"""Split a text into rows and cells, and find its separator."""

import csv
import io
import re
from itertools import zip_longest

from robfda.io.tables.cells import MISSING, is_number
from robfda.io.tables.table import Row


def _words(line: str) -> list[str]:
    """Split a line at runs of spaces outside quotes."""
    if line.count('"') < 2:
        return line.split()
    words = re.findall(r'"((?:\\"|""|[^"])*)"(?!\S)|(\S+)', line)
    return [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in words]


def split_rows(text: str, separator: str) -> list[Row]:
    """Split a text into rows, at separators outside quotes."""
    if separator == " ":
        lines = io.StringIO(text, newline=None)
        return [Row(number, _words(line)) for number, line in enumerate(lines, start=1)]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = []
    line = 1
    try:
        for cells in reader:
            rows.append(Row(line, list(map(str.strip, cells))))
            line = reader.line_num + 1
    except csv.Error as cause:
        raise ValueError(f"Line {line} cannot be split ({cause}). Is a quote left open?") from cause
    return rows


def hides_rows(cell: str, separator: str) -> bool:
    """Tell whether a quoted cell has swallowed rows of numbers, as after a stray quote."""
    further_lines = cell.splitlines()[1:]
    return any(sum(map(is_number, line.split(separator))) > 2 for line in further_lines)


def split_table(text: str, separator: str) -> list[Row]:
    """Split a whole table into rows, unless a stray quote joins some of them."""
    rows = split_rows(text, separator)
    for row, following in zip_longest(rows, rows[1:]):
        may_span_lines = following is None or following.line > row.line + 1
        if may_span_lines and any(hides_rows(cell, separator) for cell in row.cells):
            raise ValueError(
                f"A quote on line {row.line} is left open, so the rows below it would be read "
                "as one cell. Close or remove it."
            )
    return rows


def find_separator(text: str) -> str:
    """Choose the separator under which the largest share of the last lines' cells are numbers."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text):
        return declared[1]
    lines = [line for line in text.splitlines() if re.search(r"\d", line)]
    tail = "\n".join(line[:2000] for line in lines[-10:])

    def score(separator: str) -> float:
        try:
            rows = [row for row in split_rows(tail, separator) if len(row.cells) > 1]
        except ValueError:
            return 0.0
        cells = [cell for row in rows for cell in row.cells[1:]]
        usable = [cell for cell in cells if is_number(cell) or cell in MISSING]
        # Commas and spaces also occur inside cells, so they are weaker evidence.
        weight = 0.5 if separator in ", " else 1.0
        # Where no cell is a number, as with 20%, splitting at all must decide.
        return weight * len(rows) * (len(usable) / max(len(cells), 1) + 1e-3)

    return max("\t;|, ", key=score)
