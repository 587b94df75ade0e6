"""Text files: their encoding and separator, and a fast way through large ones."""

import codecs
import csv
import io
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from robfda.io.options import ReadOptions
from robfda.io.tables.cells import MISSING, is_number
from robfda.io.tables.table import FileTable, Row, find_table
from robfda.numerics.memory import require_memory

_HEAD_BYTES = 1 << 16
_HEAD_LINES = 8
TOO_LARGE = "Convert it in parts to a .npy file, and read that with mmap=True."
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    for offset, name in enumerate(["utf-16-be", "utf-16-le"]):
        if start[offset::2].count(0) > len(start) / 4 > 5 * start[1 - offset :: 2].count(0):
            return name
    if 0 in start:
        raise ValueError("It is not a text file. Is it a spreadsheet or an archive, misnamed?")
    return "utf-8"


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        lines = io.StringIO(text, newline=None)
        return [Row(k, _words(line)) for k, line in enumerate(lines, start=1)]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as cause:
        raise ValueError(f"Line {line} cannot be split ({cause}). Is a quote left open?") from cause
    return rows


def _words(line: str) -> list[str]:
    if line.count('"') < 2:
        return line.split()
    words = re.findall(r'"((?:\\"|""|[^"])*)"(?!\S)|(\S+)', line)
    return [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in words]


def _separator(text: str) -> str:
    """Choose the separator under which the largest share of the last lines' cells are numbers."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text):
        return declared[1]
    lines = [line for line in text.splitlines() if re.search(r"\d", line)]
    tail = "\n".join(line[:2000] for line in lines[-10:])

    def score(separator: str) -> float:
        try:
            rows = [row.cells for row in _split(tail, separator) if len(row.cells) > 1]
        except ValueError:
            return 0.0
        cells = [cell for cells in rows for cell in cells[1:]]
        usable = sum(is_number(cell) or cell in MISSING for cell in cells)
        return len(rows) * usable / max(len(cells), 1) * (0.5 if separator in ", " else 1)

    return max("\t;|, ", key=score)


def _quick_body(path: Path, head: FileTable, separator: str, encoding: str) -> FileTable | None:
    """Read a large body with pandas, or return None if it holds anything that needs a look."""
    as_text = {head.columns[j]: j for j in head.texts}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        try:
            frame = pd.read_csv(
                path,
                sep=r"\s+" if separator == " " else separator,
                header=None,
                skiprows=head.first_line - 1,
                converters=dict.fromkeys(as_text, str.strip),
                decimal=head.style.decimal,
                encoding=encoding,
                skipinitialspace=True,
                compression=None,
            )
        except pd.errors.ParserError:
            return None
    unnamed = (frame[list(as_text)] == "").all(axis=1)
    if unnamed.any():
        frame = frame[~(unnamed & frame.drop(columns=list(as_text)).isna().all(axis=1))]
    numeric = [k for k in head.columns if k not in as_text]
    unused = [k for k in frame.columns if k > head.columns[-1]]
    unused += sorted(set(range(head.columns[-1])) - set(head.columns))
    if not numeric or head.columns[-1] >= frame.shape[1] or frame[unused].notna().any(axis=None):
        return None
    # pandas pads a short row, which shows as a gap in the last column.
    if frame[numeric[-1]].isna().nunique() > 1 or any(
        t.kind not in "if" for t in frame.dtypes[numeric]
    ):
        return None
    numbers = np.empty((len(frame), len(head.columns)), order="F")
    for j, k in enumerate(head.columns):
        if k not in as_text:
            numbers[:, j] = frame[k].to_numpy()
    texts = {j: frame[k].tolist() for k, j in as_text.items()}
    if head.header and head.header[0] in texts[0]:  # Files joined with their headers.
        return None
    for j, cells in texts.items():
        read = [head.style.read(cell) for cell in cells]
        if None in read and j not in head.first_text:
            return None
        numbers[:, j] = np.array(read, dtype=float)
    return replace(head, numbers=numbers, texts=texts)


def _read(path: Path, encoding: str, options: ReadOptions) -> FileTable:
    size = path.stat().st_size
    with path.open(encoding=encoding, newline="") as file:
        lines = file.readlines(_HEAD_BYTES)
        lines += [file.readline() for _ in range(_HEAD_LINES + options.skip)]
        text = "".join(lines).removeprefix("\ufeff")
        separator = options.sep or _separator(text)
        rows = _split(text, separator)
        if lines[-1]:
            n_cells = sum(len(row.cells) for row in rows) * size / len(text.encode(encoding))
            require_memory(32 * n_cells, f"Reading {path.name}", TOO_LARGE)
            head = find_table(rows, separator, options)
            plain = not options.na_values and not any("below" in note for note in head.notes)
            if plain and (table := _quick_body(path, head, separator, encoding)):
                return table
            require_memory(150 * n_cells, f"Reading {path.name} cell by cell", TOO_LARGE)
            rows = _split(text + file.read(), separator)
    return find_table(rows, separator, options)


def read_delimited(path: Path, options: ReadOptions) -> FileTable:
    """Read a CSV, TSV or space-separated file."""
    require_memory(path.stat().st_size, f"Reading {path.name}", TOO_LARGE)
    with path.open("rb") as file:
        encoding = options.encoding or _encoding(file.read(1024))
    try:
        try:
            return _read(path, encoding, options)
        except UnicodeDecodeError:
            if options.encoding or encoding != "utf-8":
                raise
        table = _read(path, "cp1252", options)
    except UnicodeError as cause:
        raise ValueError(f"Its text cannot be decoded ({cause}). Pass encoding=.") from cause
    note = "The file is not UTF-8 and was read as Windows-1252. If labels look odd, pass encoding=."
    return replace(table, notes=(*table.notes, note))
