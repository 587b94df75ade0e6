"""Count the bands that contain a curve.

A band misses a curve exactly when, at some cell, all its members are above it or all are below.
Sets of 64 curves are held in the bits of a word, so one AND asks that of them all.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Bools, Floats, Ints, row_blocks, spans
from robfda.numerics.workers import Crew

_WORDS_IN_CACHE = 1 << 16
_WORDS_PER_TASK = 1 << 27
_WORDS_PER_SECOND = 2e9
_SORT_FROM_CURVES = 600
_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")


def _pack_words(bits: Bools) -> NDArray[np.uint64]:
    packed = np.packbits(bits, axis=-1, bitorder="little")
    words = np.zeros((*packed.shape[:-1], -(-packed.shape[-1] // 8) * 8), dtype=np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view(np.uint64)


def _subsets(n: int, size: int, stretch: slice) -> Ints:
    """List some subsets of ``range(n)`` as columns, in the order of their largest members."""
    numbers = np.arange(stretch.start, stretch.stop)
    members = np.empty((size, len(numbers)), dtype=np.intp)
    for row, k in zip(members, range(size, 0, -1), strict=True):
        binomials = np.array([min(math.comb(m, k), 1 << 62) for m in range(n)])
        row[:] = np.searchsorted(binomials, numbers, side="right") - 1
        numbers = numbers - binomials[row]
    return members


def _sides(queries: Floats, reference: Floats) -> NDArray[np.uint64]:
    """For each curve and cell, the queries (at most 64) below it; then, those above it."""
    n, p = reference.shape
    sides, padded = np.empty((2, n, p), dtype=np.uint64), np.full((p, 64), np.nan)
    padded[:, : len(queries)] = queries.T
    for rows in row_blocks(n, 64 * p, 1 << 17):
        for side, compare in zip(sides, (np.greater, np.less), strict=True):
            bits = np.packbits(compare(reference[rows, :, None], padded), bitorder="little")
            side[rows] = bits.view(np.uint64).reshape(-1, p)
    return np.hstack(list(sides))


def _count_misses(sides: NDArray[np.uint64], members: Ints) -> Ints:
    """Count, for each of 64 queries, the bands of a subset and one later curve that miss it."""
    n, width = sides.shape
    histogram, offsets = np.zeros(8 * 256, dtype=np.int64), 256 * np.arange(8)
    step = max(_WORDS_IN_CACHE // width, 8)
    buffers = np.empty((2, step, width), dtype=np.uint64)
    for block in spans(members.shape[1], step):
        (largest, *others), (common, scratch) = (
            members[:, block],
            buffers[:, : block.stop - block.start],
        )
        sides.take(largest, axis=0, out=common, mode="clip")
        for other in others:
            common &= sides.take(other, axis=0, out=scratch, mode="clip")
        missed, ends = [], np.searchsorted(largest, np.arange(n)).tolist()
        for last in range(largest[0] + 1, n):
            both = np.bitwise_and(common[: ends[last]], sides[last], out=scratch[: ends[last]])
            missed.append(np.bitwise_or.reduce(both, axis=1))
        octets = np.concatenate(missed).view(np.uint8).reshape(-1, 8)
        histogram += np.bincount((octets + offsets).ravel(), minlength=len(histogram))
    counts: Ints = (histogram.reshape(8, 256) @ _BITS_OF_BYTE).ravel()
    return counts


def _equal_columns(words: NDArray[np.uint64]) -> tuple[Ints, Ints]:
    """Return an order that brings equal columns together, and the group at each place."""
    mixers = np.arange(1, 2 * len(words), 2, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    hashes = ((words ^ (words >> np.uint64(32))) * mixers[:, None]).sum(axis=0)
    order = np.argsort(hashes)
    differs = np.diff(words.take(order, axis=1)).any(axis=0)
    if np.any(differs & (np.diff(hashes[order]) == 0)):
        order = np.lexsort(words)
        differs = np.diff(words.take(order, axis=1)).any(axis=0)
    return order, np.append(0, np.cumsum(differs))


def _count_opposites(above: Bools, below: Bools) -> int | None:
    """Count the 2-bands that contain one curve by sorting, or return None if ties abound.

    Two curves that never touch the given one enclose it only if their patterns are opposite.
    """
    high, low = _pack_words(above).T.copy(), _pack_words(below).T.copy()
    strict = high | low
    is_copy = ~strict.any(axis=0)
    untied = (strict == np.bitwise_or.reduce(strict, axis=1)[:, None]).all(axis=0) & ~is_copy
    tied = np.flatnonzero(~untied)
    if len(tied) > 16:
        return None
    twice = -np.count_nonzero(is_copy)  # A copy fits with itself, which is no pair.
    for j in tied:
        fits = ~((high & high[:, j, None]) | (low & low[:, j, None])).any(axis=0)
        twice += np.count_nonzero(fits) + np.count_nonzero(fits & untied)
    if not untied.any():
        return int(twice) // 2
    high, low = high.compress(untied, axis=1), low.compress(untied, axis=1)
    telling = strict.any(axis=1).argmax()
    is_flipped = high[telling] > low[telling]
    order, groups = _equal_columns(np.where(is_flipped, low, high))
    n_flipped = np.bincount(groups, weights=is_flipped[order])
    return int(twice) // 2 + int(n_flipped @ (np.bincount(groups) - n_flipped))


def _sorting_pays(queries: Floats, reference: Floats) -> bool:
    probes = queries[:: max(len(queries) // 4, 1)]
    return len(reference) >= _SORT_FROM_CURVES and all(
        _count_opposites(reference > query, reference < query) is not None for query in probes
    )


def exact_seconds(queries: Floats, reference: Floats, largest: int) -> float:
    """Estimate how long `band_shares` takes."""
    n, p = reference.shape
    if largest == 2 and _sorting_pays(queries, reference):
        return len(queries) * n * (3 * p + 400) / _WORDS_PER_SECOND
    n_bands = min(sum(math.comb(n, k) for k in range(2, largest + 1)), 10**200)
    return -(-len(queries) // 64) * n_bands * (2 * p + 40) / _WORDS_PER_SECOND


def _containing(queries: Floats, reference: Floats, size: int, crew: Crew) -> Ints:
    """Count the bands of `size` curves that contain each query."""
    n, p = reference.shape
    per_task = max(_WORDS_PER_TASK // (n * (p + 20)), 32)
    stretches = spans(math.comb(n - 1, size - 1), per_task)
    tasks = [(rows, stretch) for rows in spans(len(queries), 64) for stretch in stretches]

    def job(task: Any) -> Ints:
        block = queries[task[0]]
        return _count_misses(_sides(block, reference), _subsets(n, size - 1, task[1]))[: len(block)]

    counts = np.full(len(queries), math.comb(n, size))
    for (rows, _), misses in zip(tasks, crew.threads(job, tasks, "Band depth"), strict=True):
        counts[rows] -= misses
    return counts


def _containing_pairs(queries: Floats, reference: Floats, crew: Crew) -> Ints:
    if not _sorting_pays(queries, reference):
        return _containing(queries, reference, 2, crew)

    def job(rows: slice) -> list[int | None]:
        return [_count_opposites(reference > query, reference < query) for query in queries[rows]]

    parts = crew.threads(job, row_blocks(len(queries), reference.size, 1 << 23), "Band depth")
    counts = np.array([-1 if count is None else count for part in parts for count in part])
    counts[counts < 0] = _containing(queries[counts < 0], reference, 2, crew)
    return counts


def band_shares(queries: Floats, reference: Floats, largest: int, crew: Crew) -> Floats:
    """Return the sum over k = 2..`largest` of the share of k-bands that contain each query."""
    n = len(reference)
    shares = _containing_pairs(queries, reference, crew) / math.comb(n, 2)
    for size in range(3, largest + 1):
        shares += _containing(queries, reference, size, crew) / math.comb(n, size)
    return shares


def _random_subsets(n: int, size: int, count: int, rng: np.random.Generator) -> Ints:
    members = np.empty((0, count), dtype=np.intp)
    for taken in range(size):
        new = rng.integers(n - taken, size=count)
        for earlier in np.sort(members, axis=0):
            new += new >= earlier
        members = np.vstack([members, new])
    return members


def random_band_shares(
    queries: Floats, reference: Floats, size: int, count: int, rng: np.random.Generator, crew: Crew
) -> Floats:
    """Return the share of `count` random bands of `size` curves that contain each query."""
    members = _random_subsets(len(reference), size, count, rng)

    def job(bands: slice) -> Ints:
        curves = reference[members[:, bands]]
        lower, upper = curves.min(axis=0)[:, None], curves.max(axis=0)[:, None]
        counts: Ints = ((lower <= queries) & (queries <= upper)).all(axis=2).sum(axis=0)
        return counts

    total = np.zeros(len(queries))
    tasks = row_blocks(count, max(queries.size, size * queries.shape[1]), 1 << 22)
    crew.threads(job, tasks, "Band depth", collect=lambda hits: np.add(total, hits, out=total))
    return total / count
