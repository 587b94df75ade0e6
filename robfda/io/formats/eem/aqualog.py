"""Horiba Aqualog: the excitation along line 1, lines of units, then a row for each emission."""

from itertools import islice

from robfda.io.formats.eem import scans
from robfda.io.formats.eem.block import read_block
from robfda.io.options import ReadOptions
from robfda.io.tables.cells import is_number
from robfda.samples.raw import RawSample

NAME = "Horiba Aqualog"
_CORNER = "Sample - Blank"


def recognises(head: str) -> bool:
    """Tell whether a file that starts so is such an export."""
    found, separator = scans.rows_from(scans.text_lines(head), f'^"?{_CORNER}')
    rows = list(islice(found, 2))
    if len(rows) < 2:
        return False
    corner, *others = rows[0].cells[: rows[0].extent]
    if corner == _CORNER:
        return len(others) > 1 and is_number(others[-1])
    has_units = separator == "\t" and rows[1].cells[0] == "nm"
    return has_units and len(others) > 1 and all(map(scans.is_wavelength, others))


def read(text: str, options: ReadOptions) -> RawSample:
    """Read the matrix."""
    lines = scans.text_lines(text)
    rows, separator = scans.rows_from(lines, f'^"?{_CORNER}')
    header = next(rows)
    excitation = scans.header_wavelengths(header.cells[1 : header.extent], header.line)
    # A caption may hold one number, as "Normalized by" does, but not a row of them.
    starts = (row.line for row in rows if sum(map(is_number, row.cells)) > 1)
    after = next(starts, len(lines) + 1) - 1
    numbers, places = read_block(lines, after, len(excitation) + 1, separator, options)
    emission = scans.check_wavelengths(numbers[:, 0], places)
    return scans.as_matrix(numbers[:, 1:], emission, excitation, scans.EXCITATION)
