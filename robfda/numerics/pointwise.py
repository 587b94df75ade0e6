"""Where each value stands among the reference's values at the same grid point."""

from collections.abc import Callable

import numpy as np

from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.numerics.workers import Crew

_CELLS_AT_ONCE = 1 << 17


def _own_counts(rows: Floats) -> tuple[Ints, Ints]:
    n = rows.shape[1]
    order = np.argsort(rows, axis=1)
    order += n * np.arange(len(rows))[:, None]
    ordered = rows.ravel()[order]
    starts = np.ones(rows.shape, dtype=bool)
    np.not_equal(ordered[:, 1:], ordered[:, :-1], out=starts[:, 1:])
    below, steps = np.empty(rows.shape, dtype=np.intp), np.arange(n)
    if starts.all():
        below.ravel()[order] = steps
        return below, n - 1 - below
    above = np.empty_like(below)
    below.ravel()[order] = np.maximum.accumulate(starts * steps, axis=1)
    ends = np.roll(starts, -1, axis=1)[:, ::-1]
    above.ravel()[order[:, ::-1]] = np.maximum.accumulate(ends * steps, axis=1)
    return below, above


def counts_around(queries: Floats, reference: Floats, cells: slice) -> tuple[Ints, Ints]:
    """Count the reference values strictly below and strictly above, as (cell, query) arrays."""
    rows = np.ascontiguousarray(reference[:, cells].T)
    if queries is reference:
        return _own_counts(rows)
    pairs = list(zip(np.sort(rows, axis=1), queries[:, cells].T, strict=True))
    below = np.array([np.searchsorted(row, values, side="left") for row, values in pairs])
    at_most = np.array([np.searchsorted(row, values, side="right") for row, values in pairs])
    return below, len(reference) - at_most


def cell_blocks(queries: Floats, reference: Floats) -> list[slice]:
    """Cut the cells into blocks whose counts fit in the cache."""
    return row_blocks(reference.shape[1], max(len(queries), len(reference)), _CELLS_AT_ONCE)


def integrate_counts(
    queries: Floats,
    reference: Floats,
    shares: Floats,
    pointwise: Callable[[Ints, Ints], Floats],
    crew: Crew,
) -> Floats:
    """Average ``pointwise(below, above)`` over the cells, each with its share of the domain."""

    def job(cells: slice) -> Floats:
        return shares[cells] @ pointwise(*counts_around(queries, reference, cells))

    total = np.zeros(len(queries))
    blocks = cell_blocks(queries, reference)
    crew.threads(job, blocks, "Depth", collect=lambda part: np.add(total, part, out=total))
    return total
