"""`from_long`: tidy tables, with a row per measurement."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_flag
from robfda.io.axes import read_axis_like, read_points
from robfda.io.common_grid import IrregularCurves, on_common_grid
from robfda.io.trials import padded_trial, rescaled
from robfda.numerics.arrays import Floats, Ints
from robfda.numerics.memory import require_floats
from robfda.report.text import label_text, listing
from robfda.samples.dataframes import as_pandas, is_table
from robfda.samples.grids import Axis, Quadrature
from robfda.samples.labels import Labels, as_labels
from robfda.samples.missing import MissingPolicy
from robfda.samples.raw import RawSample, build_sample
from robfda.samples.sample import Sample
from robfda.samples.values import real_array

if TYPE_CHECKING:
    import pandas as pd

# A table of pandas, polars or Arrow counts as array-like.
TableLike: TypeAlias = (
    ArrayLike | Mapping[Any, ArrayLike] | Sequence[Mapping[Any, object]] | os.PathLike[str]
)
ColumnNames: TypeAlias = Hashable | Sequence[Hashable]

# Curves that fill less of the union of their points do not share a grid.
_LEAST_FILLED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class _GridColumn:
    """The sorted, distinct points of a column, and where each row is among them."""

    points: Axis
    places: Ints
    notes: tuple[str, ...]


def _read_file(
    path: Path, ids: list[Any], values: list[Any]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    # The readers need pandas.
    from robfda.io.files import errors_naming, read_table
    from robfda.io.options import ReadOptions
    from robfda.io.other_formats import refuse_other_format
    from robfda.io.tables.long_file import long_frame_of

    if not path.is_file():
        raise FileNotFoundError(f"There is no file at {path}, from {Path.cwd()}.")
    with errors_naming(path):
        refuse_other_format(path)
        try:
            table = read_table(path, ReadOptions(header=True, labels=ids))
        except ValueError as cause:
            raise ValueError(
                f"{cause} A long file takes no options here, so if it needs any, read it with "
                "pandas and pass the table."
            ) from cause
        return long_frame_of(table, ids, values), table.notes


def as_frame(
    table: TableLike, id: ColumnNames, value: ColumnNames
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return a table or a file as a data frame, with notes on how the file was read."""
    import pandas as pd

    if isinstance(table, str | os.PathLike):
        return _read_file(Path(table).expanduser(), _as_names(id), _as_names(value))
    frame = as_pandas(table) if is_table(table) else pd.DataFrame(table)
    named_levels = [name for name in frame.index.names if name and name not in frame.columns]
    return frame.reset_index(named_levels), ()


def _as_names(given: ColumnNames) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _columns(frame: pd.DataFrame, option: str, given: ColumnNames) -> list[Any]:
    names = _as_names(given)
    for name in names:
        if name not in frame.columns:
            raise ValueError(
                f"{option}={name!r} is no column; there are {listing(frame.columns, 12)}."
            )
    return names


def _refuse_gaps(column: pd.Series) -> None:
    if column.isna().any():
        row = column.index[column.isna()][0]
        raise ValueError(
            f"Column {column.name!r} is missing in row {row}. Fill it in or drop the row."
        )


def _observations(ids: pd.DataFrame) -> tuple[Ints, Labels]:
    """Return the number of each row's observation, and the labels in order of appearance."""
    import pandas as pd

    if ids.shape[1] == 1:
        numbers, labels = ids.iloc[:, 0].factorize()
    else:
        numbers, labels = pd.MultiIndex.from_frame(ids).factorize()
        labels = labels.set_names(ids.columns)
    return numbers, as_labels(labels, len(labels))


def _grid_column(column: pd.Series) -> _GridColumn:
    from robfda.io.tables.headers import parse_points  # These need pandas.
    from robfda.samples.times import spell_out_times

    what = f"Column {column.name!r}"
    codes, distinct = column.factorize()
    items = np.asarray(spell_out_times(list(distinct)) if distinct.dtype.kind == "i" else distinct)
    notes: tuple[str, ...] = ()
    if items.dtype.kind in "OUS":
        headers = parse_points(items.tolist(), what)
        items = np.asarray(headers.points)
        notes = headers.notes
    points, places = np.unique(read_points(items, what), return_inverse=True)
    return _GridColumn(points, places[codes], notes)


def _measurements(columns: pd.DataFrame) -> Floats:
    """Return the values, or name the cell that made a column text."""
    import pandas as pd

    for name, column in columns.items():
        if column.dtype.kind != "O":
            continue
        unreadable = column[column.notna() & pd.to_numeric(column, errors="coerce").isna()]
        if len(unreadable):
            raise ValueError(
                f"Column {name!r} holds {unreadable.iloc[0]!r} in row {unreadable.index[0]}, "
                "which is not a number. Correct it, or read the file with decimal= or na_values=."
            )
    are_numpy_types = all(isinstance(dtype, np.dtype) for dtype in columns.dtypes)
    return real_array(columns.to_numpy(dtype=None if are_numpy_types else object))


@dataclass(frozen=True, eq=False)
class LongTable:
    """Measurements in rows: row k is of ``observations[k]``, and has a column for each channel."""

    observations: Ints
    labels: Labels
    axes: list[_GridColumn]
    values: Floats
    axis_names: list[str]
    value_names: list[str]
    notes: tuple[str, ...]


