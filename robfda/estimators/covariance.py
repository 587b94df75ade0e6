"""The trimmed covariance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from robfda.display.covariances import MOST_CELLS, draw_covariance
from robfda.display.figures import BLUE, Drawn, ink, one_axes
from robfda.display.functions import Trace, draw_together
from robfda.display.summary import Summary
from robfda.estimators.mean import MEAN_PLOTS, TrimmedMean, mean_function
from robfda.estimators.trimming import Trimming
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats, Seed, ratio, require_memory, spread_positions, squared
from robfda.numerics.moments import weighted_deviations
from robfda.numerics.workers import Crew
from robfda.samples.align import align
from robfda.samples.convert import as_sample
from robfda.samples.sample import Sample


def shrinkage_notes(fit: TrimmedMean, variances: Floats, spreads: Floats) -> list[str]:
    """Return the caveats on a trimmed estimate's variances."""
    notes = []
    if fit.weights.min() < 1 and "reweighted" not in fit.method:
        notes.append("Trimming shrinks variances; reweight=True estimates them consistently.")
    if np.isinf(variances).any() or (spreads.any() and not variances.any()):
        notes.append("The variances are beyond the range of float64. Rescale the data.")
    return notes


def _deviations(sample: Sample, weights: Floats, mean: Floats) -> Iterator[Floats]:
    return weighted_deviations(sample._points, weights, sample._domain.flatten(mean))


