"""Spatial depth."""

import numpy as np

from robfda.depths.comparison import compare
from robfda.depths.depth import Depth
from robfda.distances.pair_sums import direction_sums
from robfda.docstrings import with_shared_help
from robfda.io.axes import GridLike
from robfda.numerics.ranks import merge_ties
from robfda.parallel.runner import Parallel
from robfda.samples.dataset import SampleLike


@with_shared_help
def spatial_depth(
    x: SampleLike,
    *,
    reference: SampleLike | None = None,
    grid: GridLike | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Depth:
    r"""Compute the spatial depth of Chakraborty and Chaudhuri.

    .. math:: D(X) = 1 - \left\| \frac{1}{n} \sum_{j=1}^n \frac{X - X_j}{\|X - X_j\|} \right\|

    where observations equal to X add 0.

    Parameters
    ----------
    %(x)s
    %(reference)s
    %(grid)s
    %(threads)s
    %(progress)s

    Returns
    -------
    Depth
        The ``depth`` of each observation: large at the centre, and small for outliers.

    Examples
    --------
    >>> import robfda
    >>> robfda.spatial_depth([[0, 0], [1, 1], [5, 5]]).depth.round(3).tolist()
    [0.333, 1.0, 0.333]
    """
    parallel = Parallel(workers, progress)
    comparison = compare(x, reference, grid)
    norms = direction_sums(comparison.sample.points, comparison.reference.points, parallel)
    depth = np.maximum(1 - norms / len(comparison.reference), 0)
    return Depth(
        depth=merge_ties(depth),
        method="spatial depth",
        sample=comparison.sample,
        n_reference=comparison.n_reference,
    )
