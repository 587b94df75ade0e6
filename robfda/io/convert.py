"""`as_sample`: from anything that holds functional data to a `Sample`."""

from dataclasses import replace
from typing import Any

from robfda.arguments import is_from
from robfda.io.axes import read_grid
from robfda.io.containers import from_fdatabasis, from_fdatagrid, from_xarray
from robfda.samples.dataset import Dataset
from robfda.samples.domain import GridDomain
from robfda.samples.labels import as_labels
from robfda.samples.raw import RawSample, build_sample, to_raw
from robfda.samples.sample import Sample
from robfda.samples.values import real_array


def as_sample(
    data: Any,
    grid: Any = None,
    *,
    labels: Any = None,
    quadrature: Any = "trapezoid",
    missing: str = "raise",
    axis_names: Any = None,
    value_name: str | None = None,
    component_names: Any = None,
) -> Sample:
    r"""Turn curves, trajectories, surfaces or volumes into a `Sample`.

    The inner product is :math:`\langle f, g \rangle = \sum_j w_j f(t_j) g(t_j)`, summed over
    the measured cells and over the components of vector-valued data.

    Parameters
    ----------
    data : array_like, DataFrame, DataArray, FDataGrid, FDataBasis or Sample
        Observations along the first axis. A cell that is NaN in every observation is outside
        the domain. A DataFrame's headers are the grid and its index the labels; a DataArray's
        coordinates likewise. The data are copied, unless they are memory-mapped.
    grid : array_like or tuple of array_like, optional
        ``t`` for curves, where a further axis of `data` holds components; ``(s, t)`` for
        surfaces, and so on. Each axis rises or falls strictly. None, alone or in the tuple,
        is an even axis on [0, 1]. Dates count in days, times of day in hours.
    labels : array_like, optional
        One label per observation; by default its position, from 0.
    quadrature : {"trapezoid", "unit"} or array_like
        The weights :math:`w_j`: the trapezoid rule, all 1, or your own.
    missing : {"raise", "interpolate", "drop_points", "drop_observations"}
        What to do with other NaNs. Interpolation is linear and never extrapolates. Every
        summary says what was done.
    axis_names : str or sequence of str, optional
        The name and unit of each grid axis, for plots.
    value_name : str, optional
        The name and unit of the values.
    component_names : sequence of str, optional
        The names of the components of vector-valued data.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import numpy as np, robfda
    >>> t = np.linspace(0, 1, 20)
    >>> robfda.as_sample(np.zeros((5, 20, 2)), grid=t).summary().facts[0]
    ('Sample', '5 planar paths on 20 points')
    >>> robfda.as_sample(np.zeros((5, 20, 2)), grid=(t, [0, 1])).summary().facts[0]
    ('Sample', '5 surfaces on 20 x 2 points')
    """
    given = {
        "grid": grid,
        "axis_names": (axis_names,) if isinstance(axis_names, str) else axis_names,
        "value_name": value_name,
        "channels": component_names,
    }
    given = {name: value for name, value in given.items() if value is not None}
    data = unwrap(data)
    if isinstance(data, Sample):
        if labels is not None:
            data = replace(data, labels=as_labels(labels, len(data)))
        if isinstance(quadrature, str) and quadrature == "trapezoid":
            if not given:
                return data
            quadrature = data.require_grid("Setting a grid or names").quadrature
        data.require_grid("Setting a quadrature")
    found = unpack(data, has_grid=grid is not None)
    if labels is not None:
        given["labels"] = labels
    found = replace(found, **given)
    return build_sample(replace(found, grid=read_grid(found.grid)), quadrature, missing)


def unwrap(data: Any) -> Any:
    """Return the `Sample` that a dataset or a basis expansion stands for, and all else as it is."""
    if isinstance(data, Dataset):
        return data.sample
    return from_fdatabasis(data) if is_from(data, "skfda", "FDataBasis") else data


def unpack(data: Any, *, has_grid: bool) -> RawSample:
    """Take the values out of their container, with its grid, labels and names."""
    if isinstance(data, RawSample):
        return data
    if isinstance(data, Sample) and isinstance(data.domain, GridDomain):
        return to_raw(data)
    if is_from(data, "pandas", "DataFrame"):
        from robfda.io.tables.frames import from_frame

        return from_frame(data, has_grid=has_grid)
    if is_from(data, "xarray", "DataArray", "Dataset"):
        return from_xarray(data, has_grid=has_grid)
    if is_from(data, "skfda", "FDataGrid"):
        return from_fdatagrid(data)
    if is_from(data, "skfda", "FDataIrregular"):
        raise TypeError("Curves on different grids need a common one: see from_long.")
    return RawSample(real_array(data))
