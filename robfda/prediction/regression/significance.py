"""A test of whether the functions predict the response at all."""

import numpy as np

from robfda.estimators.effects.signs import Signs
from robfda.inference.linear.weights import residuals_of
from robfda.numerics.arrays import Bools, Floats, Ints, ratio, row_squares
from robfda.numerics.points import Points
from robfda.prediction.ridge import fit_ridge

_N_RESAMPLES = 999
_PENALTIES = np.geomspace(1, 1e-4, 5)


def prediction_pvalue(
    points: Points, y: Floats, design: Floats, is_used: Bools, subjects: Ints | None
) -> float:
    """Test the share of the ranked residuals of the design that a ridge fit explains.

    The statistic is the largest standardised share over several penalties. Its distribution comes
    from flipping the signs of whole subjects. `is_used` must not depend on the response.
    """
    from scipy.stats import rankdata

    design, ones = design[is_used], np.ones(is_used.sum())
    units = np.arange(len(ones)) if subjects is None else subjects[is_used]
    units = np.unique(units, return_inverse=True)[1]
    ranks = residuals_of(design, rankdata(y[is_used]), ones)
    ridge = fit_ridge(points[is_used], ones > 0, design)
    shrinkages = ridge.shrinkages(_PENALTIES)[:, ridge.n_fixed :]

    def explained_shares(responses: Floats) -> Floats:
        fixed, on_axes = np.hsplit(np.square(responses @ ridge.basis), [ridge.n_fixed])
        return ratio(on_axes @ shrinkages.T, (row_squares(responses) - fixed.sum(axis=1))[:, None])

    signs = Signs(int(units.max()) + 1, _N_RESAMPLES, seed=0)
    flipped = (explained_shares(flips[:, units] * ranks) for _, flips in signs.blocks())
    shares = np.vstack([explained_shares(ranks[None]), *flipped])
    statistics = ratio(shares - shares.mean(axis=0), shares.std(axis=0)).max(axis=1)
    return float(signs.pvalues(statistics[:1], statistics[1:])[0])
