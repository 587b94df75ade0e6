"""Weigh the observations of a linear model by the radii of their residual functions."""

from dataclasses import replace

import numpy as np

from robfda.distances.metrics import Metric
from robfda.distances.radii import kth_neighbour
from robfda.estimators.weights import Shares, adaptive_weights
from robfda.inference.linear.terms import Terms
from robfda.numerics.arrays import Floats, ratio, row_norms
from robfda.numerics.leave_out import orthonormalising_map
from robfda.numerics.ranks import ceil_share, merge_ties
from robfda.numerics.scales import median_and_mad, standardised, typical_size
from robfda.parallel.runner import Parallel
from robfda.samples.sample import Sample

# The weight falls from 1 to 0 between these robust z-scores of the log radius. Lower ones would
# trim regular observations, and the standard errors, which take the weights as fixed, would shrink.
_CUTOFFS = (3.5, 5.0)
_N_ROUNDS = 4
_N_START_ROUNDS = 30
# A number is outlying from so many MADs on.
_FAR_COVARIATE = 3


def residuals_of(design: Floats, values: Floats, weights: Floats) -> Floats:
    """Return the residuals of weighted least squares."""
    basis = design @ orthonormalising_map(design, weights)
    return values - basis @ ((basis.T * weights) @ values)


def covariate_weights(terms: Terms) -> Floats:
    """Return 1 where all numbers are usual, and weights that vanish as any gets outlying."""
    weights = np.ones(len(terms.design))
    for covariate in terms.covariates.values():
        if covariate.levels is None:
            median, mad = median_and_mad(covariate.values)
            excess = ratio(np.abs(covariate.values - median), _FAR_COVARIATE * mad)
            weights = np.minimum(weights, np.maximum(excess, 1) ** -3)
    return weights


def least_norm_residuals(terms: Terms, values: Floats, factor: Floats) -> Floats:
    """Return the residuals of the fit with the least sum of their norms, a robust start.

    Outlying covariates could still carry it off, so they count for less. `values` are standardised,
    and `factor` turns them into coordinates.
    """
    prior, residuals = covariate_weights(terms), values
    for _ in range(_N_START_ROUNDS):
        norms = row_norms(residuals * factor)
        weights = prior / np.maximum(norms / typical_size(norms), 1e-3)
        residuals = residuals_of(terms.design, values, weights)
    return residuals


def _to_common_spread(terms: Terms, norms: Floats) -> Floats:
    """Return factors that shrink each level whose median norm is above the overall one.

    A small group that varies more would otherwise be trimmed as outlying.
    """
    factors = np.ones(len(norms))
    for covariate in terms.covariates.values():
        if covariate.levels is not None:
            shrunk = norms * factors
            overall = typical_size(shrunk)
            for level in range(len(covariate.levels)):
                is_member = covariate.values == level
                own = np.quantile(shrunk[is_member], 0.5, method="lower")
                factors[is_member] *= overall / max(own, overall)
    return factors


def residual_weights(
    sample: Sample,
    terms: Terms,
    shares: Shares | None,
    alpha: float,
    metric: Metric,
    parallel: Parallel,
) -> Floats:
    """Return each observation's weight: adaptive without `shares`, and else the paper's."""
    if shares and shares.trim_nothing:
        return np.ones(len(sample))
    values = standardised(sample.points.values())
    factor = sample.points.isometry.factor
    residuals = least_norm_residuals(terms, values, factor)
    weights: Floats = np.zeros(len(sample))
    for _ in range(_N_ROUNDS):
        residuals *= _to_common_spread(terms, row_norms(residuals * factor))[:, None]
        # An exact fit leaves rounding errors, and none of them is an outlier.
        functions = replace(sample, values=sample.domain.unflatten(residuals.round(10)))
        k = ceil_share(alpha, len(sample))
        radii = merge_ties(kth_neighbour(functions, functions, metric, [k], parallel)[:, 0])
        before = weights
        weights = shares.weights(radii) if shares else adaptive_weights(radii, *_CUTOFFS)
        if np.array_equal(weights, before):
            break
        residuals = residuals_of(terms.design, values, weights)
    return weights
