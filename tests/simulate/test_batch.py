"""The study in batches gives what the public functions give."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from robfda import simulate
from robfda.simulate import study


@pytest.mark.parametrize("n", [10, 50])
def test_batches_equal_single_calls(n, monkeypatch):
    options = {"scenarios": ["normal", "eps40", "t1"], "published_ties": True, "n": n, "rng": 3}
    batched = simulate.run_study(3, **options, workers=1)
    monkeypatch.setattr(study, "BATCHED_SIZES", ())
    assert_allclose(batched.errors, simulate.run_study(3, **options, workers=1).errors, atol=1e-6)
    assert np.isfinite(batched.errors).all()
