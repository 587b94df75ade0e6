"""Bring the observations of a folder to one grid."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from robfda.io.axes import read_axis, read_grid
from robfda.io.files import errors_naming
from robfda.io.options import ReadOptions
from robfda.report.text import shape_text
from robfda.samples.grids import Axis, grid_text, same_axes
from robfda.samples.raw import RawSample
from robfda.samples.resampling import resample_axis

_FOR_TRIALS = "For trials of unequal length, pass rescale=True."


def _axes(observation: RawSample) -> list[Axis]:
    return [axis for axis in observation.grid or () if axis is not None]


def _grid_text(observation: RawSample) -> str:
    return grid_text(_axes(observation)) or f"{shape_text(observation.values.shape)} points"


def _is_on_grid_of(found: RawSample, first: RawSample) -> bool:
    return found.values.shape == first.values.shape and same_axes(_axes(found), _axes(first))


def _refuse_other_grid(found: RawSample, first: RawSample, first_name: str) -> ValueError:
    problem = f"It is on {_grid_text(found)} but {first_name} is on {_grid_text(first)}."
    pairs = list(zip(_axes(found), _axes(first), strict=False))
    if not pairs or found.values.ndim != first.values.ndim:
        return ValueError(
            f"{problem} Bring them to one grid, or choose the files with a pattern. {_FOR_TRIALS}"
        )
    if all(len(a) == len(b) and a.dtype.kind == b.dtype.kind == "f" for a, b in pairs):
        largest = max(np.abs(a - b).max() for a, b in pairs)
        difference = f"Its grid differs from that of {first_name} by up to {largest:.3g}."
        reads_the_same = _grid_text(found) == _grid_text(first)
        problem = difference if reads_the_same else f"{problem} {difference}"
    return ValueError(
        f"{problem} Pass grid= to resample every file onto those points, or choose the files with "
        f"a pattern. {_FOR_TRIALS}"
    )


def _resampled(observation: RawSample, grid: list[Axis]) -> RawSample:
    axes = _axes(observation)
    if len(axes) != len(grid):
        raise ValueError(
            f"To be resampled, it needs {len(grid)} axes of its own like grid=, not {len(axes)}."
        )
    values = observation.values
    for k, (old, new) in enumerate(zip(axes, grid, strict=True)):
        values = resample_axis(values, k, old, new)
    return replace(observation, values=values, grid=grid)


def _is_export(observation: RawSample) -> bool:
    """Tell a fluorometer's matrix, whose axes are identified by name, from any other."""
    return len(_axes(observation)) == 2 and observation.axis_keys is None


def _wanted_axes(first: RawSample, options: ReadOptions) -> list[Axis | None] | None:
    """Return ``grid=`` with the first file's own axes wherever an instrument's export has them."""
    given = None if options.grid is None else read_grid(options.grid)
    if given is None or not _is_export(first):
        return given
    is_excitation_alone = len(given) == 1 and given[0] is not None
    if is_excitation_alone and same_axes(_axes(first)[1:], [read_axis(given[0])]):
        return list(_axes(first))
    if len(given) != 2:
        return given
    return [own if axis is None else axis for axis, own in zip(given, _axes(first), strict=True)]


def on_one_grid(
    observations: list[RawSample], files: list[Path], options: ReadOptions
) -> list[RawSample]:
    """Resample onto ``grid=`` if the files need it. If they share a grid of its size, rename it."""
    first = observations[0]
    wanted = _wanted_axes(first, options)
    odd = next((k for k, one in enumerate(observations) if not _is_on_grid_of(one, first)), None)
    axes = [axis for axis in wanted or () if axis is not None]
    can_resample = len(axes) == len(_axes(first)) == first.values.ndim
    if odd is not None and not can_resample:
        with errors_naming(files[odd]):
            raise _refuse_other_grid(observations[odd], first, files[0].name)
    if wanted is None:
        return observations
    if odd is None and (not can_resample or tuple(map(len, axes)) == first.values.shape):
        # The file's names belong to the file's grid, unless they say what its axes measure.
        names = first.axis_names if _is_export(first) and len(wanted) == 2 else None
        return [replace(first, grid=wanted, axis_names=names), *observations[1:]]
    resampled = []
    for path, observation in zip(files, observations, strict=True):
        with errors_naming(path):
            resampled.append(_resampled(observation, axes))
    note = "The files were resampled onto the given grid by linear interpolation."
    return [replace(resampled[0], notes=(*first.notes, note)), *resampled[1:]]
