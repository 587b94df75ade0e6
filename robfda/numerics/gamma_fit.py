"""Maximum likelihood for one Gamma law and for a mixture of two.

All starts advance together. A step is Newton's where that raises the likelihood, else EM's.
Parameters are rows of (log shape, log mean, log weight), one column per component.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, zeta

from robfda.numerics.arrays import Floats

_START_SHARES = (0.25, 0.5, 0.7, 0.85, 0.95)
_WARM_UP_STEPS = 4
_TOLERANCE = 1e-9  # On the mean log-likelihood of one observation.
_MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class GammaFit:
    """Components in order of their means; `posterior` has a row per observation."""

    weights: Floats
    shapes: Floats
    means: Floats
    posterior: Floats
    log_likelihood: float
    single_log_likelihood: float
    converged: bool
    n_iter: int
    at_shape_limit: bool


def gamma_log_density(logs: Floats, shapes: Floats, log_means: Floats) -> Floats:
    """Return the log density at ``exp(logs)`` of Gamma laws with these shapes and log means."""
    offsets = logs - log_means
    constant = shapes * np.log(shapes) - shapes - gammaln(shapes)
    return constant - shapes * (np.expm1(np.minimum(offsets, 200)) - offsets) - logs


def _solve_shape(gaps: Floats, limit: float) -> Floats:
    """Solve ``log(a) - digamma(a) = gap``, the likelihood equation of a shape."""
    gaps = np.maximum(gaps, 0.4 / limit)
    shapes = (3 - gaps + np.sqrt((gaps - 3) ** 2 + 24 * gaps)) / (12 * gaps)
    for _ in range(2):
        excess = np.log(shapes) - digamma(shapes) - gaps
        shapes = 1 / (1 / shapes + excess / (shapes - shapes**2 * zeta(2, shapes)))
    return np.minimum(shapes, limit)


def _shape_limit(logs: Floats) -> float:
    """Bound the shapes, or a component could sit on tied values with infinite likelihood.

    No component may have a coefficient of variation below a twentieth of the width, in logs,
    of the narrowest half of the distinct values.
    """
    distinct = np.unique(logs)
    half = len(distinct) // 2
    width = (distinct[half:] - distinct[: len(distinct) - half]).min()
    return float(np.clip(width / 20, 1e-3, 0.05) ** -2)


class _Likelihood:
    def __init__(self, logs: Floats) -> None:
        self.logs = logs
        self.powers = np.column_stack([np.ones(len(logs)), np.exp(logs), logs])
        self.limit = _shape_limit(logs)

    def expect(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the memberships (start, component, observation) and each log-likelihood."""
        log_shapes, log_means, log_weights = parameters[..., None]
        joint = gamma_log_density(self.logs, np.exp(log_shapes), log_means) + log_weights
        total = np.logaddexp(joint[:, 0], joint[:, 1])
        return np.exp(joint - total[:, None]), total.sum(axis=1)

    def maximise(self, memberships: Floats) -> Floats:
        """Return the best parameters for given memberships."""
        sums = (memberships + 1e-300) @ self.powers
        log_means = np.log(sums[..., 1] / sums[..., 0])
        shapes = _solve_shape(log_means - sums[..., 2] / sums[..., 0], self.limit)
        return np.array([np.log(shapes), log_means, np.log(sums[..., 0] / len(self.logs))])

    def newton(self, parameters: Floats, memberships: Floats, reach: Floats) -> Floats:
        """Return the parameters after a Newton step no longer than `reach`."""
        shapes, weight = np.exp(parameters[0]), np.exp(parameters[2, :, 0])
        offsets = self.logs - parameters[1, ..., None]
        growth = np.expm1(np.minimum(offsets, 100))
        by_mean = shapes[..., None] * growth
        by_shape = shapes[..., None] * (
            (parameters[0] - digamma(shapes))[..., None] + offsets - growth
        )
        first, sizes = memberships[:, 0], memberships.sum(axis=2)
        scores = np.concatenate([by_shape, by_mean, np.ones_like(first)[:, None]], axis=1)
        gradient = (scores * memberships[:, [0, 1, 0, 1, 0]]).sum(axis=2)
        gradient[:, 4] -= len(self.logs) * weight

        # Louis's identity: the complete information less the missing information.
        scores *= np.sqrt(first * memberships[:, 1])[:, None]
        scores[:, [1, 3]] *= -1
        information = -scores @ scores.transpose(0, 2, 1)
        shape, mean = [0, 1], [2, 3]
        curvature = sizes * shapes * (shapes * zeta(2, shapes) - 1)
        information[:, shape, shape] += curvature - gradient[:, :2]
        information[:, mean, mean] += sizes * shapes + gradient[:, 2:4]
        information[:, shape + mean, mean + shape] -= gradient[:, mean + mean]
        information[:, 4, 4] += len(self.logs) * weight * (1 - weight)

        units = np.column_stack([curvature, sizes * shapes, sizes.min(axis=1)]) + 1e-9
        units = units**-0.5
        units[:, :2] *= (shapes < self.limit * (1 - 1e-9)) | (gradient[:, :2] < 0)
        scaled = information * units[:, None] * units[..., None]
        scaled[~np.isfinite(scaled)] = 0
        values, vectors = np.linalg.eigh(scaled)
        along = ((gradient * units)[:, None] @ vectors)[:, 0] / (np.abs(values) + 1e-9)
        along *= np.minimum(1, reach / (np.abs(along).max(axis=1) + 1e-300))[:, None]
        step = np.clip((vectors @ along[..., None])[..., 0] * units, -2, 2)

        logit = parameters[2, :, 0] - parameters[2, :, 1] + step[:, 4]
        return np.array(
            [
                np.minimum(parameters[0] + step[:, :2], np.log(self.limit)),
                parameters[1] + step[:, 2:4],
                -np.logaddexp(0, np.multiply.outer(logit, [-1, 1])),
            ]
        )


