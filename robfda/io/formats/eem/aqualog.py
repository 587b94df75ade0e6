"""Horiba Aqualog: the excitation along line 1, lines of units, then a row for each emission."""

from itertools import dropwhile

from robfda.io.formats.eem import scans
from robfda.io.options import ReadOptions
from robfda.io.tables.cells import is_number
from robfda.samples.raw import RawSample

NAME = "Horiba Aqualog"


def recognises(head: str) -> bool:
    """Tell whether a file that starts so is such an export."""
    rows = scans.split_lines(head, "\t")
    if len(rows) < 2:
        return False
    corner, *others = rows[0].cells[: rows[0].extent]
    if len(others) < 2 or not all(map(scans.is_wavelength, others)):
        return False
    return corner == "Sample - Blank" or rows[1].cells[0] == "nm"


def read(text: str, options: ReadOptions) -> RawSample:
    """Read the matrix."""
    header, *rows = scans.split_lines(text, "\t")
    excitation = scans.header_wavelengths(header.cells[1 : header.extent], header.line)
    # A caption may hold one number, as "Normalized by" does, but not a row of them.
    body = list(dropwhile(lambda row: sum(map(is_number, row.cells)) < 2, rows))
    numbers, lines = scans.read_block(text, body, len(excitation) + 1, "\t", options)
    emission = scans.check_wavelengths(numbers[:, 0], lines)
    return scans.as_matrix(numbers[:, 1:], emission, excitation, scans.EXCITATION)
