import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import robfda
from tests import slow
from tests.examples import curves, levels, seeds, tied_curves


@given(seeds, st.integers(1, 25), st.sampled_from([0.07, 0.3, 0.5, 1.0]), st.booleans())
def test_radii_follow_the_definition(seed, n, alpha, tied):
    x = (tied_curves if tied else curves)(n, 4, seed)
    found = robfda.alpha_radii(x, alpha)
    assert_allclose(found.radii, slow.radii(x, alpha), rtol=1e-11)
    assert_array_equal(found.ranks, [np.mean(found.radii <= r) for r in found.radii])


def spoil(x, how):
    fifth = len(x) // 5
    if how == "offset":
        x += 1e9
    elif how == "far clusters":
        x[::2] += 1e8
    elif how == "ties":
        x = np.round(x / 2)
    elif how == "copies":
        x[: 3 * fifth] = x[0]
    elif how != "clean":
        x[:fifth] = float(how) * (1 + x[:fifth] * 1e-6)
    return x


@pytest.mark.parametrize("n", [60, 1200])
@pytest.mark.parametrize(
    "how", ["clean", "offset", "far clusters", "ties", "copies", "1e12", "1e150"]
)
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_radii_equal_direct_distances_on_hard_data(n, how, alpha):
    x = spoil(curves(n), how)
    direct = np.sort(cdist(x, x, w=slow.even_weights(x)), axis=1)[:, round(alpha * n) - 1]
    assert_allclose(robfda.alpha_radii(x, alpha).radii, direct, rtol=1e-9, atol=0)


@pytest.mark.parametrize("n", [40, 800])
@pytest.mark.parametrize("scale", [1e-170, 1e170])
def test_radii_scale_with_the_data(n, scale):
    x = curves(n)
    assert_allclose(robfda.alpha_radii(x * scale).radii, robfda.alpha_radii(x).radii * scale, 1e-10)


def test_other_metrics():
    x, w = curves(), slow.even_weights(curves())
    gaps = np.abs(x[:, None] - x)
    for metric, d in [("l1", gaps @ w), ("sup", gaps.max(axis=2))]:
        expected = np.sort(d, axis=1)[:, 14]
        assert_allclose(robfda.alpha_radii(x, metric=metric).radii, expected)
        assert_allclose(robfda.alpha_radii(d, metric="precomputed").radii, expected)
    assert_allclose(robfda.alpha_radii(x, metric=lambda a, b: abs(a - b).max()).radii, expected)


def test_new_observations_have_no_zero_distance():
    x, new = curves(), curves(4, seed=1)
    assert_allclose(robfda.alpha_radii(new, reference=x).radii, slow.radii(new, 0.5, x))
    assert robfda.alpha_radii(new[0], 0.01, reference=x).radii[0] == pytest.approx(
        slow.distances(new[:1], x).min()
    )


def test_another_grid_is_an_error_that_names_both():
    x = robfda.as_sample(curves(), np.arange(12))
    with pytest.raises(ValueError, match=r"\(1, 2, 3, \.\.\., 12\).*\(0, 1, 2, \.\.\., 11\)"):
        robfda.alpha_radii(robfda.as_sample(curves(), np.arange(1, 13)), reference=x)
    with pytest.raises(ValueError, match=r"\(7,\).*\(12,\)"):
        robfda.alpha_radii(np.zeros(7), reference=x)


def test_a_profile_holds_the_radii_of_each_alpha():
    x, alphas = curves(), [0.1, 0.35, 0.5]
    expected = np.column_stack([slow.radii(x, alpha) for alpha in alphas])
    assert_allclose(robfda.radii_profile(x, alphas).radii, expected)


def test_a_subsample_errs_within_its_stated_bound():
    x = curves(1500)
    found = robfda.alpha_radii(x, subsample=200, rng=1)
    held = (cdist(x, x, w=slow.even_weights(x)) <= found.radii[:, None]).mean(axis=1)
    assert found.alpha_error == pytest.approx(np.sqrt(np.log(40) / 400))
    assert 0 < np.abs(held - 0.5).mean() < np.quantile(np.abs(held - 0.5), 0.95) < found.alpha_error
    assert "DKW" in str(robfda.trimmed_pca(x, subsample=200, rng=1).summary())
    assert robfda.alpha_radii(x, subsample=1500).alpha_error == 0


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (levels(1, 2), {"alpha": 0}, r"\(0, 1\]"),
        (levels(1, 2), {"alpha": 50}, "alpha=0.5"),
        (levels(1, 2), {"metric": "L3"}, "'l2', 'l1', 'sup', 'dtw', 'pattern', 'precomputed'"),
        (levels(1, 2), {"metric": lambda a, b: np.nan}, "gave nan for observations 0 and 0"),
        (levels(1, 2), {"metric": "precomputed"}, "square"),
        ([[1, 0.5], [0.5, 1]], {"metric": "precomputed"}, "from_gram"),
        ([[0, 1], [2, 0]], {"metric": "precomputed"}, "symmetric"),
        (levels(1, 2), {"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(x, options, message):
    with pytest.raises(ValueError, match=message):
        robfda.alpha_radii(x, **options)
