"""Arribas-Gil and Romo's outliergram."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.display.figures import GREY, RED, Drawn, add_legend, ink, name_axes, one_axes
from robfda.display.scores import draw_points, label_points
from robfda.display.summary import Summary
from robfda.numerics.arguments import check_choice, check_flag, check_positive, check_sample_size
from robfda.numerics.arrays import Bools, Floats, Ints
from robfda.numerics.pointwise import counts_around
from robfda.outliers.flags import Flags
from robfda.samples.convert import as_sample

_ROUNDING = 1e-12


def _parabola(mei: Floats, n: int) -> Floats:
    """Return the modified band depth of a curve that crosses no other."""
    return 2 * (n * (n + 1) * mei - (n * mei) ** 2 - 1) / (n * (n - 1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outliergram(Flags):
    """The result of `outliergram`.

    Attributes
    ----------
    is_outlier : ndarray of bool
        True where `distances` exceeds `cutoff`; `outliers` has their labels.
    epigraph_index, depth : ndarray of shape (n,)
        The modified epigraph index and the modified band depth.
    distances : ndarray of shape (n,)
        How far each point lies below the parabola.
    is_shifted : ndarray of bool
        Curves flagged only once shifted into the sample. Their three numbers are the shifted ones.
    cutoff, factor : float
        The largest regular distance, and the multiple of the interquartile range behind it.
    sample : Sample
        The data.
    """

    epigraph_index: Floats
    depth: Floats
    distances: Floats
    is_shifted: Bools
    cutoff: float
    factor: float

    def _columns(self) -> dict[str, Any]:
        return {
            "epigraph_index": self.epigraph_index,
            "depth": self.depth,
            "distance": self.distances,
            "is_shifted": self.is_shifted,
            "is_outlier": self.is_outlier,
        }

    def _severity(self) -> Floats:
        return self.distances

    def summary(self) -> Summary:
        """Return the shape outliers and the observations furthest below the parabola."""
        facts = [("Factor", f"{self.factor:g}"), ("Cutoff", self.cutoff)]
        return self._summarise("Outliergram: shape outliers", facts, [])

    def plot(self, kind: str = "outliergram", *, ax: Any = None) -> Drawn:
        """Draw the outliergram.

        Parameters
        ----------
        kind : {"outliergram", "sample"}
            Depth against epigraph index, with the parabola and the boundary that flags, or the
            outliers over the sample.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, ["outliergram", "sample"]) == "sample":
            return self._plot_sample(ax)
        ax, x, y = one_axes(ax, (7.2, 4.2)), self.epigraph_index, self.depth
        entries, mei = draw_points(ax, x, y, self.is_outlier), np.linspace(1 / len(x), 1, 200)
        if self.is_shifted.any():
            rings = ax.plot(x[self.is_shifted], y[self.is_shifted], "o", ms=11, mfc="none", mec=RED)
            entries.append((rings[0], "after shifting"))
        top = _parabola(mei, len(x))
        boundary = np.where(top >= self.cutoff, top - self.cutoff, np.nan)
        entries.append((ax.plot(mei, top, color=GREY, linewidth=1)[0], "no crossings"))
        entries.append((ax.plot(mei, boundary, "--", color=ink(), linewidth=1)[0], "cutoff"))
        name_axes(ax, "modified epigraph index", "modified band depth")
        add_legend(ax, entries, outside=True)
        label_points(ax, x, y, self.labels, self._named())
        return ax


def _indices(below: Ints, above: Ints, shares: Floats, n: int) -> Floats:
    """Return the epigraph index, the depth and the distance below the parabola."""
    mei = shares @ (1 - below / n)
    mbd = shares @ (1 - (below * (below - 1) + above * (above - 1)) / (n * (n - 1)))
    return np.array([mei, mbd, _parabola(mei, n) - mbd])


def _shifted_indices(values: Floats, shares: Floats, sign: int) -> Floats:
    """Raise each curve (`sign` 1), or lower it, until it is nowhere beyond all the others."""
    second = np.partition(sign * values, 1, axis=0)[1]
    shortfall = second - sign * values
    rows = np.flatnonzero(shortfall.max(axis=1) > 0)
    # Written from the envelope, so that the point of contact is an exact tie.
    shifted = sign * (second + (shortfall[rows].max(axis=1, keepdims=True) - shortfall[rows]))
    indices = np.full((3, len(values)), -np.inf)
    if len(rows):
        below, above = counts_around(shifted, values, slice(None))
        below, above = below - (values[rows] < shifted).T, above - (values[rows] > shifted).T
        indices[:, rows] = _indices(below, above, shares, len(values))
    return indices


def outliergram(
    x: Any, *, factor: float = 1.5, shift: bool = False, grid: Any = None
) -> Outliergram:
    r"""Find shape outliers with the outliergram of Arribas-Gil and Romo (2014).

    The modified epigraph index MEI is the average share of the sample at or above a curve. A
    curve that crosses no other has the modified band depth

    .. math:: P = \frac{2 \{n (n + 1)\, MEI - n^2 MEI^2 - 1\}}{n (n - 1)},

    and an outlier lies further below P than :math:`Q_3 + c \cdot IQR` of these distances. Pure
    shifts are not flagged: use `functional_boxplot` or `detect_outliers` for them. Grid points
    where all curves agree, such as a common start, order nothing and do not count.

    Parameters
    ----------
    x : Sample or array_like
        Anything that `as_sample` takes, on a grid.
    factor : float
        The multiple c.
    shift : bool
        Add the authors' second step: shift each curve that somewhere lies beyond all others into
        the sample, and test it again. Without it the rule is scikit-fda's.
    grid : array_like or tuple, optional
        See `as_sample`.

    Returns
    -------
    Outliergram

    Examples
    --------
    >>> import robfda
    >>> curves = [[v, v, v] for v in range(8)] + [[0.5, 3.5, 6.5]]
    >>> robfda.outliergram(curves).outliers.tolist()
    [8]
    """
    sample, factor = as_sample(x, grid), check_positive("factor", factor)
    shares, values = sample._on_grid("The outliergram").shares, sample._points.values()
    check_sample_size(len(values), 4, "The outliergram")
    varies = np.ptp(values, axis=0) > 0
    if varies.any():
        shares, values = shares[varies] / shares[varies].sum(), values.compress(varies, axis=1)
    indices = _indices(*counts_around(values, values, slice(None)), shares, len(values))
    lower, upper = np.quantile(indices[2], [0.25, 0.75])
    # Ties lift points above the parabola, but a curve that is on it crosses nothing.
    cutoff = max(upper + factor * (upper - lower), 0) + _ROUNDING
    is_shifted = np.zeros(len(values), dtype=bool)
    for sign in (1, -1) if check_flag("shift", shift) else ():
        moved = _shifted_indices(values, shares, sign)
        revealed = (moved[2] > cutoff) & (indices[2] <= cutoff)
        indices[:, revealed], is_shifted = moved[:, revealed], is_shifted | revealed
    return Outliergram(
        sample=sample,
        is_outlier=indices[2] > cutoff,
        epigraph_index=indices[0],
        depth=indices[1],
        distances=indices[2],
        is_shifted=is_shifted,
        cutoff=float(cutoff),
        factor=factor,
    )
