"""What is scored against what: a sample against itself, or against ``reference=``."""

from dataclasses import dataclass

from robfda.io.axes import GridLike
from robfda.io.convert import as_ranked_sample
from robfda.io.new_data import with_reference
from robfda.numerics.arrays import Floats
from robfda.samples.dataset import SampleLike
from robfda.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class GridValues:
    """Measured values, a row per observation, and each cell's share of the domain.

    Without a separate reference, `queries` and `reference` are one array.
    """

    queries: Floats
    reference: Floats
    shares: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """The observations to score and those to score them against, on one domain."""

    sample: Sample
    reference: Sample

    @property
    def n_reference(self) -> int | None:
        """The size of the reference, or None if the sample is its own."""
        return None if self.reference is self.sample else len(self.reference)

    def grid_values(self, what: str) -> GridValues:
        """Return the values for a method that works cell by cell, and so needs a grid."""
        shares = self.reference.require_grid(what).shares
        reference = self.reference.points.values()
        queries = reference if self.n_reference is None else self.sample.points.values()
        return GridValues(queries, reference, shares)


def compare(x: SampleLike, reference: SampleLike | None, grid: GridLike | None) -> Comparison:
    """Read the arguments that radii and depths share."""
    if reference is None:
        sample = as_ranked_sample(x, grid)
        return Comparison(sample, sample)
    return Comparison(*with_reference(x, reference, grid))