def _starting_memberships(logs: Floats) -> Floats:
    """Split the values at several quantiles and at their widest gap."""
    ordered = np.sort(logs)
    cuts = [ordered[int(share * (len(logs) - 1))] for share in _START_SHARES]
    cuts = np.unique([*cuts, ordered[np.diff(ordered).argmax()]]).tolist()
    lower = logs <= np.array([cut for cut in cuts if cut < ordered[-1]])[:, None]
    return np.stack([lower, ~lower], axis=1).astype(float)


def fit_gamma_mixture(values: Floats) -> GammaFit:
    """Fit positive values, not all equal, by a mixture of two Gamma laws."""
    logs = np.log(values)
    shift = (logs.min() + logs.max()) / 2
    model = _Likelihood(logs - shift)
    with np.errstate(all="ignore"):
        memberships = _starting_memberships(model.logs)
        for _ in range(_WARM_UP_STEPS):
            parameters = model.maximise(memberships)
            memberships, likelihoods = model.expect(parameters)
        reach = np.full(len(likelihoods), 2.0)
        moving = np.ones(len(likelihoods), dtype=bool)
        n_iter = _WARM_UP_STEPS
        while moving.any() and n_iter < _MOST_STEPS:
            n_iter += 1
            trial = model.newton(parameters, memberships, reach)
            memberships_new, likelihoods_new = model.expect(trial)
            worse = ~(likelihoods_new > likelihoods - _TOLERANCE)
            if worse.any():
                trial[:, worse] = model.maximise(memberships[worse])
                memberships_new[worse], likelihoods_new[worse] = model.expect(trial[:, worse])
            reach = np.where(worse, reach / 4, np.minimum(reach * 2, 8))
            moving = likelihoods_new - likelihoods > _TOLERANCE * len(values)
            parameters, memberships, likelihoods = trial, memberships_new, likelihoods_new
        single = model.maximise(np.ones((1, 1, len(values))))
        single_likelihood = gamma_log_density(model.logs, np.exp(single[0, 0]), single[1, 0]).sum()
    best = int(np.nanargmax(likelihoods))
    order = np.argsort(parameters[1, best])
    log_shapes, log_means, log_weights = parameters[:, best, order]
    return GammaFit(
        weights=np.exp(log_weights),
        shapes=np.exp(log_shapes),
        means=np.exp(log_means + shift),
        posterior=memberships[best, order].T,
        log_likelihood=float(likelihoods[best] - len(values) * shift),
        single_log_likelihood=float(single_likelihood - len(values) * shift),
        converged=not moving[best],
        n_iter=n_iter,
        at_shape_limit=bool(np.exp(log_shapes.max()) >= model.limit * (1 - 1e-6)),
    )
