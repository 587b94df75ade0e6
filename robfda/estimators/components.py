"""What trimmed and spherical principal components share."""

import re
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_choice, check_count, check_positive, is_from
from robfda.docstrings import with_shared_help
from robfda.estimators.outlier_map import outlier_map, score_distances
from robfda.estimators.trimming_report import TRIMMING_LEGEND
from robfda.io.dataframes import as_pandas, is_table
from robfda.io.new_data import as_new_observations
from robfda.numerics.arrays import Bools, Floats, largest, ratio, row_norms, squared, unit_rows
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import PrincipalAxes, principal_axes, project, weighted_mean
from robfda.numerics.ranks import TIE_TOLERANCE
from robfda.plots import components as plots
from robfda.plots.figures import AxesLike, Drawn
from robfda.plots.points import Marks
from robfda.report.summary import Fact
from robfda.report.table import Table
from robfda.report.text import listing
from robfda.samples.dataset import SampleLike
from robfda.samples.matching import match_names, number_per_observation
from robfda.samples.results import N_SHOWN, Columns, Functions, SampleResult
from robfda.samples.sample import Sample
from robfda.samples.values import finite_matrix, real_array

ComponentPlot: TypeAlias = Literal[
    "components", "effects", "comparison", "scree", "scores", "outlier_map"
]

