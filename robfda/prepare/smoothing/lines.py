"""Lay out a sample as curves along one rising axis, and back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats
from robfda.samples.grids import Axis, positions


def direction(axis: Axis) -> float:
    """Return the sign that makes the positions of an axis rise."""
    first, last = positions(axis[[0, -1]])
    return 1.0 if last > first else -1.0


def as_curves(values: NDArray[Any], axis: int) -> Floats:
    """Return the values as (observations, channels or lines of a surface, points)."""
    along_last = np.moveaxis(np.asarray(values, dtype=float), axis + 1, -1)
    return along_last.reshape(len(values), -1, along_last.shape[-1])


def in_shape(curves: NDArray[Any], shape: tuple[int, ...], axis: int) -> NDArray[Any]:
    """Undo `as_curves`."""
    others = [size for k, size in enumerate(shape) if k != axis + 1]
    return np.ascontiguousarray(np.moveaxis(curves.reshape(*others, -1), -1, axis + 1))
