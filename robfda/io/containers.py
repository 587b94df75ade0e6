"""xarray's and scikit-fda's containers, read without importing either package."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from robfda.io.axes import read_points
from robfda.io.inner_products import from_basis
from robfda.io.tables.names import is_observation_name
from robfda.notes import Remark
from robfda.plots.machinery.layout import Layout
from robfda.report.text import listing
from robfda.samples.domain import Domain
from robfda.samples.export import CHANNEL
from robfda.samples.grids import Axis, is_monotone
from robfda.samples.labels import own_labels
from robfda.samples.matching import axis_key
from robfda.samples.raw import RawSample
from robfda.samples.sample import Sample
from robfda.samples.time_zones import with_zone
from robfda.samples.values import real_array

# The number of points at which a basis is evaluated for plots.
_POINTS_TO_DRAW = 201


def _title(variable: Any) -> str | None:
    name = variable.attrs.get("long_name", variable.name)
    if re.fullmatch(r"dim_\d+", str(name)):  # This is what xarray calls a dimension with no name.
        name = None
    units = variable.attrs.get("units")
    if units:
        return f"{name or 'value'} ({units})"
    return None if name is None else str(name)


def _coordinate_values(coordinate: Any) -> Any:
    """Return a coordinate as an array, dates with a time zone in UTC."""
    index = coordinate.to_index()
    if getattr(index, "tz", None) is None:
        return np.asarray(index)
    return with_zone(np.asarray(index.tz_convert(None)), index.tz)


def _holds_names(array: Any, dim: Any) -> bool:
    """Tell whether a dimension's coordinate is text that spells out no grid."""
    from robfda.io.tables.headers import stray_positions  # It needs pandas.

    if dim not in array.coords:
        return False
    values = _coordinate_values(array[dim])
    return values.dtype.kind in "OUS" and bool(stray_positions(values.tolist()))


def _grid_coordinates(array: Any, dim: Any) -> list[Any]:
    """Return the coordinates that could be a dimension's grid: its index, or else the others."""
    if dim in array.coords:
        return [array[dim]]
    along = [coordinate for coordinate in array.coords.values() if coordinate.dims == (dim,)]
    numeric = [c for c in along if _coordinate_values(c).dtype.kind in "iufmM"]
    return [c for c in numeric if is_monotone(_coordinate_values(c))] or numeric


def _channel_names(array: Any, dim: Any) -> list[str] | None:
    if dim in array.coords:
        return [str(name) for name in _coordinate_values(array[dim])]
    texts = [c for c in array.coords.values() if c.dims == (dim,) and c.dtype.kind in "OUS"]
    return [str(name) for name in texts[0].values] if len(texts) == 1 else None


def _count_axes(array: Any) -> int:
    """Return how many dimensions after the first are grid axes. One more may hold channels."""
    first, *dims = array.dims
    last = dims[-1]
    is_named = _channel_names(array, last) is not None and not _grid_coordinates(array, last)
    holds_channels = _holds_names(array, last) or str(last).lower().startswith("component")
    holds_channels |= last == CHANNEL and array[last].dtype.kind in "OUS"
    if len(dims) > 1 and (holds_channels or is_named):
        dims.pop()
    elif len(dims) > 1 and not _grid_coordinates(array, last):
        raise ValueError(
            f"Dimension {last!r} has no coordinates, so it could be a grid axis or channels. Give "
            "it numbers for an axis or names for channels, or pass grid=t or grid=(s, t)."
        )
    for dim in dims:
        if is_observation_name(dim) and not is_observation_name(first):
            raise ValueError(
                f"Dimension {dim!r} looks like the observations, which belong on the first "
                f"dimension. Pass x.transpose({dim!r}, ...)."
            )
        if _holds_names(array, dim):
            raise ValueError(
                f"Dimension {dim!r} holds names, not a grid. If they are the observations, pass "
                f"x.transpose({dim!r}, ...); if they are channels, x.transpose(..., {dim!r})."
            )
        if len(candidates := _grid_coordinates(array, dim)) > 1:
            names = [coordinate.name for coordinate in candidates]
            raise ValueError(
                f"Any of {listing(names)} could be the grid of dimension {dim!r}. Choose one, as "
                f"in x.swap_dims({{{dim!r}: {names[0]!r}}})."
            )
    return len(dims)


