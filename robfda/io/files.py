"""Choose the reader for a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from robfda.io.formats.binary import read_matlab, read_numpy
from robfda.io.formats.delimited import read_delimited
from robfda.io.formats.sheets import read_sheet
from robfda.io.formats.variables import choose_values, names_variables
from robfda.io.options import ReadOptions
from robfda.io.tables.table import FileTable
from robfda.io.tables.wide import wide_values
from robfda.samples.raw import RawSample

TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm")
_REFUSED = {
    (".pkl", ".pickle", ".joblib"): "Pickles can run code and are never read. Save it as .npz.",
    (".xls", ".ods"): "Save the sheet as .xlsx or .csv.",
    (".gz", ".zip", ".bz2", ".xz"): "Unpack it first.",
    (".rds", ".rda", ".rdata"): "Save it from R with write.csv.",
    (".json", ".parquet", ".h5", ".nc"): "Read it with pandas or xarray, and use as_sample.",
}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about its contents."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"Cannot read {path.name}. {error}") from error.__cause__


def read_table(path: Path, options: ReadOptions) -> FileTable:
    """Read a text file or a workbook."""
    for suffixes, way_out in _REFUSED.items():
        if path.suffix.lower() in suffixes:
            raise ValueError(f"read_sample takes no {path.suffix} files. {way_out}")
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    return read_sheet(path, options) if is_workbook else read_delimited(path, options)


def read_file(path: Path, options: ReadOptions) -> tuple[RawSample, bool]:
    """Read one file, and tell whether ``grid=`` named something in the file."""
    readers = {".npy": read_numpy, ".npz": read_numpy, ".mat": read_matlab}
    if reader := readers.get(path.suffix.lower()):
        return choose_values(reader(path, options), options), names_variables(options.grid)
    named = options.observations == "columns" and isinstance(options.grid, str | int)
    return wide_values(read_table(path, options), options), named
