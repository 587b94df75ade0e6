"""The labels of observations."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robfda.arguments import is_from
from robfda.numerics.arrays import read_only

Labels: TypeAlias = NDArray[Any]
LabelsLike: TypeAlias = Iterable[object]


def as_labels(labels: LabelsLike | None, n: int) -> Labels:
    """Return one label per observation, each as it was given. The default is 0, 1, 2, ..."""
    if labels is None:
        return read_only(np.arange(n))
    if isinstance(labels, str) or not np.iterable(labels):
        raise TypeError(
            f"labels must hold one label per observation, not {labels!r}. To take them from a "
            "table's column, pass frame.set_index(name)."
        )
    if hasattr(labels, "dtype"):
        array = np.array(labels)
    else:
        items = list(labels)
        # NumPy would turn a mixture of types into text, and tuples into rows.
        are_alike = len(set(map(type, items))) == 1 and np.isscalar(items[0])
        array = np.array(items) if are_alike else np.fromiter(items, dtype=object)
    if array.shape != (n,):
        raise ValueError(f"labels has shape {array.shape} but there are {n} observations.")
    return read_only(array)


def row_labels(data: Any, labels: LabelsLike | None, n: int) -> Labels:
    """Return the given labels, or else the index of pandas data."""
    if labels is None and is_from(data, "pandas", "DataFrame", "Series"):
        labels = data.index
    return as_labels(labels, n)
