"""Projection depth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.depths.ranking import Depth, scored
from robfda.numerics.arguments import check_count
from robfda.numerics.arrays import Floats, Seed, row_blocks, unit_rows
from robfda.numerics.ranks import merge_ties
from robfda.numerics.scales import median_and_mad
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference
from robfda.samples.domain import Domain, GridDomain


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProjectionDepth(Depth):
    """The result of `projection_depth`: a `Depth` with the directions it used.

    Attributes
    ----------
    directions : ndarray
        Functions of unit norm, along the first axis.
    """

    directions: Floats

    def _tuning(self) -> list[tuple[str, Any]]:
        return [("Random directions", len(self.directions))]


def _white_noise(domain: Domain, count: int, rng: np.random.Generator) -> Floats:
    """Draw coordinates that do not depend on which way round the grid is stored."""
    if not isinstance(domain, GridDomain):
        return rng.standard_normal((count, domain.isometry.dimension))
    falling = tuple(k for k, axis in enumerate(domain.axes, start=1) if axis[0] > axis[-1])
    return domain.flatten(np.flip(rng.standard_normal((count, *domain.mask.shape)), falling))


def projection_depth(
    x: Any,
    *,
    n_directions: int = 500,
    reference: Any = None,
    grid: Any = None,
    rng: Seed = 0,
    workers: int | None = None,
    progress: bool | None = None,
) -> ProjectionDepth:
    r"""Compute Zuo's projection depth over random directions.

    .. math::

        D(X) = \frac{1}{1 + O(X)}, \qquad O(X) = \max_u
        \frac{|\langle u, X \rangle - \operatorname{med}_j \langle u, X_j \rangle|}
             {\operatorname{MAD}_j \langle u, X_j \rangle}

    with the plain median absolute deviation. Over all directions of a function space the
    supremum is infinite, so the maximum is over `n_directions` drawn uniformly from the unit
    sphere. Where a MAD is 0, whatever is off the median has depth 0.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    n_directions : int
        The number of directions.
    rng : int or Generator
        Their seed; fixed by default, so that a call can be repeated.
    reference, grid, workers, progress
        See `alpha_radii`.

    Returns
    -------
    ProjectionDepth

    Examples
    --------
    >>> import robfda
    >>> robfda.projection_depth([[0, 0], [1, 1], [5, 5]]).depth.round(3).tolist()
    [0.5, 1.0, 0.2]
    """
    sample, against = with_reference(x, reference, grid)
    points, count = against._points, check_count("n_directions", n_directions)
    directions = unit_rows(_white_noise(against._domain, count, np.random.default_rng(rng)))
    origin = np.median(points.values(), axis=0)
    known = points.coordinates(origin)
    new = known if sample is against else sample._points.coordinates(origin)

    def job(block: slice) -> Floats:
        projections = known @ directions[block].T
        queries = projections if new is known else new @ directions[block].T
        median, mad = median_and_mad(projections)
        offsets = np.abs(queries - median)
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            return np.max(np.divide(offsets, mad, out=offsets, where=offsets > 0), axis=1)

    worst = np.zeros(len(sample))
    Crew(workers, progress).threads(
        job,
        row_blocks(count, max(len(new), len(known))),
        "Projection depth",
        collect=lambda part: np.maximum(worst, part, out=worst),
    )
    return ProjectionDepth(
        depth=merge_ties(1 / (1 + worst)),
        method="projection depth",
        directions=against._domain.unflatten(points.isometry.invert(directions)),
        **scored(sample, against),
    )
