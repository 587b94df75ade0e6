"""The trimmed covariance."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, cast, get_args

import numpy as np

from robfda.arguments import check_choice
from robfda.distances.metrics import Metric
from robfda.docstrings import with_shared_help
from robfda.estimators.mean import MeanPlot, TrimmedMean
from robfda.estimators.trimming import Beta, check_rule, radii_for, weigh
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.io.new_data import as_functions
from robfda.numerics.arrays import Floats, Ints, Seed, ratio, squared
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import weighted_deviations
from robfda.numerics.scales import rounding_errors
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.displays.covariances import choose_cells, plot_covariance
from robfda.plots.displays.estimates import plot_variances
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.grouping import canvas_for
from robfda.samples.ranking import ScoresLike
from robfda.samples.results import Functions, StandsForSample
from robfda.samples.sample import Sample

CovariancePlot: TypeAlias = Literal["covariance", "correlation", "variance", MeanPlot]


def _deviations(sample: Sample, weights: Floats, mean: Floats) -> Iterator[Floats]:
    """Yield blocks of a matrix D of measured values such that ``D.T @ D`` is the covariance."""
    return weighted_deviations(sample.points, weights, sample.domain.flatten(mean))


def _deviations_on_grid(sample: Sample, weights: Floats, mean: Floats) -> Iterator[Floats]:
    """Yield those blocks as they are drawn: for a known basis, as curves."""
    for block in _deviations(sample, weights, mean):
        yield sample.layout.evaluate(sample.domain.unflatten(block))


def _sum_of_squares(blocks: Iterator[Floats]) -> Floats:
    with np.errstate(over="ignore"):
        return np.sum([squared(block).sum(axis=0) for block in blocks], axis=0)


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
        p = self.mean.size
        require_floats(2 * p**2, "The covariance array", "Use apply(f), or trimmed_pca.")
        cov = np.zeros((p, p))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            for block in _deviations(self.sample, self.weights, self.mean):
                rows = self.sample.domain.unflatten(block).reshape(len(block), p)
                cov += rows.T @ rows
        return cov.reshape(self.mean.shape + self.mean.shape)

    def apply(self, f: SampleLike) -> Floats:
        r"""Apply the covariance operator, :math:`\int C(s, t) f(t)\, dt`, without building it.

        Parameters
        ----------
        f : array_like or Sample
            One function on the sample's grid, or several along the first axis.

        Returns
        -------
        ndarray
            One function or several, as in `f`, each in the shape of an observation.
        """
        domain = self.sample.domain
        given = as_functions(f, self.sample, "The values of f")
        functions = domain.isometry.apply(given.points.values())
        images = np.zeros((len(given), np.count_nonzero(domain.mask)))
        with np.errstate(over="ignore", under="ignore"):
            for block in _deviations(self.sample, self.weights, self.mean):
                inner_products = functions @ domain.isometry.apply(block).T
                images += inner_products @ block
        is_one_function = not isinstance(f, StandsForSample) and np.ndim(f) == self.mean.ndim
        return domain.unflatten(images[0] if is_one_function else images)

    def _functions(self) -> Functions:
        variance = self.variance
        if self.sample.layout.basis_curves is not None:
            variance = _sum_of_squares(_deviations_on_grid(self.sample, self.weights, self.mean))
        return super()._functions() | {"variance": variance}

    def summary(self) -> Summary:
        """Return the trimming, the total variance and the most outlying observations."""
        blocks = _deviations(self.sample, self.weights, self.mean)
        coordinates = map(self.sample.domain.isometry.apply, blocks)
        block_norms = [np.hypot.reduce(block, axis=None) for block in coordinates]
        total_sd = np.hypot.reduce(block_norms, keepdims=True)
        total_variance = squared(total_sd)
        return self._summarise(
            "covariance",
            facts=[("Total variance", total_variance[0])],
            notes=self._variance_notes(total_variance, total_sd),
        )

    @with_shared_help
    def plot(
        self,
        kind: CovariancePlot = "covariance",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the covariance.

        Parameters
        ----------
        kind : {"covariance", "correlation", "variance", "mean", "panels", "trimmed", "weights"}
            A heat map, with the cells of a surface in one row; the variance function beside the
            classical one; or a plot of `TrimmedMean`.
        %(plot)s
        %(groups)s

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        if check_choice("kind", kind, get_args(CovariancePlot)) in get_args(MeanPlot):
            return super().plot(
                cast(MeanPlot, kind), ax=ax, color=color, label=label, groups=groups
            )
        canvas = canvas_for(self.labels, ax, color, label, groups)
        sample = self.sample
        if kind == "variance":
            ones = np.ones(len(sample))
            classical = _sum_of_squares(_deviations_on_grid(sample, ones, sample.weighted_mean()))
            trimmed = None
            if self.weights.min() < 1:
                trimmed = _sum_of_squares(_deviations_on_grid(sample, self.weights, self.mean))
            return plot_variances(sample.layout, classical, trimmed, canvas)
        cells = choose_cells(sample.layout, self.mean)
        matrix = self._between_cells(cells.indices, as_correlation=kind == "correlation")
        return plot_covariance(sample.layout, matrix, cells, kind, canvas)

    def _between_cells(self, cells: Ints, *, as_correlation: bool) -> Floats:
        covariance = np.zeros((len(cells), len(cells)))
        with np.errstate(all="ignore"):
            for block in _deviations_on_grid(self.sample, self.weights, self.mean):
                rows = block.reshape(len(block), -1)[:, cells]
                covariance += rows.T @ rows
            if not as_correlation:
                return covariance
            sds = np.sqrt(np.diag(covariance))
            levels = self.sample.layout.evaluate(self.mean).ravel()[cells]
            sds[sds <= rounding_errors(levels, sds.max())] = 0
            return ratio(covariance, np.outer(sds, sds))


@with_shared_help
def trimmed_cov(
    x: SampleLike,
    beta: Beta = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    metric: Metric = "l2",
    by: ScoresLike | None = None,
    reweight: bool = False,
    subsample: int | None = None,
    grid: GridLike | None = None,
    rng: Seed = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedCov:
    r"""Estimate the covariance without the observations of largest alpha-radius.

    .. math::

        \hat C(s, t) = \frac{\sum_i w_i \{X_i(s) - \hat\mu(s)\} \{X_i(t) - \hat\mu(t)\}}{\sum_i w_i}

    The weights and the mean are those of `trimmed_mean`. Trimming shrinks the covariance, even on
    clean data. With ``reweight=True`` it shrinks less, and hardly at all for Gaussian data.

    Parameters
    ----------
    %(x)s
    %(shares)s
    %(metric_of_radii)s
    %(by)s
    %(reweight)s
    %(subsample)s
    %(grid)s
    %(rng)s
    %(threads_or_cluster)s
    %(progress)s

    Returns
    -------
    TrimmedCov
        The covariance as ``cov``, its diagonal as ``variance``, the ``mean`` and the ``weights``.

    Examples
    --------
    >>> import robfda
    >>> levels = [[0, 0], [1, 1], [3, 3], [4, 4], [9, 9], [100, 100]]
    >>> robfda.trimmed_cov(levels, 0.2).cov.round(6).tolist()
    [[2.5, 2.5], [2.5, 2.5]]
    """
    sample = as_sample(x, grid)
    rule = check_rule(beta, beta1, reweight)
    parallel = Parallel(workers, progress)

    radii = radii_for(
        sample, rule, alpha, metric=metric, by=by, subsample=subsample, rng=rng, parallel=parallel
    )
    weights = weigh(sample, rule, radii)
    mean = sample.weighted_mean(weights.values)
    squares = _sum_of_squares(_deviations(sample, weights.values, mean))
    variance = sample.domain.unflatten(squares)
    return TrimmedCov._from_steps(radii, weights, sample=sample, mean=mean, variance=variance)
