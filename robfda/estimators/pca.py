"""Trimmed principal components."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias, get_args

from numpy.typing import ArrayLike

from robfda.arguments import check_choice
from robfda.docstrings import with_shared_help
from robfda.estimators.component_counts import check_n_components
from robfda.estimators.component_plots import (
    ComponentOptions,
    ComponentPlot,
)
from robfda.estimators.components import (
    PrincipalComponents,
    weighted_components,
)
from robfda.estimators.mean import TrimmedMean
from robfda.estimators.trimming import Beta, ScoresLike, Trimming, TrimmingOptions
from robfda.estimators.trimming_report import MeanPlot, TrimmingReport
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Bools, Seed
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.canvas import ColourLike, GroupsLike
from robfda.plots.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.grouping import canvas_for
from robfda.samples.results import Columns

TrimmedPCAPlot: TypeAlias = Literal[ComponentPlot, MeanPlot]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedPCA(PrincipalComponents, Trimming):
    """The result of `trimmed_pca`. It is also a `TrimmedMean`."""

    _adjective: ClassVar[str] = "trimmed"

    def _report(self) -> TrimmingReport:
        return TrimmingReport(self, self.sample, self.mean)

    def _is_trimmed(self) -> Bools:
        return self.trimmed

    def _columns(self) -> Columns:
        return {**self._report().columns(), **super()._columns()}

    def summary(self) -> Summary:
        """Return the trimming, the shares of variance and the most outlying observations."""
        report = self._report()
        return report.summary(
            "principal components",
            facts=self._variance_facts(),
            tables=[self._variance_table()],
            notes=report.variance_notes(self.eigenvalues, self.standard_deviations),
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
            return self._report().plot(kind, canvas_for(self.labels, ax, color, label, groups))
        options = ComponentOptions(n_components, components, multiple, response)
        canvas = options.canvas(self.labels, kind, ax, color, label, groups)
        return self._plot_components(kind, options, canvas)


# It has every field and plot of a TrimmedMean, so isinstance should say that it is one.
TrimmedMean.register(TrimmedPCA)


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
    check_n_components(n_components, sample)
    parallel = Parallel(workers, progress)
    options = TrimmingOptions(beta, beta1, alpha, by, reweight, subsample, rng, parallel)
    trimming = options.weigh(sample)
    components = weighted_components(sample, trimming.weights, n_components)
    return TrimmedPCA(**vars(components), **vars(trimming))
