"""Agilent Cary Eclipse: scans named for their wavelength, followed by a trailer of settings.

One layout has a wavelength column for each scan. The other, "Z Axis", has one for all, and a line
that numbers the scans.
"""

import re
from itertools import islice

import numpy as np

from robfda.io.formats.eem import scans
from robfda.io.formats.eem.block import read_block
from robfda.io.options import ReadOptions
from robfda.io.tables.table import Row
from robfda.numerics.arrays import Floats
from robfda.samples.raw import RawSample

NAME = "Agilent Cary Eclipse"
_SCAN_NAME = re.compile(r"(?:.*_(?P<mode>EX|EM|SYN)_|.*?)(?P<wavelength>\d+(?:[.,]\d+)?)")
_FIRST_LINE = r"_(EX|EM|SYN)_\d|Z Axis"
_HELD_FIXED = {"EX": scans.EXCITATION, "EM": scans.EMISSION, "SYN": scans.OFFSET}


def _has_z_axis(first: Row) -> bool:
    return any(cell.lower() == "z axis" for cell in first.cells)


def recognises(head: str) -> bool:
    """Tell whether a file that starts so is such an export."""
    rows = list(islice(scans.rows_from(scans.text_lines(head), _FIRST_LINE)[0], 2))
    if len(rows) < 2:
        return False
    if _has_z_axis(rows[0]):
        return rows[0].cells[0].startswith("Wavelength")
    is_scan = re.search(r"_(EX|EM|SYN)_\d", rows[0].cells[0]) is not None
    return is_scan and rows[1].cells[0].startswith("Wavelength")


def _fixed_wavelengths(names: Row) -> tuple[Floats, str]:
    """Return the wavelength in each scan's name, and what it is of."""
    matches = []
    for name in filter(None, names.cells):
        match = _SCAN_NAME.fullmatch(name)
        if match is None:
            raise ValueError(
                f"The scan {name!r} on line {names.line} does not end in a wavelength. Rename it "
                "like 'sample_EX_250.00'."
            )
        matches.append(match)
    points = scans.header_wavelengths([match["wavelength"] for match in matches], names.line)
    return points, _HELD_FIXED[matches[0]["mode"] or "EX"]


def _common_wavelengths(columns: Floats, lines: list[int]) -> Floats:
    least, most = np.fmin.reduce(columns, axis=1), np.fmax.reduce(columns, axis=1)
    differs = most - least > 1e-6 * most
    if differs.any():
        row = differs.argmax()
        raise ValueError(
            f"The scans have different wavelengths on line {lines[row]}, from {least[row]:g} to "
            f"{most[row]:g}. Export them with one range and step."
        )
    common: Floats = least
    return common


def read(text: str, options: ReadOptions) -> RawSample:
    """Read the matrix from either layout."""
    lines = scans.text_lines(text)
    rows, separator = scans.rows_from(lines, _FIRST_LINE)
    first, second, *third = islice(rows, 3)
    if _has_z_axis(first):
        fixed, fixed_name = _fixed_wavelengths(second)
        last_caption = third[0] if third and not third[0].cells[0] else second
        numbers, places = read_block(lines, last_caption.line, len(fixed) + 1, separator, options)
        scanned, values = numbers[:, 0], numbers[:, 1:]
    else:
        fixed, fixed_name = _fixed_wavelengths(first)
        numbers, places = read_block(lines, second.line, 2 * len(fixed), separator, options)
        scanned, values = _common_wavelengths(numbers[:, ::2], places), numbers[:, 1::2]
    return scans.as_matrix(values, scans.check_wavelengths(scanned, places), fixed, fixed_name)
