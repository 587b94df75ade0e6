"""Dai and Genton's magnitude-shape plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.display.figures import Drawn, add_legend, ink, name_axes, one_axes
from robfda.display.scores import draw_points, label_points
from robfda.display.summary import Summary
from robfda.display.text import plural
from robfda.numerics.arguments import check_choice, check_sample_size
from robfda.numerics.arrays import Floats, ratio, row_blocks, row_norms, unit_rows
from robfda.numerics.mcd import customary_factor, distance_cutoff, reweighted_fit, squared_distances
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.outliers.flags import Flags, check_level
from robfda.samples.convert import as_sample

_N_DIRECTIONS = 180
_FAR = 1e30  # Outlyingness is capped here, so that its fourth power can be held.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MagnitudeShape(Flags):
    """The result of `magnitude_shape`.

    Attributes
    ----------
    is_outlier : ndarray of bool
        True where `distances` exceeds `cutoff`; `outliers` has their labels.
    magnitude : ndarray of shape (n,) or (n, components)
        MO, the mean of the directional outlyingness.
    shape : ndarray of shape (n,)
        VO, its variation.
    distances : ndarray of shape (n,)
        The Mahalanobis distance of (MO, VO) under `centre` and `scatter`.
    centre, scatter : ndarray
        The reweighted minimum covariance determinant estimates.
    cutoff, level : float
        The largest regular distance, and the tail probability it stands for.
    notes : tuple of str
        Caveats, as in the summary.
    sample : Sample
        The data.
    """

    magnitude: Floats
    shape: Floats
    distances: Floats
    centre: Floats
    scatter: Floats
    cutoff: float
    level: float
    notes: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        magnitudes = {"magnitude": self.magnitude}
        if self.magnitude.ndim > 1:
            names = [f"magnitude_{name}" for name in self.sample._domain.layout.components]
            magnitudes = dict(zip(names, self.magnitude.T, strict=True))
        rest = {"shape": self.shape, "distance": self.distances, "is_outlier": self.is_outlier}
        return magnitudes | rest

    def _severity(self) -> Floats:
        return self.distances

    def summary(self) -> Summary:
        """Return the outliers, the cutoff and the most distant observations."""
        facts = [("Level", f"{self.level:g}"), ("Cutoff", self.cutoff)]
        return self._summarise("Magnitude-shape plot", facts, list(self.notes))

    def plot(self, kind: str = "magnitude_shape", *, ax: Any = None) -> Drawn:
        """Draw the plot.

        Parameters
        ----------
        kind : {"magnitude_shape", "scores", "sample"}
            VO against MO with the ellipse that flags; the distances with their cutoff; or the
            outliers over the sample. For vector-valued data the first has the norm of MO and no
            ellipse, since the boundary has more dimensions than the page.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["magnitude_shape", "scores", "sample"]) == "sample":
            return self._plot_sample(ax)
        if kind == "scores":
            return self._plot_scores(ax, self.distances, "robust distance", (self.cutoff, "cutoff"))
        ax, is_scalar = one_axes(ax, (7.2, 4.2)), self.magnitude.ndim == 1
        across = self.magnitude if is_scalar else row_norms(self.magnitude)
        entries = draw_points(ax, across, self.shape, self.is_outlier)
        if is_scalar:
            angles = np.linspace(0, 2 * np.pi, 361)
            circle = self.cutoff * np.array([np.cos(angles), np.sin(angles)])
            ellipse = self.centre[:, None] + np.linalg.cholesky(self.scatter) @ circle
            entries.append((ax.plot(*ellipse, "--", color=ink(), linewidth=1)[0], "cutoff"))
        name = "magnitude outlyingness, " + ("MO" if is_scalar else "norm of MO")
        name_axes(ax, name, "shape outlyingness, VO")
        add_legend(ax, entries, outside=True)
        label_points(ax, across, self.shape, self.labels, self._named())
        return ax


def _directions(d: int) -> Floats:
    """Return directions in columns, the axes exactly among them: a MAD of 0 often lies there."""
    if d == 1:
        return np.ones((1, 1))
    if d == 2:
        angles = np.pi * np.arange(_N_DIRECTIONS) / _N_DIRECTIONS
        return np.array([np.cos(angles), np.sin(angles)]).round(15)
    return np.hstack([np.eye(d), np.random.default_rng(0).standard_normal((d, _N_DIRECTIONS * d))])


