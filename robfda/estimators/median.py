"""The spatial median."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.depths.ranking import RANKING_PLOTS, Ranking
from robfda.display.figures import BLUE, Drawn, ink
from robfda.display.functions import draw_together
from robfda.display.summary import Summary
from robfda.estimators.mean import mean_function
from robfda.numerics.arguments import check_choice, check_count, check_positive
from robfda.numerics.arrays import Floats
from robfda.numerics.ranks import merge_ties
from robfda.numerics.weiszfeld import least_distance_point
from robfda.samples.convert import as_sample
from robfda.samples.plots import backdrop, trace
from robfda.samples.results import SampleResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpatialMedian(SampleResult, Ranking):
    """The result of `spatial_median`. Pass it as ``by=`` to trim by deviation.

    Attributes
    ----------
    median : ndarray
        The estimate, in the shape of one observation.
    distances : ndarray of shape (n,)
        The distance of each observation from it.
    converged : bool
        Whether the tolerance was met.
    n_iter : int
        The number of steps.
    sample : Sample
        The data.
    """

    median: Floats
    distances: Floats
    converged: bool
    n_iter: int

    def _columns(self) -> dict[str, Any]:
        return {"distance": self.distances}

    def _score_name(self) -> str:
        return "distance from the median"

    def _caveats(self) -> list[str]:
        stopped = f"The spatial median did not converge in {self.n_iter} steps. Raise max_iter."
        return [] if self.converged else [stopped]

    def summary(self) -> Summary:
        """Return the convergence report and the observations furthest from the median."""
        facts = [("Converged", self.converged), ("Steps", self.n_iter)]
        return self._summarise("Spatial median", facts)

    def plot(self, kind: str = "median", *, ax: Any = None) -> Drawn:
        """Draw the median.

        Parameters
        ----------
        kind : {"median", "histogram", "boxplot", "index", "sample"}
            The median beside the classical mean, or the distances as in `AlphaRadii.plot`.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["median", *RANKING_PLOTS]) != "median":
            return self._plot_ranking(kind, ax)
        sample = self.sample
        mean = mean_function(sample, np.ones(len(sample)))
        traces = [
            trace(sample, mean, "classical mean", color=ink(), linestyle="--"),
            trace(sample, self.median, "spatial median", color=BLUE),
        ]
        return draw_together(sample._domain.layout, traces, ax, background=backdrop(sample))


def spatial_median(
    x: Any, *, tol: float = 1e-10, max_iter: int = 1000, grid: Any = None
) -> SpatialMedian:
    r"""Find the function with the least sum of distances to the observations.

    It minimises :math:`\sum_i \|X_i - m\|` by an accelerated Weiszfeld iteration that can land on
    an observation and leave it again. Its breakdown point is 1/2.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    tol : float
        Stop when the mean of the unit vectors from m to the observations is no longer than
        this. It does not depend on the scale of the data.
    max_iter : int
        The most steps.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    SpatialMedian

    Examples
    --------
    >>> import robfda
    >>> robfda.spatial_median([[0, 0], [0, 0], [0, 0], [10, 10], [20, 20]]).median.tolist()
    [0.0, 0.0]
    """
    tol, max_iter = check_positive("tol", tol), check_count("max_iter", max_iter)
    sample = as_sample(x, grid)
    median, converged, n_iter = least_distance_point(sample._points, tol, max_iter)
    return SpatialMedian(
        sample=sample,
        median=sample._domain.unflatten(median),
        distances=merge_ties(sample._points.distances_to(median)),
        converged=converged,
        n_iter=n_iter,
    )
