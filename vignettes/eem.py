"""
5. Fluorescence surfaces
========================

Do a few odd samples change the principal components of a set of surfaces? A
fluorometer lights a sample at one wavelength (the excitation) and measures the
light that it gives off at others (the emission). The result is a surface, called an
excitation-emission matrix (EEM).

Gervini (2012) asks this of 338 samples from the production of an enzyme. Those data
are not distributed, so the figures that we quote from the paper are not verified.
We take its steps on simulated surfaces of the same design, and then on real ones of
sugar. The first run downloads two small files.
"""

# %%
# The paper's design
# ------------------
# We simulate 338 samples, of which 15 hold a contaminant. Each has an enzyme
# activity, which we would like to predict. The intensities span orders of
# magnitude, so we take logarithms. If you have the real data of Mortensen and Bro
# (2006), read them with `~robfda.read_sample` instead.
import numpy as np
import pandas as pd
import robfda

simulated = robfda.simulate.make_eem(338, n_outliers=15, rng=1)
surfaces = simulated.sample.map(np.log)
axes = surfaces[[0, 1, -1]].plot()

# %%
# Each panel is a heat map of one sample, and the third is contaminated. Emitted
# light has a longer wavelength than the light absorbed, so only a triangle is
# measured. Its other cells are NaN (not a number) in every sample, and robfda
# leaves them out of all distances.
#
# The radius of a surface is the distance within which it finds half of the sample.
# A small group of radii lies far to the right of the rest.
ax = robfda.alpha_radii(surfaces).plot("histogram")

# %%
# Trimmed against classical
# -------------------------
# That group is a little under 5% of the sample, so we trim 5%. The top row has the
# trimmed mean and the first three trimmed principal components (PC1 to PC3), which
# are positive where red and negative where blue. The bottom row has the classical
# components.
#
# The bottom left panel is a *difference*: the classical mean less the trimmed one.
# The paper's panel (d) shows the classical mean itself, which is hard to tell from
# the trimmed mean.
trimmed = robfda.trimmed_pca(surfaces, 0.05, n_components=20)
classical = robfda.trimmed_pca(surfaces, 0, n_components=20)
axes = trimmed.plot("comparison", n_components=3)

# %%
# Each trimmed component describes one of the three substances in a regular sample.
# The first classical component describes the contaminant, and little else.
#
# A sample's *score* says how much of a component it has. Each panel below draws the
# activity against one score, and gives their correlation among the samples that
# were kept. The third score follows the activity.
activity = pd.Series(simulated.target, name="simulated activity")
axes = trimmed.plot("scores", response=activity, n_components=3)

# %%
# Real surfaces: sugar
# --------------------
# These 268 samples come from the same laboratory as the paper's. The response is
# the colour of the sugar. We swap the two axes, to keep the excitation first, as
# the paper has it.
data = robfda.datasets.fetch_sugar()
axis_names = ["excitation (nm)", "emission (nm)"]
sugar = robfda.as_sample(
    np.log(data.values).swapaxes(1, 2),
    data.grid[::-1],
    axis_names=axis_names,
    value_name="log intensity",
)
sugar_trimmed = robfda.trimmed_pca(sugar, 0.05, n_components=20)
sugar_classical = robfda.trimmed_pca(sugar, 0, n_components=20)
axes = sugar_trimmed.plot("comparison", n_components=2)

# %%
# Here the patterns hardly change, but their shares of the variance do. Both scores
# go with the colour, and most trimmed samples are dark sugar.
colour = pd.Series(data.target, name="colour")
axes = sugar_trimmed.plot("scores", response=colour, n_components=2)

