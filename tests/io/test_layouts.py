"""Tables laid out as R, pandas, NumPy and instruments write them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda

VALUES = [[0.5, 0.75, 0.25], [0.125, 0.875, 0.375]]
HEADER = "id,400,410,420|"
BODY = "a,.5,.75,.25|b,.125,.875,.375"
COLUMNS = "400,.5,.125|410,.75,.875|420,.25,.375"
NUMBERED_COLUMNS = "1,400,.5,.125|2,410,.75,.875|3,420,.25,.375"
IN_COLUMNS = {"observations": "columns"}


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "x.csv").write_text(text.replace("|", "\n"))
        return robfda.read_sample(tmp_path / "x.csv", **options)

    return write_and_read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + ",nm,nm,nm|" + BODY, {}),
        ("wl,400,410,420|id,,,|" + BODY, {}),
        (",id,X400,X410,X420|1,a,.5,.75,.25|2,b,.125,.875,.375", {}),
        (",id,400,410,420|0,11,.5,.75,.25|1,15,.125,.875,.375", {"labels": "id"}),
        ("# 400 410 420|.5 .75 .25|.125 .875 .375", {}),
        ("# 400,410,420|.5,.75,.25|.125,.875,.375", {}),
        ("mouse,400,410,420|1,.5,.75,.25|1,.125,.875,.375", {}),
        ("id,Jan-20,Feb-20,Mar-20|" + BODY, {"grid": [400, 410, 420]}),
        (HEADER + BODY + "|c,-999.0,1,2", {"na_values": -999, "missing": "drop_observations"}),
        ("Wavelength,a,b|nm,Abs,Abs|" + COLUMNS, IN_COLUMNS),
        (",s,a,b|" + NUMBERED_COLUMNS, {"grid": "s", **IN_COLUMNS}),
        ("nm,a,nm,b|400,.5,400,.125|410,.75,410,.875|420,.25,420,.375", IN_COLUMNS),
    ],
)
def test_layouts_give_the_same_sample(read, text, options):
    x = read(text, **options)
    assert (x.values.tolist(), x.grid.tolist()) == (VALUES, [400, 410, 420])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Channel,1,2,3|" + HEADER + BODY, {}, "second header. Pass skip=1"),
        ("ex,250,250,260|em,300,310,300|" + BODY, {}, "repeated points"),
        (f"{HEADER}{BODY}|{HEADER}{BODY}", {}, "Line 4 repeats the header"),
        (HEADER + (BODY + "|") * 9000 + HEADER + BODY, {}, "Line 18002 repeats the header"),
        ("blank,.2,.3,.7|1,.5,.2,.4|2,.2,.1,.9", {}, "header=True"),
        ("104,.5,.2,.4|101,.2,.1,.6|109,.3,.1,.2", {}, "labels=True"),
        (COLUMNS, {"header": False}, "observations='columns'"),
        ("Wavelength,101,105|" + COLUMNS, {}, "observations='columns'"),
        (",boy01,boy02|" + COLUMNS, {}, "observations='columns'"),
        ("day,north,south|" + COLUMNS, {}, "observations='columns'"),
        ("month,north,south|Jan,1,2|Feb,3,1|Mar,2,2", {}, "observations='columns'"),
        (",s,a,b|" + NUMBERED_COLUMNS, IN_COLUMNS, "grid='s'"),
        ("x,a,b|400,1,2|410,3,1|405,2,5", IN_COLUMNS, "not sorted"),
        ("nm,a,nm,b|400,1,401,2|410,3,411,1", IN_COLUMNS, "different grids"),
        ("child,month,height|a,0,50|a,1,54|b,0,49|b,1,55", {}, "from_long"),
        ("id;1;2|a;1.234;987", {}, "decimal=','"),
        ("id,20-01-13,20-01-14,20-01-15|" + BODY, {}, "year first or last"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_could_be_misread_is_refused(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("headers", "grid"),
    [
        ("X00.00;X00.30;X01.00", [0, 0.5, 1]),
        ("X0.50;X1.50;X2.50", [0.5, 1.5, 2.5]),
        ("X0.00;X0.25;X0.50", [0, 0.25, 0.5]),
        ("23:00;00:00;01:00", [23, 24, 25]),
        ("0:00;50:00;100:00", [0, 50, 100]),
        ("day-1;day-2;day-3", [1, 2, 3]),
        ("t-2;t-1;t0", [-2, -1, 0]),
        ("900;1.000;1.100", [900, 1000, 1100]),
        ("1.125;1.375;1.625", [1.125, 1.375, 1.625]),
    ],
)
def test_numbers_and_times_in_headers(read, headers, grid):
    assert_allclose(read(f"id;{headers}|a;0,5;1;2").grid, grid)


@pytest.mark.parametrize(
    "headers",
    ["20191201,20200101", "X2019.12,X2020.01", "X2019.12.01.00.00.00,X2020.01.01.00.00.00"],
)
def test_dates_that_pass_for_numbers(read, headers):
    assert_array_equal(read(f"id,{headers}|a,1,2").grid, np.array(["2019-12", "2020-01"], "M8[D]"))


def test_labels(read, tmp_path):
    assert read('"X1" "X2"|"O\'Neil" 1 2|"b c" 2 1').labels.tolist() == ["O'Neil", "b c"]
    with pytest.warns(UserWarning, match="summaries.*Mean"):
        assert "summaries" in read(HEADER + BODY + "|Mean,.3,.8,.3").notes[-1]
    np.savez(tmp_path / "x.npz", x=VALUES, names=[b"a", b"b"])
    assert robfda.read_sample(tmp_path / "x.npz").labels.tolist() == ["a", "b"]


@pytest.mark.parametrize("header", ["", "nm,abs\n"])
def test_a_folder_of_spectra(tmp_path, header):
    for name, values in zip("ab", VALUES, strict=True):
        lines = [f"{400 + 10 * k},{value}\n" for k, value in enumerate(values)]
        (tmp_path / f"{name}.csv").write_text(header + "".join(lines))
    x = robfda.read_sample(tmp_path)
    assert (x.values.tolist(), x.grid.tolist()) == (VALUES, [400, 410, 420])


def test_a_folder_of_bare_matrices(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("1,2,3\n2,3,4\n3,4,6\n")
    with pytest.raises(ValueError, match="header=False"):
        robfda.read_sample(tmp_path)
    assert robfda.read_sample(tmp_path, header=False).values.shape == (2, 3, 3)
    assert robfda.read_sample(tmp_path, header=True).values.shape == (2, 2, 2)


def test_frames_with_the_grid_in_their_index():
    for index, columns in [
        (pd.date_range("2020", periods=3), ["north", "south"]),
        (pd.Index([400, 410, 420], name="wavelength"), None),
        (pd.Index([400, 410, 420], name="wavelength"), pd.Index([7, 9], name="sample")),
    ]:
        frame = pd.DataFrame(np.transpose(VALUES), index, columns)
        with pytest.raises(ValueError, match="observations='columns'"):
            robfda.as_sample(frame)
        x = robfda.as_sample(frame, observations="columns")
        assert (x.values.tolist(), x.grid.tolist()) == (VALUES, index.tolist())
        assert robfda.as_sample(frame.T).values.tolist() == VALUES


def test_long_tables():
    frame = pd.DataFrame({"id": [1, 1, 2, 2], "t": [20200131, 20200201] * 2, "y": [1, 2, 3, 4]})
    names = {"id": ["id"], "at": "t", "value": "y"}
    x = robfda.from_long(frame, **names)
    assert_array_equal(x.grid, np.array(["2020-01-31", "2020-02-01"], "M8[D]"))
    assert_array_equal(robfda.as_sample(frame.pivot(index="id", columns="t")).values, x.values)
    with pytest.raises(ValueError, match="from_long"):
        robfda.as_sample(frame)
    with pytest.raises(ValueError, match=r"'<0\.1' in row 2"):
        robfda.from_long(frame.assign(y=["1", "2", "<0.1", "3"]), **names)
    with pytest.raises(FileNotFoundError, match="no file at x.csv"):
        robfda.from_long("x.csv", **names)
