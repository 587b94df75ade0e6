"""Turn what the user passes into an array of real numbers, or say why it is not one."""

import mmap
import numbers
import os
from collections.abc import Iterator, Mapping, Sized
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.arguments import a_type, is_from
from robfda.numerics.arrays import Floats, read_only
from robfda.numerics.memory import require_floats
from robfda.report.text import listing
from robfda.samples.dataframes import as_column, as_pandas, is_table

_KEEP_ON_DISK = "Save them with np.save, and pass np.load(path, mmap_mode='r')."


def _is_on_disk(array: Any) -> bool:
    while isinstance(array, np.ndarray):
        array = array.base
    return isinstance(array, mmap.mmap)


def _objects_as_floats(array: NDArray[Any]) -> NDArray[Any]:
    floats = np.empty(array.shape)
    for index, item in np.ndenumerate(array):
        if item is None or item is np.ma.masked or is_from(item, "pandas", "NAType"):
            floats[index] = np.nan
        elif isinstance(item, numbers.Real | Decimal | np.bool_):
            floats[index] = item
        elif isinstance(item, list | tuple | np.ndarray):
            return real_array(array.tolist())
        else:
            kind = "text" if isinstance(item, str | bytes) else type(item).__name__
            raise TypeError(
                f"The data must be real numbers, but hold {kind} ({item!r}) at position {index}. "
                "Convert the measurements to numbers and pass names as labels=."
            )
    return floats


def _as_array(data: Any) -> NDArray[Any]:
    if isinstance(data, np.ndarray):
        return data
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"The data are text ({data!r}). To read a file, use read_sample(path).")
    if isinstance(data, Mapping | Iterator | set) or data is None:
        raise TypeError(f"The data must be an array, nested lists or a table, not {a_type(data)}.")
    if hasattr(data, "toarray"):
        raise TypeError("The data are a sparse matrix. If its zeros are values, pass x.toarray().")
    if hasattr(data, "summary") and hasattr(data, "sample"):
        raise TypeError(f"Expected data, not {a_type(data)}. Its data are in .sample.")
    data = as_pandas(data) if is_table(data) else as_column(data)
    try:
        has_masks = isinstance(data, list | tuple) and any(map(np.ma.isMaskedArray, data))
        return np.ma.array(data) if has_masks else np.asanyarray(data)
    except ValueError as cause:
        lengths = sorted({len(row) if isinstance(row, Sized) else 1 for row in data})
        detail = f" (lengths {listing(lengths)})" if len(lengths) > 1 else ""
        raise ValueError(
            f"The data are ragged: the observations differ in size{detail}. For trials of "
            "unequal length, use as_sample(data, rescale=True). For curves on different grids, put "
            "them in a long table and use from_long or irregular_pca."
        ) from cause


def real_array(data: object) -> NDArray[Any]:
    """Return the data as a new float64 array, masked cells as NaN.

    A memory map stays on disk, behind a read-only view.
    """
    array = _as_array(data)
    if array.dtype.kind == "c":
        raise TypeError(
            "The data are complex. Pass np.abs(x), x.real, or both parts as channels: "
            "np.stack([x.real, x.imag], axis=-1) with grid=t."
        )
    if array.dtype.kind in "US":
        raise TypeError(
            "The data hold text, not numbers. Convert the measurements with x.astype(float) and "
            "pass names as labels=."
        )
    if array.dtype.kind not in "biufO":
        raise TypeError(f"The data must be real numbers, not {array.dtype}.")
    if np.ma.isMaskedArray(array):
        require_floats(2 * array.size, "Converting the data to float64", _KEEP_ON_DISK)
        return np.where(np.ma.getmaskarray(array), np.nan, real_array(np.ma.getdata(array)))
    if array.dtype.kind == "O":
        return _objects_as_floats(array)
    if _is_on_disk(array):
        return read_only(np.asarray(array))
    require_floats(array.size, "Converting the data to float64", _KEEP_ON_DISK)
    return np.array(array, dtype=float, order="C")


def finite_matrix(name: str, data: object, *, square: bool) -> Floats:
    """Return a two-dimensional array of finite numbers, which may be a read-only memory map."""
    matrix = real_array(data)
    if matrix.dtype != float:
        require_floats(matrix.size, f"Converting {name} to float64")
        matrix = matrix.astype(float)
    if matrix.ndim != 2 or not matrix.size or (square and matrix.shape[0] != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix with one row per observation"
        raise ValueError(f"{name} must be {kind}, not of shape {matrix.shape}.")
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(
            f"{name} must be finite, but holds {matrix[row, column]} in row {row}, column {column}."
        )
    return matrix
