"""Wide pandas tables: a row per observation, a column per grid point."""

from typing import Any

import numpy as np
import pandas as pd

from robfda.io.tables.dates import time_kind
from robfda.io.tables.headers import Headers, read_headers
from robfda.io.tables.names import names_axis, names_identifier, names_observations
from robfda.notes import warn_user
from robfda.numerics.arrays import Floats
from robfda.report.text import listing
from robfda.samples.raw import RawSample
from robfda.samples.values import real_array

_LONG_HINT = "For a table with a row per measurement, use from_long."


def _measurements(frame: pd.DataFrame) -> Floats:
    if all(dtype.kind in "iuf" for dtype in frame.dtypes):
        return np.array(frame.to_numpy(dtype=float, na_value=np.nan), order="C")
    columns = []
    for name, column in frame.items():
        try:
            is_class = isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind == "b"
            if is_class:
                raise TypeError(column.dtype)
            columns.append(real_array(column.to_numpy(dtype=object)))
        except TypeError as cause:
            kind = "text" if column.map(lambda cell: isinstance(cell, str)).any() else column.dtype
            raise ValueError(
                f"Column {name!r} holds {kind} values ({listing(column.head(3))}), not "
                f"measurements. Make it the labels with frame.set_index({name!r}), remove it with "
                f"frame.drop(columns={name!r}), or convert it with pd.to_numeric. {_LONG_HINT}"
            ) from cause
    return np.column_stack(columns)


def _from_two_level_headers(frame: pd.DataFrame, values: Floats) -> RawSample:
    """Headers (s, t) make surfaces; a level of names, in either place, makes components."""
    if frame.columns.nlevels != 2 or frame.columns.has_duplicates:
        raise ValueError(
            "Headers of several levels must be distinct pairs (s, t) or (t, component)."
        )
    codes, levels = zip(
        *(frame.columns.get_level_values(k).factorize() for k in (0, 1)), strict=True
    )
    cube = np.full((len(frame), *map(len, levels)), np.nan)
    cube[:, codes[0], codes[1]] = values
    parsed = [read_headers(level) for level in levels]
    numeric = [k for k in (0, 1) if not parsed[k].strays]
    if not numeric:
        raise ValueError("Neither level of the headers holds numbers or dates to serve as a grid.")
    grid = []
    for k in numeric:
        points: Any = parsed[k].points
        order = slice(None) if np.all(points[1:] < points[:-1]) else np.argsort(points)
        cube = cube[:, order] if k == 0 else cube[:, :, order]
        grid.append(points[order])
    components = None if len(numeric) == 2 else tuple(map(str, levels[1 - numeric[0]]))
    cube = np.ascontiguousarray(cube.swapaxes(1, 2) if numeric == [1] else cube)
    names = tuple(frame.columns.names[k] for k in numeric)
    if components is not None and len(components) == 1:  # As after frame.pivot without values=.
        return RawSample(cube[..., 0], tuple(grid), frame.index, names, components[0])
    return RawSample(cube, tuple(grid), frame.index, names, channels=components)


def looks_transposed(index_name: Any, index: Any, headers: Headers) -> bool:
    """Tell whether the rows seem to be grid points and the columns observations."""
    if headers.points is not None and not headers.prefix:
        return False
    if names_observations(headers.prefix) or names_axis(index_name):
        return True
    index = np.asarray(index)
    if headers.points is None and len(index) > 2 and all(map(time_kind, index[:50])):
        return len(set(index)) == len(index)
    if headers.points is not None and not np.array_equal(
        headers.points, np.arange(len(headers.points)) + 1
    ):
        return False
    if index.dtype.kind != "f" or len(index) < 6 or np.all(index == np.round(index)):
        return False
    return bool(np.all(np.diff(index) > 0) or np.all(np.diff(index) < 0))


def looks_long(labels: Any, n_columns: int, headers: Headers) -> bool:
    """Tell whether a table of a few named columns seems to have a row per measurement."""
    return headers.points is None and n_columns <= 4 and 2 * len(set(labels)) <= len(labels)


def _refuse_renamed_duplicates(columns: pd.Index) -> None:
    texts = {name for name in columns if isinstance(name, str)}
    dotted = [name for name in texts if "." in name and not name.startswith("Unnamed")]
    renamed = [name for name in dotted if name.endswith(".1") and name[:-2] in texts]
    if renamed and len(renamed) == len(dotted) and len(texts) > 2 * len(renamed):
        raise ValueError(
            f"Column {renamed[0]!r} looks like pandas' name for a repeated grid point "
            f"{renamed[0][:-2]!r}. Remove or average the repeat, or pass grid=."
        )


def from_frame(frame: pd.DataFrame, *, has_grid: bool) -> RawSample:
    """Unpack a DataFrame. With a grid given, its headers need not spell one out."""
    values, columns = _measurements(frame), frame.columns
    if isinstance(columns, pd.MultiIndex):
        return _from_two_level_headers(frame, values)
    names = (None if columns.name is None else str(columns.name),)
    unnamed = isinstance(columns, pd.RangeIndex) and (columns.start, columns.step) == (0, 1)
    no_grid_on_top = unnamed or names_observations(columns.name)
    if not has_grid and no_grid_on_top and names_axis(frame.index.name):
        raise ValueError(
            f"The index is named {frame.index.name!r}, like a grid, but observations belong in "
            "rows. Pass frame.T or, if they are there already, grid=."
        )
    if has_grid or unnamed or not values.size:
        return RawSample(values, labels=frame.index, axis_names=names)
    _refuse_renamed_duplicates(columns)
    headers = read_headers(columns)
    if looks_transposed(frame.index.name, frame.index, headers) or (
        headers.points is None and names_axis(columns[0])
    ):
        raise ValueError(
            f"The columns ({listing(columns, 3)}) look like observations and the rows like grid "
            "points. If so, pass frame.T, with the grid as its index; if not, pass grid=. "
            + _LONG_HINT
        )
    identifiers = [
        k
        for k in headers.strays
        if names_identifier(columns[k]) and np.all(values[:, k] == np.round(values[:, k]))
    ]
    others = [columns[k] for k in headers.strays if k not in identifiers]
    if others and headers.points is not None:
        raise ValueError(
            f"Column {others[0]!r} is not a grid point like the other headers. Make it the "
            f"labels with frame.set_index({others[0]!r}), or remove it with "
            f"frame.drop(columns={others!r})."
        )
    labels, notes = frame.index, []
    for k in identifiers:
        becomes_labels = k == identifiers[0] and isinstance(frame.index, pd.RangeIndex)
        labels = values[:, k].astype(int) if becomes_labels else labels
        notes.append(
            f"Column {columns[k]!r} looks like an identifier, not a measurement, and was "
            f"{'used as the labels' if becomes_labels else 'left out'}."
        )
    if looks_long(labels, len(columns) - len(identifiers), headers):
        raise ValueError(
            f"The labels repeat and the headers ({listing(columns, 4)}) are no grid. {_LONG_HINT} "
            "If each row is an observation, pass grid=."
        )
    for note in notes:
        warn_user(f"{note} Say so with set_index or drop, or keep it by passing grid=.")
    if headers.points is None:
        notes.append("The headers are not grid points, so the grid is evenly spaced on [0, 1].")
    grid = None if headers.points is None else (headers.points,)
    values = np.delete(values, identifiers, axis=1) if identifiers else values
    return RawSample(values, grid, labels, (names[0] or headers.axis_name,), notes=tuple(notes))
