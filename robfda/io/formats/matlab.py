"""MATLAB files: their arrays, the fields of their structs, and PLS_Toolbox datasets."""

import struct
import zlib
from inspect import signature
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError
from scipy.sparse import issparse

from robfda.io.formats.matlab_hdf5 import read_matlab_hdf5
from robfda.io.formats.pls_dataset import from_dataset, is_dataset, strings
from robfda.io.formats.variables import Variables
from robfda.io.limits import require_file_memory
from robfda.io.options import ReadOptions

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}  # How the header of format 5 ends.
_TAG_BYTES = 8
_COMPRESSED = 15
# SciPy 1.18 warns unless it is told the kind of sparse result, and 1.13 lacks the option.
_SPARSE_ARRAYS = {"spmatrix": False} if "spmatrix" in signature(loadmat).parameters else {}


def _unpacked_size(file: IO[bytes]) -> int:
    """Add up the sizes that the variables declare, whatever they nest, without unpacking them."""
    byte_order = _BYTE_ORDERS.get(file.read(_HEADER_BYTES)[-4:])
    if byte_order is None:  # The other formats are not compressed, or are not read.
        return 0
    total = 0
    while len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
        kind, size = struct.unpack(f"{byte_order}II", tag)
        end = file.tell() + size
        if kind == _COMPRESSED:
            inner_tag = zlib.decompressobj().decompress(file.read(min(size, 4096)), _TAG_BYTES)
            _, size = struct.unpack(f"{byte_order}II", inner_tag)
        total += size
        file.seek(end)
    return total


def _collect_cells(name: str, cells: Any, variables: Variables) -> None:
    """Keep a cell array of text as labels, and the vectors in any other as possible axes."""
    items = [np.asarray(item) for item in cells.flat]
    if all(item.dtype.kind == "U" for item in items):
        variables.arrays[name] = np.array(strings(cells))
        return
    for number, item in enumerate(items, start=1):
        if item.dtype.kind in "iuf" and item.size == max(item.shape, default=0):
            variables.in_cells[f"{name}{{{number}}}"] = item


def _collect(name: str, array: Any, variables: Variables, options: ReadOptions) -> None:
    if issparse(array):
        variables.arrays[name] = array
    elif not isinstance(array, np.ndarray):
        return
    elif array.dtype.names and array.size == 1:
        record = array.flat[0]
        if is_dataset(record):
            require_file_memory(16 * np.size(record["data"]), variables.path)
            variables.datasets[name] = from_dataset(record, options)
        else:
            for field in array.dtype.names:
                _collect(f"{name}.{field}", record[field], variables, options)
    elif array.dtype.kind in "OU":
        _collect_cells(name, array, variables)
    else:
        variables.arrays[name] = array


def read_matlab(path: Path, options: ReadOptions) -> Variables:
    """Read a .mat file."""
    damage = (MatReadError, ValueError, OSError, IndexError, TypeError, zlib.error, struct.error)
    with path.open("rb") as file:
        try:
            require_file_memory(2 * max(_unpacked_size(file), path.stat().st_size), path)
            file.seek(0)
            contents = loadmat(file, **_SPARSE_ARRAYS)
        except NotImplementedError:  # This is how SciPy says that the format is v7.3.
            return read_matlab_hdf5(path)
        except damage as cause:
            raise ValueError(f"It is not a MATLAB file, or it is damaged ({cause}).") from cause
    variables = Variables(path)
    for name, array in contents.items():
        if not name.startswith("__"):
            _collect(name, array, variables, options)
    return variables
