import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import ortho_group

import robfda
from tests import slow
from tests.examples import KINDS, curves, data_file, levels, sample_of, seeds, tied_curves

TRIMMINGS = [{}, {"beta": 0.2}, {"beta": 0.1, "beta1": 0.4}, {"beta": "auto"}, {"reweight": True}]


def test_hard_trimming_keeps_the_radii_strictly_below_the_cut():
    x = curves(50)
    radii, fit = slow.radii(x), robfda.trimmed_mean(x, 0.2)
    assert_array_equal(fit.weights, radii < np.sort(radii)[39])
    assert fit.weights.sum() == 39
    assert_allclose(fit.mean, x[~fit.trimmed].mean(axis=0))
    assert_allclose(robfda.trimmed_mean(x, 0).mean, x.mean(axis=0))


@given(seeds, st.sampled_from([(0.2, 0.5), (0.1, 0.4), (0, 0.3)]), st.integers(10, 40))
def test_soft_weights_are_the_papers_g(seed, betas, n):
    x = curves(n, seed=seed)
    radii = slow.radii(x)
    expected = [slow.soft_weight(np.mean(radii <= r), *betas) for r in radii]
    assert_allclose(robfda.trimmed_mean(x, betas[0], beta1=betas[1]).weights, expected, atol=1e-12)


def test_the_default_is_the_papers_recommendation():
    fit = robfda.trimmed_mean(curves())
    assert (fit.method, fit.beta, fit.beta1, fit.alpha) == ("soft", 0.2, 0.5, 0.5)


def test_ties_at_the_cut_share_the_remaining_weight():
    fit = robfda.trimmed_mean(levels(0, 1, 2, 3, 4), 0.4, by=[0, 5, 5, 5, 9])
    assert_allclose(fit.weights, [1, 2 / 3, 2 / 3, 2 / 3, 0])


@pytest.mark.parametrize("score", [robfda.hdepth, robfda.spatial_median, robfda.alpha_radii])
def test_any_score_drops_the_most_outlying(score):
    x = sample_of("curves", 50)
    fit = robfda.trimmed_mean(x, 0.2, by=score(x))
    assert fit.weights.sum() == pytest.approx(40)
    assert fit.trimmed[-1]


@pytest.mark.parametrize("shape", [(40, 6), (10, 30)])
def test_covariance_and_components_follow_their_definitions(shape):
    x, t = curves(*shape), np.linspace(0, 2, shape[1]) ** 2
    w, fit, pca = slow.trapezoid(t), robfda.trimmed_cov(x, grid=t), robfda.trimmed_pca(x, grid=t)
    cov = np.cov(x.T, aweights=fit.weights, bias=True)
    assert_allclose(fit.cov, cov, atol=1e-12)
    assert_allclose(fit.variance, np.diag(cov))
    assert_allclose(fit.apply(x[0]), cov @ (w * x[0]))
    assert_allclose(
        fit.apply(pca.components), pca.eigenvalues[:, None] * pca.components, atol=1e-10
    )
    assert_allclose(
        (pca.components * w) @ pca.components.T, np.eye(len(pca.components)), atol=1e-10
    )
    assert all(c[np.abs(c).argmax()] > 0 for c in pca.components)
    two = robfda.trimmed_pca(x, grid=t, n_components=2)
    assert_allclose(two.explained_ratio, pca.eigenvalues[:2] / (np.diag(cov) @ w))
    assert_allclose(two.scores, ((x - fit.mean) * w) @ two.components.T)
    assert_allclose(two.transform(x[3]), two.scores[3:4])
    assert_allclose(two.score_distances**2, (two.scores**2 / two.eigenvalues).sum(axis=1))
    assert_allclose(two.orthogonal_distances**2, (x - two.inverse_transform(two.scores)) ** 2 @ w)


