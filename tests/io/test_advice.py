"""Following the option that a refusal names gives the right sample."""

import re
import shutil
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.io.test_cases import CASES, COLUMNS, R_FILES
from tests.io.test_instruments import EXCITATION, EXPORTS, write

VALUES = [[0.5, 0.75, 0.25], [0.125, 0.875, 0.375]]
GRID = [400, 410, 420]
HEADER = "id,400,410,420|"
BODY = "a,.5,.75,.25|b,.125,.875,.375"
ROWS = {"observations": "rows"}


def follow(call, options, advice):
    """Call with `options`, check that the refusal gives the `advice`, and call with both."""
    with pytest.raises((ValueError, TypeError)) as refusal:
        call(**options)
    message = str(refusal.value)
    for name, value in advice.items():
        offers = re.findall(rf"\b{name}=(\[.*?\]|'.*?'|\d+|True|False|)", message)
        # "dayfirst=True or False" names the option only once.
        assert "" in offers or (offers and repr(value) in message), message
    return call(**options | advice)


def reader(path):
    return lambda **options: robfda.read_sample(path, **options)


def text_file(folder, text, encoding="utf-8", name="x.csv"):
    (folder / name).write_text(text.replace("|", "\n"), encoding)
    return folder / name


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("nm,a,b|400,.5,.125|410,.75,.875|420,.25,.375", {}, COLUMNS),
        (",nm,0,1|0,400,.5,.125|1,410,.75,.875|2,420,.25,.375", {}, COLUMNS),
        (",s,a,b|1,400,.5,.125|2,410,.75,.875|3,420,.25,.375", COLUMNS, {"grid": "s"}),
        ("time,400,410,420|1,.5,.75,.25|2,.125,.875,.375", {}, ROWS),
        ("id,V1,V2,V3|x,400,410,420|" + BODY, {}, {"skip": 1}),
        ("cm,9,8,7|Wavelength (nm),400,410,420|" + BODY, {}, {"skip": 1}),
        (HEADER + "id,.5,.25,.125|" + BODY, {}, {"header": True}),
        ("id,age,400,410,420|a,9,.5,.75,.25|b,7,.125,.875,.375", {}, {"drop": ["age"]}),
        ("id,age,400,410,420|a,9,.5,.75,.25|b,7,.125,.875,.375", {}, {"labels": ["id", "age"]}),
        ("400,410,420,age|.5,.75,.25,9|.125,.875,.375,7", {"header": True}, {"labels": "age"}),
        ("id,400,410,420,sex|a,.5,.75,.25,f|b,.125,.875,.375,m", {}, {"drop": ["sex"]}),
        (
            HEADER + "a,.5,.75,.25|b,.125,.875,.375|c,n.d.,1,2",
            {"missing": "drop_observations"},
            {"na_values": ["n.d."]},
        ),
        (
            HEADER + BODY + "|c,#DIV/0!,1,2",
            {"missing": "drop_observations"},
            {"na_values": ["#DIV/0!"]},
        ),
        (HEADER + BODY + "|c,,1,2", {}, {"missing": "drop_observations"}),
        (
            "id\t400\t410\t420|a\t0,5\t0,75\t0,25|b\t0,125\t0,875\t0,375|c\t1.000\t\t1",
            {"missing": "drop_observations"},
            {"decimal": ","},
        ),
        ("id:400:410:420|a:.5:.75:.25|b:.125:.875:.375", {}, {"sep": ":"}),
        ("1,2,3,4,5,6|" + HEADER + BODY, {}, {"skip": 1}),
        ("id,Jan-20,Feb-20,Mar-20|" + BODY, {}, {"grid": GRID}),
        ('id,"1.400,5","1,410.5",420|' + BODY, {}, {"grid": GRID}),
        ("a:.5:.75:.25|b:.125:.875:.375", {"header": False, "grid": GRID}, {"sep": ":"}),
        ("id,400,410,420|9,9|" + HEADER + BODY, {}, {"skip": 2}),
        ("id,2020-02-28,2020-02-29,2020-02-30|" + BODY, {}, {"grid": GRID}),
        ('id,"1,100","1,200","1,300"|a,5,7,2|b,1,8,3', {}, {"grid": GRID}),
    ],
)
def test_tables(tmp_path, text, options, advice):
    x = follow(reader(text_file(tmp_path, text)), options, advice)
    assert x.grid.tolist() == GRID
    if ".875" in text or ",875" in text:
        assert x.values[-2:].tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "options", "advice", "values"),
    [
        ("id;1;2|a;987;1.020|b;1.500;640", {}, {"decimal": ","}, [[987, 1020], [1500, 640]]),
        ("id;1;2|a;987;1.020|b;1.500;640", {}, {"decimal": "."}, [[987, 1.02], [1.5, 640]]),
        ("id\t1\t2|a\t1,234\t5|b\t6\t7", {}, {"decimal": ","}, [[1.234, 5], [6, 7]]),
        ("id\t1\t2|a\t1,234\t5|b\t6\t7.5", {}, {"decimal": "."}, [[1234, 5], [6, 7.5]]),
        ("1,2,3|2,3,4|1,3,5", {}, {"header": True}, [[2, 3, 4], [1, 3, 5]]),
        ("1,2,4|2,3,4|1,3,5", {}, {"header": False}, [[1, 2, 4], [2, 3, 4], [1, 3, 5]]),
        (
            "14,.5,.2|11,.2,.1|19,.3,.4",
            {"header": False},
            {"labels": True},
            [[0.5, 0.2], [0.2, 0.1], [0.3, 0.4]],
        ),
        (
            "14,.5,.2|11,.2,.1|19,.3,.4",
            {"header": False},
            {"labels": False},
            [[14, 0.5, 0.2], [11, 0.2, 0.1], [19, 0.3, 0.4]],
        ),
        ("a,b|1,2|2,5|5,6", COLUMNS, {"grid": 0}, [[2, 5, 6]]),
        ("a,b|1,2|2,5|5,6", COLUMNS, {"grid": GRID}, [[1, 2, 5], [2, 5, 6]]),
        (",s,a|1,2,7|2,4,5|3,6,9", COLUMNS, {"grid": 0}, [[2, 4, 6], [7, 5, 9]]),
        ("kind,p,q|a,1,2|a,4,3|b,5,7|b,8,6", {}, ROWS, [[1, 2], [4, 3], [5, 7], [8, 6]]),
        ("id,1,2,3|a,1,,3|b,4,9,6", {}, {"missing": "interpolate"}, [[1, 2, 3], [4, 9, 6]]),
        (
            "id,1,2,3|a,,2,3|b,4,9,6",
            {"missing": "interpolate"},
            {"missing": "drop_points"},
            [[np.nan, 2, 3], [np.nan, 9, 6]],
        ),
    ],
)
def test_tables_with_two_readings(tmp_path, text, options, advice, values):
    assert_array_equal(follow(reader(text_file(tmp_path, text)), options, advice).values, values)