MOST_LISTED = 10
# By default, the outlier map takes the components that explain this share of the variance.
_MAP_SHARE = 0.9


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

    _adjective: ClassVar[str] = "classical"

    def _is_trimmed(self) -> Bools:
        return np.zeros(len(self.sample), dtype=bool)

    def _distance_columns(self) -> Columns:
        return {
            "score_distance": self.score_distances,
            "orthogonal_distance": self.orthogonal_distances,
        }

    def _columns(self) -> Columns:
        scores = {f"PC{k}": column for k, column in enumerate(self.scores.T, start=1)}
        return {**self._distance_columns(), **scores}

    def _functions(self) -> Functions:
        components = {f"PC{k}": one for k, one in enumerate(self.components, start=1)}
        return self._on_grid(mean=self.mean, **components)

    def _variance_table(self) -> Table:
        shares = self.explained_ratio
        rows = [
            [f"PC{k + 1}", self.eigenvalues[k], f"{shares[k]:.2%}", f"{shares[: k + 1].sum():.2%}"]
            for k in range(min(len(shares), MOST_LISTED))
        ]
        title = "Components"
        if len(rows) < len(shares):
            title += f" (first {len(rows)} of {len(shares)})"
        return Table(title, ["", "eigenvalue", "share", "cumulative"], rows)

    def _variance_facts(self) -> list[Fact]:
        shares = [f"{share:.1%}" for share in self.explained_ratio[:3]]
        if len(self.components) > 3:
            shares.append("...")
        return [("Components", len(self.components)), ("Explained", ", ".join(shares))]

    def transform(self, new: SampleLike) -> Floats:
        r"""Return the scores :math:`\langle X - \hat\mu, \hat\phi_k \rangle` of new observations.

        Parameters
        ----------
        new : Sample or array_like
            Observations on the same grid, or one without its leading axis. Named axes, channels
            and columns are matched by name.

        Returns
        -------
        ndarray of shape (m, k)
        """
        domain = self.sample.domain
        points = as_new_observations(new, self.sample).points
        scores, _ = project(points, domain.flatten(self.mean), domain.coordinates(self.components))
        return scores

    def inverse_transform(self, scores: ArrayLike) -> Floats:
        r"""Return the functions :math:`\hat\mu + \sum_k s_k \hat\phi_k` with given scores.

        Parameters
        ----------
        scores : array_like of shape (m, j) or (j,)
            Scores on the first j components. Columns named PC1, PC2, ... are matched by name.

        Returns
        -------
        ndarray
            The m functions along the first axis, or the one.
        """
        given = _in_component_order(scores)
        rows = finite_matrix("scores", np.atleast_2d(given), square=False)
        n_scores = rows.shape[1]
        if n_scores > len(self.components):
            raise ValueError(
                f"There are {n_scores} scores per observation but only "
                f"{len(self.components)} components."
            )
        require_floats(2 * len(rows) * self.mean.size, "The functions", "Pass fewer scores.")
        functions: Floats = self.mean + np.tensordot(rows, self.components[:n_scores], 1)
        return functions if given.ndim == 2 else functions[0]

    @with_shared_help
    def plot(
        self,
        kind: ComponentPlot = "components",
        *,
        ax: AxesLike = None,
        n_components: int | None = None,
        multiple: float | None = None,
        response: ArrayLike | None = None,
    ) -> Drawn:
        """Draw the components.

        Parameters
        ----------
        %(component_plot)s

        Returns
        -------
        Axes or array of Axes
        """
        return self._plot_components(kind, ax, n_components, multiple, response)

    def _plot_components(
        self,
        kind: str,
        ax: AxesLike,
        n_components: int | None,
        multiple: float | None,
        response: ArrayLike | None,
    ) -> Drawn:
        check_choice("kind", kind, get_args(ComponentPlot))
        if multiple is not None and kind != "effects":
            raise ValueError(f"multiple= belongs to kind='effects', not to kind={kind!r}.")
        if response is not None and kind != "scores":
            raise ValueError(f"response= belongs to kind='scores', not to kind={kind!r}.")
        count = self._count_to_draw(kind, n_components)
        layout = self.sample.layout
        fit = _expansion(self, self._adjective, count)
        if kind == "components":
            return plots.plot_components(layout, fit, ax)
        if kind == "effects":
            if multiple is None:
                return plots.plot_effects(layout, fit, 2 * self.standard_deviations, "2 sd of", ax)
            multiples = np.full(count, check_positive("multiple", multiple))
            amount = f"{multiple:g} \N{MULTIPLICATION SIGN}"
            return plots.plot_effects(layout, fit, multiples, amount, ax)
        if kind == "comparison":
            return plots.plot_comparison(layout, fit, _classical_expansion(self.sample, count), ax)
        if kind == "scree":
            return plots.plot_scree(fit.shares, ax)

        furthest = largest(row_norms(self.scores[:, :count]), N_SHOWN)
        marks = Marks(self.labels, furthest, self._is_trimmed(), TRIMMING_LEGEND)
        if kind == "outlier_map":
            distances = outlier_map(
                self.scores, self.standard_deviations, self.orthogonal_distances, count
            )
            return plots.plot_outlier_map(distances, marks, ax)
        if response is None:
            return plots.plot_scores(self.scores, fit.names, marks, ax)
        values = number_per_observation("response", response, self.labels)
        name = str(getattr(response, "name", None) or "response")
        titles = [self._correlation_text(self.scores[:, k], values) for k in range(count)]
        return plots.plot_response(self.scores, fit.names, values, name, titles, marks, ax)

    def _count_to_draw(self, kind: str, n_components: int | None) -> int:
        available = len(self.components)
        if n_components is not None:
            return check_count("n_components", n_components, most=available)
        if kind == "outlier_map":
            wanted = count_for_share(self.explained_ratio, _MAP_SHARE)
        else:
            wanted = {"components": 3, "scree": 10}.get(kind, 2)
        return min(wanted, available)

    def _correlation_text(self, scores: Floats, response: Floats) -> str:
        is_kept = ~self._is_trimmed()
        pair = np.array([scores[is_kept], response[is_kept]])
        first, second = unit_rows(pair - pair.mean(axis=1, keepdims=True))
        text = f"correlation {first @ second:.2f}"
        return text if is_kept.all() else f"{text} among the kept"


