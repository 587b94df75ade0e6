import numpy as np
import pytest
from numpy.testing import assert_allclose

import robfda
from robfda.simulate import karhunen_loeve
from tests.examples import curves, levels


def plain_mean(sample):
    return sample.values.mean(axis=0)


def test_the_band_of_a_mean_of_levels_is_the_normal_interval():
    x = levels(*np.random.default_rng(0).standard_normal(200))
    band = robfda.bootstrap_band(x, plain_mean, n_resamples=3000, rng=0)
    assert_allclose(band.upper - band.estimate, 1.96 * x.std(axis=0) / np.sqrt(200), rtol=0.06)


def test_coverage_is_simultaneous():
    covered = []
    for seed in range(60):
        x = karhunen_loeve(100, model=2, grid=np.linspace(0, 1, 20), rng=seed)
        band = robfda.bootstrap_band(x, plain_mean, level=0.8, n_resamples=200, rng=seed)
        covered.append(np.all((band.lower <= 0) & (band.upper >= 0)))
    assert 0.65 < np.mean(covered) < 0.92


def test_a_common_start_has_a_band_of_no_width():
    x = curves()
    band = robfda.bootstrap_band(x - x[:, :1], n_resamples=50, rng=0)
    assert band.lower[0] == band.upper[0] == 0
    assert np.all(band.lower[1:] < band.upper[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "level=0.95"),
        ({"n_resamples": 5}, "at least 20"),
        ({"estimator": lambda s: 1.0}, r"shape \(12,\)"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        robfda.bootstrap_band(curves(), **options)


def test_a_few_resamples_that_break_down_do_not_ruin_the_band():
    x = curves(50)
    x[:6] *= 1e12
    band = robfda.bootstrap_band(x, n_resamples=500, rng=0)
    assert np.all(band.upper - band.lower < 20)
    assert "wild estimates" in band.notes[0]