# %%
# Scatter, and outliers that are known
# ------------------------------------
# The Dorrit data are 27 mixtures of four fluorescent substances. In samples 2, 3
# and 5 the top of the peak is missing, since it passes the instrument's limit of
# 1000. We fill those cells with that limit, which is the least that they can be,
# and keep emission up to 500 nm. Here are a regular sample and one of the three.
with_gaps = robfda.datasets.fetch_dorrit(missing="keep").sample
dorrit = robfda.as_sample(
    np.nan_to_num(with_gaps.values, nan=1000).swapaxes(1, 2),
    with_gaps.grid[::-1],
    labels=with_gaps.labels,
    axis_names=axis_names,
    value_name="intensity",
).crop(stop=500, axis="emission")
axes = dorrit.sel([1, 5]).plot()

# %%
# The thin diagonal lines are not fluorescence. They are the lamp's own light,
# scattered by the sample: it appears where the emission wavelength equals the
# excitation wavelength, or twice that. `~robfda.remove_scatter` cuts out these
# ridges, and fills them from the values on both sides. A ridge at the edge of the
# grid has only one side, and stays blank.
without_scatter = robfda.remove_scatter(
    dorrit, width=(10, 0, 10, 0), interpolate=True
)
axes = without_scatter.sel([1, 5]).plot()

# %%
# The two ridges are called Rayleigh scatter, of first and second order. The solvent
# adds a fainter ridge beside each, called Raman scatter. The four widths, in nm,
# are for Rayleigh, Raman, second-order Rayleigh and second-order Raman scatter.
# Raman scatter is too faint to matter here, so its widths are 0. Now we look for
# outliers. The first panel is the mean of the regular samples. Each flagged sample
# is drawn as its difference from that mean: red is brighter, and blue is darker.
found = robfda.detect_outliers(without_scatter)
print("Flagged:", found.outliers)
axes = found.plot()

# %%
# The authors of the data leave out samples 2, 3, 5 and 10. The first three are
# flagged. Sample 10 is not far enough out to reach the level of 1% in a sample this
# small.
#
# **Exercise.** We read the share to trim off the histogram of the simulated
# surfaces. Let the data choose it instead.
#
# **Solution.** ``"auto"`` fits two Gamma distributions to the radii, and trims the
# smaller group.
automatic = robfda.trimmed_pca(surfaces, "auto")
print(f"It trims {automatic.beta:.1%}; the true share is {15 / 338:.1%}.")

# %%
# The paper's lesson
# ------------------
# An analyst drops the components that have a small share of the variance. Outliers
# inflate the first classical component, and so make all others look smaller. In the
# paper, the second trimmed component has a correlation of 0.69 with the enzyme
# activity. The classical fit gives that very component only 5% of the variance,
# against 20%, so it could easily be dropped.
#
# The table sets our two examples beside that. As in the paper, a share is taken
# among the 20 leading components.


def lesson(trimmed, classical, k, response):
    """Return the two shares of component k, and its correlation with a response."""
    fits = (classical, trimmed)
    shares = [100 * fit.eigenvalues[k - 1] / fit.eigenvalues.sum() for fit in fits]
    kept = ~trimmed.trimmed
    return [
        *shares,
        abs(np.corrcoef(trimmed.scores[kept, k - 1], response[kept])[0, 1]),
    ]


rows = {
    "the paper, PC2": [5, 20, 0.69],
    "simulated, PC3": lesson(trimmed, classical, 3, activity),
    "sugar, PC2": lesson(sugar_trimmed, sugar_classical, 2, colour),
}
table = pd.DataFrame(rows, ["classical (%)", "trimmed (%)", "correlation"]).T
print(table.round(2))

# %%
# The simulation shows the same effect, but its outliers are of our own making. The
# sugar shows it only faintly: the share goes from 8% to 12%, not from 5% to 20%.
# Its outliers are mild, and its first component goes with the colour as much as its
# second does. So a classical analysis of the sugar would miss little.
#
# Further reading
# ---------------
# :doc:`../preparation` explains how scatter is removed, and :doc:`../data` lists
# the instruments whose files can be read. :doc:`../credits` gives the sources of
# the data.
robfda.show_figures("eem")
