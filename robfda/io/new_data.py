"""Put new observations on the domain of a sample that they are compared with."""

from typing import Any

import numpy as np

from robfda.arguments import is_from
from robfda.io.axes import read_axis
from robfda.io.convert import as_sample, unpack, unwrap
from robfda.report.text import plural
from robfda.samples.domain import Domain, GramDomain, GridDomain
from robfda.samples.grids import grid_text, same_axes
from robfda.samples.labels import as_labels
from robfda.samples.missing import check_within
from robfda.samples.raw import RawSample
from robfda.samples.sample import Sample


def _where(domain: Domain) -> str:
    return grid_text(domain.axes) if isinstance(domain, GridDomain) else domain.describe()


def _unpack_new(new: Any, domain: Domain) -> RawSample:
    """Unpack new data, which may be one observation without its leading axis."""
    if is_from(new, "pandas", "Series"):
        new = new.to_frame().T
    elif is_from(new, "xarray", "DataArray") and new.ndim == domain.mask.ndim:
        scalars = [name for name, coordinate in new.coords.items() if coordinate.ndim == 0]
        new = new.expand_dims(scalars[0] if len(scalars) == 1 else "observation")
    found = unpack(new, has_grid=False)
    if found.values.ndim == domain.mask.ndim and found.grid is None:
        return RawSample(found.values[None])
    return found


def align(new: Any, sample: Sample, what: str = "The new data", *, foreign: bool = True) -> Sample:
    """Return `new` on the domain of `sample`, or say how the two differ.

    Data that are not `foreign` may be bare arrays in a Gram sample's own coordinates.
    """
    domain, new = sample.domain, unwrap(new)
    if isinstance(new, Sample) and (new.domain is domain or domain.same_space(new.domain)):
        found = RawSample(new.values, labels=new.labels, notes=new.notes)
    elif isinstance(domain, GramDomain) and foreign:
        raise ValueError(
            f"{what} cannot be placed among observations known only by their Gram matrix. Pass "
            "the Gram matrix of old and new together to from_gram, and index that sample."
        )
    elif isinstance(new, Sample):
        raise ValueError(
            f"{what} are on {_where(new.domain)} but the sample is on {_where(domain)}. "
            "Bring them to the same grid or basis."
        )
    else:
        found = _unpack_new(new, domain)
    if found.grid is not None and isinstance(domain, GridDomain):
        axes = tuple(read_axis(axis) for axis in found.grid if axis is not None)
        if len(axes) == len(found.grid) and not same_axes(axes, domain.axes):
            raise ValueError(
                f"{what} are on {grid_text(axes)} but the sample is on {_where(domain)}. "
                "Bring them to the same grid."
            )
    values = found.values
    if values.shape[1:] != domain.mask.shape or not len(values):
        raise ValueError(
            f"{what} have observations of shape {values.shape[1:]}, but those of the sample have "
            f"shape {domain.mask.shape}, on {_where(domain)}. Bring them to the same grid."
        )
    labels, notes = as_labels(found.labels, len(values)), found.notes
    if isinstance(domain, GridDomain):
        outside = check_within(values, labels, domain.layout, domain.mask)
        if outside:
            notes += (f"{plural(outside, 'cell')} outside the sample's domain were not used.",)
            values = np.where(domain.mask, values, np.nan)
    elif not np.isfinite(values).all():
        raise ValueError(f"{what} hold NaN or infinite coefficients.")
    return Sample(values, labels, domain, notes)


def with_reference(x: Any, reference: Any, grid: Any) -> tuple[Sample, Sample]:
    """Return the observations to score and the sample to score them against."""
    bare = np.ndarray | list | tuple
    x_has_grid = not (isinstance(x, bare) or is_from(x, "pandas", "Series"))
    if isinstance(reference, bare) and grid is None and x_has_grid:
        sample = as_sample(x)
        return sample, align(reference, sample, "The reference data")
    against = as_sample(reference, grid)
    return align(x, against), against


def as_new_observations(new: Any, sample: Sample) -> Sample:
    """Return new observations on the domain of `sample`."""
    return align(new, sample)


def as_functions(functions: Any, sample: Sample, what: str) -> Sample:
    """Return functions on the domain of `sample`."""
    return align(functions, sample, what, foreign=False)
