"""Spherical principal components."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from robfda.docstrings import with_shared_help
from robfda.estimators.component_counts import check_n_components, leading_axes
from robfda.estimators.components import (
    MOST_LISTED,
    PrincipalComponents,
    components_along,
)
from robfda.estimators.median.spatial import SpatialMedian, spatial_median
from robfda.io.axes import GridLike
from robfda.io.convert import as_sample
from robfda.io.new_data import as_functions
from robfda.notes import Remark
from robfda.numerics.arrays import largest, row_norms, unit_rows
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import PrincipalAxes, plain_axes
from robfda.numerics.scales import median_and_mad
from robfda.report.summary import NotesInSummary, Summary
from robfda.samples.dataset import SampleLike
from robfda.samples.results import N_SHOWN, most_outlying_table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SphericalPCA(PrincipalComponents, NotesInSummary):
    """The result of `spherical_pca`: `PrincipalComponents` whose `mean` is the spatial median.

    Attributes
    ----------
    converged : bool
        Whether the spatial median converged.
    """

    converged: bool

    _adjective: ClassVar[str] = "spherical"

    def summary(self) -> Summary:
        """Return the shares of variance and the observations furthest from the median."""
        facts = [
            ("Sample", self.sample.describe()),
            *self._variance_facts(),
            ("Centre", "spatial median"),
            ("Converged", self.converged),
        ]
        distances = np.hypot(row_norms(self.scores), self.orthogonal_distances)
        tables = [
            self._variance_table(),
            most_outlying_table(self.labels, self._distance_columns(), largest(distances, N_SHOWN)),
        ]
        notes: list[str] = []
        eigenvalues_rise = np.any(np.diff(self.standard_deviations[:MOST_LISTED]) > 0)
        if eigenvalues_rise:
            notes.append(
                Remark("Eigenvalues are squared MADs of the scores, so they need not decrease.")
            )
        notes += self.sample.notes
        return Summary("Spherical principal components", facts, tables, notes)


@with_shared_help
def spherical_pca(
    x: SampleLike,
    *,
    n_components: float | None = None,
    median: SpatialMedian | None = None,
    grid: GridLike | None = None,
) -> SphericalPCA:
    r"""Find the principal components of the observations projected on a sphere.

    With m the spatial median, the components are the eigenfunctions of
    :math:`\sum_i U_i \otimes U_i`, :math:`U_i = (X_i - m) / \|X_i - m\|` (Locantore and others,
    1999), in that operator's order. Each eigenvalue is the squared MAD of the scores, scaled to
    be consistent at the normal law.

    Parameters
    ----------
    %(x)s
    %(n_components)s
    median : SpatialMedian, optional
        The result of `spatial_median` on `x`, if you have it or want other tolerances.
    %(grid)s

    Returns
    -------
    SphericalPCA
        The ``mean``, ``components``, ``eigenvalues``, ``explained_ratio`` and ``scores``.

    Examples
    --------
    >>> import robfda
    >>> robfda.spherical_pca([[-1, -1], [0, 0], [1, 1]]).components.round(6).tolist()
    [[1.0, 1.0]]
    """
    sample = as_sample(x, grid)
    count = check_n_components(n_components, sample)
    if median is None:
        median = spatial_median(sample)
    if not isinstance(median, SpatialMedian):
        raise TypeError("median must be the result of spatial_median, on the same grid as x.")
    as_observation = replace(median.sample, values=median.median[None], labels=np.arange(1))
    centre = as_functions(as_observation, sample, "The values of median").points.values(0).copy()

    require_floats(7 * sample.values.size, "Spherical components")
    deviations = sample.points.coordinates(centre)
    on_sphere = unit_rows(deviations)
    directions = plain_axes(on_sphere).directions
    if count is not None and count > len(directions):
        directions = plain_axes(on_sphere, count).directions
    _, sds = median_and_mad(deviations @ directions.T)
    axes = leading_axes(PrincipalAxes(directions, sds, float(np.hypot.reduce(sds))), n_components)
    return SphericalPCA(**vars(components_along(sample, centre, axes)), converged=median.converged)
