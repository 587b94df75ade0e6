"""A sample with its response and its description."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

from robfda.docstrings import with_shared_help
from robfda.notes import Remark
from robfda.plots.figures import AxesLike, Drawn
from robfda.report.summary import Summary
from robfda.samples.results import Columns, SampleResult
from robfda.samples.sample import Sample, SamplePlot


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dataset(SampleResult):
    """Data that come with the package. Every function takes one in place of its `sample`.

    Attributes
    ----------
    sample : Sample
        The observations.
    target : ndarray or None
        A response for each, along the first axis.
    name : str
        A short title.
    description : str
        What the data are, their source and their licence.
    """

    target: NDArray[Any] | None
    name: str
    description: str

    def _columns(self) -> Columns:
        if self.target is None:
            return {}
        if self.target.ndim == 1:
            return {"target": self.target}
        return {f"target_{k}": column for k, column in enumerate(self.target.T)}

    def summary(self) -> Summary:
        """Return the size and range of the data, and their description."""
        notes = [Remark(self.description), *self.sample.notes]
        return Summary(self.name, self.sample.summary().facts, notes=notes)

    @with_shared_help
    def plot(self, kind: SamplePlot = "overlay", *, ax: AxesLike = None) -> Drawn:
        """Draw the observations.

        Parameters
        ----------
        kind : {"overlay", "panels"}
            All observations on one Axes, or the first few in a panel each.
        %(ax)s

        Returns
        -------
        Axes or array of Axes
        """
        return self.sample.plot(kind, ax=ax)


# Tables, xarray's arrays and scikit-fda's containers all count as array-like.
SampleLike: TypeAlias = Sample | Dataset | ArrayLike
