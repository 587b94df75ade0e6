"""Array types, and the limits on how much is held at once."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

BLOCK_CELLS = 1 << 20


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


def power_of_two(size: float) -> float:
    """Return a power of two near `size`, or 1 for 0. Dividing by it rounds nothing."""
    return float(np.ldexp(0.5, np.frexp(size)[1])) if size > 0 else 1.0


def row_norms(rows: Floats) -> Floats:
    """Return the Euclidean norm of each row, free of overflow and underflow."""
    with np.errstate(over="ignore", under="ignore"):
        norms: Floats = np.sqrt(np.einsum("ij,ij->i", rows, rows))
        unsafe = (norms < 1e-140) | (norms > 1e140)
        if unsafe.any():
            extreme = rows[unsafe]
            size = np.abs(extreme).max(axis=1, initial=np.finfo(float).tiny)
            extreme = extreme / size[:, None]
            norms[unsafe] = size * np.sqrt(np.einsum("ij,ij->i", extreme, extreme))
    return norms


def squared(values: Floats) -> Floats:
    """Square quietly: what float64 cannot hold becomes inf or 0."""
    with np.errstate(over="ignore", under="ignore"):
        return np.square(values)


def ratio(top: Any, bottom: Any) -> Floats:
    """Divide, giving 0 where the divisor is 0."""
    out = np.zeros(np.broadcast_shapes(np.shape(top), np.shape(bottom)))
    with np.errstate(over="ignore", under="ignore"):
        return np.divide(top, bottom, out=out, where=np.asarray(bottom) != 0)


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to norm 1. A row of zeros stays as it is."""
    return ratio(rows, row_norms(rows)[:, None])


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Refuse work that needs more memory than is free."""
    if n_bytes < 1e8:
        return
    import psutil

    free = psutil.virtual_memory().available
    if n_bytes > free:
        raise MemoryError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB "
            f"is free. {way_out}"
        )
