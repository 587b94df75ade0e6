"""Take the estimate out of whatever an estimator returns."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from robfda.arguments import a_type
from robfda.estimators.components import PrincipalComponents
from robfda.estimators.mean import TrimmedMean
from robfda.estimators.median.spatial import SpatialMedian
from robfda.numerics.arrays import Floats
from robfda.samples.sample import Sample

# What is estimated: the centre, or the first principal component.
Target: TypeAlias = Literal["location", "pc1"]
# It returns a mean, median or PCA result, or an array in the shape of an observation.
Estimator: TypeAlias = Callable[[Sample], object]


def estimate_of(result: object, sample: Sample, target: str = "location") -> Floats:
    """Return the location or the first component, from a result or a plain array."""
    if isinstance(result, PrincipalComponents):
        return result.mean if target == "location" else result.components[0]
    if isinstance(result, TrimmedMean | SpatialMedian):
        if target != "location":
            raise TypeError(f"There are no components in {a_type(result)}. Use target='location'.")
        return result.mean if isinstance(result, TrimmedMean) else result.median
    estimate = np.asarray(result)
    if estimate.shape != sample.mask.shape or estimate.dtype.kind not in "iuf":
        raise TypeError(
            "An estimator must return a mean, median or PCA result, or an array of numbers of "
            f"shape {sample.mask.shape}, not {a_type(result)} of shape {estimate.shape}."
        )
    if not np.isfinite(estimate[sample.mask]).all():
        raise ValueError("An estimator returned NaN or infinite values inside the domain.")
    return estimate.astype(float)