def _in_component_order(scores: Any) -> Floats:
    """Return scores as an array, in order if they carry the names that `to_frame` gives them."""
    values = real_array(scores)
    if is_table(scores):
        names = list(as_pandas(scores).columns)
    else:
        names = list(scores.index) if is_from(scores, "pandas", "Series") else []
    if not any(re.fullmatch(r"PC\d+", str(name)) for name in names):
        return values
    expected = [f"PC{k}" for k in range(1, len(names) + 1)]
    order = match_names(expected, names)
    if order is None:
        raise ValueError(
            f"The scores are named {listing(names)}. Pass those of the first components, from "
            "PC1 on and nothing else; a score of 0 leaves a component out."
        )
    return values[..., order]


def _expansion(fit: PrincipalComponents, method: str, count: int) -> plots.Expansion:
    return plots.Expansion(method, fit.mean, fit.components[:count], fit.explained_ratio[:count])


def _classical_expansion(sample: Sample, count: int) -> plots.Expansion:
    return _expansion(weighted_components(sample, np.ones(len(sample)), count), "classical", count)


def _is_share(n_components: object) -> bool:
    return isinstance(n_components, float | np.floating) and 0 < float(n_components) < 1


def check_n_components(n_components: float | None, sample: Sample) -> int | None:
    """Return how many components to compute: None for all, also to choose among them by share."""
    if n_components is None or _is_share(n_components):
        return None
    most = min(len(sample), sample.points.dimension)
    try:
        return check_count("n_components", n_components, most=most)
    except ValueError as error:
        hint = "For a share of the variance, write it as in n_components=0.95."
        raise ValueError(f"{error} {hint}") from None


def count_for_share(shares: Floats, wanted: float) -> int:
    """Return how many leading components it takes to explain a share of the variance."""
    n_short = int(np.searchsorted(shares.cumsum(), wanted * (1 - TIE_TOLERANCE)))
    return min(n_short + 1, len(shares))


def leading_axes(axes: PrincipalAxes, n_components: float | None) -> PrincipalAxes:
    """Return as many axes as ``n_components=`` asks for, by their number or by their share."""
    if n_components is None:
        return axes
    count = int(n_components)
    if _is_share(n_components):
        count = count_for_share(squared(ratio(axes.sds, axes.total_sd)), n_components)
    return PrincipalAxes(axes.directions[:count], axes.sds[:count], axes.total_sd)


def _signs_of_peaks(functions: Floats) -> Floats:
    """Return, as a column, the sign of each row's entry of largest magnitude."""
    sizes = np.abs(functions)
    # Of entries equally large but for rounding, the first decides.
    is_peak = sizes >= sizes.max(axis=1, keepdims=True) * (1 - 1e-9)
    peaks = np.take_along_axis(functions, is_peak.argmax(axis=1)[:, None], axis=1)
    return np.where(peaks < 0, -1.0, 1.0)


def components_along(sample: Sample, centre: Floats, axes: PrincipalAxes) -> PrincipalComponents:
    """Return principal axes as functions, with the scores. `centre` holds measured values."""
    domain = sample.domain
    require_floats(4 * len(axes.sds) * domain.mask.size, "The components", "Lower n_components.")
    functions = domain.isometry.invert(axes.directions)
    signs = _signs_of_peaks(functions)
    scores, residual_norms = project(sample.points, centre, signs * axes.directions)
    return PrincipalComponents(
        sample=sample,
        mean=domain.unflatten(centre),
        components=domain.unflatten(signs * functions),
        eigenvalues=squared(axes.sds),
        standard_deviations=axes.sds,
        explained_ratio=squared(ratio(axes.sds, axes.total_sd)),
        scores=scores,
        score_distances=score_distances(scores, axes.sds),
        orthogonal_distances=residual_norms,
    )


def weighted_components(
    sample: Sample, weights: Floats, n_components: float | None
) -> PrincipalComponents:
    """Return the leading components of the weighted covariance, or all that have variance."""
    mean = weighted_mean(sample.points, weights)
    axes = principal_axes(sample.points, weights, mean, check_n_components(n_components, sample))
    return components_along(sample, mean, leading_axes(axes, n_components))
