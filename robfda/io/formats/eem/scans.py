"""What the exports share: a block of numbers between captions and a trailer."""

import re
from collections.abc import Sequence

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.cells import find_style, is_number
from robfda.io.tables.rows import Row
from robfda.numerics.arrays import Floats
from robfda.report.text import plural
from robfda.samples.raw import RawSample

EMISSION = "emission (nm)"
EXCITATION = "excitation (nm)"
OFFSET = "offset (nm)"
# The decimal mark is found from this many rows, spread over the block.
_ROWS_FOR_STYLE = 6


def split_lines(text: str, separator: str) -> list[Row]:
    """Return the rows that are not empty. Trailers are free text, so quotes protect nothing."""
    rows = []
    for number, line in enumerate(re.split(r"\r*\n|\r", text), start=1):
        cells = line.split() if separator == " " else line.split(separator)
        row = Row(number, [cell.strip(' \t"') for cell in cells])
        if any(row.cells):
            rows.append(row)
    return rows


def is_wavelength(cell: str) -> bool:
    """Tell whether a cell could be a fluorometer's wavelength in nm, unlike a specimen's number."""
    is_plain = re.fullmatch(r"\d{3,4}(?:[.,]\d*)?", cell) is not None
    return is_plain and 150 <= float(cell.replace(",", ".")) <= 2000


def starts_with_number(row: Row) -> bool:
    """Tell whether the first filled cell is a number."""
    return is_number(row.cells[row.indent])


def _block(rows: list[Row], width: int) -> list[Row]:
    """Return the leading rows of numbers. Any later one shows that the block is damaged."""
    end = next((k for k, row in enumerate(rows) if not starts_with_number(row)), len(rows))
    later = (row for row in rows[end:] if row.n_filled >= width)
    if any(sum(map(is_number, row.cells)) >= width - 1 for row in later):
        line, cells = rows[end]
        raise ValueError(f"Line {line} starts with {cells[0]!r}, not a wavelength. Correct it.")
    return rows[:end]


def _refuse_cut_number(text: str, rows: list[Row]) -> None:
    """Refuse a text that stops without a line end, on a row shorter than all above it."""
    *above, last = rows
    is_final_line = last.line == len(re.split(r"\r*\n|\r", text))
    lengths = [(len(row.cells), len(row.cells[-1])) for row in above]
    if is_final_line and lengths and (len(last.cells), len(last.cells[-1])) < min(lengths):
        raise ValueError(
            f"It ends in the middle of line {last.line}. Export it again or, if that line is "
            "whole, end it with a line break."
        )


def read_block(
    text: str, rows: list[Row], width: int, separator: str, options: ReadOptions
) -> tuple[Floats, list[int]]:
    """Return the numbers at the start of `rows`, NaN where a cell is empty, and their lines."""
    block = _block(rows, width)
    if not block:
        raise ValueError(f"It has no rows of numbers after line {len(text.splitlines())}.")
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
    _refuse_cut_number(text, block)
    return numbers, [row.line for row in block]


def check_wavelengths(points: Floats, lines: Sequence[int]) -> Floats:
    """Return wavelengths that rise or fall strictly, or name the line where they do not."""
    steps = np.diff(points)
    direction = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    is_bad = ~np.isfinite(points) | np.append(False, steps * direction <= 0)
    if is_bad.any():
        raise ValueError(
            f"Line {lines[is_bad.argmax()]} has a wavelength that is missing, repeated or out of "
            "order. Correct it, or export the file again."
        )
    return points


def header_wavelengths(cells: Sequence[str], line: int) -> Floats:
    """Return the wavelength of each scan, from cells of one line."""
    points = [float(cell.replace(",", ".")) if is_number(cell) else np.nan for cell in cells]
    return check_wavelengths(np.array(points), [line] * len(points))


def as_matrix(values: Floats, scanned: Floats, fixed: Floats | None, fixed_name: str) -> RawSample:
    """Return scans, one in each column, as a matrix with any emission on its first axis."""
    if fixed_name == EMISSION:
        return RawSample(values.T, [fixed, scanned], axis_names=[EMISSION, EXCITATION])
    scanned_name = EMISSION if fixed_name == EXCITATION else EXCITATION
    return RawSample(values, [scanned, fixed], axis_names=[scanned_name, fixed_name])
