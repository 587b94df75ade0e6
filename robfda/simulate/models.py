"""The paper's Karhunen-Loeve models."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, NamedTuple, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_choice, check_count, check_share
from robfda.estimators.estimate import Target
from robfda.io.axes import read_axis
from robfda.io.convert import as_sample
from robfda.numerics.arrays import Bools, Floats, Seed, read_only
from robfda.numerics.memory import require_floats
from robfda.numerics.ranks import floor_share
from robfda.samples.dataset import Dataset
from robfda.samples.grids import positions
from robfda.samples.results import Columns, Functions, part
from robfda.samples.sample import Sample
from robfda.samples.values import finite_matrix

BasisLike: TypeAlias = ArrayLike | Callable[[int, Floats], ArrayLike]
ScoreLaw: TypeAlias = ArrayLike | Callable[[np.random.Generator, tuple[int, int]], ArrayLike]

TARGETS: tuple[Target, ...] = get_args(Target)
SCENARIOS = ("normal", "eps10", "eps20", "eps30", "eps40", "t1", "t2", "t3")
# The paper shifts its outliers by this multiple of an eigenfunction.
_OUTLIER_SIZE = 3.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulated(Dataset):
    """A `Dataset` with known truth. Transforming its values sets the true functions to None.

    Attributes
    ----------
    is_outlier : ndarray of bool
        The contaminated observations.
    mean : ndarray or None
        The mean of the regular observations' distribution, where known.
    components, eigenvalues : ndarray or None
        The functions and the squared scales of their expansion, where known. These are the
        covariance's eigenvalues if the scores have variance 1, which Student scores do not.
    sample : Sample
        The observations.
    target : ndarray or None
        A response for each, along the first axis.
    name : str
        A short title.
    description : str
        What the data are, their source and their licence.
    labels
        The label of each observation.
    shape
        The shape of the sample's values.
    notes
        Caveats, and what was done to the data, as in the summary.
    values
        The observations, along the first axis.
    grid
        The grid: an array for curves, and a tuple of arrays for surfaces.
    mask
        An array of one observation's shape, True where the cell is inside the domain.
    quadrature_weights
        The weight of each cell in the inner product.
    regular
        The observations that are not contaminated.
    flagged
        The contaminated observations, which may be none.

    Notes
    -----
    The kinds of ``plot(kind)`` are "overlay", "panels", "differences".
    All observations on one Axes; the first few in a panel each; or their differences from
    the pointwise median. Surfaces and volumes always come in panels, so select the
    observations first. With groups, "panels" of curves and "differences" of surfaces show
    a group in each panel.
    """

    is_outlier: Bools
    mean: Floats | None = None
    components: Floats | None = None
    eigenvalues: Floats | None = None

    _per_observation: ClassVar[tuple[str, ...]] = ("target", "is_outlier")

    @property
    def regular(self) -> Sample:
        """The observations that are not contaminated."""
        return part(self.sample, ~self.is_outlier)

    @property
    def flagged(self) -> Sample:
        """The contaminated observations, which may be none."""
        return part(self.sample, self.is_outlier)

    def _with_sample(self, sample: Sample) -> Self:
        # The true functions are those of the values as they were drawn.
        return replace(super()._with_sample(sample), mean=None, components=None, eigenvalues=None)

    def _columns(self) -> Columns:
        return {**super()._columns(), "is_outlier": self.is_outlier}

    def _functions(self) -> Functions:
        mean = {} if self.mean is None else {"mean": self.mean}
        components = () if self.components is None else self.components
        return mean | {f"PC{k}": component for k, component in enumerate(components, start=1)}


class Scenario(NamedTuple):
    """A share of outliers, and the degrees of freedom of Student scores or None for normal ones."""

    outlier_share: float
    df: float | None


def read_scenario(name: str) -> Scenario:
    """Read a name such as "normal", "eps20" or "t3"."""
    number = r"\d+(?:\.\d+)?"
    match = re.fullmatch(f"normal|eps(?P<percent>{number})|t(?P<df>{number})", str(name))
    df = float(match["df"]) if match and match["df"] else None
    if not match or df == 0:
        raise ValueError(
            "scenario must be 'normal', 'eps' and a percentage of outliers (as in 'eps20'), or "
            f"'t' and degrees of freedom (as in 't3'), not {name!r}."
        )
    share = float(match["percent"] or 0) / 100
    return Scenario(check_share("The share of outliers", share, allow_zero=True), df)


@lru_cache(maxsize=4)
def _unit_sines(count: int, grid: bytes) -> Floats:
    """Return the paper's basis on a grid in [0, 1]. A study asks for the same one many times."""
    frequencies = np.arange(1, count + 1)
    return read_only(np.sqrt(2) * np.sin(np.pi * np.outer(frequencies, np.frombuffer(grid))))


