"""Notice flags that come in a long run, as they do in a sample with a trend."""

import numpy as np

from robfda.numerics.arrays import Bools
from robfda.report.text import label_text
from robfda.samples.labels import Labels

# A war, an epidemic or a batch of spoiled specimens makes shorter runs, and is no trend.
_SHORTEST_RUN = 8
_LEVEL = 0.01


def run_notes(is_outlier: Bools, labels: Labels) -> list[str]:
    """Return a note on the longest run of flags, if a random order would hardly give one."""
    edges = np.flatnonzero(np.diff(is_outlier, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    length = int(np.max(stops - starts, initial=0))
    if length < _SHORTEST_RUN or is_outlier.all():
        return []

    n = len(is_outlier)
    drawn = np.arange(length)
    chance_at_one_place = np.prod((np.count_nonzero(is_outlier) - drawn) / (n - drawn))
    if (n - length + 1) * chance_at_one_place > _LEVEL:
        return []
    start = starts[np.argmax(stops - starts)]
    first, last = label_text(labels[start]), label_text(labels[start + length - 1])
    return [
        f"The flags come in a run of {length}, from {first} to {last}. If the observations are in "
        "time order, this may be a trend: try x.detrend(15) first."
    ]
