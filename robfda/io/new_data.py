"""Read the data that a sample is compared with: ``reference=``, `predict` and `transform`."""

from dataclasses import replace
from typing import Any

import numpy as np

from robfda.arguments import is_from
from robfda.io.axes import GridLike
from robfda.io.containers import in_order_of
from robfda.io.convert import as_sample, as_sample_with_gaps, is_plain_array, unpack, unwrap
from robfda.report.text import label_text
from robfda.samples.dataframes import as_pandas, is_table
from robfda.samples.dataset import SampleLike
from robfda.samples.domain import Domain, GramDomain, GridDomain
from robfda.samples.grids import same_axis
from robfda.samples.matching import is_reordering
from robfda.samples.placing import domain_text, place
from robfda.samples.raw import RawSample, to_raw
from robfda.samples.sample import EMPTY, Sample


def _has_our_columns(table: Any, domain: Domain) -> bool:
    ours = domain.names.points_of(0)
    return ours is not None and set(ours) == set(map(label_text, as_pandas(table).columns))


def _unpack_like(new: Any, domain: Domain, grid_applies: bool) -> RawSample:
    """Unpack new data, which may be one observation without its leading axis."""
    if is_from(new, "pandas", "Series"):
        new = new.to_frame().T
    if is_from(new, "xarray", "DataArray"):
        new = in_order_of(new, domain)
    elif is_table(new) and isinstance(domain, GridDomain):
        # Unless the headers are known, they must be read as the sample's were.
        headers_are_known = grid_applies or _has_our_columns(new, domain)
        return unpack(new, domain.layout.axes if headers_are_known else None)
    raw = unpack(new, domain.layout.axes)
    if raw.values.ndim == domain.mask.ndim and raw.grid is None:
        return RawSample(raw.values[None])
    return raw


def _without_other_grid(raw: RawSample, domain: Domain) -> RawSample:
    """Forget the data's own grid, which ``grid=`` replaces, unless it has the same points."""
    pairs = zip(domain.layout.axes, raw.grid or (), strict=False)
    if all(own is None or same_axis(a, own) or is_reordering(a, own) for a, own in pairs):
        return raw
    return replace(raw, grid=None)


def as_functions(
    new: SampleLike, sample: Sample, what: str, *, grid_applies: bool = False
) -> Sample:
    """Return functions on the domain of `sample`, or say how the two differ.

    With `grid_applies`, the user has said that they are on the sample's grid.
    """
    domain = sample.domain
    data = unwrap(new)
    if isinstance(data, Sample):
        if not len(data):
            raise ValueError(EMPTY)
        if data.domain is domain and not data.has_gaps:
            return data
        both_on_grids = isinstance(data.domain, GridDomain) and isinstance(domain, GridDomain)
        has_same_form = both_on_grids and len(data.layout.axes) == len(domain.layout.axes)
        if not (has_same_form or domain.same_space(data.domain)):
            raise ValueError(
                f"{what} are on {domain_text(data.domain)} but the sample is on "
                f"{domain_text(domain)}. Bring them to the same grid or basis."
            )
        return place(to_raw(data), domain, what)
    raw = _unpack_like(data, domain, grid_applies)
    return place(_without_other_grid(raw, domain) if grid_applies else raw, domain, what)


def as_new_observations(
    new: SampleLike, sample: Sample, what: str = "The new data", *, grid_applies: bool = False
) -> Sample:
    """Do as `as_functions` for observations, which cannot join those of a Gram matrix."""
    data = unwrap(new)
    is_part_of_it = isinstance(data, Sample) and sample.domain.same_space(data.domain)
    if isinstance(sample.domain, GramDomain) and not is_part_of_it:
        raise ValueError(
            f"{what} cannot be placed among observations known only by their Gram matrix. Pass "
            "the Gram matrix of old and new together to from_gram, and index that sample."
        )
    return as_functions(data, sample, what, grid_applies=grid_applies)


def _refuse_other_order(table: Any, domain: Domain) -> None:
    """Refuse two tables whose columns are no grid, since either order could be the grid's."""
    names = tuple(map(label_text, as_pandas(table).columns))
    if _has_our_columns(table, domain) and names != domain.names.points_of(0):
        raise ValueError(
            "x and reference have the same columns in different orders, and the columns do not say "
            "where they lie on the grid. Give both the order of the grid."
        )


def with_reference(
    x: SampleLike, reference: SampleLike, grid: GridLike | None
) -> tuple[Sample, Sample]:
    """Return the observations to score and those to score them against, on one domain."""
    x_has_grid = not (is_plain_array(x) or is_from(x, "pandas", "Series"))
    if is_plain_array(reference) and grid is None and x_has_grid:
        sample = as_sample(x)
        return sample, as_new_observations(reference, sample, "The reference data")
    against = as_sample(reference, grid)
    if is_table(x) and is_table(reference):
        _refuse_other_order(x, against.domain)
    sample = as_new_observations(x, against, grid_applies=grid is not None)
    # This is a new object even if x is the reference, so the result says that one was given.
    return replace(sample, has_labels=not is_plain_array(x)), against


def with_reference_and_gaps(
    x: SampleLike, reference: SampleLike, grid: GridLike | None
) -> tuple[Sample, Sample]:
    """Do as `with_reference`, where one of the two has gaps. NaN in `x` then marks gaps too."""
    against = as_sample_with_gaps(reference, grid)
    data = unwrap(x)
    is_sample = isinstance(data, Sample)
    raw = to_raw(data) if is_sample else _unpack_like(data, against.domain, grid is not None)
    if grid is not None:
        raw = _without_other_grid(raw, against.domain)
    # The marks of the gaps go through the same matching by name as the values do.
    is_gap = np.isnan(raw.values)
    filled, marks = (
        place(replace(raw, values=values), against.domain, "The new data")
        for values in (np.where(is_gap, 0.0, raw.values), is_gap.astype(float))
    )
    sample = replace(
        filled,
        values=np.where(marks.values == 1, np.nan, filled.values),
        has_gaps=bool(np.any(marks.values == 1)),
        has_labels=not is_plain_array(x),
    )
    return sample, against
