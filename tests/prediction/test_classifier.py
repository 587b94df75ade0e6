"""Classification by radii."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial.distance import cdist

import robfda
from tests.examples import KINDS, awkward_law, curves, sample_of, seeds

CLASSES = np.array(["a", "b", "c"])[np.arange(90) % 3]
X = curves(90) + 25 * (np.arange(90) % 3)[:, None]


@settings(max_examples=5)
@given(seeds)
@pytest.mark.parametrize(("metric", "name"), [("l2", "euclidean"), ("l1", "cityblock")])
def test_radii_equal_the_definition(metric, name, seed):
    x = robfda.as_sample(curves(40, 6, seed), quadrature="unit")
    classes = np.arange(30) % 2
    fit = robfda.trimmed_classifier(x[:30], classes, n_neighbors=3, metric=metric)
    distances = cdist(x.values, x.values[:30], name)
    np.fill_diagonal(distances, np.inf)
    members = [(classes == c) & ~fit.trimmed for c in (0, 1)]
    radii = np.column_stack([np.sort(distances[:, m])[:, :3].mean(axis=1) for m in members])
    assert_allclose(fit.radii, radii[:30])
    assert_allclose(fit.classify(x[30:]).radii, radii[30:])
    assert_array_equal(fit.predict(x[30:]), radii[30:].argmin(axis=1))


def test_wrong_labels_are_trimmed_and_matched_by_label():
    given = pd.Series(CLASSES, range(100, 190))
    given[[100, 101, 105]] = ["b", "c", "a"]
    fit = robfda.trimmed_classifier(robfda.as_sample(X, labels=given.index), given[::-1])
    assert fit.labels[fit.trimmed].tolist() == [100, 101, 105]
    assert_array_equal(fit.predicted, CLASSES)
    assert_array_equal(fit.predict(X), CLASSES)
    assert (len(fit.kept), fit.accuracy) == (87, 87 / 90)
    counts = [int(text.get_text()) for text in fit.plot("confusion").texts]
    assert counts == [29, 1, 1, 29, 1, 29]


def test_shuffled_digits_are_classified_better_than_by_the_nearest_neighbour_or_mean():
    digits = robfda.datasets.load_digits(None)
    old, new = digits[:1500], digits[1500:2500]
    given = old.target.copy()
    given[:225] = np.random.default_rng(0).permutation(given[:225])
    old_rows, new_rows = (part.values.reshape(len(part), -1) for part in (old, new))
    nearest = given[cdist(new_rows, old_rows).argmin(axis=1)]
    by_mean = cdist(new_rows, [old_rows[given == d].mean(axis=0) for d in range(10)]).argmin(axis=1)
    ours = robfda.trimmed_classifier(old, given).predict(new)
    assert np.mean(ours == new.target) > 0.95
    assert max(np.mean(nearest == new.target), np.mean(by_mean == new.target)) < 0.9


def test_observations_between_or_beyond_the_classes_fit_none():
    fit = robfda.trimmed_classifier(X, CLASSES)
    found = fit.classify([X[0], X[0] * 0 + 200, 20 * (-1) ** np.arange(12)])
    assert found.outliers.tolist() == [1, 2]
    assert found.to_frame()["fits_no_class"].tolist() == [False, True, True]
    assert fit.fits_no_class(curves(1000, seed=1)).mean() < 0.03


def test_a_small_wide_class_keeps_its_members():
    x = np.concatenate([0.1 * curves(50), 0.1 * curves(50) + 9, curves(6) + 40])
    fit = robfda.trimmed_classifier(x, np.repeat([0, 1, 2], [50, 50, 6]))
    assert fit.fits_no_class(curves(200, seed=1) + 40).mean() < 0.15


def test_the_accuracy_on_noise_is_near_a_half():
    fits = [
        robfda.trimmed_classifier(curves(60, seed=k), [0, 1] * 30, n_neighbors=3) for k in range(30)
    ]
    assert np.mean([fit.accuracy for fit in fits]) == pytest.approx(0.5, abs=0.03)


def test_few_members_of_an_awkward_law_fit_no_class():
    rng = np.random.default_rng(0)
    classes = np.arange(1400) % 2
    x = awkward_law(1400, rng) + 100 * classes[:, None]
    assert robfda.trimmed_classifier(x[:400], classes[:400]).fits_no_class(x[400:]).mean() < 0.05


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_sample_with_a_class_of_one(kind):
    x = sample_of(kind)
    fit = pickle.loads(pickle.dumps(robfda.trimmed_classifier(x, [0, 1] * 14 + [0, 2])))
    found = pickle.loads(pickle.dumps(fit.classify(x)))
    assert found.predicted[-1] == 2
    for result, plots in [(fit, ["radii", "confusion"]), (found, ["scores", "sample"])]:
        assert "nan" not in str(result.summary())
        for plot in plots:
            np.ravel(result.plot(plot))[0].figure.draw_without_rendering()


def test_classes_of_copies_at_any_scale():
    for scale in (1, 1e-200, 1e200):
        fit = robfda.trimmed_classifier(
            scale * np.repeat([[0, 0], [1, 1]], 5, axis=0), [0] * 5 + [1] * 5
        )
        found = fit.classify(scale * np.array([[0, 0], [0.9, 0.9]]))
        assert (found.predicted.tolist(), found.is_outlier.tolist()) == ([0, 1], [False, True])


@pytest.mark.parametrize(
    ("classes", "options", "message"),
    [
        (["a"] * 90, {}, "single value a"),
        (CLASSES[:5], {}, "classes must hold one value for each of the 90"),
        ([None, *CLASSES[1:]], {}, "classes is missing for 0"),
        (X[:, 0], {}, "trimmed_regression"),
        (CLASSES, {"metric": "precomputed"}, "metric must be one of"),
        (CLASSES, {"n_neighbors": 0}, "n_neighbors must be"),
    ],
)
def test_bad_arguments(classes, options, message):
    with pytest.raises(ValueError, match=message):
        robfda.trimmed_classifier(X, classes, **options)


def test_class_pvalues_follow_their_definition():
    classes = np.arange(80) % 2
    fit = robfda.trimmed_classifier(curves(80) + 30 * classes[:, None], classes)
    found = fit.classify(2 * curves(9, seed=1))
    log_radii = np.log(fit.radii[classes == 0, 0])
    median, upper = np.quantile(log_radii, [0.5, 0.85])
    law = stats.t(df=20, loc=median, scale=(upper - median) / stats.norm.ppf(0.85))
    assert_allclose(found.pvalues[:, 0], law.sf(np.log(found.radii[:, 0])))
