"""
Fluorescence surfaces
=====================

Do a few odd samples change the principal components of a set of surfaces? A fluorometer lights a
sample at one wavelength (the excitation) and measures the light that it gives off at others (the
emission). The result is a surface, called an excitation-emission matrix (EEM).

Gervini (2012) asks this question of 338 enzyme samples. **Those data are not distributed, and the
paper's figures for them are not verified here.** We follow its steps on real EEMs of sugar. The
first run downloads two small files.
"""

# %%
# Log surfaces
# ------------
# The intensities span orders of magnitude, so we take logarithms, as the paper does. Each panel
# shows one sample of sugar as a heat map of its log intensity. Blank cells were not measured.
import numpy as np
import pandas as pd

import robfda

sugar = robfda.datasets.fetch_sugar()
surfaces = sugar.sample.map(np.log)
print(surfaces)
axes = surfaces[:3].plot()

# %%
# Radii
# -----
# The radius of a surface is the distance within which it finds half of the sample. The histogram of
# the radii has a thin right tail: a few samples are far from the rest, but they form no group.
radii = robfda.alpha_radii(surfaces)
ax = radii.plot("histogram")

# %%
# Trimmed against classical
# -------------------------
# We trim the 5% of the surfaces with the largest radii. The top row has the trimmed mean and the
# first two trimmed principal components (PC1 and PC2). A component is a pattern of deviation from
# the mean, with positive values in red and negative ones in blue. The bottom row shows how much the
# classical mean differs, and the classical components.
trimmed = robfda.trimmed_pca(surfaces, 0.05, n_components=20)
classical = robfda.trimmed_pca(surfaces, 0, n_components=20)
axes = trimmed.plot("comparison", n_components=2)

# %%
# The patterns hardly change, but their shares of the variance do: the outlying samples had lent the
# first component extra variance. ``explained_ratio`` is a share of the total variance. The paper
# reports shares "among the 20 leading components", which divides the variance along a component,
# its *eigenvalue*, by the sum of the first 20. For its enzyme data, trimming moved these from 88%
# and 5% to 59% and 20%.
shares = pd.DataFrame(index=["PC1", "PC2"])
for name, fit in [("classical", classical), ("trimmed", trimmed)]:
    shares[f"{name}, of the total"] = fit.explained_ratio[:2]
    shares[f"{name}, among 20"] = fit.eigenvalues[:2] / fit.eigenvalues.sum()
print((100 * shares.T).round(1))

# %%
# Do the components mean anything?
# --------------------------------
# A sample's *score* says how much of a component it has. The quality of sugar is measured by its
# colour, so each panel draws the colour against one score. Its title gives the correlation among
# the samples that were kept. Both scores follow the colour, and most trimmed samples are dark
# sugar.
colour = pd.Series(sugar.target, name="colour")
axes = trimmed.plot("scores", response=colour, n_components=2)

# %%
# Scatter, and outliers that are known
# ------------------------------------
# The Dorrit data are 27 mixtures of four fluorescent substances. In samples 2, 3 and 5 the top of
# the peak is missing, since it passes the instrument's limit of 1000. We fill those cells with that
# limit, which is the least that they can be, and keep emission up to 500 nm. Here are a regular
# sample and one of the three.
with_gaps = robfda.datasets.fetch_dorrit(missing="keep").sample
dorrit = robfda.as_sample(
    np.nan_to_num(with_gaps.values, nan=1000),
    with_gaps.grid,
    labels=with_gaps.labels,
    axis_names=["emission (nm)", "excitation (nm)"],
    value_name="intensity",
).crop(stop=500)
axes = dorrit.sel([1, 5]).plot()

# %%
# The thin diagonal lines are not fluorescence. They are the lamp's own light, scattered by the
# sample: it appears where the emission wavelength equals the excitation wavelength, or twice that.
# `~robfda.remove_scatter` cuts out these ridges, and fills them from the values on both sides. A
# ridge at the edge of the grid has only one side, and stays blank.
without_scatter = robfda.remove_scatter(dorrit, width=(10, 0, 10, 0), interpolate=True)
axes = without_scatter.sel([1, 5]).plot()

# %%
# The two ridges are called Rayleigh scatter, of first and second order. The solvent adds a fainter
# ridge beside each, called Raman scatter. The four widths, in nm, are for Rayleigh, Raman,
# second-order Rayleigh and second-order Raman scatter. Raman scatter is too faint to matter here,
# so its widths are 0. Now we look for outliers. The first panel is the mean of the regular samples.
# Each flagged sample is drawn as its difference from that mean: red is brighter, and blue is
# darker.
found = robfda.detect_outliers(without_scatter)
print("Flagged:", found.outliers)
axes = found.plot()

# %%
# The authors of the data leave out samples 2, 3, 5 and 10. The first three are flagged. Sample 10
# is not far enough out to reach the level of 1% in a sample this small.
#
# Exercise
# --------
# Does trimming make the second score of the sugar a better measure of its colour?
#
# **Solution.** It does. We compare the correlations on the same samples, those that were kept.
kept = ~trimmed.trimmed
correlations = {
    name: abs(np.corrcoef(fit.scores[kept, 1], colour[kept])[0, 1])
    for name, fit in [("classical", classical), ("trimmed", trimmed)]
}
print(pd.Series(correlations).round(2))

robfda.show_figures("eem")

# %%
# Further reading
# ---------------
# :doc:`../preparation` explains how scatter is removed, and :doc:`../data` lists the instruments
# whose files can be read. :doc:`../credits` gives the sources of the data.
