"""Trimmed principal components."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias, cast, get_args

from numpy.typing import ArrayLike

from robfda.arguments import check_choice
from robfda.distances.metrics import Metric
from robfda.docstrings import with_shared_help
from robfda.estimators.component_counts import check_n_components, leading_axes
from robfda.estimators.component_plots import (
    ComponentOptions,
    ComponentPlot,
)
from robfda.estimators.components import (
    PrincipalComponents,
    components_along,
)
from robfda.estimators.mean import MeanPlot, TrimmedMean
from robfda.estimators.trimming import Beta, check_rule, radii_for, weigh
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Bools, Seed
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.machinery.canvas import ColourLike, GroupsLike
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.ranking import ScoresLike
from robfda.samples.results import Columns

TrimmedPCAPlot: TypeAlias = Literal[ComponentPlot, MeanPlot]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedPCA(PrincipalComponents, TrimmedMean):
    """The result of `trimmed_pca`. It is also a `TrimmedMean`."""

    _adjective: ClassVar[str] = "trimmed"

    def _is_trimmed(self) -> Bools:
        return self.trimmed

    def _columns(self) -> Columns:
        return {**self._weight_columns(), **super()._columns()}

    def summary(self) -> Summary:
        """Return the trimming, the shares of variance and the most outlying observations."""
        return self._summarise(
            "principal components",
            facts=self._variance_facts(),
            tables=[self._variance_table()],
            notes=self._variance_notes(self.eigenvalues, self.standard_deviations),
        )

    @with_shared_help
    def plot(
        self,
        kind: TrimmedPCAPlot = "components",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
        n_components: float | None = None,
        components: int | Sequence[int] | None = None,
        multiple: float | None = None,
        response: ArrayLike | None = None,
    ) -> Drawn:
        """Draw the components, or the trimmed mean behind them.

        Parameters
        ----------
        %(component_kinds)s
            %(mean_kinds_text)s
        %(plot)s
        %(groups)s
        %(component_plot)s

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        check_choice("kind", kind, get_args(TrimmedPCAPlot))
        if kind in get_args(MeanPlot):
            return TrimmedMean.plot(
                self, cast(MeanPlot, kind), ax=ax, color=color, label=label, groups=groups
            )
        options = ComponentOptions(n_components, components, multiple, response)
        canvas = options.canvas(self.labels, kind, ax, color, label, groups)
        return self._plot_components(kind, options, canvas)


def _refuse_components_as_beta(beta: Beta) -> None:
    if not isinstance(beta, numbers.Real) or not float(beta) > 0.5:
        return
    number = float(beta)
    if number < 1 or number > 50:
        share = number if number < 1 else number / 100
        hint = f"To explain {100 * share:g}% of the variance, write n_components={share:g}."
    else:
        hint = (
            f"For the number of components write n_components={number:g}; for {number:g}% write "
            f"beta={number / 100:g}."
        )
    raise ValueError(f"beta, the share trimmed, must be in [0, 0.5], not {number:g}. {hint}")


@with_shared_help
def trimmed_pca(
    x: SampleLike,
    beta: Beta = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    metric: Metric = "l2",
    by: ScoresLike | None = None,
    reweight: bool = False,
    n_components: float | None = None,
    subsample: int | None = None,
    grid: GridLike | None = None,
    rng: Seed = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedPCA:
    r"""Find the principal components of the trimmed covariance.

    They solve :math:`\hat C \hat\phi_k = \hat\lambda_k \hat\phi_k`, :math:`\|\hat\phi_k\| = 1`,
    with :math:`\hat C` as in `trimmed_cov`. Trimming shrinks the eigenvalues, even on clean data.
    With ``reweight=True`` they shrink less, and hardly at all for Gaussian data.

    Parameters
    ----------
    %(x)s
    %(shares)s
    %(metric_of_radii)s
    %(by)s
    %(reweight)s
    %(n_components)s
    %(subsample)s
    %(grid)s
    %(rng)s
    %(threads_or_cluster)s
    %(progress)s

    Returns
    -------
    TrimmedPCA
        The ``mean``, ``components``, ``eigenvalues``, ``explained_ratio`` and ``scores``.

    Examples
    --------
    >>> import robfda
    >>> fives = robfda.datasets.load_digits(5).sample
    >>> robfda.trimmed_pca(fives, 0.41, n_components=2).explained_ratio.round(4).tolist()
    [0.5583, 0.1422]
    """
    _refuse_components_as_beta(beta)
    sample = as_sample(x, grid)
    count = check_n_components(n_components, sample)
    rule = check_rule(beta, beta1, reweight)
    parallel = Parallel(workers, progress)

    radii = radii_for(
        sample, rule, alpha, metric=metric, by=by, subsample=subsample, rng=rng, parallel=parallel
    )
    weights = weigh(sample, rule, radii)
    mean = weighted_mean(sample.points, weights.values)
    axes = principal_axes(sample.points, weights.values, mean, count)
    components = components_along(sample, mean, leading_axes(axes, n_components))
    return TrimmedPCA._from_steps(radii, weights, **vars(components))