def read_long_table(
    frame: TableLike, id: ColumnNames, at: ColumnNames, value: ColumnNames
) -> LongTable:
    """Find and check the named columns."""
    table, notes = as_frame(frame, id, value)
    id_columns = _columns(table, "id", id)
    grid_columns = _columns(table, "at", at)
    value_columns = _columns(table, "value", value)
    if table.empty:
        raise ValueError("The table has no rows.")
    for name in [*id_columns, *grid_columns]:
        _refuse_gaps(table[name])
    observations, labels = _observations(table[id_columns])
    axes = [_grid_column(table[name]) for name in grid_columns]
    return LongTable(
        observations=observations,
        labels=labels,
        axes=axes,
        values=_measurements(table[value_columns]),
        axis_names=list(map(str, grid_columns)),
        value_names=list(map(str, value_columns)),
        notes=(*notes, *(note for axis in axes for note in axis.notes)),
    )


def _refuse_repeats(table: LongTable) -> None:
    import pandas as pd

    cells = np.column_stack([table.observations, *(axis.places for axis in table.axes)])
    is_repeat = pd.DataFrame(cells).duplicated().to_numpy()
    if is_repeat.any():
        row = is_repeat.argmax()
        point = [axis.points[axis.places[row]] for axis in table.axes]
        raise ValueError(
            f"Observation {label_text(table.labels[table.observations[row]])} has several rows at "
            f"{listing(point)}. Average them, or add the column that tells them apart to id=."
        )


def _curves(table: LongTable) -> IrregularCurves:
    (axis,) = table.axes
    return IrregularCurves(table.labels, table.observations, axis.points, axis.places, table.values)


def _rescaled_trials(table: LongTable, grid: ArrayLike | None) -> RawSample:
    if len(table.axes) > 1:
        raise ValueError("rescale=True is for curves, so at= must name one column.")
    curves = _curves(table)
    times = curves.points[curves.places]
    trials = [padded_trial(curves.values[rows], times[rows]) for rows in curves.rows_of_each()]
    return rescaled(trials, RawSample(curves.values, labels=curves.labels), grid)


def _on_one_grid(table: LongTable, grid: ArrayLike | None, missing: MissingPolicy) -> RawSample:
    axes = table.axes
    shape = (len(table.labels), *(len(axis.points) for axis in axes), len(table.value_names))
    filled_share = len(table.values) / (shape[0] * shape[1])
    keeps_gaps = missing == "keep" and filled_share >= _LEAST_FILLED_SHARE
    if len(axes) == 1 and (grid is not None or (filled_share < 1 and not keeps_gaps)):
        axis = None if grid is None else read_axis_like(grid, axes[0].points)
        return on_common_grid(_curves(table), axis, missing)
    if grid is not None:
        raise ValueError("grid= is for curves. Surfaces must be measured on a common grid.")
    way_out = "Surfaces must be measured on a common grid."
    require_floats(3 * np.prod(shape, dtype=float), "The common grid", way_out)
    cube = np.full(shape, np.nan)
    cube[(table.observations, *(axis.places for axis in axes))] = table.values
    return RawSample(cube, [axis.points for axis in axes], table.labels)


def from_long(
    frame: TableLike,
    *,
    id: ColumnNames,
    at: ColumnNames,
    value: ColumnNames,
    grid: ArrayLike | None = None,
    rescale: bool = False,
    quadrature: Quadrature = "trapezoid",
    missing: MissingPolicy = "raise",
) -> Sample:
    """Make a sample from a table with a row per measurement.

    Curves on different grids are interpolated linearly to a common one, on the range that all
    cover; a warning gives the share of the measurements that this leaves out. Nothing is
    extrapolated. Sparse curves are for `irregular_pca`, and are refused here: those with a gap of
    over a quarter of the range, or mostly under 10 points each at times of their own. With
    ``missing="keep"``, curves that lack some points of a shared grid keep their gaps.

    Parameters
    ----------
    frame : DataFrame or path
        A text file or a workbook with a header, a table of pandas, polars or Arrow, or anything
        that ``pandas.DataFrame`` takes.
    id : column name or list of them
        What identifies an observation. Observations keep the order in which they first appear.
    at : column name or list of them
        The grid point. Several columns make surfaces or volumes, which must share a grid.
    value : column name or list of them
        The measurement. Several columns are channels.
    grid : array_like, optional
        The common grid of curves.
    rescale : bool
        Put each curve on 0 to 100% of its own duration, from its first value to its last. `grid`
        then holds percentages, by default 0, 1, ..., 100.
    quadrature : {"trapezoid", "unit"} or array_like
        The weight of each grid point in the inner product: by the trapezoid rule, all 1, or
        your own.
    missing : {"raise", "interpolate", "drop_points", "drop_observations", "keep"}
        What to do where some observations lack a value that others have. Interpolation is
        linear and never extrapolates. "keep" leaves the gaps, for the functions that can work
        with them. Every summary says what was done.

    Returns
    -------
    Sample
        The curves on a common grid, labelled by subject.

    Examples
    --------
    >>> import robfda
    >>> table = {"child": list("aabb"), "age": [1, 2, 1, 2], "height": [75, 86, 78, 90]}
    >>> robfda.from_long(table, id="child", at="age", value="height").values.tolist()
    [[75.0, 86.0], [78.0, 90.0]]
    """
    table = read_long_table(frame, id, at, value)
    _refuse_repeats(table)
    if check_flag("rescale", rescale):
        raw = _rescaled_trials(table, grid)
    else:
        raw = replace(_on_one_grid(table, grid, missing), axis_names=table.axis_names)
    raw = replace(raw, notes=(*table.notes, *raw.notes))
    if len(table.value_names) == 1:
        raw = replace(raw, values=raw.values[..., 0], value_name=table.value_names[0])
    else:
        raw = replace(raw, channels=table.value_names)
    return build_sample(raw, quadrature, missing)
