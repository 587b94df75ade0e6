"""Count the bands that contain a curve.

A band misses a curve exactly when, at some cell, all its members are above it or all are below.
Sets of 64 curves are held in the bits of a word, so one AND asks that of them all.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats, Ints, row_blocks, spans
from robfda.numerics.opposites import count_enclosing_pairs
from robfda.numerics.pointwise import cell_blocks, counts_around
from robfda.numerics.workers import Crew

_WORDS_IN_CACHE = 1 << 17
_WORDS_PER_TASK = 1 << 28
_WORDS_PER_SECOND = 2e9
_SORT_FROM_CURVES = 400
_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")


def _as_ranks(queries: Floats, reference: Floats) -> tuple[Ints, Ints]:
    """Replace values by small integers in the same order, without cells where all are equal."""
    both = reference if queries is reference else np.concatenate([queries, reference])
    ranks = np.concatenate(
        [counts_around(both, both, cells)[0] for cells in cell_blocks(both, both)]
    )
    ranks = ranks[ranks.any(axis=1) | (not ranks.any())].T
    narrow: Any = np.ascontiguousarray(ranks, dtype=np.int16 if len(both) < 1 << 15 else np.int32)
    return narrow[: len(queries)], narrow[-len(reference) :]


def _padded(ranks: Ints, multiple: int) -> Ints:
    """Add cells where all curves are equal, which change no count."""
    return np.pad(ranks, ((0, 0), (0, -ranks.shape[1] % multiple)))


def _subsets(n: int, size: int, stretch: slice) -> Ints:
    """List some subsets of ``range(n)`` as columns, in the order of their largest members."""
    numbers = np.arange(stretch.start, stretch.stop)
    members = np.empty((size, len(numbers)), dtype=np.intp)
    for row, k in zip(members, range(size, 0, -1), strict=True):
        binomials = np.array([min(math.comb(m, k), 1 << 62) for m in range(n)])
        row[:] = np.searchsorted(binomials, numbers, side="right") - 1
        numbers = numbers - binomials[row]
    return members


def _sides(queries: Ints, reference: Ints, lanes: int) -> NDArray[np.uint64]:
    """For each curve and cell, `lanes` bits for the queries below it; then, for those above it."""
    n, p = reference.shape
    columns = queries[np.arange(lanes) % len(queries)].T.copy()
    sides = np.empty((n, 2, p * lanes // 8), dtype=np.uint8)
    for rows in row_blocks(n, lanes * p, 1 << 17):
        curves = reference[rows].repeat(lanes, axis=1)
        for side, compare in enumerate((np.greater, np.less)):
            sides[rows, side] = np.packbits(compare(curves, columns.ravel()), 1, "little")
    return sides.reshape(n, -1).view(np.uint64)


def _count_hits(sides: NDArray[np.uint64], members: Ints, lanes: int) -> Ints:
    """Count, for each query, the bands of a subset and one later curve that contain it."""
    n, width = sides.shape
    histogram = np.zeros((lanes // 8, 256), dtype=np.int64)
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
        words = np.concatenate(missed)
        for shift in (32, 16, 8):
            if shift >= lanes:  # A word holds several cells.
                words |= words >> np.uint64(shift)
        np.invert(words, out=words)
        octets = words.compress(words != 0).view(np.uint8).reshape(-1, 8)
        for tally, column in zip(histogram, octets.T, strict=False):
            tally += np.bincount(column, minlength=256)
    counts: Ints = (histogram @ _BITS_OF_BYTE).ravel()
    return counts


def _sorting_pays(queries: Ints, reference: Ints) -> bool:
    if len(reference) < _SORT_FROM_CURVES:
        return False
    probes, reference = _padded(queries[:: max(len(queries) // 4, 1)], 64), _padded(reference, 64)
    return all(count_enclosing_pairs(query, reference) >= 0 for query in probes)


def _lanes(n_queries: int) -> int:
    return max(8, 1 << (min(n_queries, 64) - 1).bit_length())


def _containing(queries: Ints, reference: Ints, size: int, crew: Crew) -> Ints:
    """Count the bands of `size` curves that contain each query."""
    queries, reference = _padded(queries, 4), _padded(reference, 4)
    n, p = reference.shape
    per_task = max(_WORDS_PER_TASK // (n * (p + 20)), 32)
    stretches = spans(math.comb(n - 1, size - 1), per_task)
    tasks = [(rows, stretch) for rows in spans(len(queries), 64) for stretch in stretches]

    def job(task: Any) -> Ints:
        block, members = queries[task[0]], _subsets(n, size - 1, task[1])
        lanes = _lanes(len(block))
        return _count_hits(_sides(block, reference, lanes), members, lanes)[: len(block)]

    counts = np.zeros(len(queries), dtype=np.int64)
    for (rows, _), hits in zip(tasks, crew.threads(job, tasks, "Band depth"), strict=True):
        counts[rows] += hits
    return counts


def _containing_pairs(queries: Ints, reference: Ints, crew: Crew) -> Ints:
    if not _sorting_pays(queries, reference):
        return _containing(queries, reference, 2, crew)
    wide_queries, wide = _padded(queries, 64), _padded(reference, 64)

    def job(rows: slice) -> list[int]:
        return [count_enclosing_pairs(query, wide) for query in wide_queries[rows]]

    # On short arrays, threads would only queue for the interpreter.
    sorters = crew if wide.size > 1 << 19 else Crew(1, crew.progress)
    tasks = row_blocks(len(queries), wide.size, 1 << 24)
    counts: Ints = np.concatenate(sorters.threads(job, tasks, "Band depth"))
    counts[counts < 0] = _containing(queries[counts < 0], reference, 2, crew)
    return counts


class BandCount:
    """The exact count of the bands of up to `largest` curves that contain each query."""

    def __init__(self, queries: Floats, reference: Floats, largest: int) -> None:
        self.queries, self.reference = _as_ranks(queries, reference)
        self.sizes = range(2, largest + 1)

    def seconds(self) -> float:
        """Estimate how long `shares` takes."""
        m, (n, p) = len(self.queries), self.reference.shape
        if len(self.sizes) == 1 and _sorting_pays(self.queries, self.reference):
            return m * n * (p + 250) / _WORDS_PER_SECOND
        n_bands = min(sum(math.comb(n, size) for size in self.sizes), 10**200)
        return -(-m // 64) * n_bands * (p * _lanes(m) / 32 + 40) / _WORDS_PER_SECOND

    def shares(self, crew: Crew) -> Floats:
        """Return the sum over the sizes of the share of bands that contain each query."""
        n = len(self.reference)
        shares = _containing_pairs(self.queries, self.reference, crew) / math.comb(n, 2)
        for size in self.sizes[1:]:
            shares += _containing(self.queries, self.reference, size, crew) / math.comb(n, size)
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
