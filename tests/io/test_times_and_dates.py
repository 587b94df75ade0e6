"""Times of day and two-digit years in a table's header."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import robfda


def grid_from(header, folder):
    path = folder / "table.csv"
    path.write_text(f"id,{','.join(header)}\na,1.5,2.5,2.0\nb,2.5,1.5,3.0\n")
    return robfda.read_sample(path).grid


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        (["11:30 AM", "12:30 PM", "1:30 PM"], [11.5, 12.5, 13.5]),
        (["12:00 am", "12:30 am", "1:00 am"], [0, 0.5, 1]),
        (["11:00 PM", "12:00 AM", "1:00 AM"], [23, 24, 25]),
    ],
)
def test_twelve_am_is_midnight_and_twelve_pm_is_noon(tmp_path, header, hours):
    assert grid_from(header, tmp_path).tolist() == hours


@pytest.mark.parametrize(
    ("header", "years"),
    [
        (["31/12/1998", "31/12/1999", "31/12/00"], [1998, 1999, 2000]),
        (["31/12/99", "31/12/2000", "31/12/2001"], [1999, 2000, 2001]),
        (["31/12/1910", "31/12/1911", "31/12/12"], [1910, 1911, 1912]),
    ],
)
def test_a_two_digit_year_takes_the_century_nearest_the_full_years(tmp_path, header, years):
    expected = np.array([f"{year}-12-31" for year in years], dtype="datetime64[D]")
    assert_array_equal(grid_from(header, tmp_path), expected)
