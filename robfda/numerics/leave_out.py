"""The exact error of a linear fit on what it has not seen: an observation, or a whole subject."""

import numpy as np

from robfda.numerics.arrays import Floats, Ints, ratio, row_norms
from robfda.numerics.memory import require_floats

# This keeps the residual of an observation that decides its own fit finite.
_TINY = 1e-12


def left_out_residuals(
    residuals: Floats, basis: Floats, shrinkages: Floats, weights: Floats, subjects: Ints | None
) -> Floats:
    """Return each residual from the fit without its observation, or without its whole subject.

    The hat matrix of a fit is H = U S U' W. Here U is the `basis`, orthonormal under the `weights`
    W, and the diagonal of S is one row of `shrinkages`. Leaving out some rows turns their residuals
    r into (I - H)^-1 r, with H cut to those rows. `residuals` are (fits, observations, responses).
    """
    if subjects is None:
        leverages = shrinkages @ np.square(basis).T * weights
        left_out: Floats = residuals / np.maximum(1 - leverages, _TINY)[..., None]
        return left_out

    sizes = np.bincount(subjects)
    n_floats = 3 * shrinkages.size * min(sizes.max(), basis.shape[1])
    require_floats(n_floats, "Leaving out whole subjects", "Average their replicates instead.")
    left_out = residuals.copy()
    for rows in np.split(np.argsort(subjects), sizes[sizes > 0].cumsum()[:-1]):
        # With U = Q R, the system is no larger than the subject or than the basis.
        q, r = np.linalg.qr(basis[rows])
        hat = (r * shrinkages[:, None]) @ (basis[rows].T * weights[rows])
        system = np.eye(len(r)) * (1 + _TINY) - hat @ q
        left_out[:, rows] += q @ np.linalg.solve(system, hat @ residuals[:, rows])
    return left_out


def orthonormalising_map(design: Floats, weights: Floats) -> Floats:
    """Return T such that ``design @ T`` is orthonormal under the weights, up to its rank."""
    weighted = design * np.sqrt(weights)[:, None]
    norms = row_norms(weighted.T)
    triangle = np.linalg.qr(ratio(weighted, norms), mode="r")
    return ratio(np.linalg.pinv(triangle, rtol=_TINY), norms[:, None])


def left_out_of_least_squares(
    residuals: Floats, basis: Floats, weights: Floats, subjects: Ints | None
) -> Floats:
    """Do as `left_out_residuals` for one fit without a penalty, and a row for each observation."""
    unshrunk = np.ones((1, basis.shape[1]))
    left_out: Floats = left_out_residuals(residuals[None], basis, unshrunk, weights, subjects)[0]
    return left_out
