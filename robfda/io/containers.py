"""xarray's and scikit-fda's containers, read without importing either package."""

from dataclasses import replace
from typing import Any

import numpy as np

from robfda.io.inner_products import from_basis
from robfda.io.tables.names import names_observations
from robfda.plots.layout import Layout
from robfda.samples.raw import RawSample
from robfda.samples.sample import Sample
from robfda.samples.values import real_array


def _titled(variable: Any) -> str | None:
    name = variable.attrs.get("long_name", variable.name)
    units = variable.attrs.get("units")
    if not units:
        return None if name is None else str(name)
    return f"{name or 'value'} ({units})"


def from_xarray(array: Any, *, has_grid: bool) -> RawSample:
    """Unpack a DataArray. A last dimension with text coordinates holds components."""
    if not hasattr(array, "dtype"):
        names = ", ".join(map(repr, array.data_vars))
        raise TypeError(f"A Dataset holds several variables ({names}). Pass one: dataset[name].")
    values = real_array(array.values)
    if array.ndim < 2:
        return RawSample(values)
    first, *dims = array.dims
    labels = array[first].values if first in array.coords else None
    if has_grid:
        return RawSample(values, labels=labels, value_name=_titled(array))
    from robfda.io.tables.headers import read_headers

    def is_text(dim: Any) -> bool:
        is_object = dim in array.coords and array[dim].dtype.kind in "OUS"
        return is_object and bool(read_headers(array[dim].values).strays)

    components = None
    if len(dims) > 1 and (is_text(dims[-1]) or str(dims[-1]).lower().startswith("component")):
        components = tuple(map(str, array[dims.pop()].values))
    for dim in dims:
        if is_text(dim) or (names_observations(dim) and not names_observations(first)):
            raise ValueError(
                f"Dimension {dim!r} does not look like a grid axis. Observations belong on the "
                f"first dimension, as after x.transpose({dim!r}, ...), and components on the last."
            )
    if len(dims) > 1 and components is None and dims[-1] not in array.coords:
        raise ValueError(
            f"Dimension {dims[-1]!r} has no coordinates, so it could be a grid axis or "
            "components. Give it numbers for an axis or names for components, or pass grid=t "
            "or grid=(s, t)."
        )
    grid = tuple(array[dim].values if dim in array.coords else None for dim in dims)
    axis_names = tuple(_titled(array[dim]) for dim in dims)
    return RawSample(values, grid, labels, axis_names, _titled(array), components)


def _complete_names(names: Any) -> tuple[Any, ...] | None:
    return None if any(name is None for name in names) else tuple(names)


def from_fdatagrid(data: Any) -> RawSample:
    """Unpack scikit-fda's values on a grid."""
    values, names = real_array(data.data_matrix), data.coordinate_names
    found = RawSample(
        values, tuple(data.grid_points), _complete_names(data.sample_names), data.argument_names
    )
    if values.shape[-1] == 1:
        return replace(found, values=values[..., 0], value_name=names[0])
    return replace(found, channels=_complete_names(names))


def from_fdatabasis(data: Any) -> Sample:
    """Convert scikit-fda's basis expansions. Those of curves are drawn as curves."""
    labels = _complete_names(data.sample_names)
    sample = from_basis(data.coefficients, data.basis.gram_matrix(), labels=labels)
    if (data.dim_domain, data.dim_codomain) != (1, 1):
        return sample
    start, stop = data.domain_range[0]
    t = np.linspace(start, stop, 201)
    layout = Layout((t,), (data.argument_names[0] or "t",), data.coordinate_names[0] or "value")
    layout = replace(layout, basis_curves=data.basis(t)[..., 0])
    return replace(sample, domain=replace(sample.domain, layout=layout))
