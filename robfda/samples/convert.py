"""`as_sample`: from anything that holds functional data to a `Sample`."""

from dataclasses import replace
from typing import Any

from robfda.display.layout import Layout
from robfda.samples.containers import from_fdatabasis, from_fdatagrid, from_xarray
from robfda.samples.dataset import Dataset
from robfda.samples.domain import GridDomain
from robfda.samples.grids import axes_for
from robfda.samples.sample import Sample, on_grid
from robfda.samples.values import Unchecked, as_labels, is_from, real_array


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
        "component_names": component_names,
    }
    given = {name: value for name, value in given.items() if value is not None}
    data = unwrap(data)
    if isinstance(data, Sample):
        if labels is not None:
            data = replace(data, labels=as_labels(labels, len(data)))
        if isinstance(quadrature, str) and quadrature == "trapezoid":
            if not given:
                return data
            quadrature = data._on_grid("Setting a grid or names").quadrature
        data._on_grid("Setting a quadrature")
    found = unpack(data, has_grid=grid is not None)
    if labels is not None:
        given["labels"] = labels
    return build_sample(replace(found, **given), quadrature, missing)


def unwrap(data: Any) -> Any:
    """Return the `Sample` that a dataset or a basis expansion stands for, and all else as it is."""
    if isinstance(data, Dataset):
        return data.sample
    return from_fdatabasis(data) if is_from(data, "skfda", "FDataBasis") else data


def unpack(data: Any, *, has_grid: bool) -> Unchecked:
    """Take the values out of their container, with its grid, labels and names."""
    if isinstance(data, Unchecked):
        return data
    if isinstance(data, Sample) and isinstance(data._domain, GridDomain):
        layout = data._domain.layout
        names = layout.axis_names, layout.value_name, layout.components or None
        return Unchecked(data.values, layout.axes, data.labels, *names, data.notes)
    if is_from(data, "pandas", "DataFrame"):
        from robfda.samples.frames import from_frame

        return from_frame(data, has_grid=has_grid)
    if is_from(data, "xarray", "DataArray", "Dataset"):
        return from_xarray(data, has_grid=has_grid)
    if is_from(data, "skfda", "FDataGrid"):
        return from_fdatagrid(data)
    if is_from(data, "skfda", "FDataIrregular"):
        raise TypeError("Curves on different grids need a common one: see from_long.")
    return Unchecked(real_array(data))


def _names(option: str, given: Any, defaults: list[str]) -> tuple[str, ...]:
    if given is None:
        return tuple(defaults)
    if len(given) != len(defaults):
        raise ValueError(f"{option} must hold {len(defaults)} names, not {len(given)}.")
    return tuple(d if name is None else str(name) for name, d in zip(given, defaults, strict=True))


def build_sample(found: Unchecked, quadrature: Any, missing: str) -> Sample:
    """Check unpacked data and make a sample of them."""
    shape = found.values.shape
    if found.values.size == 0:
        raise ValueError(
            f"The data are empty (shape {shape}); a sample needs at least 1 observation and "
            "1 grid point."
        )
    axes = axes_for(shape, found.grid)
    n_components = shape[-1] if len(shape) > len(axes) + 1 else 0
    axis_names = ["t"] if len(axes) == 1 else [*"stu", *map(str, range(4, len(axes) + 1))]
    components = list("xyz") if n_components <= 3 else [str(c + 1) for c in range(n_components)]
    layout = Layout(
        axes,
        _names("axis_names", found.axis_names, axis_names[: len(axes)]),
        found.value_name or "value",
        _names("component_names", found.component_names, components[:n_components]),
    )
    labels = as_labels(found.labels, shape[0])
    return on_grid(found.values, labels, layout, quadrature, missing, found.notes)
