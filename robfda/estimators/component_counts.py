"""How many components ``n_components=`` asks for: a number, or a share of the variance."""

import numpy as np

from robfda.arguments import check_count
from robfda.numerics.arrays import Floats, ratio, squared
from robfda.numerics.moments import PrincipalAxes
from robfda.numerics.ranks import TIE_TOLERANCE
from robfda.samples.sample import Sample


def is_share(n_components: object) -> bool:
    """Tell whether ``n_components=`` is a share of the variance."""
    return isinstance(n_components, float | np.floating) and 0 < float(n_components) < 1


def check_n_components(n_components: float | None, sample: Sample) -> int | None:
    """Return how many components to compute: None for all, also to choose among them by share."""
    if n_components is None or is_share(n_components):
        return None
    most = min(len(sample), sample.points.dimension)
    try:
        return check_count("n_components", n_components, most=most)
    except ValueError as error:
        hint = "For a share of the variance, write it as in n_components=0.95."
        raise ValueError(f"{error} {hint}") from None


def count_for_share(shares: Floats, wanted: float) -> int:
    """Return how many leading components it takes to explain a share of the variance."""
    n_short = int(np.searchsorted(shares.cumsum(), wanted * (1 - TIE_TOLERANCE)))
    return min(n_short + 1, len(shares))


def leading_axes(axes: PrincipalAxes, n_components: float | None) -> PrincipalAxes:
    """Return as many axes as ``n_components=`` asks for, by their number or by their share."""
    if n_components is None:
        return axes
    count = int(n_components)
    if is_share(n_components):
        count = count_for_share(squared(ratio(axes.sds, axes.total_sd)), n_components)
    return PrincipalAxes(axes.directions[:count], axes.sds[:count], axes.total_sd)
