"""Trimmed principal components."""

import numbers
from dataclasses import dataclass
from typing import Any

from robfda.display.figures import Drawn
from robfda.display.summary import Summary
from robfda.estimators.components import (
    COMPONENT_PLOTS,
    PrincipalComponents,
    check_n_components,
    component_fields,
)
from robfda.estimators.covariance import shrinkage_notes
from robfda.estimators.mean import MEAN_PLOTS, TrimmedMean
from robfda.estimators.trimming import Trimming
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Seed
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.numerics.workers import Crew
from robfda.samples.convert import as_sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimmedPCA(PrincipalComponents, TrimmedMean):
    """The result of `trimmed_pca`, with the fields of `PrincipalComponents` and `TrimmedMean`."""

    def _columns(self) -> dict[str, Any]:
        return {**TrimmedMean._columns(self), **PrincipalComponents._columns(self)}

    def summary(self) -> Summary:
        """Return the trimming, the shares of variance and the most outlying observations."""
        notes = shrinkage_notes(self, self.eigenvalues, self.standard_deviations)
        tables = [self._variance_table()]
        return self._summarise("principal components", self._variance_facts(), tables, notes)

    def plot(
        self,
        kind: str = "components",
        *,
        ax: Any = None,
        n_components: int | None = None,
        multiple: float | None = None,
        response: Any = None,
    ) -> Drawn:
        """Draw any plot of `PrincipalComponents.plot` or of `TrimmedMean.plot`."""
        if check_choice("kind", kind, COMPONENT_PLOTS + MEAN_PLOTS) in MEAN_PLOTS:
            return TrimmedMean.plot(self, kind, ax=ax)
        return super().plot(
            kind, ax=ax, n_components=n_components, multiple=multiple, response=response
        )


def trimmed_pca(
    x: Any,
    beta: float | str | None = None,
    *,
    beta1: float | None = None,
    alpha: float = 0.5,
    by: Any = None,
    reweight: bool = False,
    n_components: int | None = None,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> TrimmedPCA:
    r"""Find the principal components of the trimmed covariance.

    They solve :math:`\hat C \hat\phi_k = \hat\lambda_k \hat\phi_k`, :math:`\|\hat\phi_k\| = 1`,
    with :math:`\hat C` as in `trimmed_cov`. Trimming shrinks the eigenvalues, even on clean data;
    ``reweight=True`` undoes that.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    beta, beta1, alpha, by, reweight
        See `trimmed_mean`.
    n_components : int, optional
        How many components to keep; by default all that have variance. The score and orthogonal
        distances refer to those kept.
    subsample, grid, rng, workers, progress
        See `alpha_radii`.

    Returns
    -------
    TrimmedPCA

    Examples
    --------
    >>> import robfda
    >>> fives = robfda.datasets.load_digits(5).sample
    >>> robfda.trimmed_pca(fives, 0.41, n_components=2).explained_ratio.round(4).tolist()
    [0.5583, 0.1422]
    """
    if isinstance(beta, numbers.Integral) and int(beta) >= 1:
        raise ValueError(
            f"beta, the share trimmed, must be in [0, 0.5], not {beta}. For the number of "
            f"components write n_components={beta}; for {beta}% write beta={int(beta) / 100:g}."
        )
    sample = as_sample(x, grid)
    count = check_n_components(n_components, sample)
    trimming = Trimming(beta, beta1, alpha, by, reweight, subsample, rng, Crew(workers, progress))
    fields = trimming.weigh(sample)
    mean = weighted_mean(sample._points, fields["weights"])
    axes = principal_axes(sample._points, fields["weights"], mean, count)
    return TrimmedPCA(**component_fields(sample, mean, axes), **fields)
