"""
Comparing groups and predicting a response
==========================================

Do two groups of curves differ? Can a curve predict a number, or a class? A few outliers can decide
the classical answer to each of these questions. The data here are simulated, except for the digits,
so that we know the right answers.
"""

# %%
# Do two groups differ?
# ---------------------
# There are 40 control curves and 40 treated ones. The treatment adds a bump in the middle. In each
# group, four curves are shifted far up or down, as if a sensor had failed.
import numpy as np

import robfda

rng = np.random.default_rng(2)
time = np.linspace(0, 1, 100)
group = np.repeat(["control", "treated"], 40)
values = np.array(robfda.simulate.karhunen_loeve(80, model=2, rng=rng).sample)
values += rng.normal(0, 0.1, size=values.shape)
values[group == "treated"] += 1.2 * np.exp(-(((time - 0.5) / 0.15) ** 2))
values[::10] += np.tile([[12], [-12]], (4, 1))

curves = robfda.as_sample(values, time, axis_names="time")
ax = curves.plot(groups=group)

# %%
# Each line is a curve, in the colour of its group. A *permutation test* shuffles the group names
# many times. Its p-value is the share of shuffles in which the groups differ as much as they do in
# the data. `~robfda.compare_groups` measures that difference between trimmed means, in which the
# curves that stand out from their group lose their weight. A third argument of 0 trims nothing, and
# gives the classical test.
robust_test = robfda.compare_groups(curves, group)
classical_test = robfda.compare_groups(curves, group, 0)
print(f"Trimmed: p = {robust_test.pvalue:.3f}. Classical: p = {classical_test.pvalue:.3f}.")
ax = robust_test.plot()

# %%
# The outliers hide the effect from the classical test, and the trimmed test finds it. The lines are
# the two trimmed means, and the shading marks the times at which they differ at the 5% level. That
# level allows for having looked at all 100 times.
#
# A centre that needs no choice of a share to trim is the *spatial median*, the curve with the least
# sum of distances to all curves. The medians of the two groups, drawn over their grey curves, show
# the same bump.
control = robfda.spatial_median(curves[group == "control"])
treated = robfda.spatial_median(curves[group == "treated"])
ax = control.plot(label="control")
treated.plot(ax=ax, label="treated")
limits = ax.set_ylim(-3, 3)

# %%
# *Spherical* principal components go with the median. Each curve's difference from the median is
# first scaled to length 1, so a far curve counts no more than a near one. The lines are the first
# two components (PC1 and PC2), with their shares of the variance.
ax = robfda.spherical_pca(curves, n_components=2).plot()

# %%
# Predicting a number
# -------------------
# In a functional linear model, the response is :math:`y = a + \int b(t) X(t) \, dt` plus an error.
# The *coefficient function* :math:`b` says how much each part of the curve matters. We simulate 100
# curves with such a response. Then we spoil five responses, and five other curves.
clean = robfda.simulate.karhunen_loeve(100, model=2, rng=rng)
true_coefficient = 2 * clean.components[0] - 2 * clean.components[1]
response = clean.inner(true_coefficient).ravel() + rng.normal(0, 0.3, 100)
response[:5] += 6
predictors = np.array(clean)
predictors[5:10] += 8 * clean.components[0]

regression = robfda.trimmed_regression(predictors, response)
print(regression)
ax = regression.plot("coefficient")
ax.plot(time, true_coefficient, "k--", label="truth")
legend = ax.legend()

# %%
# The estimate follows the true coefficient function, which is dashed. The fit is a ridge regression
# on the observations that fit it. It chose its penalty by cross-validation, which predicts each
# response from the others.
#
# The *outlier map* shows what was ignored. Its vertical axis is the residual in standard
# deviations, on a scale that is logarithmic far from 0. Points beyond the horizontal lines do not
# follow the model. Its horizontal axis is the *leverage*, and points beyond the vertical line have
# an unusual curve.
ax = regression.plot("outlier_map")

# %%
# The wrong responses, numbered 0 to 4, are at the top. A usual curve with a large residual is a
# *vertical outlier*. The five spoiled curves are *bad leverage* points, the kind that would tilt a
# least-squares fit most. A *good leverage* point is an unusual curve whose response still follows
# the model. A few regular points pass the lines by chance.
#
# Predicting a class
# ------------------
# `~robfda.trimmed_classifier` gives a new observation the class of the training observations that
# are like it. Cross-validation chooses how likeness is measured, and how far it reaches. We train
# it on 1500 handwritten digits, after giving 15% of them a random label.
digits = robfda.datasets.load_digits(None)
order = rng.permutation(len(digits))
training, test = digits[order[:1500]], digits[order[1500:3000]]
given = training.target.copy()
given[:225] = rng.integers(0, 10, 225)

classifier = robfda.trimmed_classifier(training, given)
accuracy = np.mean(classifier.predict(test) == test.target)
print(f"It suspects the labels of {len(classifier.suspects)} training digits.")
print(f"It classifies {accuracy:.1%} of 1500 new digits correctly.")
ax = classifier.plot("confusion")

# %%
# The table counts the training digits by their given label and their predicted one. Most counts off
# the diagonal are our wrong labels, which the classifier has seen through.
#
# Exercise
# --------
# Would the classical test have found the treatment effect without the eight failed sensors?
#
# **Solution.** It would. They are every tenth curve, so we can leave them out.
is_working = np.arange(80) % 10 != 0
without_outliers = robfda.compare_groups(curves[is_working], group[is_working], 0)
print(f"Classical, without the outliers: p = {without_outliers.pvalue:.3f}.")

robfda.show_figures("groups_and_regression")

# %%
# Further reading
# ---------------
# :doc:`../groups` and :doc:`../prediction` define the methods. :doc:`../validation` gives
# their level, power and errors over many samples.
