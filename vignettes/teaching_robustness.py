"""
What robustness buys, and what it costs
=======================================

Five short lessons, each with an exercise and its solution. They compare these estimators of a mean
curve. ``classical`` is the ordinary mean. ``spatial`` is the spatial median, the curve with the
least sum of distances to the sample. ``hard20`` and ``hard50`` average what remains when the 20% or
50% of the curves with the largest radii are trimmed. ``reweighted`` is the subject of lesson 5.

A curve's *radius* is that of the smallest ball around it that holds a share alpha of the sample, by
default half. :doc:`getting_started` has a picture.
"""

# %%
# 1. Sensitivity: what can one curve do?
# --------------------------------------
# We add one curve to a clean sample of 50, and move it ever further out. The horizontal axis is its
# distance from the centre. The vertical axis is how far each estimate moves because of it.
import numpy as np

import robfda
from robfda import simulate

clean = simulate.karhunen_loeve(50, model=2, rng=3).sample
ax = simulate.sensitivity_curve(clean).plot()

# %%
# The classical mean follows the curve without bound. The pull on the median and on the trimmed
# means levels off. The reweighted mean follows the curve while it is plausible, and then lets go.
#
# **Exercise.** ``hard20`` gives the far curve no weight, yet does not return to 0. Why not?
#
# **Solution.** It trims a fixed share. The newcomer takes one of the trimmed places, so a curve
# that used to be trimmed now enters the mean.
with_far_curve = np.vstack([clean.values, clean.values[0] + 100])
n_kept_before = len(robfda.trimmed_mean(clean, 0.2).kept)
n_kept_after = len(robfda.trimmed_mean(with_far_curve, 0.2).kept)
print(f"Of the 50 clean curves, it kept {n_kept_before} before and keeps {n_kept_after} now.")

# %%
# 2. Breakdown: what can many curves do?
# --------------------------------------
# Now we move a growing share of the curves far away. An estimator *breaks down* when it follows
# them, which shows as a jump on the logarithmic scale of the plot.
breakdown = simulate.breakdown_curve(clean)
ax = breakdown.plot("log")

# %%
# The least share that does it is the *breakdown point*. With :math:`n` curves, a share
# :math:`\beta` trimmed, and balls that hold a share :math:`\alpha`, it is
#
# .. math:: \min(\lceil \alpha n \rceil,\ \lfloor \beta n \rfloor + 2) / n.
#
# For ``hard20`` that is min(25, 12) / 50 = 24%, which is where its line jumps.
#
# **Exercise.** Predict the breakdown point of ``trimmed_mean(x, 0.4, alpha=0.2)``, and check it.
#
# **Solution.** The formula gives min(10, 22) / 50 = 20%. Trimming more does not help if the balls
# are small, for the reason that the next lesson shows. The worst case is that of equal outliers.
for n_outliers in [9, 10]:
    spoiled = np.array(clean)
    spoiled[:n_outliers] = 100
    small_balls = robfda.trimmed_mean(spoiled, 0.4, alpha=0.2)
    print(f"With {n_outliers} equal outliers, the mean reaches {small_balls.mean.max():.1f}.")

# %%
# 3. Masking: when outliers hide each other
# -----------------------------------------
# Here 15 of the 50 curves form a tight cluster above the rest. The plot colours each curve by its
# radius at alpha = 0.2. A ball then needs only 10 curves, which the cluster can supply, so its
# members get the *smallest* radii of all.
values = np.array(clean)
values[-15:] = 3 + 0.1 * values[-15:]
clustered = robfda.as_sample(values)
masked = robfda.alpha_radii(clustered, 0.2)
ax = masked.plot("sample")

# %%
# With alpha = 0.5, no minority can fill a ball by itself, and the cluster gets large radii.
unmasked = robfda.alpha_radii(clustered, 0.5)
ax = unmasked.plot("sample")

# %%
# **Exercise.** Use `~robfda.radii_profile` to find the size of the cluster.
#
# **Solution.** Each panel is a histogram of the radii for one alpha. The bar near 0 is the cluster.
# It is there at 0.3 and gone at 0.32, so the cluster holds 30% of the sample.
axes = robfda.radii_profile(clustered, [0.2, 0.3, 0.32]).plot("histogram")

# %%
# 4. Efficiency: the price on clean data
# --------------------------------------
# Trimming throws good curves away too. Each cell below is a mean error over 150 simulated samples,
# for the mean and for the first principal component. The columns are clean samples
# (normal), and samples with 20% and 40% of outliers. ``soft20`` lowers the
# weights gradually.
study = simulate.run_study(
    150,
    models=1,
    scenarios=["normal", "eps20", "eps40"],
    estimators=["classical", "hard20", "hard50", "soft20", "reweighted"],
    rng=1,
)
axes = study.plot()

# %%
# On clean data the component suffers most, because the curves with the largest radii are those that
# show its direction best.
#
# **Exercise.** Errors fall in proportion to :math:`1 / \sqrt{n}`. How many clean curves does
# ``hard50`` need to estimate the mean as well as the classical mean of 50?
#
# **Solution.** It needs 50 times the squared ratio of the two errors.
errors = study.to_frame().set_index(["target", "scenario", "estimator"])["error"].sort_index()
ratio = errors["location", "normal", "hard50"] / errors["location", "normal", "classical"]
print(f"The ratio is {ratio:.2f}, so it needs about {50 * ratio**2:.0f} curves.")

# %%
# 5. Reweighting: safety at a lower price
# ---------------------------------------
# The reweighted mean starts from the central half, for safety, and then takes back every curve that
# fits it. On clean data that is nearly every curve. The plot shows the weight of each curve in the
# clustered sample: the last 15, the cluster, get none.
reweighted = robfda.trimmed_mean(clustered, reweight=True)
ax = reweighted.plot("weights")

# %%
# **Exercise.** Move the cluster closer. When is it taken back, and what harm does it do then?
#
# **Solution.** At height 2 the cluster lies at the edge of the regular curves, and is taken back.
# That is where it does the most harm: an estimator that accepts plausible curves cannot reject
# plausible outliers. The error is the distance from the mean of the 35 regular curves.
regular_mean = values[:-15].mean(axis=0)
for height in [3, 2.5, 2, 1]:
    closer = values.copy()
    closer[-15:] += height - 3
    fit = robfda.trimmed_mean(closer, reweight=True)
    error = np.sqrt(np.mean((fit.mean - regular_mean) ** 2))
    print(f"height {height:3}: weight {fit.weights[-15:].mean():.2f}, error {error:.2f}")

robfda.show_figures("teaching_robustness")

# %%
# Further reading
# ---------------
# :doc:`../extensions` defines reweighting, and :doc:`../limits` says where it fails.
# :doc:`simulation` compares estimators over many samples.
