"""What all results about a sample's observations share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.summary import Summarised, Table
from robfda.display.text import label_text
from robfda.numerics.arrays import Floats, Ints
from robfda.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

N_SHOWN = 5


def largest(values: Floats, count: int = N_SHOWN) -> Ints:
    """Return the positions of the largest values, largest first."""
    return np.argsort(-values, kind="stable")[:count]


class PerObservation(Summarised):
    """A result with `labels` and values for each observation."""

    def _columns(self) -> Mapping[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        """Return the values of each observation as a DataFrame indexed by label."""
        import pandas as pd

        return pd.DataFrame(self._columns(), index=pd.Index(self._labels(), name="label"))

    def _labels(self) -> NDArray[Any]:
        labels: NDArray[Any] = self.labels  # type: ignore[attr-defined]
        return labels

    def _label(self, row: int) -> str:
        return label_text(self._labels()[row])

    def _table(self, rows: Ints, *names: str, title: str = "Most outlying observations") -> Table:
        columns = self._columns()
        names = names or tuple(columns)
        body = [[self._label(i), *(columns[name][i] for name in names)] for i in rows]
        return Table(title, ["label", *(name.replace("_", " ") for name in names)], body)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampleResult(PerObservation):
    """A result that keeps the sample it was computed from."""

    sample: Sample

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each observation."""
        return self.sample.labels
