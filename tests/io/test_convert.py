import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests import slow
from tests.examples import curves, sample_of

X = np.arange(12.0).reshape(3, 4) ** 2


def norm_of(function, grid, **options):
    x = robfda.as_sample([function, 0 * np.asarray(function)], grid, **options)
    return robfda.alpha_radii(x, 1).radii[0]


def test_inner_products():
    assert norm_of([1, 0, 0], [0, 0.01, 1]) ** 2 == pytest.approx(0.005)
    assert norm_of([3, 4], None, quadrature="unit") == pytest.approx(5)
    assert norm_of([1, 1], None, quadrature=[2, 7]) == pytest.approx(3)
    assert norm_of([[3, 4], [3, 4]], [0, 1]) == pytest.approx(5)
    s, t = np.linspace(0, 1, 15), np.linspace(0, 2, 15) ** 2
    triangle = np.where(np.tri(15), curves(15, 15), np.nan)
    weights = np.outer(slow.trapezoid(s), slow.trapezoid(t))
    assert robfda.as_sample([triangle], (s, t)).mask.sum() == 120
    assert norm_of(triangle, (s, t)) ** 2 == pytest.approx(np.nansum(weights * triangle**2))


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "data",
    [
        X.astype(np.uint8),
        X.astype(np.int64),
        X.astype(np.float32),
        np.asfortranarray(X),
        read_only(X.copy()),
        np.repeat(X, 2, axis=1)[:, ::2],
        X.view(np.matrix),
        X.tolist(),
        np.ma.array(X),
        pd.DataFrame(X).astype("Int64"),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_the_float64_result(data):
    assert_array_equal(robfda.trimmed_pca(data, 0).scores, robfda.trimmed_pca(X, 0).scores)
    assert_array_equal(np.asarray(data, dtype=float), X)


def test_a_memory_map_stays_on_disk(tmp_path):
    np.save(tmp_path / "x.npy", curves().astype(np.float32))
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    assert np.shares_memory(robfda.as_sample(mapped).values, mapped)
    assert_array_equal(robfda.trimmed_mean(mapped).mean, robfda.trimmed_mean(np.array(mapped)).mean)


def test_a_descending_grid_keeps_the_users_order():
    x, t = curves(), np.arange(12.0) ** 2
    assert_allclose(
        robfda.trimmed_mean(x[:, ::-1], grid=t[::-1]).mean[::-1],
        robfda.trimmed_mean(x, grid=t).mean,
    )


def with_cell(value):
    x = X.copy()
    x[1, 2] = value
    return x


@pytest.mark.parametrize(
    ("data", "grid", "message"),
    [
        (X, [0, 2, 1, 3], "1 follows 2"),
        (X, [0, 1, 1, 3], "repeated points: 1"),
        (X.T, [0, 1, 2, 3], r"x\.T"),
        (np.zeros((3, 4, 2)), None, r"grid=t.*grid=\(s, t\)"),
        ([[1, 2], [1, 2, 3]], None, "ragged.*from_long"),
        (X + 1j, None, "complex"),
        ([["a", "b"]], None, "text"),
        (np.zeros((0, 3)), None, "empty"),
        (with_cell(-np.inf), [0, 10, 20, 30], "observation 1 at t = 20 is -inf.*log of 0"),
        (with_cell(np.nan), [0, 10, 20, 30], "observation 1 at t = 20 is missing.*'interpolate'"),
        (np.ma.array(X, mask=X == 36), None, "missing"),
        (pd.DataFrame(with_cell(np.nan)).astype("Float64"), None, "missing"),
        (pd.DataFrame(X, [7, 3, 5]).assign(kind=list("abc")), None, "Column 'kind'"),
        (pd.DataFrame(X / 7, columns=["fat", "850", "852", "854"]), None, "Column 'fat'"),
    ],
)
def test_bad_data_get_an_error_that_names_the_cause(data, grid, message):
    with pytest.raises((TypeError, ValueError), match=message):
        robfda.as_sample(data, grid)


@pytest.mark.parametrize("spelling", [int, str, "X{}".format, "{} nm".format])
def test_headers_are_the_grid_and_the_index_the_labels(spelling):
    grid = [1100, 1102, 1110, 1120]
    x = robfda.as_sample(pd.DataFrame(X, list("abc"), list(map(spelling, grid))))
    assert (x.grid.tolist(), x.labels.tolist()) == (grid, list("abc"))


def test_dates_count_in_days_and_times_in_hours():
    dates = pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-05", "2020-02-01"])
    expected = robfda.alpha_radii(X, grid=[0, 1, 4, 31]).radii
    for headers in (dates, dates.astype(str)):
        assert_allclose(robfda.alpha_radii(pd.DataFrame(X, columns=headers)).radii, expected)
    times = [datetime.time(hour, 30) for hour in (0, 1, 5, 23)]
    assert robfda.as_sample(pd.DataFrame(X, columns=times)).grid.tolist() == [0.5, 1.5, 5.5, 23.5]


@pytest.mark.parametrize("name", ["YEAR", "Unnamed: 0"])
def test_an_identifier_column_becomes_the_labels(name):
    frame = pd.DataFrame(X, columns=["JAN", "FEB", "MAR", "APR"])
    frame.insert(0, name, [1950, 1951, 1952])
    x = robfda.as_sample(frame)
    assert "read as the labels" in x.notes[0]
    assert (x.shape, x.labels.tolist()) == ((3, 4), [1950, 1951, 1952])


def test_xarray_coordinates_and_units():
    xr = pytest.importorskip("xarray")
    coordinates = {"run": list("abc"), "em": ("em", [3, 4], {"units": "nm"}), "ex": [1, 5]}
    array = xr.DataArray(X.reshape(3, 2, 2), coordinates, ["run", "em", "ex"], name="light")
    x = robfda.as_sample(array)
    assert (x.labels.tolist(), x.grid[1].tolist()) == (list("abc"), [1, 5])
    assert x.plot().flat[0].get_xlabel() == "em (nm)"


def test_scikit_fda_containers():
    skfda = pytest.importorskip("skfda")
    t = np.linspace(0, 1, 400)
    expansion = skfda.FDataBasis(skfda.representation.basis.MonomialBasis(n_basis=4), X)
    expected = robfda.alpha_radii(expansion(t)[..., 0]).radii
    assert_allclose(robfda.alpha_radii(expansion.to_grid(t)).radii, expected)
    assert_allclose(robfda.alpha_radii(expansion).radii, expected, rtol=1e-4)


def test_missing_policies():
    x, t = with_cell(np.nan), [0, 1, 2, 4]
    filled = robfda.as_sample(x, t, missing="interpolate")
    assert filled.values[1, 2] == pytest.approx(33)
    assert "Interpolated 1 missing value" in str(robfda.trimmed_mean(filled).summary())
    assert robfda.as_sample(x, t, missing="drop_points").mask.tolist() == [True, True, False, True]
    assert robfda.as_sample(x, t, missing="drop_observations").labels.tolist() == [0, 2]
    with pytest.raises(ValueError, match="extrapolate"):
        robfda.as_sample(x[:, :3], missing="interpolate")


def test_gaps_in_a_plane_are_filled_exactly():
    s, t = np.array([0, 1, 3, 4.0]), np.array([0, 2, 3, 7.0])
    planes = np.array([s[:, None] + 2 * t] * 2)
    holed = planes.copy()
    holed[0, 1:3, 1:3] = np.nan
    assert_allclose(robfda.as_sample(holed, (s, t), missing="interpolate").values, planes)


def test_indexing_mapping_and_differentiating():
    x, t = sample_of("surfaces"), np.array([0, 1, 3, 4.0])
    assert x[np.arange(30) % 10 == 0].labels.tolist() == x[::10].labels.tolist() == [0, 10, 20]
    assert_array_equal(np.asarray(x.map(np.exp)), np.exp(x.values))
    assert_allclose(robfda.as_sample(X, t).derivative().values, np.gradient(X, t, axis=1))
    with pytest.raises(ValueError, match="gives NaN for the value -"):
        x.map(np.log)


def long_table(grids):
    rows = [(f"c{k}", t, k + 2 * t) for k, grid in enumerate(grids) for t in grid]
    return pd.DataFrame(rows, columns=["curve", "time", "y"])


def from_long(frame, **options):
    return robfda.from_long(frame, **{"id": "curve", "at": "time", "value": "y", **options})


def test_long_tables_on_one_grid_and_on_many():
    x = from_long(long_table([[2, 0, 1]] * 2))
    assert (x.values.tolist(), x.labels.tolist(), x.notes) == (
        [[0, 2, 4], [1, 3, 5]],
        ["c0", "c1"],
        (),
    )
    grids = np.random.default_rng(0).random((5, 40))
    with pytest.warns(UserWarning, match="22 of the 200"):
        x = from_long(long_table(grids))
    assert (x.grid[0], x.grid[-1]) == (grids.min(axis=1).max(), grids.max(axis=1).min())
    assert_allclose(x.values, np.arange(5)[:, None] + 2 * x.grid)
    assert "outside that range" in x.notes[0]


def test_long_tables_of_surfaces_and_components():
    table = pd.concat([long_table([[0, 1, 2]] * 2).assign(depth=d, z=d) for d in (5, 7)])
    assert from_long(table, at=["time", "depth"]).shape == (2, 3, 2)
    assert from_long(table, id=["curve", "depth"], value=["y", "z"]).values[-1, 0].tolist() == [
        1,
        7,
    ]


@pytest.mark.parametrize(
    ("grids", "options", "message"),
    [
        (np.random.default_rng(0).random((20, 4)), {}, "too sparse.*irregular_pca"),
        ([range(20), range(20), [0, 1, 19]], {}, "c2 is too sparse"),
        ([range(20), range(2, 20)], {"grid": range(20)}, "c1.*nothing is extrapolated"),
        ([range(20), range(15, 40)], {}, "too little of their range in common"),
        ([[0, 1, 1]], {}, "c0 has several rows"),
        ([[0, 1]], {"at": "t"}, "no column"),
    ],
)
def test_long_tables_that_cannot_be_used(grids, options, message):
    with pytest.raises(ValueError, match=message):
        from_long(long_table(grids), **options)


def test_a_common_grid_is_dense_where_the_curves_were_measured_densely():
    rng = np.random.default_rng(0)
    t = np.geomspace(0.01, 100, 60) * rng.uniform(0.97, 1.03, (8, 60))
    t[:, [0, -1]] = 0.01, 100
    table = {"id": np.repeat(np.arange(8), 60), "t": t.ravel(), "x": np.log(t).ravel()}
    sample = robfda.from_long(table, id="id", at="t", value="x")
    assert np.abs(np.diff(sample.values)).max() < 0.3
