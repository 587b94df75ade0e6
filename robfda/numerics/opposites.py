"""Count the 2-bands that contain a curve by sorting, in O(n log n) where ties are few.

Two curves that never touch the given one enclose it only if one is above it exactly where the
other is below.
"""

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Ints

_MOST_TIED_CURVES = 16
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def _words(bits: Bools) -> NDArray[np.uint64]:
    """Pack each row, whose length is a multiple of 64, into a column of words."""
    return np.packbits(bits).view(np.uint64).reshape(len(bits), -1).T.copy()


def _equal_columns(words: NDArray[np.uint64]) -> tuple[Ints, Bools]:
    """Return an order that brings equal columns together, and where a new one starts in it."""
    mixers = np.arange(1, 2 * len(words), 2, dtype=np.uint64) * _MIXER
    hashes = mixers @ (words ^ (words >> np.uint64(32)))

    def changes(ordered: NDArray[np.uint64]) -> Bools:
        return np.logical_or.reduce(ordered[:, 1:] != ordered[:, :-1])

    order = hashes.argsort()
    differs = changes(words.take(order, axis=1))
    if not np.array_equal(differs, changes(hashes[None, order])):
        order = np.lexsort(words)
        differs = changes(words.take(order, axis=1))
    return order, np.concatenate([[True], differs])


def count_enclosing_pairs(query: Ints, reference: Ints) -> int:
    """Return the number of pairs whose band contains `query`, or -1 if ties abound."""
    high, low = _words(reference > query), _words(reference < query)
    strict = high | low
    reach, is_copy = np.bitwise_or.reduce(strict, axis=1), ~strict.any(axis=0)
    untied = (strict == reach[:, None]).all(axis=0) & ~is_copy
    tied = np.flatnonzero(~untied)
    if len(tied) > _MOST_TIED_CURVES:
        return -1
    twice = -np.count_nonzero(is_copy)  # A copy fits with itself, which is no pair.
    for j in tied:
        fits = ~((high & high[:, j, None]) | (low & low[:, j, None])).any(axis=0)
        twice += np.count_nonzero(fits) + np.count_nonzero(fits & untied)
    if len(tied) == len(reference):
        return int(twice) // 2
    is_flipped = high[reach.argmax()] > low[reach.argmax()]
    order, starts = _equal_columns(np.where(is_flipped, low, high).compress(untied, axis=1))
    groups = starts.cumsum()
    n_flipped = np.bincount(groups, weights=is_flipped[untied][order])
    return int(twice) // 2 + int(n_flipped @ (np.bincount(groups) - n_flipped))
