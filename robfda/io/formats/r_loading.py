"""Load the contents of an R file with rdata. No R code is run.

rdata turns a named list into a dict, which loses repeated names, and it gives up on a whole file
for one odd object. So lists and data frames are taken apart here, and rdata converts their parts.
"""

import bz2
import gzip
import lzma
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from robfda.io.formats.r_objects import FUNCTIONAL_CLASSES, Frame, Functional, Unreadable, plain
from robfda.io.limits import require_file_memory
from robfda.io.tables.columns import file_labels

if TYPE_CHECKING:
    from rdata.parser import RObject

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_ZSTD = b"\x28\xb5"
_CHUNK_BYTES = 1 << 26
# rdata reports a damaged file by whichever of these its parser runs into.
_DAMAGE = (
    *(ValueError, TypeError, LookupError, EOFError, OSError, AssertionError, RuntimeError),
    *(OverflowError, zlib.error, lzma.LZMAError),
)
_COEFFICIENTS = (
    "holds the coefficients of a basis, not curves. In R, save its values from eval.fd(t, x), "
    "and read them with observations='columns'"
)


def _unpacked(path: Path) -> bytes:
    with path.open("rb") as file:
        opener = _OPENERS.get(file.read(2), open)
    chunks = []
    with opener(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            chunks.append(chunk)
            require_file_memory(4 * sum(map(len, chunks)), path)
    return b"".join(chunks)


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    times = pd.to_datetime(plain(seconds), unit="s").round("us").to_numpy()
    is_whole = np.all(np.nan_to_num(plain(seconds)) % 1 == 0)
    return times.astype("datetime64[s]" if is_whole else "datetime64[us]")


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(plain(days), unit="D").to_numpy().astype("datetime64[D]")


def _regular_series(matrix: Any, attributes: Mapping[str, Any]) -> Functional:
    start, stop, _ = attributes["tsp"]
    return Functional("mts", {"x": np.linspace(start, stop, len(matrix)), "y": matrix})


def _indexed_series(matrix: Any, attributes: Mapping[str, Any]) -> Any:
    if matrix.ndim < 2:
        return matrix
    index = attributes["index"]
    times = _times(index, {}) if "xts" in attributes["class"] else index
    return Functional("zoo", {"x": times, "y": matrix})


def _by_rdata(node: "RObject") -> Any:
    from rdata import conversion

    constructors: dict[Any, Any] = {
        "Date": _dates,
        "POSIXct": _times,
        "mts": _regular_series,
        "zoo": _indexed_series,
        **{name: conversion.DEFAULT_CLASS_MAP[name] for name in ("factor", "ordered")},
    }
    return conversion.convert(node, constructors, default_encoding="utf-8")


def _pairs(node: "RObject | None") -> Iterator[tuple[str, "RObject"]]:
    """Yield the names and values in a pairlist, the form of workspaces and of attributes."""
    while node is not None and node.info.type.name == "LIST":
        name = "" if node.tag is None else str(_by_rdata(node.tag))
        value, node = node.value
        yield name, value


def _texts(attributes: Mapping[str, "RObject"], name: str) -> list[str]:
    """Return an attribute that holds texts, with "" for NA."""
    texts = _by_rdata(attributes[name]) if name in attributes else []
    return [str(text or "") for text in texts]


def _distinct(names: Sequence[str]) -> list[str]:
    """Tell blank and repeated names apart by their positions, from 1."""
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name}.{position}".lstrip(".")
        for position, name in enumerate(names, start=1)
    ]


def _frame(names: list[str], columns: list[Any], attributes: Mapping[str, "RObject"]) -> Any:
    for name, column in zip(names, columns, strict=True):
        if column is None:
            return Unreadable(f"has a column {name!r} that cannot be read. In R, remove it")
    stored = _by_rdata(attributes["row.names"]) if "row.names" in attributes else []
    row_names = np.asarray(stored)
    # R stores its own count of the rows as NA and their number.
    is_count = np.ma.is_masked(stored) or not row_names.size
    is_count = is_count or np.array_equal(row_names, np.arange(1, row_names.size + 1))
    labels = None if is_count else file_labels(list(map(str, row_names)))
    return Frame(names, dict(zip(_distinct(names), columns, strict=True)), labels)


def _list(node: "RObject", attributes: Mapping[str, "RObject"]) -> Any:
    classes = _texts(attributes, "class")
    if "fd" in classes:
        return Unreadable(_COEFFICIENTS)
    items = [_contents(item) for item in node.value]
    names = _texts(attributes, "names") or [""] * len(items)
    if "data.frame" in classes:
        return _frame(names, items, attributes)
    fields = dict(zip(_distinct(names), items, strict=True)) if any(names) else items
    known = [name for name in classes if name in FUNCTIONAL_CLASSES]
    return Functional(known[0], fields) if known and isinstance(fields, dict) else fields


def _forget_unusable_dimension_names(dimnames: "RObject") -> None:
    """Drop the names of an array's dimensions if they repeat, as in a table, or one has no use."""
    names = _texts(dict(_pairs(dimnames.attributes)), "names")
    lacks_labels = any(labels.info.type.name == "NILVALUE" for labels in dimnames.value)
    if len(set(names)) < len(names) or lacks_labels:
        dimnames.attributes = None


def _contents(node: "RObject") -> Any:
    """Return an object's data. Functions and whatever else cannot be a sample may become None."""
    kind = node.info.type.name
    if kind == "LIST":
        return {name: _contents(value) for name, value in _pairs(node)}
    attributes = dict(_pairs(node.attributes))
    if kind == "VEC":
        return _list(node, attributes)
    if kind == "S4" and "Dim" in attributes:
        return Unreadable("is of the package Matrix. In R, save as.matrix(x)")
    if "dimnames" in attributes:
        _forget_unusable_dimension_names(attributes["dimnames"])
    try:
        return _by_rdata(node)
    except _DAMAGE as cause:
        is_array = "dim" in attributes
        return Unreadable(f"cannot be read ({cause}). In R, save unname(x)") if is_array else None


def load(path: Path) -> Any:
    """Return the object in an .rds file, or the objects in a workspace by name."""
    from rdata import parser

    with path.open("rb") as file:
        if file.read(2) == _ZSTD:
            raise ValueError("It is compressed with zstd. In R, save it with compress='gzip'.")
    try:
        with warnings.catch_warnings():
            # These say that a class is unknown, and that its plain contents are returned.
            warnings.filterwarnings("ignore", category=UserWarning, module="rdata")
            return _contents(parser.parse_data(_unpacked(path)).object)
    except _DAMAGE as cause:
        raise ValueError(
            f"It is damaged, or no R data file, or it holds a kind of object that cannot be read, "
            f"such as a fitted glm ({cause!r}). If R opens it, save the data alone with saveRDS."
        ) from cause
