"""The same word means the same thing in every function."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
import robfda.sklearn
from tests import released
from tests.examples import curves, sample_of

X = robfda.as_sample(curves(40))
RESULTS = [result for result in released.results() if not isinstance(result, robfda.Summary)]
DETECTORS = [
    robfda.detect_outliers,
    robfda.functional_boxplot,
    robfda.magnitude_shape,
    robfda.muod,
    robfda.outliergram,
    robfda.tvdmss,
]


@pytest.mark.parametrize("result", RESULTS, ids=lambda result: type(result).__name__)
def test_every_result_has_notes_and_every_detector_an_outlyingness(result):
    assert isinstance(result.notes, tuple)
    assert set(result.notes) <= set(result.summary().notes)
    if hasattr(result, "outliers"):
        assert result.outlyingness.shape == result.is_outlier.shape


@pytest.mark.parametrize("detector", DETECTORS)
def test_a_detector_serves_as_by(detector):
    found = detector(X)
    expected = robfda.trimmed_mean(X, 0.2, by=found.outlyingness).weights
    assert_array_equal(robfda.trimmed_mean(X, 0.2, by=detector).weights, expected)
    assert_array_equal(robfda.trimmed_mean(X[::-1], 0.2, by=found).weights[::-1], expected)
    assert_array_equal(robfda.functional_boxplot(X, by=found).depth, -found.outlyingness)


def test_by_is_another_name_for_depth():
    expected = robfda.functional_boxplot(X, depth=robfda.hdepth).fences
    for by in (robfda.hdepth, robfda.hdepth(X), -robfda.hdepth(X).depth):
        assert_array_equal(robfda.functional_boxplot(X, by=by).fences, expected)
    with pytest.raises(TypeError, match="Pass only one"):
        robfda.functional_boxplot(X, depth=robfda.hdepth, by=robfda.hdepth)


def largest_difference(a, b):
    return np.abs(a - b).max()


WEIGHTS = {
    "mean": lambda **options: robfda.trimmed_mean(X, **options).weights,
    "covariance": lambda **options: robfda.trimmed_cov(X, **options).weights,
    "components": lambda **options: robfda.trimmed_pca(X, **options).weights,
    "transformer": lambda **options: robfda.sklearn.TrimmedPCA(**options).fit(X).result_.weights,
    "registration": lambda **options: robfda.register(X, max_iter=1, **options).weights,
    "regression": lambda **options: (
        robfda.trimmed_regression(
            X, X.values[:, 0], beta=0.2, beta1=0.5, n_components=1, **options
        ).pca.weights
    ),
    "groups": lambda **options: robfda.compare_groups(
        np.tile(X, (2, 1)), np.arange(80) // 40, 0.2, beta1=0.5, n_permutations=19, **options
    ).weights[:40],
}


@pytest.mark.parametrize("metric", ["l1", "sup", largest_difference])
@pytest.mark.parametrize("weights", WEIGHTS.values(), ids=WEIGHTS)
def test_the_metric_reaches_the_radii(weights, metric):
    expected = robfda.trimmed_mean(X, by=robfda.alpha_radii(X, metric=metric)).weights
    assert_allclose(weights(metric=metric), expected)
    assert not np.allclose(weights(), expected)


def test_the_metric_reaches_a_mixture_and_a_band():
    radii = robfda.alpha_radii(X, metric="sup")
    assert_array_equal(robfda.gamma_mixture_beta(X, metric="sup").radii, radii.radii)
    # Only this metric overlooks the spike, which then shapes the band.
    spiked = np.array(X)
    spiked[np.flatnonzero(~robfda.prediction_band(X).is_calibration)[0], -1] = 1e6
    assert robfda.prediction_band(spiked).upper.max() < 100
    assert robfda.prediction_band(spiked, metric=lambda a, b: abs(a[0] - b[0])).upper.max() > 100


def test_the_summary_names_the_metric_and_misuse_is_refused():
    assert ("Ranked by", "radius in l1") in robfda.trimmed_mean(X, metric="l1").summary().facts
    with pytest.raises(ValueError, match="would do nothing"):
        robfda.trimmed_mean(X, metric="l1", by=robfda.hdepth)
    with pytest.raises(ValueError, match="not precomputed distances"):
        robfda.trimmed_mean(X, metric="precomputed")
    with pytest.raises(ValueError, match="needs values on a grid"):
        robfda.trimmed_mean(sample_of("gram"), metric="l1")
