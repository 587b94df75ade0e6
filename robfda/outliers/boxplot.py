"""Sun and Genton's functional boxplot."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from robfda.arguments import check_choice, check_positive, check_sample_size
from robfda.depths.band import modified_band_depth
from robfda.depths.ranking import Ranked, outlyingness_for, ranking_of
from robfda.docstrings import with_shared_help
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.memory import require_floats
from robfda.outliers.flags import Flags
from robfda.plots.bands import plot_functional_boxplot
from robfda.plots.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.report.text import label_text
from robfda.samples.dataset import SampleLike
from robfda.samples.results import Columns
from robfda.samples.sample import Sample

BoxplotPlot: TypeAlias = Literal["boxplot", "sample"]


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

    def _columns(self) -> Columns:
        return {"depth": self.depth, "is_central": self.is_central, "is_outlier": self.is_outlier}

    def _outlyingness(self) -> Floats:
        return -self.depth

    def summary(self) -> Summary:
        """Return the outliers, the median's label and the least deep observations."""
        facts = [
            ("Median", label_text(self.labels[self.depth.argmax()])),
            ("Depth", self.method),
            ("Factor", f"{self.factor:g}"),
        ]
        notes = []
        n = len(self.depth)
        n_central = np.count_nonzero(self.is_central)
        if n_central > (n + 1) // 2:
            notes.append(
                f"Ties in depth put {n_central} of {n} observations in the central region."
            )
        return self._summarise("Functional boxplot", facts, notes)

    @with_shared_help
    def plot(self, kind: BoxplotPlot = "boxplot", *, ax: AxesLike = None) -> Drawn:
        """Draw the boxplot.

        Parameters
        ----------
        kind : {"boxplot", "sample"}
            The median, central region, whiskers and outliers, or the outliers over the sample.
        %(ax)s

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, get_args(BoxplotPlot)) == "sample":
            return self._plot_sample(ax)
        return plot_functional_boxplot(
            self.sample,
            median=self.median,
            central_region=self.central_region,
            whiskers=self.whiskers,
            outliers=self._flagged_rows(),
            ax=ax,
        )


def _envelope(values: Floats) -> Floats:
    return np.array([values.min(axis=0), values.max(axis=0)])


@with_shared_help
def functional_boxplot(
    x: SampleLike,
    *,
    depth: Ranked | Callable[[Sample], Ranked] = modified_band_depth,
    factor: float = 1.5,
    grid: GridLike | None = None,
) -> FunctionalBoxplot:
    r"""Compute the functional boxplot of Sun and Genton (2011).

    With L and U the envelope of the :math:`\lceil n/2 \rceil` deepest observations (and any tied
    with them), an outlier leaves :math:`[L - c (U - L),\ U + c (U - L)]` somewhere. Touching the
    fence is not leaving it. Envelopes are taken per cell and channel.

    Parameters
    ----------
    %(x_on_grid)s
    depth : callable or result
        Any depth function of the package, or its result on `x`, which is matched by label.
        Radii work too.
    factor : float
        The inflation c.
    %(grid)s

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
    sample = as_sample(x, grid)
    factor = check_positive("factor", factor)
    domain = sample.require_grid("A functional boxplot")
    check_sample_size(len(sample), 3, "A functional boxplot")
    result = depth(sample) if callable(depth) else depth
    if not isinstance(result, Ranked):
        raise TypeError("depth must be a function such as robfda.extremal_depth, or its result.")
    ranking = ranking_of(result)
    depths = -outlyingness_for(sample, ranking, "depth")

    require_floats(1.5 * sample.values.size, "A functional boxplot")
    values = sample.points.values()
    is_central = depths >= np.sort(depths)[len(depths) // 2]
    lower, upper = _envelope(values[is_central])
    lower_fence = lower - factor * (upper - lower)
    upper_fence = upper + factor * (upper - lower)
    rounding = 8 * np.finfo(float).eps * np.maximum(np.abs(lower_fence), np.abs(upper_fence))
    is_outside = (values < lower_fence - rounding) | (values > upper_fence + rounding)
    is_outlier = is_outside.any(axis=1)
    return FunctionalBoxplot(
        sample=sample,
        is_outlier=is_outlier,
        median=domain.unflatten(values[depths == depths.max()].mean(axis=0)),
        central_region=domain.unflatten(np.array([lower, upper])),
        fences=domain.unflatten(np.array([lower_fence, upper_fence])),
        whiskers=domain.unflatten(_envelope(values[~is_outlier])),
        is_central=is_central,
        depth=depths,
        method=ranking.name,
        factor=factor,
    )
