"""Breakdown and sensitivity curves."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from robfda.display.figures import Drawn, add_legend, line_style, name_axes, one_axes
from robfda.display.summary import Summarised, Summary, Table
from robfda.estimators.median import spatial_median
from robfda.estimators.spherical import spherical_pca
from robfda.numerics.arguments import check_choice, check_positive, check_share
from robfda.numerics.arrays import Floats, spread_positions
from robfda.numerics.ranks import floor_share
from robfda.samples.align import align
from robfda.samples.convert import as_sample
from robfda.samples.sample import Sample
from robfda.simulate.estimators import Trial, estimation_error, name_estimators
from robfda.simulate.models import TARGETS

if TYPE_CHECKING:
    import pandas as pd

_USUAL = ("classical", "spatial", "hard20", "hard50", "reweighted")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RobustnessCurve(Summarised):
    """The result of `breakdown_curve` and `sensitivity_curve`.

    Attributes
    ----------
    amounts : ndarray of shape (k,)
        The shares of outliers, or the sizes of the one outlier.
    errors : ndarray of shape (k, estimator)
        How far each estimate moves from its value on the clean sample.
    estimators : tuple of str
        Their names.
    amount_name, method, target : str
        What was varied, the name of the curve, and what was estimated.
    """

    amounts: Floats
    errors: Floats
    estimators: tuple[str, ...]
    amount_name: str
    method: str
    target: str

    def to_frame(self) -> pd.DataFrame:
        """Return the errors, a row per amount and a column per estimator."""
        import pandas as pd

        return pd.DataFrame(
            self.errors, pd.Index(self.amounts, name=self.amount_name), self.estimators
        )

    def summary(self) -> Summary:
        """Return the errors at up to eleven of the amounts."""
        shown = spread_positions(len(self.amounts), 11)
        rows = [[f"{self.amounts[k]:g}", *self.errors[k]] for k in shown]
        facts = [("Target", self.target), ("Estimators", ", ".join(self.estimators))]
        return Summary(
            self.method, facts, [Table("Error", [self.amount_name, *self.estimators], rows)]
        )

    def plot(self, kind: str = "linear", *, ax: Any = None) -> Drawn:
        """Draw a line for each estimator.

        Parameters
        ----------
        kind : {"linear", "log"}
            The scale of the errors. The logarithmic one leaves out errors of 0.
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
        """
        check_choice("kind", kind, ["linear", "log"])
        ax = one_axes(ax, (7.2, 4.2))
        errors = self.errors if kind == "linear" else np.where(self.errors > 0, self.errors, np.nan)
        lines = [ax.plot(self.amounts, e, lw=2, **line_style(k))[0] for k, e in enumerate(errors.T)]
        ax.set_yscale(kind)
        subject = "estimate" if self.target == "location" else "first component"
        name_axes(ax, self.amount_name, f"change in the {subject}", self.method)
        add_legend(ax, list(zip(lines, self.estimators, strict=True)), outside=True)
        return ax


def _outlier_path(sample: Sample, direction: Any, target: str) -> tuple[Floats, Floats]:
    """Return the spatial median, and a step from it as long as the median distance."""
    median = spatial_median(sample)
    if direction is None:
        count = 1 + (check_choice("target", target, TARGETS) == "pc1")
        if count > min(len(sample), sample._points.dimension):
            raise ValueError("target='pc1' needs at least 2 observations and 2 grid points.")
        direction = spherical_pca(sample, n_components=count, median=median).components[-1]
    step = np.array(align(direction, sample, "The values of direction", foreign=False).values[0])
    length = check_positive("The norm of direction", sample._domain.norm(step))
    return median.median, step / length * (np.median(median.distances) or 1)


def _errors(
    sample: Sample, spoiled: Iterable[Floats], estimators: Any, target: str
) -> dict[str, Any]:
    named, targets = name_estimators(estimators), (check_choice("target", target, TARGETS),)
    clean, errors = Trial(sample, targets), []
    before = [clean.estimate(estimator, target) for estimator in named.values()]
    for values in spoiled:
        trial = Trial(replace(sample, values=values, labels=np.arange(len(values))), targets)
        after = [trial.estimate(estimator, target) for estimator in named.values()]
        pairs = zip(after, before, strict=True)
        errors.append([estimation_error(sample, new, old, target) for new, old in pairs])
    if not errors or not named:
        raise ValueError("A curve needs at least one estimator and one share or size.")
    return {"errors": np.array(errors), "estimators": tuple(named), "target": target}


def breakdown_curve(
    x: Any,
    estimators: Any = _USUAL,
    *,
    shares: ArrayLike | None = None,
    size: float = 100,
    direction: Any = None,
    target: str = "location",
    grid: Any = None,
) -> RobustnessCurve:
    r"""Move a growing share of the sample far away, and see when each estimator follows.

    For each share :math:`\epsilon`, the last :math:`\lfloor \epsilon n \rfloor` observations are
    shifted, and the curve is :math:`\|T(X_\epsilon) - T(X)\|`.

    Parameters
    ----------
    x : Sample or array_like
        The clean sample.
    estimators : sequence or dict
        Names from `study_estimators`, or functions of a sample; see `run_study`.
    shares : array_like, optional
        By default 0 to 0.5 in steps of 0.02.
    size : float
        The length of the shift, in median distances from the spatial median.
    direction : array_like, optional
        Its direction. By default the first spherical component, or the second for "pc1".
    target : {"location", "pc1"}
        What is estimated.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    RobustnessCurve

    Examples
    --------
    >>> from robfda import simulate
    >>> x = simulate.karhunen_loeve(50, rng=1)
    >>> curve = simulate.breakdown_curve(x, ["classical", "hard20"], shares=[0.2, 0.3])
    >>> (curve.errors > 1).tolist()
    [[True, False], [True, True]]
    """
    sample = as_sample(x, grid)
    given = np.arange(26) / 50 if shares is None else np.ravel(shares)
    amounts = np.array([check_share("shares", share, allow_zero=True) for share in given])
    shift, n = (
        check_positive("size", size) * _outlier_path(sample, direction, target)[1],
        len(sample),
    )
    moved = (np.arange(n) >= n - floor_share(share, n) for share in amounts)
    spoiled = (sample.values + np.multiply.outer(rows, shift) for rows in moved)
    return RobustnessCurve(
        amounts=amounts,
        amount_name="share of outliers",
        method="Breakdown curve",
        **_errors(sample, spoiled, estimators, target),
    )


def sensitivity_curve(
    x: Any,
    estimators: Any = _USUAL,
    *,
    sizes: ArrayLike | None = None,
    direction: Any = None,
    target: str = "location",
    grid: Any = None,
) -> RobustnessCurve:
    r"""Add one observation ever further out, and see how each estimator responds.

    The curve is :math:`\|T(X_1, \dots, X_n, m + s d) - T(X_1, \dots, X_n)\|` against s, with m the
    spatial median.

    Parameters
    ----------
    x : Sample or array_like
        The clean sample.
    estimators : sequence or dict
        Names from `study_estimators`, or functions of a sample; see `run_study`.
    sizes : array_like, optional
        The values of s, in median distances from the spatial median; by default 0 to 8.
    direction, target, grid
        See `breakdown_curve`.

    Returns
    -------
    RobustnessCurve

    Examples
    --------
    >>> from robfda import simulate
    >>> x = simulate.karhunen_loeve(50, rng=1)
    >>> curve = simulate.sensitivity_curve(x, ["classical", "soft20"], sizes=[1000])
    >>> (curve.errors > 1).tolist()
    [[True, False]]
    """
    sample = as_sample(x, grid)
    amounts = np.linspace(0, 8, 41) if sizes is None else np.ravel(sizes).astype(float)
    if not np.isfinite(amounts).all():
        raise ValueError("sizes must be finite numbers.")
    centre, step = _outlier_path(sample, direction, target)
    spoiled = (np.concatenate([sample.values, [centre + size * step]]) for size in amounts)
    return RobustnessCurve(
        amounts=amounts,
        amount_name="size of the outlier (median distances)",
        method="Sensitivity curve",
        **_errors(sample, spoiled, estimators, target),
    )
