"""`read_sample`: from a file or a folder to a `Sample`."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robfda.display.text import listing
from robfda.numerics.arrays import require_memory
from robfda.samples.convert import as_sample
from robfda.samples.domain import grid_text
from robfda.samples.files.options import ReadOptions
from robfda.samples.grids import as_axis, same_axes
from robfda.samples.sample import Sample
from robfda.samples.values import Unchecked

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm")
_REFUSED = {
    (".pkl", ".pickle", ".joblib"): "Pickles can run code and are never read. Save it as .npz.",
    (".xls", ".ods"): "Save the sheet as .xlsx or .csv.",
    (".gz", ".zip", ".bz2", ".xz"): "Unpack it first.",
    (".rds", ".rda", ".rdata"): "Save it from R with write.csv.",
    (".json", ".parquet", ".h5", ".nc"): "Read it with pandas or xarray, and use as_sample.",
}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"Cannot read {path.name}. {error}") from error.__cause__


def _read_table(path: Path, options: ReadOptions) -> Any:
    from robfda.samples.files.delimited import read_delimited
    from robfda.samples.files.sheets import read_sheet

    for suffixes, way_out in _REFUSED.items():
        if path.suffix.lower() in suffixes:
            raise ValueError(f"read_sample takes no {path.suffix} files. {way_out}")
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    return read_sheet(path, options) if is_workbook else read_delimited(path, options)


def _read_file(path: Path, options: ReadOptions) -> tuple[Unchecked, bool]:
    """Also tell whether ``grid=`` named something in the file."""
    from robfda.samples.files.binary import read_matlab, read_numpy
    from robfda.samples.files.variables import choose_values, names_variables
    from robfda.samples.files.wide import wide_values

    readers = {".npy": read_numpy, ".npz": read_numpy, ".mat": read_matlab}
    if reader := readers.get(path.suffix.lower()):
        return choose_values(reader(path, options), options), names_variables(options.grid)
    named = options.observations == "columns" and isinstance(options.grid, str | int)
    return wide_values(_read_table(path, options), options), named


def _natural_order(path: Path) -> list[Any]:
    return [
        int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path).lower())
    ]


def _read_observation(path: Path, options: ReadOptions) -> Unchecked:
    """Read a file with one observation: a matrix, or a curve in two columns."""
    from robfda.samples.files.wide import measurements, spelled_axis

    table = _read_table(path, replace(options, header=options.header is not False))
    is_curve = table.numbers.shape[1] == 2
    corner = table.style.read(table.header[0]) if table.header else None
    if options.header is None and corner is not None and not np.isnan(corner):
        if is_curve:
            table = _read_table(path, replace(options, header=False))
        elif corner != 0:
            raise ValueError(
                f"Its first cell is the number {corner:g}, so its first row and column could be "
                "wavelengths or data. Pass header=True, or header=False and grid=."
            )
    columns = list(range(table.numbers.shape[1]))
    if table.header is None and not is_curve:
        return Unchecked(measurements(table, columns), (None, None), notes=table.notes)
    values = measurements(table, columns[1:])
    first_column = as_axis(spelled_axis(table.texts[0], "Its first column", table, options))
    if is_curve:
        name = table.header[0] or None if table.header else None
        return Unchecked(values[:, 0], (first_column,), axis_names=(name,), notes=table.notes)
    first_row = as_axis(spelled_axis(table.header[1:], "Its first row", table, options))
    names = "wavelength (first column)", "wavelength (first row)"
    return Unchecked(values, (first_column, first_row), axis_names=names, notes=table.notes)


def _check_same_grid(found: Unchecked, first: Unchecked, first_name: str) -> None:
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


def _read_folder(paths: list[Path], options: ReadOptions) -> Unchecked:
    """Stack one observation per file."""
    visible = sorted(
        (p for p in paths if p.name[0] not in ".~" and p.is_file()), key=_natural_order
    )
    files = [path for path in visible if path.suffix.lower() in _TABLES]
    if not files:
        raise ValueError(f"None of the files there is a table ({', '.join(_TABLES)}).")
    others = [path.name for path in visible if path.suffix.lower() not in _TABLES]
    notes = {f"Files that are no tables were not read: {listing(others)}.": None} if others else {}
    read: list[Unchecked] = []
    for path in files:
        with _naming(path):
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


def _as_list(items: Any) -> list[Any]:
    return [items] if np.isscalar(items) else list(items)


def read_sample(
    path: str | os.PathLike[str],
    grid: Any = None,
    *,
    observations: str | None = None,
    labels: Any = None,
    drop: Any = (),
    header: bool | None = None,
    skip: int = 0,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    na_values: Any = (),
    sheet: str | int | None = None,
    variable: str | None = None,
    include: str = "ignore",
    mmap: bool = False,
    missing: str = "raise",
    quadrature: Any = "trapezoid",
    axis_names: Any = None,
    value_name: str | None = None,
) -> Sample:
    """Read a sample from a table, a NumPy or MATLAB file, or a folder of matrices.

    Encoding, separator, decimal mark, title lines, header and row names are found from the
    file. Where it could be read in two ways, the error names the option that settles it.

    Parameters
    ----------
    path : str or Path
        A wide CSV, TSV or xlsx table; a .npy, .npz or .mat file; or a folder or pattern with one
        observation per file: a matrix with its wavelengths in the first column and row, or a
        curve in two columns.
    grid : array_like, str or tuple, optional
        The grid, if the file has none; the names of its variables in a .mat or .npz file; or,
        with observations in columns, the name or position of its column.
    observations : {"rows", "columns"}, optional
        By default rows, with an error if the file looks like the other way round. For arrays,
        "columns" means the last axis.
    labels : str, int, bool or array_like, optional
        The column or variable of labels; whether the first column is one; or the labels.
    drop : sequence of str or int
        Columns that are no measurements.
    header : bool, optional
        Whether the table's first row is a header. In a folder, False means bare matrices.
    skip : int
        Lines to pass over at the top.
    sep, decimal, encoding : str, optional
        The separator (" " for any run of spaces), the decimal mark, and the text encoding.
    dayfirst : bool, optional
        Whether 01/02/2020 is the first of February.
    na_values : sequence
        Further cells that mark a gap, besides empty ones, NA, NaN and the like.
    sheet : str or int, optional
        The sheet of a workbook. Workbooks need the extra ``xlsx``.
    variable : str, optional
        The variable of a .mat or .npz file; ``"s.x"`` for a field of a struct.
    include : {"ignore", "grid", "both"}
        Which include lists of a PLS_Toolbox dataset to apply: none, those of the grid, or also
        that of the observations.
    mmap : bool
        Leave a .npy file on disk.
    missing, quadrature, axis_names, value_name
        See `as_sample`.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import pathlib, tempfile, robfda
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "spectra.csv")
    ...     _ = path.write_text("id;400 nm;410 nm" + chr(10) + "a;0,5;0,75")
    ...     x = robfda.read_sample(path)
    >>> x.grid.tolist(), x.values.tolist()
    ([400.0, 410.0], [[0.5, 0.75]])
    """
    options = ReadOptions(
        grid=grid,
        observations=observations,
        labels=labels,
        drop=_as_list(drop),
        header=header,
        skip=skip,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        dayfirst=dayfirst,
        na_values=_as_list(na_values),
        sheet=sheet,
        variable=variable,
        include=include,
        mmap=mmap,
    )
    path, grid_is_read = Path(path).expanduser(), False
    if path.is_file():
        with _naming(path):
            found, grid_is_read = _read_file(path, options)
    else:
        paths = list(path.iterdir() if path.is_dir() else map(Path, glob.glob(str(path))))
        if not paths:
            raise FileNotFoundError(f"There is no file at {path}, from {Path.cwd()}.")
        found = _read_folder(paths, options)
    with _naming(path):
        return as_sample(
            found if grid is None or grid_is_read else replace(found, axis_names=None),
            None if grid_is_read else grid,
            labels=None if isinstance(labels, str | int) else labels,
            quadrature=quadrature,
            missing=missing,
            axis_names=axis_names,
            value_name=value_name,
        )
