"""The same table gives the same sample and the same message, from a file or a data frame."""

import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import robfda
from robfda.notes import caveats
from tests.examples import curves

X = curves(14, 5).round(4)
NAMES = list("abcdefghijklmn")
CODES = np.arange(14) % 3
WIDE = pd.DataFrame(X, columns=["400", "410", "420", "430", "440"])
NAMED = pd.DataFrame(X, columns=list("pqrsu"))


def first(frame, **columns):
    return pd.concat([pd.DataFrame(columns), frame], axis=1)


TABLES = {
    "plain": WIDE,
    "names first": first(WIDE, name=NAMES),
    "names last": WIDE.assign(name=NAMES),
    "ids": first(WIDE, id=np.arange(14) + 7),
    "ids and years": first(WIDE, id=NAMES, year=2000 + CODES),
    "classes last": WIDE.assign(**{"class": CODES}),
    "a response": first(WIDE, fat=X[:, 0] / 3).round(4),
    "two texts": first(WIDE, name=NAMES, kind=NAMES),
    "a spoiled cell": WIDE.assign(**{"420": [*X[1:, 2], "n.d."]}),
    "a gap": WIDE.assign(**{"420": [*X[1:, 2], np.nan]}),
    "an empty column": WIDE.assign(**{"420": np.nan}),
    "a total": first(WIDE, name=[*NAMES[1:], "Total"]),
    "no grid": NAMED,
    "no grid, and codes": NAMED.assign(v=CODES),
    "no grid, and an age": NAMED.assign(age=X[:, 0] + 40).round(4),
    "months": first(WIDE.set_axis(["Jan", "Feb", "Mar", "Apr", "May"], axis=1), name=NAMES),
    "dates": WIDE.set_axis([f"2020-01-{day}" for day in range(13, 18)], axis=1),
    "transposed": first(NAMED, wavelength=400 + 5 * np.arange(14)),
    "long": pd.DataFrame({"id": np.arange(30) // 10, "t": np.arange(30) % 10, "x": X.flat[:30]}),
}
OPTIONS = [{}, {"observations": "columns"}, {"drop": [0]}, {"na_values": ["n.d."]}]


def outcome(read, source, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            x = read(source, **options)
        except ValueError as error:
            # Only the name of the source, and how a row is counted in it, may differ.
            source_words = r"^(Cannot read x.csv|as_sample cannot read the table)\. "
            return re.sub(rf"{source_words}|on line \d+|in row \d+ \(.*?\)", "", str(error))
    said = [str(warning.message) for warning in caught] + caveats(x.notes)
    return np.nan_to_num(x.values).tolist(), x.grid.tolist(), x.labels.tolist(), said


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("load", [pd.read_csv, pl.read_csv], ids=["pandas", "polars"])
@pytest.mark.parametrize("name", TABLES)
def test_a_file_and_its_data_frame_agree(tmp_path, name, load, options):
    path = tmp_path / "x.csv"
    TABLES[name].to_csv(path, index=False)
    expected = outcome(robfda.read_sample, path, {"header": True, **options})
    assert outcome(robfda.as_sample, load(path), options) == expected


def test_the_options_for_tables_are_refused_for_arrays():
    with pytest.raises(TypeError, match="observations= is for tables"):
        robfda.as_sample(X, observations="columns")


def test_dates_stay_dates_as_labels():
    days = pd.date_range("2020-01-01", periods=14)
    assert robfda.as_sample(first(WIDE, day=days)).labels.tolist() == days.to_numpy().tolist()


def test_fractions_under_the_name_of_an_identifier_do_not_become_labels_in_silence():
    frame = first(NAMED, level=X[:, 0])
    with pytest.warns(UserWarning, match="labels=False"):
        assert robfda.as_sample(frame).shape == (14, 5)
    with pytest.warns(UserWarning, match="counted as measurements"):
        assert robfda.as_sample(frame[["level"]]).shape == (14, 1)
    assert robfda.as_sample(frame, labels=False).shape == (14, 6)