def _drawn_variance(sample: Sample, weights: Floats, mean: Floats) -> Floats:
    """Return the variance as the layout shows it: for a known basis, that of the curves."""
    domain, blocks = sample._domain, _deviations(sample, weights, mean)
    return np.sum([squared(domain.drawable(domain.unflatten(d))).sum(axis=0) for d in blocks], 0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedCov(TrimmedMean):
    """The result of `trimmed_cov`: a `TrimmedMean` with the covariance about it.

    Attributes
    ----------
    variance : ndarray
        The diagonal of the covariance, in the shape of one observation.
    """

    variance: Floats

    @cached_property
    def cov(self) -> Floats:
        """The covariance function, in the shape of an observation twice. Built when first read."""
        domain, p = self.sample._domain, self.mean.size
        require_memory(24 * p**2, "The covariance array", "Use apply(f), or trimmed_pca.")
        cov = np.zeros((p, p))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            for block in _deviations(self.sample, self.weights, self.mean):
                rows = domain.unflatten(block).reshape(len(block), p)
                cov += rows.T @ rows
        return cov.reshape(self.mean.shape * 2)

    def apply(self, f: Any) -> Floats:
        r"""Apply the covariance operator, :math:`\int C(s, t) f(t)\, dt`, without building it.

        Parameters
        ----------
        f : array_like or Sample
            One function on the sample's grid, or several along the first axis.

        Returns
        -------
        ndarray
            Of the same shape as `f`.
        """
        domain = self.sample._domain
        given = align(f, self.sample, "The values of f", foreign=False)
        functions = domain.isometry.apply(given._points.values())
        with np.errstate(over="ignore", under="ignore"):
            blocks = _deviations(self.sample, self.weights, self.mean)
            parts = [(functions @ domain.isometry.apply(d).T) @ d for d in blocks]
        images = domain.unflatten(np.sum(parts, axis=0))
        return images[0] if np.ndim(f) == self.mean.ndim else images

    def summary(self) -> Summary:
        """Return the trimming, the total variance and the most outlying observations."""
        domain = self.sample._domain
        blocks = _deviations(self.sample, self.weights, self.mean)
        spreads = np.array([np.hypot.reduce(domain.isometry.apply(d), axis=None) for d in blocks])
        total = squared(np.hypot.reduce(spreads, keepdims=True))
        facts: list[tuple[str, Any]] = [("Total variance", total[0])]
        return self._summarise("covariance", facts, [], shrinkage_notes(self, total, spreads))

    def plot(self, kind: str = "covariance", *, ax: Any = None) -> Drawn:
        """Draw the covariance.

        Parameters
        ----------
        kind : {"covariance", "correlation", "variance", "mean", "panels", "trimmed", "weights"}
            A heat map, with the cells of a surface in one row; the variance function beside the
            classical one; or a plot of `TrimmedMean`.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        check_choice("kind", kind, ["covariance", "correlation", "variance", *MEAN_PLOTS])
        if kind in MEAN_PLOTS:
            return super().plot(kind, ax=ax)
        return self._plot_variance(ax) if kind == "variance" else self._plot_matrix(kind, ax)

    def _plot_variance(self, ax: Any) -> Drawn:
        sample, ones = self.sample, np.ones(len(self.sample))
        classical = _drawn_variance(sample, ones, mean_function(sample, ones))
        traces = [Trace(classical, "classical", {"color": ink(), "linestyle": "--"})]
        if self.weights.min() < 1:
            trimmed = _drawn_variance(sample, self.weights, self.mean)
            traces.append(Trace(trimmed, "trimmed", {"color": BLUE}))
        layout = replace(sample._domain.layout, value_name="variance", as_strip=True)
        return draw_together(layout, traces, ax)

    def _plot_matrix(self, kind: str, ax: Any) -> Drawn:
        domain = self.sample._domain
        shown = domain.drawable(self.mean)
        cells: Any = np.arange(shown.size).reshape(shown.shape)
        # Components side by side, as in the other plots.
        cells = (np.moveaxis(cells, -1, 0) if domain.layout.components else cells).ravel()
        cells = cells[~np.isnan(shown.ravel()[cells])]
        positions = spread_positions(len(cells), MOST_CELLS)
        matrix: Floats = np.zeros((len(positions),) * 2)
        with np.errstate(all="ignore"):
            for block in _deviations(self.sample, self.weights, self.mean):
                rows = domain.drawable(domain.unflatten(block)).reshape(len(block), -1)
                matrix += rows[:, cells[positions]].T @ rows[:, cells[positions]]
            if kind == "correlation":
                spreads = np.sqrt(np.diag(matrix))
                matrix = ratio(matrix, np.outer(spreads, spreads))
        ax = one_axes(ax, (5.6, 4.5))
        draw_covariance(ax, domain.layout, matrix, positions, len(cells), kind)
        return ax


def trimmed_cov(
    x: Any,
    beta: float | str | None = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    by: Any = None,
    reweight: bool = False,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> TrimmedCov:
    r"""Estimate the covariance without the observations of largest alpha-radius.

    .. math::

        \hat C(s, t) = \frac{\sum_i w_i \{X_i(s) - \hat\mu(s)\} \{X_i(t) - \hat\mu(t)\}}{\sum_i w_i}

    Trimming shrinks the covariance, even on clean data; ``reweight=True`` undoes that.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    beta, beta1, alpha, by, reweight
        See `trimmed_mean`.
    subsample, grid, rng, workers, progress
        See `alpha_radii`.

    Returns
    -------
    TrimmedCov

    Examples
    --------
    >>> import robfda
    >>> levels = [[0, 0], [1, 1], [3, 3], [4, 4], [9, 9], [100, 100]]
    >>> robfda.trimmed_cov(levels, 0.2).cov.round(6).tolist()
    [[2.5, 2.5], [2.5, 2.5]]
    """
    sample = as_sample(x, grid)
    trimming = Trimming(beta, beta1, alpha, by, reweight, subsample, rng, Crew(workers, progress))
    fields = trimming.weigh(sample)
    mean = mean_function(sample, fields["weights"])
    blocks = _deviations(sample, fields["weights"], mean)
    with np.errstate(over="ignore"):
        variance = np.sum([squared(block).sum(axis=0) for block in blocks], axis=0)
    return TrimmedCov(mean=mean, variance=sample._domain.unflatten(variance), **fields)
