"""Selecting by label, the geometry, other grids, and tables that read back."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from robfda import simulate
from tests.examples import GRID_KINDS, KINDS, curves, sample_of

T = np.arange(12.0) ** 1.5
VALUES = curves(30)
VALUES[[3, 29]] += 60
FROM_ONE = robfda.as_sample(VALUES, T, labels=range(1, 31))
DATES = pd.date_range("2020-01-01", periods=12)


def test_labels_select_the_flagged_curves_where_positions_would_not():
    found = robfda.detect_outliers(FROM_ONE)
    assert found.outliers.tolist() == [4, 30]
    for flagged in (FROM_ONE.sel(found.outliers), found.flagged):
        assert_array_equal(flagged.values, VALUES[[3, 29]])
    for regular in (FROM_ONE.drop(found.outliers), found.regular):
        assert_array_equal(regular.values, np.delete(VALUES, [3, 29], axis=0))
    with pytest.raises(IndexError, match=r"Position 30 .* x\.sel"):
        FROM_ONE[found.outliers]


@pytest.mark.parametrize(
    ("labels", "wanted", "rows"),
    [
        (["a", "bc", "d"], "bc", [1]),
        (["a", "bc", "a"], ["bc", "a"], [1, 0, 2]),
        ([7, 8, 9], (9.0, "7"), [2, 0]),
        ([7, 8, 9], range(8, 10), [1, 2]),
        (DATES[:3], "2020-01-02", [1]),
        (DATES[:3], DATES[[2, 0]], [2, 0]),
        (DATES[:3].tz_localize("UTC"), DATES[1].tz_localize("UTC"), [1]),
        (["2020-01-01", "2020-01-02", "x"], DATES[1], [1]),
        ([("a", 1), ("a", 2), ("b", 1)], ("a", 2), [1]),
        ([("a", 1), ("a", 2), ("b", 1)], [("b", 1), ("a", 1)], [2, 0]),
    ],
)
def test_labels_of_every_type(labels, wanted, rows):
    x = robfda.as_sample(VALUES[:3], labels=labels)
    assert_array_equal(x.sel(wanted).values, VALUES[rows])
    assert_array_equal(x.drop(wanted).values, np.delete(VALUES[:3], rows, axis=0))


def test_wrong_selections_name_the_way_out():
    with pytest.raises(KeyError, match="label 0.*labels are 1, 2"):
        FROM_ONE.drop([0, 1])
    with pytest.raises(TypeError, match=r"x\[mask\]"):
        FROM_ONE.sel(FROM_ONE.labels > 3)
    for index in ("a", slice("a", "b"), [1.5]):
        with pytest.raises(TypeError, match=r"x\.sel"):
            FROM_ONE[index]
    with pytest.raises(ValueError, match=r"x\.sel"):
        FROM_ONE[1950:1960]


def test_no_outliers_make_an_empty_sample_that_functions_refuse():
    found = robfda.functional_boxplot(VALUES[4:20], factor=20)
    none = pickle.loads(pickle.dumps(found.flagged))
    assert (len(none), none.to_frame().shape, none.norms().shape) == (0, (0, 12), (0,))
    assert "0 curves" in repr(none)
    assert len(found.sample.drop(found.outliers)) == 16
    for use in (
        robfda.trimmed_mean,
        robfda.trimmed_pca(VALUES).transform,
        robfda.Sample.derivative,
    ):
        with pytest.raises(ValueError, match="holds no observation"):
            use(none)


@pytest.mark.parametrize("function", [robfda.trimmed_mean, robfda.trimmed_cov, robfda.trimmed_pca])
def test_kept(function):
    fit = function(FROM_ONE, 0.1)
    assert_array_equal(fit.kept.labels, FROM_ONE.labels[fit.weights > 0])
    assert_allclose(fit.kept.values.mean(axis=0), fit.mean)


@pytest.mark.parametrize("kind", KINDS)
def test_norms_and_inner_products_give_the_distances_of_the_radii(kind):
    x = sample_of(kind)
    gram = x.inner(x)
    assert_allclose(x.inner(), gram)
    assert_allclose(x.inner(x.values[2]), gram[:, 2])
    assert_allclose(x.norms() ** 2, np.diag(gram))
    assert_allclose(robfda.alpha_radii(robfda.from_gram(gram)).radii, robfda.alpha_radii(x).radii)


def test_the_inner_product_is_the_trapezoid_rule():
    assert_allclose(FROM_ONE.inner(np.sin(T)), np.trapezoid(VALUES * np.sin(T), T))
    assert_allclose(VALUES @ FROM_ONE.quadrature_weights, np.trapezoid(VALUES, T))


def test_inner_products_match_channels_and_refuse_other_grids():
    values = sample_of("paths").values
    x = robfda.as_sample(values, (None,), channel_names=["a", "b"])
    swapped = robfda.as_sample(values[..., ::-1], (None,), component_names=["b", "a"])
    assert_allclose(x.inner(swapped), x.inner(x))
    with pytest.raises(ValueError, match="other holds"):
        FROM_ONE.inner(robfda.as_sample(VALUES))
    with pytest.raises(ValueError, match="other must have the shape"):
        FROM_ONE.inner(np.ones(5))
    with pytest.raises(TypeError, match=r"as_sample\(other\)"):
        FROM_ONE.inner(FROM_ONE.to_frame())


def test_crop():
    x = robfda.as_sample(VALUES[:, :11], axis_names="time (s)")
    part = x.crop(0.1, 0.3, axis="time")  # The grid has 0.30000000000000004.
    assert_array_equal(part.values, VALUES[:, 1:4])
    assert_allclose(part.quadrature_weights, [0.05, 0.1, 0.05])
    assert part.notes == ("Cropped to time (s) from 0.1 to 0.3.",)
    assert_array_equal(robfda.as_sample(VALUES, -T).crop(stop=-30).grid, -T[10:])
    assert_array_equal(robfda.as_sample(VALUES, DATES).crop("2020-01-11").values, VALUES[:, 10:])
    zoned = DATES.tz_localize("Asia/Tokyo")
    assert_array_equal(robfda.as_sample(VALUES, zoned).crop(zoned[10]).values, VALUES[:, 10:])
    hours = pd.to_timedelta(np.arange(12), "h")
    assert_array_equal(robfda.as_sample(VALUES, hours).crop(hours[10]).values, VALUES[:, 10:])
    weighted = robfda.as_sample(VALUES, T, quadrature=T + 1)
    assert_array_equal(weighted.crop(1, 3).quadrature_weights, T[1:3] + 1)
    surfaces = sample_of("surfaces")
    assert_array_equal(surfaces.crop(4, 25, axis=1).values, surfaces.values[:, :, 2:6])


def test_resample():
    t = np.linspace(1, 30, 7)
    assert_allclose(FROM_ONE.resample(t).values, [np.interp(t, T, row) for row in VALUES])
    assert_allclose(FROM_ONE.resample(5).grid, np.linspace(0, T[-1], 5))
    assert_allclose(robfda.as_sample(VALUES, DATES).resample(23).values[:, ::2], VALUES)
    surfaces = sample_of("surfaces")
    assert_array_equal(surfaces.resample((11, None)).values[:, ::10], surfaces.values[:, ::5])
    assert "Interpolated linearly" in str(robfda.trimmed_mean(FROM_ONE.resample(t)).summary())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FROM_ONE.crop(100, 200), "runs from 0 to 36"),
        (lambda: FROM_ONE.crop(np.inf), "Nothing was measured"),
        (lambda: FROM_ONE.inner(robfda.trimmed_mean(FROM_ONE)), "such as its mean"),
        (lambda: robfda.trimmed_pca(VALUES, 0.95), "n_components=0.95"),
        (lambda: FROM_ONE.crop("a"), "start must hold numbers"),
        (lambda: FROM_ONE.crop(0, 1, axis=1), "axis must be"),
        (lambda: FROM_ONE.resample([-0.1, 1]), "beyond the measured"),
        (lambda: FROM_ONE.resample([2, 1, 3]), "not sorted"),
        (lambda: sample_of("surfaces").resample(5), "each of the 2 axes"),
        (lambda: sample_of("basis").crop(0, 1), "crop needs values on a grid"),
        (lambda: robfda.as_sample(VALUES, quadrature=T + 1).resample(5), "quadrature weights"),
        (lambda: robfda.alpha_radii(VALUES).to_frame("grid"), "has none"),
        (lambda: robfda.trimmed_mean(VALUES).to_frame("long"), "per must be"),
        (lambda: robfda.trimmed_pca(VALUES, n_components=95), "n_components=0.95"),
        (lambda: robfda.trimmed_mean(VALUES, robfda.hdepth), "pass them as by="),
    ],
)
def test_errors_blame_the_argument(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


EXPORTED = {
    **{kind: sample_of(kind, labels=[f"s{k}" for k in range(30)]) for kind in GRID_KINDS},
    "numbered channels": robfda.as_sample(curves(30, 40).reshape(30, 5, 8), (None,)),
    "colour images": robfda.as_sample(curves(30, 60).reshape(30, 5, 4, 3), (None, None)),
    "dates": robfda.as_sample(VALUES, DATES),
    "levels": robfda.as_sample(VALUES, labels=pd.MultiIndex.from_product([["a", "b"], range(15)])),
    "years": robfda.datasets.load_elnino().sample,
}


@pytest.mark.parametrize("x", EXPORTED.values(), ids=EXPORTED)
def test_tables_read_back(x):
    long = x.to_frame(long=True)
    at = list(x.layout.axis_names)
    value = list(x.layout.channels) or [x.layout.value_name]
    ids = [name for name in long.columns if name not in at + value]
    for back in (
        robfda.as_sample(x.to_frame()),
        robfda.as_sample(x.to_xarray()),
        robfda.from_long(long, id=ids, at=at, value=value),
    ):
        assert_array_equal(back.values, x.values)
        assert back.labels.tolist() == x.labels.tolist()
        assert back.domain.same_space(x.domain)
        assert back.layout.channels == x.layout.channels
        assert back.layout.axis_names == x.layout.axis_names


def test_results_as_functions_on_the_grid():
    pca = robfda.trimmed_pca(FROM_ONE, n_components=2)
    table = pca.to_frame("grid")
    assert_array_equal(table.index, T)
    assert_array_equal(table[["mean", "PC1", "PC2"]].T, [pca.mean, *pca.components])
    band = robfda.bootstrap_band(FROM_ONE, n_resamples=20, rng=0)
    assert_array_equal(band.to_frame("grid")[["lower", "upper"]].T, [band.lower, band.upper])
    cov = robfda.trimmed_cov(sample_of("surfaces"))
    assert_array_equal(cov.to_frame("grid")["variance"].unstack(), cov.variance)
    median = robfda.spatial_median(sample_of("paths"))
    assert_array_equal(median.to_frame("grid")["median"].unstack("channel"), median.median)
    box = robfda.functional_boxplot(FROM_ONE)
    assert_array_equal(box.to_frame("grid")[["fence_lower", "fence_upper"]].T, box.fences)
    band = robfda.prediction_band(FROM_ONE)
    assert_array_equal(band.to_frame("grid")["upper"], band.upper)


def test_a_dataset_acts_as_its_sample_and_its_target_follows():
    years = robfda.datasets.load_elnino()
    assert years.to_frame().equals(years.sample.to_frame())
    assert_array_equal(np.asarray(years.sel(1997).crop(1, 3)), years.sample.values[47:48, :3])
    assert_allclose(years.map(np.log).norms(), years.sample.map(np.log).norms())

    eem = simulate.make_eem(20, n_outliers=3, rng=0)
    part = eem[[19, 2]].map(np.log)
    assert part.is_outlier.tolist() == [True, False]
    assert_array_equal(part.concentrations, eem.concentrations[[19, 2]])
    assert_array_equal(part.to_xarray()["target"], eem.target[[19, 2]])
    assert_array_equal(
        part.to_frame(long=True).groupby("label")["target"].first(), eem.target[[2, 19]]
    )
    assert (len(eem.regular), len(eem.flagged)) == (17, 3)


def test_a_map_that_drops_observations_drops_their_targets():
    digits = robfda.datasets.load_digits(None)[:200]
    roots = digits.map(lambda v: np.sqrt(v - 50 * (v[:, :1, :1] > 80)), missing="drop_observations")
    assert 0 < len(roots) < 200
    assert_array_equal(roots.target, digits.target[roots.labels])


def test_the_truth_of_a_simulation_does_not_outlive_its_values():
    data = simulate.karhunen_loeve(10, rng=0)
    assert_array_equal(data[:5].to_frame("grid")["PC1"], data.components[0])
    assert data.derivative().components is None


def test_trimming_by_a_function():
    by_function = robfda.trimmed_mean(FROM_ONE, 0.2, by=robfda.hdepth)
    by_result = robfda.trimmed_mean(FROM_ONE, 0.2, by=robfda.hdepth(FROM_ONE))
    assert_array_equal(by_function.weights, by_result.weights)
    by_norm = robfda.trimmed_mean(FROM_ONE, 0.07, by=robfda.Sample.norms)
    assert FROM_ONE.labels[by_norm.trimmed].tolist() == [4, 30]


@pytest.mark.parametrize("function", [robfda.trimmed_pca, robfda.spherical_pca])
def test_components_for_a_share_of_the_variance(function):
    fit = function(VALUES, n_components=0.95)
    assert fit.explained_ratio[:-1].sum() < 0.95 <= fit.explained_ratio.sum()
    by_count = function(VALUES, n_components=len(fit.components))
    assert_allclose(fit.orthogonal_distances, by_count.orthogonal_distances)


def test_channels_are_named_once():
    with pytest.raises(TypeError, match="Pass only one"):
        robfda.as_sample(np.ones((3, 4, 2)), (None,), channel_names="ab", component_names="ab")


def test_an_empty_selection_with_text_labels_can_be_exported():
    table = pd.DataFrame(curves(20), index=[f"s{k}" for k in range(20)])
    nobody = robfda.functional_boxplot(table, factor=100).flagged
    assert nobody.to_frame().shape == (0, table.shape[1])
    assert nobody.to_frame(long=True).empty
    assert nobody.to_xarray().shape == (0, table.shape[1])
