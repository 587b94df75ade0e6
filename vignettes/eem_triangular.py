"""
Surfaces on a triangle
======================

A fluorescent substance absorbs light at one wavelength and emits it at a longer one. The surfaces
in Gervini (2012) are therefore measured on a triangle: 120 of the 15 x 15 pairs of wavelengths.
Here we run the paper's analysis on **simulated** surfaces of that design, for which we know the
truth. The paper's enzyme data are not distributed, and nothing here verifies its figures.
"""

# %%
# The data
# --------
# We simulate 338 samples, of which 15 hold a contaminant. Each has an enzyme activity, which we
# would like to predict. If you have the real data of Mortensen and Bro (2006), replace
# ``simulated.sample`` by ``robfda.read_sample(path)``.
import numpy as np
import pandas as pd

import robfda

simulated = robfda.simulate.make_eem(338, n_outliers=15, rng=1)
surfaces = simulated.sample.map(np.log)
print(surfaces)
axes = surfaces[[0, 1, -1]].plot()

# %%
# Each panel is a heat map of one sample's log intensity, and the third sample is contaminated. The
# blank cells are NaN (not a number) in every observation. robfda takes such cells to be outside the
# domain, and leaves them out of all distances, so a triangle needs no special handling.
#
# Radii
# -----
# The radius of a surface is the distance within which it finds half of the sample. The histogram of
# the radii shows a small group far to the right of the rest.
radii = robfda.alpha_radii(surfaces)
ax = radii.plot("histogram")

# %%
# That group is a little under 5% of the sample, so we trim 5%. Does this remove the right samples?
trimmed = robfda.trimmed_pca(surfaces, 0.05, n_components=20)
n_caught = trimmed.trimmed[simulated.is_outlier].sum()
print(f"{trimmed.trimmed.sum()} samples were trimmed, among them {n_caught} of the 15.")

# %%
# Trimmed against classical
# -------------------------
# The top row has the trimmed mean and the first three trimmed principal components (PC1 to PC3),
# which are positive where red and negative where blue. Each describes one of the three substances
# in a regular sample. The bottom row shows how much the classical mean differs, and the classical
# components. The first of these describes the contaminant and little else.
axes = trimmed.plot("comparison", n_components=3)

# %%
# The paper gives each component's share of the variance "among the 20 leading components": the
# variance along it, called its *eigenvalue*, divided by the sum of the first 20. In its real data,
# a few outliers inflate the share of the first classical component. In ours, the classical and the
# trimmed PC1 have similar shares, although they describe different things.
classical = robfda.trimmed_pca(surfaces, 0, n_components=20)
shares = pd.DataFrame(
    {
        "simulated, classical": 100 * classical.eigenvalues[:2] / classical.eigenvalues.sum(),
        "simulated, trimmed": 100 * trimmed.eigenvalues[:2] / trimmed.eigenvalues.sum(),
        "paper, classical": [88, 5],
        "paper, trimmed": [59, 20],
    },
    index=["PC1 (%)", "PC2 (%)"],
)
print(shares.T.round())

# %%
# The scores and the activity
# ---------------------------
# A sample's *score* says how much of a component it has. Each panel draws the activity against one
# score, and gives their correlation among the samples that were kept. The simulated activity
# follows one substance, and the third score picks it up.
activity = pd.Series(simulated.target, name="simulated activity")
axes = trimmed.plot("scores", response=activity, n_components=3)

# %%
# Exercise
# --------
# We read the share to trim off the histogram. Let the data choose it instead.
#
# **Solution.** ``"auto"`` fits two Gamma distributions to the radii, and trims the smaller group.
automatic = robfda.trimmed_pca(surfaces, "auto")
print(f"The share trimmed is {automatic.beta:.1%}; the true share is {15 / 338:.1%}.")

robfda.show_figures("eem_triangular")

# %%
# Further reading
# ---------------
# :doc:`../methods` defines the distance between surfaces, and :doc:`../data` shows how to describe
# their domain. :doc:`eem` analyses real surfaces.
