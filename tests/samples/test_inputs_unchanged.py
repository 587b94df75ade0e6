"""No public call writes to its input, or hands out a writable view of it."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from robfda import simulate
from tests import slow
from tests.examples import curves
from tests.test_results import PLOTS

X = curves(20, 8)
T = np.arange(8.0)
FIT = robfda.trimmed_pca(X)
CALLS = {
    **{function.__name__: (X, function) for function in PLOTS},
    "precomputed": (slow.distances(X), lambda d: robfda.alpha_radii(d, metric="precomputed")),
    "profile": (slow.distances(X), lambda d: robfda.radii_profile(d, metric="precomputed")),
    "l1": (X, lambda x: robfda.alpha_radii(x, metric="l1", reference=x)),
    "reweight": (X, lambda x: robfda.trimmed_cov(x, reweight=True)),
    "by": (X[:, 0] ** 2, lambda by: robfda.trimmed_mean(X, "auto", by=by)),
    "mixture": (X[:, 0] ** 2, robfda.gamma_mixture_beta),
    "band": (X, lambda x: robfda.bootstrap_band(x, n_resamples=20)),
    "shift": (X, lambda x: robfda.outliergram(x, shift=True)),
    "gaps": (
        np.where(X[3, 3] == X, np.nan, X),
        lambda x: robfda.as_sample(x, missing="interpolate"),
    ),
    "map": (X, lambda x: robfda.as_sample(x).map(lambda v: np.abs(v, out=v)).derivative()),
    "grid": (T + 1, lambda t: robfda.as_sample(X, t, quadrature=t)),
    "labels": (X[:, 0], lambda labels: robfda.as_sample(X, labels=labels)),
    "gram": (X @ X.T, robfda.from_gram),
    "basis": (X.T @ X, lambda gram: robfda.trimmed_pca(robfda.from_basis(gram, gram))),
    "predict": (X, robfda.detect_outliers(X).predict),
    "transform": (X, lambda x: (FIT.transform(x), FIT.inverse_transform(x))),
    "apply": (X, robfda.trimmed_cov(X).apply),
    "breakdown": (X, lambda x: simulate.breakdown_curve(x, shares=[0.2], direction=x[0])),
    "sensitivity": (X, lambda x: simulate.sensitivity_curve(x, sizes=x[0, :2])),
    "simulate": (X, lambda x: simulate.karhunen_loeve(20, eigenvalues=T, basis=x[:8], scores=x)),
}


def arrays_of(result):
    if isinstance(result, np.ndarray):
        return [result]
    if dataclasses.is_dataclass(result):
        result = [getattr(result, field.name) for field in dataclasses.fields(result)]
    if isinstance(result, list | tuple):
        return [array for part in result for array in arrays_of(part)]
    return []


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("mode", ["r", "r+", "read-only", "in memory"])
def test_the_input_stays_as_it_was(name, mode, tmp_path):
    values, call = CALLS[name]
    np.save(tmp_path / "x.npy", values)
    given = np.load(tmp_path / "x.npy", mmap_mode=mode if mode in ("r", "r+") else None)
    if mode == "read-only":
        given.flags.writeable = False
    was_writable = given.flags.writeable
    result = call(given)
    assert_array_equal(given, values)
    assert given.flags.writeable == was_writable
    assert not any(a.flags.writeable and np.shares_memory(a, given) for a in arrays_of(result))


def test_precomputed_radii_on_a_memory_map_are_right(tmp_path):
    np.save(tmp_path / "d.npy", slow.distances(X))
    distances = np.load(tmp_path / "d.npy", mmap_mode="r")
    assert_allclose(robfda.alpha_radii(distances, metric="precomputed").radii, slow.radii(X))


def test_a_metric_cannot_write_to_the_data():
    def metric(a, b):
        b -= a
        return np.abs(b).max()

    with pytest.raises(ValueError, match="read-only"):
        robfda.alpha_radii(X, metric=metric)
