"""The figures in the summary of a confidence band."""

import numpy as np
import pytest

import robfda
from tests.examples import sample_of


@pytest.mark.parametrize("kind", ["curves", "surfaces"])
def test_the_mean_half_width_is_half_the_mean_distance_between_the_edges(kind):
    band = robfda.bootstrap_band(sample_of(kind), n_resamples=20, rng=0)
    widths = (band.upper - band.lower)[band.sample.mask]
    assert dict(band.summary().facts)["Mean half-width"] == pytest.approx(np.mean(widths) / 2)
