"""Tables whose headers have several levels: surfaces, volumes and channels."""

import numpy as np
import pandas as pd

from robfda.io.axes import read_points
from robfda.io.tables.headers import read_headers
from robfda.numerics.arrays import Floats
from robfda.numerics.memory import require_floats
from robfda.samples.export import CHANNEL
from robfda.samples.grids import is_monotone
from robfda.samples.raw import RawSample


def from_header_levels(frame: pd.DataFrame, values: Floats) -> RawSample:
    """Make a grid axis of each level of numbers or dates, and channels of a level of names."""
    columns = frame.columns
    if columns.has_duplicates or columns.nlevels < 2:
        raise ValueError("Headers of several levels must be distinct, as (s, t) or (t, channel).")
    codes, levels = zip(
        *(columns.get_level_values(k).factorize() for k in range(columns.nlevels)), strict=True
    )
    shape = (len(frame), *map(len, levels))
    way_out = "The headers must fill a grid; for scattered points, use one level."
    require_floats(3 * np.prod(shape, dtype=float), "The grid of the header levels", way_out)
    cube = np.full(shape, np.nan)
    cube[(slice(None), *codes)] = values

    grid = []
    axis_names = []
    levels_of_names = []
    for k, level in enumerate(levels):
        headers = read_headers(list(level))
        are_numbered_channels = columns.names[k] == CHANNEL and level.inferred_type == "string"
        if headers.points is None or headers.strays or are_numbered_channels:
            levels_of_names.append(k)
            continue
        order = np.arange(len(level)) if is_monotone(headers.points) else np.argsort(headers.points)
        cube = cube.take(order, axis=k + 1)
        grid.append(read_points(headers.points[order]))
        axis_names.append(columns.names[k])
    if not grid:
        raise ValueError("Neither level of the headers holds numbers or dates to serve as a grid.")
    if len(levels_of_names) > 1:
        raise ValueError("Several levels of the headers hold names. Join them into one.")
    if not levels_of_names:
        return RawSample(cube, grid, frame.index, axis_names)

    (channel_level,) = levels_of_names
    cube = np.ascontiguousarray(np.moveaxis(cube, channel_level + 1, -1))
    channels = [str(name) for name in levels[channel_level]]
    if len(channels) == 1:  # As after frame.pivot without values=.
        return RawSample(cube[..., 0], grid, frame.index, axis_names, value_name=channels[0])
    return RawSample(cube, grid, frame.index, axis_names, channels=channels)
