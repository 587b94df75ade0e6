"""Radii for several alphas at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robfda.depths.metrics import Metric
from robfda.depths.radii import check_alpha, measure_radii
from robfda.display.figures import Drawn, as_drawn, name_axes, one_axes, panel_axes
from robfda.display.scores import draw_boxplots, draw_histogram
from robfda.display.summary import Summary, Table
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats, Seed
from robfda.numerics.workers import Crew
from robfda.samples.results import PerObservation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RadiiProfile(PerObservation):
    """The result of `radii_profile`.

    Attributes
    ----------
    alphas : ndarray of shape (k,)
        The shares.
    radii : ndarray of shape (n, k)
        One column per alpha.
    metric : str
        The name of the distance.
    labels : ndarray of shape (n,)
        The label of each observation.
    notes : tuple of str
        Caveats, as in the summary.
    """

    alphas: Floats
    radii: Floats
    metric: str
    labels: NDArray[Any]
    notes: tuple[str, ...]

    def _columns(self) -> dict[Any, Any]:
        return dict(zip(self.alphas.tolist(), self.radii.T, strict=True))

    def summary(self) -> Summary:
        """Return the spread of the radii, and the most outlying observation, for each alpha."""
        rows = [
            [f"{alpha:g}", *np.quantile(radii, [0, 0.5, 1]), self._label(radii.argmax())]
            for alpha, radii in self._columns().items()
        ]
        table = Table("Radii", ["alpha", "least", "median", "largest", "most outlying"], rows)
        alphas = ", ".join(row[0] for row in rows)
        facts = [("Observations", len(self.radii)), ("alphas", alphas), ("Metric", self.metric)]
        return Summary("Profile of alpha-radii", facts, [table], self.notes)

    def plot(self, kind: str = "boxplot", *, ax: Any = None) -> Drawn:
        """Draw the radii for each alpha side by side.

        Parameters
        ----------
        kind : {"boxplot", "histogram"}
            Boxplots on one Axes, or a histogram in each panel.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["boxplot", "histogram"]) == "boxplot":
            ax = one_axes(ax)
            draw_boxplots(ax, self.radii, [f"{alpha:g}" for alpha in self.alphas])
            name_axes(ax, "alpha", "radius")
            return ax
        axes = panel_axes(ax, len(self.alphas), size=(3.0, 2.5))
        for panel, alpha, radii in zip(axes.flat, self.alphas, self.radii.T, strict=True):
            draw_histogram(panel, radii, "radius")
            name_axes(panel, title=f"alpha = {alpha:g}")
        return as_drawn(axes)


def radii_profile(
    x: Any,
    alphas: ArrayLike = (0.1, 0.2, 0.3, 0.4, 0.5),
    *,
    metric: Metric = "l2",
    reference: Any = None,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> RadiiProfile:
    r"""Compute the radii :math:`r_i(\alpha)` for several alphas, to see clusters come apart.

    A cluster that holds a share c of the sample has small radii up to :math:`\alpha = c` and
    large ones beyond it.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    alphas : array_like
        Shares in (0, 1].
    metric, reference, subsample, grid, rng, workers, progress
        See `alpha_radii`.

    Returns
    -------
    RadiiProfile

    Examples
    --------
    >>> import robfda
    >>> levels = [[0], [1], [2], [10], [11]]
    >>> robfda.radii_profile(levels, [0.4, 0.6]).radii[-1].tolist()
    [1.0, 9.0]
    """
    shares = [check_alpha(alpha) for alpha in np.ravel(alphas)]
    if not shares or len(set(shares)) < len(shares):
        raise ValueError("alphas must hold at least one share, and none twice.")
    each = measure_radii(
        x, shares, metric, reference, subsample, grid, rng, Crew(workers, progress)
    )
    return RadiiProfile(
        alphas=np.array(shares),
        radii=np.column_stack([one.radii for one in each]),
        metric=each[0].metric,
        labels=each[0].labels,
        notes=tuple(each[int(np.argmin(shares))].summary().notes),
    )
