"""Spherical principal components."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.display.summary import Summary
from robfda.estimators.components import PrincipalComponents, check_n_components, component_fields
from robfda.estimators.median import SpatialMedian, spatial_median
from robfda.numerics.arrays import row_norms, unit_rows
from robfda.numerics.moments import PrincipalAxes, plain_axes
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.samples.convert import as_sample
from robfda.samples.results import largest


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SphericalPCA(PrincipalComponents):
    """The result of `spherical_pca`: `PrincipalComponents` whose `mean` is the spatial median.

    Attributes
    ----------
    converged : bool
        Whether the spatial median converged.
    """

    converged: bool

    def summary(self) -> Summary:
        """Return the shares of variance and the observations furthest from the median."""
        facts = [("Sample", self.sample._describe()), *self._variance_facts()]
        facts += [("Centre", "spatial median"), ("Converged", self.converged)]
        worst = largest(np.hypot(row_norms(self.scores), self.orthogonal_distances))
        far = self._table(worst, "score_distance", "orthogonal_distance")
        notes = ["Eigenvalues are squared MADs of the scores, so they need not decrease."]
        rising = bool(np.any(np.diff(self.standard_deviations[:10]) > 0))
        tables = [self._variance_table(), far]
        title = "Spherical principal components"
        return Summary(title, facts, tables, [*notes * rising, *self.sample.notes])


def spherical_pca(
    x: Any,
    *,
    n_components: int | None = None,
    median: SpatialMedian | None = None,
    grid: Any = None,
) -> SphericalPCA:
    r"""Find the principal components of the observations projected on a sphere.

    With m the spatial median, the components are the eigenfunctions of
    :math:`\sum_i U_i \otimes U_i`, :math:`U_i = (X_i - m) / \|X_i - m\|` (Locantore and others,
    1999), in that operator's order. Each eigenvalue is the squared MAD of the scores, scaled to
    be consistent at the normal law.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    n_components : int, optional
        How many components to keep; by default all that the data span.
    median : SpatialMedian, optional
        The result of `spatial_median` on `x`, if you have it or want other tolerances.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    SphericalPCA

    Examples
    --------
    >>> import robfda
    >>> robfda.spherical_pca([[-1, -1], [0, 0], [1, 1]]).components.round(6).tolist()
    [[1.0, 1.0]]
    """
    sample = as_sample(x, grid)
    count = check_n_components(n_components, sample)
    median = spatial_median(sample) if median is None else median
    if not (isinstance(median, SpatialMedian) and median.sample._domain.same_space(sample._domain)):
        raise TypeError("median must be the result of spatial_median, on the same grid as x.")
    centre = sample._domain.flatten(median.median)
    offsets = sample._points.coordinates(centre)
    on_sphere = unit_rows(offsets)
    directions = plain_axes(on_sphere).directions
    if count is not None and count > len(directions):
        directions = plain_axes(on_sphere, count).directions
    spreads = NORMAL_MAD * median_and_mad(offsets @ directions.T)[1]
    axes = PrincipalAxes(directions[:count], spreads[:count], float(np.hypot.reduce(spreads)))
    fields = component_fields(sample, centre, axes)
    return SphericalPCA(sample=sample, converged=median.converged, **fields)
