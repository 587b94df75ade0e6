"""Caveats that several methods share: each appears when it should, and not on ordinary data."""

import numpy as np
import pytest

import robfda
from robfda.notes import caveats
from tests.examples import curves

RNG = np.random.default_rng(0)
X = 1 + RNG.standard_normal((100, 20))
Y = RNG.standard_normal(100)
CLASSES = np.arange(100) // 50

BUILT_ON_TRIMMING = {
    "mean": robfda.trimmed_mean,
    "covariance": robfda.trimmed_cov,
    "components": robfda.trimmed_pca,
    "by depth": lambda x: robfda.trimmed_mean(x, 0.2, by=robfda.hdepth),
    "bootstrap": lambda x: robfda.bootstrap_band(x, n_resamples=20, rng=0),
    "prediction band": robfda.prediction_band,
    "registration": lambda x: robfda.register(x, max_iter=2),
    "regression": lambda x: robfda.trimmed_regression(x, Y, beta=0.2, n_components=1),
    "groups": lambda x: robfda.compare_groups(x, np.arange(100) % 2, 0.2, n_permutations=19),
}


@pytest.mark.parametrize("method", BUILT_ON_TRIMMING.values(), ids=BUILT_ON_TRIMMING)
def test_huge_radii_that_keep_weight_get_a_caveat(method):
    assert "huge radius" in str(method(X + 1e6 * (np.arange(100) < 30)[:, None]).summary().notes)
    assert "huge radius" not in str(method(X + 1e6 * (np.arange(100) < 6)[:, None]).summary().notes)


def test_the_beta_that_the_caveat_names_is_enough():
    x = X + 1e6 * (np.arange(100) < 30)[:, None]
    broken = robfda.trimmed_mean(x)
    assert broken.mean.min() > 1e3
    assert "beta=0.3 or more" in repr(broken)
    mended = robfda.trimmed_mean(x, 0.3)
    assert mended.mean.mean() == pytest.approx(1, abs=0.1)
    assert not mended.notes


@pytest.mark.parametrize("law", [np.exp(X[:, :1]) * X[0], RNG.standard_t(2, (100, 20))])
def test_skewed_and_heavy_tailed_samples_get_no_such_caveat(law):
    assert not robfda.trimmed_mean(law).notes


WITH_ALPHA_AND_LEVEL = {
    "detection": lambda **options: robfda.detect_outliers(X, **options),
    "groups": lambda **options: robfda.compare_groups(X, CLASSES, **options),
    "conformal": lambda **options: robfda.conformal_outliers(X[:5], X[5:], **options),
}


@pytest.mark.parametrize("method", WITH_ALPHA_AND_LEVEL.values(), ids=WITH_ALPHA_AND_LEVEL)
def test_alpha_typed_as_a_significance_level(method):
    for alpha in (0.05, 0.01):
        assert f"pass level={alpha}" in repr(method(alpha=alpha))
    deliberate = method(alpha=0.25)
    assert "level=" not in repr(deliberate)
    assert "0.25" in str(deliberate.summary().facts)


@pytest.mark.parametrize(
    "call",
    [
        lambda: robfda.prediction_band(X, 0.05),
        lambda: robfda.bootstrap_band(X, level=0.05, n_resamples=20),
        lambda: robfda.irregular_pca(curves(), band_level=0.05, n_components=1),
    ],
)
def test_an_error_rate_typed_as_the_coverage_of_a_band(call):
    with pytest.warns(UserWarning, match=r"gives a 5% band.*level=0\.95"):
        assert "level=0.95" in repr(call())


ASSUMING_INDEPENDENCE = {
    "classifier": lambda x: robfda.trimmed_classifier(x, CLASSES),
    "classification": lambda x: robfda.trimmed_classifier(x, CLASSES).classify(X[:3]),
    "regression": lambda x: robfda.trimmed_regression(x, Y, n_components=1),
    "groups": lambda x: robfda.compare_groups(x, CLASSES, n_permutations=19),
    "conformal": lambda x: robfda.conformal_outliers(X[:3], x),
    "bootstrap": lambda x: robfda.bootstrap_band(x, n_resamples=20),
    "prediction band": robfda.prediction_band,
}


@pytest.mark.parametrize("method", ASSUMING_INDEPENDENCE.values(), ids=ASSUMING_INDEPENDENCE)
@pytest.mark.parametrize(("repeats", "noise"), [(2, 0), (2, 0.01), (5, 0.1)])
def test_replicates_get_a_caveat(method, repeats, noise):
    x = X[np.arange(100) // repeats] + noise * X[::-1]
    assert "replicates" in str(caveats(method(x).summary().notes))
    assert "replicates" not in str(method(X).summary().notes)


def test_the_detector_names_copies_and_notices_near_ones():
    assert "copies counted once in the fit: 100 equals 7." in repr(
        robfda.detect_outliers(X[[*range(100), 7]])
    )
    assert "replicates" in repr(robfda.detect_outliers(X[np.arange(100) // 2] + 0.01 * X[::-1]))


def test_small_tight_classes_are_not_replicates():
    classes = np.arange(100) // 5
    assert not robfda.trimmed_classifier(X + 50 * X[classes], classes).notes


def test_a_spike_in_a_central_curve_is_named():
    x = X + 3 * Y[:, None]
    assert not robfda.functional_boxplot(x).notes
    central = np.abs(Y).argmin()
    x[central, 4] = 1e6
    found = robfda.functional_boxplot(x)
    assert found.fences[1, 4] > 1e6
    assert f"huge value at some point: {central}." in repr(found)
    assert "huge value" in repr(robfda.tvdmss(x, shape_factor=100))
    assert robfda.functional_boxplot(x, depth=robfda.extremal_depth).is_outlier[central]
