"""`read_sample`: from a file or a folder to a `Sample`."""

import glob
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robfda.io.convert import as_sample
from robfda.io.options import ReadOptions
from robfda.samples.sample import Sample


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
    from robfda.io.files import naming, read_file
    from robfda.io.folders import read_folder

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
        with naming(path):
            found, grid_is_read = read_file(path, options)
    else:
        paths = list(path.iterdir() if path.is_dir() else map(Path, glob.glob(str(path))))
        if not paths:
            raise FileNotFoundError(f"There is no file at {path}, from {Path.cwd()}.")
        found = read_folder(paths, options)
    with naming(path):
        return as_sample(
            found if grid is None or grid_is_read else replace(found, axis_names=None),
            None if grid_is_read else grid,
            labels=None if isinstance(labels, str | int) else labels,
            quadrature=quadrature,
            missing=missing,
            axis_names=axis_names,
            value_name=value_name,
        )
