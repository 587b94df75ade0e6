"""What the policies for missing values report."""

import numpy as np

import robfda
from tests.examples import curves


def test_points_that_nobody_measured_do_not_count_as_dropped():
    values = curves(5, 8)
    values[:, :3] = np.nan
    values[1, 4] = values[2, 4] = values[2, 6] = np.nan
    x = robfda.as_sample(values, missing="drop_points")
    assert np.flatnonzero(x.mask).tolist() == [3, 5, 7]
    assert "Dropped 2 grid points missing in some observation." in x.notes