@pytest.mark.parametrize(
    ("headers", "advice", "last"),
    [
        ("01/02/2020,01/03/2020,01/04/2020", {"dayfirst": True}, "2020-04-01"),
        ("01/02/2020,01/03/2020,01/04/2020", {"dayfirst": False}, "2020-01-04"),
        ("01/02/20,01/02/21,01/02/22", {"dayfirst": True}, "2022-02-01"),
    ],
)
def test_dates(tmp_path, headers, advice, last):
    x = follow(reader(text_file(tmp_path, f"id,{headers}|{BODY}")), {}, advice)
    assert x.grid[-1] == np.datetime64(last)


PLATE = {"skip": 2, "header": True}


@pytest.mark.parametrize(
    ("name", "options", "advice", "shape"),
    [
        ("blank_column_names.rds", {}, {"labels": "cls"}, (12, 20)),
        ("blank_column_names.rds", {}, {"drop": ["cls"]}, (12, 20)),
        ("two_axis_rows.csv", {}, {"skip": 1}, (12, 20)),
        ("index_then_wavelength.csv", {}, COLUMNS, (12, 20)),
        ("plate_three_headers.csv", {}, COLUMNS | PLATE, (12, 20)),
        ("plate_three_headers.csv", COLUMNS, PLATE, (12, 20)),
        ("quarter_hours.csv", {}, COLUMNS, (10, 96)),
        ("id_and_day.csv", {}, {"labels": ["ID", "Day"]}, (12, 20)),
    ],
)
def test_cases(name, options, advice, shape):
    x = follow(reader(CASES / name), options, advice)
    assert x.shape == shape
    assert x.values[0, 0] in (-0.1163, 1941, -0.0636)


