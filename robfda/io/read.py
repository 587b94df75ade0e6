"""`read_sample`: from a file or a folder to a `Sample`.

A plain CSV file takes these steps:

1. `files.read_file` picks the reader, and `formats.delimited` splits the text into rows.
2. `tables.find` finds the table among those rows, with its header and its decimal mark.
3. `tables.wide` and `tables.by_rows` decide which columns are labels, and read the grid.
4. `build_sample` checks the values, and deals with their gaps.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from robfda.arguments import check_flag
from robfda.io.axes import GridLike
from robfda.io.convert import with_labels, with_options
from robfda.io.options import FileFormat, ReadOptions, as_list
from robfda.io.tables.names import label_names
from robfda.io.trials import rescaled_rows
from robfda.samples.grids import Quadrature
from robfda.samples.labels import LabelsLike
from robfda.samples.missing import MissingPolicy
from robfda.samples.raw import build_sample
from robfda.samples.sample import Sample


def read_sample(
    path: str | os.PathLike[str],
    grid: GridLike | str | int | None = None,
    *,
    format: FileFormat | None = None,
    observations: Literal["rows", "columns"] | None = None,
    labels: LabelsLike | str | int | bool | None = None,
    drop: str | int | Iterable[str | int] = (),
    header: bool | None = None,
    skip: int = 0,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    na_values: str | float | Iterable[str | float] = (),
    sheet: str | int | None = None,
    variable: str | None = None,
    include: Literal["ignore", "grid", "both"] = "ignore",
    mmap: bool = False,
    rescale: bool = False,
    missing: MissingPolicy = "raise",
    quadrature: Quadrature = "trapezoid",
    axis_names: str | Sequence[str | None] | None = None,
    value_name: str | None = None,
    progress: bool | None = None,
) -> Sample:
    """Read a sample from a table, an R, NumPy or MATLAB file, or a folder of spectra.

    Encoding, separator, decimal mark, title lines, header and row names are found from the
    file. Where it could be read in two ways, the error names the option that settles it.

    Parameters
    ----------
    path : str or Path
        A wide text or Excel table; an R, MATLAB, NumPy, .ts or .arff file; or a folder or
        pattern with one observation per file: a fluorometer's export, a matrix with its
        wavelengths in the first column and row, or a curve in one or two columns. In a pattern,
        ``**`` stands for any subfolders.
    grid : array_like, str or tuple, optional
        The grid, which replaces any that the file has; the names of its variables in an R, .mat or
        .npz file; or, with observations in columns, the name or position of its column. Files whose
        grids differ are resampled onto it.
    format : {"table", "aqualog", "cary", "edinburgh", "shimadzu", "ts", "arff", "orange"}, optional
        The layout of a text file. By default it is recognised by its content.
    observations : {"rows", "columns"}, optional
        By default rows, with an error if the file looks like the other way round. For arrays,
        "columns" means the last axis.
    labels : str, int, bool or array_like, optional
        The column or variable of labels, or a list of columns for labels of several levels, such
        as ``[0, "region"]``; whether the first column is one; or the labels themselves.
    drop : sequence of str or int
        Columns that are no measurements, by name or by position from 0.
    header : bool, optional
        Whether the table's first row is a header. Rows above it that are far from full count as
        titles, and are skipped with a note. In a folder, False means bare matrices.
    skip : int
        Lines to pass over at the top.
    sep, decimal, encoding : str, optional
        The separator (" " for any run of spaces), the decimal mark, and the text encoding.
    dayfirst : bool, optional
        Whether 01/02/2020 is the first of February.
    na_values : sequence
        Further cells that mark a gap, besides empty ones, NA, NaN and the like.
    sheet : str or int, optional
        The sheet of a workbook. Workbooks need the extra ``xlsx`` or ``xls``.
    variable : str, optional
        The variable of an R, .mat or .npz file; ``"s.x"`` for an element of a list or struct.
    include : {"ignore", "grid", "both"}
        Which include lists of a PLS_Toolbox dataset to apply: none, those of the grid, or also
        that of the observations.
    mmap : bool
        Leave a .npy file on disk. Other files are read whole.
    rescale : bool
        Put each curve on 0 to 100% of its own duration, from its first value to its last. `grid`
        then holds percentages, by default 0, 1, ..., 100. In a folder, the first column of each
        file is the time, and the others are channels.
    missing : {"raise", "interpolate", "drop_points", "drop_observations", "keep"}
        What to do where some observations lack a value that others have. Interpolation is
        linear and never extrapolates. "keep" leaves the gaps, for the functions that can work
        with them. Every summary says what was done.
    quadrature : {"trapezoid", "unit"} or array_like
        The weight of each grid point in the inner product: by the trapezoid rule, all 1, or
        your own.
    axis_names : str or sequence of str, optional
        The name and unit of each grid axis, for plots.
    value_name : str, optional
        The name and unit of the values, for plots.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a
        terminal or a notebook.

    Returns
    -------
    Sample
        The observations. Its summary says how the file was understood.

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
    # The readers need pandas and scipy.io.
    from robfda.io.files import errors_naming, grid_is_in_file, read_file, text_format
    from robfda.io.folders import read_folder, read_trials

    options = ReadOptions(
        grid=None if check_flag("rescale", rescale) else grid,
        format=format,
        observations=observations,
        labels=labels,
        drop=as_list(drop),
        header=header,
        skip=skip,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        dayfirst=dayfirst,
        na_values=as_list(na_values),
        sheet=sheet,
        variable=variable,
        include=include,
        mmap=mmap,
    )
    path = Path(path).expanduser()
    with errors_naming(path):
        special_format = text_format(path, options) if path.is_file() else None
    if path.is_file() and not (special_format and special_format.is_one_observation):
        with errors_naming(path):
            raw = read_file(path, special_format, options)
            raw = rescaled_rows(raw, grid) if rescale else raw
        if rescale or grid_is_in_file(path, options):
            grid = None
    else:
        raw = (
            read_trials(path, options, grid, progress)
            if rescale
            else read_folder(path, options, progress)
        )
        grid = None
    with errors_naming(path):
        if grid is not None:  # The file's names belong to the file's grid.
            raw = replace(raw, axis_names=None)
        # One name or number, or a list of the table's names, picked columns while reading.
        if not isinstance(labels, str | int | None) and not label_names(labels, raw.column_names):
            raw = with_labels(raw, labels)
        return build_sample(with_options(raw, grid, axis_names, value_name), quadrature, missing)
