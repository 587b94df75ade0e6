"""Find separate groups: clusters that lie well apart from the main part of a sample.

A clustering proposes them. Each proposal is then judged along one line, from the mean of the main
part to its own, where an overlapping cluster shows more clearly than in any distance.
"""

from dataclasses import dataclass

import numpy as np

from robfda.distances.euclidean import DistancesTo
from robfda.distances.radii import radii_of
from robfda.numerics.arrays import Bools, Floats, Ints, freeze_fields, ratio, row_norms, row_squares
from robfda.numerics.normal_fit import NormalFit
from robfda.numerics.points import Points
from robfda.numerics.ranks import ceil_share
from robfda.outliers.detection.calibration import TAIL_DEGREES
from robfda.outliers.detection.geometries import RANKING_ALPHA, without_self

LEAST_SIZE = 6
_N_PROPOSALS = 6
# A group has under this part of the share alpha. Nearer to alpha, chance would decide.
_MARGIN = 0.9
# An observation is ignored if its neighbours are this many times further away than is typical.
_ISOLATED = 4.0
# The least distance between the two means, in total standard deviations of the main part.
_LEAST_DISTANCE = 1.75
_LEAST_EVIDENCE = 0.22
# The spread of a few observations is often too small by chance, so it counts as at least this
# share of the main part's.
_LEAST_SPREAD = 0.75
# These two are multiples of the typical distance between neighbours.
_COPY_TOLERANCE = 1.25
_EMPTY_GAP = 2.5
# These two are shares of the distance between the two means.
_MOST_BEND = 0.15
_LEAST_GAP = 0.2
# Fewer outliers than this may be neighbours just because they lie in one tail.
_LEAST_SHARE_AMONG_OUTLIERS = 0.15


@dataclass(frozen=True, eq=False)
class Group:
    """A separate group, with the p-value of its mean.

    A new observation belongs to it if its nearest neighbour is a member, and within `reach`.
    """

    members: Ints
    pvalue: float
    reach: float

    def __post_init__(self) -> None:
        freeze_fields(self)


def _neighbour_radii(distances: Floats) -> Floats:
    """Return each row's root mean square distance to its nearest three."""
    return radii_of(distances, 3, power=2)


