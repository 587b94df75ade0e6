"""Read a wide table, whichever way round it is."""

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.by_columns import in_columns
from robfda.io.tables.by_rows import in_rows
from robfda.io.tables.columns import named_column
from robfda.io.tables.table import WideTable
from robfda.samples.raw import RawSample


def wide_values(table: WideTable, options: ReadOptions) -> RawSample:
    """Read a table with an observation in each row, or on request in each column."""
    dropped = {named_column(table, name, "drop") for name in options.drop}
    columns = [k for k in range(table.numbers.shape[1]) if k not in dropped]
    if not columns or (len(columns) == 1 and columns[0] in table.first_text):
        raise ValueError("It has no column of numbers. If the cells were split wrongly, pass sep=.")
    read = in_columns if options.observations == "columns" else in_rows
    with np.errstate(invalid="ignore"):
        return read(table, columns, options)
