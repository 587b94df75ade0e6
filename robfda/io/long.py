"""`from_long`: tidy tables, with a row per measurement."""

import os
from typing import Any

import numpy as np

from robfda.io.axes import read_axis, read_points
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Ints
from robfda.numerics.memory import require_memory
from robfda.report.text import label_text, listing, point_text
from robfda.samples.grids import Axis, positions
from robfda.samples.raw import RawSample
from robfda.samples.sample import Sample
from robfda.samples.values import real_array

_WIDEST_GAP = 0.25  # As a share of the grid's range.
_FEWEST_POINTS = 10
_LEAST_OVERLAP = 0.6
_TOO_SPARSE = (
    "The method needs distances between densely observed curves and does not apply to sparse "
    "data; estimate the curves first, as with PACE, or leave the sparse ones out."
)


def _names(frame: Any, option: str, given: Any) -> list[Any]:
    names = list(given) if isinstance(given, list | tuple) else [given]
    for name in names:
        if name not in frame.columns:
            raise ValueError(
                f"{option}={name!r} is no column; there are {listing(frame.columns, 12)}."
            )
    return names


def _column_points(column: Any) -> tuple[Ints, Axis]:
    """Return the sorted, distinct points of a column, and where each row is among them."""
    from robfda.io.tables.dates import spell_out_times

    codes, distinct = column.factorize()
    if distinct.dtype.kind == "i":
        distinct = spell_out_times(distinct)
    points = read_points(np.asarray(distinct), f"Column {column.name!r}")
    points, places = np.unique(points, return_inverse=True)
    return places[codes], points


def _refuse_text(column: Any) -> None:
    """Name the cell that made pandas read a column of measurements as text."""
    import pandas as pd

    if column.dtype.kind != "O":
        return
    unreadable = column[column.notna() & pd.to_numeric(column, errors="coerce").isna()]
    if len(unreadable):
        raise ValueError(
            f"Column {column.name!r} holds {unreadable.iloc[0]!r} in row {unreadable.index[0]}, "
            "which is not a number. Correct it, or read the file with decimal= or na_values=."
        )


def _common_grid(curves: list[Ints], union: Axis) -> Axis:
    """Return a grid on the range that every curve covers."""
    t = positions(union)
    first, last = max(c[0] for c in curves), min(c[-1] for c in curves)
    if t[last] - t[first] < _LEAST_OVERLAP * np.median([t[c[-1]] - t[c[0]] for c in curves]):
        raise ValueError(
            "The curves have too little of their range in common, and nothing is extrapolated. "
            f"Pass grid= on a range that all cover. {_TOO_SPARSE}"
        )
    count = int(np.median([len(c) for c in curves]))
    if last - first < 2 * count:
        return union[first : last + 1]
    return np.append(
        union[first] + (union[last] - union[first]) * np.linspace(0, 1, count)[:-1], union[last]
    )


def _interpolate(known: Floats, values: Floats, t: Floats, name: str, missing: str) -> Floats:
    slack = 1e-9 * np.ptp(t)
    outside = (t < known[0] - slack) | (t > known[-1] + slack)
    if outside.any() and missing in ("raise", "interpolate"):
        raise ValueError(
            f"The grid reaches beyond the measurements of {name}, and nothing is extrapolated. "
            "Narrow the grid, or pass missing='drop_points' or 'drop_observations'."
        )
    after = np.searchsorted(known, t[~outside] - slack)
    gaps = np.diff(known, prepend=known[0])[after][known[after] > t[~outside] + slack]
    if gaps.max(initial=0) > _WIDEST_GAP * np.ptp(t) + slack and len(t) > 1:
        raise ValueError(
            f"Observation {name} is too sparse to interpolate: among its {len(known)} points, a "
            f"gap spans {gaps.max() / np.ptp(t):.0%} of the range. {_TOO_SPARSE}"
        )
    filled = np.column_stack([np.interp(t, known, column) for column in values.T])
    return np.where(outside[:, None], np.nan, filled)


