"""
What robustness buys, and what it costs
=======================================

Five short lessons with exercises. The estimators are named as in the paper's study: ``hard20``
trims the 20% of curves with the largest radii, and ``spatial`` is the spatial median.
"""

# %%
# Sensitivity: what can one curve do?
# -----------------------------------
# We add one curve and move it ever further out. The classical mean follows it without bound. The
# median feels a bounded pull, and so do the trimmed means. The reweighted mean follows it while it
# is plausible, and then lets go of it.
import numpy as np

import robfda
from robfda import simulate

clean = simulate.karhunen_loeve(50, model=2, rng=3).sample
ax = simulate.sensitivity_curve(clean).plot()

# %%
# *Exercise.* ``hard20`` gives the far curve no weight, yet does not return to 0. Why not?
#
# Breakdown: what can many do?
# ----------------------------
# Now we move a growing share of the curves far away. An estimator *breaks down* when it follows.
# For ``hard20`` and 50 curves the paper's formula gives 24%, and that is where it happens.
curve = simulate.breakdown_curve(clean)
first_broken = (curve.to_frame()["hard20"] > 1).idxmax()
assert first_broken == robfda.trimmed_mean(clean, 0.2).breakdown_point == 0.24
ax = curve.plot("log")

# %%
# *Exercise.* Predict the breakdown point of ``trimmed_mean(x, 0.4, alpha=0.2)``. Check it by
# passing ``{"mine": lambda x: ...}`` to ``breakdown_curve``.
#
# Masking: when outliers vouch for each other
# -------------------------------------------
# Here 30% of the curves form a tight cluster away from the rest. With a smaller alpha than that,
# each finds enough neighbours inside the cluster, and they get the *smallest* radii of all.
values = np.array(clean)
values[-15:] = 3 + 0.1 * values[-15:]
clustered = robfda.as_sample(values)
masked, seen = robfda.alpha_radii(clustered, 0.2), robfda.alpha_radii(clustered, 0.5)
assert masked.radii[-15:].max() < masked.radii[:-15].min()
ax = masked.plot("sample")

# %%
# With alpha = 0.5 no minority can fill a ball by itself, and the cluster has the largest radii.
assert seen.radii[-15:].min() > np.median(seen.radii)
ax = seen.plot("sample")

# %%
# *Exercise.* Use ``radii_profile`` to read off the size of the cluster.
#
# Efficiency: the price on clean data
# -----------------------------------
# Trimming throws good curves away too. The first component suffers most, since the curves with the
# largest radii are those that show its direction best.
study = simulate.run_study(
    150,
    models=1,
    scenarios=["normal", "eps20", "eps40"],
    estimators=["classical", "hard20", "hard50", "soft20", "reweighted"],
    rng=1,
)
errors = study.to_frame().set_index(["target", "scenario", "estimator"])["error"].sort_index()
assert errors["pc1", "normal", "hard50"] > 2 * errors["pc1", "normal", "classical"]
axes = study.plot()

# %%
# *Exercise.* Errors fall as one over the root of n. How many clean curves does ``hard50`` need to
# match the classical mean of 50?
#
# Reweighting: having both
# ------------------------
# The last row starts from the central half, for safety, and then takes back whatever fits it. On
# clean data that is nearly everything. On the clustered sample it is everything but the cluster.
fit = robfda.trimmed_mean(clustered, reweight=True)
assert fit.trimmed[-15:].all()
assert robfda.trimmed_mean(clean, reweight=True).weights.mean() > 0.95
ax = fit.plot("weights")

# %%
# *Exercise.* Move the cluster closer, from 3 towards 0. When does reweighting take it back, and how
# much harm does it do by then?

robfda.show_figures("teaching_robustness")
