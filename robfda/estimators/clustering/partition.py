"""From a sample to its clusters: the search in plain coordinates, and exact distances after it."""

from dataclasses import dataclass

import numpy as np

from robfda.estimators.clustering.search import Search, n_kept
from robfda.numerics.arrays import Floats, Ints, equal_rows, squared
from robfda.numerics.memory import require_floats
from robfda.numerics.moments import weighted_mean
from robfda.numerics.points import Points
from robfda.numerics.scales import standardised


@dataclass(frozen=True, eq=False)
class Partition:
    """The measured values of the means, in rows, and how the search for them ended."""

    means: Floats
    converged: bool
    n_iter: int


def nearest_means(points: Points, means: Floats) -> tuple[Ints, Floats]:
    """Return the row of the mean nearest to each point, and its distance."""
    distances = np.array([points.distances_to(mean) for mean in means])
    return distances.argmin(axis=0), distances.min(axis=0)


def trimmed_sum_of_squares(distances: Floats, beta: float) -> float:
    """Return the objective."""
    return float(squared(np.sort(distances)[: n_kept(len(distances), beta)]).sum())


def most_clusters(points: Points, beta: float) -> int:
    """Return how many clusters can each have a distinct observation that is kept."""
    return min(len(equal_rows(points.values())[0]), n_kept(len(points), beta))


def partition(points: Points, search: Search) -> Partition:
    """Find the means of the clusters, the largest cluster first."""
    require_floats(len(points) * (4 * points.dimension + 4 * search.n_clusters), "Clustering")
    rows = standardised(points.coordinates(points.centre), np.zeros(1))
    found = search.best_solution(rows)
    members = found.cluster == np.arange(search.n_clusters)[:, None]
    if not members.any(axis=1).all():
        raise ValueError(
            f"The observations are too much alike to fill {search.n_clusters} clusters. Lower "
            "n_clusters."
        )
    by_size = np.lexsort((members.argmax(axis=1), -members.sum(axis=1)))
    means = np.array([weighted_mean(points, 1.0 * is_member) for is_member in members[by_size]])
    return Partition(means, found.converged, found.n_iter)
