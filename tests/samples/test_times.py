"""Time zones of grids, and the order of dates among the labels."""

import datetime
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import robfda
from tests.examples import curves

HOURS = pd.date_range("2020-01-01", periods=48, freq="h", tz="America/New_York")
VALUES = np.arange(48.0) + np.zeros((3, 1))
FRAME = pd.DataFrame(VALUES, columns=HOURS)
LONG = FRAME.melt(var_name="at", ignore_index=False).reset_index()
SAMPLES = {
    "grid": lambda: robfda.as_sample(VALUES, HOURS),
    "frame": lambda: robfda.as_sample(FRAME),
    "text": lambda: robfda.as_sample(FRAME.rename(columns=str)),
    "xarray": lambda: robfda.as_sample(xr.DataArray(VALUES, {"t": HOURS}, ["curve", "t"])),
    "long": lambda: robfda.from_long(LONG, id="index", at="at", value="value"),
    "resampled": lambda: robfda.as_sample(FRAME).resample(48).crop("2020-01-01 05:00"),
    "pickled": lambda: pickle.loads(pickle.dumps(robfda.as_sample(FRAME).map(np.abs))),
}


@pytest.mark.parametrize("source", SAMPLES)
def test_a_time_without_a_zone_is_in_that_of_the_grid(source):
    assert SAMPLES[source]().crop("2020-01-02 00:00").values[0, 0] == pytest.approx(24)


@pytest.mark.parametrize(
    "start",
    [
        datetime.date(2020, 1, 2),
        pd.Timestamp("2020-01-02"),
        HOURS[24],
        "2020-01-02 06:00+01:00",
        robfda.as_sample(FRAME).grid[24],
    ],
    ids=str,
)
def test_the_spellings_of_one_time(start):
    assert robfda.as_sample(FRAME).crop(start).values[0, 0] == 24


def test_a_new_grid_is_in_the_zone_of_the_data():
    local = pd.date_range("2020-01-01 10:00", periods=12, freq="h")
    x = robfda.as_sample(FRAME)
    from_long = robfda.from_long(LONG, id="index", at="at", value="value", grid=local)
    for moved in x.resample(local), x.resample(x.grid[10:22]), from_long:
        assert_array_equal(moved.values, VALUES[:, 10:22])


def test_times_from_r_keep_their_zone():
    path = Path(__file__).parents[1] / "io" / "r_files" / "new_york.rds"
    assert robfda.read_sample(path, observations="columns").crop("2020-01-02").shape == (4, 3)


def test_a_time_that_could_be_either_of_two_is_refused():
    autumn = pd.date_range("2020-11-01", periods=48, freq="h", tz="America/New_York")
    for grid, message in (autumn, "clocks .* change"), (list(map(str, autumn)), "several offsets"):
        x = robfda.as_sample(VALUES, grid)
        with pytest.raises(TypeError, match=message):
            x.crop("2020-11-01 01:00")
        assert x.crop("2020-11-01 01:00-05:00").values[0, 0] == 2


DAYS = pd.date_range("2024-01-25", periods=12)
SHUFFLED = np.random.default_rng(0).permutation(12)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%y", "%Y-%m-%d", "%d %b %Y", "%Y%m%d"])
def test_detrend_needs_dates_in_order_however_they_are_spelled(spelling):
    x = robfda.as_sample(curves(12), labels=DAYS.strftime(spelling))
    assert_array_equal(x.detrend(3).values, x[::-1].detrend(3).values[::-1])
    with pytest.raises(ValueError, match="not in order"):
        x[SHUFFLED].detrend(3)


@pytest.mark.parametrize("labels", [DAYS, DAYS.tz_localize("CET"), DAYS.date, DAYS.to_period("D")])
def test_detrend_needs_date_objects_in_order(labels):
    x = robfda.as_sample(curves(12), labels=labels)[SHUFFLED]
    with pytest.raises(ValueError, match=r"x\[np.argsort\(x.labels\)\]"):
        x.detrend(3)
    assert len(x[np.argsort(x.labels)].detrend(3)) == 12


def test_detrend_warns_of_shuffled_years():
    with pytest.warns(UserWarning, match="If they are years"):
        robfda.as_sample(curves(12), labels=1990 + SHUFFLED).detrend(3)
