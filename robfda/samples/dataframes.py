"""Tables of pandas, polars, Arrow and the like, all turned into pandas' DataFrame."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from robfda.arguments import is_from

if TYPE_CHECKING:
    import pandas as pd


def is_table(data: object) -> bool:
    """Tell whether the data are a table with named columns."""
    return (
        is_from(data, "pandas", "DataFrame")
        or is_from(data, "polars", "DataFrame", "LazyFrame")
        or is_from(data, "pyarrow", "Table", "RecordBatch")
        or is_from(data, "narwhals", "DataFrame")
    )


def _as_pandas_column(column: Any) -> Any:
    import narwhals.stable.v2 as nw
    import pandas as pd

    if column.dtype == nw.Enum:
        return pd.Categorical(column.to_list(), list(column.dtype.categories))
    if column.dtype == nw.Categorical:
        return pd.Categorical(column.to_list())
    if column.dtype.is_nested():
        raise TypeError(
            f"Column {column.name!r} holds several values in each cell. If these are the curves, "
            f"pass frame[{column.name!r}].to_list(); if not, drop the column."
        )
    has_time_zone = getattr(column.dtype, "time_zone", None) is not None
    # NumPy has no such types.
    if has_time_zone or column.dtype in (nw.Decimal, nw.Int128, nw.UInt128):
        return pd.Series(column.to_list())
    return column.to_numpy()


def as_column(data: Any) -> Any:
    """Return a column of polars or Arrow as pandas would hold it, and all else as it is."""
    if is_from(data, "pyarrow", "DictionaryArray", "ChunkedArray"):
        return data.to_pandas().array
    if not is_from(data, "polars", "Series") or data.dtype.is_nested():
        return data
    import narwhals.stable.v2 as nw

    column = _as_pandas_column(nw.from_native(data, series_only=True))
    return column.array if is_from(column, "pandas", "Series") else column


def as_pandas(table: Any) -> pd.DataFrame:
    """Return a table as a DataFrame. It goes column by column, so polars needs no pyarrow."""
    import narwhals.stable.v2 as nw
    import pandas as pd

    if isinstance(table, pd.DataFrame):
        return table
    if is_from(table, "polars", "LazyFrame"):
        raise TypeError("A LazyFrame holds no data yet. Pass frame.collect().")
    if is_from(table, "pyarrow", "Table", "RecordBatch"):
        return table.to_pandas()  # This restores the index of a table that came from pandas.
    frame = nw.from_native(table, eager_only=True)
    columns = {name: _as_pandas_column(frame[name]) for name in frame.columns}
    has_default_names = frame.columns == [f"column_{k}" for k in range(len(columns))]
    if has_default_names:
        return pd.DataFrame(columns).set_axis(pd.RangeIndex(len(columns)), axis=1)
    return pd.DataFrame(columns)
