import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import robfda
from robfda.datasets.download import locate
from tests.examples import curves, fetched

CLEAN = "id,400,410.5,420\ncafé,1.5,-2.25,3\nb,4,5e-3,6.125\nNA,7.5,8,0.5\n"
VALUES = [[1.5, -2.25, 3], [4, 0.005, 6.125], [7.5, 8, 0.5]]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, *, saved_as="utf-8", name="x.csv", **options):
        (tmp_path / name).write_bytes(text.encode(saved_as))
        return robfda.read_sample(tmp_path / name, **options)

    return write_and_read


def assert_clean(x):
    assert x.values.tolist() == VALUES
    assert (x.grid.tolist(), x.labels.tolist()) == ([400, 410.5, 420], ["café", "b", "NA"])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        SEMICOLONS,
        CLEAN.replace(",", "\t"),
        SEMICOLONS.replace(";", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("id,", ","),
        CLEAN.replace("id,", ""),
        CLEAN.replace("id,400,410.5,420", '"","X400","X410.5","X420"'),
        CLEAN.replace("id,400,410.5,420", "ID,400 NM,410.5 NM,420 NM"),
        "Spectra\n" + CLEAN,
        "Spectra, batch 3, March\n\n" + CLEAN,
        "Spectra;;;\nTemperature;25;;\n;;;\n" + SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        CLEAN + "Source: our own lab\n",
        '"' + SEMICOLONS.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    ],
)
def test_tables_as_people_save_them(read, text):
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]
    for encoding, line_end in itertools.product(encodings, ["\n", "\r\n", "\r"]):
        assert_clean(read(text.replace("\n", line_end), saved_as=encoding, name="X.CSV"))


def test_observations_in_columns(read):
    text = "wavelength,café,b,NA\n400,1.5,4,7.5\n410.5,-2.25,0.005,8\n420,3,6.125,0.5\n"
    assert_clean(read(text, observations="columns"))
    with pytest.raises(ValueError, match="observations='columns'"):
        read(text)


def test_tables_without_labels_or_header(read):
    body = "1.5,-2.25,3\n4,0.005,6.125\n7.5,8,0.5\n"
    assert read(body).values.tolist() == read("400,410,420\n" + body).values.tolist() == VALUES
    assert read("a,1,3,2\nb,5,4,6\n").labels.tolist() == ["a", "b"]
    assert read(",1,2\n007,1,2\n7,3,4\n").labels.tolist() == ["007", "7"]


@pytest.mark.parametrize(
    "dates",
    [
        "2020-01-02,2020-01-13,2020-02-01",
        "02/01/2020,13/01/2020,01/02/2020",
        "1/2/2020,1/13/2020,2/1/2020",
        "2.1.2020,13.1.2020,1.2.2020",
        "2 JAN 2020,13 jan 2020,1 Feb 2020",
        "X2020.01.02,X2020.01.13,X2020.02.01",
    ],
)
def test_date_spellings(read, dates):
    grid = read(f"id,{dates}\na,1,2,3\n").grid
    assert_array_equal(grid, np.array(["2020-01-02", "2020-01-13", "2020-02-01"], "M8[D]"))


