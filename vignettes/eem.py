"""
Fluorescence surfaces of sugar
==============================

Do a few odd samples change the principal components of a set of surfaces? An excitation-emission
matrix (EEM) is the light that a sample emits at each wavelength when lit at each other one.

The paper asks this of 338 enzyme samples. **Those data are not distributed, and the paper's
figures for them are not verified here.** We follow its steps on real EEMs of sugar from the same
laboratory. The first run downloads two small files.
"""

# %%
# Log surfaces
# ------------
# Intensities span orders of magnitude, so we take logarithms, as the paper does. Blank cells were
# not measured.
import numpy as np
import pandas as pd

import robfda

sugar = robfda.datasets.fetch_sugar()
surfaces = sugar.sample.map(np.log)
colour = pd.Series(sugar.target, name="colour")
print(surfaces)
axes = surfaces[:3].plot()

# %%
# Radii
# -----
# The radii have a thin right tail: a few samples are far from the rest, but they form no group.
radii = robfda.alpha_radii(surfaces)
print(radii.summary())
ax = radii.plot("histogram")

# %%
# Trimmed against classical
# -------------------------
# We trim 5%. The mean and the components keep their shape, but their shares change: the
# trimmed samples had lent the first component extra variance.
trimmed = robfda.trimmed_pca(surfaces, 0.05, n_components=2)
classical = robfda.trimmed_pca(surfaces, 0, n_components=2)
assert trimmed.explained_ratio[0] < classical.explained_ratio[0]
axes = trimmed.plot("comparison")

# %%
# Does it matter?
# ---------------
# Colour is the quality measure of sugar. The second score follows it more closely after trimming.
rows = {}
for name, fit in [("classical", classical), ("trimmed", trimmed)]:
    kept = ~fit.trimmed
    correlation = abs(np.corrcoef(fit.scores[kept, 1], colour[kept])[0, 1])
    rows[name] = [len(fit.kept), *fit.explained_ratio, correlation]
shares = pd.DataFrame.from_dict(rows, "index", columns=["kept", "PC1", "PC2", "correlation"])
assert shares["correlation"].idxmax() == "trimmed"
print(shares.round(4))
axes = trimmed.plot("scores", response=colour)

# %%
# Outliers that are known
# -----------------------
# The authors of the Dorrit data leave out samples 2, 3, 5 and 10. They have the largest radii.
dorrit = robfda.datasets.fetch_dorrit()
radii = robfda.alpha_radii(dorrit)
assert set(radii.to_frame().nlargest(4, "radius").index) == {2, 3, 5, 10}
ax = radii.plot("index")

# %%
# ``detect_outliers`` flags 2, 3 and 5. Sample 10 is not far enough out to reach the 1% level in a
# sample this small. Blank cells are missing in some sample, and were dropped from all.
found = robfda.detect_outliers(dorrit)
assert found.outliers.tolist() == [2, 3, 5]
axes = found.plot()

robfda.show_figures("eem")
