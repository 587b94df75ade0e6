"""
Bringing your own data
======================

Files, gaps, long tables, other distances, inner products and large samples. The rule throughout:
robfda reads what is unambiguous, refuses what is not, and says what it did.
"""

# %%
# Files
# -----
# This file has a title, semicolons, decimal commas, units in its header and a gap.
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
# Gaps
# ----
# The layout needs no options, but what to do about the gap is your decision. Every summary made
# from the sample will repeat it.
spectra = robfda.read_sample(path, missing="interpolate")
print(spectra.summary())

# %%
# Long tables
# -----------
# Tidy data have a row per measurement, often at different times for each subject. Dense curves are
# interpolated to a common grid. Sparse ones are refused, since their distances cannot be known.
rng = np.random.default_rng(1)
long = pd.DataFrame({"plant": np.repeat(np.arange(30), 60), "day": rng.uniform(0, 100, 1800)})
midpoint = np.append(rng.normal(45, 3, 29), 70)[long["plant"]]
long["height"] = 80 / (1 + np.exp((midpoint - long["day"]) / 8)) + rng.normal(0, 1, 1800)
plants = robfda.from_long(long, id="plant", at="day", value="height")
print(*plants.notes)
found = robfda.detect_outliers(plants)
assert 29 in found.outliers
ax = found.plot()

# %%
# The late plant is flagged. New observations can be screened against the regular ones:
print(found.predict([found.mean, found.mean + 20]).to_frame())

# %%
# Other distances
# ---------------
# Radii need only distances. The supremum metric sees a narrow spike that the default, the L2 norm,
# averages away. Any radii can then drive the trimming, through ``by=``.
values = np.array(robfda.simulate.karhunen_loeve(60, model=2, rng=1).sample)
values[0, 50] += 6
by_sup = robfda.alpha_radii(values, metric="sup")
assert by_sup.ranks[0] == 1 > robfda.alpha_radii(values).ranks[0]
ax = robfda.trimmed_mean(values, 0.05, by=by_sup).plot("trimmed")

# %%
# Inner products alone
# --------------------
# The method works in any space with an inner product. A Gram matrix, from a kernel for instance,
# gives the same weights and eigenvalues as the data behind it.
direct = robfda.trimmed_pca(robfda.as_sample(values, quadrature="unit"), n_components=3)
from_products = robfda.trimmed_pca(robfda.from_gram(values @ values.T), n_components=3)
assert np.allclose(direct.eigenvalues, from_products.eigenvalues)
print(from_products)

# %%
# Large samples
# -------------
# Exact radii take time in proportion to n squared. ``subsample=`` measures them against a random
# part of the sample, and states what that costs in accuracy. A memory-mapped file stays on disk.
np.save(Path(folder.name, "many.npy"), rng.standard_normal((200_000, 50)).cumsum(axis=1))
many = robfda.read_sample(Path(folder.name, "many.npy"), mmap=True)
pca = robfda.trimmed_pca(many, subsample=1000, n_components=3, rng=1)
print(*pca.notes)
ax = pca.plot()

del many, pca
folder.cleanup()
robfda.show_figures("own_data")
