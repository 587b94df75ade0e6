"""The block of numbers between an export's captions and its trailer."""

import numpy as np

from robfda.io.formats.eem.scans import split_lines, starts_with_number
from robfda.io.options import ReadOptions
from robfda.io.tables.cells import find_style, is_number
from robfda.io.tables.table import Row
from robfda.numerics.arrays import Floats
from robfda.report.text import plural

# The decimal mark is found from this many rows, spread over the block.
_ROWS_FOR_STYLE = 6


def _block(rows: list[Row], width: int) -> list[Row]:
    """Return the leading rows of numbers. Any later one shows that the block is damaged."""
    end = next((k for k, row in enumerate(rows) if not starts_with_number(row)), len(rows))
    later = (row for row in rows[end:] if row.n_filled >= width)
    if any(sum(map(is_number, row.cells)) >= width - 1 for row in later):
        line, cells = rows[end]
        raise ValueError(f"Line {line} starts with {cells[0]!r}, not a wavelength. Correct it.")
    return rows[:end]


def _refuse_cut_number(lines: list[str], rows: list[Row]) -> None:
    """Refuse a text that stops without a line end, on a row shorter than all above it."""
    *above, last = rows
    is_final_line = last.line == len(lines)
    lengths = [(len(row.cells), len(row.cells[-1])) for row in above]
    if is_final_line and lengths and (len(last.cells), len(last.cells[-1])) < min(lengths):
        raise ValueError(
            f"It ends in the middle of line {last.line}. Export it again or, if that line is "
            "whole, end it with a line break."
        )


def _read_by_cell(
    lines: list[str], after: int, width: int, separator: str, options: ReadOptions
) -> tuple[Floats, list[int]]:
    block = _block(list(split_lines(lines, separator, after)), width)
    if not block:
        raise ValueError(f"It has no rows of numbers after line {after}.")
    some = block[:: max(len(block) // _ROWS_FOR_STYLE, 1)]
    cells = [cell for row in some for cell in row.cells]
    style = find_style(cells, separator, options.decimal, options.missing_texts)
    numbers = np.empty((len(block), width))
    for values, row in zip(numbers, block, strict=True):
        if len(row.cells) < width or any(row.cells[width:]):
            raise ValueError(
                f"Line {row.line} has {plural(row.extent, 'cell')} where {width} are expected. "
                "The file is cut short or damaged: export it again."
            )
        values[:] = style.read_all(row.cells[:width])
        for cell in (row.cells[k] for k in np.flatnonzero(np.isnan(values))):
            if cell and style.is_text(cell):
                raise ValueError(
                    f"Line {row.line} holds {cell!r}, which is not a number. Correct it or, if it "
                    f"marks a gap, pass na_values=[{cell!r}]."
                )
    _refuse_cut_number(lines, block)
    return numbers, [row.line for row in block]


def _read_quickly(
    lines: list[str], after: int, width: int, separator: str
) -> tuple[Floats, list[int]] | None:
    """Read an unbroken block of plain numbers with NumPy, or return None if it needs a look."""
    end = next((k for k in range(after, len(lines)) if not lines[k][:1].isdecimal()), None)
    if end is None or end == after:
        return None
    trailer = filter(str.strip, lines[end:])
    if separator == " ":
        is_last = next(trailer, None) is None
    else:
        following = next(split_lines(lines, separator, end), None)
        is_last = following is None or not starts_with_number(following)
        is_last = is_last and all(line.count(separator) < width - 1 for line in trailer)
    if not is_last:
        return None
    block = lines[after:end]
    if separator != " ":
        # A space stands for a gap. After a number this makes no number, and so a closer look.
        block = [line.replace(f" {separator}", f"nan{separator}") for line in block]
        if all(line.endswith(separator) and line.count(separator) == width for line in block):
            block = [line[:-1] for line in block]
    try:
        numbers = np.loadtxt(block, delimiter=separator.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return (numbers, list(range(after + 1, end + 1))) if numbers.shape[1] == width else None


def read_block(
    lines: list[str], after: int, width: int, separator: str, options: ReadOptions
) -> tuple[Floats, list[int]]:
    """Return the numbers after a line, NaN where a cell is empty, and the line of each row."""
    is_plain = options.decimal is None and not options.na_values
    quick = _read_quickly(lines, after, width, separator) if is_plain else None
    return quick or _read_by_cell(lines, after, width, separator, options)
