"""The memory guard: what it sees, and that it stands before the large allocations."""

import subprocess
import sys
import tracemalloc
import zipfile
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import robfda
from robfda import simulate
from robfda.numerics import memory
from tests.examples import curves

GB = 10**9


@pytest.fixture
def container(tmp_path, monkeypatch):
    def write(membership, files):
        (tmp_path / "cgroup").write_text(membership)
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    monkeypatch.setattr(memory, "_OWN_CONTROL_GROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CONTROL_GROUP_ROOT", tmp_path)
    return write


def test_the_limit_of_an_enclosing_control_group_counts(container):
    files = {
        "job/step/memory.max": "max",
        "job/step/memory.current": 10,
        "job/memory.max": 1000,
        "job/memory.current": 700,
        "job/memory.stat": "anon 500\ninactive_file 200",
    }
    container("0::/job/step\n", files)
    assert memory.free_memory() == 500


def test_the_limit_of_an_older_container_counts(container):
    files = {"memory/memory.limit_in_bytes": 1000, "memory/memory.usage_in_bytes": 600}
    container("5:cpu,cpuacct:/docker/1f\n4:memory:/docker/1f\n", files)
    assert memory.free_memory() == 400


@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit that only Linux enforces")
def test_a_limit_on_the_address_space_counts():
    code = """
import resource, numpy, psutil, robfda
fit = robfda.trimmed_cov(numpy.zeros((5, 150, 150)), grid=(None, None))
limit = psutil.Process().memory_info().vms + 3 * 10**9
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
fit.cov
"""
    failure = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "The covariance array needs about 8.3 GB of memory and 3.0 GB is free" in failure


@pytest.fixture
def refused(monkeypatch):
    """Check that a call is refused under a budget, before it has taken much of it."""

    def check(call, message="needs about", budget=GB // 4):
        monkeypatch.setattr(memory, "free_memory", lambda: budget)
        tracemalloc.start()
        try:
            with pytest.raises(MemoryError, match=message):
                call()
            assert tracemalloc.get_traced_memory()[1] < GB // 10
        finally:
            tracemalloc.stop()

    return check


@pytest.fixture(scope="module")
def on_disk(tmp_path_factory):
    """A sample of 20 MB on disk, which takes 160 MB as float64."""
    path = tmp_path_factory.mktemp("large") / "x.npy"
    np.save(path, np.random.default_rng(0).integers(0, 255, (5000, 4000), dtype=np.uint8))
    return robfda.read_sample(path, mmap=True)


@pytest.mark.parametrize(
    "function",
    [
        *(robfda.alpha_radii, robfda.hdepth, robfda.spatial_depth, robfda.projection_depth),
        *(robfda.band_depth, robfda.modified_band_depth, robfda.extremal_depth),
        *(robfda.spatial_median, robfda.spherical_pca, partial(robfda.trimmed_pca, beta=0)),
        *(robfda.detect_outliers, robfda.functional_boxplot, robfda.magnitude_shape),
        *(robfda.outliergram, robfda.bootstrap_band, robfda.Sample.derivative),
        *(robfda.muod, robfda.tvdmss, robfda.prediction_band),
        lambda x: robfda.conformal_outliers(x[:2], x),
        lambda x: x.detrend(5),
        lambda x: x.map(np.log1p),
        lambda x: robfda.as_sample(x.values.copy()),
    ],
)
def test_work_on_a_large_sample_is_refused(function, on_disk, refused):
    refused(lambda: function(on_disk))


@pytest.mark.parametrize(
    "call",
    [
        lambda: simulate.karhunen_loeve(10**8),
        lambda: simulate.outlier_model("shift", 10**9),
        lambda: simulate.make_eem(10**9),
        lambda: simulate.run_study(10**9),
        lambda: robfda.band_depth(curves(), n_bands=10**10),
        lambda: robfda.projection_depth(curves(), n_directions=10**10),
        lambda: robfda.bootstrap_band(curves(), n_resamples=10**10),
        lambda: robfda.from_gram(np.eye(2000)),
    ],
)
def test_large_arguments_are_refused(call, refused):
    refused(call)


def test_scattered_two_level_headers_are_refused(refused):
    columns = pd.MultiIndex.from_arrays([np.arange(20_000), np.arange(20_000)])
    frame = pd.DataFrame(np.ones((3, 20_000)), columns=columns)
    refused(lambda: robfda.as_sample(frame), "must fill a grid", budget=4 * GB)


def test_a_file_too_large_for_memory_is_refused(tmp_path, refused):
    with (tmp_path / "x.csv").open("wb") as file:
        file.write(b"id,1,2\na,1,2\n")
        file.truncate(200_000_000)
    refused(lambda: robfda.read_sample(tmp_path / "x.csv"), r"0\.4 GB.*mmap=True")


def write_bytes_npz(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("x.npy", "w") as f,
    ):
        np.save(f, np.broadcast_to(np.uint8(0), (1500, 100_000)))


def write_struct(path):
    savemat(path, {"s": {"x": np.zeros((700, 100_000))}}, do_compression=True)


def write_sparse(path):
    savemat(path, {"x": csc_array(([1.0], ([0], [0])), shape=(10**6, 1000))})


@pytest.mark.parametrize(
    ("name", "write"),
    [("x.npz", write_bytes_npz), ("x.mat", write_struct), ("x.mat", write_sparse)],
)
@pytest.mark.slow
def test_a_small_file_cannot_take_gigabytes(name, write, tmp_path, refused):
    write(tmp_path / name)
    refused(lambda: robfda.read_sample(tmp_path / name), "has 0...? MB, but", budget=100 * GB)
