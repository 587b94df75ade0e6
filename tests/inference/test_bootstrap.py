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


def resampled_means(x, seed, count):
    key = int(np.random.default_rng(seed).integers(2**63))
    draws = (np.random.default_rng([key, k]).integers(len(x), size=len(x)) for k in range(count))
    return np.array([x[rows].mean(axis=0) for rows in draws])


def test_the_band_follows_its_definition():
    x = curves(20)
    errors = resampled_means(x, 3, 200) - x.mean(axis=0)
    sd = errors.std(axis=0, ddof=1)
    quantile = np.quantile(np.abs(errors / sd).max(axis=1), 0.9, method="higher")
    student = quantile * (1 + (quantile**2 + 1) / 20)
    band = robfda.bootstrap_band(x, plain_mean, level=0.9, n_resamples=200, rng=3)
    assert band.critical_value == pytest.approx(student)
    assert_allclose(band.standard_error, sd)
    assert_allclose([band.lower, band.upper], x.mean(axis=0) + np.outer([-student, student], sd))


def test_where_resamples_break_down_the_standard_error_is_a_consistent_mad():
    x = curves(200)

    def fragile_mean(sample):
        return plain_mean(sample) + 1e6 * (np.count_nonzero(sample.labels == 0) > 3)

    band = robfda.bootstrap_band(x, fragile_mean, n_resamples=2000, rng=0)
    assert "12 of 12 cells" in band.notes[0]
    assert_allclose(band.standard_error, x.std(axis=0) / np.sqrt(200), rtol=0.1)


def test_one_bad_cell_does_not_widen_the_others():
    x = curves(50, 20)
    clean = robfda.bootstrap_band(x, rng=0)
    x[:9, 7] = -9999
    band = robfda.bootstrap_band(x, rng=0)
    widening = (band.upper - band.lower) / (clean.upper - clean.lower)
    assert np.all(np.delete(widening, 7) < 1.5)
    assert widening[7] > 5
    assert "1 of 20 cells, the first at t = 0.368" in repr(band)


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        (robfda.trimmed_cov, "trimmed mean"),
        (robfda.trimmed_pca, "trimmed mean"),
        (robfda.spherical_pca, "spatial median"),
    ],
)
def test_a_band_is_named_for_what_it_covers(estimator, name):
    band = robfda.bootstrap_band(curves(), estimator, n_resamples=20, rng=0)
    assert band.method == name
    assert f"for the {name}, not for the covariance" in repr(band)


def test_a_fixed_depth_follows_its_observations_into_the_resamples():
    x = curves(50, 20)
    x[:5] += 100
    depth = robfda.hdepth(x)
    band = robfda.bootstrap_band(x, lambda s: robfda.trimmed_mean(s, 0.2, by=depth), rng=0)
    assert np.mean(band.upper - band.estimate) < 4


def test_scores_that_stay_in_place_are_not_resampled_in_silence():
    scores = robfda.alpha_radii(curves()).radii
    with pytest.raises(ValueError, match="stay in place"):
        robfda.bootstrap_band(curves(), lambda s: robfda.trimmed_mean(s, 0.2, by=scores))
    with pytest.warns(UserWarning, match="order of the observations"):
        robfda.bootstrap_band(curves(), lambda s: scores @ s.values, n_resamples=20)


def test_an_estimator_may_rank_a_transformed_array():
    def estimator(sample):
        return robfda.trimmed_mean(sample, 0.2, by=robfda.hdepth(np.diff(sample.values)))

    assert robfda.bootstrap_band(curves(), estimator, n_resamples=20, rng=0).notes == ()
