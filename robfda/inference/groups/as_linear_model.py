"""Groups as the factor of a linear model, which gives their effects and allows for subjects."""

import numpy as np

from robfda.inference.linear.covariates import Covariate
from robfda.inference.linear.terms import Terms, build_terms
from robfda.numerics.arrays import Ints
from robfda.samples.grouping import Factor

GROUP = "group"


def group_terms(groups: Factor, strata: Ints | None) -> Terms:
    """Return the terms of a model with a mean for each group, and a shift for each stratum."""
    covariates = [Covariate(GROUP, groups.codes, groups.levels)]
    if strata is not None and strata.any():
        covariates.append(Covariate("block", strata, np.arange(1, strata.max() + 2)))
    return build_terms(len(groups.codes), covariates)
