import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import median_abs_deviation

import robfda
from tests import slow
from tests.examples import curves, levels, seeds, tied_curves


@given(seeds, st.integers(2, 30), st.sampled_from(["plain", "tied", "nearly on a line"]))
def test_the_median_has_no_direction_of_descent(seed, n, kind):
    x = tied_curves(n, 3, seed) if kind == "tied" else curves(n, 3, seed)
    if kind == "nearly on a line":
        x = x[:, :1] + 1e-2 * x
    fit, w = robfda.spatial_median(x), slow.even_weights(x)
    d = slow.distances(x, fit.median[None])[:, 0]
    pull = ((x - fit.median)[d > 0] / d[d > 0, None]).sum(axis=0)
    assert fit.converged
    assert np.sqrt(pull**2 @ w) <= np.sum(d == 0) + 1e-6
    assert_allclose(fit.distances, d, rtol=1e-10)


@pytest.mark.parametrize(("values", "median"), [((0, 1, 1, 1, -3), 1), ((0, 0, 0, 10, 20), 0)])
def test_a_median_on_a_data_point_is_exact(values, median):
    assert_array_equal(robfda.spatial_median(levels(*values)).median, median)


def test_the_median_is_scale_free_and_robust():
    x = curves()
    median = robfda.spatial_median(x).median
    for scale in (1e-170, 1e170):
        assert_allclose(robfda.spatial_median(x * scale).median / scale, median, atol=1e-8)
    assert_allclose(robfda.spatial_median(x + 1e9).median - 1e9, median, atol=1e-5)
    far = [robfda.spatial_median(np.vstack([x, np.full((9, 12), size)])) for size in (1e12, 1e200)]
    assert_allclose(far[0].median, far[1].median, atol=1e-7)


def test_the_iteration_cap_is_reported():
    fit = robfda.spatial_median(curves(), max_iter=2)
    assert (fit.converged, fit.n_iter) == (False, 2)
    assert "did not converge" in str(fit.summary())


def test_spherical_components_follow_their_definition():
    x = robfda.as_sample(curves(), quadrature="unit")
    fit = robfda.spherical_pca(x, n_components=3)
    offsets = x.values - robfda.spatial_median(x).median
    axes = np.linalg.svd(offsets / np.linalg.norm(offsets, axis=1)[:, None])[2]
    assert_allclose(np.abs(fit.components @ axes[:3].T), np.eye(3), atol=1e-9)
    variances = median_abs_deviation(offsets @ axes.T, scale="normal") ** 2
    assert_allclose(fit.eigenvalues, variances[:3])
    assert_allclose(fit.explained_ratio, variances[:3] / variances.sum())


def test_spherical_components_with_an_observation_at_the_centre():
    f = np.sin(np.linspace(0, 2, 9))
    fit = robfda.spherical_pca([-f, 0 * f, f])
    assert_allclose(fit.components[0], f / np.sqrt(f**2 @ slow.even_weights(f[None])), atol=1e-12)
    assert not robfda.spherical_pca(levels(2, 2, 2)).eigenvalues.any()
