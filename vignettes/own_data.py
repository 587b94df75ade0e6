"""
Bringing your own data
======================

Real data come in files, with gaps, noise and uneven timing. This vignette takes them to a sample
that is ready for analysis. One rule holds throughout: robfda reads what is unambiguous, refuses
what is not, and records what it did.
"""

# %%
# Files
# -----
# We write a small file as a spreadsheet in much of Europe would save it. It has a title,
# semicolons, decimal commas, units in its header, and a missing value (NA).
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import robfda

folder = tempfile.TemporaryDirectory()
path = Path(folder.name, "spectra.csv")
lines = [
    "Absorbance, batch 7",
    "sample;400 nm;410 nm;420 nm;430 nm",
    "a;0,11;0,25;0,31;0,18",
    "b;0,12;NA;0,35;0,20",
    "c;0,10;0,22;0,29;0,17",
]
path.write_text("\n".join(lines))
try:
    robfda.read_sample(path)
except ValueError as error:
    print(error)

# %%
# The layout needs no options, but what to do about the gap is your decision. Once you have made it,
# every summary that comes from the sample repeats it in a note.
spectra = robfda.read_sample(path, missing="interpolate")
print(spectra.summary())

# %%
# Long tables
# -----------
# A long table has one row for each measurement. Here 30 plants are measured on the first and the
# last day, and at 58 times of their own in between. The last plant grows about 25 days later than
# the others. `~robfda.from_long` interpolates such dense curves onto a common grid. For a few
# measurements of each subject, see :doc:`irregular_curves`.
rng = np.random.default_rng(1)
days = rng.uniform(0, 100, size=(30, 60))
days[:, :2] = [0, 100]
long = pd.DataFrame({"plant": np.repeat(np.arange(30), 60), "day": days.ravel()})
midpoint = np.append(rng.normal(45, 3, 29), 70)[long["plant"]]
long["height"] = 80 / (1 + np.exp((midpoint - long["day"]) / 8)) + rng.normal(0, 1, 1800)

plants = robfda.from_long(long, id="plant", at="day", value="height")
late = robfda.detect_outliers(plants)
ax = late.plot()

# %%
# The flagged plants are drawn in colour over the grey regular ones, whose mean is the solid line.
# Plant 29 is the late one. Any other is a false alarm. The test aims at 1% of these, but in so
# small a sample they can be a few per cent.
#
# Noise and timing
# ----------------
# These 40 curves each have one peak, but not at the same time. They are noisy, and the first three
# have a spike. `~robfda.smooth` fits a smooth curve that ignores spikes. In each panel the dots are
# the measurements, the line is the fit, and a cross marks a value that was ignored.
time = np.linspace(0, 10, 101)
peak_times = rng.normal(5, 0.7, size=(40, 1))
noisy = np.exp(-((time - peak_times) ** 2)) + rng.normal(0, 0.03, size=(40, 101))
noisy[[0, 1, 2], [15, 50, 80]] += 0.8

smoothed = robfda.smooth(robfda.as_sample(noisy, time, axis_names="time (s)"))
axes = smoothed.plot()

# %%
# The mean of peaks at different times is lower and wider than any of them. `~robfda.register`
# shifts each curve in time to match the others. The panels show the curves before and after.
registered = robfda.register(smoothed)
axes = registered.plot()

# %%
# Other distances
# ---------------
# A curve's radius is that of the smallest ball around it that holds a share alpha of the sample, by
# default half. So radii need nothing but distances. The default distance, called L2, is the square
# root of the integral of the squared difference of two curves, so a narrow spike counts for little.
# The supremum distance (``"sup"``) is their largest difference at any point. We add a spike to the
# first of 60 curves, and ask what share of the radii are no larger than its own.
values = np.array(robfda.simulate.karhunen_loeve(60, model=2, rng=1).sample)
values[0, 50] += 6
by_l2 = robfda.alpha_radii(values)
by_sup = robfda.alpha_radii(values, metric="sup")
print(f"L2: {by_l2.ranks[0]:.0%}. Supremum: {by_sup.ranks[0]:.0%}.")

# %%
# Any radii can decide the trimming, through ``by=``. The trimmed curves are drawn in colour, and
# the legend has their labels. Curve 0, with the spike, is one of them.
ax = robfda.trimmed_mean(values, 0.05, by=by_sup).plot("trimmed")

# %%
# Curves without a grid
# ---------------------
# The method needs only the *inner product* of each pair of curves, which is the integral of their
# product. `~robfda.from_gram` takes the matrix of all inner products, called the Gram matrix, and
# gives the same results as the curves behind it. Here are the *eigenvalues*, the variances along
# the principal components, computed both ways.
direct = robfda.trimmed_pca(values, n_components=3)
gram = robfda.as_sample(values).inner()
from_products = robfda.trimmed_pca(robfda.from_gram(gram), n_components=3)
print(direct.eigenvalues.round(4), from_products.eigenvalues.round(4))

# %%
# `~robfda.from_basis` takes curves by their coefficients in a basis, with the inner products of the
# basis functions. Here the curves are lines :math:`a + bt` on [0, 1], and the last is an outlier.
coefficients = [[0.0, 1.0], [0.1, 0.9], [0.2, 1.2], [-0.1, 1.1], [0.0, 0.8], [5.0, -3.0]]
straight_lines = robfda.from_basis(coefficients, [[1, 1 / 2], [1 / 2, 1 / 3]])
print("a and b of the trimmed mean:", robfda.trimmed_mean(straight_lines, 0.2).mean.round(2))

# %%
# Large samples
# -------------
# Exact radii compare every pair of curves, so twice the curves take four times as long.
# ``subsample=`` compares each curve with a random part of the sample, and a note says what that
# costs in accuracy. With ``mmap=True`` the file stays on disk. The lines in the plot are the first
# three principal components of 200,000 random walks.
np.save(Path(folder.name, "many.npy"), rng.standard_normal((200_000, 50)).cumsum(axis=1))
many = robfda.read_sample(Path(folder.name, "many.npy"), mmap=True)
pca = robfda.trimmed_pca(many, subsample=1000, n_components=3, rng=1)
print(pca)
ax = pca.plot()

del many, pca
folder.cleanup()

# %%
# Exercise
# --------
# How much height does the mean peak lose if the curves are not registered?
#
# **Solution.** Every true peak has height 1. Only the mean of the registered curves keeps it.
height_before = robfda.trimmed_mean(smoothed, 0).mean.max()
height_after = robfda.trimmed_mean(registered, 0).mean.max()
print(f"Before: {height_before:.2f}. After: {height_after:.2f}.")

robfda.show_figures("own_data")

# %%
# Further reading
# ---------------
# :doc:`../data` lists the tables and files that can be read. :doc:`../preparation` has the formulas
# for smoothing and registration.
