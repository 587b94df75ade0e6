"""The sea temperatures, against the table they come from."""

from statsmodels.datasets import elnino

import robfda


def test_the_grid_numbers_the_months_as_the_calendar_does():
    table = elnino.load_pandas().data.set_index("YEAR")
    x = robfda.datasets.load_elnino().sample
    assert x.grid.tolist() == list(range(1, 13))
    for name, number in {"JAN": 1, "JUL": 7, "DEC": 12}.items():
        assert x.values[:, x.grid == number].ravel().tolist() == table[name].tolist()