@pytest.mark.parametrize(
    ("text", "message", "settles", "first"),
    [
        ("id,1/2/2020,1/3/2020\na,1,2\n", "dayfirst=", {"dayfirst": True}, [1, 2]),
        ("id\t1\t2\na\t1,234\t2,500\n", "decimal=", {"decimal": "."}, [1234, 2500]),
        ("1,2,4\n2,3,7\n0,5,6\n", "header=True", {"header": False}, [1, 2, 4]),
        ("1,5,4\n2,3,7\n3,5,2\n", "labels=True", {"labels": True}, [5, 4]),
        ("id,fat,1,2,3\na,0.5,1,2,3\n", r"drop=\['fat'\]", {"drop": "fat"}, [1, 2, 3]),
        (
            "id,1,2,3\na,1,NA,5\nb,1,2,3\n",
            "observation a at t = 2",
            {"missing": "interpolate"},
            [1, 3, 5],
        ),
        (
            "id,1,2,3\na,1,2,5\nb,1,?,3\n",
            "'\\?' on line 3",
            {"na_values": "?", "missing": "interpolate"},
            [1, 2, 5],
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, text, message, settles, first):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **settles).values[0].tolist() == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("id,1,2\n", "no rows of data"),
        ("id,1,2,3\na,1,2,3\nb,1,2,3\nc,1,2\n", "Line 4 has 3 cells"),
        ("id,1,2,2\na,1,2,3\n", "repeated points"),
        ("id;1;2\na;1,5;2.25\n", "mix decimal marks"),
        ("id,time,value\na,1,2\na,2,3\nb,1,5\nb,2,1\n", "from_long"),
    ],
)
def test_broken_tables(read, text, message):
    with pytest.raises(ValueError, match=f"Cannot read x.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "encoding": "utf-16"}])
def test_a_large_table_is_read_like_a_small_one(tmp_path, style):
    frame = pd.DataFrame(curves(3000), [f"{k:05}" for k in range(3000)], np.arange(12) + 0.5)
    frame.to_csv(tmp_path / "x.csv", **style)
    x = robfda.read_sample(tmp_path / "x.csv")
    assert_allclose(x.values, frame, rtol=1e-11)
    assert (x.labels.tolist(), x.grid.tolist()) == (list(frame.index), list(frame.columns))
    frame = frame.astype(object)
    frame.iloc[2900, 4] = "oops"
    frame.to_csv(tmp_path / "x.csv")
    with pytest.raises(ValueError, match="'oops' on line 2902"):
        robfda.read_sample(tmp_path / "x.csv")


def test_workbooks(tmp_path):
    frame, path = pd.DataFrame(VALUES, ["café", "b", "NA"], [400, 410.5, 420]), tmp_path / "x.xlsx"
    frame.to_excel(path, startrow=2, startcol=1)
    assert_clean(robfda.read_sample(path))
    with pd.ExcelWriter(path) as book:
        frame.to_excel(book, sheet_name="raw")
        frame.T.to_excel(book, sheet_name="turned")
    assert_clean(robfda.read_sample(path, sheet="turned", observations="columns"))
    with pytest.raises(ValueError, match=r"'raw', 'turned'.*sheet="):
        robfda.read_sample(path)


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_named_arrays(tmp_path, suffix):
    path, x, t = tmp_path / f"x{suffix}", curves(3, 4), [1, 2, 4, 8]

    def read(arrays, **options):
        savemat(path, arrays) if suffix == ".mat" else np.savez(path, **arrays)
        return robfda.read_sample(path, **options)

    found = read({"X": x, "t": t, "names": ["a", "bb", "c"]})
    assert (found.values.tolist(), found.grid.tolist()) == (x.tolist(), t)
    assert found.labels.tolist() == ["a", "bb", "c"]
    assert_array_equal(read({"X": x.T, "t": t}, observations="columns").values, x)
    cube = {"X": np.zeros((2, 4, 4)), "em": t, "ex": [1, 2, 3, 4]}
    assert read(cube, grid=("ex", "em")).grid[1].tolist() == t
    for arrays, message in [
        ({"A": x, "B": x}, r"'A' \(3 x 4\), 'B' \(3 x 4\)"),
        ({"X": x.T, "t": t}, "observations='columns'"),
        (cube, "which axis"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(arrays)


def test_a_pls_toolbox_dataset():
    fetched(robfda.datasets.fetch_dorrit)
    path = locate("dorrit.mat", None, download=False)
    x = robfda.read_sample(path, variable="EEM", include="both", missing="drop_points")
    assert (x.shape, x.labels[0], x.grid[0][0], x.grid[1][-1]) == ((23, 432, 18), "PAM", 250, 315)
    with pytest.raises(ValueError, match="'EEM'"):
        robfda.read_sample(path)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "plain.npy", VALUES)
    assert robfda.read_sample(tmp_path / "plain.npy", mmap=True).values.tolist() == VALUES
    np.save(tmp_path / "x.npy", np.array([{}, {}]))
    np.savez(tmp_path / "x.npz", x=np.array([{}, {}]))
    (tmp_path / "x.pkl").write_bytes(pickle.dumps(VALUES))
    for name in ("x.npy", "x.npz", "x.pkl"):
        with pytest.raises(ValueError, match="never"):
            robfda.read_sample(tmp_path / name)


def test_a_folder_of_matrices(tmp_path):
    for k in (10, 2):
        (tmp_path / f"s{k}.csv").write_text(f"EEM\nem/ex,250,260,270\n300,{k},2,3\n310,4,5,\n")
    for path in (tmp_path, tmp_path / "s*.csv"):
        x = robfda.read_sample(path)
        assert (x.labels.tolist(), x.values[:, 0, 0].tolist()) == (["s2", "s10"], [2, 10])
        assert (x.grid[0].tolist(), x.grid[1].tolist(), x.mask.sum()) == (
            [300, 310],
            [250, 260, 270],
            5,
        )
    (tmp_path / "s11.csv").write_text(",250,260,280\n300,1,2,3\n310,4,5,6\n")
    with pytest.raises(ValueError, match=r"s11.csv.*280.*s2.csv.*270"):
        robfda.read_sample(tmp_path)
    with pytest.raises(FileNotFoundError, match="no file"):
        robfda.read_sample(tmp_path / "other.csv")
