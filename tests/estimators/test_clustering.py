"""Trimmed k-means."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans

import robfda
from robfda.estimators.clustering.search import _Problem
from tests.examples import KINDS, curves, levels, sample_of, seeds

T = np.linspace(0, 1, 20)
STYLES = np.array([np.sin(6 * T), np.cos(6 * T), 2 * T - 1])


def three_styles(sizes=(50, 30, 20), seed=0):
    style = np.repeat([0, 1, 2], sizes)
    return STYLES[style] + np.random.default_rng(seed).normal(0, 0.2, (len(style), 20)), style + 1


def sum_of_squares(points):
    return np.square(points - points.mean(axis=0)).sum() if len(points) else 0


@given(seeds)
def test_the_objective_is_the_least_of_all_partitions(seed):
    x = np.random.default_rng(seed).standard_normal((7, 3))
    least = min(
        sum(sum_of_squares(x[np.equal(cluster, k)]) for k in (1, 2))
        for cluster in itertools.product([0, 1, 2], repeat=7)
        if cluster.count(0) == 1
    )
    fit = robfda.trimmed_kmeans(robfda.as_sample(x, quadrature="unit"), 2, 0.15)
    assert fit.objective == pytest.approx(least)


@pytest.mark.parametrize("n_clusters", [1, 3, 8])
def test_without_trimming_it_reaches_the_objective_of_scikit_learn(n_clusters):
    x = curves(150, 30).cumsum(axis=1)
    fit = robfda.trimmed_kmeans(robfda.as_sample(x, quadrature="unit"), n_clusters, 0)
    assert fit.objective <= KMeans(n_clusters, n_init=10, random_state=0).fit(x).inertia_ + 1e-6
    assert fit.sizes.sum() == 150
    assert fit.predict(1e6 * x[:2]).all()


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_sample_keeps_the_definition(kind):
    x = sample_of(kind)
    fit = pickle.loads(pickle.dumps(robfda.trimmed_kmeans(x, 3)))
    assert np.count_nonzero(fit.cluster == 0) == 3
    assert fit.cluster[-1] == 0
    assert fit.sizes.tolist() == sorted(fit.sizes, reverse=True)
    assert_allclose(
        fit.means, [x.values[fit.cluster == k].mean(axis=0) for k in (1, 2, 3)], atol=1e-9
    )
    distances = [x.distances_to(mean) for mean in fit.means]
    assert_allclose(fit.distances, np.min(distances, axis=0))
    assert fit.objective == pytest.approx(np.square(fit.distances[~fit.trimmed]).sum())
    assert_array_equal(fit.predict(x), fit.cluster)
    assert_array_equal(fit.predict(x, trim=False), np.argmin(distances, axis=0) + 1)
    assert len(fit.kept) == 27
    for plot in ("clusters", "means", "distances"):
        assert np.ravel(fit.plot(plot))[0].has_data() or np.ravel(fit.plot(plot))[0].child_axes


def test_a_gram_matrix_gives_the_clusters_of_its_curves():
    x = robfda.as_sample(three_styles()[0])
    by_gram = robfda.trimmed_kmeans(robfda.from_gram(x.inner()), 3)
    assert_array_equal(by_gram.cluster, robfda.trimmed_kmeans(x, 3).cluster)


@pytest.mark.parametrize(
    ("size", "unit", "offset"), [(10, 1, 0), (1e200, 1, 0), (10, 1e-200, 0), (10, 1, 1e9)]
)
def test_junk_claims_no_cluster(size, unit, offset):
    x, style = three_styles()
    spoilt = offset + unit * np.vstack([x, size * curves(10, 20)])
    fit = robfda.trimmed_kmeans(spoilt, 3)
    assert_array_equal(fit.nearest[:100], style)
    assert not fit.cluster[100:].any()
    assert_allclose((fit.means - offset) / unit, STYLES, atol=0.2)
    assert fit.predict(offset + unit * np.vstack([STYLES, T + 9])).tolist() == [1, 2, 3, 0]
    assert robfda.trimmed_kmeans(spoilt, 3, 0).sizes[0] >= 80


@pytest.mark.slow
def test_a_large_sample_starts_on_a_part():
    x, style = three_styles((4000, 2000, 200))
    fit = robfda.trimmed_kmeans(x, 3, 0.02)
    assert_array_equal(fit.nearest, style)
    assert_allclose(fit.means[2], x[fit.cluster == 3].mean(axis=0))


def test_the_fives_split_as_in_the_paper():
    fives = robfda.datasets.load_digits(5)
    fit = robfda.trimmed_kmeans(fives, 2, 0.05)
    assert_array_equal(fit.nearest == 2, robfda.detect_outliers(fives).group == 1)
    assert np.bincount(fit.nearest).tolist() == [0, 627, 428]


def test_an_emptied_cluster_starts_again():
    x, _ = three_styles()
    found = _Problem(x, 0, 100).concentrate(np.array([x[0], x[60], x[0] + 100]))
    assert found.converged
    assert sorted(np.bincount(found.cluster)) == [20, 30, 50]


def test_copies_stay_together_and_too_many_clusters_are_refused():
    x = levels(*[0] * 19, 5)
    assert robfda.trimmed_kmeans(x, 2).sizes.tolist() == [19, 1]
    assert robfda.trimmed_kmeans(x, 1).sizes.tolist() == [19]
    with pytest.raises(ValueError, match="Pass at most 2"):
        robfda.trimmed_kmeans(x, 3)
    with pytest.raises(ValueError, match="Pass at most 5"):
        robfda.trimmed_kmeans(curves(10), 6, 0.5)
    with pytest.raises(ValueError, match="beta"):
        robfda.trimmed_kmeans(x, 2, 0.9)


def test_a_search_that_has_not_settled_says_so():
    assert "did not settle" in repr(robfda.trimmed_kmeans(curves(200), 4, max_iter=2))
    assert "did not settle" not in repr(robfda.trimmed_kmeans(curves(200), 4))


def test_the_objective_shows_the_number_of_clusters_and_the_share_of_junk():
    x = np.vstack([three_styles((45, 30, 20))[0], 10 * curves(5, 20)])
    fit = robfda.trimmed_kmeans(x, 3)
    table = fit.objectives()
    assert table.loc[0.1, 3] == pytest.approx(fit.objective / 90)
    assert table.loc[0.1, 2] > 2 * table.loc[0.1, 3] > 2 * table.loc[0.1, 4] > table.loc[0.1, 3]
    assert table.loc[0.02, 3] > 5 * table.loc[0.05, 3]
    assert_allclose([line.get_ydata() for line in fit.plot("objective").lines], table.T)
    few = robfda.trimmed_kmeans(curves(3), 2).objectives([3, 4], 0)
    assert_allclose(few, [[0, np.nan]], atol=1e-12)


def test_the_result_serves_as_groups():
    values, _ = three_styles()
    x = robfda.as_sample(values, labels=[f"c{k}" for k in range(100)])
    fit = robfda.trimmed_kmeans(x, 3)
    assert_allclose(x[::-1].mean_by(fit).values[:3], fit.means)
    legend = x.plot(groups=fit).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["1", "2", "3", "no cluster"]
    for tested in (
        robfda.compare_groups(fit.kept, fit, n_permutations=19),
        robfda.compare_groups(x, fit, subjects=np.arange(100) % 10).effect(1, 2),
        robfda.trimmed_lm(x, fit),
        robfda.irregular_pca(x, groups=fit, n_components=1, n_knots=2).effect(1, 2),
    ):
        assert "by construction" in str(tested.notes)
    assert "by construction" not in str(robfda.trimmed_lm(x, {"z": values[:, 0]}).notes)
    effect = robfda.trimmed_lm(x, {"style": fit}, beta=0).effect("style", 1, 2)
    assert_allclose(effect.estimate, fit.means[0] - fit.means[1])
    assert robfda.trimmed_classifier(x, fit).predict(STYLES).tolist() == [1, 2, 3]