def _on_common_grid(
    who: Ints, where: Ints, union: Axis, values: Floats, labels: Any, grid: Any, missing: str
) -> tuple[Floats, Axis, str]:
    order = np.lexsort((where, who))
    rows = np.split(order, np.searchsorted(who[order], np.arange(1, len(labels))))
    if missing == "interpolate":
        rows = [
            r[~np.isnan(values[r]).any(axis=1)] if np.isfinite(values[r]).any() else r for r in rows
        ]
    curves = [where[r] for r in rows]
    count = np.median([len(c) for c in curves])
    if count < min(_FEWEST_POINTS, len(union) / 2):
        raise ValueError(f"The curves are too sparse: most have {count:.0f} points. {_TOO_SPARSE}")
    axis = _common_grid(curves, union) if grid is None else read_axis(grid)
    if axis.dtype != union.dtype:
        raise ValueError("grid= and the column at= must both hold dates, or both numbers.")
    known, t = positions(union), positions(axis)
    filled = [
        _interpolate(known[c], values[r], t, label_text(label), missing)
        for c, r, label in zip(curves, rows, labels, strict=True)
    ]
    note = (
        f"The curves were interpolated linearly to {len(axis)} common points from "
        f"{point_text(axis[0])} to {point_text(axis[-1])}."
    )
    if beyond := np.sum((known[where] < t.min()) | (known[where] > t.max())):
        note += f" {beyond} of the {len(where)} measurements lie outside that range."
    return np.array(filled), axis, note


def from_long(
    frame: Any,
    *,
    id: Any,
    at: Any,
    value: Any,
    grid: Any = None,
    quadrature: Any = "trapezoid",
    missing: str = "raise",
) -> Sample:
    """Make a sample from a table with a row per measurement.

    Curves on different grids are interpolated linearly to a common one, on the range that all
    cover. Nothing is extrapolated. Sparse curves are refused: those with a gap of over a
    quarter of the range, or mostly under 10 points each at times of their own.

    Parameters
    ----------
    frame : DataFrame
        The table, or anything that ``pandas.DataFrame`` takes.
    id : column name or list of them
        What identifies an observation. Observations keep the order in which they first appear.
    at : column name or list of them
        The grid point. Several columns make surfaces or volumes, which must share a grid.
    value : column name or list of them
        The measurement. Several columns are components.
    grid : array_like, optional
        The common grid of curves.
    quadrature, missing
        See `as_sample`.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import robfda
    >>> table = {"child": list("aabb"), "age": [1, 2, 1, 2], "height": [75, 86, 78, 90]}
    >>> robfda.from_long(table, id="child", at="age", value="height").values.tolist()
    [[75.0, 86.0], [78.0, 90.0]]
    """
    import pandas as pd

    if isinstance(frame, str | os.PathLike):
        raise TypeError("from_long takes a table, not a path. Read it first, as with pd.read_csv.")
    frame = pd.DataFrame(frame)
    frame = frame.reset_index([n for n in frame.index.names if n and n not in frame.columns])
    ids, ats, names = (
        _names(frame, "id", id),
        _names(frame, "at", at),
        _names(frame, "value", value),
    )
    if frame.empty:
        raise ValueError("The table has no rows.")
    for name in [*ids, *ats]:
        if frame[name].isna().any():
            row = frame.index[frame[name].isna()][0]
            raise ValueError(
                f"Column {name!r} is missing in row {row}. Fill it in or drop the row."
            )
    who, labels = (
        pd.MultiIndex.from_frame(frame[ids]) if len(ids) > 1 else frame[ids[0]]
    ).factorize()
    places, axes = zip(*(_column_points(frame[name]) for name in ats), strict=True)
    repeated = pd.DataFrame(np.column_stack([who, *places])).duplicated().to_numpy()
    if repeated.any():
        row = frame.iloc[repeated.argmax()]
        raise ValueError(
            f"Observation {label_text(labels[who[repeated.argmax()]])} has several rows at "
            f"{listing(row[ats])}. Average them, or add the column that tells them apart to id=."
        )
    for name in names:
        _refuse_text(frame[name])
    plain = all(isinstance(dtype, np.dtype) for dtype in frame.dtypes[names])
    values = real_array(frame[names].to_numpy(dtype=None if plain else object))
    shape, notes = (len(labels), *map(len, axes)), []
    if len(ats) == 1 and (grid is not None or len(frame) < shape[0] * shape[1]):
        cube, axis, note = _on_common_grid(who, places[0], axes[0], values, labels, grid, missing)
        axes, notes = (axis,), [note]
    elif grid is not None:
        raise ValueError("grid= is for curves. Surfaces must be measured on a common grid.")
    else:
        way_out = "Surfaces must be measured on a common grid."
        require_memory(24 * np.prod(shape, dtype=float), "The common grid", way_out)
        cube = np.full((*shape, len(names)), np.nan)
        cube[(who, *places)] = values
    several = len(names) > 1
    found = RawSample(
        cube if several else cube[..., 0],
        tuple(axes),
        labels,
        tuple(map(str, ats)),
        None if several else str(names[0]),
        tuple(map(str, names)) if several else None,
        tuple(notes),
    )
    return as_sample(found, quadrature=quadrature, missing=missing)
