"""Work goes on alone when workers give out."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from robfda.parallel import runner


@pytest.mark.parametrize("first_refused", [0, 3, 25])
def test_each_result_comes_once_and_in_order_when_threads_give_out(monkeypatch, first_refused):
    submit = ThreadPoolExecutor.submit
    submitted = []

    def submit_or_refuse(pool, *arguments):
        if len(submitted) == first_refused:
            raise RuntimeError("can't start new thread")
        submitted.append(arguments)
        return submit(pool, *arguments)

    monkeypatch.setattr(ThreadPoolExecutor, "submit", submit_or_refuse)
    monkeypatch.setattr(runner, "_available_cores", lambda: 2)
    squares = runner.Parallel().threads(lambda k: k * k, range(40), "Squares")
    assert len(submitted) == first_refused
    assert squares == [k * k for k in range(40)]
