"""The paper's Karhunen-Loeve models."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from robfda.numerics.arguments import check_choice, check_count, check_share
from robfda.numerics.arrays import Bools, Floats, Seed
from robfda.numerics.ranks import floor_share
from robfda.samples.convert import as_sample
from robfda.samples.dataset import Dataset
from robfda.samples.grids import as_axis, positions
from robfda.samples.inner_products import finite_matrix

TARGETS = ("location", "pc1")
SCENARIOS = ("normal", "eps10", "eps20", "eps30", "eps40", "t1", "t2", "t3")
_OUTLIER_SIZE = 3.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulated(Dataset):
    """A `Dataset` with known truth.

    Attributes
    ----------
    is_outlier : ndarray of bool
        The contaminated observations.
    mean : ndarray or None
        The mean of the regular observations' law, where known.
    components, eigenvalues : ndarray or None
        The functions and the squared scales of their expansion, where known. These are the
        covariance's eigenvalues if the scores have variance 1, which Student scores do not.
    """

    is_outlier: Bools
    mean: Floats | None = None
    components: Floats | None = None
    eigenvalues: Floats | None = None

    def _columns(self) -> dict[str, Any]:
        return {**super()._columns(), "is_outlier": self.is_outlier}


def read_scenario(scenario: str) -> tuple[float, float | None]:
    """Return a scenario's share of outliers, and its degrees of freedom or None for normal."""
    match = re.fullmatch(r"normal|eps(\d+(?:\.\d+)?)|t(\d+(?:\.\d+)?)", str(scenario))
    if not match or float(match[2] or 1) == 0:
        raise ValueError(
            "scenario must be 'normal', 'eps' and a percentage of outliers (as in 'eps20'), or "
            f"'t' and degrees of freedom (as in 't3'), not {scenario!r}."
        )
    share = check_share("The share of outliers", float(match[1] or 0) / 100, allow_zero=True)
    return share, None if match[2] is None else float(match[2])


@lru_cache(maxsize=4)
def _sines(count: int, grid: bytes) -> Floats:
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(np.arange(1, count + 1), np.frombuffer(grid)))
    sines.flags.writeable = False
    return sines


def _eigenvalues(model: int, given: Any) -> Floats:
    if given is None:
        k = np.arange(1, 1001)
        return 1 / (k * (k + 1)) if model == 1 else 0.5 ** k[:10]
    values = np.array(given, dtype=float)
    if values.ndim != 1 or not len(values) or not np.all(np.isfinite(values) & (values >= 0)):
        raise ValueError("eigenvalues must be a vector of finite numbers, none negative.")
    return values


def _basis(basis: Any, count: int, t: Floats) -> Floats:
    if basis is None:
        return _sines(count, ((t - t.min()) / (np.ptp(t) or 1)).tobytes()) / np.sqrt(np.ptp(t) or 1)
    rows = [basis(k, t) for k in range(1, count + 1)] if callable(basis) else basis
    functions = finite_matrix("basis", rows, square=False)
    if functions.shape != (count, len(t)):
        raise ValueError(
            f"basis must have a row for each of {count} eigenvalues and a column for each of "
            f"{len(t)} grid points, not shape {functions.shape}."
        )
    return functions


def karhunen_loeve(
    n: int = 50,
    *,
    model: int = 1,
    scenario: str = "normal",
    target: str = "location",
    eigenvalues: Any = None,
    basis: Any = None,
    scores: Callable[[np.random.Generator, tuple[int, int]], Any] | Floats | None = None,
    grid: Any = None,
    rng: Seed = None,
) -> Simulated:
    r"""Simulate curves :math:`X(t) = \sum_k Z_k \sqrt{\lambda_k} \phi_k(t)`, as the paper does.

    Parameters
    ----------
    n : int
        The number of curves.
    model : {1, 2}
        Rough curves, :math:`\lambda_k = 1 / \{k (k + 1)\}` with 1000 terms, or smooth ones,
        :math:`\lambda_k = 2^{-k}` with 10.
    scenario : str
        "normal"; "eps20" for 20% of outliers, which stand last; "t3" for independent Student
        scores with 3 degrees of freedom. Other numbers work too.
    target : {"location", "pc1"}
        What the outliers attack: :math:`3 \phi_1` is added to them all, or :math:`3 \phi_2` is
        added to half of them and taken from the other half.
    eigenvalues : array_like, optional
        Your own, in place of the model's.
    basis : array_like or callable, optional
        Your own eigenfunctions, a row each, or ``basis(k, t)`` for k from 1. The default is
        :math:`\sqrt{2} \sin(\pi k t)`.
    scores : array_like or callable, optional
        Your own :math:`Z`, a row per curve, or ``scores(rng, shape)``.
    grid : array_like, optional
        By default 100 points on [0, 1], or as many as `basis` has.
    rng : int or Generator, optional
        The seed.

    Returns
    -------
    Simulated

    Examples
    --------
    >>> import robfda
    >>> data = robfda.simulate.karhunen_loeve(50, scenario="eps20", rng=1)
    >>> data.sample.shape, int(data.is_outlier.sum())
    ((50, 100), 10)
    """
    n, model = check_count("n", n), check_count("model", model, most=2)
    check_choice("target", target, TARGETS)
    (share, df), generator = read_scenario(scenario), np.random.default_rng(rng)
    variances = _eigenvalues(model, eigenvalues)
    n_points = 100 if basis is None or callable(basis) else np.shape(basis)[-1]
    axis = np.linspace(0, 1, n_points) if grid is None else as_axis(grid)
    functions, shape = _basis(basis, len(variances), positions(axis)), (n, len(variances))
    z: Floats
    if scores is None:
        z = generator.standard_normal(shape) if df is None else generator.standard_t(df, shape)
    elif df is not None:
        raise ValueError(f"scenario={scenario!r} draws its own scores; leave out one or the other.")
    else:
        drawn = scores(generator, shape) if callable(scores) else scores
        if (z := finite_matrix("scores", drawn, square=False)).shape != shape:
            raise ValueError(f"scores must have shape {shape}, not {z.shape}.")
    shifts = np.ones(floor_share(share, n))
    if target == "pc1":
        shifts = np.repeat([1.0, -1.0], len(shifts) // 2)
    curves = (z * np.sqrt(variances)) @ functions
    if len(shifts):
        if target == "pc1" and len(functions) < 2:
            raise ValueError("Outliers against the first component need a second eigenfunction.")
        curves[-len(shifts) :] += _OUTLIER_SIZE * np.outer(shifts, functions[int(target == "pc1")])
    kind = f"Model {model}" if eigenvalues is None else "given eigenvalues"
    return Simulated(
        sample=as_sample(curves, axis),
        target=None,
        name="Simulated curves",
        description=f"Simulated Karhunen-Loeve expansion: {kind}, scenario {scenario}.",
        is_outlier=np.arange(n) >= n - len(shifts),
        mean=np.zeros(len(axis)),
        components=functions,
        eigenvalues=variances,
    )
