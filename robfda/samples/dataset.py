"""A sample with its response and its story."""

from dataclasses import dataclass
from typing import Any

from robfda.display.figures import Drawn
from robfda.display.summary import Summary
from robfda.samples.results import SampleResult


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

    target: Any
    name: str
    description: str

    def _columns(self) -> dict[str, Any]:
        if self.target is None or self.target.ndim == 1:
            return {} if self.target is None else {"target": self.target}
        return {f"target_{k}": column for k, column in enumerate(self.target.T)}

    def summary(self) -> Summary:
        """Return the size and range of the data, and their description."""
        notes = [self.description, *self.sample.notes]
        return Summary(self.name, self.sample.summary().facts, notes=notes)

    def plot(self, kind: str = "overlay", *, ax: Any = None) -> Drawn:
        """Draw the observations; see `Sample.plot`."""
        return self.sample.plot(kind, ax=ax)
