"""Dynamic time warping distances, through dtaidistance.

Curves have the shape (observations, grid points, channels).
"""

import numpy as np

from robfda.extras import require_extra
from robfda.numerics.arrays import Floats, power_of_two, spans
from robfda.numerics.memory import require_floats
from robfda.numerics.neighbours import FASTER_WAY
from robfda.parallel.runner import Parallel

# Values further out, in typical deviations, would overflow when squared and summed.
_LARGEST_SIZE = 1e140
# A task fills this many cells of warping matrices, so that it ends soon after Ctrl-C.
CELLS_PER_TASK = 1 << 26


def warping_distances(first: Floats, second: Floats, *, on_all_cores: bool) -> Floats:
    """Return the distance from each of the `first` curves, a row each, to each of the `second`."""
    require_extra("dtaidistance", "dtw", "metric='dtw'")
    from dtaidistance import dtw, dtw_ndim

    both = np.concatenate([first, second])
    largest = np.abs(both).max()
    is_safe = 1 / _LARGEST_SIZE < largest < _LARGEST_SIZE
    unit = 1.0 if is_safe else power_of_two(largest)
    both /= unit
    block = ((0, len(first)), (len(first), len(both)), False)
    if both.shape[-1] == 1:
        module, both = dtw, both[..., 0]
    else:
        module = dtw_ndim
    flat = module.distance_matrix_fast(both, block=block, compact=True, parallel=on_all_cores)
    return unit * np.asarray(flat).reshape(len(first), len(second))


def warping_matrix(curves: Floats, parallel: Parallel) -> Floats:
    """Return the distances between all curves, computing nearly each pair only once."""
    n = len(curves)
    require_floats(n**2, "The matrix of warping distances", FASTER_WAY)
    side = int(np.sqrt(CELLS_PER_TASK / (curves.shape[1] * curves[0].size)))
    parts = spans(n, side)
    tiles = [(rows, columns) for k, rows in enumerate(parts) for columns in parts[k:]]
    matrix = np.empty((n, n))

    def fill(tile: tuple[slice, slice]) -> None:
        rows, columns = tile
        block = warping_distances(curves[rows], curves[columns], on_all_cores=parallel.workers != 1)
        matrix[rows, columns] = block
        matrix[columns, rows] = block.T

    # The library holds the interpreter, and starts threads of its own.
    Parallel(1, parallel.progress).threads(fill, tiles, "Radii", faster_way=FASTER_WAY)
    return matrix