@pytest.mark.parametrize("options", TRIMMINGS)
@given(seed=seeds)
def test_equivariance_under_translation_scale_and_rotation(options, seed):
    x, rotation, shift = curves(25, 6, seed), ortho_group.rvs(6, random_state=seed), np.arange(6)
    fit, moved = (
        robfda.trimmed_pca(robfda.as_sample(data, quadrature="unit"), n_components=2, **options)
        for data in (x, -3 * x @ rotation + shift)
    )
    assert_allclose(moved.weights, fit.weights, atol=1e-9)
    assert_allclose(moved.mean, -3 * fit.mean @ rotation + shift, atol=1e-8)
    assert_allclose(moved.eigenvalues, 9 * fit.eigenvalues)
    assert_allclose(np.abs((fit.components @ rotation * moved.components).sum(axis=1)), 1)


@pytest.mark.parametrize("options", TRIMMINGS)
@given(seed=seeds, make=st.sampled_from([curves, tied_curves]))
def test_row_order_does_not_matter(options, seed, make):
    x, order = make(20, 4, seed), np.random.default_rng(seed).permutation(20)
    weights = robfda.trimmed_mean(x, **options).weights
    assert_allclose(robfda.trimmed_mean(x[order], **options).weights, weights[order], atol=1e-9)


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0.2), (0.2, 0.4), (0.5, 0.5), (0.3, 0.1)])
def test_the_estimate_breaks_down_exactly_at_its_breakdown_point(alpha, beta):
    x = curves(50)
    count = round(50 * robfda.trimmed_mean(x, beta, alpha=alpha).breakdown_point)
    assert count == min(round(alpha * 50), round(beta * 50) + 2)

    def worst(n_outliers):
        tight, spread = np.ones(n_outliers), np.arange(1, n_outliers + 1)
        spoiled = [
            np.vstack([x[n_outliers:], levels(*1e9 * s)[:, :1] + 0 * x[:1]])
            for s in (tight, spread)
        ]
        return max(np.abs(robfda.trimmed_mean(y, beta, alpha=alpha).mean).max() for y in spoiled)

    assert worst(count - 1) < np.abs(x).max()
    assert worst(count) > 1e6


@pytest.mark.parametrize("options", TRIMMINGS)
def test_weights_ignore_offset_and_extreme_scale(options):
    x = np.round(sample_of("curves").values * 1024) / 1024
    fit = robfda.trimmed_pca(x, **options)
    for moved in (x + 1e9, x * 1e-170, x * 1e170):
        other = robfda.trimmed_pca(moved, **options)
        assert_allclose(other.weights, fit.weights, atol=1e-6)
        assert_allclose(other.explained_ratio[:3], fit.explained_ratio[:3], rtol=1e-5)


@pytest.mark.parametrize("options", [o for o in TRIMMINGS if "beta1" not in o])
@pytest.mark.parametrize("size", [1e12, 1e150])
def test_wild_outliers_leave_the_estimate_among_the_rest(options, size):
    x = curves(50)
    x[:10] = size
    fit = robfda.trimmed_pca(x, **options)
    assert fit.trimmed[:10].all()
    assert np.all((x[10:].min(axis=0) < fit.mean) & (fit.mean < x[10:].max(axis=0)))
    assert np.isfinite(fit.score_distances).all()


@pytest.mark.parametrize("options", TRIMMINGS)
@pytest.mark.parametrize("n_equal", [45, 50])
def test_equal_observations(options, n_equal):
    x = curves(50)
    x[:n_equal] = x[0]
    fit = robfda.trimmed_pca(x, **options)
    assert not fit.outlyingness[:n_equal].any()
    assert_array_equal(fit.mean, x[0])
    assert not fit.eigenvalues.any()
    assert np.isfinite(fit.to_frame().to_numpy(dtype=float)).all()


@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_samples(n):
    assert np.isfinite(robfda.trimmed_pca(curves(n)).scores).all()
    assert np.isfinite(robfda.spherical_pca(curves(n)).scores).all()
    with pytest.raises(ValueError, match="at least 5 observations"):
        robfda.trimmed_mean(curves(n), "auto")
    with pytest.raises(ValueError, match="at least 8 observations"):
        robfda.trimmed_mean(curves(n), reweight=True)


