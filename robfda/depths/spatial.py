"""Spatial depth."""

from typing import Any

import numpy as np

from robfda.depths.ranking import Depth, scored
from robfda.numerics.pairs import direction_sums
from robfda.numerics.ranks import merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference


def spatial_depth(
    x: Any,
    *,
    reference: Any = None,
    grid: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Depth:
    r"""Compute the spatial depth of Chakraborty and Chaudhuri.

    .. math:: D(X) = 1 - \left\| \frac{1}{n} \sum_{j=1}^n \frac{X - X_j}{\|X - X_j\|} \right\|

    where observations equal to X add 0.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    reference, grid, workers, progress
        See `alpha_radii`.

    Returns
    -------
    Depth

    Examples
    --------
    >>> import robfda
    >>> robfda.spatial_depth([[0, 0], [1, 1], [5, 5]]).depth.round(3).tolist()
    [0.333, 1.0, 0.333]
    """
    sample, against = with_reference(x, reference, grid)
    sums = direction_sums(sample._points, against._points, Crew(workers, progress))
    depth = merge_ties(np.maximum(1 - sums / len(against), 0))
    return Depth(depth=depth, method="spatial depth", **scored(sample, against))
