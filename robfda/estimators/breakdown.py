"""Notice that a sample has more gross outliers than its trimming removes."""

import math

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.report.text import listing, plural
from robfda.samples.sample import Sample

# An observation is far if its distance from the centre is this many times the median one.
_FAR = 5


def breakdown_caveats(sample: Sample, weights: Floats, way_out: str = "") -> list[str]:
    """Return a caveat if far observations have weight. By default it advises a larger beta."""
    if weights.min() == 1:  # The classical estimate makes no claim to resist them.
        return []
    distances = sample.points.distances_to(sample.points.centre)
    typical = np.median(distances)
    is_far = distances / _FAR > typical
    is_harmful = is_far & (weights > 0)
    if typical == 0 or not is_harmful.any():
        return []
    share = math.ceil(100 * np.count_nonzero(is_far) / len(sample)) / 100
    return [
        f"Some weight is left on {plural(int(is_harmful.sum()), 'observation')} with a huge "
        f"radius, over {_FAR} times as far from the centre as is typical: "
        f"{listing(sample.labels[is_harmful], 3)}. That can ruin the estimate. "
        + (way_out or f"Trim all {is_far.sum()} that are so far, with beta={share:g} or more.")
    ]
