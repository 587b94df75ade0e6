"""The arithmetic behind `Sample.derivative` and `Sample.detrend`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.arguments import check_count, check_sample_size
from robfda.numerics.arrays import Floats
from robfda.numerics.memory import require_floats
from robfda.numerics.points import Points
from robfda.samples.grids import differentiate
from robfda.samples.labels import Labels


def derivative_name(order: int, value_name: str) -> str:
    """Name the values of a derivative."""
    return f"derivative of {value_name}" if order == 1 else f"derivative {order} of {value_name}"


def finite_differences(values: NDArray[Any], t: Floats, axis: int, order: int) -> Floats:
    """Differentiate observations `order` times along the grid axis whose points are `t`."""
    if len(t) <= order:
        raise ValueError(f"A derivative of order {order} needs at least {order + 1} points.")
    require_floats(7 * values.size, "The derivative")
    along_last = np.moveaxis(np.asarray(values, dtype=float), axis + 1, -1)
    for _ in range(order):
        along_last = differentiate(along_last, t)
    return np.ascontiguousarray(np.moveaxis(along_last, -1, axis + 1))


def less_running_median(points: Points, labels: Labels, window: int) -> Floats:
    """Return the measured values less the median of the `window` observations around each."""
    import pandas as pd

    check_sample_size(len(points), 3, "detrend")
    window = check_count("window", window, least=3, most=len(points))
    if window % 2 == 0:
        raise ValueError(f"window must be odd, so that it has a centre. Try {window - 1}.")
    if labels.dtype.kind == "M":
        steps = np.diff(labels)
        if steps.min() < np.timedelta64(0, "s") < steps.max():
            raise ValueError(
                "detrend goes by the order of the observations, but their dates are not in "
                "order. Sort them first: x[np.argsort(x.labels)]."
            )
    require_floats(5 * points.stored.size, "Detrending")
    values = points.values()
    trend: Floats = pd.DataFrame(values).rolling(window, center=True, min_periods=1).median().values
    return values - trend
