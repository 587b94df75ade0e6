"""What a reader of a comparison of groups should know."""

import numpy as np
from scipy.special import fdtrc

from robfda.estimators.trimming import breakdown_caveats
from robfda.inference.groups.permutations import Design
from robfda.inference.groups.residuals import mean_distances
from robfda.inference.groups.statistics import differences
from robfda.inference.groups.weights import GroupTrimming
from robfda.numerics.arrays import Floats
from robfda.numerics.scales import standardised
from robfda.report.text import listing
from robfda.samples.grouping import Factor
from robfda.samples.sample import Sample

# A ball of fewer observations cannot single out an outlier.
_LEAST_IN_BALL = 3
# One group has clearly more outliers if it has both this many more and this much larger a share.
_CLEAR_COUNT = 3
_CLEAR_SHARE = 0.07
# Spreads clearly differ if they have both this ratio and this p-value in Levene's test.
_CLEAR_RATIO = 1.5
_CLEAR_PVALUE = 0.01


def trimming_caveats(factor: Factor, design: Design, trimming: GroupTrimming) -> list[str]:
    """Return caveats on groups too small to trim, and on outliers that favour one group."""
    if trimming.distances is None:
        return []
    notes = []
    sizes = np.bincount(design.groups[design.is_used])
    is_small = trimming.alpha * sizes <= _LEAST_IN_BALL - 1
    if is_small.any():
        names = listing(factor.levels[is_small])
        subject = f"Group {names} is" if is_small.sum() == 1 else f"Groups {names} are"
        notes.append(f"{subject} too small to tell outliers from the rest.")
    # A fixed beta trims all groups alike, so the adaptive rule counts the outliers for it too.
    members = (
        np.flatnonzero((design.groups == number) & design.is_used) for number in range(len(sizes))
    )
    counts = np.array([np.sum(trimming.adaptive(m) == 0) for m in members])
    shares = counts / sizes
    most, least = shares.argmax(), shares.argmin()
    margin = shares[most] - shares[least]
    if margin >= _CLEAR_SHARE and margin * sizes[most] >= _CLEAR_COUNT - 1e-9:
        notes.append(
            f"More of group {factor.names[most]} is outlying, and so trimmed ({counts[most]} of "
            f"{sizes[most]}), than of group {factor.names[least]} ({counts[least]} of "
            f"{sizes[least]}). The test compares the rest; the outliers may be a difference too."
        )
    return notes


def design_caveats(design: Design, level: float) -> list[str]:
    """Return caveats on repeated trials, and on what the sizes of groups and blocks allow."""
    notes = []
    if design.blocks.any() and design.counts().max() > 1:
        notes.append(
            "Some blocks hold a group more than once. That is right for strata of independent "
            "observations. If they are repeated trials of one subject, the p-value is far too "
            "small: pass them as subjects= instead."
        )
    least = design.least_pvalue()
    if least > level * (1 + 1e-9):
        notes.append(
            f"The groups are too small for the level {level:g}: even the clearest difference would "
            f"get a p-value of about {least:.2g}."
        )
    n_unused = np.count_nonzero(~design.is_used)
    if n_unused:
        notes.append(f"The {n_unused} observations in blocks with only one group got no weight.")
    return notes


def spread_caveats(sample: Sample, factor: Factor, weights: Floats) -> list[str]:
    """Return a caveat if the spreads clearly differ. `weights` has a row for each group."""
    spreads = mean_distances(sample, weights)
    widest, narrowest = spreads.argmax(), spreads.argmin()
    if spreads[widest] <= _CLEAR_RATIO * spreads[narrowest]:
        return []
    coordinates = standardised(sample.points.coordinates(sample.points.centre))
    with np.errstate(under="ignore"):
        levene = differences(coordinates, weights[None], "l2", "spread").item()
    n_groups = len(weights)
    if not fdtrc(n_groups - 1, np.count_nonzero(weights) - n_groups, levene) <= _CLEAR_PVALUE:
        return []
    return [
        f"The spreads clearly differ: group {factor.names[widest]} lies {spreads[widest]:.3g} from "
        f"its mean on average, and group {factor.names[narrowest]} {spreads[narrowest]:.3g}. That "
        "alone can give a small p-value, above all if the smaller group varies more."
    ]


def group_breakdown_caveats(sample: Sample, design: Design, weights: Floats) -> list[str]:
    """Return a caveat for each group in which far observations have weight."""
    notes = []
    for number, row in enumerate(weights):
        members = (design.groups == number) & design.is_used
        notes += breakdown_caveats(sample[members], row[members])
    return notes
