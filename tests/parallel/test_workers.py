import itertools
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info

import robfda
from robfda.parallel import progress, runner
from robfda.parallel.runner import Parallel
from tests.examples import curves

SHORT_STUDY = {"models": 2, "scenarios": "eps20", "estimators": ["classical", "soft20"], "rng": 1}


def state():
    children = psutil.Process().children(recursive=True)
    children = {child.pid for child in children if "resource_tracker" not in str(child.cmdline())}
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
    class TwoPartError(Exception):
        def __init__(self, what, where):
            super().__init__(f"{what} in {where}")

    def job(task):
        if task == 1:
            raise TwoPartError("trouble", task)

    with pytest.raises(TwoPartError, match="trouble in 1"):
        Parallel(2).processes(job, [0, 1, 2], "Test")


def test_a_worker_that_dies_is_reported():
    parent = os.getpid()
    with pytest.raises(RuntimeError, match="workers=1"):
        Parallel(2).processes(lambda task: os.getpid() == parent or os._exit(1), [0, 1], "Test")


@pytest.mark.slow
def test_workers_start_beside_a_noisy_interpreter_and_a_signal_py(tmp_path):
    for folder, name, code in [
        ("site", "sitecustomize.py", "print('Welcome')"),
        ("work", "signal.py", "open('was_run', 'w').close()"),
    ]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).write_text(code)
    (tmp_path / "script.py").write_text(
        "import robfda\n"
        "x = robfda.datasets.load_elnino()\n"
        "print(robfda.bootstrap_band(x, n_resamples=60, rng=1, workers=2).critical_value)\n"
    )
    paths = [tmp_path / "site", Path(robfda.__file__).parent.parent]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, tmp_path / "script.py"]
    printed = subprocess.check_output(command, cwd=tmp_path / "work", env=environment, text=True)
    alone = robfda.bootstrap_band(robfda.datasets.load_elnino(), n_resamples=60, rng=1, workers=1)
    assert str(alone.critical_value) in printed.split()
    assert not (tmp_path / "work" / "was_run").exists()


@pytest.fixture
def _always_long(monkeypatch):
    """Make the default choose two workers, however short the work and few the cores."""
    monkeypatch.setattr(runner, "_TRIAL_SECONDS", -1)
    monkeypatch.setattr(runner, "_WORTH_PROCESSES_SECONDS", -1)
    monkeypatch.setattr(runner, "_available_cores", lambda: 2)


@pytest.mark.usefixtures("_always_long")
def test_an_estimator_that_cannot_be_pickled_runs_serially():
    lock = threading.Lock()

    def estimator(sample):
        with lock:
            return robfda.trimmed_mean(sample)

    band = robfda.bootstrap_band(curves(), estimator, n_resamples=60, rng=1)
    alone = robfda.bootstrap_band(curves(), estimator, n_resamples=60, rng=1, workers=1)
    np.testing.assert_array_equal(band.upper, alone.upper)
    with pytest.raises(TypeError, match="workers=1"):
        robfda.bootstrap_band(curves(), estimator, n_resamples=60, workers=2)


@pytest.mark.usefixtures("_always_long")
def test_a_platform_without_threads_or_processes_runs_serially(monkeypatch):
    def refuse(*arguments):
        raise RuntimeError("can't start new thread")

    x = curves(3000)
    radii = robfda.alpha_radii(x, workers=1).radii
    errors = robfda.simulate.run_study(25, workers=1, **SHORT_STUDY).errors
    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setitem(sys.modules, "loky", None)
    np.testing.assert_array_equal(robfda.alpha_radii(x).radii, radii)
    np.testing.assert_array_equal(robfda.simulate.run_study(25, **SHORT_STUDY).errors, errors)
    with pytest.raises(RuntimeError, match="workers=1"):
        robfda.alpha_radii(x, workers=2)


def test_long_radii_say_how_long_and_name_the_subsample(monkeypatch):
    minutes = itertools.count()
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: 60 * next(minutes)))
    with pytest.warns(UserWarning, match=r"about 18 minutes.*subsample=") as caught:
        robfda.alpha_radii(curves(6000, 3))
    assert len(caught) == 1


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


def test_a_cpu_quota_limits_the_default_number_of_workers(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    names = runner.Parallel().threads(lambda _: threading.current_thread().name, range(4), "")
    assert set(names) == {threading.current_thread().name}
