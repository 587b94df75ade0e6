"""Narisetty and Nair's extremal depth."""

from robfda.depths.comparison import compare
from robfda.depths.depth import Depth
from robfda.docstrings import with_shared_help
from robfda.io.axes import GridLike
from robfda.numerics.extremeness import count_as_extreme
from robfda.samples.dataset import SampleLike


@with_shared_help
def extremal_depth(
    x: SampleLike, *, reference: SampleLike | None = None, grid: GridLike | None = None
) -> Depth:
    r"""Compute the extremal depth of Narisetty and Nair, which sees short excursions.

    The pointwise depth is :math:`d(t) = 1 - |a(t) - b(t)| / n`, with a(t) curves strictly above
    and b(t) strictly below. Of two curves, the more extreme spends more of the domain at the
    lowest depth at which their distributions of d differ. The extremal depth of a curve is the
    share of the sample that is at least as extreme.

    Curves may have gaps that ``missing="keep"`` left. Each is then judged where it was seen, among
    the curves seen there, and each point counts in proportion to their number.

    Parameters
    ----------
    %(x_on_grid)s
    %(reference)s
    %(grid)s

    Returns
    -------
    Depth
        The ``depth`` of each observation: large at the centre, and small for outliers.

    Examples
    --------
    >>> import robfda
    >>> robfda.extremal_depth([[0, 0], [1, 1], [2, 2]]).depth.round(3).tolist()
    [0.667, 1.0, 0.667]
    """
    comparison = compare(x, reference, grid, allow_gaps=True)
    values = comparison.grid_values("Extremal depth")
    if comparison.has_gaps:
        comparison.counts_where_seen("Extremal depth")  # This refuses a curve that stands alone.
    counts = count_as_extreme(
        values.queries, values.reference, values.shares, has_gaps=comparison.has_gaps
    )
    return Depth(
        depth=counts / len(values.reference),
        method="extremal depth",
        sample=comparison.sample,
        n_reference=comparison.n_reference,
    )
