"""R's .rda, .RData and .rds files: find the one object that is the sample. No R code is run."""

import bz2
import gzip
import lzma
import warnings
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from robfda.io.formats import r_objects
from robfda.io.formats.r_objects import Frame, Functional, labels_along, plain
from robfda.io.formats.variables import Variables, choose_values, names_variables
from robfda.io.limits import require_file_memory
from robfda.io.options import ReadOptions
from robfda.io.tables.columns import file_labels
from robfda.samples.raw import RawSample

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_CHUNK_BYTES = 1 << 26
# rdata reports a damaged file by whichever of these its parser runs into.
_DAMAGE = (
    *(ValueError, TypeError, LookupError, EOFError, OSError, AssertionError, RuntimeError),
    *(zlib.error, lzma.LZMAError),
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


def _frame(columns: Any, attributes: Mapping[str, Any]) -> Frame:
    names = np.asarray(attributes.get("row.names", []))
    # R stores its own count of the rows as NA and their number.
    is_count = np.ma.is_masked(attributes.get("row.names")) or not names.size
    is_count = is_count or np.array_equal(names, np.arange(1, names.size + 1))
    return Frame(columns or {}, None if is_count else file_labels(list(map(str, names))))


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(plain(seconds), unit="s").to_numpy().astype("datetime64[s]")


def _time_series(matrix: Any, attributes: Mapping[str, Any]) -> Functional:
    start, stop, _ = attributes["tsp"]
    return Functional("mts", {"x": np.linspace(start, stop, len(matrix)), "y": matrix})


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(plain(days), unit="D").to_numpy().astype("datetime64[D]")


def _functional(r_class: str, fields: Any, attributes: Mapping[str, Any]) -> Functional:
    return Functional(r_class, fields)


def _blank_functions(root: Any) -> None:
    """Replace R's functions by NULL. Workspaces often hold some, and rdata fails on them."""
    from rdata.parser import RObject, RObjectType

    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node.info.type is RObjectType.CLO:
            node.info.type, node.info.object = RObjectType.NILVALUE, False
            node.value = node.attributes = node.tag = None
        elif isinstance(node.value, list | tuple):
            waiting += [child for child in node.value if isinstance(child, RObject)]


def _load(path: Path) -> Any:
    from rdata import conversion, parser

    constructors: dict[Any, Any] = {
        "data.frame": _frame,
        "Date": _dates,
        "POSIXct": _times,
        **{name: conversion.DEFAULT_CLASS_MAP[name] for name in ("factor", "ordered")},
        **{name: partial(_functional, name) for name in r_objects.FUNCTIONAL_CLASSES},
        "mts": _time_series,
    }
    try:
        with warnings.catch_warnings():
            # These say that a class is unknown, and that its plain contents are returned.
            warnings.filterwarnings("ignore", category=UserWarning, module="rdata")
            parsed = parser.parse_data(_unpacked(path))
            _blank_functions(parsed.object)
            return conversion.convert(parsed, constructors, default_encoding="utf-8")
    except _DAMAGE as cause:
        raise ValueError(
            f"It is not an R data file, or it is damaged ({cause!r}). If R opens it, save the "
            "data alone with saveRDS."
        ) from cause


def _objects(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield every object by its path through the lists, with the parts joined by dots."""
    if isinstance(value, Frame):
        if value.columns and all(np.ndim(column) == 1 for column in value.columns.values()):
            yield name, value
        value = value.columns
    if isinstance(value, list):
        value = {str(k): item for k, item in enumerate(value, start=1)}
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _objects(f"{name}.{key}" if name else str(key), item)
    elif isinstance(value, Functional) or hasattr(value, "shape"):
        yield name, value


def _could_be_sample(value: Any) -> bool:
    if isinstance(value, Frame | Functional):
        return True
    return bool(value.ndim > 1 and value.dtype.kind in "biuf" and sorted(value.shape)[-2] > 1)


def _full_name(wanted: Any, names: list[str]) -> Any:
    """Complete a name that has R's $ in it, or that leaves out the lists around it."""
    if not isinstance(wanted, str) or wanted in names:
        return wanted
    dotted = wanted.replace("$", ".")
    matches = [name for name in names if f".{name}".endswith(f".{dotted}")]
    return matches[0] if len(matches) == 1 else dotted


def _choose(objects: dict[str, Any], variable: str | None) -> str:
    names = [name for name, value in objects.items() if _could_be_sample(value)]
    if not names:
        raise ValueError(f"It holds no matrix, data frame or curves, only {list(objects)[:20]}.")
    wanted = _full_name(variable, names)
    if wanted in names:
        return str(wanted)
    functional = [name for name in names if isinstance(objects[name], Functional)]
    if wanted is None and len(functional or names) == 1:
        return (functional or names)[0]
    problem = "Several objects could be the data" if wanted is None else f"It has no {variable!r}"
    raise ValueError(f"{problem}. Choose with variable= among {names}.")


def _described(value: Any, variables: Variables, options: ReadOptions) -> RawSample | None:
    """Return an object that names its own grid, or None for a plain array."""
    if isinstance(value, Functional):
        return r_objects.from_functional(value)
    if names_variables(options.grid):
        first = options.grid if isinstance(options.grid, str) else options.grid[0]
        options = replace(options, grid=variables.vector(first, "grid"))
    if isinstance(options.labels, str):
        options = replace(options, labels=None)
    if isinstance(value, Frame):
        return r_objects.from_frame(value, options)
    if value.ndim > 2:
        return r_objects.from_named_array(value, options) if hasattr(value, "coords") else None
    return r_objects.from_named_matrix(value, options)


def read_r(path: Path, options: ReadOptions) -> RawSample:
    """Read the sample in an R file. ``grid=`` and ``labels=`` may name vectors beside it."""
    contents = _load(path)
    is_single = path.suffix.lower() == ".rds" and not isinstance(contents, Mapping)
    objects = dict(_objects(path.stem if is_single else "", contents))
    name = _choose(objects, options.variable)
    value = objects[name]
    if isinstance(value, Frame):
        names = [item for item in (options.grid, options.labels) if isinstance(item, str)]
        if all(item in value.columns for item in names):
            return r_objects.from_frame(value, options)

    vectors = {key: plain(item) for key, item in objects.items() if not _could_be_sample(item)}
    complete = partial(_full_name, names=list(vectors))
    grid = options.grid
    if names_variables(grid):
        grid = complete(grid) if isinstance(grid, str) else [complete(axis) for axis in grid]
    options = replace(options, variable=name, grid=grid, labels=complete(options.labels))
    variables = Variables(path, vectors)
    if raw := _described(value, variables, options):
        variables.datasets[name] = raw
        return choose_values(variables, options)
    variables.arrays[name] = plain(value)
    raw = choose_values(variables, options)
    own_labels = labels_along(value, -1 if options.observations == "columns" else 0)
    if own_labels is None or isinstance(options.labels, str):
        return raw
    return replace(raw, labels=own_labels)
