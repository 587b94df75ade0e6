"""Folders with one observation in each file."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from robfda.io.axes import read_axis
from robfda.io.files import TABLES, naming, read_table
from robfda.io.options import ReadOptions
from robfda.io.tables.columns import measurements, read_whole_grid
from robfda.io.tables.rows import FileTable
from robfda.numerics.memory import require_floats
from robfda.report.text import listing, shape_text
from robfda.samples.grids import Axis, grid_text, same_axes
from robfda.samples.raw import RawSample


def _natural_order(path: Path) -> list[str | int]:
    """Sort well2 before well10."""
    parts = re.split(r"(\d+)", str(path).lower())
    return [int(part) if part.isdecimal() else part for part in parts]


def _read_table(path: Path, options: ReadOptions) -> FileTable:
    """Read a file's table, with a header unless its first cell is a number."""
    table = read_table(path, replace(options, header=options.header is not False))
    if options.header is not None or table.header is None:
        return table
    corner = table.style.read(table.header[0])
    if corner is None or np.isnan(corner):
        return table
    if table.numbers.shape[1] == 2:
        return read_table(path, replace(options, header=False))
    if corner != 0:
        raise ValueError(
            f"Its first cell is the number {corner:g}, so its first row and column could be "
            "wavelengths or data. Pass header=True, or header=False and grid=."
        )
    return table


def _read_observation(path: Path, options: ReadOptions) -> RawSample:
    """Read a file with one observation: a matrix, or a curve in two columns."""
    table = _read_table(path, options)
    columns = list(range(table.numbers.shape[1]))
    is_curve = len(columns) == 2
    if table.header is None and not is_curve:
        return RawSample(measurements(table, columns), grid=[None, None], notes=table.notes)

    def axis(cells: list[str], what: str) -> Axis:
        return read_axis(read_whole_grid(cells, what, table, options).points)

    header = table.header or [""]
    values = measurements(table, columns[1:])
    first_column = axis(table.texts[0], "Its first column")
    if is_curve:
        name = header[0] or None
        return RawSample(values[:, 0], [first_column], axis_names=[name], notes=table.notes)
    return RawSample(
        values=values,
        grid=[first_column, axis(header[1:], "Its first row")],
        axis_names=["wavelength (first column)", "wavelength (first row)"],
        axis_keys=[None, None],
        notes=table.notes,
    )


def _axes(observation: RawSample) -> list[Axis]:
    return [axis for axis in observation.grid or () if axis is not None]


def _grid_text(observation: RawSample) -> str:
    return grid_text(_axes(observation)) or f"{shape_text(observation.values.shape)} points"


def _check_same_grid(found: RawSample, first: RawSample, first_name: str) -> None:
    if found.values.shape != first.values.shape or not same_axes(_axes(found), _axes(first)):
        raise ValueError(
            f"It is on {_grid_text(found)} but {first_name} is on {_grid_text(first)}. Bring them "
            "to one grid, or choose the files with a pattern."
        )


def _file_labels(files: list[Path]) -> list[str]:
    """Label by file name or, where names repeat, by path."""
    stems = [path.stem for path in files]
    if len(set(stems)) == len(stems):
        return stems
    folder = os.path.commonpath(files)
    return [os.path.relpath(path, folder) for path in files]


def read_folder(paths: list[Path], options: ReadOptions) -> RawSample:
    """Stack one observation per file."""
    visible = [path for path in paths if path.is_file() and not path.name.startswith((".", "~"))]
    visible.sort(key=_natural_order)
    files = [path for path in visible if path.suffix.lower() in TABLES]
    if not files:
        raise ValueError(f"None of the files there is a table ({', '.join(TABLES)}).")
    others = [path.name for path in visible if path.suffix.lower() not in TABLES]
    notes = [f"Files that are no tables were not read: {listing(others)}."] if others else []

    with naming(files[0]):
        first = _read_observation(files[0], options)
    require_floats(2 * first.values.size * len(files), "Reading the files", "Read fewer.")
    observations = [first]
    for path in files[1:]:
        with naming(path):
            observations.append(_read_observation(path, options))
            _check_same_grid(observations[-1], first, files[0].name)
    notes += [note for observation in observations for note in observation.notes]
    return replace(
        first,
        values=np.array([observation.values for observation in observations]),
        labels=_file_labels(files),
        notes=tuple(dict.fromkeys(notes)),
    )
