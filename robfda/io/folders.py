"""Folders with one observation in each file."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robfda.io.axes import read_axis
from robfda.io.files import TABLES, naming, read_table
from robfda.io.options import ReadOptions
from robfda.io.tables.columns import measurements, spelled_axis
from robfda.numerics.memory import require_memory
from robfda.report.text import listing
from robfda.samples.grids import grid_text, same_axes
from robfda.samples.raw import RawSample


def _natural_order(path: Path) -> list[Any]:
    return [
        int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path).lower())
    ]


def _read_observation(path: Path, options: ReadOptions) -> RawSample:
    """Read a file with one observation: a matrix, or a curve in two columns."""
    table = read_table(path, replace(options, header=options.header is not False))
    is_curve = table.numbers.shape[1] == 2
    corner = table.style.read(table.header[0]) if table.header else None
    if options.header is None and corner is not None and not np.isnan(corner):
        if is_curve:
            table = read_table(path, replace(options, header=False))
        elif corner != 0:
            raise ValueError(
                f"Its first cell is the number {corner:g}, so its first row and column could be "
                "wavelengths or data. Pass header=True, or header=False and grid=."
            )
    columns = list(range(table.numbers.shape[1]))
    if table.header is None and not is_curve:
        return RawSample(measurements(table, columns), (None, None), notes=table.notes)
    header = table.header or [""]
    values = measurements(table, columns[1:])
    first_column = read_axis(spelled_axis(table.texts[0], "Its first column", table, options))
    if is_curve:
        name = header[0] or None
        return RawSample(values[:, 0], (first_column,), axis_names=(name,), notes=table.notes)
    first_row = read_axis(spelled_axis(header[1:], "Its first row", table, options))
    names = "wavelength (first column)", "wavelength (first row)"
    return RawSample(values, (first_column, first_row), axis_names=names, notes=table.notes)


def _check_same_grid(found: RawSample, first: RawSample, first_name: str) -> None:
    if found.grid[0] is None or first.grid[0] is None:
        same = found.values.shape == first.values.shape
        grids = [f"{' x '.join(map(str, one.values.shape))} points" for one in (found, first)]
    else:
        same = same_axes(found.grid, first.grid)
        grids = [grid_text(one.grid) for one in (found, first)]
    if not same:
        raise ValueError(
            f"It is on {grids[0]} but {first_name} is on {grids[1]}. Bring them to one grid, or "
            "choose the files with a pattern."
        )


def read_folder(paths: list[Path], options: ReadOptions) -> RawSample:
    """Stack one observation per file."""
    visible = sorted(
        (p for p in paths if p.name[0] not in ".~" and p.is_file()), key=_natural_order
    )
    files = [path for path in visible if path.suffix.lower() in TABLES]
    if not files:
        raise ValueError(f"None of the files there is a table ({', '.join(TABLES)}).")
    others = [path.name for path in visible if path.suffix.lower() not in TABLES]
    notes = {f"Files that are no tables were not read: {listing(others)}.": None} if others else {}
    read: list[RawSample] = []
    for path in files:
        with naming(path):
            read.append(_read_observation(path, options))
            _check_same_grid(read[-1], read[0], files[0].name)
        notes.update(dict.fromkeys(read[-1].notes))
        if len(read) == 1:
            require_memory(
                16 * read[0].values.size * len(files), "Reading the files", "Read fewer."
            )
    labels = [path.stem for path in files]
    if len(set(labels)) < len(labels):
        labels = [os.path.relpath(path, os.path.commonpath(files)) for path in files]
    values = np.array([one.values for one in read])
    return replace(read[0], values=values, labels=labels, notes=tuple(notes))
