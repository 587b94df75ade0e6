"""Names beat positions: shuffling a second argument changes no result, or is refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import curves, seeds

N = 24
X = curves(N, 20)
X[:3] += 100
LABELS = {
    "positions": None,
    "ids": np.arange(N) + 1,
    "names": [f"s{k}" for k in range(N)],
    "dates": pd.date_range("2020", periods=N),
    "levels": pd.MultiIndex.from_product([list("abc"), range(N // 3)]),
}


def response_drawn(x, response):
    ax = robfda.trimmed_pca(x, 0).plot("scores", n_components=1, response=response)
    return ax.lines[0].get_ydata()


USES_OF_A_RESULT = {
    "mean": lambda x, by: robfda.trimmed_mean(x, 0.2, by=by).weights,
    "cov": lambda x, by: robfda.trimmed_cov(x, by=by).variance,
    "pca": lambda x, by: robfda.trimmed_pca(x, 0.2, by=by).scores,
    "boxplot": lambda x, by: robfda.functional_boxplot(x, depth=by).depth,
}
USES_OF_A_SERIES = {
    "by": USES_OF_A_RESULT["mean"],
    "response": response_drawn,
    "mask": lambda x, series: x[series > series.median()].values,
    "labels": lambda x, series: robfda.as_sample(x, labels=series).labels,
}


@pytest.mark.parametrize("labels", LABELS)
@given(
    use=st.sampled_from(list(USES_OF_A_RESULT.values())),
    score=st.sampled_from([robfda.hdepth, robfda.alpha_radii, robfda.spatial_median]),
    order=st.permutations(range(N)),
)
def test_a_result_on_shuffled_observations_changes_nothing(labels, use, score, order):
    x = robfda.as_sample(X, labels=LABELS[labels])
    expected = use(x, score(x))
    assert_allclose(use(x, score(x[order])), expected, atol=1e-6)
    assert_allclose(use(x, score(X[order])), expected, atol=1e-6)


@pytest.mark.parametrize("labels", ["ids", "names", "dates", "levels"])
@given(use=st.sampled_from(list(USES_OF_A_SERIES.values())), order=st.permutations(range(N)))
def test_a_shuffled_series_is_matched_by_label(labels, use, order):
    import matplotlib.pyplot as plt

    x = robfda.as_sample(X, labels=LABELS[labels])
    series = pd.Series(X[:, 0], LABELS[labels])
    assert_array_equal(
        use(x, series.iloc[order]), use(x, X[:, 0] if use is response_drawn else series)
    )
    plt.close("all")


def test_scores_of_transformed_observations_are_matched_by_label():
    x = robfda.as_sample(X, labels=LABELS["names"])
    slopes = x.derivative()
    expected = robfda.trimmed_mean(x, 0.2, by=-robfda.hdepth(slopes).depth).weights
    assert_array_equal(
        robfda.trimmed_mean(x, 0.2, by=robfda.hdepth(slopes[::-1])).weights, expected
    )
    scores = xr.DataArray(-robfda.hdepth(slopes).depth, {"run": LABELS["names"]})
    assert_array_equal(robfda.trimmed_mean(x, 0.2, by=scores[::-1]).weights, expected)


def test_a_reversed_sample_keeps_its_outliers():
    x = robfda.as_sample(X)
    assert robfda.trimmed_mean(x[::-1], 0.2, by=robfda.hdepth(x)).trimmed[-3:].all()
    radii = robfda.alpha_radii(x).to_frame()["radius"].sort_values()
    assert robfda.trimmed_mean(x[::-1], 0.2, by=radii).trimmed[-3:].all()
    box = robfda.functional_boxplot(x[::-1], depth=robfda.modified_band_depth(x))
    assert {0, 1, 2} <= set(box.outliers)


def test_labels_that_may_be_mere_positions_are_refused_and_the_advice_works():
    x = robfda.as_sample(X)
    radii = robfda.alpha_radii(x).to_frame()["radius"].sort_values()
    with pytest.raises(ValueError, match=r"another order.*s\.to_numpy\(\).*s\.loc\[x\.labels\]"):
        robfda.trimmed_mean(x, 0.2, by=radii)
    assert robfda.trimmed_mean(x, 0.2, by=radii.loc[x.labels].to_numpy()).trimmed[:3].all()
    assert robfda.trimmed_mean(x, 0.2, by=radii.to_numpy()).trimmed[-3:].all()


@pytest.mark.parametrize(
    ("labels", "index"),
    [
        (LABELS["names"], [f"t{k}" for k in range(N)]),
        (["a", "b"] * (N // 2), ["b", "a"] * (N // 2)),
        ([1, 2] * (N // 2), range(N)),
    ],
)
def test_labels_that_do_not_pair_up_are_refused(labels, index):
    with pytest.raises(ValueError, match="by is about other|another order"):
        robfda.trimmed_mean(robfda.as_sample(X, labels=labels), by=pd.Series(X[:, 0], index))


def test_whatever_lacks_labels_goes_by_position():
    expected = robfda.trimmed_mean(X, by=X[:, 0]).weights
    named = robfda.as_sample(X, labels=LABELS["names"])
    for x, by in [
        (named, X[:, 0]),
        (named, pd.Series(X[:, 0])),
        (X, pd.Series(X[:, 0], LABELS["names"])),
    ]:
        assert_array_equal(robfda.trimmed_mean(x, by=by).weights, expected)


USES_OF_NEW_DATA = {
    "transform": lambda x, new: robfda.trimmed_pca(x).transform(new),
    "predict": lambda x, new: robfda.detect_outliers(x).predict(new).pvalues,
    "apply": lambda x, new: robfda.trimmed_cov(x).apply(new),
    "radii": lambda x, new: robfda.alpha_radii(new, reference=x).radii,
    "band": lambda x, new: robfda.modified_band_depth(new, reference=x).depth,
    "stored": lambda x, new: pickle.loads(pickle.dumps(robfda.trimmed_pca(x))).transform(new),
}
CUBE = xr.DataArray(
    curves(N, 48).reshape(N, 4, 4, 3),
    {"run": range(N), "em": [1, 2, 4, 8], "ex": [1, 2, 4, 8], "band": ["red", "green", "blue"]},
)


@pytest.mark.parametrize("use", USES_OF_NEW_DATA)
@given(
    dims=st.permutations(CUBE.dims),
    bands=st.permutations(range(3)),
    points=st.permutations(range(4)),
)
def test_shuffled_axes_channels_and_points_change_nothing(use, dims, bands, points):
    new = CUBE[:5].isel(band=bands, em=points).transpose(*dims)
    compute = USES_OF_NEW_DATA[use]
    assert_allclose(compute(CUBE, new), compute(CUBE, CUBE.values[:5]), atol=1e-9)


@pytest.mark.parametrize("use", USES_OF_NEW_DATA)
def test_samples_are_matched_by_their_names_too(use):
    new = robfda.as_sample(CUBE[:5, :, ::-1, [2, 0, 1]].transpose("run", "ex", "em", "band"))
    compute = USES_OF_NEW_DATA[use]
    assert_allclose(compute(CUBE, new), compute(CUBE, CUBE.values[:5]), atol=1e-9)


def test_a_given_median_is_matched_by_name():
    median = robfda.spatial_median(CUBE[..., ::-1].transpose("run", "ex", "em", "band"))
    expected = robfda.spherical_pca(CUBE).mean
    assert_allclose(robfda.spherical_pca(CUBE, median=median).mean, expected, atol=1e-8)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (CUBE.assign_coords(band=["red", "green", "infrared"]), "channels red, green, infrared"),
        (CUBE.rename(em="emission", ex="excitation"), "axes emission, excitation"),
        (CUBE.rename(em="ex", ex="other"), "axes ex, other"),
        (CUBE.assign_coords(em=[1, 2, 4, 9]), "same grid"),
    ],
)
def test_names_that_conflict_are_refused(new, message):
    with pytest.raises(ValueError, match=message):
        robfda.trimmed_pca(CUBE).transform(new)


@pytest.mark.parametrize("use", USES_OF_NEW_DATA)
@pytest.mark.parametrize("grid", [None, np.arange(6.0) ** 2])
@pytest.mark.parametrize("names", [list("abcdef"), [f"V{k}" for k in range(1, 7)], range(400, 406)])
def test_shuffled_columns_change_nothing(use, grid, names):
    frame = pd.DataFrame(X[:, :6], columns=list(names))
    x = robfda.as_sample(frame, grid)
    compute = USES_OF_NEW_DATA[use]
    assert_allclose(compute(x, frame.iloc[:5, [3, 0, 5, 1, 4, 2]]), compute(x, X[:5, :6]))


def test_a_grid_given_apart_applies_to_both_tables():
    frame = pd.DataFrame(X, columns=[f"V{k}" for k in range(1, 21)])
    t = np.arange(20.0) ** 2
    expected = robfda.alpha_radii(X, reference=X, grid=t).radii
    for x, reference in [(frame, frame), (frame, X), (X, frame)]:
        assert_allclose(robfda.alpha_radii(x, reference=reference, grid=t).radii, expected)


def test_two_tables_that_disagree_on_the_order_of_the_grid_are_refused():
    frame = pd.DataFrame(X).add_prefix("V")
    with pytest.raises(ValueError, match="same columns in different orders"):
        robfda.alpha_radii(frame, reference=frame.sort_index(axis=1), grid=np.arange(20.0) ** 2)


def test_scores_from_a_plain_array_go_by_position_beside_a_shuffled_index():
    frame = pd.DataFrame(X).sample(frac=1, random_state=0)
    values = frame.to_numpy()
    for by in [
        robfda.hdepth(2 * values),
        robfda.spatial_median(values[:, :10]),
        robfda.alpha_radii(2 * values, reference=values),
        robfda.alpha_radii(np.abs(values[:, :1] - values[:, 0]), metric="precomputed"),
    ]:
        assert robfda.trimmed_mean(frame, 0.2, by=by).to_frame()["trimmed"].loc[[0, 1, 2]].all()
    with pytest.raises(ValueError, match="mere positions"):
        robfda.trimmed_mean(frame, 0.2, by=pd.Series(values[:, 0]))


def test_a_series_sorted_by_value_with_nothing_to_match_it_by_gets_a_warning():
    with pytest.warns(UserWarning, match="sorted by its values"):
        robfda.trimmed_mean(X, by=pd.Series(X[:, 0], LABELS["names"]).sort_values())


def test_other_columns_and_a_contradicting_grid_are_refused():
    frame = pd.DataFrame(X[:, :3], columns=list("abc"))
    with pytest.raises(ValueError, match="columns a, b, d"):
        robfda.trimmed_pca(frame).transform(frame.rename(columns={"c": "d"}))
    with pytest.raises(ValueError, match="same points in another order"):
        robfda.as_sample(frame.set_axis([30, 20, 10], axis=1), grid=[10, 20, 30])


@given(seeds)
def test_named_scores_and_coefficients_are_matched(seed):
    order = np.random.default_rng(seed).permutation(4)
    names = list("abcd")
    gram = pd.DataFrame(np.diag([1.0, 2, 3, 4]) + 0.5, names, names)
    coefficients = pd.DataFrame(X[:, :4], columns=names)
    fit = robfda.trimmed_pca(robfda.from_basis(coefficients, gram.iloc[order, order]))
    assert_allclose(fit.scores, robfda.trimmed_pca(robfda.from_basis(X[:, :4], gram.values)).scores)
    assert_allclose(fit.transform(coefficients.iloc[:, order]), fit.scores)
    scores = fit.to_frame()[["PC1", "PC2", "PC3", "PC4"]]
    assert_allclose(fit.inverse_transform(scores.iloc[:, order]), X[:, :4])
    with pytest.raises(ValueError, match="named PC2"):
        fit.inverse_transform(scores[["PC2"]])


@pytest.mark.parametrize("names", [["site", "visit"], [None, None]])
@pytest.mark.parametrize("function", [robfda.trimmed_mean, robfda.radii_profile, robfda.hdepth])
def test_a_result_joins_a_table_with_a_multiindex(function, names):
    frame = pd.DataFrame(X, LABELS["levels"].set_names(names), [f"V{k}" for k in range(20)])
    result = pickle.loads(pickle.dumps(function(robfda.as_sample(frame)[::-1])))
    joined = frame.join(result.to_frame())
    assert_allclose(joined.iloc[:, 20], function(X, grid=range(20)).to_frame().iloc[:, 0])
