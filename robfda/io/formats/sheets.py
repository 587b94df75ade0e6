"""Excel workbooks."""

import datetime
import importlib.util
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from robfda.io.formats.delimited import TOO_LARGE
from robfda.io.options import ReadOptions
from robfda.io.tables.table import FileTable, Row, find_table
from robfda.numerics.memory import require_memory


def _cell_text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell).strip().removesuffix(" 00:00:00")


def read_sheet(path: Path, options: ReadOptions) -> FileTable:
    """Read one sheet of an xlsx file."""
    if importlib.util.find_spec("openpyxl") is None:
        raise ImportError("Reading xlsx needs the extra 'xlsx': pip install openpyxl.")
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(part.file_size for part in archive.infolist())
        require_memory(6 * size, f"Reading {path.name}", TOO_LARGE)
        book = pd.ExcelFile(path, engine="openpyxl")
    except (zipfile.BadZipFile, KeyError) as cause:
        raise ValueError("It is not an xlsx workbook, or it is damaged. Save it again.") from cause
    with book:
        names, sheet = book.sheet_names, options.sheet
        if sheet is not None and sheet not in names and sheet not in range(len(names)):
            raise ValueError(f"It has no sheet {sheet!r}; its sheets are {names}.")
        chosen = names if sheet is None else [sheet]
        sheets = pd.read_excel(book, chosen, header=None, dtype=object, keep_default_na=False)
    filled = [name for name, frame in sheets.items() if frame.shape[1] > 1] or chosen[:1]
    if len(filled) > 1:
        raise ValueError(f"Several sheets hold data: {filled}. Choose one with sheet=.")
    cells = sheets[filled[0]].to_numpy()
    rows = [Row(k, list(map(_cell_text, row))) for k, row in enumerate(cells, start=1)]
    return find_table(rows, "", options)
