"""The ``dataset`` objects of the PLS_Toolbox, in which chemists keep multi-way data.

Each axis of the data is called a mode. Each field that describes them is a cell array with a row
per mode, whose first column holds the content and whose second its name.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.io.axes import read_points
from robfda.io.options import ReadOptions
from robfda.numerics.arrays import Ints
from robfda.report.text import listing
from robfda.samples.raw import RawSample
from robfda.samples.values import real_array


def strings(array: Any) -> list[str]:
    """Return the rows of a character matrix, or the cells of a cell array of text."""
    return ["".join(map(str, np.ravel(item))).strip() for item in np.ravel(array)]


def is_dataset(record: Any) -> bool:
    """Tell whether a MATLAB struct is such an object."""
    return {"data", "axisscale"} <= set(record.dtype.names)


@dataclass(frozen=True, eq=False)
class _Mode:
    """One axis of the data. `included` holds the positions that its include list keeps."""

    scale: NDArray[Any]
    labels: NDArray[Any]
    name: str | None
    included: Ints


def _entry(record: Any, field: str, mode: int, column: int = 0) -> NDArray[Any]:
    if field not in record.dtype.names:
        return np.empty(0)
    cells = record[field]
    if mode >= len(cells) or column >= cells.shape[1]:
        return np.empty(0)
    # A third dimension holds further sets of labels or scales. The first is the one in use.
    return np.ravel(cells[mode, column].flat[0] if cells.ndim > 2 else cells[mode, column])


def _read_mode(record: Any, mode: int, length: int) -> _Mode:
    scale = _entry(record, "axisscale", mode)
    if not len(scale):
        scale = np.arange(1, length + 1)
    title = strings(_entry(record, "title", mode))
    unit = strings(_entry(record, "axisscale", mode, column=1))
    include_field = "includ" if "includ" in record.dtype.names else "include"
    included = _entry(record, include_field, mode).astype(int) - 1
    return _Mode(
        scale=scale,
        labels=np.array(strings(_entry(record, "label", mode)) or scale),
        name=": ".join(title + unit) or None,
        included=included if len(included) else np.arange(length),
    )


def from_dataset(record: Any, options: ReadOptions) -> RawSample:
    """Unpack a dataset, and apply the include lists that ``include=`` asks for."""
    values = real_array(record["data"])
    modes = [_read_mode(record, mode, length) for mode, length in enumerate(values.shape)]
    if options.observations == "columns":
        values = np.moveaxis(values, -1, 0)
        modes.insert(0, modes.pop())

    notes = []
    kept: list[Ints | slice] = [slice(None)] * len(modes)
    for axis, mode in enumerate(modes):
        excluded = np.setdiff1d(np.arange(values.shape[axis]), mode.included)
        if not len(excluded):
            continue
        if axis == 0:
            what = f"the observations {listing(mode.labels[excluded])}"
        else:
            what = f"{len(excluded)} points of axis {axis}"
        if options.include == "both" or (options.include == "grid" and axis > 0):
            values = values.take(mode.included, axis=axis)
            kept[axis] = mode.included
            notes.append(f"Left out {what}, as the file's include list says.")
        else:
            notes.append(f"Kept {what}, which the file's include list leaves out; see include=.")
    return RawSample(
        values=np.ascontiguousarray(values),
        grid=[read_points(modes[axis].scale[kept[axis]]) for axis in range(1, len(modes))],
        labels=modes[0].labels[kept[0]],
        axis_names=[mode.name for mode in modes[1:]],
        notes=tuple(notes),
    )