def _eigenvalues(model: int, given: ArrayLike | None) -> Floats:
    if given is None:
        k = np.arange(1, 1001)
        return 1 / (k * (k + 1)) if model == 1 else 0.5 ** k[:10]
    values = np.array(given, dtype=float)
    if values.ndim != 1 or not len(values) or not np.all(np.isfinite(values) & (values >= 0)):
        raise ValueError("eigenvalues must be a vector of finite numbers, none negative.")
    return values


def _eigenfunctions(basis: BasisLike | None, count: int, t: Floats) -> Floats:
    if basis is None:
        length = np.ptp(t) or 1
        return _unit_sines(count, ((t - t.min()) / length).tobytes()) / np.sqrt(length)
    rows = [basis(k, t) for k in range(1, count + 1)] if callable(basis) else basis
    functions = finite_matrix("basis", rows, square=False)
    if functions.shape != (count, len(t)):
        raise ValueError(
            f"basis must have a row for each of {count} eigenvalues and a column for each of "
            f"{len(t)} grid points, not shape {functions.shape}."
        )
    return functions


def _draw_scores(
    law: ScoreLaw | None, scenario: str, shape: tuple[int, int], rng: np.random.Generator
) -> Floats:
    df = read_scenario(scenario).df
    if law is None:
        return rng.standard_normal(shape) if df is None else rng.standard_t(df, shape)
    if df is not None:
        raise ValueError(f"scenario={scenario!r} draws its own scores; leave out one or the other.")
    scores = finite_matrix("scores", law(rng, shape) if callable(law) else law, square=False)
    if scores.shape != shape:
        raise ValueError(f"scores must have shape {shape}, not {scores.shape}.")
    return scores


def _outlier_shifts(n_outliers: int, target: str, eigenfunctions: Floats) -> Floats:
    """Return what is added to the outliers, a row each. Against "pc1" they come in pairs."""
    if target == "location":
        return _OUTLIER_SIZE * np.outer(np.ones(n_outliers), eigenfunctions[0])
    signs = np.repeat([1.0, -1.0], n_outliers // 2)
    if not len(signs):
        return np.empty((0, eigenfunctions.shape[1]))
    if len(eigenfunctions) < 2:
        raise ValueError("Outliers against the first component need a second eigenfunction.")
    return _OUTLIER_SIZE * np.outer(signs, eigenfunctions[1])


def karhunen_loeve(
    n: int = 50,
    *,
    model: int = 1,
    scenario: str = "normal",
    target: Target = "location",
    eigenvalues: ArrayLike | None = None,
    basis: BasisLike | None = None,
    scores: ScoreLaw | None = None,
    grid: ArrayLike | None = None,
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
        The seed of the random numbers. Give one to make the result repeatable.

    Returns
    -------
    Simulated
        The ``sample``, with its true ``mean`` and ``components`` and the mask ``is_outlier``.

    Examples
    --------
    >>> import robfda
    >>> data = robfda.simulate.karhunen_loeve(50, scenario="eps20", rng=1)
    >>> data.sample.shape, int(data.is_outlier.sum())
    ((50, 100), 10)
    """
    n = check_count("n", n)
    model = check_count("model", model, most=2)
    check_choice("target", target, TARGETS)
    n_outliers = floor_share(read_scenario(scenario).outlier_share, n)
    variances = _eigenvalues(model, eigenvalues)
    n_points = 100 if basis is None or callable(basis) else np.shape(basis)[-1]
    axis = np.linspace(0, 1, n_points) if grid is None else read_axis(grid)
    n_terms = len(variances)
    require_floats(2 * n * (n_terms + len(axis)) + 3 * n_terms * len(axis), "The simulation")
    functions = _eigenfunctions(basis, n_terms, positions(axis))

    z = _draw_scores(scores, scenario, (n, n_terms), np.random.default_rng(rng))
    curves = (z * np.sqrt(variances)) @ functions
    shifts = _outlier_shifts(n_outliers, target, functions)
    is_outlier = np.arange(n) >= n - len(shifts)
    curves[is_outlier] += shifts
    kind = f"Model {model}" if eigenvalues is None else "given eigenvalues"
    return Simulated(
        sample=as_sample(curves, axis),
        target=None,
        name="Simulated curves",
        description=f"Simulated Karhunen-Loeve expansion: {kind}, scenario {scenario}.",
        is_outlier=is_outlier,
        mean=np.zeros(len(axis)),
        components=functions,
        eigenvalues=variances,
    )
