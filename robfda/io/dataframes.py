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

    if column.dtype in (nw.Categorical, nw.Enum):
        return pd.Categorical(column.to_list())
    has_time_zone = getattr(column.dtype, "time_zone", None) is not None
    if has_time_zone or column.dtype == nw.Decimal:
        return pd.Series(column.to_list())
    return column.to_numpy()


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
