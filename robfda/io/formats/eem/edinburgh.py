"""Edinburgh Instruments: rows of settings with a cell for each scan, then a row per wavelength."""

import re
from dataclasses import replace

from robfda.io.formats.eem import scans
from robfda.io.formats.eem.block import read_block
from robfda.io.options import ReadOptions
from robfda.io.tables.cells import is_number
from robfda.io.tables.table import Row
from robfda.notes import warn_user
from robfda.numerics.arrays import Floats
from robfda.samples.raw import RawSample

NAME = "Edinburgh Instruments"
_FIXED_ROW = re.compile(r'(?:^|[\r\n])"?Fixed/Offset"?([;,\t])')
_HELD_FIXED = {"excitation": scans.EMISSION, "synchronous": scans.OFFSET}


def recognises(head: str) -> bool:
    """Tell whether a file that starts so is such an export, of one scan or of a matrix."""
    match = _FIXED_ROW.search(head) if "Fixed/Offset" in head else None
    if match is None:
        return False
    row = next(scans.split_lines(scans.text_lines(head[match.start() :]), match[1]))
    return row.extent == 2 or len(set(row.cells[1 : row.extent])) > 1


def _warn_if_short(scanned: Floats, last_line: int, stops: Row | None) -> tuple[str, ...]:
    """Warn rather than refuse, since people also crop these files and leave the settings."""
    cells = [] if stops is None else stops.cells[1:]
    ends = [float(cell.replace(",", ".")) for cell in cells if is_number(cell)]
    if ends and len(scanned) > 1 and max(ends) - scanned[-1] >= scanned[1] - scanned[0] > 0:
        note = (
            f"A file ends on line {last_line} at {scanned[-1]:g} nm, but its settings say "
            f"{max(ends):g} nm. If it was not cropped on purpose, export it again."
        )
        warn_user(note)
        return (note,)
    return ()


def read(text: str, options: ReadOptions) -> RawSample:
    """Read a curve, or a matrix that is NaN where a scan has not begun."""
    match = _FIXED_ROW.search(text)
    if match is None:
        raise ValueError("It has no row 'Fixed/Offset', which gives each scan's wavelength.")
    lines = scans.text_lines(text)
    settings: dict[str, Row] = {}
    after = len(lines)
    for row in scans.split_lines(lines, match[1]):
        if "Fixed/Offset" in settings and is_number(row.cells[0]):
            after = row.line - 1
            break
        settings[row.cells[0]] = row
    fixed_row = settings["Fixed/Offset"]
    fixed = scans.header_wavelengths(fixed_row.cells[1 : fixed_row.extent], fixed_row.line)
    numbers, places = read_block(lines, after, len(fixed) + 1, match[1], options)
    scanned = scans.check_wavelengths(numbers[:, 0], places)
    notes = _warn_if_short(scanned, places[-1], settings.get("Stop"))
    mode = " ".join(settings["Type"].cells[1:2]).lower() if "Type" in settings else ""
    fixed_name = _HELD_FIXED.get(mode.partition(" ")[0], scans.EXCITATION)
    if len(fixed) == 1:
        return RawSample(numbers[:, 1], [scanned], axis_names=["wavelength (nm)"], notes=notes)
    return replace(scans.as_matrix(numbers[:, 1:], scanned, fixed, fixed_name), notes=notes)
