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

from robfda.io.limits import require_file_memory
from robfda.io.options import ReadOptions
from robfda.io.tables.cells import MISSING, is_number
from robfda.io.tables.rows import FileTable, Row
from robfda.io.tables.table import find_table
from robfda.notes import Remark
from robfda.numerics.arrays import Floats

# The layout of a large file is found from this many bytes at its start, and some lines more.
_HEAD_BYTES = 1 << 16
_HEAD_LINES = 8
# pandas takes a fixed time for each column, so a wider table is faster row by row.
_MOST_COLUMNS_FOR_PANDAS = 20_000
# The memory that a cell takes, read by pandas and as a Python string.
_BYTES_PER_NUMBER = 32
_BYTES_PER_TEXT = 150
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding(start: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in a zero byte before or after most characters.
    zeros_before = start[0::2].count(0)
    zeros_after = start[1::2].count(0)
    if zeros_before > len(start) / 4 > 5 * zeros_after:
        return "utf-16-be"
    if zeros_after > len(start) / 4 > 5 * zeros_before:
        return "utf-16-le"
    if 0 in start:
        raise ValueError("It is not a text file. Is it a spreadsheet or an archive, misnamed?")
    return "utf-8"


def _words(line: str) -> list[str]:
    """Split a line at runs of spaces outside quotes."""
    if line.count('"') < 2:
        return line.split()
    words = re.findall(r'"((?:\\"|""|[^"])*)"(?!\S)|(\S+)', line)
    return [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in words]


def split_rows(text: str, separator: str) -> list[Row]:
    """Split a text into rows, at separators outside quotes."""
    if separator == " ":
        lines = io.StringIO(text, newline=None)
        return [Row(number, _words(line)) for number, line in enumerate(lines, start=1)]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = []
    line = 1
    try:
        for cells in reader:
            rows.append(Row(line, list(map(str.strip, cells))))
            line = reader.line_num + 1
    except csv.Error as cause:
        raise ValueError(f"Line {line} cannot be split ({cause}). Is a quote left open?") from cause
    return rows


def _separator(text: str) -> str:
    """Choose the separator under which the largest share of the last lines' cells are numbers."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text):
        return declared[1]
    lines = [line for line in text.splitlines() if re.search(r"\d", line)]
    tail = "\n".join(line[:2000] for line in lines[-10:])

    def score(separator: str) -> float:
        try:
            rows = [row for row in split_rows(tail, separator) if len(row.cells) > 1]
        except ValueError:
            return 0.0
        cells = [cell for row in rows for cell in row.cells[1:]]
        usable = [cell for cell in cells if is_number(cell) or cell in MISSING]
        # Commas and spaces also occur inside cells, so they are weaker evidence.
        weight = 0.5 if separator in ", " else 1.0
        # Where no cell is a number, as with 20%, splitting at all must decide.
        return weight * len(rows) * (len(usable) / max(len(cells), 1) + 1e-3)

    return max("\t;|, ", key=score)


def _read_with_pandas(
    path: Path, head: FileTable, n_rows_above: int, separator: str, encoding: str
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
        )
    for place in text_places:
        frame[place] = pd.Series([cell.decode().strip() for cell in frame[place]], dtype=object)
    has_no_text = (frame[text_places] == "").all(axis=1)
    if not has_no_text.any():
        return frame
    return frame[~(has_no_text & frame.drop(columns=text_places).isna().all(axis=1))]


def _is_plain(frame: pd.DataFrame, head: FileTable) -> bool:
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


def _starts_with(numbers: Floats, head: FileTable) -> bool:
    """Tell whether pandas found the same first rows. A stray quote above them can mislead it."""
    first = numbers[: len(head.numbers)]
    if first.shape != head.numbers.shape:
        return False
    # pandas may round the last digits differently.
    with np.errstate(all="ignore"):
        return bool(np.allclose(first, head.numbers, rtol=1e-9, atol=1e-15, equal_nan=True))


def _quick_body(
    path: Path, rows: list[Row], separator: str, encoding: str, options: ReadOptions
) -> FileTable | None:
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
    except pd.errors.ParserError:
        return None
    if not _is_plain(frame, head):
        return None
    texts = {column: frame[head.places[column]].tolist() for column in head.texts}
    repeats_header = head.header is not None and head.header[0] in texts[0]
    if repeats_header:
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


def _read(path: Path, encoding: str, options: ReadOptions) -> FileTable:
    with path.open(encoding=encoding, newline="") as file:
        lines = file.readlines(_HEAD_BYTES)
        lines += [file.readline() for _ in range(_HEAD_LINES + options.skip)]
        text = "".join(lines).removeprefix("\ufeff")
        separator = options.sep or _separator(text)
        cells_in_head = text.count(separator) + len(lines)
        require_file_memory(_BYTES_PER_TEXT * cells_in_head, path)
        is_whole_file = not lines[-1]
        if is_whole_file:
            return find_table(split_rows(text, separator), separator, options)

        n_cells = cells_in_head * path.stat().st_size / len(text.encode(encoding))
        if separator == " ":
            n_cells *= len(text.split()) / cells_in_head
        if not options.na_values and lines[-1].count(separator) < _MOST_COLUMNS_FOR_PANDAS:
            require_file_memory(_BYTES_PER_NUMBER * n_cells, path)
            # The last row may be cut short, at a line break inside quotes.
            whole_rows = split_rows(text, separator)[:-1]
            table = _quick_body(path, whole_rows, separator, encoding, options)
            if table is not None:
                return table
        require_file_memory(_BYTES_PER_TEXT * n_cells, path)
        return find_table(split_rows(text + file.read(), separator), separator, options)


def _refuse_mixed_encodings(path: Path) -> None:
    """Refuse UTF-8 with a stray byte. As Windows-1252, all its accents would come out wrong."""
    stray_line = None
    has_utf_8 = False
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            if line.isascii():
                continue
            text = line.decode("utf-8", "replace")
            if _REPLACEMENT in text:
                stray_line = stray_line or number
            else:
                has_utf_8 = True
    if has_utf_8:
        raise ValueError(
            f"It is UTF-8, but line {stray_line} holds a byte that is not. Retype the odd "
            "character there, or pass encoding=."
        )


def read_text(path: Path, options: ReadOptions, n_characters: int = -1) -> str:
    """Return the start of a text file or, by default, all of it."""
    bytes_per_byte = _BYTES_PER_NUMBER if n_characters < 0 else 1
    require_file_memory(bytes_per_byte * path.stat().st_size, path)
    with path.open("rb") as file:
        encoding = options.encoding or _encoding(file.read(1024))
    try:
        with path.open(encoding=encoding, newline="") as file:
            return file.read(n_characters).removeprefix("\ufeff")
    except UnicodeError as cause:
        is_decided = options.encoding or encoding != "utf-8"
        if is_decided and n_characters < 0:
            raise ValueError(f"Its text cannot be decoded ({cause}). Pass encoding=.") from cause
    with path.open(encoding="cp1252", errors="replace", newline="") as file:
        return file.read(n_characters)


def read_delimited(path: Path, options: ReadOptions) -> FileTable:
    """Read a CSV, TSV or space-separated file."""
    require_file_memory(path.stat().st_size, path)
    with path.open("rb") as file:
        encoding = options.encoding or _encoding(file.read(1024))
    try:
        try:
            return _read(path, encoding, options)
        except UnicodeDecodeError:
            if options.encoding or encoding != "utf-8":
                raise
        _refuse_mixed_encodings(path)
        table = _read(path, "cp1252", options)
    except UnicodeError as cause:
        raise ValueError(f"Its text cannot be decoded ({cause}). Pass encoding=.") from cause
    note = "The file is not UTF-8 and was read as Windows-1252. If labels look odd, pass encoding=."
    return replace(table, notes=(*table.notes, Remark(note)))
