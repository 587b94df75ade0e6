"""The radius of an observation within each class, and how usual that radius is there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri, stdtr

from robfda.depths.metrics import Metric, map_distances
from robfda.numerics.arrays import Bools, Floats, Ints, ratio
from robfda.parallel.runner import Parallel
from robfda.samples.sample import Sample

# The numbers of neighbours that cross-validation tries.
CANDIDATES = (1, 2, 3, 5, 8, 12, 20, 35)
# A member is trimmed if its radius in its own class is this many times that in another.
_TRIMMING_RATIO = 1.25
# A smaller class takes the spread of its log radii from all classes together.
_LEAST_FOR_OWN_LAW = 8
# The spread of the log radii is read from their median and this quantile.
_UPPER_QUANTILE = 0.85
_LEAST_SPREAD = 0.05


def _nearest(distances: Floats, count: int) -> Floats:
    if count < distances.shape[1]:
        distances = np.partition(distances, count, axis=1)[:, :count]
    return np.sort(distances, axis=1)


@dataclass(frozen=True, eq=False)
class Classes:
    """A training sample, the number of each observation's class, and which ones count."""

    sample: Sample
    codes: Ints
    is_kept: Bools
    metric: Metric
    parallel: Parallel

    def radii(self, counts: Sequence[int], new: Sample | None = None) -> Floats:
        """Return the mean distance to so many nearest members, as (counts, observations, classes).

        Without `new` observations these are the training ones, each without itself.
        """
        queries = self.sample if new is None else new
        radii = np.empty((len(counts), len(queries), self.codes.max() + 1))
        for number in range(radii.shape[-1]):
            is_member = self.is_kept & (self.codes == number)
            nearest = map_distances(
                partial(_nearest, count=max(counts) + 1),
                queries,
                self.sample[is_member],
                self.metric,
                self.parallel,
            )
            if new is None:
                nearest[is_member] = np.roll(nearest[is_member], -1, axis=1)
                nearest[is_member, -1] = np.inf
            most = max(np.count_nonzero(is_member) - 1, 1)
            for k, count in enumerate(counts):
                radii[k, :, number] = nearest[:, : min(count, most)].mean(axis=1)
        return radii


def best_count(radii: Floats, codes: Ints) -> int:
    """Return which of several radii classify best; of equals, that with the most neighbours."""
    n_right = np.count_nonzero(radii.argmin(axis=-1) == codes, axis=-1)
    return int(np.flatnonzero(n_right == n_right.max())[-1])


def own_radii(radii: Floats, codes: Ints) -> Floats:
    """Return each observation's radius in its own class."""
    return np.take_along_axis(radii, codes[:, None], axis=1)[:, 0]


def to_keep(radii: Floats, codes: Ints) -> Bools:
    """Trim the members that lie clearly nearer to another class, but keep half of each class."""
    excess = ratio(own_radii(radii, codes), np.maximum(radii.min(axis=1), np.finfo(float).tiny))
    is_kept = excess <= _TRIMMING_RATIO
    for number in np.unique(codes):
        is_member = codes == number
        is_kept[is_member] |= excess[is_member] <= np.quantile(
            excess[is_member], 0.5, method="lower"
        )
    return is_kept


def class_pvalues(radii: Floats, of_members: Floats, codes: Ints) -> Floats:
    """Return the chance of a radius as large in each class, given those of its members.

    A normal law is fitted to the upper half of the members' log radii.
    """
    is_usable = np.isfinite(of_members) & (of_members > 0)
    pvalues = np.asarray(radii == 0, dtype=float)  # This stands if all members are copies.
    for number in range(radii.shape[1]):
        own = np.log(of_members[is_usable & (codes == number)])
        known = own if len(own) >= _LEAST_FOR_OWN_LAW else np.log(of_members[is_usable])
        if len(known) < 2:
            continue
        centre, upper = np.quantile(known, [0.5, _UPPER_QUANTILE])
        spread = max((upper - centre) / ndtri(_UPPER_QUANTILE), _LEAST_SPREAD)
        if 0 < len(own) < _LEAST_FOR_OWN_LAW:
            centre = np.median(own)
        with np.errstate(divide="ignore"):
            scores = (np.log(radii[:, number]) - centre) / spread
        # The quantiles tell about as much as half as many observations would with moments.
        pvalues[:, number] = stdtr(len(known) / 2, -scores)
    return pvalues
