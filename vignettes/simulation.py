"""
Which estimator is best?
========================

The paper compares twelve estimators on simulated curves. This is a short run of that study, for
the mean under its first model. The full tables are in the manual's page on validation.
"""

# %%
# One sample
# ----------
# There are 50 rough curves. Under 20% contamination, the last 10 are shifted.
import numpy as np

import robfda
from robfda import simulate

data = simulate.karhunen_loeve(50, model=1, scenario="eps20", rng=1)
assert np.flatnonzero(data.is_outlier).tolist() == list(range(40, 50))
ax = robfda.alpha_radii(data).plot("sample")

# %%
# A short study
# -------------
# Each cell is the mean distance of an estimate from the true mean. The scenarios are clean normal
# curves, two levels of contamination, and heavy tails. We add robfda's reweighted estimator, and
# one of our own: any function of a sample will do.
study = simulate.run_study(
    120,
    targets="location",
    models=1,
    scenarios=["normal", "eps20", "eps40", "t3"],
    extra={"reweighted": "reweighted", "pointwise median": lambda x: np.median(x.values, axis=0)},
    published_ties=True,
    rng=1,
)
print(study.summary())
ax = study.plot()

# %%
# No estimator wins everywhere. The classical mean is hard to beat on clean data and the worst under
# contamination; trimming half the sample is safe but wasteful. Reweighting has the best mean rank.
assert study.estimators[np.nanargmin(study.mean_ranks)] == "reweighted"
ax = study.plot("ranks")

# %%
# Band depth and its ties
# -----------------------
# Rough curves are seldom inside a band of two or three others, so many tie at the least possible
# depth. The summary warns of it.
print(robfda.band_depth(data).summary())

# %%
# Which of the tied curves should be trimmed? The paper's figures appear if ties are cut from the
# end of the sample, just where its outliers stand. If tied curves share their weight, so that
# row order cannot matter, trimming by band depth does about as badly as not trimming at all.
cells = study.compare().query("scenario == 'eps20'").set_index("estimator")
rows = cells.loc[["classical", "band20", "band20_published"], ["error", "published"]]
assert cells.loc["band20_published", "agrees"]
assert rows.loc["band20", "error"] > 0.9 * rows.loc["classical", "error"]
print(rows.round(3))

robfda.show_figures("simulation")
