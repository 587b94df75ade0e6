"""Formats that `read_sample` does not read, each with the way to load it."""

import re
from pathlib import Path
from typing import NamedTuple


class _Format(NamedTuple):
    """A format, with patterns for its suffixes and for the bytes that its files start with."""

    name: str
    suffix: str
    signature: bytes | None
    way_out: str


def _load_with(call: str) -> str:
    return f"Load it with {call}, and pass the values to as_sample."


_FORMATS = (
    _Format("JCAMP-DX", "jdx|jcm|jcamp", rb"\s*##TITLE ?=", _load_with("jcamp.readfile")),
    _Format("SPC", "spc", None, _load_with("spc_io.SPC.from_bytes_io")),
    _Format("OPUS", "opus", rb"\n\n\xfe\xfe", _load_with("brukeropus.read_opus")),
    _Format("NetCDF", "nc|nc4|cdf", rb"CDF[\x01\x02\x05]", _load_with("xarray.open_dataset")),
    _Format("HDF5", "h5|hdf5", rb"\x89HDF", _load_with("h5py.File")),
    _Format("parquet", "parquet|pq", rb"PAR1\x15", _load_with("pandas.read_parquet")),
    _Format("feather", "feather|arrow", rb"ARROW1\0", _load_with("pandas.read_feather")),
    _Format("Stata", "dta", rb"<stata_dta>", _load_with("pandas.read_stata")),
    _Format("SPSS", "sav|zsav", rb"\$FL[23]", _load_with("pandas.read_spss")),
    _Format("SAS", "sas7bdat|xpt", rb"HEADER RECORD\*{7}", _load_with("pandas.read_sas")),
    _Format("JSON", "json", None, _load_with("pandas.read_json")),
    _Format("OpenDocument", "ods", None, "Save the sheet as .xlsx or .csv."),
    _Format("compressed", "gz|zip|bz2|xz", None, "Unpack it first."),
    _Format(
        "pickle", "pkl|pickle|joblib", None, "Pickles can run code and are never read. Save .npz."
    ),
)
# Instruments give these suffixes to text tables too.
_ALSO_FOR_TEXT = ("spc", "dta", "sav")


def refuse_other_format(path: Path) -> None:
    """Refuse a file that is known, by its start or its suffix, to be in another format."""
    with path.open("rb") as file:
        start = file.read(1024).removeprefix(b"\xef\xbb\xbf")
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in _ALSO_FOR_TEXT and b"\0" not in start:
        suffix = ""
    by_suffix = [one for one in _FORMATS if re.fullmatch(one.suffix, suffix)]
    by_start = [one for one in _FORMATS if one.signature and re.match(one.signature, start)]
    for found in by_suffix + by_start:
        raise ValueError(f"read_sample takes no {found.name} files. {found.way_out}")
