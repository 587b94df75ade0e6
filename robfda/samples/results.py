"""What all results about a sample's observations share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import NDArray

from robfda.report.summary import Result
from robfda.report.table import Table
from robfda.report.text import label_text
from robfda.samples.labels import Labels, as_index
from robfda.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

# A value for each observation, by the name of its column.
Columns: TypeAlias = Mapping[Any, NDArray[Any]]

# The number of observations that a summary or an index plot names.
N_SHOWN = 5


def most_outlying_table(labels: Labels, columns: Columns, rows: Iterable[int]) -> Table:
    """Return a table of some observations and their values."""
    header = ["label", *(name.replace("_", " ") for name in columns)]
    body = [[label_text(labels[i]), *(values[i] for values in columns.values())] for i in rows]
    return Table("Most outlying observations", header, body)


class PerObservation(Result):
    """A result with values for each observation, and with `labels` as a field or a property."""

    def _columns(self) -> Columns:
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        """Return the values of each observation as a DataFrame indexed by label."""
        import pandas as pd

        labels = self.labels  # type: ignore[attr-defined]
        return pd.DataFrame(self._columns(), index=as_index(labels))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampleResult(PerObservation):
    """A result that keeps the sample it was computed from."""

    sample: Sample

    @property
    def labels(self) -> Labels:
        """The label of each observation."""
        return self.sample.labels
