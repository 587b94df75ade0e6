"""The warning that work will take long."""

from types import SimpleNamespace

import pytest

from robfda.parallel import progress


def test_the_forecast_is_the_mean_time_of_a_step_times_their_number(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with progress.Progress(2400, "Radii", None, "Pass subsample=.") as steps:
        for _ in range(3):
            clock.now += 0.25
            steps.advance()
        clock.now += 0.25
        with pytest.warns(UserWarning, match="about 10 minutes"):
            steps.advance()
