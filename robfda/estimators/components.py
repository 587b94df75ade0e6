"""What trimmed and spherical principal components share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.display.figures import Drawn
from robfda.display.summary import Table
from robfda.numerics.arguments import check_count
from robfda.numerics.arrays import Floats, ratio, row_blocks, row_norms, squared
from robfda.numerics.moments import PrincipalAxes, project
from robfda.samples.align import align
from robfda.samples.inner_products import finite_matrix
from robfda.samples.results import SampleResult
from robfda.samples.sample import Sample
from robfda.samples.values import real_array

COMPONENT_PLOTS = ("components", "effects", "comparison", "scree", "scores", "outlier_map")
_MOST_LISTED = 10


def score_distances(scores: Floats, spreads: Floats) -> Floats:
    """Return the Mahalanobis distances of scores, over the components that have variance."""
    blocks = row_blocks(*scores.shape)
    with np.errstate(invalid="ignore"):
        distances = np.concatenate([row_norms(ratio(scores[rows], spreads)) for rows in blocks])
    return np.fmin(distances, np.inf)  # A score beyond float64 gives NaN on the way.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PrincipalComponents(SampleResult):
    """The fields and methods of `TrimmedPCA` and `SphericalPCA`.

    Attributes
    ----------
    mean : ndarray
        The centre, in the shape of one observation.
    components : ndarray
        The k components along the first axis. Each has unit norm in the sample's inner product,
        and its entry of largest magnitude is positive.
    eigenvalues, standard_deviations : ndarray of shape (k,)
        The variance along each component, and its root.
    explained_ratio : ndarray of shape (k,)
        Their shares of the total variance, not of the components kept.
    scores : ndarray of shape (n, k)
        The scores of all observations, trimmed or not.
    score_distances : ndarray of shape (n,)
        The Mahalanobis distance from the centre, within the components' span.
    orthogonal_distances : ndarray of shape (n,)
        The distance from that span.
    sample : Sample
        The data.
    """

    mean: Floats
    components: Floats
    eigenvalues: Floats
    standard_deviations: Floats
    explained_ratio: Floats
    scores: Floats
    score_distances: Floats
    orthogonal_distances: Floats

    def _columns(self) -> dict[str, Any]:
        return {
            "score_distance": self.score_distances,
            "orthogonal_distance": self.orthogonal_distances,
            **{f"PC{k}": scores for k, scores in enumerate(self.scores.T, start=1)},
        }

    def _variance_table(self) -> Table:
        shares = self.explained_ratio
        rows = [
            [f"PC{k + 1}", self.eigenvalues[k], f"{shares[k]:.2%}", f"{shares[: k + 1].sum():.2%}"]
            for k in range(min(len(shares), _MOST_LISTED))
        ]
        title = "Components" + (len(shares) > len(rows)) * f" (first {len(rows)} of {len(shares)})"
        return Table(title, ["", "eigenvalue", "share", "cumulative"], rows)

    def _variance_facts(self) -> list[tuple[str, Any]]:
        shares = ", ".join(f"{share:.1%}" for share in self.explained_ratio[:3])
        more = ", ..." * (len(self.components) > 3)
        return [("Components", len(self.components)), ("Explained", shares + more)]

    def transform(self, new: Any) -> Floats:
        r"""Return the scores :math:`\langle X - \hat\mu, \hat\phi_k \rangle` of new observations.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis.

        Returns
        -------
        ndarray of shape (m, k)
        """
        domain = self.sample._domain
        directions = domain.isometry.apply(domain.flatten(self.components))
        return project(align(new, self.sample)._points, domain.flatten(self.mean), directions)[0]

    def inverse_transform(self, scores: Any) -> Floats:
        r"""Return the functions :math:`\hat\mu + \sum_k s_k \hat\phi_k` with given scores.

        Parameters
        ----------
        scores : array_like of shape (m, j) or (j,)
            Scores on the first j components.

        Returns
        -------
        ndarray
            The m functions along the first axis, or the one.
        """
        given = real_array(scores)
        rows = finite_matrix("scores", np.atleast_2d(given), square=False)
        if rows.shape[1] > len(self.components):
            raise ValueError(
                f"There are {rows.shape[1]} scores per observation but only "
                f"{len(self.components)} components."
            )
        functions: Floats = self.mean + np.tensordot(rows, self.components[: rows.shape[1]], 1)
        return functions if given.ndim == 2 else functions[0]

    def plot(
        self,
        kind: str = "components",
        *,
        ax: Any = None,
        n_components: int | None = None,
        multiple: float | None = None,
        response: Any = None,
    ) -> Drawn:
        """Draw the components.

        Parameters
        ----------
        kind : str
            "components"; "effects", the mean plus and minus a multiple of each; "comparison",
            the mean and components above the classical ones; "scree"; "scores"; or
            "outlier_map", the orthogonal against the score distances. A `TrimmedPCA` also has the
            plots of `TrimmedMean`.
        ax : Axes or array of Axes, optional
            Where to draw.
        n_components : int, optional
            How many components to use. The outlier map takes by default enough for 90% of the
            variance.
        multiple : float, optional
            For "effects": the multiple of each unit component. The default is two of its
            standard deviations.
        response : array_like of shape (n,), optional
            For "scores": plot this against each score, and give the correlation among the
            observations that were kept.

        Returns
        -------
        Axes or array of Axes
        """
        from robfda.estimators.component_plots import plot_components

        return plot_components(self, kind, ax, n_components, multiple, response)


def check_n_components(n_components: int | None, sample: Sample) -> int | None:
    """Check how many components are asked for."""
    most = min(len(sample), sample._points.dimension)
    return None if n_components is None else check_count("n_components", n_components, most=most)


def component_fields(sample: Sample, centre: Floats, axes: PrincipalAxes) -> dict[str, Any]:
    """Return the fields of `PrincipalComponents`, given the centre as measured values."""
    domain = sample._domain
    functions = domain.isometry.invert(axes.directions)
    sizes = np.abs(functions)
    # Of entries equally large but for rounding, the first decides.
    peaks = (sizes >= sizes.max(axis=1, keepdims=True) * (1 - 1e-9)).argmax(axis=1)
    signs = np.where(functions[np.arange(len(functions)), peaks] < 0, -1.0, 1.0)[:, None]
    scores, residuals = project(sample._points, centre, signs * axes.directions)
    return {
        "mean": domain.unflatten(centre),
        "components": domain.unflatten(signs * functions),
        "eigenvalues": squared(axes.spreads),
        "standard_deviations": axes.spreads,
        "explained_ratio": squared(ratio(axes.spreads, axes.total_spread)),
        "scores": scores,
        "score_distances": score_distances(scores, axes.spreads),
        "orthogonal_distances": residuals,
    }
