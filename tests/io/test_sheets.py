import datetime
import tracemalloc
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

import robfda

ROWS = [["id", 400, 410, 420], ["a", 0.5, 0.75, 0.25], ["b", 0.125, 0.875, 0.375]]
VALUES = [row[1:] for row in ROWS[1:]]


@pytest.fixture
def workbook(tmp_path):
    def write(rows=ROWS, **cells):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        for address, value in cells.items():
            book.active[address] = value
        book.save(tmp_path / "x.xlsx")
        return tmp_path / "x.xlsx"

    return write


def test_formulas_without_a_stored_value_are_named(workbook):
    path = workbook(E1=430, E2="=D2*2", E3="=D3*2")
    with pytest.raises(ValueError, match=r"formulas in E2, E3 have no stored value.*drop="):
        robfda.read_sample(path)
    assert robfda.read_sample(path, drop="430").values.tolist() == VALUES


@pytest.mark.parametrize("column", "BD")
def test_failed_formulas_are_named(workbook, column):
    path = workbook(**{f"{column}{row}": "#DIV/0!" for row in (2, 3)})
    with pytest.raises(ValueError, match=r"'#DIV/0!' on line 2.*formula failed.*na_values="):
        robfda.read_sample(path)
    x = robfda.read_sample(path, na_values=["#DIV/0!"])
    assert x.mask.sum() == 2
    assert "no value in any observation" in repr(x)


@pytest.mark.parametrize("bad", ["#REF!", "n.d."])
def test_a_first_column_of_failures_is_not_taken_for_labels(workbook, bad):
    with pytest.raises(ValueError, match=f"'400' holds '{bad}'"):
        robfda.read_sample(workbook([[400, 410, 420], [bad, 1, 2], [bad, 3, 1]]), header=True)


@pytest.mark.parametrize(
    "bad", [datetime.date(2020, 5, 1), datetime.time(1, 5), True, "1,234", "5%"]
)
def test_a_data_cell_that_the_spreadsheet_converted_is_refused(workbook, bad):
    with pytest.raises(ValueError, match="not a number|decimals or thousands"):
        robfda.read_sample(workbook(C2=bad))


@pytest.mark.parametrize("address", ["XFD1048576", "XFD2", "B1048576"])
@pytest.mark.slow
def test_a_stray_cell_far_away_is_left_out_with_a_warning(workbook, address):
    path = workbook(**{address: 7})
    tracemalloc.start()
    with pytest.warns(UserWarning, match=f"{address} .'7'."):
        x = robfda.read_sample(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert x.values.tolist() == VALUES
    assert peak < 10**8


def test_a_sheet_that_is_nearly_all_empty_is_refused(workbook):
    path = workbook(**{f"XFD{row}": 1 for row in range(1, 2000)})
    with pytest.raises(MemoryError, match="far columns"):
        robfda.read_sample(path)


def test_negative_durations(workbook):
    hours = [-1.5, -0.25, 0, 30]
    header = [datetime.timedelta(hours=h) for h in hours]
    assert_allclose(robfda.read_sample(workbook([["id", *header], ["a", 1, 2, 4, 3]])).grid, hours)


def test_dates_as_the_grid(workbook):
    dates = [datetime.date(2020, 1, 31), datetime.datetime(2020, 2, 1, 6)]
    grid = robfda.read_sample(workbook([["id", *dates], ["a", 1, 2]])).grid
    assert np.array_equal(grid, np.array(dates, "M8[us]"))


@pytest.mark.parametrize("part", ["xl/worksheets/sheet1.xml", "xl/workbook.xml"])
def test_a_damaged_workbook_gets_a_clear_error(workbook, part):
    path = workbook()
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = parts[part][:-200]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    with pytest.raises(ValueError, match=r"Cannot read x\.xlsx.*damaged"):
        robfda.read_sample(path)
