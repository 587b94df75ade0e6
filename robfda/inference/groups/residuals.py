"""What a comparison of groups permutes: the observations, less whatever is not being tested."""

from dataclasses import replace

import numpy as np

from robfda.numerics.arrays import Floats, Ints, row_norms
from robfda.samples.domain import GridDomain
from robfda.samples.sample import Sample


def less_medians(sample: Sample, codes: Ints) -> Sample:
    """Subtract from each observation the pointwise median of those with its code."""
    import pandas as pd

    values = sample.points.values()
    medians = pd.DataFrame(values).groupby(codes).transform("median").to_numpy()
    return replace(sample, values=sample.domain.unflatten(values - medians))


def mean_deviations(sample: Sample, weights: Floats) -> Floats:
    """Return the mean absolute deviation for each row of weights: by cell, or else in norm."""
    deviations = []
    for row in weights:
        mean = sample.weighted_mean(row)
        if isinstance(sample.domain, GridDomain):
            sizes = np.abs(sample.values[row > 0] - mean)
        else:
            sizes = row_norms(sample.points.coordinates(mean, row > 0))
        deviations.append(np.average(sizes, axis=0, weights=row[row > 0]))
    return np.array(deviations)