def _own_axis(array: Any, dim: Any) -> tuple[Axis | None, str | None]:
    """Return a dimension's grid, if it has one, and the title of that axis."""
    candidates = _grid_coordinates(array, dim)
    if len(candidates) != 1 or _holds_names(array, dim):
        return None, _title(array[dim])
    return read_points(_coordinate_values(candidates[0])), _title(candidates[0])


def from_xarray(array: Any, n_axes: int | None) -> RawSample:
    """Unpack a DataArray with `n_axes` grid axes, or as many as its coordinates suggest."""
    if not hasattr(array, "dtype"):
        names = ", ".join(map(repr, array.data_vars))
        raise TypeError(f"A Dataset holds several variables ({names}). Pass one: dataset[name].")
    values = real_array(array.values)
    if array.ndim < 2:
        return RawSample(values)
    has_grid = n_axes is not None
    n_axes = _count_axes(array) if n_axes is None else n_axes
    dims = array.dims[1 : n_axes + 1]
    grid, titles = zip(*(_own_axis(array, dim) for dim in dims), strict=True)
    notes = [
        Remark(f"Dimension {dim!r} has no coordinates, so its grid is evenly spaced on [0, 1].")
        for dim, axis in zip(dims, grid, strict=True)
        if axis is None and not has_grid
    ]
    return RawSample(
        values=values,
        grid=grid,
        labels=own_labels(array),
        axis_names=None if has_grid else titles,
        value_name=_title(array),
        channels=_channel_names(array, array.dims[-1]) if array.ndim == n_axes + 2 else None,
        notes=tuple(notes),
        axis_keys=[str(dim) for dim in dims],
        point_names=[
            list(_coordinate_values(array[dim])) if dim in array.coords else None for dim in dims
        ],
        grid_from_names=True,
    )


def in_order_of(array: Any, domain: Domain) -> Any:
    """Return a DataArray with observations first, then the domain's axes by name, then channels."""
    if array.ndim == domain.mask.ndim:  # One observation, perhaps with its label.
        scalars = [name for name, coordinate in array.coords.items() if coordinate.ndim == 0]
        array = array.expand_dims(scalars[0] if len(scalars) == 1 else "observation")
    by_key = {axis_key(dim): dim for dim in array.dims}
    axes = [by_key[key] for key in domain.names.axes if key in by_key]
    if len(axes) < len(domain.layout.axes):
        return array
    others = [dim for dim in array.dims if dim not in axes]
    our_channels = set(domain.names.channels or ())
    if len(others) == 2 and set(_channel_names(array, others[0]) or [""]) == our_channels:
        others.reverse()
    return array.transpose(*others[:1], *axes, *others[1:])


def _if_all_named(names: Any) -> tuple[Any, ...] | None:
    return None if any(name is None for name in names) else tuple(names)


def from_fdatagrid(data: Any) -> RawSample:
    """Unpack scikit-fda's values on a grid."""
    raw = RawSample(
        values=real_array(data.data_matrix),
        grid=[read_points(axis) for axis in data.grid_points],
        labels=_if_all_named(data.sample_names),
        axis_names=data.argument_names,
    )
    if data.dim_codomain == 1:
        return replace(raw, values=raw.values[..., 0], value_name=data.coordinate_names[0])
    return replace(raw, channels=_if_all_named(data.coordinate_names))


def from_fdatabasis(data: Any) -> Sample:
    """Convert scikit-fda's basis expansions. Those of curves are drawn as curves."""
    labels = _if_all_named(data.sample_names)
    sample = from_basis(data.coefficients, data.basis.gram_matrix(), labels=labels)
    if (data.dim_domain, data.dim_codomain) != (1, 1):
        return sample
    start, stop = data.domain_range[0]
    t = np.linspace(start, stop, _POINTS_TO_DRAW)
    layout = Layout(
        axes=(t,),
        axis_names=(data.argument_names[0] or "t",),
        value_name=data.coordinate_names[0] or "value",
        basis_curves=data.basis(t)[..., 0],
    )
    return replace(sample, domain=replace(sample.domain, layout=layout))