def _ward_branches(distances: Floats) -> list[Ints]:
    """Return the first branches of Ward's tree, from the top, that are about half or less."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    n = len(distances)
    merges = linkage(squareform(distances, checks=False), "ward")[:, :2].astype(int)
    leaves = [np.array([k]) for k in range(n)]
    for left, right in merges:
        leaves.append(np.concatenate([leaves[left], leaves[right]]))
    branches = [leaves[node] for node in merges[::-1].ravel()]
    # The tree misplaces some observations, so a branch of a little over half may still do.
    return [b for b in branches if LEAST_SIZE // 2 < len(b) <= n / 2 / _MARGIN][:_N_PROPOSALS]


def _leading_moments(values: Floats, counts: Ints, floor: float) -> tuple[Floats, Floats]:
    """Return the mean and standard deviation of the first values, for each of the `counts`."""
    means = values.cumsum()[counts - 1] / counts
    squares = np.square(values).cumsum()[counts - 1] - counts * means**2
    return means, np.sqrt(np.maximum(squares, 0) / (counts - 1)) + floor


def best_split(positions: Floats, most: int) -> tuple[float, float]:
    """Return the evidence for an upper cluster of at most `most` numbers, and its boundary.

    Let the boundary lie s standard deviations from the mean of either side. Cutting a uniform law
    in two gives s = sqrt(3), and cutting a peaked law gives less. The evidence is the excess over
    that, (1 / sqrt(3) - 1 / s) sqrt(m (n - m) / n - 2), for an upper side of m of the n numbers.
    """
    descending = np.sort(positions)[::-1]
    n = len(descending)
    m = np.arange(LEAST_SIZE, min(most, n // 2) + 1)
    if not m.size:
        return -np.inf, np.inf
    floor = 1e-12 * float(np.ptp(descending))
    upper, upper_sd = _leading_moments(descending, m, floor)
    lower, lower_sd = _leading_moments(descending[::-1], n - m, floor)
    upper_sd = np.maximum(upper_sd, _LEAST_SPREAD * lower_sd)
    balanced = lower + (upper - lower) * ratio(lower_sd, lower_sd + upper_sd)
    boundary = np.clip(balanced, descending[m], descending[m - 1])
    inverse = np.maximum(ratio(upper_sd, upper - boundary), ratio(lower_sd, boundary - lower))
    evidence = np.where(upper > lower, (3**-0.5 - inverse) * np.sqrt(m * (n - m) / n - 2), -np.inf)
    best = evidence.argmax()
    return float(evidence[best]), float(descending[m[best]])


class _Search:
    """A sample's coordinates and distances, with the tests that a proposed group must pass."""

    def __init__(self, coordinates: Floats, distances: Floats, most: int) -> None:
        self.coordinates = coordinates
        self.distances = distances
        self.most = most
        self.radii = _neighbour_radii(distances + np.diag(np.full(len(distances), np.inf)))

    def positions(self, inside: Bools, main: Bools) -> Floats:
        """Project on the line between the two means. A member does not steer its own line."""
        offsets = self.coordinates - self.coordinates[main].mean(axis=0)
        total = offsets[inside].sum(axis=0)
        length = row_norms(total[None])[0]
        own_part = inside * row_squares(offsets)
        count = inside.sum()
        return ratio(offsets @ total - own_part, length) * count / (count - inside)

    def is_distant(self, inside: Bools, main: Bools) -> bool:
        centred = self.coordinates - self.coordinates[main].mean(axis=0)
        square = np.square(centred[inside].mean(axis=0)).sum()
        return bool(square > _LEAST_DISTANCE**2 * row_squares(centred[main]).mean())

    def is_shifted_copy(self, inside: Bools, main: Bools) -> bool:
        """Tell whether the group, moved onto the main part, lies among it. A tail does not."""
        from scipy.spatial.distance import cdist

        group, rest = (self.coordinates[rows] for rows in (inside, main))
        moved = _neighbour_radii(cdist(group - group.mean(axis=0), rest - rest.mean(axis=0)))
        return bool(np.median(moved) <= _COPY_TOLERANCE * np.median(self.radii[main]))

    def is_bent(self, inside: Bools, main: Bools) -> bool:
        """Tell whether the way to the group is an arc, as it is among curves with shifted peaks."""
        offsets = self.coordinates - self.coordinates[main].mean(axis=0)
        chord = offsets[inside].mean(axis=0)
        offsets = offsets[inside | main]
        along = offsets @ chord / (chord @ chord)
        midway = np.argsort(np.abs(along - 0.5))[: max(inside.sum() // 2, LEAST_SIZE)]
        aside = offsets[midway] - np.outer(along[midway], chord)
        # Products of different observations estimate the squared mean free of their noise.
        products = np.square(aside.sum(axis=0)).sum() - np.square(aside).sum()
        n_pairs = len(midway) * (len(midway) - 1)
        return bool(products / n_pairs > _MOST_BEND**2 * (chord @ chord))

    def has_empty_gap(self, inside: Bools, others: Bools) -> bool:
        gap = self.distances[np.ix_(inside, others)].min()
        chord = self.coordinates[inside].mean(axis=0) - self.coordinates[others].mean(axis=0)
        least = max(_EMPTY_GAP * np.median(self.radii[inside]), _LEAST_GAP * np.linalg.norm(chord))
        return bool(gap >= least)

    def judge(self, inside: Bools, main: Bools, free: Bools) -> Group | None:
        """Return the group that a proposal settles on among the `free` observations, if any."""
        reach = _ISOLATED * max(np.median(self.radii[inside]), np.median(self.radii[main]))
        free = free & (self.radii <= reach)
        inside, main = inside & free, main & free
        if min(inside.sum(), main.sum()) < 2:
            return None
        for _ in range(2):
            positions = self.positions(inside, main)
            # What lies far out on the other side belongs to neither.
            used = free & (positions >= -3 * positions[main].std())
            evidence, boundary = best_split(positions[used], self.most)
            if np.isinf(evidence):
                return None
            inside = used & (positions > boundary)
            main = used & ~inside
            if inside.sum() < LEAST_SIZE:
                return None
        if evidence < _LEAST_EVIDENCE or not self.is_distant(inside, main):
            return None
        # A few observations leave a gap by chance, so a gap counts only with twice the evidence.
        is_cut_off = evidence > 2 * _LEAST_EVIDENCE and self.has_empty_gap(inside, free & ~inside)
        is_copy = self.is_shifted_copy(inside, main) and not self.is_bent(inside, main)
        if not (is_cut_off or is_copy):
            return None
        centre = positions[inside].mean(keepdims=True)
        spread = max(float(positions[main].std(ddof=1)), 1e-12 * float(np.ptp(positions[used])))
        of_main = NormalFit(float(positions[main].mean()), spread, int(main.sum()))
        pvalue = of_main.pvalues(centre, TAIL_DEGREES)[0]
        return Group(np.flatnonzero(inside), float(pvalue), float(reach))


def find_groups(
    coordinates: Floats, distances: Floats, is_central: Bools, alpha: float
) -> list[Group]:
    """Return the separate groups with a share below `alpha`."""
    n = len(coordinates)
    search = _Search(coordinates, distances, int(_MARGIN * alpha * n))
    free = np.ones(n, dtype=bool)
    groups = []
    for branch in _ward_branches(distances):
        inside = free & np.isin(np.arange(n), branch)
        main = free & is_central & ~inside
        if 2 * inside.sum() < len(branch) or main.sum() < LEAST_SIZE:
            continue
        group = search.judge(inside, main, free)
        if group is not None and free.sum() - len(group.members) >= max(alpha * n, LEAST_SIZE + 2):
            groups.append(group)
            free[group.members] = False
    return groups


def groups_among_outliers(points: Points, rows: Ints) -> list[Group]:
    """Return the large sets of outliers at `rows` that are each other's neighbours.

    These stand out in a geometry other than the plain one, or are not compact enough for
    `find_groups`. Naming them flags nothing more, so their p-value is 1.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    least = max(_LEAST_SHARE_AMONG_OUTLIERS * len(points), 2 * LEAST_SIZE)
    if len(rows) < least:
        return []
    distances = without_self(DistancesTo(points)(points[rows]), rows)
    k = ceil_share(RANKING_ALPHA, len(points))
    is_near = distances[:, rows] <= radii_of(distances, k)[:, None]
    sets = connected_components(csr_array(is_near & is_near.T), directed=False)[1]
    reaches = _ISOLATED * _neighbour_radii(distances)
    return [
        Group(rows[sets == number], 1.0, float(np.median(reaches[sets == number])))
        for number in np.flatnonzero(np.bincount(sets) >= least)
    ]
