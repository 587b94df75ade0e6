"""
Two ways to write a five
========================

Do people write the digit 5 in one way? A mean is misleading if the sample consists of two groups,
and the radii reveal such groups. This is the analysis of Gervini (2012), the paper behind robfda.
"""

# %%
# The data
# --------
# Each observation is the path of a pen on a tablet, recorded at 8 points. At each point there are
# two values, x and y, which robfda calls *channels*. Each panel below shows one handwritten five,
# with a dot where the pen starts. The jumps between strokes are drawn as lines too.
import pandas as pd

import robfda

fives = robfda.datasets.load_digits(5).sample
print(fives)
axes = fives.plot("panels")

# %%
# Is there more than one group?
# -----------------------------
# The *alpha-radius* of a path is the radius of the smallest ball around it that holds a share alpha
# of the sample. Members of a group find their neighbours close by. But once alpha exceeds the
# group's share of the sample, their balls have to reach the other group, and their radii jump.
# Each panel is a histogram of the 1055 radii for one value of alpha.
axes = robfda.radii_profile(fives, [0.1, 0.2, 0.3, 0.4, 0.45, 0.5]).plot("histogram")

# %%
# The histogram splits in two as alpha passes 0.4, so there is a group of about 40% of the sample.
# At alpha = 0.5 the gap is empty:
radii = robfda.alpha_radii(fives, 0.5)
small = radii.radii[radii.radii < 60]
large = radii.radii[radii.radii > 60]
print(f"{len(small)} radii are at most {small.max():.1f}.")
print(f"{len(large)} radii are at least {large.min():.1f}.")

# %%
# Where the gap is less clear, `~robfda.gamma_mixture_beta` finds the split. It fits a mixture of
# two Gamma distributions to the radii, and the lines over the histogram are their densities and
# their sum. ``beta`` is the share of the smaller group. The summary compares one distribution with
# two by the Bayesian information criterion (BIC), where the smaller value is the better.
mixture = robfda.gamma_mixture_beta(radii)
print(mixture.summary())
ax = mixture.plot()

# %%
# The mean five
# -------------
# We trim the 41% of the paths with the largest radii, as the paper does. The three panels show the
# classical mean of all paths, the trimmed mean, and the mean of the paths that were trimmed.
majority = robfda.trimmed_pca(fives, 0.41, n_components=2)
print(majority)
axes = majority.plot("panels")

# %%
# The classical mean mixes both groups and looks like no digit. The trimmed mean is a five written
# in two strokes: down and around the belly, and then the dash on top. The paths that were trimmed
# are fives written in one stroke from the top right, like an S.
#
# How each style varies
# ---------------------
# A principal component (PC) is a direction in which the paths vary. Each panel shows the mean, and
# the mean plus and minus two standard deviations (sd) of one component. Among two-stroke fives, the
# first component tilts the belly. The second changes the slant of the downstroke and the width of
# the belly. (The paper's figure adds 5 times the component, which is ``multiple=5``.)
axes = majority.plot("effects")

# %%
# ``majority.kept`` is the sample of the two-stroke fives, so dropping its labels leaves the 428
# one-stroke fives, and five others that the 41% also cut. They are a group of their own and need no
# trimming. Their components change how round the S is, and how wide.
one_stroke = fives.drop(majority.kept.labels)
minority = robfda.trimmed_pca(one_stroke, 0, n_components=2)
axes = minority.plot("effects")

# %%
# The *outlier map* shows why the styles separate so well. The two components of the majority span
# a plane. The horizontal axis, the score distance, says how far a path lies from the mean within
# that plane. The vertical axis, the orthogonal distance, says how far it lies off the plane. Each
# dashed line is passed by about 2.5% of regular paths. The one-stroke fives lie far off the plane.
ax = majority.plot("outlier_map")

# %%
# Beside the paper
# ----------------
# The shares of variance that the components explain agree with the published ones.
shares = pd.DataFrame(
    {
        "paper (%)": [56, 14, 44, 20],
        "robfda (%)": [*100 * majority.explained_ratio, *100 * minority.explained_ratio],
    },
    index=["two strokes, PC1", "two strokes, PC2", "one stroke, PC1", "one stroke, PC2"],
)
print(shares.round(1))

# %%
# Exercise
# --------
# What does `~robfda.detect_outliers` make of the one-stroke fives? What changes with ``alpha=0.1``?
#
# **Solution.** By default only a majority counts as regular, so they are all flagged, and named as
# one group. With ``alpha=0.1``, any group with a tenth of the sample is regular. What remains are
# the fives that resemble neither style.
by_default = robfda.detect_outliers(fives)
with_subgroups = robfda.detect_outliers(fives, alpha=0.1)
print(f"By default: {len(by_default.outliers)} flagged, {sum(by_default.group == 1)} in a group.")
print(f"With alpha=0.1: {len(with_subgroups.outliers)} flagged.")

robfda.show_figures("digits")

# %%
# Further reading
# ---------------
# :doc:`../methods` defines the weights and the automatic choice of the share to trim.
# :doc:`../credits` gives the paper and the source of the digits.
