"""Array types, work in blocks, and arithmetic that survives extreme scales."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

# The number of values in a block: 8 MB of float64.
BLOCK_CELLS = 1 << 20
# So many values fit in a processor's cache.
CACHE_CELLS = 1 << 17
# The squares of numbers beyond this, or below its inverse, come near the limits of float64.
_LARGEST_SAFE_NORM = 1e140


def spans(n: int, step: int) -> list[slice]:
    """Cut ``range(n)`` into slices of at most `step`."""
    step = max(step, 1)
    return [slice(start, min(start + step, n)) for start in range(0, n, step)]


def row_blocks(n: int, width: int, cells: int = BLOCK_CELLS) -> list[slice]:
    """Cut `n` rows of `width` values into blocks of about `cells` values."""
    return spans(n, cells // max(width, 1))


def spread_positions(n: int, most: int) -> Ints:
    """Return up to `most` positions spread evenly over ``range(n)``."""
    return np.arange(n) if n <= most else np.linspace(0, n - 1, most).astype(np.intp)


def largest(values: Floats, count: int) -> Ints:
    """Return the positions of the `count` largest values, largest first."""
    return np.argsort(-values, kind="stable")[:count]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Return a view that cannot be written to, and so may be shared."""
    if not array.flags.writeable:
        return array
    view = array.view()
    view.flags.writeable = False
    return view


def freeze_fields(frozen_dataclass: object) -> None:
    """Replace each array among the fields, alone or in a tuple, by a read-only view."""

    def frozen(value: object) -> object:
        if isinstance(value, tuple):
            return tuple(map(frozen, value))
        return read_only(value) if isinstance(value, np.ndarray) else value

    fields = vars(frozen_dataclass)
    fields.update({name: frozen(value) for name, value in fields.items()})


def power_of_two(size: float) -> float:
    """Return a power of two near `size`, or 1 for 0. Dividing by it rounds nothing."""
    if not size > 0:
        return 1.0
    _, exponent = np.frexp(size)
    return float(np.ldexp(0.5, exponent))


def row_squares(rows: Floats) -> Floats:
    """Return the sum of squares of each row."""
    squares: Floats = np.einsum("ij,ij->i", rows, rows)
    return squares


def row_norms(rows: Floats) -> Floats:
    """Return the Euclidean norm of each row, free of overflow and underflow."""
    with np.errstate(over="ignore", under="ignore"):
        norms: Floats = np.sqrt(row_squares(rows))
        unsafe = (norms < 1 / _LARGEST_SAFE_NORM) | (norms > _LARGEST_SAFE_NORM)
        if unsafe.any():
            extreme = rows[unsafe]
            size = np.abs(extreme).max(axis=1, initial=np.finfo(float).tiny)
            norms[unsafe] = size * np.sqrt(row_squares(extreme / size[:, None]))
    return norms


def squared(values: Floats) -> Floats:
    """Square without a warning: what float64 cannot hold becomes inf or 0."""
    with np.errstate(over="ignore", under="ignore"):
        return np.square(values)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Divide, giving 0 where the denominator is 0."""
    out = np.zeros(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)))
    with np.errstate(over="ignore", under="ignore"):
        return np.divide(numerator, denominator, out=out, where=np.asarray(denominator) != 0)


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to norm 1. A row of zeros stays as it is."""
    return ratio(rows, row_norms(rows)[:, None])


def equal_rows(values: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the first of each set of equal rows, each row's set, and the sizes of the sets."""
    rows = np.ascontiguousarray(values + 0.0)  # This makes -0.0 the same as 0.0.
    as_bytes = rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    _, firsts, places, counts = np.unique(
        as_bytes, return_index=True, return_inverse=True, return_counts=True
    )
    return firsts, places, counts


def true_runs(flags: Bools) -> Ints:
    """Return a row for each run of True, with its first position and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
