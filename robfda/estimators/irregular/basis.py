"""B-splines with evenly spaced knots on [0, 1]."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robfda.numerics.arrays import Floats


@dataclass(frozen=True)
class SplineBasis:
    """The splines of a `degree` with `n_knots` inner knots."""

    n_knots: int
    degree: int = 3

    @property
    def size(self) -> int:
        """The number of basis functions."""
        return self.n_knots + self.degree + 1

    def at(self, t: Floats) -> Any:
        """Return the sparse matrix of the basis functions, with a row for each point."""
        from scipy.interpolate import BSpline

        knots = np.pad(np.linspace(0, 1, self.n_knots + 2), self.degree, mode="edge")
        return BSpline.design_matrix(np.clip(t, 0, 1), knots, self.degree)

    @cached_property
    def gram(self) -> Floats:
        """The integrals of the products of the basis functions, exact by Gauss's rule."""
        nodes, weights = np.polynomial.legendre.leggauss(self.degree + 1)
        n_pieces = self.n_knots + 1
        t = (np.arange(n_pieces)[:, None] + (nodes + 1) / 2).ravel() / n_pieces
        values = self.at(t).toarray()
        gram: Floats = (values.T * np.tile(weights, n_pieces)) @ values / (2 * n_pieces)
        return gram

    def nearest_to(self, other: "SplineBasis", coefficients: Floats) -> Floats:
        """Return the coefficients, a column each, that come closest to splines of another basis."""
        t = np.linspace(0, 1, 10 * max(self.size, other.size))
        return np.linalg.lstsq(self.at(t).toarray(), other.at(t) @ coefficients)[0]

    def coverage(self, t: Floats) -> float:
        """Return the least ratio, over all splines, of the mean square at `t` to that on [0, 1].

        It is near 1 for evenly spread points, and 0 if some spline vanishes at all of them.
        """
        from scipy.linalg import eigh

        values = self.at(t)
        return float(eigh((values.T @ values).toarray() / len(t), self.gram, eigvals_only=True)[0])
