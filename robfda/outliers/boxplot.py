"""Sun and Genton's functional boxplot."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robfda.depths.band import modified_band_depth
from robfda.depths.ranking import Ranking, check_same_observations
from robfda.display.figures import BLUE, SKY, Drawn, add_legend, ink, one_axes
from robfda.display.functions import Trace, draw_apart
from robfda.display.lines import draw_band, draw_line, frame_lines
from robfda.display.summary import Summary
from robfda.numerics.arguments import check_choice, check_positive, check_sample_size
from robfda.numerics.arrays import Bools, Floats
from robfda.outliers.flags import Flags
from robfda.samples.convert import as_sample
from robfda.samples.plots import highlight, observation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FunctionalBoxplot(Flags):
    """The result of `functional_boxplot`.

    Attributes
    ----------
    is_outlier : ndarray of bool
        True for observations that cross a fence anywhere; `outliers` has their labels.
    median : ndarray
        The deepest observation, or the mean of those tied for it.
    central_region, fences, whiskers : ndarray
        Each a lower and an upper function, along the first axis: the envelope of the deepest
        half, that envelope inflated, and the envelope of the regular observations.
    is_central : ndarray of bool
        The deepest half.
    depth : ndarray of shape (n,)
        The depth that ordered the sample; radii or distances with their sign changed.
    method : str
        Its name.
    factor : float
        The inflation of the fences.
    sample : Sample
        The data.
    """

    median: Floats
    central_region: Floats
    fences: Floats
    whiskers: Floats
    is_central: Bools
    depth: Floats
    method: str
    factor: float

    def _columns(self) -> dict[str, Any]:
        return {"depth": self.depth, "is_central": self.is_central, "is_outlier": self.is_outlier}

    def _severity(self) -> Floats:
        return -self.depth

    def summary(self) -> Summary:
        """Return the outliers, the median's label and the least deep observations."""
        n, n_central = len(self.depth), int(self.is_central.sum())
        facts = [
            ("Median", self._label(int(self.depth.argmax()))),
            ("Depth", self.method),
            ("Factor", f"{self.factor:g}"),
        ]
        tied = f"Ties in depth put {n_central} of {n} observations in the central region."
        return self._summarise("Functional boxplot", facts, [tied] * (n_central > (n + 1) // 2))

    def plot(self, kind: str = "boxplot", *, ax: Any = None) -> Drawn:
        """Draw the boxplot.

        Parameters
        ----------
        kind : {"boxplot", "sample"}
            The median, central region, whiskers and outliers, or the outliers over the sample.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["boxplot", "sample"]) == "sample":
            return self._plot_sample(ax)
        layout = replace(self.sample._domain.layout, as_strip=True)
        worst = self._worst_first()[: self.is_outlier.sum()]
        if layout.is_image:
            lower, upper = self.central_region
            parts = {
                "central half, lower": lower,
                "median": self.median,
                "central half, upper": upper,
            }
            traces = [Trace(function, name) for name, function in parts.items()]
            traces += [observation(self.sample, row, "outlier") for row in worst[:3]]
            return draw_apart(layout, traces, ax)
        ax = one_axes(ax, (7.6, 4.2))
        box = draw_band(ax, layout, *self.central_region, color=SKY, alpha=0.55)
        whiskers = [draw_line(ax, layout, w, color=BLUE, linewidth=1.2) for w in self.whiskers]
        median = draw_line(ax, layout, self.median, color=ink())
        entries = [(median, "median"), (box, "central half"), (whiskers[0], "whiskers")]
        entries += highlight(ax, self.sample, worst, None, layout, "outliers")
        add_legend(ax, entries, outside=True)
        frame_lines(ax, layout)
        return ax


def _envelope(values: Floats) -> Floats:
    return np.array([values.min(axis=0), values.max(axis=0)])


def functional_boxplot(
    x: Any, *, depth: Any = modified_band_depth, factor: float = 1.5, grid: Any = None
) -> FunctionalBoxplot:
    r"""Compute the functional boxplot of Sun and Genton (2011).

    With L and U the envelope of the :math:`\lceil n/2 \rceil` deepest observations (and any tied
    with them), an outlier leaves :math:`[L - c (U - L),\ U + c (U - L)]` somewhere. Touching the
    fence is not leaving it. Envelopes are taken per cell and component.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    depth : callable or result
        Any depth function of the package, or its result on `x`. Radii work too.
    factor : float
        The inflation c.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    FunctionalBoxplot

    Examples
    --------
    >>> import robfda
    >>> levels = [[v, v] for v in (0, 1, 2, 3, 4, 5, 100)]
    >>> robfda.functional_boxplot(levels).outliers.tolist()
    [6]
    """
    sample, factor = as_sample(x, grid), check_positive("factor", factor)
    domain = sample._on_grid("A functional boxplot")
    check_sample_size(len(sample), 3, "A functional boxplot")
    ranking = depth(sample) if callable(depth) else depth
    if not isinstance(ranking, Ranking):
        raise TypeError("depth must be a function such as robfda.extremal_depth, or its result.")
    check_same_observations("depth", ranking.labels, sample)
    depths, values = -ranking._outlyingness(), sample._points.values()
    is_central = depths >= np.sort(depths)[len(depths) // 2]
    central = _envelope(values[is_central])
    fences = central + np.outer([-factor, factor], central[1] - central[0])
    rounding = 8 * np.finfo(float).eps * np.abs(fences).max(axis=0)
    is_outlier = ((values < fences[0] - rounding) | (values > fences[1] + rounding)).any(axis=1)
    return FunctionalBoxplot(
        sample=sample,
        is_outlier=is_outlier,
        median=domain.unflatten(values[depths == depths.max()].mean(axis=0)),
        central_region=domain.unflatten(central),
        fences=domain.unflatten(fences),
        whiskers=domain.unflatten(_envelope(values[~is_outlier])),
        is_central=is_central,
        depth=depths,
        method=ranking._score_name(),
        factor=factor,
    )
