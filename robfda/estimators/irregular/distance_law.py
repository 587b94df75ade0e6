"""The distribution of the regular subjects' Mahalanobis distances, which gives the p-values."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc

from robfda.estimators.irregular.em import Model
from robfda.numerics.arrays import Floats, Ints

# The degrees of freedom of the F distribution, for each value that a parameter has. Chosen by
# simulation.
_DF_PER_VALUE = 2


@dataclass(frozen=True)
class DistanceLaw:
    """With m values, a squared distance is ``unit * m`` times an F variable with m and `df`."""

    unit: float
    df: float

    def pvalues(self, squared_distances: Floats, counts: Ints) -> Floats:
        """Return the chance of as large a distance for a subject with normal values."""
        scaled = squared_distances / self.unit
        if np.isinf(self.df):
            return np.asarray(chdtrc(counts, scaled))
        return np.asarray(fdtrc(counts, self.df, scaled / counts))


def distance_law(model: Model, squared_distances: Floats, counts: Ints) -> DistanceLaw:
    """Return the distribution for a model, from the distances of the fitted subjects.

    The scatter of a t model is a multiple of the covariance of normal data. The unit undoes that:
    it gives the squared distances the median of their chi-square distributions. With few values, a
    t model also fits some subjects too well at the cost of the others, hence the longer tail of an
    F distribution.
    """
    medians = chdtri(np.arange(1, counts.max() + 1), 0.5)[counts - 1]
    unit = max(float(np.median(squared_distances / medians)), 1e-3)
    df = np.inf if np.isinf(model.df) else _DF_PER_VALUE * counts.sum() / model.n_parameters
    return DistanceLaw(unit, float(df))
