"""The standardised difference between weighted group means, for many permutations at once."""

from typing import Literal, TypeAlias

import numpy as np

from robfda.numerics.arrays import Floats, ratio, row_norms, squared

Statistic: TypeAlias = Literal["max", "l2"]
Test: TypeAlias = Literal["location", "spread"]

# A smaller variance, as a share of the mean square, is rounding.
_ROUNDING = 1e-12


def _moments(values: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Return the weighted means of the values and of their squares."""
    flat = shares.reshape(-1, len(values))
    shape = (*shares.shape[:2], values.shape[1])
    return (flat @ values).reshape(shape), (flat @ squared(values)).reshape(shape)


def _moments_of_deviations(
    values: Floats, shares: Floats, *, in_norm: bool
) -> tuple[Floats, Floats]:
    """Return those moments for the absolute deviations from each group's own mean.

    The means are found anew in each permutation. For skewed data their error moves the
    deviations, and a test that held them fixed would reject far too often.
    """
    first = np.empty((*shares.shape[:2], 1 if in_norm else values.shape[1]))
    second = np.empty(first.shape)
    for place in np.ndindex(shares.shape[:2]):
        members = np.flatnonzero(shares[place])
        own_shares = shares[place][members]
        deviations = values[members]
        deviations -= own_shares @ deviations
        sizes = row_norms(deviations)[:, None] if in_norm else np.abs(deviations)
        first[place] = own_shares @ sizes
        second[place] = own_shares @ squared(sizes)
    return first, second


def differences(values: Floats, weights: Floats, statistic: Statistic, test: Test) -> Floats:
    """Return the F statistic at each cell or, for "l2", one for all cells together.

    `weights` has the shape (permutations, groups, observations), and the result a row for each
    permutation. For location it is Welch's, with one observation's worth of the pooled variance
    added to each group's, so that a group that is constant at a cell does not decide the test.
    """
    shares = weights / weights.sum(axis=-1, keepdims=True)
    sizes = 1 / squared(shares).sum(axis=-1, keepdims=True)
    if test == "location":
        means, mean_squares = _moments(values, shares)
    else:
        means, mean_squares = _moments_of_deviations(values, shares, in_norm=statistic == "l2")
    scatters = sizes * np.maximum(mean_squares - squared(means), _ROUNDING * mean_squares)
    if statistic == "l2":
        scatters = scatters.sum(axis=-1, keepdims=True)
    pooled_df = np.maximum((sizes - 1).sum(axis=1, keepdims=True), 1)
    pooled = scatters.sum(axis=1, keepdims=True) / pooled_df
    # Equal spreads are the very hypothesis of the test of spread, so it may pool them.
    variances = (scatters + pooled) / sizes if test == "location" else pooled
    precisions = ratio(sizes, variances)
    centre = ratio((precisions * means).sum(axis=1), precisions.sum(axis=1))
    by_cell: Floats = (precisions * squared(means - centre[:, None])).sum(axis=1)
    by_cell /= weights.shape[1] - 1
    return by_cell.sum(axis=-1, keepdims=True) if statistic == "l2" else by_cell
