"""Count the bands of two and of three curves that contain each of some curves.

A *side* is the set of curves strictly above a query at one cell, or strictly below. A band misses
the query exactly when some side holds all its members. So, given two members, a third will do if it
is on none of the sides that those share. These sets are looked up, eight sides at a time. And some
member must be off the fullest side, which leaves few pairs to try.

Fast path: 3 times for 50 curves, and 9 times for 200.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import CACHE_CELLS, Bools, Ints, row_blocks

Words = NDArray[np.uint64]

# After each so many lookups, the pairs with no third curve left are dropped.
_LOOKUPS_PER_ROUND = 4


def _as_words(flags: Bools) -> Words:
    """Pack the last axis, whose length is a multiple of 64, into words."""
    return np.packbits(flags, bitorder="little").view(np.uint64).reshape(*flags.shape[:-1], -1)


def _sides(queries: Ints, reference: Ints) -> Bools:
    """Return who is on each side, as (query, side, curve), the fullest side first.

    Empty sides and curves are added, up to multiples of 8 and of 64.
    """
    n, p = reference.shape
    n_sides = 2 * p + -2 * p % 8
    columns = np.full((n_sides, n + -n % 64), np.iinfo(reference.dtype).min, reference.dtype)
    columns[:p, :n] = reference.T
    columns[p : 2 * p, :n] = -reference.T
    limits = np.zeros((len(queries), n_sides), dtype=reference.dtype)
    limits[:, :p] = queries
    limits[:, p : 2 * p] = -queries
    sides = columns > limits.repeat(columns.shape[1], axis=1).reshape(-1, *columns.shape)
    n_off_side = n - np.bitwise_count(_as_words(sides)).sum(axis=-1, dtype=np.int16)
    order = (
        np.argsort(n_off_side, axis=1, kind="stable") + n_sides * np.arange(len(queries))[:, None]
    )
    return sides.reshape(-1, columns.shape[1]).take(order, axis=0)


def _survivor_tables(sides: Bools) -> Words:
    """Return the curves on none of a subset of eight sides, as (subset, lookup, query, word)."""
    n_queries, n_sides, _ = sides.shape
    off_side = ~_as_words(sides).reshape(n_queries, n_sides // 8, 8, -1)
    off_side = np.ascontiguousarray(off_side.transpose(2, 1, 0, 3))
    tables = np.empty((256, *off_side.shape[1:]), dtype=np.uint64)
    tables[0] = ~np.uint64(0)
    for bit, curves in enumerate(off_side):
        np.bitwise_and(tables[: 1 << bit], curves, out=tables[1 << bit : 2 << bit])
    return tables


def _patterns(sides: Bools) -> NDArray[np.uint8]:
    """Return for each lookup a byte for each query and curve: which of its sides that is on."""
    n_queries, n_sides, _ = sides.shape
    # A word holds the flags of eight curves, a byte each, so one shift moves them all.
    flags = sides.view(np.uint64).reshape(n_queries, n_sides // 8, 8, -1).transpose(2, 1, 0, 3)
    patterns = flags[0].copy()
    for bit in range(1, 8):
        patterns |= flags[bit] << np.uint64(bit)
    return patterns.view(np.uint8).reshape(n_sides // 8, -1)


@lru_cache(maxsize=1)
def _pairs_of(n: int) -> tuple[Ints, Ints]:
    """List the pairs by their first member. A curve paired with itself stands for a band of two."""
    return np.triu_indices(n)


@dataclass(frozen=True, eq=False)
class _Order:
    """For each query, the curves off its fullest side and then the others.

    `curves` numbers them across the queries, and `later` has for each those that follow it.
    """

    curves: Ints
    later: Words
    n_leading: Ints


def _order(on_fullest_side: Bools, n: int) -> _Order:
    n_queries, width = on_fullest_side.shape
    curves = np.argsort(on_fullest_side[:, :n], axis=1, kind="stable")
    own_bits = _as_words(np.eye(n, width, dtype=bool)).take(curves, axis=0)
    later = np.bitwise_or.accumulate(own_bits[:, ::-1], axis=1)[:, ::-1] ^ own_bits
    return _Order(
        curves=(curves + width * np.arange(n_queries)[:, None]).ravel(),
        later=later.reshape(n_queries * n, -1),
        n_leading=n - np.count_nonzero(on_fullest_side, axis=1),
    )


def count_pairs_and_triples(queries: Ints, reference: Ints) -> Ints:
    """Return a row for each of a few queries: how many pairs and how many triples contain it."""
    n = len(reference)
    n_queries = len(queries)
    sides = _sides(queries, reference)
    order = _order(sides[:, 0], n)
    patterns = _patterns(sides)
    tables = _survivor_tables(sides)
    tables = tables.reshape(-1, tables.shape[-1])

    firsts, seconds = _pairs_of(n)
    n_pairs = firsts.searchsorted(order.n_leading)
    owners = np.repeat(np.arange(n_queries), n_pairs)
    pairs = np.arange(len(owners)) - np.repeat(n_pairs.cumsum() - n_pairs, n_pairs)
    counts = np.zeros(2 * n_queries)
    for block in row_blocks(len(owners), tables.shape[1], CACHE_CELLS // 2):
        owner = owners[block]
        second_place = seconds.take(pairs[block]) + n * owner
        thirds = order.later.take(second_place, axis=0)
        first = order.curves.take(firsts.take(pairs[block]) + n * owner)
        second = order.curves.take(second_place)
        for lookup, pattern in enumerate(patterns):
            shared = pattern.take(first) & pattern.take(second)
            places = shared * np.intp(len(patterns) * n_queries)
            places += owner
            thirds &= tables[lookup * n_queries :].take(places, axis=0)
            if lookup % _LOOKUPS_PER_ROUND == _LOOKUPS_PER_ROUND - 1:
                alive = np.flatnonzero(np.bitwise_or.reduce(thirds.T.copy()) != 0)
                owner, first, second = owner.take(alive), first.take(alive), second.take(alive)
                thirds = thirds.take(alive, axis=0)
        found = np.bitwise_count(thirds).sum(axis=1)
        counts += np.bincount(2 * owner + (first != second), found, len(counts))
    return counts.astype(np.int64).reshape(n_queries, 2)