def test_columns_of_several_levels_as_pandas_writes_them(tmp_path):
    levels = pd.MultiIndex.from_tuples([("wt", 1, 5), ("mut", 2, 0)], names=["type", "rep", "dose"])
    pd.DataFrame(np.transpose(VALUES), pd.Index(GRID, name="nm"), levels).to_csv(tmp_path / "x.csv")
    assert follow(reader(tmp_path / "x.csv"), COLUMNS, PLATE).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("classes.rda", {"variable": "fdata"}),
        ("transposed.rds", COLUMNS),
        ("row_names_only.rds", COLUMNS),
        ("class_first.rds", {"labels": "kind"}),
        ("undeclared_encoding.rds", {"encoding": "cp1252"}),
    ],
)
def test_r_files(name, advice):
    x = follow(reader(R_FILES / name), {}, advice)
    assert_array_equal(x.values, np.outer([1, 2, 3, 4], [0.5, 1.25, 2.125, 3.5, 4.75]))


@pytest.mark.parametrize(
    ("arrays", "advice"),
    [
        ({"x": VALUES, "other": np.ones((4, 4)), "t": GRID}, {"variable": "x"}),
        ({"x": np.transpose(VALUES), "t": GRID}, COLUMNS),
        ({"x": VALUES, "t": GRID, "s": [1, 2, 3]}, {"grid": "t"}),
    ],
)
def test_named_arrays(tmp_path, arrays, advice):
    np.savez(tmp_path / "x.npz", **arrays)
    x = follow(reader(tmp_path / "x.npz"), {}, advice)
    assert (x.values.tolist(), x.grid.tolist()) == (VALUES, GRID)


def test_encodings(tmp_path):
    path = tmp_path / "x.csv"
    path.write_bytes(b"id,1,2\n\x83\x81,5,3\n\x81\x40b,1,4\n")
    assert follow(reader(path), {}, {"encoding": "cp932"}).labels[0] == "\u30e1"


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    for sheet in book.active, book.create_sheet("second"):
        for row in ["id", *GRID, "total"], ["a", *VALUES[0], "=1+1"], ["b", *VALUES[1], "=2+2"]:
            sheet.append(row)
    book.save(tmp_path / "x.xlsx")
    read = reader(tmp_path / "x.xlsx")
    assert follow(read, {"drop": "total"}, {"sheet": "second"}).values.tolist() == VALUES
    assert follow(read, {"sheet": 0}, {"drop": "total"}).values.tolist() == VALUES


def test_folders(tmp_path):
    text_file(tmp_path, "400,.5|410,.75|420,.25", name="a.csv")
    text_file(tmp_path, "390,0|400,.125|410,.875|420,.375", name="b.csv")
    assert follow(reader(tmp_path), {}, {"grid": GRID}).values.tolist() == VALUES

    shutil.rmtree(tmp_path)
    tmp_path.mkdir()
    text_file(tmp_path, "9,250,260|300,1,2|310,3,4")
    assert follow(reader(tmp_path), {}, {"header": True}).values.tolist() == [[[1, 2], [3, 4]]]
    bare = follow(reader(tmp_path), {}, {"header": False, "grid": (GRID, GRID)})
    assert bare.shape == (1, 3, 3)


def test_a_data_frame_with_observations_in_columns():
    frame = pd.read_csv(CASES / "index_then_wavelength.csv")
    x = follow(partial(robfda.as_sample, frame), {}, COLUMNS)
    expected = robfda.read_sample(CASES / "index_then_wavelength.csv", **COLUMNS)
    assert_array_equal(x.values, expected.values)
    assert_array_equal(x.grid, expected.grid)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(VALUES * 2, list("aabb"), list("pqr")),
        pd.DataFrame(VALUES * 2, columns=["boy1", "boy2", "boy3"]),
        pd.DataFrame(VALUES * 2, columns=["400", "400.1", "410"]),
    ],
)
def test_a_doubtful_data_frame_is_settled(frame):
    advice = {"grid": GRID} if "400" in frame else ROWS
    assert follow(partial(robfda.as_sample, frame), {}, advice).values.tolist() == VALUES * 2
    assert robfda.as_sample(frame, GRID).values.tolist() == VALUES * 2


