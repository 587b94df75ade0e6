"""Small samples of every kind."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import robfda

seeds = st.integers(0, 2**32 - 1)
KINDS = ("curves", "paths", "vectors", "surfaces", "volumes", "basis", "gram")
GRID_KINDS = KINDS[:5]


def curves(n=30, p=12, seed=0):
    return np.random.default_rng(seed).standard_normal((n, p)).cumsum(axis=1)


def tied_curves(n, p, seed):
    return np.random.default_rng(seed).integers(0, 3, (n, p)).astype(float)


def awkward_law(n, rng):
    """Skewed and heavy-tailed curves in three groups of unequal size."""
    groups = rng.choice([0, 6, 20], (n, 1), p=[0.6, 0.3, 0.1])
    skewed = np.exp(0.4 * rng.standard_normal((n, 8)).cumsum(axis=1))
    return groups + skewed / np.sqrt(rng.chisquare(3, (n, 1)) / 3)


def levels(*values):
    return np.repeat(np.array(values, dtype=float)[:, None], 5, axis=1)


def sample_of(kind, n=30, labels=None):
    """The last observation is an outlier."""
    x = curves(n, 60)
    x[-1] += 100
    t = np.linspace(0, 1, 5) ** 2
    if kind == "basis":
        return robfda.from_basis(x[:, :4], np.eye(4) + 0.3, labels=labels)
    if kind == "gram":
        return robfda.from_gram(x @ x.T, labels=labels)
    if kind == "surfaces":
        masked = np.where(np.tri(6, 10, 3, dtype=bool), x.reshape(n, 6, 10), np.nan)
        return robfda.as_sample(masked, (None, np.arange(10) ** 2), labels=labels)
    shape, grid = {
        "curves": ((60,), None),
        "paths": ((30, 2), (None,)),
        "vectors": ((20, 3), (None,)),
        "volumes": ((5, 4, 3), (t, None, None)),
    }[kind]
    return robfda.as_sample(x.reshape(n, *shape), grid, labels=labels)


def fetched(fetch, **options):
    """Return a data set that was downloaded before. The tests themselves download nothing."""
    try:
        return fetch(download=False, **options)
    except FileNotFoundError:
        pytest.skip(f"call robfda.datasets.{fetch.__name__}() once to download its file")


def data_file(name):
    path = Path(os.environ.get("ROBFDA_DATA", ""), name)
    if not path.is_file():
        pytest.skip(f"needs {name} in the folder that ROBFDA_DATA names")
    return path
