"""What is scored against what: a sample against itself, or against ``reference=``."""

from dataclasses import dataclass

from robfda.depths.pointwise import PartialCounts, partial_counts
from robfda.io.axes import GridLike
from robfda.io.convert import as_ranked_sample, has_kept_gaps
from robfda.io.new_data import with_reference, with_reference_and_gaps
from robfda.numerics.arrays import Floats
from robfda.report.text import listing
from robfda.samples.dataset import SampleLike
from robfda.samples.labels import Labels
from robfda.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class GridValues:
    """Measured values, a row per observation, and each cell's share of the domain.

    Without a separate reference, `queries` and `reference` are one array.
    """

    queries: Floats
    reference: Floats
    shares: Floats


def require_company(seen: PartialCounts, labels: Labels, what: str) -> None:
    """Refuse curves with gaps that have nothing to be compared with."""
    is_alone = ~seen.weights.any(axis=0)
    if is_alone.any():
        raise ValueError(
            f"{what} cannot place observation {listing(labels[is_alone])}: too few other curves "
            "were seen where it was. Leave it out, or use irregular_pca."
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    """The observations to score and those to score them against, on one domain."""

    sample: Sample
    reference: Sample

    @property
    def n_reference(self) -> int | None:
        """The size of the reference, or None if the sample is its own."""
        return None if self.reference is self.sample else len(self.reference)

    @property
    def has_gaps(self) -> bool:
        """Whether either sample has gaps."""
        return self.sample.has_gaps or self.reference.has_gaps

    def counts_where_seen(self, what: str, least: int = 2) -> PartialCounts:
        """Rank the values among those seen at each cell, where there are at least `least`."""
        values = self.grid_values(what)
        found = partial_counts(values.queries, values.reference, values.shares, least)
        require_company(found, self.sample.labels, what)
        return found

    def grid_values(self, what: str) -> GridValues:
        """Return the values for a method that works cell by cell, and so needs a grid."""
        shares = self.reference.require_grid(what).shares
        reference = self.reference.points.values()
        queries = reference if self.n_reference is None else self.sample.points.values()
        return GridValues(queries, reference, shares)


def compare(
    x: SampleLike, reference: SampleLike | None, grid: GridLike | None, *, allow_gaps: bool = False
) -> Comparison:
    """Read the arguments that radii and depths share."""
    if reference is None:
        sample = as_ranked_sample(x, grid, allow_gaps=allow_gaps)
        return Comparison(sample, sample)
    if allow_gaps and (has_kept_gaps(x) or has_kept_gaps(reference)):
        return Comparison(*with_reference_and_gaps(x, reference, grid))
    return Comparison(*with_reference(x, reference, grid))
