"""The factor of Sun and Genton's (2012) adjusted functional boxplot."""

import math
from dataclasses import replace

import numpy as np

from robfda.estimators.mean import trimmed_mean
from robfda.numerics.arrays import Floats, Seed
from robfda.numerics.memory import require_floats
from robfda.outliers.fences import deepest, envelope, factors_needed
from robfda.parallel.runner import Parallel
from robfda.samples.ranking import ScoresLike, scores_for
from robfda.samples.sample import Sample

# The share of normal numbers that an ordinary boxplot flags.
FALSE_ALARM_RATE = 0.007
# About 140 of so many curves lie beyond the fence, which fixes the rate to a tenth of itself.
_N_SIMULATED = 20_000


def _covariance_root(sample: Sample) -> Floats:
    """Return a matrix R for which R'R is proportional to a robust covariance of the values."""
    weights = trimmed_mean(sample, reweight=True).weights
    # Subtracting a median first keeps cells where all observations agree at exactly 0.
    deviations = sample.points.values() - sample.points.centre
    deviations -= np.average(deviations, axis=0, weights=weights)
    return np.asarray(np.linalg.qr(np.sqrt(weights)[:, None] * deviations, mode="r"))


def adjusted_factor(sample: Sample, depth: ScoresLike, rng: Seed, parallel: Parallel) -> float:
    """Return the factor that flags 0.7% of Gaussian samples of this size and covariance."""
    require_floats(8 * sample.values.size, "Adjusting the factor", "Pass a number as factor=.")
    n = len(sample)
    root = _covariance_root(sample)

    def job(generator: np.random.Generator) -> Floats:
        values = generator.standard_normal((n, len(root))) @ root
        simulated = replace(sample, values=sample.domain.unflatten(values))
        depths = -scores_for(simulated, depth, "depth")[1]
        central_half = envelope(values[deepest(depths, math.ceil(n / 2))])
        return factors_needed(values, central_half)

    generators = np.random.default_rng(rng).spawn(math.ceil(_N_SIMULATED / n))
    factors = np.concatenate(parallel.threads(job, generators, "Adjusting the factor"))
    return float(np.quantile(factors, 1 - FALSE_ALARM_RATE))
