"""No value is lost or gained without a note, and the advice in an error works when followed."""

import itertools
import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from scipy.sparse import csc_array

import robfda
from tests.examples import curves

X = curves(12, 8).round(3)
GRID = [1, 2, 3, 5, 8, 12, 17, 23]
CLASSES = np.array([1, 2, 2, 1, 3, 1, 2, 3, 3, 1, 1, 2])


def advice(call, pattern):
    """Return the code that an error or a warning proposes."""
    with pytest.raises((ValueError, UserWarning)) as caught:
        call()
    return re.search(pattern, str(caught.value))[0]


def follow(path, pattern):
    options = advice(lambda: robfda.read_sample(path), pattern).replace(" and ", ", ")
    return robfda.read_sample(path, **eval(f"dict({options})"))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "x.csv"


@pytest.mark.parametrize("style", [{"delimiter": "\t", "fmt": "%g"}, {"fmt": "%16.7e"}])
@pytest.mark.parametrize(
    "columns",
    [
        (CLASSES, X),
        (X, CLASSES),
        (CLASSES % 2 * 2 - 1, X),
        (np.arange(12) // 4, np.arange(12) % 4, X),
    ],
    ids=["first", "last", "signs", "positions"],
)
def test_a_class_column_without_a_header_is_refused(path, columns, style):
    table = np.column_stack(columns)
    np.savetxt(path, table, **style)
    assert_allclose(follow(path, r"labels=\w+( and drop=\[\d\])?").values, X)
    assert_allclose(follow(path, "labels=False").values, table)


def test_a_class_column_among_counts_is_refused(path):
    counts = np.round(200 + 10 * X)
    np.savetxt(path, np.column_stack([counts, CLASSES]), fmt="%d")
    assert_allclose(follow(path, r"labels=\d").values, counts)


@pytest.mark.parametrize("columns", [None, [f"V{k}" for k in range(1, 10)], list("abcdefghi")])
def test_a_class_column_under_an_uninformative_header_gets_a_warning(path, columns):
    frame = pd.DataFrame(np.column_stack([X, CLASSES]), columns=columns)
    option = advice(lambda: robfda.as_sample(frame), r"drop=\[.*\]")
    assert_allclose(eval(f"robfda.as_sample(frame, {option})").values, X)
    frame.to_csv(path)
    assert_allclose(follow(path, r"drop=\[.*\]").values, X)
    with pytest.warns(UserWarning, match="classes, ids or positions"):
        assert "counted as measurements" in repr(robfda.as_sample(frame))


def test_measurements_raise_no_suspicion(path):
    start_at_zero = X - X[:, :1]
    peaks = np.column_stack([np.ones(12), X / 100])
    for values in (
        X,
        start_at_zero,
        start_at_zero + 1,
        np.round(50 * X),
        X.round(1),
        X.clip(0),
        peaks,
    ):
        assert robfda.as_sample(pd.DataFrame(values)).notes == ()


def test_an_identifier_is_not_hidden_by_a_grid():
    frame = pd.DataFrame(X, columns=GRID).assign(id=range(12))
    with pytest.warns(UserWarning, match="'id' may hold classes, ids or positions"):
        robfda.as_sample(frame, grid=range(9))
    with pytest.warns(UserWarning, match="'id' looks like an identifier"):
        assert_allclose(robfda.as_sample(frame, grid=range(8)).values, X)


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("levels", [(["north", "south"], list("abcdef")), ([0.5, 1], range(6))])
def test_two_unnamed_index_columns_are_the_labels(path, levels, header):
    pd.DataFrame(X, pd.MultiIndex.from_product(levels), GRID).to_csv(path)
    x = robfda.read_sample(path, header=header)
    assert (x.values.tolist(), x.grid.tolist()) == (X.tolist(), GRID)
    assert x.labels[1][1] == levels[1][1]


def test_an_empty_column_leaves_the_domain_with_a_note(path):
    frame = pd.DataFrame(X, list("abcdefghijkl"), GRID)
    frame[23] = np.nan
    frame.to_csv(path)
    frame.T.to_csv(path.with_name("turned.csv"))
    turned = robfda.read_sample(path.with_name("turned.csv"), observations="columns")
    for x in (robfda.read_sample(path), robfda.as_sample(frame), turned):
        assert "1 grid point with no value in any observation left out of the domain: 23" in repr(x)


@pytest.mark.parametrize("n_rows", [4, 3000])
@pytest.mark.parametrize(
    "header", [GRID, pd.date_range("2020-01-10", periods=8).strftime("%d/%m/%Y")]
)
@pytest.mark.slow
def test_a_bad_value_in_a_data_cell_is_never_read_as_a_number(path, header, n_rows):
    cells = curves(n_rows, 8).round(3).astype(str).astype(object)
    labels = [f"s{k}" for k in range(n_rows)]
    bad_values = ["n.d.", "<0.1", "1,234", "1,5", "1.2.3", "1_000", "5%", "-", "TRUE", "1e999", ""]
    for bad, row, column in itertools.product(bad_values, (0, -1), (0, -1)):
        frame = pd.DataFrame(cells.copy(), labels, header)
        frame.iloc[row, column] = bad
        frame.to_csv(path)
        with pytest.raises(ValueError, match=re.escape(bad) + "|is inf"):
            robfda.read_sample(path)


def test_an_error_never_advises_dropping_a_measurement(path):
    path.write_text("0.5,0.25,0.75:1\n0.125,0.875,0.375:2\n0.25,0.5,0.125:1\n")
    with pytest.raises(ValueError, match=r"'0\.75:1'") as caught:
        robfda.read_sample(path, header=False)
    assert "drop=" not in str(caught.value)


def test_a_very_wide_table(path):
    values = curves(3, 30_000).round(3)
    pd.DataFrame(values, list("abc"), np.arange(30_000) / 2).to_csv(path)
    x = robfda.read_sample(path)
    assert_array_equal(x.values, values)
    assert_array_equal(x.grid, np.arange(30_000) / 2)


def days(*texts):
    return np.array(texts, "M8[us]")


@pytest.mark.parametrize("spelling", ["%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d.%m.%y 00:00"])
@pytest.mark.parametrize("years", [(1970, 1981), (1950, 1965), (1995, 2005), (1940, 1975)])
def test_two_digit_years_stay_in_one_run(spelling, years):
    dates = pd.date_range(f"{years[0]}-12-31", f"{years[1]}-12-31", freq="YE")
    frame = pd.DataFrame({"id": 1, "date": dates.strftime(spelling), "y": range(len(dates))})
    x = robfda.from_long(frame, id="id", at="date", value="y")
    assert_array_equal(x.grid, dates.to_numpy())
    assert x.notes == (f"Two-digit years were read as {years[0]} to {years[1]}.",)


def test_an_iso_date_among_day_first_ones(path):
    path.write_text("id,13/01/2020,2020-02-03,15/03/2020\na,1,2,3\n")
    assert_array_equal(
        robfda.read_sample(path).grid, days("2020-01-13", "2020-02-03", "2020-03-15")
    )


def test_curves_cut_to_the_shortest_get_a_warning_whose_advice_works():
    rows = [(name, t, 1.0) for name, n in zip("abc", (20, 20, 15), strict=True) for t in range(n)]
    frame = pd.DataFrame(rows, columns=["id", "t", "y"])
    names = {"id": "id", "at": "t", "value": "y"}
    with pytest.warns(UserWarning, match=r"10 of the 55 measurements \(18\.2%\)"):
        x = robfda.from_long(frame, **names)
    assert "18.2%" in repr(robfda.trimmed_mean(x))
    assert robfda.from_long(frame, **names, grid=range(20), missing="drop_observations").shape == (
        2,
        20,
    )


def test_a_repr_is_silent_without_a_real_caveat(path):
    np.savetxt(path, X)
    x = robfda.read_sample(path)
    for result in (x, robfda.trimmed_pca(x), robfda.datasets.load_elnino()):
        assert result.summary().notes
        assert "Note" not in repr(result) + result._repr_html_()


def test_a_sample_takes_the_quadrature_that_is_asked_for():
    unit = robfda.as_sample(X, quadrature="unit")
    radii = robfda.alpha_radii(robfda.as_sample(unit, quadrature="trapezoid")).radii
    assert_array_equal(radii, robfda.alpha_radii(X).radii)
    assert ("Quadrature", "unit") in robfda.as_sample(unit, value_name="y").summary().facts


def test_a_sparse_matrix_in_a_mat_file_is_not_passed_over(tmp_path):
    savemat(tmp_path / "x.mat", {"X": csc_array(X), "Y": X[:, :2]})
    with pytest.raises(ValueError, match=r"variable= among 'X' \(12 x 8\)"):
        robfda.read_sample(tmp_path / "x.mat")
    assert_array_equal(robfda.read_sample(tmp_path / "x.mat", variable="X").values, X)


def test_a_grid_in_a_cell_array_is_found_and_a_missing_one_noted(tmp_path):
    coordinates = np.array([np.arange(12.0), np.array(GRID)], dtype=object)
    savemat(tmp_path / "x.mat", {"data": X, "coords": coordinates})
    assert robfda.read_sample(tmp_path / "x.mat").grid.tolist() == GRID
    savemat(tmp_path / "x.mat", {"data": X})
    assert "No variable gives the grid" in robfda.read_sample(tmp_path / "x.mat").notes[0]


def test_an_xarray_coordinate_beside_the_index_is_the_grid():
    array = xr.DataArray(X, {"wavelength": ("channel", GRID, {"units": "nm"})}, ["run", "channel"])
    x = robfda.as_sample(array)
    assert (x.grid.tolist(), x.plot().get_xlabel()) == (GRID, "wavelength (nm)")
    both = array.assign_coords(energy=1240 / array.wavelength)
    code = advice(lambda: robfda.as_sample(both), r"x\.swap_dims\(.*\)")
    assert robfda.as_sample(eval(code, {"x": both})).grid.tolist() == GRID
    assert "no coordinates" in robfda.as_sample(array.drop_vars("wavelength")).notes[0]


def test_xarray_dates_with_a_time_zone():
    times = pd.date_range("2020-06-01 02:00", periods=8, tz="Europe/Paris")
    x = robfda.as_sample(xr.DataArray(X, {"time": times}, ["run", "time"]))
    assert_array_equal(x.grid[:2], days("2020-06-01", "2020-06-02"))


COLUMNS = {str(400 + 10 * k): column for k, column in enumerate(X.T)}
NAMES = list("abcdefghijkl")


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
class TestEveryKindOfTable:
    def test_headers_are_the_grid(self, table):
        x = robfda.as_sample(table(COLUMNS))
        assert (x.values.tolist(), x.grid.tolist()) == (X.tolist(), list(range(400, 480, 10)))

    def test_a_numeric_id_becomes_the_labels(self, table):
        x = robfda.as_sample(table({"id": np.arange(12) + 100, **COLUMNS}))
        assert "'id' holds numbers, and was read as the labels" in x.notes[0]
        assert (x.values.tolist(), x.labels[0]) == (X.tolist(), 100)

    @pytest.mark.parametrize("pattern", [r"labels='.*?'", r"drop=\[.*?\]"])
    def test_the_advice_on_another_column_works(self, table, pattern):
        frame = table({"fat": X[:, 0], **COLUMNS})
        option = advice(lambda: robfda.as_sample(frame), pattern)
        assert eval(f"robfda.as_sample(frame, {option})").values.tolist() == X.tolist()

    def test_the_advice_on_a_transposed_table_works(self, table):
        frame = table({"wavelength": GRID, **dict(zip(NAMES, X, strict=True))})
        option = advice(lambda: robfda.as_sample(frame), "observations='columns'")
        x = eval(f"robfda.as_sample(frame, {option})")
        assert (x.values.tolist(), x.grid.tolist(), x.labels.tolist()) == (X.tolist(), GRID, NAMES)

    def test_gaps_and_bad_values(self, table):
        with pytest.raises(ValueError, match="observation 1 at t = 400 is missing"):
            robfda.as_sample(table({"400": [1, None], "410": [1.5, 2]}))
        with pytest.raises(ValueError, match=r"'410' holds 'n\.d\.' in row 1"):
            robfda.as_sample(table({"400": [1, 2], "410": ["1.5", "n.d."]}))

    def test_new_data_are_matched_by_column(self, table):
        fit = robfda.trimmed_pca(table(COLUMNS))
        assert_allclose(fit.transform(table(dict(reversed(COLUMNS.items())))), fit.scores)

    def test_long_form(self, table):
        dates = days("2020-01-01", "2020-01-03")
        frame = table({"id": list("aabb"), "t": np.tile(dates, 2), "y": [1, 2, 3, 4]})
        x = robfda.from_long(frame, id="id", at="t", value="y")
        assert (x.values.tolist(), x.labels.tolist()) == ([[1, 2], [3, 4]], ["a", "b"])
        assert_array_equal(x.grid, dates)


def test_a_stray_byte_does_not_garble_the_labels(path):
    path.write_bytes("id,1,2\nZoë,1,2\n".encode() + b"b\xa0,2,1\n")
    with pytest.raises(ValueError, match="UTF-8, but line 3"):
        robfda.read_sample(path)


def test_labels_that_look_missing_stay_in_a_large_table(path):
    labels = ["a", "NA", "null"] * 1000
    pd.DataFrame(curves(3000, 8), labels, GRID).to_csv(path)
    assert robfda.read_sample(path).labels.tolist() == labels


@pytest.mark.parametrize(
    ("separator", "above"),
    [
        (",", '"sample\nname"'),
        (",", '"A title\nof three\nlines"\n\nid'),
        (",", 'From a 5" cell\n\n\nid'),
        (";", '"A title\r\nof two lines"\r\nid'),
        (" ", '"A title\nof two lines"\nid'),
        (" ", '"An open quote\nid'),
    ],
)
def test_line_breaks_above_a_large_table_cost_no_row(path, separator, above):
    values = curves(3000, 8)
    labels = [f"s{k}" for k in range(3000)]
    table = pd.DataFrame(values, labels, GRID).to_csv(sep=separator, lineterminator="\n")
    path.write_text(above + table, newline="")
    x = robfda.read_sample(path)
    assert x.labels.tolist() == labels
    assert_allclose(x.values, values, atol=1e-12)


@pytest.mark.parametrize("padding", range(0, 200, 50))
def test_labels_with_line_breaks_in_a_large_table(path, padding):
    labels = [f"s\nof\n{k}" for k in range(3000)]
    frame = pd.DataFrame(curves(3000, 8), labels, GRID)
    frame.to_csv(path, index_label="id" + "_" * padding, lineterminator="\n")
    assert robfda.read_sample(path).labels.tolist() == labels


@pytest.mark.parametrize(("n", "line"), [(30, 5), (3000, 5), (3000, 2500)])
def test_stray_quotes_do_not_swallow_rows(path, n, line):
    labels = [f"s{k}" for k in range(n)]
    lines = pd.DataFrame(curves(n, 8), labels, GRID).to_csv().splitlines()
    lines[line - 1] = '"' + lines[line - 1]
    lines[line + 5] = lines[line + 5].replace(",", '",', 1)
    path.write_text("\n".join(lines))
    with pytest.raises(ValueError, match=f"quote on line {line} is left open"):
        robfda.read_sample(path)


def test_thousands_in_the_header_and_the_body(path):
    path.write_text("id;900;1 100,5\na;1.234,5;2,5\n")
    x = robfda.read_sample(path)
    assert (x.grid.tolist(), x.values.tolist()) == ([900, 1100.5], [[1234.5, 2.5]])


@pytest.mark.parametrize(
    ("first", "rest"),
    [
        (CLASSES, np.round(500 + 300 * X)),
        (np.full(12, 3), X / 3),
        (np.random.default_rng(0).permutation(12) * 7 + 9000, np.round(10 * X)),
        (CLASSES, np.where(np.arange(8) == 2, np.nan, X)),
    ],
    ids=["beside counts", "one class", "ids", "beside an empty column"],
)
def test_other_columns_that_are_no_measurements(first, rest):
    with pytest.warns(UserWarning, match="Column 0 may hold classes"):
        robfda.as_sample(pd.DataFrame(np.column_stack([first, rest])))


def test_a_curve_a_day_is_no_transposed_table():
    assert robfda.as_sample(pd.DataFrame(X, pd.date_range("2020", periods=12))).shape == X.shape


def test_the_default_headers_of_polars_are_no_grid():
    assert_array_equal(robfda.as_sample(pl.DataFrame(X, orient="row")).grid, np.linspace(0, 1, 8))


def test_a_number_taken_for_a_label_and_a_last_row_without_one_are_noted(path):
    pd.DataFrame(X, pd.Index(X[:, 0] + 40, name="age"), GRID).to_csv(path)
    with pytest.warns(UserWarning, match="'age' holds numbers.*labels=False"):
        robfda.read_sample(path)
    pd.DataFrame(X, [*NAMES[:-1], ""], GRID).to_csv(path)
    with pytest.warns(UserWarning, match="summaries.*has no label"):
        robfda.read_sample(path)


def test_spectra_in_columns_under_an_empty_corner(path):
    pd.DataFrame(X.T, range(400, 480, 10), [f"s{k}" for k in range(12)]).to_csv(path)
    assert_allclose(follow(path, "observations='columns'").values, X)


def test_naming_a_column_shows_that_there_is_a_header(path):
    pd.DataFrame(X, columns=range(400, 480, 10)).assign(fat=X[:, 0]).to_csv(path, index=False)
    assert_allclose(robfda.read_sample(path, drop="fat").values, X)


def test_percentages_are_refused_by_name(path):
    path.write_text("id,1,2,3\na,20.1%,3.5%,4.0%\nb,1.5%,2.5%,7.0%\n")
    with pytest.raises(ValueError, match=r"'20\.1%' on line 2"):
        robfda.read_sample(path)
