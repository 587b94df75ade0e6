"""What every result that flags outliers shares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.figures import BLUE, Drawn, one_axes
from robfda.display.functions import Trace
from robfda.display.scores import draw_index_plot
from robfda.display.summary import Summary
from robfda.display.text import listing, share_text
from robfda.estimators.mean import mean_function
from robfda.numerics.arguments import check_share
from robfda.numerics.arrays import Bools, Floats, Ints
from robfda.samples.plots import plot_flagged, trace
from robfda.samples.results import N_SHOWN, SampleResult

_MOST_LISTED = 15


def check_level(level: Any) -> float:
    """Check the level of a test."""
    return check_share("level", level, upper=0.5, hint="It is the rate of false alarms.")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Flags(SampleResult):
    """A verdict on each observation."""

    is_outlier: Bools

    @property
    def outliers(self) -> NDArray[Any]:
        """The labels of the flagged observations, in the sample's order."""
        return self.labels[self.is_outlier]

    def _severity(self) -> Floats:
        raise NotImplementedError

    def _worst_first(self) -> Ints:
        return np.lexsort((-self._severity(), ~self.is_outlier))

    def _named(self) -> Ints:
        """Return the flagged observations that a plot has room to name."""
        return self._worst_first()[: min(int(self.is_outlier.sum()), _MOST_LISTED)]

    def _summarise(self, title: str, facts: list[tuple[str, Any]], notes: list[str]) -> Summary:
        count = int(self.is_outlier.sum())
        facts = [
            ("Sample", self.sample._describe()),
            ("Flagged", share_text(count, len(self.sample))),
            ("Outliers", listing(self.outliers) or "none"),
            *facts,
        ]
        worst = self._worst_first()[: np.clip(count + 2, N_SHOWN, _MOST_LISTED)]
        return Summary(title, facts, [self._table(worst)], [*notes, *self.sample.notes])

    def _typical(self) -> Trace:
        mean = mean_function(self.sample, (~self.is_outlier | self.is_outlier.all()).astype(float))
        return trace(self.sample, mean, "mean of the regular", color=BLUE)

    def _plot_sample(self, ax: Any, details: Any = None) -> Drawn:
        order = self._worst_first()
        return plot_flagged(self.sample, self.is_outlier, order, self._typical(), details, ax)

    def _plot_scores(self, ax: Any, values: Floats, name: str, cutoff: tuple[float, str]) -> Drawn:
        ax, marked = one_axes(ax, (7.2, 4.2)), self.is_outlier
        draw_index_plot(ax, values, name, self.labels, self._named(), marked=marked, cutoff=cutoff)
        return ax
