"""The trimmed mean."""

from abc import ABCMeta
from dataclasses import dataclass

from robfda.docstrings import with_shared_help
from robfda.estimators.trimming import Beta, ScoresLike, Trimming, TrimmingOptions
from robfda.estimators.trimming_report import MeanPlot, TrimmingReport
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Seed
from robfda.parallel.runner import Parallel, Workers
from robfda.plots.canvas import ColourLike, GroupsLike
from robfda.plots.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.grouping import canvas_for
from robfda.samples.results import Columns, Functions, SampleResult


# The metaclass lets TrimmedPCA count as a TrimmedMean without inheriting from it.
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedMean(SampleResult, Trimming, metaclass=ABCMeta):
    """The result of `trimmed_mean`.

    Attributes
    ----------
    mean : ndarray
        The estimate, in the shape of one observation.
    sample : Sample
        The data.
    """

    mean: Floats

    def _report(self) -> TrimmingReport:
        return TrimmingReport(self, self.sample, self.mean)

    def _columns(self) -> Columns:
        return self._report().columns()

    def _functions(self) -> Functions:
        return self._on_grid(mean=self.mean)

    def summary(self) -> Summary:
        """Return the trimming, how many observations it kept, and the most outlying ones."""
        return self._report().summary("mean")

    @with_shared_help
    def plot(
        self,
        kind: MeanPlot = "mean",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
        groups: GroupsLike = None,
    ) -> Drawn:
        """Draw the estimate.

        Parameters
        ----------
        kind : {"mean", "panels", "trimmed", "weights"}
            %(mean_kinds_text)s
        %(plot)s
        %(groups)s

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        canvas = canvas_for(self.labels, ax, color, label, groups)
        return self._report().plot(kind, canvas)


@with_shared_help
def trimmed_mean(
    x: SampleLike,
    beta: Beta = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    by: ScoresLike | None = None,
    reweight: bool = False,
    subsample: int | None = None,
    grid: GridLike | None = None,
    rng: Seed = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> TrimmedMean:
    r"""Estimate the mean without the observations of largest alpha-radius.

    .. math:: \hat\mu = \frac{\sum_i w_i X_i}{\sum_i w_i}

    Hard trimming gives weight 1 to the radii strictly below the
    :math:`\lceil (1 - \beta) n \rceil`-th and 0 to the others. Soft weights fall smoothly from 1
    at rank :math:`1 - \beta_1` to 0 at rank :math:`1 - \beta`. The breakdown point is
    :math:`\min(\lceil \alpha n \rceil, \lfloor \beta n \rfloor + 2) / n`.

    Parameters
    ----------
    %(x)s
    %(shares)s
    %(by)s
    %(reweight)s
    %(subsample)s
    %(grid)s
    %(rng)s
    %(threads_or_cluster)s
    %(progress)s

    Returns
    -------
    TrimmedMean
        The ``mean``, the ``weights``, and the observations that were ``kept``.

    References
    ----------
    Gervini, D. (2012). Outlier detection and trimmed estimation for general functional data.
    Statistica Sinica 22, 1639-1660.

    Examples
    --------
    >>> import robfda
    >>> levels = [[0, 0], [1, 1], [3, 3], [4, 4], [9, 9], [100, 100]]
    >>> fit = robfda.trimmed_mean(levels, 0.2)
    >>> fit.mean.tolist(), fit.weights.tolist()
    ([2.0, 2.0], [1.0, 1.0, 1.0, 1.0, 0.0, 0.0])
    """
    sample = as_sample(x, grid)
    parallel = Parallel(workers, progress)
    options = TrimmingOptions(beta, beta1, alpha, by, reweight, subsample, rng, parallel)
    trimming = options.weigh(sample)
    return TrimmedMean(sample=sample, mean=sample.weighted_mean(trimming.weights), **vars(trimming))
