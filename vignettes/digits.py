"""
Two ways to write a five
========================

Do people write the digit 5 in one way? This is the analysis of Gervini (2012), with its figures.
Each observation is the path of a pen: 8 points in the plane.
"""

# %%
# The data
# --------
# A dot marks where the pen starts.
import pandas as pd

import robfda

fives = robfda.datasets.load_digits(5).sample
assert fives.shape[1:] == (8, 2)
print(fives)
axes = fives.plot("panels")

# %%
# Is there more than one group?
# -----------------------------
# The *alpha-radius* of a path is the radius of the smallest ball around it that holds a share alpha
# of the sample. Members of a group find their neighbours close by, until alpha exceeds the group's
# size and the ball has to reach the other group.
axes = robfda.radii_profile(fives, [0.1, 0.2, 0.3, 0.4, 0.45, 0.5]).plot("histogram")

# %%
# The radii come apart as alpha passes 0.4. At alpha = 0.5 there is a clean gap around 60.
radii = robfda.alpha_radii(fives, 0.5)
small, large = radii.radii[radii.radii < 60], radii.radii[radii.radii > 60]
assert large.min() - small.max() > 10
print(
    f"{len(small)} radii are at most {small.max():.2f}; {len(large)} are {large.min():.2f} or more."
)
ax = radii.plot("histogram")

# %%
# Two Gamma laws fitted to the radii put the smaller group at 41% of the sample, which is the share
# that the paper trims.
mixture = robfda.gamma_mixture_beta(radii)
assert round(mixture.beta, 2) == 0.41
print(mixture.summary())
ax = mixture.plot()

# %%
# The mean five
# -------------
# The classical mean mixes both groups and looks like no digit. The trimmed mean is a five written
# in two strokes: down and around the belly, then the dash on top. The mean of the trimmed paths is
# a five written in one stroke from the top right, like an S.
majority = robfda.trimmed_pca(fives, 0.41, n_components=2)
print(majority.summary())
axes = majority.plot("panels")

# %%
# How each style varies
# ---------------------
# Each panel shows the mean, and the mean plus and minus two standard deviations of a component.
# (The paper adds 5 times the unit component: ``multiple=5``.) Among two-stroke fives, the first
# component tilts the belly and the second changes the slant of the downstroke and the
# width of the belly.
axes = majority.plot("effects")

# %%
# The trimmed paths are a group of their own, so they get ordinary components. These change how
# round the S is, and how wide.
minority = robfda.trimmed_pca(fives.drop(majority.kept.labels), 0, n_components=2)
axes = minority.plot("effects")

# %%
# The outlier map shows why the styles separate so well: the one-stroke fives lie far from the plane
# in which the two-stroke fives vary.
distances = majority.orthogonal_distances
assert distances[radii.radii > 60].min() > distances[~majority.trimmed].max()
ax = majority.plot("outlier_map")

# %%
# Beside the paper
# ----------------
shares = pd.DataFrame(
    {
        "paper (%)": [56, 14, 44, 20],
        "robfda (%)": 100 * pd.Series([*majority.explained_ratio, *minority.explained_ratio]),
    }
).set_axis(["two strokes, PC1", "two strokes, PC2", "one stroke, PC1", "one stroke, PC2"])
assert (shares["robfda (%)"].round() == shares["paper (%)"]).all()
print(shares.round(2))

robfda.show_figures("digits")
