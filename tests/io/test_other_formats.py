"""The time-series archives, Orange, MATLAB v7.3 and xls."""

import datetime
import importlib.util

import h5py
import numpy as np
import pytest
import xlwt
from numpy.testing import assert_array_equal

import robfda

VALUES = np.array([[1.25, 0.5, 2.5], [1.5, 0.25, 3.5], [2.25, 0.75, 1.5]])
ROWS = [",".join(map(str, row)) for row in VALUES]
CLASSES = ["up", "down", "up"]
TS = "# made up\n@problemName P\n@classLabel true up down\n@data\n"
ARFF = "% made up\n@relation P\n@attribute att1 numeric\n@attribute att2 numeric\n"
ARFF += "@attribute att3 numeric\n@attribute target {up,down}\n@data\n"
RELATIONAL = "@relation P\n@attribute bag relational\n@end bag\n@attribute c {up,down}\n@data\n"


def lines(pattern):
    return "".join(pattern.format(*pair) + "\n" for pair in zip(ROWS, CLASSES, strict=True))


TEXTS = {
    "a.ts": TS + lines("{0}:{1}"),
    "a.arff": ARFF + lines("{0},{1}"),
    "orange.csv": "kind,1,2,4,note\nd,c,c,c,s\nclass,,,,meta\n" + lines("{1},{0},x"),
    "orange.tab": ("1,2,4,kind\nc,c,c,up down\n,,,class\n" + lines("{0},{1}")).replace(",", "\t"),
    "middle.csv": "400,410,kind,420\n" + "1.25,0.5,up,2.5\n1.5,0.25,down,3.5\n2.25,0.75,up,1.5\n",
    "last.csv": "400,410,420,sample\n" + lines("{0},{1}"),
    "bare.csv": lines("{0},{1}"),
    "two.ts": TS + lines("{0}:{0}:{1}"),
    "two.arff": RELATIONAL + lines("'{0}\\n{0}',{1}"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_the_class_becomes_the_labels(tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name])
    x = robfda.read_sample(tmp_path / name)
    assert_array_equal(x.values, np.dstack([VALUES] * 2) if "two" in name else VALUES)
    assert x.labels.tolist() == CLASSES
    assert len(x.layout.axes) == 1


@pytest.mark.parametrize("name", ["a.ts", "a.arff", "two.ts", "two.arff", "orange.csv"])
def test_damage_is_named_by_its_line(tmp_path, name):
    text = TEXTS[name]
    last = text.count("\n")
    for damaged in (text[:-9], text.replace("0.75", "0.7x")):
        (tmp_path / name).write_text(damaged)
        with pytest.raises(ValueError, match=rf"{name}.*[Ll]ine {last}\b"):
            robfda.read_sample(tmp_path / name)


@pytest.mark.parametrize("name", ["a.ts", "a.arff", "orange.csv"])
def test_a_question_mark_is_a_gap(tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name].replace("0.75", "?"))
    assert len(robfda.read_sample(tmp_path / name, missing="drop_observations")) == 2


def test_series_of_different_lengths_point_to_from_long(tmp_path):
    (tmp_path / "a.ts").write_text(TEXTS["a.ts"] + "1,2:up\n")
    with pytest.raises(ValueError, match="Line 8.*from_long"):
        robfda.read_sample(tmp_path / "a.ts")


def write_v7_3(path):
    def store(group, name, values, matlab_class):
        dataset = group.create_dataset(name, data=np.atleast_2d(values).T)
        dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return dataset

    with h5py.File(path, "w", userblock_size=512) as file:
        struct, texts = file.create_group("s"), file.create_group("#refs#")
        store(struct, "X", VALUES[:2], "double")
        store(struct, "nm", [400.0, 410, 430], "double")
        words = [store(texts, w, np.array(list(map(ord, w)), "u2"), "char") for w in CLASSES[:2]]
        store(file, "names", np.array([word.ref for word in words], h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def write_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("empty")
    sheet = book.add_sheet("data")
    as_date = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for k, row in enumerate(VALUES, start=1):
        sheet.write(0, k, datetime.date(2020, 1, 10 * k), as_date)
        for column, value in enumerate([CLASSES[k - 1], *row]):
            sheet.write(k, column, value)
    book.save(path)
    return path


def test_matlab_v7_3(tmp_path):
    x = robfda.read_sample(write_v7_3(tmp_path / "a.mat"))
    assert_array_equal(x.values, VALUES[:2])
    assert_array_equal(x.grid, [400, 410, 430])
    assert x.labels.tolist() == CLASSES[:2]


def test_xls(tmp_path):
    x = robfda.read_sample(write_xls(tmp_path / "a.xls"))
    assert_array_equal(x.values, VALUES)
    assert_array_equal(x.grid, np.datetime64("2020-01-10") + np.array([0, 10, 20]))
    assert x.labels.tolist() == CLASSES


def test_text_with_the_suffix_xls(tmp_path):
    (tmp_path / "a.xls").write_text(TEXTS["middle.csv"].replace(",", "\t"))
    assert_array_equal(robfda.read_sample(tmp_path / "a.xls").values, VALUES)


BINARY = [("a.mat", write_v7_3, "h5py"), ("a.xls", write_xls, "xlrd")]


@pytest.mark.parametrize(("name", "write", "package"), BINARY)
def test_a_missing_extra_gives_the_command(tmp_path, monkeypatch, name, write, package):
    path = write(tmp_path / name)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        robfda.read_sample(path)


@pytest.mark.parametrize(("name", "write", "package"), BINARY)
def test_a_truncated_binary_file_is_refused(tmp_path, name, write, package):
    path = write(tmp_path / name)
    path.write_bytes(path.read_bytes()[:1200])
    with pytest.raises(ValueError, match=f"{name}.*damaged"):
        robfda.read_sample(path)
