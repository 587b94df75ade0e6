"""Six standard models for comparing outlier detectors."""

from __future__ import annotations

from typing import Literal, TypeAlias, get_args

import numpy as np

from robfda.arguments import check_choice, check_count, check_share
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Floats, Seed
from robfda.numerics.memory import require_floats
from robfda.numerics.ranks import floor_share
from robfda.simulate.models import Simulated

ModelName: TypeAlias = Literal["shift", "spike", "step", "reversed", "rough", "amplitude"]


def _gaussian(covariance: Floats, n: int, rng: np.random.Generator) -> Floats:
    return rng.standard_normal((n, len(covariance))) @ np.linalg.cholesky(covariance).T


def _bump(model: str, n_outliers: int, t: Floats, rng: np.random.Generator) -> Floats:
    """Return what the models "shift", "spike" and "step" add to their outliers."""
    signs = rng.choice([-1, 1], (n_outliers, 1))
    onsets = rng.uniform(0.1, 0.9, (n_outliers, 1))
    if model == "shift":
        return signs * np.full(len(t), 8.0)
    if model == "spike":
        return signs * np.where((t >= onsets) & (t <= onsets + 0.05), 8.0, 0.0)
    return signs * np.where(t >= onsets, 6.0, 0.0)


def _amplitudes(n: int, n_outliers: int, rng: np.random.Generator) -> Floats:
    amplitudes = rng.uniform(3, 8, (n, 2))
    is_large = rng.random((n_outliers, 1)) < 0.5
    large = rng.uniform(9, 10.5, (n_outliers, 2))
    small = rng.uniform(1.5, 2.5, (n_outliers, 2))
    amplitudes[n - n_outliers :] = np.where(is_large, large, small)
    return amplitudes


def _draw(
    model: str, n: int, n_outliers: int, t: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the regular mean, and `n` curves with the outliers last."""
    lags = np.abs(t[:, None] - t)
    outlying = slice(n - n_outliers, n)
    if model == "reversed":
        mean = 30 * t * (1 - t) ** 1.5
        curves = mean + _gaussian(0.3 * np.exp(-lags / 0.3), n, rng)
        curves[outlying] += mean[::-1] - mean
        return mean, curves
    noise = _gaussian(np.exp(-lags), n, rng)
    if model == "amplitude":
        waves = np.array([np.sin(2 * np.pi * t), np.cos(2 * np.pi * t)])
        return 5.5 * waves.sum(axis=0), _amplitudes(n, n_outliers, rng) @ waves + noise
    if model == "rough":
        noise[outlying] = _gaussian(5 * np.exp(-2 * np.sqrt(lags)), n_outliers, rng)
    else:
        noise[outlying] += _bump(model, n_outliers, t, rng)
    return 4 * t, 4 * t + noise


def outlier_model(
    model: ModelName,
    n: int = 100,
    *,
    contamination: float = 0.1,
    n_points: int = 50,
    rng: Seed = None,
) -> Simulated:
    r"""Simulate one of six benchmark models from the literature, as in R's fdaoutlier.

    With e a Gaussian process of covariance :math:`\exp(-|s - t|)`, k a random sign and T uniform
    on [0.1, 0.9]:

    ========= ======================================= ===========================================
    Model     Regular                                 Outlying
    ========= ======================================= ===========================================
    shift     4t + e                                  plus 8k
    spike     4t + e                                  plus 8k on [T, T + 0.05]
    step      4t + e                                  plus 6k from T on
    reversed  30 t (1 - t)^1.5 + noise of covariance  30 (1 - t) t^1.5 + such noise
              0.3 exp(-abs(s - t) / 0.3)
    rough     4t + e                                  4t + noise of covariance
                                                      5 exp(-2 abs(s - t)^0.5)
    amplitude a sin(2 pi t) + b cos(2 pi t) + e,      a, b both on [9, 10.5] or both on [1.5, 2.5]
              a, b uniform on [3, 8]
    ========= ======================================= ===========================================

    Parameters
    ----------
    model : str
        One of the names above.
    n : int
        The number of curves.
    contamination : float
        The share of outliers, which stand at random positions.
    n_points : int
        The number of grid points on [0, 1]; at least 21 for "spike", or it could miss them all.
    rng : int or Generator, optional
        The seed of the random numbers. Give one to make the result repeatable.

    Returns
    -------
    Simulated
        The ``sample``, and the mask ``is_outlier``.

    Examples
    --------
    >>> import robfda
    >>> int(robfda.simulate.outlier_model("spike", rng=1).is_outlier.sum())
    10
    """
    check_choice("model", model, get_args(ModelName))
    n = check_count("n", n)
    n_outliers = floor_share(check_share("contamination", contamination, allow_zero=True), n)
    n_points = check_count("n_points", n_points, least=21 if model == "spike" else 2)
    require_floats(4 * (n + n_points) * n_points, "The simulation")
    t = np.linspace(0, 1, n_points)
    generator = np.random.default_rng(rng)
    mean, curves = _draw(model, n, n_outliers, t, generator)
    order = generator.permutation(n)
    return Simulated(
        sample=as_sample(curves[order], t),
        target=None,
        name="Simulated curves",
        description=f"Simulated benchmark model {model!r}, with {n_outliers} outliers.",
        is_outlier=order >= n - n_outliers,
        mean=mean,
    )
