"""The h-depth, also called modal depth."""

import math
from dataclasses import dataclass
from typing import Any

from robfda.depths.ranking import Depth, scored
from robfda.numerics.arguments import check_positive, check_sample_size, check_share
from robfda.numerics.pairs import distance_quantile, gaussian_sums
from robfda.numerics.ranks import merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HDepth(Depth):
    """The result of `hdepth`: a `Depth` with its bandwidth.

    Attributes
    ----------
    h : float
        The bandwidth.
    bandwidth_rule : str
        Where it came from.
    """

    h: float
    bandwidth_rule: str

    def _tuning(self) -> list[tuple[str, Any]]:
        return [("h", self.h), ("Bandwidth rule", self.bandwidth_rule)]


def hdepth(
    x: Any,
    h: float | None = None,
    *,
    quantile: float = 0.2,
    reference: Any = None,
    grid: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> HDepth:
    r"""Compute the h-depth of Cuevas, Febrero and Fraiman: a kernel density of the distances.

    .. math:: D(X) = \frac{1}{n h} \sum_{j=1}^n \varphi(\|X - X_j\| / h)

    with :math:`\varphi` the standard normal density, the observation itself included.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    h : float, optional
        The bandwidth. By default the exact `quantile` of the n (n - 1) / 2 distances within the
        reference, or of the positive ones if that is 0.
    quantile : float
        See `h`.
    reference, grid, workers, progress
        See `alpha_radii`.

    Returns
    -------
    HDepth

    Examples
    --------
    >>> import robfda
    >>> robfda.hdepth([[0], [1], [10]], h=1).depth.round(3).tolist()
    [0.214, 0.214, 0.133]
    """
    crew, quantile = Crew(workers, progress), check_share("quantile", quantile)
    sample, against = with_reference(x, reference, grid)
    points, rule = against._points, "given"
    if h is None:
        check_sample_size(len(against), 2, "Choosing the bandwidth h")
        h = distance_quantile(points, quantile, crew, positive=False)
        rule = f"{quantile:g} quantile of the distances"
        if h == 0:
            h = distance_quantile(points, quantile, crew, positive=True)
            rule = f"{quantile:g} quantile of the positive distances"
        if h == 0:
            h, rule = 1.0, "arbitrary, since all observations are equal"
    h = check_positive("h", h)
    depth = gaussian_sums(sample._points, points, h, crew) / len(against) / math.sqrt(math.tau) / h
    return HDepth(
        depth=merge_ties(depth),
        method="h-depth",
        h=h,
        bandwidth_rule=rule,
        **scored(sample, against),
    )
