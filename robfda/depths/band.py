"""Band depth and modified band depth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.depths.ranking import Depth, grid_values, scored
from robfda.numerics.arguments import check_count, check_sample_size
from robfda.numerics.arrays import Floats, Seed
from robfda.numerics.bands import BandCount, random_band_shares
from robfda.numerics.pointwise import integrate_counts
from robfda.numerics.ranks import merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference

_MOST_SECONDS = 240


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BandDepth(Depth):
    """The result of `band_depth` and `modified_band_depth`: a `Depth` with its tuning.

    Attributes
    ----------
    J : int
        The most curves in a band.
    n_bands : int or None
        The number of random bands of each size; None if all were counted.
    standard_error : ndarray of shape (n,) or None
        The Monte Carlo standard error of each depth, with random bands.
    """

    J: int
    n_bands: int | None = None
    standard_error: Floats | None = None

    def _columns(self) -> dict[str, Any]:
        random = {} if self.n_bands is None else {"standard_error": self.standard_error}
        return {"depth": self.depth, **random}

    def _tuning(self) -> list[tuple[str, Any]]:
        bands = "all" if self.n_bands is None else f"{self.n_bands} at random, of each size"
        return [("J", self.J), ("Bands", bands)]


def _check_band_size(J: Any, n: int) -> int:
    size = check_count("J", J, least=2)
    check_sample_size(n, size, f"A band of J={size} curves")
    return size


def band_depth(
    x: Any,
    J: int = 3,
    *,
    reference: Any = None,
    n_bands: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BandDepth:
    r"""Compute the band depth of Lopez-Pintado and Romo, exactly, also with ties and crossings.

    .. math::

        D(X) = \sum_{k=2}^J \binom{n}{k}^{-1} \#\{S : |S| = k,\
        \min_{i \in S} X_i \le X \le \max_{i \in S} X_i \text{ everywhere}\}

    Subsets that hold the curve itself count. On surfaces and vector-valued data the band is
    taken per cell and component. A count that would take over four minutes is refused.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    J : int
        The most curves in a band.
    reference : Sample or array_like, optional
        Form the bands from these observations.
    n_bands : int, optional
        Estimate the depth from this many random bands of each size, with a standard error.
    grid, rng, workers, progress
        See `alpha_radii`.

    Returns
    -------
    BandDepth

    Examples
    --------
    >>> import robfda
    >>> robfda.band_depth([[0, 0], [-1, 1], [1, -1], [2, 2]], J=2).depth.round(3).tolist()
    [0.667, 0.5, 0.5, 0.5]
    """
    crew = Crew(workers, progress)
    sample, against = with_reference(x, reference, grid)
    queries, curves = grid_values(sample, against, "Band depth")
    J, standard_error = _check_band_size(J, len(curves)), None
    if n_bands is None:
        count = BandCount(queries, curves, J)
        if (seconds := count.seconds()) > _MOST_SECONDS:
            raise ValueError(
                f"Counting all bands of up to J={J} among {len(curves)} curves would take about "
                f"{seconds / 60:,.0f} minutes. Pass {'J=2, or ' * (J > 2)}n_bands=10000 for random "
                "bands with a standard error, or use modified_band_depth."
            )
        depth = count.shares(crew)
    else:
        n_bands, generator = check_count("n_bands", n_bands), np.random.default_rng(rng)
        sizes = range(2, J + 1)
        shares = np.array(
            [random_band_shares(queries, curves, k, n_bands, generator, crew) for k in sizes]
        )
        depth = shares.sum(axis=0)
        # Laplace's rule, so that a curve which no band caught does not claim an error of 0.
        shares = (shares * n_bands + 1) / (n_bands + 2)
        standard_error = np.sqrt((shares * (1 - shares)).sum(axis=0) / n_bands)
    return BandDepth(
        depth=merge_ties(depth),
        method="band depth",
        J=J,
        n_bands=n_bands,
        standard_error=standard_error,
        **scored(sample, against),
    )


def modified_band_depth(
    x: Any,
    J: int = 2,
    *,
    reference: Any = None,
    grid: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BandDepth:
    r"""Compute the modified band depth: the share of the domain that a curve spends in a band.

    With a(t) curves strictly above and b(t) strictly below, which is exact with ties,

    .. math::

        D(X) = \sum_{k=2}^J \operatorname{ave}_t
        \left[1 - \left\{\binom{a(t)}{k} + \binom{b(t)}{k}\right\} \Big/ \binom{n}{k}\right].

    The average uses the sample's quadrature weights; ``quadrature="unit"`` counts grid points
    equally, as most other packages do. It takes O(n log n) time per grid point.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    J : int
        The most curves in a band.
    reference, grid, workers, progress
        See `alpha_radii`.

    Returns
    -------
    BandDepth

    Examples
    --------
    >>> import robfda
    >>> robfda.modified_band_depth([[0, 0], [0, 0], [0, 0], [1, 1]]).depth.tolist()
    [1.0, 1.0, 1.0, 0.5]
    """
    sample, against = with_reference(x, reference, grid)
    queries, curves = grid_values(sample, against, "Modified band depth")
    n, J = len(curves), _check_band_size(J, len(curves))
    counts = np.arange(n + 1)
    one_sided, missing = counts / n, np.zeros(n + 1)
    for k in range(1, J):
        one_sided = one_sided * np.maximum(counts - k, 0) / (n - k)
        missing += one_sided
    depth = integrate_counts(
        queries,
        curves,
        against._on_grid("Modified band depth").shares,
        lambda below, above: (J - 1) - missing[below] - missing[above],
        Crew(workers, progress),
    )
    return BandDepth(
        depth=merge_ties(depth), method="modified band depth", J=J, **scored(sample, against)
    )
