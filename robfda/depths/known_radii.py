"""Hand radii that are known already to the estimator that is about to ask for them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from robfda.numerics.arrays import Floats
from robfda.samples.sample import Sample


class _Known(NamedTuple):
    sample: Sample
    alpha: float | None
    radii: Floats | None


_known: ContextVar[_Known | None] = ContextVar("known radii", default=None)


@contextmanager
def knowing_radii(sample: Sample, alpha: float | None, radii: Floats | None) -> Iterator[None]:
    """Within this block, the L2 radii of this very sample for this alpha are not measured."""
    token = _known.set(_Known(sample, alpha, radii))
    try:
        yield
    finally:
        _known.reset(token)


def known_radii(sample: Sample, reference: Sample, alphas: Sequence[float]) -> Floats | None:
    """Return the L2 radii as one column, if they are known."""
    known = _known.get()
    if known is None or known.radii is None or list(alphas) != [known.alpha]:
        return None
    return known.radii[:, None] if sample is reference is known.sample else None
