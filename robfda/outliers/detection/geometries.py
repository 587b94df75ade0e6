"""The radii of observations in a reference sample, in several geometries.

A radius here is the root mean square distance to the nearest share alpha of the reference. It
varies less by chance than the distance to the furthest of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robfda.distances.euclidean import DistancesTo
from robfda.distances.radii import radii_of
from robfda.numerics.arrays import Bools, Floats, Ints, freeze_fields, ratio
from robfda.numerics.points import plain_points
from robfda.numerics.ranks import ceil_share
from robfda.numerics.ridge import RidgeMetric
from robfda.numerics.scales import FAR
from robfda.samples.domain import GridDomain
from robfda.samples.sample import Sample

# Mild whitening shows a change of level or size. Strong whitening shows a change of shape.
RIDGES = (0.1, 0.01)
# Radii at this alpha rank observations best, since they follow a sample's bends and subgroups.
RANKING_ALPHA = 0.125
_LEAST_NEIGHBOURS = 3


def steps(sample: Sample, unit: float) -> Floats:
    """Return the differences between neighbouring cells along every axis, in `unit`."""
    values = np.asarray(sample.values, dtype=float)
    axes = range(1, len(sample.layout.axes) + 1)
    with np.errstate(over="ignore"):
        parts = [np.diff(values, axis=axis).reshape(len(values), -1) for axis in axes]
    differences = np.hstack(parts)
    return np.clip(ratio(differences.compress(~np.isnan(differences[0]), axis=1), unit), -FAR, FAR)


def has_informative_steps(sample: Sample) -> bool:
    """Tell whether the steps differ by more than rounding, unlike those of parallel curves."""
    if not isinstance(sample.domain, GridDomain):
        return False
    differences = steps(sample, np.abs(sample.points.centre).max() or 1)
    if not differences.size:
        return False
    deviations = np.abs(differences - np.median(differences, axis=0)).max(axis=1)
    return bool(np.median(deviations) > 1e-12)


def log_radii(distances: Floats, alpha: float) -> Floats:
    """Return the log radius of each row. A row's distance to itself must be given as inf."""
    n = distances.shape[1]
    # As in the paper, the share alpha includes the observation itself.
    k = max(ceil_share(alpha, n) - 1, _LEAST_NEIGHBOURS)
    return np.log(np.maximum(radii_of(distances, k, power=2), 1e-150))


def without_self(distances: Floats, own: Ints) -> Floats:
    """Set each row's distance to its `own` column to inf, in place. A row with -1 has none."""
    rows = np.flatnonzero(own >= 0)
    distances[rows, own[rows]] = np.inf
    return distances


@dataclass(frozen=True, eq=False)
class Geometries:
    """A reference sample, whitened by the covariance of its `central` observations."""

    reference: Sample
    is_central: Bools
    central: RidgeMetric
    is_main: Bools
    uses_steps: bool
    alpha: float

    def __post_init__(self) -> None:
        freeze_fields(self)

    def coordinates(self, sample: Sample, is_central: Bools) -> list[Floats]:
        """Return the coordinates in the geometry of each test."""
        found = [self.central.whitened(sample.points, is_central, ridge) for ridge in RIDGES]
        if self.uses_steps:
            found.append(steps(sample, self.central.unit))
        return found

    @cached_property
    def _rulers(self) -> list[DistancesTo]:
        coordinates = self.coordinates(self.reference, self.is_central)
        return [DistancesTo(plain_points(rows)) for rows in coordinates]

    def _weighted_values(self, sample: Sample) -> Floats:
        """Return rows whose city-block distance is the L1 distance."""
        return self.central.offsets(sample.points) * sample.points.isometry.factor

    @cached_property
    def _weighted_reference(self) -> Floats:
        return self._weighted_values(self.reference)

    def distances(self, sample: Sample, own: Ints) -> list[Floats]:
        """Return the distances to the reference: mildly and strongly whitened, and of any steps.

        `own` has each observation's row in the reference, or -1. That distance is inf.
        """
        coordinates = self.coordinates(sample, (own >= 0) & self.is_central[own])
        return [
            without_self(ruler(plain_points(rows)), own)
            for ruler, rows in zip(self._rulers, coordinates, strict=True)
        ]

    def test_radii(self, distances: list[Floats]) -> list[Floats]:
        """Return the log radii at `alpha` in the main part of the reference, for each geometry."""
        main = slice(None) if self.is_main.all() else self.is_main
        return [log_radii(matrix[:, main], self.alpha) for matrix in distances]

    def ranking_radii(self, sample: Sample, own: Ints, distances: list[Floats]) -> list[Floats]:
        """Return log radii at a small alpha: mildly whitened, in L1, and of any steps.

        Off a grid there is no L1 distance, and the whitened one stands in for it.
        """
        from scipy.spatial.distance import cdist

        whitened, _, *of_steps = distances
        in_l1 = whitened
        if isinstance(sample.domain, GridDomain):
            in_l1 = cdist(self._weighted_values(sample), self._weighted_reference, "cityblock")
            without_self(in_l1, own)
        alpha = min(self.alpha, RANKING_ALPHA)
        return [log_radii(matrix, alpha) for matrix in (whitened, in_l1, *of_steps)]