def test_inner_products_are_all_that_is_needed():
    coefficients, basis = curves(40, 5), np.vander(np.linspace(0, 1, 30), 5).T
    x, w = coefficients @ basis, slow.trapezoid(np.linspace(0, 1, 30))
    fit = robfda.trimmed_pca(x, n_components=3)
    for sample in (
        robfda.from_gram((x * w) @ x.T),
        robfda.from_basis(coefficients, (basis * w) @ basis.T),
    ):
        other = robfda.trimmed_pca(sample, n_components=3)
        assert_allclose(other.outlyingness, fit.outlyingness)
        assert_array_equal(other.weights, fit.weights)
        assert_allclose(other.eigenvalues, fit.eigenvalues)
        assert_allclose(np.abs(other.scores), np.abs(fit.scores), atol=1e-8)
    assert_allclose(other.mean @ basis, fit.mean)


@pytest.mark.parametrize("kind", KINDS)
def test_results_have_the_users_shape(kind):
    x = sample_of(kind)
    fit, pca = robfda.trimmed_cov(x), robfda.trimmed_pca(x, n_components=2)
    assert_array_equal(np.isnan(fit.mean), ~x.mask)
    assert_array_equal(np.isnan(fit.cov), ~np.multiply.outer(x.mask, x.mask))
    assert pca.components.shape == (2, *x.mask.shape)
    assert_allclose(fit.apply(pca.components[0]), pca.eigenvalues[0] * pca.components[0], atol=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": 20}, r"\[0, 0.5\].*beta=0.2"),
        ({"beta": 3}, "n_components=3"),
        ({"beta": 0.7}, r"\[0, 0.5\]"),
        ({"beta": "soft"}, "'auto'"),
        ({"beta": 0.3, "beta1": 0.2}, "beta1 must exceed beta"),
        ({"n_components": 13}, "from 1 to 12"),
        ({"by": [1, 2]}, "each of the 30"),
        ({"by": "hdepth"}, r"by=hdepth\(x\)"),
        ({"by": robfda.hdepth(curves(5))}, "about 5 observations"),
        ({"by": robfda.hdepth(curves()), "beta": "auto"}, "give beta a number"),
        ({"by": np.arange(30), "alpha": 0.3}, "would do nothing"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        robfda.trimmed_pca(curves(), **options)


def test_no_breakdown_point_is_claimed_beyond_the_papers_theory():
    x = robfda.as_sample(curves(100))
    assert robfda.trimmed_mean(x, 0.5, by=robfda.alpha_radii(x)).breakdown_point == 0.5
    for options in [
        {"subsample": 20},
        {"subsample": 20, "reweight": True},
        {"by": robfda.alpha_radii(x, subsample=20)},
        {"by": robfda.alpha_radii(x.derivative())},
        {"by": robfda.alpha_radii(x, reference=x)},
        {"by": robfda.alpha_radii(x, metric=lambda a, b: abs(a[0] - b[0]))},
    ]:
        assert robfda.trimmed_mean(x, 0.5, **options).breakdown_point is None


def test_components_are_orthonormal_in_a_badly_scaled_basis():
    powers = np.add.outer(np.arange(6), np.arange(6)) + 1
    gram = 1000.0**powers / powers
    coefficients = curves(40, 6) / 1000.0 ** np.arange(6)
    for function in (robfda.trimmed_pca, robfda.spherical_pca):
        components = function(robfda.from_basis(coefficients, gram)).components
        assert_allclose(components @ gram @ components.T, np.eye(6), atol=1e-6)


@pytest.mark.parametrize("name", ["octane", "poblenou"])
def test_the_weights_equal_those_of_rainbow(name):
    """rainbow's fdepth(type = "radius") is an independent program of the paper's method."""
    theirs = pd.read_csv(data_file("checks/rainbow_weights.csv")).query("data == @name")
    x = robfda.read_sample(data_file(f"checks/{name}.csv"))
    assert_allclose(robfda.trimmed_mean(x, 0.2).weights, theirs["hard"])
    assert_allclose(robfda.trimmed_mean(x).weights, theirs["soft"], atol=1e-9)
