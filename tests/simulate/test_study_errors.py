"""The errors of a study, and their Monte Carlo standard errors."""

import numpy as np
import pytest
from scipy.stats import sem

from robfda import simulate


def test_a_cell_has_the_mean_of_its_errors_and_the_standard_error_of_that_mean():
    errors = []

    def mean(sample):
        estimate = sample.values.mean(axis=0)
        # The true mean is 0.
        errors.append(np.sqrt(np.trapezoid(estimate**2, sample.grid)))
        return estimate

    study = simulate.run_study(
        12,
        targets="location",
        models=1,
        scenarios="normal",
        estimators={"mean": mean},
        rng=0,
        workers=1,
    )
    assert len(errors) == 12
    assert study.errors.item() == pytest.approx(np.mean(errors))
    assert study.standard_errors.item() == pytest.approx(sem(errors))