def test_arrays_and_their_gaps():
    cube = np.arange(12.0).reshape(2, 3, 2)
    assert follow(lambda **o: robfda.as_sample(cube, **o), {}, {"grid": GRID}).mask.shape == (3, 2)
    x = robfda.as_sample([[1, 4, 9], [-1, 4, 9]])
    drop = {"missing": "drop_observations"}
    assert follow(lambda **o: x.map(np.sqrt, **o), {}, drop).values.tolist() == [[1, 2, 3]]
    lines = [[0, 1, 2, 3, 4], [np.nan, 1, 2, 3, 4]]
    assert_allclose(follow(lambda **o: robfda.smooth(lines, **o), {}, drop), lines[:1], atol=1e-9)


def test_long_tables():
    t = np.arange(12.0)
    table = pd.DataFrame({"who": "a", "eye": np.repeat([1, 2], 12), "t": [*t, *t], "y": [*t, *-t]})

    def read(**options):
        return robfda.from_long(table, at="t", value="y", **options)

    assert_array_equal(follow(read, {"id": "who"}, {"id": ["who", "eye"]}).values, [t, -t])
    table.loc[12:, "t"] += 7
    assert_array_equal(follow(read, {"id": "eye"}, {"grid": t[7:]}).values, [t[7:], -t[:5]])
    short = follow(read, {"id": "eye", "grid": t}, {"missing": "drop_points"})
    assert short.mask.sum() == 5


@pytest.mark.parametrize("options", [{}, {"encoding": "ascii"}])
def test_text_that_cannot_be_decoded(tmp_path, options):
    path = tmp_path / "x.csv"
    path.write_bytes("id,400,410,420\nä,.5,.75,.25\n".encode() + b"\xb5,.125,.875,.375\n")
    assert follow(reader(path), options, {"encoding": "latin-1"}).values.tolist() == VALUES


def test_the_exports_of_fluorometers(tmp_path):
    write(tmp_path / "w.txt", EXPORTS["Shimadzu"])
    x = follow(reader(tmp_path), {}, {"grid": (None, EXCITATION)})
    *lines, last = EXPORTS["Aqualog"]
    write(tmp_path / "w.txt", [*lines, last.rpartition("\t")[0] + "\tsat."])
    with_gap = follow(reader(tmp_path), {}, {"na_values": ["sat."]})
    assert_allclose(with_gap.values.ravel()[:-1], x.values.ravel()[:-1])
    assert not with_gap.mask[-1, -1]


def test_a_dimension_without_coordinates():
    array = xr.DataArray(np.ones((2, 3, 4)), dims=["id", "s", "t"], coords={"s": GRID})
    convert = partial(robfda.as_sample, array)
    assert follow(convert, {}, {"grid": GRID}).layout.n_channels == 4
    assert follow(convert, {}, {"grid": (GRID, range(4))}).layout.is_image


def test_complex_numbers_and_names_among_the_values():
    z = np.array(VALUES) * (1 + 2j)
    with pytest.raises(TypeError, match="with grid=t"):
        robfda.as_sample(z)
    both = robfda.as_sample(np.stack([z.real, z.imag], axis=-1), grid=GRID)
    assert_array_equal(both.values @ [1, 1j], z)
    named = np.column_stack([["a", "b"], VALUES])
    with pytest.raises(TypeError, match="pass names as labels="):
        robfda.as_sample(named)
    assert (
        robfda.as_sample(named[:, 1:].astype(float), labels=named[:, 0]).values.tolist() == VALUES
    )


def test_a_long_table_with_decimal_commas(tmp_path):
    path = text_file(tmp_path, "id;t;x|a;1;0,5|a;2;1,5|b;1;2,5|b;2;3,5")

    def read(**options):
        return robfda.from_long(pd.read_csv(path, sep=";", **options), id="id", at="t", value="x")

    assert follow(read, {}, {"decimal": ","}).values.tolist() == [[0.5, 1.5], [2.5, 3.5]]
