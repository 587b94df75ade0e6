"""Alpha-radii."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.depths.metrics import Metric, distance_matrix, kth_neighbour, metric_name
from robfda.depths.ranking import Ranking
from robfda.display.figures import Drawn
from robfda.display.summary import Summary
from robfda.numerics.arguments import check_count, check_share
from robfda.numerics.arrays import Floats, Ints, Seed
from robfda.numerics.neighbours import select_columns
from robfda.numerics.ranks import ceil_share, count_at_most, merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.align import with_reference
from robfda.samples.inner_products import row_labels
from robfda.samples.sample import Sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AlphaRadii(Ranking):
    """The result of `alpha_radii`.

    Attributes
    ----------
    radii : ndarray of shape (n,)
        Large for outlying observations.
    ranks : ndarray of shape (n,)
        The share of these radii that do not exceed each one.
    alpha : float
        The share of the sample that each ball holds.
    metric : str
        The name of the distance.
    n_reference : int or None
        The size of the reference sample, if one was given.
    subsample : int or None
        The size of the random subsample, if the radii were measured against one.
    alpha_error : float
        With a subsample, each radius is with probability 95% the exact one for some share
        within `alpha_error` of `alpha`. Otherwise 0.
    labels : ndarray of shape (n,)
        The label of each observation.
    sample : Sample or None
        The observations; None for precomputed distances.
    """

    radii: Floats
    ranks: Floats
    alpha: float
    metric: str
    n_reference: int | None
    subsample: int | None
    alpha_error: float
    labels: NDArray[Any]
    sample: Sample | None

    def _columns(self) -> dict[str, Any]:
        return {"radius": self.radii, "rank": self.ranks}

    def _caveats(self) -> list[str]:
        notes = []
        if self.subsample is not None:
            notes.append(
                f"Radii were measured against {self.subsample} random observations. By the DKW "
                "inequality, each is with probability 95% the exact radius for an alpha within "
                f"{self.alpha_error:.3g} of {self.alpha:g}."
            )
        if self.n_reference is None and ceil_share(self.alpha, len(self.radii)) == 1:
            notes.append("Each ball holds its centre alone, so all radii are 0. Raise alpha.")
        return notes

    def summary(self) -> Summary:
        """Return the tuning, the spread of the radii and the most outlying observations."""
        facts: list[tuple[str, Any]] = [("alpha", f"{self.alpha:g}"), ("Metric", self.metric)]
        if self.n_reference is not None:
            facts.append(("Reference", f"{self.n_reference} observations"))
        if self.subsample is not None:
            facts.append(("Subsample", f"{self.subsample}, alpha within {self.alpha_error:.3g}"))
        facts.append(("Largest radius", self._label(int(self.radii.argmax()))))
        return self._summarise("Alpha-radii", facts)

    def plot(self, kind: str = "histogram", *, ax: Any = None) -> Drawn:
        """Draw the radii.

        Parameters
        ----------
        kind : {"histogram", "boxplot", "index", "sample"}
            "index" names the largest radii; "sample" colours the observations by radius.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        return self._plot_ranking(kind, ax)


def check_alpha(alpha: Any) -> float:
    """Check the share that a ball holds."""
    hint = "alpha is the share of the sample inside each ball, usually 0.5; beta is trimmed."
    return check_share("alpha", alpha, hint=hint)


def subsample_rows(n: int, subsample: int | None, rng: Seed) -> Ints | None:
    """Draw the positions of a subsample, or return None if all `n` are to be used."""
    if subsample is None or check_count("subsample", subsample, least=2) >= n:
        return None
    return np.sort(np.random.default_rng(rng).choice(n, int(subsample), replace=False))


def dkw_bound(m: int) -> float:
    """Return the error that the distribution function of `m` draws exceeds with chance 5%."""
    return math.sqrt(math.log(2 / 0.05) / (2 * m))


def measure_radii(
    x: Any,
    alphas: Sequence[float],
    metric: Metric,
    reference: Any,
    subsample: int | None,
    grid: Any,
    rng: Seed,
    crew: Crew,
) -> list[AlphaRadii]:
    """Return the radii for each alpha, from one pass over the distances."""
    name, sample, n_reference = metric_name(metric), None, None
    if metric == "precomputed":
        if reference is not None or grid is not None:
            raise ValueError("Precomputed distances take neither reference= nor grid=.")
        distances = distance_matrix(x)
        labels = row_labels(x, None, len(distances))
        rows = subsample_rows(len(distances), subsample, rng)
        distances = distances if rows is None else distances[:, rows]
        radii = select_columns(distances, [ceil_share(a, distances.shape[1]) for a in alphas])
    else:
        sample, against = with_reference(x, reference, grid)
        labels, n_reference = sample.labels, None if reference is None else len(against)
        rows = subsample_rows(len(against), subsample, rng)
        against = against if rows is None else against[rows]
        ks = [ceil_share(alpha, len(against)) for alpha in alphas]
        radii = kth_neighbour(sample, against, metric, ks, crew)
    return [
        AlphaRadii(
            radii=column,
            ranks=count_at_most(column) / len(column),
            alpha=alpha,
            metric=name,
            n_reference=n_reference,
            subsample=None if rows is None else len(rows),
            alpha_error=0.0 if rows is None else dkw_bound(len(rows)),
            labels=labels,
            sample=sample,
        )
        for alpha, column in zip(alphas, map(merge_ties, radii.T), strict=True)
    ]


def alpha_radii(
    x: Any,
    alpha: float = 0.5,
    *,
    metric: Metric = "l2",
    reference: Any = None,
    subsample: int | None = None,
    grid: Any = None,
    rng: Seed = None,
    workers: Any = None,
    progress: bool | None = None,
) -> AlphaRadii:
    r"""Measure how outlying each observation is by the smallest ball that holds a share alpha.

    The radius :math:`r_i` is the :math:`\lceil \alpha n \rceil`-th smallest of the distances
    :math:`\|X_i - X_j\|`, :math:`j = 1, \dots, n`, the observation itself included.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes.
    alpha : float
        The share of the sample inside each ball. It is not the share kept or trimmed, as in
        several R packages. A cluster of outliers larger than this share masks itself.
    metric : {"l2", "l1", "sup", "precomputed"} or callable
        With "precomputed", `x` is a square matrix of distances. A callable takes two
        observations as arrays and returns their distance.
    reference : Sample or array_like, optional
        Measure `x` against these observations and not against itself.
    subsample : int, optional
        Measure against this many random observations, in O(n m) time. The result states the
        error in alpha.
    grid : array_like or tuple, optional
        See `as_sample`.
    rng : int or Generator, optional
        The seed of the subsample.
    workers : int or dask.distributed.Client, optional
        The number of threads, by default one per core, or a cluster.
    progress : bool, optional
        Whether to show a bar. By default one appears after two seconds.

    Returns
    -------
    AlphaRadii

    Examples
    --------
    >>> import robfda
    >>> levels = [[0, 0], [1, 1], [2, 2], [10, 10]]
    >>> robfda.alpha_radii(levels).radii.round(6).tolist()
    [1.0, 1.0, 1.0, 8.0]
    """
    crew, alphas = Crew(workers, progress), [check_alpha(alpha)]
    return measure_radii(x, alphas, metric, reference, subsample, grid, rng, crew)[0]