def _outlyingness(values: Floats) -> Floats:
    """Return the directional outlyingness of (n, cell, component); NaN at cells with no scale."""
    n, n_cells, d = values.shape
    directions, found = _directions(d), np.empty(values.shape)
    for cells in row_blocks(n_cells, n * directions.shape[1], 1 << 18):
        points = values[:, cells] - np.median(values[:, cells], axis=0)
        projections = (points @ directions).reshape(n, -1)
        median, mad = median_and_mad(projections)
        sizes = np.abs(ratio(projections - median, NORMAL_MAD * mad))
        sizes = np.minimum(sizes.reshape(n, -1, directions.shape[1]).max(axis=2), _FAR)
        if d > 1:
            points -= points[sizes.argmin(axis=0), np.arange(sizes.shape[1])]
        has_scale = mad.reshape(-1, directions.shape[1]).all(axis=1)
        headings = unit_rows(points.reshape(-1, d)).reshape(points.shape)
        found[:, cells] = np.where(has_scale, sizes, np.nan)[..., None] * headings
    return found


def magnitude_shape(x: Any, *, level: float = 0.007, grid: Any = None) -> MagnitudeShape:
    r"""Split outlyingness into magnitude and shape, as Dai and Genton (2018) do.

    For scalar data the directional outlyingness is :math:`O(t) = \{X(t) - \operatorname{med}(t)\}
    / \operatorname{MAD}(t)`. For vector-valued data it is the Stahel-Donoho outlyingness, over
    fixed directions, times the unit vector from the deepest observation at t. Then

    .. math:: MO = \operatorname{ave}_t O(t), \qquad VO = \operatorname{ave}_t \|O(t) - MO\|^2 .

    Outliers are far from the reweighted minimum covariance determinant fit of (MO, VO), by
    Hardin and Rocke's F approximation, with the constant that fdaoutlier and scikit-fda use.
    Grid points where the MAD is 0 are left out, with a note.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    level : float
        The tail probability of the cutoff; the authors' is 0.007. It is nominal: VO is skewed,
        so a few per cent of Gaussian curves are flagged.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    MagnitudeShape

    Examples
    --------
    >>> import robfda
    >>> data = robfda.simulate.outlier_model("spike", rng=1)
    >>> bool(robfda.magnitude_shape(data).is_outlier[data.is_outlier].all())
    True
    """
    sample, level = as_sample(x, grid), check_level(level)
    domain, n = sample._on_grid("The magnitude-shape plot"), len(sample)
    d = max(len(domain.layout.components), 1)
    check_sample_size(n, d + 4, "The magnitude-shape plot")
    whole = domain.mask.reshape(-1, d).all(axis=1)
    outlyingness = _outlyingness(np.asarray(sample.values, dtype=float).reshape(n, -1, d)[:, whole])
    usable = ~np.isnan(outlyingness[0, :, 0])
    if not usable.any():
        raise ValueError(
            "Over half the observations coincide at every grid point, so the MAD is 0 and "
            "outlyingness is not defined. Use detect_outliers or alpha_radii."
        )
    weights = domain.weights.reshape(-1, d)[whole][usable].sum(axis=1)
    weights, outlyingness = weights / weights.sum(), outlyingness[:, usable]
    magnitude = weights @ outlyingness
    shape = np.square(outlyingness - magnitude[:, None]).sum(axis=2) @ weights
    points = np.column_stack([magnitude, shape])
    centre, scatter = reweighted_fit(points)
    distances = np.sqrt(squared_distances(points, centre, scatter))
    cutoff = float(np.sqrt(distance_cutoff(n, d + 1, 1 - level) * customary_factor(n, d + 1)))
    left_out = domain.mask.reshape(-1, d).any(axis=1).sum() - usable.sum()
    note = f"{plural(left_out, 'grid point')} with a MAD of 0 or a missing component left out."
    return MagnitudeShape(
        sample=sample,
        is_outlier=distances > cutoff,
        magnitude=magnitude[:, 0] if d == 1 else magnitude,
        shape=shape,
        distances=distances,
        centre=centre,
        scatter=scatter,
        cutoff=cutoff,
        level=level,
        notes=(note,) if left_out else (),
    )
