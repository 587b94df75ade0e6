"""Choose the data, axes and labels among the named arrays of a .mat or .npz file."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robfda.io.options import ReadOptions
from robfda.io.tables.names import names_identifier
from robfda.io.tables.table import is_monotone
from robfda.samples.raw import RawSample
from robfda.samples.values import real_array


@dataclass(frozen=True, eq=False)
class Variables:
    """A file's plain arrays, and those `described` by axes and labels of their own."""

    arrays: dict[str, Any]
    described: dict[str, RawSample]

    def vectors(self, kinds: str, length: int) -> list[str]:
        """Return the names of the vectors of a length and kind."""
        return [
            name
            for name, array in self.arrays.items()
            if array.dtype.kind in kinds and array.size == length == max(array.shape, default=0)
        ]

    def vector(self, name: Any, option: str) -> Any:
        """Return the vector that the user named, or what was given in place of a name."""
        if not isinstance(name, str):
            return name
        if name not in self.arrays:
            raise ValueError(f"{option}= names no variable: {name!r}. It has {list(self.arrays)}.")
        vector = self.arrays[name].ravel()
        return np.char.decode(vector, "utf-8", "replace") if vector.dtype.kind == "S" else vector


def _choose(variables: Variables, wanted: str | None) -> str:
    shapes = {name: found.values.shape for name, found in variables.described.items()}
    for name, array in variables.arrays.items():
        if array.dtype.kind in "biufc" and (sum(n > 1 for n in array.shape) > 1 or name == wanted):
            shapes[name] = array.shape
    if wanted in shapes or (wanted is None and len(shapes) == 1):
        return wanted or next(iter(shapes))
    if not shapes:
        raise ValueError(f"It holds no matrix of numbers, only {list(variables.arrays)}.")
    known = ", ".join(f"{name!r} ({' x '.join(map(str, shape))})" for name, shape in shapes.items())
    problem = "Several variables could be the data" if wanted is None else f"It has no {wanted!r}"
    raise ValueError(f"{problem}. Choose with variable= among {known}.")


def _axis_vectors(variables: Variables, length: int) -> list[str]:
    names = variables.vectors("iufM", length)
    return [
        n for n in names if is_monotone(variables.arrays[n].ravel()) and not names_identifier(n)
    ]


def _find_axes(variables: Variables, found: RawSample, options: ReadOptions) -> RawSample:
    n, *sizes = found.values.shape
    fitting = [_axis_vectors(variables, size) for size in sizes]
    across = _axis_vectors(variables, n)
    if options.observations is None and across and (not all(fitting) or across in fitting):
        raise ValueError(
            f"{across[0]!r} fits the first axis, where the observations should be. If it is the "
            "grid, pass observations='columns'; if not, observations='rows'."
        )
    every = [name for names in fitting for name in names]
    if len(set(every)) < len(every) or any(len(names) > 1 for names in fitting):
        raise ValueError(
            f"It is not clear which of {sorted(set(every))} belongs to which axis. Name them in "
            "order, as in grid='t' or grid=('emission', 'excitation')."
        )
    if not all(fitting):
        return found
    note = f"The grid was taken from {' and '.join(map(repr, every))}."
    grid = tuple(variables.vector(name, "grid") for name in every)
    return replace(found, grid=grid, axis_names=tuple(every), notes=(note,))


def choose_values(variables: Variables, options: ReadOptions) -> RawSample:
    """Return the data with the axes and labels that the user named, or that alone fit."""
    name = _choose(variables, options.variable)
    if name in variables.described:
        found = variables.described[name]
    else:
        values = real_array(variables.arrays[name])
        if options.observations == "columns":
            values = np.moveaxis(values, -1, 0)
        found = RawSample(values)
        if options.grid is None:
            found = _find_axes(variables, found, options)
        n = len(values)
        named = [name for name in variables.vectors("iuUS", n) if names_identifier(name)]
        if len(texts := named or variables.vectors("US", n)) == 1:
            found = replace(found, labels=variables.vector(texts[0], "labels"))
    if isinstance(options.labels, str):
        found = replace(found, labels=variables.vector(options.labels, "labels"))
    if names_variables(options.grid):
        given = [options.grid] if isinstance(options.grid, str) else options.grid
        names = tuple(axis if isinstance(axis, str) else None for axis in given)
        grid = tuple(variables.vector(axis, "grid") for axis in given)
        found = replace(found, grid=grid, axis_names=names)
    return found


def names_variables(grid: Any) -> bool:
    """Tell whether ``grid=`` names something in the file, not the points themselves."""
    several = isinstance(grid, tuple | list) and len(grid) < 5
    return isinstance(grid, str) or (several and any(isinstance(axis, str) for axis in grid))
