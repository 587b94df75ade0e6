"""Fraiman and Muniz's integrated depth."""

from typing import Any

import numpy as np

from robfda.depths.ranking import Depth, grid_values, scored
from robfda.numerics.pointwise import integrate_counts
from robfda.numerics.ranks import merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference


def integrated_depth(
    x: Any,
    *,
    reference: Any = None,
    grid: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Depth:
    r"""Compute the integrated depth of Fraiman and Muniz.

    .. math:: D(X) = \operatorname{ave}_t \left[1 - |1/2 - F_{n,t}(X(t))|\right]

    where :math:`F_{n,t}(y)` is the share of the values at t that do not exceed y. The average
    uses the sample's quadrature weights, and runs over components too. This published rule is
    lopsided where many values tie; `modified_band_depth` is not.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    reference, grid, workers, progress
        See `alpha_radii`.

    Returns
    -------
    Depth

    Examples
    --------
    >>> import robfda
    >>> robfda.integrated_depth([[0, 0], [1, 1], [2, 2], [3, 3]]).depth.tolist()
    [0.75, 1.0, 0.75, 0.5]
    """
    sample, against = with_reference(x, reference, grid)
    depth = integrate_counts(
        *grid_values(sample, against, "Integrated depth"),
        against._on_grid("Integrated depth").shares,
        lambda _, above: 1 - np.abs(above / len(against) - 0.5),
        Crew(workers, progress),
    )
    return Depth(depth=merge_ties(depth), method="integrated depth", **scored(sample, against))
