"""Cut a matrix over all pairs of points into tiles that fit in the cache."""

from typing import NamedTuple

from robfda.numerics.arrays import spans

_TILE_SIDE = 384
_STRIP_LENGTH = 32 * _TILE_SIDE


class Strip(NamedTuple):
    """A row of tiles: one task, a moment's work."""

    rows: slice
    columns: slice

    def tiles(self) -> list[slice]:
        """Return the columns of each tile."""
        start, stop = self.columns.start, self.columns.stop
        return [slice(k, min(k + _TILE_SIDE, stop)) for k in range(start, stop, _TILE_SIDE)]


def triangle_strips(n: int) -> list[Strip]:
    """Cover the upper triangle of an n x n matrix, with whole tiles on its diagonal."""
    return [
        Strip(rows, slice(start, min(start + _STRIP_LENGTH, n)))
        for rows in spans(n, _TILE_SIDE)
        for start in range(rows.start, n, _STRIP_LENGTH)
    ]


def rectangle_strips(n_rows: int, n_columns: int) -> list[Strip]:
    """Cover a whole matrix."""
    return [
        Strip(rows, columns)
        for rows in spans(n_rows, _TILE_SIDE)
        for columns in spans(n_columns, _STRIP_LENGTH)
    ]
