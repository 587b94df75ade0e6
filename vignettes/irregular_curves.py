"""
A few visits for each subject
=============================

In a medical study, each subject is measured a few times, and no two at the same times. Such
*sparse* curves cannot be compared point by point. `~robfda.irregular_pca` pools all subjects to
estimate the mean and the main ways of varying, and then reconstructs each subject's curve.
"""

# %%
# The data
# --------
# We simulate a marker that falls over five years. Each of 150 subjects has its own level and its
# own rate of decline, and is measured at 3 to 8 random times, with an error. In the last 15
# subjects the marker rises instead. The table has one row for each visit.
import numpy as np
import pandas as pd

import robfda

rng = np.random.default_rng(3)
subject = np.repeat(np.arange(150), rng.integers(3, 9, size=150))
year = rng.uniform(0, 5, size=len(subject))
level = rng.normal(0, 6, size=150)
slope = rng.normal(0, 1.2, size=150)
slope[135:] += 14


def true_mean(year):
    """Return the mean of the marker in regular subjects."""
    return 40 + 30 * np.exp(-year / 2)


marker = true_mean(year) + level[subject] + slope[subject] * year + rng.normal(0, 2, len(subject))
visits = pd.DataFrame({"subject": subject, "year": year, "marker": marker})
print(visits.head())

# %%
# The model
# ---------
# Each curve is the mean plus a few principal components, each times a score of the subject's own.
# The scores and the errors follow a t distribution, whose heavy tails let a subject lie far out
# without dragging the fit along. The mean and the components are *splines*: smooth curves made of
# polynomial pieces that meet at *knots*. The numbers of components and knots are chosen by the
# Bayesian information criterion (BIC), which weighs the fit against the size of the model.
fit = robfda.irregular_pca(visits, id="subject", at="year", value="marker")
print(fit.summary())
ax = fit.plot("trajectories")

# %%
# Each thin line joins the visits of one subject, and the flagged subjects are in colour. A subject
# is flagged if a regular one would lie as far from the model with a chance of at most 1%. The two
# thick lines are the robust mean (solid) and the mean of the usual model (dashed), which assumes
# normal distributions. The rising subjects pull the normal mean up in the later years.
#
# How subjects differ
# -------------------
# Each panel shows the mean, and the mean plus and minus twice the typical score times one principal
# component (PC). The first component raises or lowers the whole curve, most of all in the later
# years. The second tilts it.
axes = fit.plot("effects")

# %%
# Each subject's curve
# --------------------
# The dots are a subject's visits, the solid line is its fitted curve, and the dotted line is the
# mean. The shaded band is meant to hold the true curve at any one time with probability 95%. It
# takes the fitted model as exact, so it is somewhat too narrow. It is tight near the visits and
# wider far from them. The panels show three typical subjects, and the three most outlying ones.
axes = fit.plot("subjects")

# %%
# Who was given little weight?
# ----------------------------
# Each point is the weight of one subject in the fit. The further a subject lies from the model, the
# smaller its weight.
ax = fit.plot("weights")

is_rising = np.arange(150) >= 135
print(f"Flagged: {fit.is_outlier[is_rising].sum()} of the 15 rising subjects,", end=" ")
print(f"and {fit.is_outlier[~is_rising].sum()} of the 135 others.")

# %%
# ``fit.sample`` holds the fitted curves on a common grid, and ``fit.regular`` those of the subjects
# that were not flagged. Every other function takes them. Bear in mind that fitted curves vary less
# than the true ones, since each is drawn towards the mean.
#
# Exercise
# --------
# How far are the robust and the normal mean from the truth? ``df=np.inf`` gives the normal model,
# since a t distribution with infinitely many degrees of freedom is normal.
#
# **Solution.** We take the largest error of each mean over the five years.
normal = robfda.irregular_pca(visits, id="subject", at="year", value="marker", df=np.inf)
robust_error = np.abs(fit.mean - true_mean(fit.grid)).max()
normal_error = np.abs(normal.mean - true_mean(normal.grid)).max()
print(f"Robust: {robust_error:.1f}. Normal: {normal_error:.1f}.")

robfda.show_figures("irregular_curves")

# %%
# Further reading
# ---------------
# The model is that of Gervini (2009), listed in :doc:`../credits`. :doc:`../irregular` gives its
# formulas.
