"""Notice observations that are repeats of each other, and so are not independent."""

import numpy as np

from robfda.distances.neighbours import kth_distances
from robfda.numerics.arrays import Bools, Ints, spread_positions
from robfda.parallel.runner import Parallel
from robfda.report.text import listing
from robfda.samples.sample import Sample

# An observation has replicates if its few nearest neighbours are far nearer than the next.
_MOST_REPLICATES = 9
_FAR_NEARER = 0.2
# Among curves that differ in one way only, up to a quarter pass that test by chance.
_LEAST_SHARE = 1 / 3
_MOST_EXAMINED = 100


def _has_replicates(examined: Sample, group: Sample) -> Bools:
    """Mark which of some members of a group have replicates in it."""
    # The first neighbour is the observation itself. Half a group is a cluster, not replicates.
    ks = range(2, min(_MOST_REPLICATES + 2, len(group) // 3 + 1) + 1)
    if len(ks) < 2:
        return np.zeros(len(examined), dtype=bool)
    distances = kth_distances(examined.points, group.points, ks, Parallel(1, False))
    return np.asarray((distances[:, :-1] < _FAR_NEARER * distances[:, 1:]).any(axis=1))


def replicate_caveats(
    sample: Sample,
    consequence: str,
    groups: Ints | None = None,
    way_out: str = "Average them first.",
) -> list[str]:
    """Return a caveat if many observations have replicates, within their `groups` if given."""
    rows = spread_positions(len(sample), _MOST_EXAMINED)
    if groups is None:
        is_repeated = _has_replicates(sample[rows], sample)
    else:
        is_repeated = np.zeros(len(rows), dtype=bool)
        for group in np.unique(groups[rows]):
            is_member = groups[rows] == group
            is_repeated[is_member] = _has_replicates(
                sample[rows[is_member]], sample[groups == group]
            )
    if is_repeated.mean() <= _LEAST_SHARE:
        return []
    return [
        f"About {is_repeated.mean():.0%} of the observations seem to have replicates, copies or "
        f"nearly so: {listing(sample.labels[rows[is_repeated]], 3)}. {consequence}, since "
        f"replicates are not independent. {way_out}"
    ]
