"""NumPy and MATLAB files. Nothing is ever unpickled."""

import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from robfda.io.formats.delimited import TOO_LARGE
from robfda.io.formats.variables import Variables
from robfda.io.options import ReadOptions
from robfda.numerics.memory import require_memory
from robfda.report.text import listing
from robfda.samples.raw import RawSample
from robfda.samples.values import real_array


def read_numpy(path: Path, options: ReadOptions) -> Variables:
    """Read a .npy or .npz file."""
    try:
        if not zipfile.is_zipfile(path):
            array: Any = np.lib.format.open_memmap(path, mode="r")
            if not options.mmap:
                require_memory(16 * array.size, f"Reading {path.name}", "Pass mmap=True.")
                array = np.array(array)
            return Variables({path.stem: array}, {})
        with np.load(path, allow_pickle=False) as archive:
            size = sum(part.file_size for part in archive.zip.infolist())
            require_memory(2 * size, f"Reading {path.name}", TOO_LARGE)
            return Variables({name: np.asarray(archive[name]) for name in archive.files}, {})
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error) as cause:
        raise ValueError(
            f"It is damaged, or holds Python objects, which are never unpickled ({cause}). Save "
            "plain arrays of numbers, and labels as np.array(labels, dtype=str)."
        ) from cause


def _strings(array: Any) -> list[str]:
    """Return the rows of a character matrix, or the cells of a cell array of text."""
    return ["".join(map(str, np.ravel(item))).strip() for item in np.ravel(array)]


def _from_dataset(record: Any, options: ReadOptions) -> RawSample:
    """Unpack a PLS_Toolbox dataset: each field has a row per mode, of content and name."""
    values, fields = real_array(record["data"]), record.dtype.names

    def entry(field: str, mode: int, column: int = 0) -> Any:
        cells = record[field] if field in fields else np.empty((0, 0))
        known = mode < len(cells) and column < cells.shape[1]
        return (
            np.ravel(cells[mode, column].flat[0] if cells.ndim > 2 else cells[mode, column])
            if known
            else np.empty(0)
        )

    modes, notes = range(values.ndim), []
    scales = [entry("axisscale", mode) for mode in modes]
    scales = [
        s if len(s) else np.arange(1, n + 1) for s, n in zip(scales, values.shape, strict=True)
    ]
    titles = [(_strings(entry("title", m)), _strings(entry("axisscale", m, 1))) for m in modes]
    names = [": ".join(title + unit) or None for title, unit in titles]
    order = [modes[-1], *modes[:-1]] if options.observations == "columns" else list(modes)
    labels = np.array(_strings(entry("label", order[0])) or scales[order[0]])
    for mode in modes:
        kept = entry("includ" if "includ" in fields else "include", mode).astype(int) - 1
        if len(kept) in (0, values.shape[mode]):
            continue
        is_grid = mode != order[0]
        left_out = np.setdiff1d(np.arange(values.shape[mode]), kept)
        what = f"{len(left_out)} points of axis {order.index(mode)}"
        what = what if is_grid else f"the observations {listing(labels[left_out])}"
        if options.include == "both" or (options.include == "grid" and is_grid):
            values, scales[mode] = values.take(kept, axis=mode), scales[mode][kept]
            labels = labels if is_grid else labels[kept]
            notes.append(f"Left out {what}, as the file's include list says.")
        else:
            notes.append(f"Kept {what}, which the file's include list leaves out; see include=.")
    return RawSample(
        np.ascontiguousarray(values.transpose(order)),
        tuple(scales[mode] for mode in order[1:]),
        labels,
        tuple(names[mode] for mode in order[1:]),
        notes=tuple(notes),
    )


def _collect(name: str, array: Any, variables: Variables, options: ReadOptions) -> None:
    if not isinstance(array, np.ndarray):
        return
    fields = array.dtype.names
    if fields and array.size == 1:
        if {"data", "axisscale"} <= set(fields):
            variables.described[name] = _from_dataset(array.flat[0], options)
        else:
            for field in fields:
                _collect(f"{name}.{field}", array.flat[0][field], variables, options)
    elif array.dtype.kind in "OU":
        if all(np.asarray(item).dtype.kind == "U" for item in array.flat):
            variables.arrays[name] = np.array(_strings(array))
    else:
        variables.arrays[name] = array


def read_matlab(path: Path, options: ReadOptions) -> Variables:
    """Read a .mat file: its arrays, the fields of its structs, and PLS_Toolbox datasets."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    with path.open("rb") as file:
        try:
            try:
                n_cells = sum(math.prod(shape) for _, shape, _ in whosmat(file))
            except TypeError:  # scipy cannot list opaque objects, but it can pass over them.
                n_cells = 0
            require_memory(16 * n_cells + path.stat().st_size, f"Reading {path.name}", TOO_LARGE)
            contents = loadmat(file)
        except NotImplementedError as cause:
            raise ValueError(
                "It is in MATLAB's v7.3 (HDF5) format. Save it again with save(..., '-v7')."
            ) from cause
        except (MatReadError, ValueError, OSError, IndexError, TypeError, zlib.error) as cause:
            raise ValueError(f"It is not a MATLAB file, or it is damaged ({cause}).") from cause
    variables = Variables({}, {})
    for name, array in contents.items():
        if not name.startswith("__"):
            _collect(name, array, variables, options)
    return variables
