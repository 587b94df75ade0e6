"""Wide tables in memory: a row per observation, a column per grid point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from robfda.io.axes import read_points
from robfda.io.tables.headers import Headers, read_headers, spelling, stray_positions
from robfda.io.tables.levels import from_header_levels
from robfda.io.tables.names import names_axis, names_identifier, names_observations
from robfda.io.tables.suspects import (
    is_whole,
    looks_long,
    looks_transposed,
    note_empty_columns,
    refuse_long_table,
    suspect_columns,
    warn_of_axes,
    warn_of_suspects,
)
from robfda.notes import Remark, warn_user
from robfda.numerics.arrays import Floats
from robfda.numerics.memory import require_floats
from robfda.report.text import listing
from robfda.samples.dataframes import as_pandas
from robfda.samples.grids import Axis, is_monotone
from robfda.samples.raw import RawSample
from robfda.samples.values import real_array

_LONG_HINT = "For a table with a row per measurement, use from_long."


@dataclass(frozen=True)
class _Advice:
    """Code that mends a table, in the words of the library that it came from."""

    is_pandas: bool
    identifiers: Sequence[Any] = ()

    def drop(self, names: list[Any]) -> str:
        return f"frame.drop(columns={names!r})" if self.is_pandas else f"frame.drop({names!r})"

    def label_or_drop(self, name: Any, all_names: list[Any]) -> str:
        if self.is_pandas:
            label = f"frame.set_index({name!r})"
        else:
            label = f"as_sample(frame, labels={name!r})"
        return f"Make it the labels with {label}, or remove it with {self.drop(all_names)}."

    def transpose(self, grid_column: Any = None) -> str:
        frame = "frame" if self.is_pandas else "frame.to_pandas()"
        if self.identifiers:
            frame += f".drop(columns={self.identifiers!r})"
        return f"{frame}.T" if grid_column is None else f"{frame}.set_index({grid_column!r}).T"


def _refuse_column(
    name: Any, column: pd.Series, is_grid_point: bool, advice: _Advice
) -> ValueError:
    is_text = column.map(lambda cell: isinstance(cell, str)).to_numpy(dtype=bool)
    as_numbers = pd.to_numeric(column[is_text].astype(object), errors="coerce")
    if is_text.any() and (is_grid_point or as_numbers.notna().any()):
        # These are measurements, so removing the column is no way out.
        unreadable = as_numbers.index[as_numbers.isna()]
        cell = column[is_text][as_numbers.isna().to_numpy()].tolist() or column[is_text].tolist()
        where = f" in row {unreadable[0]}" if len(unreadable) else ""
        return ValueError(
            f"Column {name!r} holds the text {cell[0]!r}{where}. Convert it to numbers; when "
            "reading the file, name the decimal mark and the texts that mark a gap."
        )
    kind = "text" if is_text.any() else column.dtype
    return ValueError(
        f"Column {name!r} holds {kind} values ({listing(column.head(3))}), not measurements. "
        f"{advice.label_or_drop(name, [name])} {_LONG_HINT}"
    )


def _measurements(frame: pd.DataFrame, advice: _Advice) -> Floats:
    require_floats(2 * frame.size, "Converting the table")
    if all(dtype.kind in "iuf" for dtype in set(frame.dtypes)):
        return np.array(frame.to_numpy(dtype=float, na_value=np.nan), order="C")
    columns = []
    for position, (name, column) in enumerate(frame.items()):
        try:
            if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind == "b":
                raise TypeError(column.dtype)
            columns.append(real_array(column.to_numpy(dtype=object)))
        except TypeError as cause:
            is_grid_point = position > 0 and position not in stray_positions(list(frame.columns))
            raise _refuse_column(name, column, is_grid_point, advice) from cause
    return np.column_stack(columns)


def _refuse_renamed_duplicates(columns: pd.Index) -> None:
    texts = {name for name in columns if isinstance(name, str)}
    dotted = [name for name in texts if "." in name and not name.startswith("Unnamed")]
    renamed = [name for name in dotted if name.endswith(".1") and name[:-2] in texts]
    if renamed and len(renamed) == len(dotted) and len(texts) > 2 * len(renamed):
        raise ValueError(
            f"Column {renamed[0]!r} looks like pandas' name for a repeated grid point "
            f"{renamed[0][:-2]!r}. Remove or average the repeat, or pass grid=."
        )


def _refuse_transposed(frame: pd.DataFrame, headers: Headers, advice: _Advice) -> None:
    first = frame.columns[0]
    has_no_grid_on_top = _is_unnamed(frame.columns) or names_observations(frame.columns.name)
    if 0 in headers.strays and names_axis(first):
        is_transposed = headers.points is None or is_monotone(frame.iloc[:, 0].to_numpy())
        transposed = advice.transpose(first)
    else:
        is_named = not _is_unnamed(frame.columns)
        is_transposed = is_named and looks_transposed(frame.index.name, frame.index, headers)
        is_transposed |= has_no_grid_on_top and names_axis(frame.index.name)
        transposed = advice.transpose()
    if is_transposed:
        raise ValueError(
            f"The columns ({listing(frame.columns, 3)}) look like observations and the rows like "
            f"grid points. If so, pass {transposed}; if not, pass grid=. {_LONG_HINT}"
        )


def _is_unnamed(columns: pd.Index) -> bool:
    return isinstance(columns, pd.RangeIndex) and (columns.start, columns.step) == (0, 1)


def _identifier_columns(frame: pd.DataFrame) -> list[int]:
    """Return the columns that only their names and whole values give away, such as YEAR."""
    named = [k for k in stray_positions(list(frame.columns)) if names_identifier(frame.columns[k])]
    numeric = [k for k in named if frame.dtypes.iloc[k].kind in "iuf"]
    return [k for k in numeric if is_whole(frame.iloc[:, k].to_numpy(float, na_value=np.nan))]


def _without_identifiers(frame: pd.DataFrame, identifiers: list[int]) -> tuple[Any, list[str]]:
    """Leave these columns out, the first as the labels if the table has none. Return notes too."""
    notes = []
    index = frame.index
    for k in identifiers:
        fate = "left out"
        if k == identifiers[0] and isinstance(frame.index, pd.RangeIndex):
            index = pd.Index(frame.iloc[:, k].to_numpy(dtype=np.int64))
            fate = "used as the labels"
        name = frame.columns[k]
        notes.append(
            f"Column {name!r} looks like an identifier, not a measurement, and was {fate}."
        )
    kept = np.setdiff1d(np.arange(frame.shape[1]), identifiers)
    return frame.iloc[:, kept].set_axis(index), notes


def _read_columns(columns: pd.Index, has_grid: bool) -> Headers:
    if _is_unnamed(columns):
        return Headers(None, [])
    try:
        return read_headers(list(columns))
    except ValueError:
        if not has_grid:
            raise
    return Headers(None, [k for k, name in enumerate(columns) if spelling(name) is None])


def from_frame(
    table: Any, grid: Sequence[Axis | None] | None, label_columns: Sequence[str]
) -> RawSample:
    """Unpack a table. With a `grid` given, its headers need not spell one out."""
    advice = _Advice(isinstance(table, pd.DataFrame))
    frame = as_pandas(table)
    for name in label_columns:
        if name not in frame.columns:
            raise ValueError(f"labels={name!r} is none of {listing(frame.columns)}.")
    if label_columns:
        frame = frame.set_index(list(label_columns))
    if isinstance(frame.columns, pd.MultiIndex):
        return from_header_levels(frame, _measurements(frame, advice))
    if frame.empty:
        return RawSample(np.empty(frame.shape))

    notes: list[str] = []
    # A grid with a point for every column says that all are measurements.
    all_on_grid = grid is not None and grid[0] is not None and len(grid[0]) == frame.shape[1]
    if not all_on_grid and (identifiers := _identifier_columns(frame)):
        advice = replace(advice, identifiers=frame.columns[identifiers].tolist())
        frame, notes = _without_identifiers(frame, identifiers)
    headers = _read_columns(frame.columns, has_grid=grid is not None)
    if grid is None:
        _refuse_renamed_duplicates(frame.columns)
        _refuse_transposed(frame, headers, advice)
    values = _measurements(frame, advice)
    if headers.points is not None and headers.strays and not all_on_grid:
        strays = frame.columns[headers.strays].tolist()
        raise ValueError(
            f"Column {strays[0]!r} is not a grid point like the other headers. "
            + advice.label_or_drop(strays[0], strays)
        )
    is_named = not _is_unnamed(frame.columns)
    if grid is None and is_named and looks_long(values, frame.index, frame.columns, headers):
        raise refuse_long_table("grid=")

    for note in notes:
        warn_user(f"{note} To say so yourself, pass labels= or remove it; to keep it, rename it.")
    names = frame.columns.tolist()
    suspects = suspect_columns(values, names, headers)
    suspect_names = [names[k] for k in suspects]
    notes += warn_of_suspects(suspect_names, f"pass {advice.drop(suspect_names)}")
    notes += warn_of_axes(frame.index, values) + note_empty_columns(values, names)
    raw = RawSample(
        values=values,
        labels=frame.index,
        axis_names=[None if frame.columns.name is None else str(frame.columns.name)],
        notes=tuple(notes),
        point_names=[names if is_named else None],
    )
    return _with_own_grid(raw, headers, is_needed=grid is None and is_named)


def _with_own_grid(raw: RawSample, headers: Headers, is_needed: bool) -> RawSample:
    """Add the grid that the headers spell out. If it `is_needed`, also add its name and notes."""
    if headers.points is None or headers.strays:
        note = Remark("The headers are not grid points, so the grid is evenly spaced on [0, 1].")
        return replace(raw, notes=(*raw.notes, note)) if is_needed else raw
    raw = replace(raw, grid=[read_points(headers.points)], grid_from_names=True)
    if not is_needed:
        return raw
    assert raw.axis_names is not None
    name = raw.axis_names[0] or headers.axis_name
    return replace(raw, axis_names=[name], notes=raw.notes + headers.notes)
