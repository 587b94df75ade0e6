"""What the detector adds to the null distribution of a log radius: its tail, and its least size."""

import numpy as np

from robfda.distances.radii import radii_of
from robfda.numerics.arrays import Bools, Floats

# A radius rests on at least this many neighbours.
LEAST_NEIGHBOURS = 3
# The upper tail of a log radius is about as long as that of Student's distribution with these
# degrees.
TAIL_DEGREES = 10
# A link of a chain is at most this multiple of the typical distance between near neighbours.
_LONGEST_LINK = 1.05


def count_chained(distances: Floats, is_central: Bools) -> int:
    """Count the observations that a chain of near neighbours links to the central ones.

    These continue the regular observations, however far they reach: the ends of an arc do. The
    distance of each to itself must be given as inf.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    longest = _LONGEST_LINK * np.median(radii_of(distances, LEAST_NEIGHBOURS))
    components = connected_components(csr_array(distances <= longest), directed=False)[1]
    return int(np.isin(components, components[is_central]).sum())
