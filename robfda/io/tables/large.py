"""A fast way through large tables: the first rows give the layout, and pandas reads the rest."""

import io
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from robfda.io.options import ReadOptions
from robfda.io.tables.cells import MISSING
from robfda.io.tables.find import find_table
from robfda.io.tables.splitting import hides_rows
from robfda.io.tables.table import Row, WideTable
from robfda.numerics.arrays import Floats


@cache
def _exact_reading() -> dict[str, str]:
    """Return the option with which pandas reads every digit. Its latest versions need none."""
    numbers = ["0.0000000000000006095693", "0.30000000000000004", "1.2345678e-300"]
    read = pd.read_csv(io.StringIO("\n".join(numbers)), header=None)[0].tolist()
    return {} if read == list(map(float, numbers)) else {"float_precision": "round_trip"}


def _read_with_pandas(
    path: Path, head: WideTable, n_rows_above: int, separator: str, encoding: str
) -> pd.DataFrame:
    """Return the body, with the columns that may be labels as text, and no empty rows."""
    text_places = [head.places[column] for column in head.texts]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            path,
            sep=r"\s+" if separator == " " else separator,
            header=None,
            skiprows=n_rows_above,
            # As bytes, a label such as "NA" is not taken for a missing value.
            converters=dict.fromkeys(text_places, str.encode),
            decimal=head.style.decimal,
            na_values=[*MISSING, "nan"],
            keep_default_na=False,
            encoding=encoding,
            skipinitialspace=True,
            compression=None,
            **_exact_reading(),
        )
    for place in text_places:
        frame[place] = pd.Series([cell.decode().strip() for cell in frame[place]], dtype=object)
    has_no_text = (frame[text_places] == "").all(axis=1)
    if not has_no_text.any():
        return frame
    return frame[~(has_no_text & frame.drop(columns=text_places).isna().all(axis=1))]


def _is_plain(frame: pd.DataFrame, head: WideTable) -> bool:
    """Tell whether the body goes on as its head began, with numbers in the same columns."""
    numeric = [place for column, place in enumerate(head.places) if column not in head.texts]
    if not numeric or head.places[-1] >= frame.shape[1]:
        return False
    if frame[frame.columns.difference(head.places)].notna().any(axis=None):
        return False
    # pandas pads a short row, which shows as a gap in the last column.
    if frame[numeric[-1]].isna().nunique() > 1:
        return False
    return all(dtype.kind in "if" for dtype in frame.dtypes[numeric])


def _starts_with(numbers: Floats, head: WideTable) -> bool:
    """Tell whether pandas found the same first rows. A stray quote above them can mislead it."""
    return np.array_equal(numbers[: len(head.numbers)], head.numbers, equal_nan=True)


def read_large_table(
    path: Path, rows: list[Row], separator: str, encoding: str, options: ReadOptions
) -> WideTable | None:
    """Read a large table, of which `rows` are the first, with pandas.

    Return None if it holds anything that needs a look.
    """
    head = find_table(rows, separator, options)
    if head.has_footer:
        return None
    # pandas skips rows, not lines, and a quoted cell may span several lines.
    n_rows_above = sum(row.line < head.first_line for row in rows)
    try:
        frame = _read_with_pandas(path, head, n_rows_above, separator, encoding)
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        return None
    if not _is_plain(frame, head):
        return None
    texts = {column: frame[head.places[column]].tolist() for column in head.texts}
    repeats_header = head.header is not None and head.header[0] in texts[0]
    cells = (cell for column in texts.values() for cell in column)
    if repeats_header or any(hides_rows(cell, separator) for cell in cells):
        return None

    numbers = np.empty((len(frame), len(head.places)), order="F")
    for column, place in enumerate(head.places):
        if column not in texts:
            numbers[:, column] = frame[place].to_numpy()
            continue
        read = [head.style.read(cell) for cell in texts[column]]
        if None in read and column not in head.first_text:
            return None
        numbers[:, column] = np.array(read, dtype=float)
    return replace(head, numbers=numbers, texts=texts) if _starts_with(numbers, head) else None
