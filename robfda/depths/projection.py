"""Projection depth."""

from dataclasses import dataclass

import numpy as np

from robfda.arguments import check_count
from robfda.depths.comparison import compare
from robfda.depths.depth import Depth
from robfda.docstrings import with_shared_help
from robfda.io.axes import GridLike
from robfda.numerics.arrays import Floats, Seed, row_blocks, unit_rows
from robfda.numerics.ranks import merge_ties
from robfda.numerics.scales import median_and_mad
from robfda.parallel.runner import Parallel
from robfda.report.summary import Fact
from robfda.samples.dataset import SampleLike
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

    def _tuning(self) -> list[Fact]:
        return [("Random directions", len(self.directions))]


def _white_noise(domain: Domain, count: int, rng: np.random.Generator) -> Floats:
    """Draw coordinates that do not depend on which way round the grid is stored."""
    if not isinstance(domain, GridDomain):
        return rng.standard_normal((count, domain.isometry.dimension))
    falling = tuple(k for k, axis in enumerate(domain.axes, start=1) if axis[0] > axis[-1])
    return domain.flatten(np.flip(rng.standard_normal((count, *domain.mask.shape)), falling))


def _largest_outlyingness(
    queries: Floats, reference: Floats, directions: Floats, parallel: Parallel
) -> Floats:
    """Return each query's largest distance from the median, in MADs, over the directions."""

    def job(block: slice) -> Floats:
        projections = reference @ directions[block].T
        median, mad = median_and_mad(projections)
        if queries is not reference:
            projections = queries @ directions[block].T
        deviations = np.abs(projections - median)
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            return np.max(np.divide(deviations, mad, out=deviations, where=deviations > 0), axis=1)

    largest = np.zeros(len(queries))
    parallel.threads(
        job,
        row_blocks(len(directions), max(len(queries), len(reference))),
        "Projection depth",
        collect=lambda part: np.maximum(largest, part, out=largest),
    )
    return largest


@with_shared_help
def projection_depth(
    x: SampleLike,
    *,
    n_directions: int = 500,
    reference: SampleLike | None = None,
    grid: GridLike | None = None,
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
    %(x)s
    n_directions : int
        The number of directions.
    %(reference)s
    %(grid)s
    rng : int or Generator
        The seed of the directions; fixed by default, so that a call can be repeated.
    %(threads)s
    %(progress)s

    Returns
    -------
    ProjectionDepth

    Examples
    --------
    >>> import robfda
    >>> robfda.projection_depth([[0, 0], [1, 1], [5, 5]]).depth.round(3).tolist()
    [0.5, 1.0, 0.2]
    """
    parallel = Parallel(workers, progress)
    count = check_count("n_directions", n_directions)
    comparison = compare(x, reference, grid)
    domain = comparison.reference.domain
    points = comparison.reference.points
    origin = np.median(points.values(), axis=0)
    known = points.coordinates(origin)
    queries = known if reference is None else comparison.sample.points.coordinates(origin)
    directions = unit_rows(_white_noise(domain, count, np.random.default_rng(rng)))
    outlyingness = _largest_outlyingness(queries, known, directions, parallel)
    return ProjectionDepth(
        depth=merge_ties(1 / (1 + outlyingness)),
        method="projection depth",
        directions=domain.unflatten(domain.isometry.invert(directions)),
        sample=comparison.sample,
        n_reference=comparison.n_reference,
    )
