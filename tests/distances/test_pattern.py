import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import robfda
from tests import slow
from tests.examples import curves, sample_of, seeds


def radii(x, **options):
    return robfda.alpha_radii(x, metric="pattern", **options).radii


def half_radii(features, reference):
    return np.sort(cdist(features, reference), axis=1)[:, (len(reference) + 1) // 2 - 1]


def noise_and_one_wave(n=80):
    x = np.random.default_rng(0).normal(size=(n, 100))
    x[0] = np.sin(0.3 * np.arange(100))
    return x


@pytest.mark.parametrize("p", [8, 9, 30, 71, 300])
def test_radii_follow_the_definition(p):
    x = curves(9, p)
    features = slow.pattern_features(x, x)
    assert_allclose(radii(x), half_radii(features, features), atol=1e-12)


def test_each_channel_has_its_own_thresholds():
    x = curves(9, 40).reshape(9, 20, 2) * [1, 1000]
    features = np.hstack([slow.pattern_features(x[..., k], x[..., k]) for k in range(2)])
    assert_allclose(radii(x, grid=np.arange(20)), half_radii(features, features), atol=1e-12)


@given(seeds)
def test_the_unit_and_the_offset_do_not_matter(seed):
    # Whole numbers have flat stretches, where many outputs equal their threshold.
    x = np.round(curves(12, 25, seed))
    rng = np.random.default_rng(seed)
    unit, offset = 10 ** rng.uniform(-8, 8), rng.uniform(-1000, 1000)
    assert_allclose(radii(unit * (x + offset)), radii(x), atol=1e-12)


def test_it_does_not_matter_where_a_pattern_occurs():
    t = np.linspace(0, 1, 120)
    x = np.exp(-(((t - np.linspace(0.3, 0.7, 30)[:, None]) / 0.03) ** 2))
    x[15] *= np.cos(200 * t)
    assert radii(x).argmax() == 15
    assert robfda.alpha_radii(x).radii.argmax() != 15


def test_new_data_are_measured_with_the_thresholds_of_the_reference():
    reference, new = curves(11, 30), 3 * curves(4, 30, seed=1)
    features = slow.pattern_features(new, reference), slow.pattern_features(reference, reference)
    assert_allclose(radii(new, reference=reference), half_radii(*features), atol=1e-12)


def test_stored_results_judge_new_data_one_by_one_as_together():
    x = noise_and_one_wave()
    found = pickle.loads(pickle.dumps(robfda.detect_outliers(x[1:])))
    assert_allclose(found.predict(x[0]).pvalues, found.predict(x).pvalues[:1])
    assert_allclose(found.predict(x).pvalues, robfda.detect_outliers(x[1:]).predict(x).pvalues)
    fit = robfda.trimmed_classifier(x, np.arange(80) % 2, metric="pattern")
    stored = pickle.loads(pickle.dumps(fit))
    assert [stored.predict(curve)[0] for curve in x[:8]] == fit.predict(x[:8]).tolist()


def test_an_uneven_grid_is_resampled_and_the_result_says_so():
    x, t = curves(15, 30), np.linspace(0, 1, 30) ** 2
    even = [np.interp(np.linspace(0, 1, 30), t, curve) for curve in x]
    assert_allclose(radii(x, grid=t), radii(even), atol=1e-12)
    sample = robfda.as_sample(x, t)
    for function in (robfda.alpha_radii, robfda.radii_profile, robfda.trimmed_mean):
        assert "resampled" in str(function(sample, metric="pattern").summary())
        assert "resampled" not in str(function(x, metric="pattern").summary())
    assert "resampled" in str(robfda.detect_outliers(sample).summary())


def test_points_that_no_curve_has_are_bridged():
    x = curves(15, 30)
    x[:, 10:13] = np.nan
    is_measured = ~np.isnan(x[0])
    assert_allclose(radii(x), radii(x[:, is_measured], grid=np.linspace(0, 1, 30)[is_measured]))


def test_gaps_in_single_curves_are_refused_with_the_way_out():
    x = curves(15, 30)
    x[3, 7] = np.nan
    with pytest.raises(ValueError, match="missing="):
        radii(x)


def test_constant_curves_have_one_pattern():
    assert_array_equal(radii(np.arange(10.0)[:, None] / 7 + np.zeros(20)), 0)


@pytest.mark.parametrize("x", [curves(10, 7), sample_of("surfaces"), sample_of("gram")])
def test_what_has_no_patterns_is_refused(x):
    with pytest.raises(ValueError, match="metric='pattern' needs"):
        radii(x)


@pytest.mark.parametrize("function", [robfda.trimmed_mean, robfda.trimmed_cov, robfda.trimmed_pca])
def test_the_estimators_trim_by_it(function):
    x = noise_and_one_wave()
    assert function(x, metric="pattern").weights[0] == 0
    assert function(x).weights[0] > 0


def test_a_conformal_test_takes_it():
    x = noise_and_one_wave(120)
    assert robfda.conformal_outliers(x[:1], x[1:], metric="pattern").pvalues[0] == 1 / 120


def test_a_curve_that_is_odd_only_in_its_pattern_has_that_kind():
    found = robfda.detect_outliers(noise_and_one_wave())
    assert found.kind[0] == "pattern"
    assert found.outlyingness.argmax() == 0
    assert "1 pattern" in str(found.summary())
