import os
import signal
import threading
import time
import tracemalloc

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info

import robfda
from robfda.parallel.runner import Parallel
from tests.examples import curves

SHORT_STUDY = {"models": 2, "scenarios": "eps20", "estimators": ["classical", "soft20"], "rng": 1}


def state():
    children = {child.pid for child in psutil.Process().children(recursive=True)}
    return set(threading.enumerate()), children, [lib["num_threads"] for lib in threadpool_info()]


@pytest.fixture
def _interruptible():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_interruptible")
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("way", ["threads", "processes"])
def test_an_interrupt_leaves_nothing_behind(way, tmp_path):
    parent = os.getpid()

    def job(task):
        (tmp_path / str(task)).touch()
        if task == 3:
            os.kill(parent, signal.SIGINT)
        time.sleep(0.01)

    Parallel(1, True).threads(abs, [1], "Imports the bar")
    before = state()
    with pytest.raises(KeyboardInterrupt):
        getattr(Parallel(2, True), way)(job, range(5000), "Test")
    assert state() == before
    assert len(list(tmp_path.iterdir())) < 500


def test_an_error_in_a_worker_process_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Parallel(2).processes(lambda task: 1 / task, [1, 0, 2], "Test")


def test_a_bar_appears_only_on_request(capsys):
    robfda.alpha_radii(curves(3000))
    assert capsys.readouterr().err == ""
    robfda.alpha_radii(curves(3000), progress=True)
    assert "Radii" in capsys.readouterr().err


@pytest.mark.parametrize(
    "compute",
    [
        lambda w: robfda.alpha_radii(curves(3000), workers=w).radii,
        lambda w: robfda.hdepth(curves(1000), workers=w).depth,
        lambda w: robfda.bootstrap_band(curves(), n_resamples=60, rng=1, workers=w).upper,
        lambda w: robfda.simulate.run_study(25, workers=w, **SHORT_STUDY).errors,
    ],
)
def test_the_number_of_workers_changes_no_number(compute):
    np.testing.assert_array_equal(compute(1), compute(3))


@pytest.mark.parametrize("function", [robfda.trimmed_pca, robfda.hdepth, robfda.detect_outliers])
def test_no_matrix_of_all_distances_is_held(function):
    x = curves(12_000, 5)
    tracemalloc.start()
    function(x, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(x) ** 2  # An eighth of that matrix.


@pytest.fixture
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "processes": False}
    with (
        distributed.LocalCluster(
            **options, protocol="tcp://", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


def test_a_cluster_gives_the_local_numbers(client):
    x = curves(3000)
    for compute in [
        lambda w: robfda.alpha_radii(x, workers=w).radii,
        lambda w: robfda.alpha_radii(x[:700], metric="l1", reference=x, workers=w).radii,
        lambda w: robfda.bootstrap_band(x[:30], n_resamples=60, rng=1, workers=w).upper,
        lambda w: robfda.simulate.run_study(25, workers=w, **SHORT_STUDY).errors,
    ]:
        np.testing.assert_array_equal(compute(client), compute(1))


def test_a_cluster_survives_a_worker_closed_midway(client, monkeypatch):
    submit, calls = client.submit, []

    def submit_and_close_a_worker(*args, **options):
        calls.append(args)
        if len(calls) == 10:
            worker = next(iter(client.cluster.workers.values()))
            client.sync(worker.close)
        return submit(*args, **options)

    monkeypatch.setattr(client, "submit", submit_and_close_a_worker)
    x = curves(9000, 4)
    radii = robfda.alpha_radii(x, workers=client).radii
    np.testing.assert_array_equal(radii, robfda.alpha_radii(x).radii)
    assert len(calls) > 15
    assert len(client.nthreads()) == 1
    assert all(isinstance(args[-1], slice) for args in calls), "tasks must not carry the data"
