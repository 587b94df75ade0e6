"""The inner products behind `Sample.inner`."""

import numpy as np

from robfda.arguments import a_type
from robfda.numerics.arrays import Floats
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points
from robfda.samples.domain import Domain, GridDomain
from robfda.samples.labels import own_labels
from robfda.samples.matching import match_axes, match_channels
from robfda.samples.values import real_array

_WHAT = "The functions in other"


def in_our_order(values: Floats, theirs: Domain, ours: Domain) -> Floats:
    """Return another sample's values with its channels in our order, if it has our domain."""
    is_same = ours.same_space(theirs)
    if is_same and isinstance(ours, GridDomain):
        axis_order = match_axes(_WHAT, ours, theirs.names)
        is_same = np.array_equal(axis_order, np.sort(axis_order))
    if not is_same:
        raise ValueError(
            f"other holds {theirs.describe()}, which are not on the grid or in the basis of this "
            "sample. Bring both to one grid, as with resample."
        )
    order = match_channels(_WHAT, ours, theirs.names.channels)
    return values if order is None else values[..., order]


def plain_functions(other: object) -> Floats:
    """Return functions that were given as an array."""
    if hasattr(other, "summary"):
        raise TypeError(f"other is {a_type(other)}. Pass a function of it, such as its mean.")
    if own_labels(other) is not None:
        raise TypeError(
            "other has labels, and perhaps a grid of its own. Pass as_sample(other) to have the "
            "grids compared, or other.to_numpy() to go by position."
        )
    return real_array(other)


def inner_products(points: Points, domain: Domain, functions: Floats) -> Floats:
    """Return the product of each point with one function, or with several in a column each."""
    shape = domain.mask.shape
    if shape not in (functions.shape, functions.shape[1:]):
        raise ValueError(
            f"other must have the shape {shape} of an observation, or hold several such along its "
            f"first axis, but has shape {functions.shape}."
        )
    n_functions = functions.size // domain.mask.size
    require_floats(2 * (functions.size + len(points) * n_functions), "The inner products")
    coordinates = domain.coordinates(np.asarray(functions, dtype=float))
    if not np.isfinite(coordinates).all():
        raise ValueError("other is NaN or infinite inside the domain of the sample.")
    products = np.empty((len(points), *coordinates.shape[:-1]))
    for rows in points.blocks():
        products[rows] = domain.isometry.apply(points.values(rows)) @ coordinates.T
    return products
