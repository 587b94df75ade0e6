"""Notice serial dependence, which no test or band of this package allows for."""

import numpy as np

from robfda.numerics.arrays import Floats, ratio, unit_rows
from robfda.samples.labels import Labels

# Both autocorrelations must have this z-score, and add this share to the variance of an estimate.
_MIN_Z = 2.6
_MIN_INFLATION = 0.1


def serial_caveats(
    residuals: Floats, regressors: Floats, labels: Labels, where: str = ""
) -> list[str]:
    """Return a caveat if autocorrelated residuals make a slope on some regressor less certain.

    The variance of a slope grows by the share 2 r_e r_z, for the lag-one autocorrelations of the
    residuals and of the regressor. Observations go by their order, or by labels that are dates.
    """
    order = np.argsort(labels, kind="stable") if labels.dtype.kind == "M" else slice(None)
    # Directions alone count, so that no outlier decides.
    e, z = unit_rows(residuals[order]), unit_rows(regressors[order].T)
    e -= e.mean(axis=0)  # Skewness gives them a common direction.
    cosines = np.sum(e[1:] * e[:-1], axis=1)
    r_e, r_z = cosines.sum() / len(e), np.sum(z[:, 1:] * z[:, :-1], axis=1).max()
    z_scores = ratio(cosines.sum(), np.linalg.norm(cosines)), r_z * np.sqrt(len(e))
    if min(z_scores) <= _MIN_Z or 2 * r_e * r_z <= _MIN_INFLATION:
        return []
    return [
        f"Successive observations have the autocorrelation {r_e:.2f}, so they are not independent: "
        "p-values are too small, and bands too narrow. Pass long blocks of successive "
        f"observations, such as months, as subjects={where}. If the rows are not in time order, "
        "the model may lack whatever they are sorted by."
    ]
