"""
Surfaces on a triangle
======================

Light is emitted at longer wavelengths than it is absorbed, so the paper's fluorescence surfaces
are measured on a triangle: 120 of 15 x 15 cells. This runs its analysis on **simulated** surfaces
of that design. The paper's enzyme data are not distributed, and nothing here verifies its figures.
"""

# %%
# Simulated surfaces, or your copy of the real ones
# -------------------------------------------------
# To use the enzyme data of Mortensen and Bro (2006), set ``PATH`` to a .mat or .npz file, or to a
# folder with one matrix per file. If a file holds several arrays, the error lists them and the
# option to pass. Put the enzyme activity, if you have it, in ``activity``.
import numpy as np
import pandas as pd

import robfda

PATH = None

if PATH is None:
    simulated = robfda.simulate.make_eem(rng=1)
    intensities, activity = simulated.sample, pd.Series(simulated.target, name="simulated activity")
    assert (intensities.mask.sum(), intensities.mask.shape) == (120, (15, 15))
else:
    intensities, activity = robfda.read_sample(PATH), None

# %%
# Cells that are NaN in every observation are outside the domain. They need no special handling.
surfaces = intensities.map(np.log)
print(surfaces)
axes = surfaces[[0, 1, -1]].plot()

# %%
# Radii
# -----
# A small group lies far from the rest. In the simulation these are the samples with a contaminant.
radii = robfda.alpha_radii(surfaces)
print(f"The Gamma mixture puts {robfda.gamma_mixture_beta(radii).beta:.1%} in the smaller group.")
ax = radii.plot("histogram")

# %%
# Trimmed against classical
# -------------------------
# Trimming 5% removes them all. The first classical component describes the contaminant and little
# else; the trimmed components describe how the regular samples vary.
trimmed = robfda.trimmed_pca(surfaces, 0.05, n_components=3)
assert PATH is not None or trimmed.trimmed[simulated.is_outlier].all()
print(trimmed.summary())
axes = trimmed.plot("comparison")

# %%
# The scores and the activity
# ---------------------------
# The simulated activity follows one fluorophore, and the third trimmed score picks it up.
if activity is not None:
    axes = trimmed.plot("scores", response=activity, n_components=3)
if PATH is None:
    kept = ~trimmed.trimmed
    assert abs(np.corrcoef(trimmed.scores[kept, 2], activity[kept])[0, 1]) > 0.8

robfda.show_figures("eem_triangular")
