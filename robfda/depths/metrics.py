"""The distance to the k-th neighbour under each ``metric=``."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats, row_blocks
from robfda.numerics.neighbours import kth_distances, kth_distances_by
from robfda.numerics.workers import Crew
from robfda.samples.inner_products import finite_matrix
from robfda.samples.sample import Sample

Metric = str | Callable[[Floats, Floats], float]


def metric_name(metric: Metric) -> str:
    """Check a metric and return its name."""
    if callable(metric):
        return str(getattr(metric, "__name__", "callable"))
    return check_choice("metric", metric, ["l2", "l1", "sup", "precomputed"])


def distance_matrix(data: Any) -> Floats:
    """Check precomputed distances."""
    what = "With metric='precomputed', x"
    distances = finite_matrix(what, data, square=True)
    slack = 1e-6 * distances.max()
    if distances.min() < 0:
        raise ValueError(f"{what} must hold distances, but has negative entries.")
    if np.diag(distances).max() > slack:
        raise ValueError(
            f"{what} must have a zero diagonal. For a matrix of inner products, use from_gram."
        )
    if not np.allclose(distances, distances.T, rtol=1e-6, atol=slack):
        raise ValueError(f"{what} must be symmetric.")
    return distances


def _by_callable(metric: Callable[..., Any], against: Sample) -> Callable[[Sample], Floats]:
    others = np.asarray(against.values, dtype=float)

    def distances(block: Sample) -> Floats:
        rows = np.asarray(block.values, dtype=float)
        matrix = np.array([[metric(a, b) for b in others] for a in rows], dtype=float)
        if matrix.ndim != 2:
            raise ValueError("metric(a, b) must return one number for two observations.")
        unusable = np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))
        if len(unusable):
            i, j = unusable[0]
            hint = "" if against.mask.all() else " Cells outside the domain are NaN: use np.nansum."
            raise ValueError(
                f"The metric gave {matrix[i, j]:g} for observations {block.labels[i]} and "
                f"{against.labels[j]}; a distance must be finite and not negative.{hint}"
            )
        return matrix

    return distances


def _by_cells(metric: str, against: Sample) -> Callable[[Sample], Floats]:
    from scipy.spatial.distance import cdist

    domain = against._on_grid(f"metric={metric!r}")
    values, weights = against._points.values(), domain.weights[domain.mask]
    if metric == "sup":
        return lambda block: cdist(block._points.values(), values, "chebyshev")
    return lambda block: cdist(block._points.values(), values, "cityblock", w=weights)


def kth_neighbour(
    sample: Sample, against: Sample, metric: Metric, ks: Sequence[int], crew: Crew
) -> Floats:
    """Return each observation's distance to its k-th neighbour in `against`, a column per k."""
    if metric == "l2":
        return kth_distances(sample._points, against._points, ks, crew)
    if callable(metric):
        distances, cells = _by_callable(metric, against), 1 << 12
        # Threads would only queue for the interpreter, and the function may not be thread-safe.
        crew = crew if crew.workers is not None else Crew(1, crew.progress)
    else:
        distances, cells = _by_cells(metric, against), min(1 << 20, (1 << 27) // against.mask.size)
    blocks = [sample[rows] for rows in row_blocks(len(sample), len(against), cells)]
    return kth_distances_by(distances, blocks, ks, crew)
