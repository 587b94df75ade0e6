"""What radii, depths and distances share: they order a sample from central to outlying."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from robfda.display.figures import Drawn, name_axes, one_axes
from robfda.display.scores import draw_boxplots, draw_histogram, draw_index_plot
from robfda.display.summary import Summary, Table
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats
from robfda.samples.plots import plot_coloured
from robfda.samples.results import PerObservation, SampleResult, largest
from robfda.samples.sample import Sample

RANKING_PLOTS = ("histogram", "boxplot", "index", "sample")


def quartile_table(values: Floats, name: str) -> Table:
    """Return the five-number summary of `values`."""
    row = [name, *np.quantile(values, [0, 0.25, 0.5, 0.75, 1])]
    return Table("Distribution", ["", "least", "25%", "median", "75%", "largest"], [row])


class Ranking(PerObservation):
    """A result whose first column says how outlying, or how deep, each observation is."""

    if TYPE_CHECKING:

        @property
        def labels(self) -> NDArray[Any]:
            """The label of each observation."""

        @property
        def sample(self) -> Any:
            """The observations, or None."""

    _large_is_outlying: ClassVar[bool] = True

    def _score(self) -> tuple[str, Floats]:
        return next(iter(self._columns().items()))

    def _outlyingness(self) -> Floats:
        values = self._score()[1]
        return values if self._large_is_outlying else -values

    def _score_name(self) -> str:
        return self._score()[0]

    def _caveats(self) -> list[str]:
        return []

    def _summarise(self, title: str, facts: list[tuple[str, Any]]) -> Summary:
        name, values = self._score()
        known = self.sample is not None
        size = self.sample._describe() if known else f"{len(values)} known by their distances"
        tables = [quartile_table(values, name), self._table(largest(self._outlyingness()))]
        notes = [*self._caveats(), *(self.sample.notes if known else ())]
        return Summary(title, [("Sample", size), *facts], tables, notes)

    def _plot_ranking(self, kind: str, ax: Any) -> Drawn:
        values, name = self._score()[1], self._score_name()
        if check_choice("kind", kind, RANKING_PLOTS) == "sample":
            if self.sample is None:
                raise ValueError("Distances alone cannot be drawn as a sample. Try kind='index'.")
            order = np.argsort(self._outlyingness(), kind="stable")
            return plot_coloured(self.sample, values, name, order, ax)
        ax = one_axes(ax)
        if kind == "histogram":
            draw_histogram(ax, values, name)
        elif kind == "boxplot":
            draw_boxplots(ax, values[:, None], [f"{len(values)} observations"])
            name_axes(ax, y=name)
        else:
            draw_index_plot(ax, values, name, self.labels, largest(self._outlyingness()))
        return ax


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Depth(SampleResult, Ranking):
    """How central each observation is. Pass it as ``by=`` to trim the least deep.

    Attributes
    ----------
    depth : ndarray of shape (n,)
        Large for central observations.
    method : str
        The name of the depth.
    sample : Sample
        The observations that were scored.
    n_reference : int or None
        The size of the reference sample, if one was given.
    """

    depth: Floats
    method: str
    n_reference: int | None
    _large_is_outlying: ClassVar[bool] = False

    def _columns(self) -> dict[str, Any]:
        return {"depth": self.depth}

    def _score_name(self) -> str:
        return self.method

    def _tuning(self) -> list[tuple[str, Any]]:
        return []

    def _caveats(self) -> list[str]:
        n, tied = len(self.depth), int(np.sum(self.depth == self.depth.min()))
        if tied < max(3, 0.1 * n):
            return []
        return [
            f"{tied} of {n} observations tie at the least depth. This depth cannot order them, "
            "so trimming by it means little; alpha_radii can."
        ]

    def summary(self) -> Summary:
        """Return the tuning, the spread of the depths and the least deep observations."""
        facts = self._tuning()
        if self.n_reference is not None:
            facts.append(("Reference", f"{self.n_reference} observations"))
        facts.append(("Deepest", self._label(int(self.depth.argmax()))))
        title = self.method if self.method[1] == "-" else self.method.capitalize()
        return self._summarise(title, facts)

    def plot(self, kind: str = "sample", *, ax: Any = None) -> Drawn:
        """Draw the depths.

        Parameters
        ----------
        kind : {"sample", "histogram", "boxplot", "index"}
            The sample coloured by depth, or the depths themselves.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        return self._plot_ranking(kind, ax)


def scored(sample: Sample, against: Sample) -> dict[str, Any]:
    """Return the fields that say what was scored against what."""
    return {"sample": sample, "n_reference": None if against is sample else len(against)}


def grid_values(sample: Sample, against: Sample, what: str) -> tuple[Floats, Floats]:
    """Return the measured values of both samples: one array twice if they are the same."""
    against._on_grid(what)
    reference = against._points.values()
    return reference if sample is against else sample._points.values(), reference


def check_same_observations(option: str, labels: Any, sample: Sample) -> None:
    """Refuse scores that belong to another sample."""
    if len(labels) != len(sample):
        raise ValueError(f"{option} scores {len(labels)} observations, but x has {len(sample)}.")
    if labels is sample.labels or (
        labels.dtype != object and np.array_equal(labels, sample.labels)
    ):
        return
    theirs, ours = (np.asarray(names).astype(str) for names in (labels, sample.labels))
    unnamed = np.arange(len(sample)).astype(str)
    if not any(map(np.array_equal, (theirs, theirs, ours), (ours, unnamed, unnamed))):
        first = np.argmax(theirs != ours)
        raise ValueError(
            f"{option} is about other observations, or in another order: position {first} is "
            f"{theirs[first]} there and {ours[first]} in x. Compute it from the same sample."
        )
