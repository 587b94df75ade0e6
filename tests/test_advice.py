"""Following the option that a method's refusal names gives the result that was wanted."""

import threading
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import robfda
from tests.examples import curves
from tests.io.test_advice import follow

X = robfda.as_sample(curves(), quadrature="unit")
DISTANCES = cdist(X.values, X.values)


def test_shares_and_counts():
    fit = partial(robfda.trimmed_pca, X)
    assert follow(fit, {"beta": 20}, {"beta": 0.2}).beta == 0.2
    with pytest.raises(ValueError, match="write n_components=3;"):
        fit(3)
    assert len(fit(n_components=3).components) == 3
    assert follow(fit, {"n_components": 95}, {"n_components": 0.95}).explained_ratio.sum() >= 0.95


def test_a_depth_or_a_grid_in_the_place_of_beta():
    with pytest.raises(TypeError, match="as by="):
        robfda.trimmed_mean(X, robfda.hdepth)
    assert robfda.trimmed_mean(X, 0.2, by=robfda.hdepth).by == "h-depth"
    with pytest.raises(TypeError, match="as grid="):
        robfda.trimmed_mean(X.values, np.arange(12))
    assert_array_equal(robfda.trimmed_mean(X.values, grid=np.arange(12)).sample.grid, range(12))


def test_distances_in_the_place_of_inner_products():
    with pytest.raises(ValueError, match="metric='precomputed'"):
        robfda.from_gram(DISTANCES)
    radii = robfda.alpha_radii(DISTANCES, metric="precomputed")
    assert_allclose(radii.radii, robfda.alpha_radii(X).radii)
    for kind in "sample", "ball":
        assert follow(radii.plot, {"kind": kind}, {"kind": "index"}).has_data()


def test_a_distance_function_in_the_place_of_distances():
    test = partial(robfda.conformal_outliers, X[:5], X[5:])
    found = follow(test, {"metric": "precomputed"}, {"metric": lambda a, b: np.linalg.norm(a - b)})
    assert_allclose(found.pvalues, test().pvalues)


def test_too_many_bands():
    depth = partial(robfda.band_depth, curves(400, 5))
    assert follow(depth, {"J": 6}, {"n_bands": 10000}).standard_error.max() < 0.02
    assert follow(depth, {"J": 6}, {"J": 2}).n_bands is None


def test_own_quadrature_before_resampling():
    x = robfda.as_sample(X.values, quadrature=np.ones(12))
    with pytest.raises(ValueError, match=r"as_sample\(x, quadrature='trapezoid'\)"):
        x.resample(23)
    assert_allclose(robfda.as_sample(x, quadrature="trapezoid").resample(23).values[:, ::2], X)


def test_an_adjusted_boxplot_of_curves_with_gaps():
    x = robfda.as_sample(np.where(np.eye(30, 12), np.nan, X.values), missing="keep")
    plot = partial(robfda.functional_boxplot, x)
    assert follow(plot, {"factor": "auto"}, {"factor": 1.5}).factor == 1.5


def test_the_axis_of_emission():
    cut = partial(robfda.remove_scatter, np.ones((2, 3, 3)), grid=([300, 340, 380],) * 2)
    assert_array_equal(follow(cut, {}, {"emission_axis": 0}).mask, cut(emission_axis=1).mask.T)


def test_the_columns_of_visits():
    subject = np.repeat(np.arange(30), 12)
    table = X.to_frame(long=True).set_axis(["subject", "time", "count"], axis=1)
    names = {"id": "subject", "at": "time", "value": "count"}
    fit = follow(partial(robfda.irregular_pca, table, n_components=1, n_knots=1), {}, names)
    assert_array_equal(fit.n_visits, np.bincount(subject))


def test_one_of_two_observations_with_the_same_label():
    radii = robfda.alpha_radii(robfda.as_sample(X, labels=np.arange(30) // 2))
    assert follow(radii.plot, {"kind": "ball", "label": 3}, {"position": 6}).has_data()


def test_scores_that_must_follow_the_resamples():
    band = partial(robfda.bootstrap_band, X, n_resamples=20, rng=0)
    scores = robfda.hdepth(X).depth
    with pytest.raises(ValueError, match=r"by=hdepth\(s\)"):
        band(lambda s: robfda.trimmed_mean(s, 0.2, by=-scores))
    found = band(lambda s: robfda.trimmed_mean(s, 0.2, by=robfda.hdepth(s)))
    assert_allclose(found.estimate, robfda.trimmed_mean(X, 0.2, by=-scores).mean)


def test_wavelengths_for_removing_scatter():
    cut = partial(robfda.remove_scatter, np.ones((2, 3, 1)))
    found = follow(cut, {"grid": (None, None)}, {"grid": ([300, 380, 400], [300])})
    assert found.mask.ravel().tolist() == [False, True, True]


def test_options_of_plots():
    classes = np.arange(30) % 2
    for wrong in ("color", "label"):
        with pytest.raises((TypeError, ValueError), match="groups="):
            X.plot(**{wrong: classes})
    assert len(X.plot(groups=classes).get_legend().get_texts()) == 2
    pca = robfda.trimmed_pca(X)
    with pytest.raises(ValueError, match="Try n_components="):
        pca.plot("outlier_map", components=[1, 2])
    assert pca.plot("outlier_map", n_components=2).has_data()


def test_an_estimator_that_cannot_be_sent_to_other_processes():
    lock = threading.Lock()

    def estimator(sample):
        with lock:
            return sample.values.mean(axis=0)

    band = partial(robfda.bootstrap_band, X, estimator, n_resamples=60)
    assert_allclose(follow(band, {"workers": 2}, {"workers": 1}).estimate, X.values.mean(axis=0))
