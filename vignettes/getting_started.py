"""
Getting started: El Niño
========================

Which years were unusual in the sea off Peru, and what does an ordinary year look like? This goes
from a DataFrame to outliers, a robust mean and robust principal components.
"""

# %%
# From a table to a sample
# ------------------------
# Each row is a year and each column a month. The index becomes the labels and the headers become
# the grid. Every function would take the DataFrame as it is; ``as_sample`` lets us name the values.
import statsmodels.datasets

import robfda

table = statsmodels.datasets.elnino.load_pandas().data.astype({"YEAR": int}).set_index("YEAR")
years = robfda.as_sample(table, value_name="sea temperature (°C)")
print(years)
ax = years.plot()

# %%
# How far out is each year?
# -------------------------
# Draw a ball around one curve, and grow it until it holds half of all curves. Its radius is the
# curve's *alpha-radius*, with alpha = 0.5. It is small in the crowd and large away from it.
radii = robfda.alpha_radii(years)
ax = radii.plot("ball", label=1997)

# %%
# The picture shows each year as a point, and the ball around 1997. Here are all the radii:
ax = radii.plot("index")

# %%
# Two years stand clear of the rest, 1997 and 1983. Both were major El Niño events.
assert radii.to_frame().nlargest(2, "radius").index.tolist() == [1997, 1983]

# %%
# Which years are outliers?
# -------------------------
# Radii order the sample but draw no line. ``detect_outliers`` gives each year a p-value, and flags
# those below 1%.
found = robfda.detect_outliers(years)
print(found.summary())
ax = found.plot()

# %%
# It flags the same two years. The next plot shows where 1997 departs: it starts as an ordinary
# year, and is over 3 standard deviations too warm by its end.
assert found.outliers.tolist() == [1983, 1997]
ax = found.plot("departure", label=1997)
assert ax.lines[1].get_ydata()[-1] > 3

# %%
# ``found.flagged`` is the sample of the two outliers, and ``found.regular`` that of all others.
# To choose years yourself, use ``years.sel`` or ``years.drop``: ``years[...]`` counts positions.
ax = found.regular.plot(label="regular")
ax = found.flagged.plot(ax=ax, label="flagged")

# %%
# An ordinary year
# ----------------
# The trimmed mean gives no weight to the 20% of years with the largest radii, and less than full
# weight to the next 30%.
mean = robfda.trimmed_mean(years)
assert (mean.beta, mean.beta1) == (0.2, 0.5)
ax = mean.plot()

# %%
# The warm years pull the classical mean up in every month:
difference = robfda.trimmed_mean(years, 0).mean - mean.mean
assert difference.min() > 0
print(f"The classical mean is {difference.min():.2f} to {difference.max():.2f} °C warmer.")

# %%
# How sure is that estimate? This band covers the whole curve with 95% confidence.
ax = robfda.bootstrap_band(years, rng=1).plot()

# %%
# How do ordinary years differ?
# -----------------------------
# ``reweight=True`` starts from the central half and takes back every year that fits it. Here
# that leaves out only the warmest years.
pca = robfda.trimmed_pca(years, reweight=True, n_components=2)
print(pca)
axes = pca.plot("effects")

# %%
# The first component makes the whole year warmer or colder. The second trades the start of the
# year against its end: an event that is fading, or one that is coming.
assert pca.components[0].min() > 0
assert pca.components[1, 0] * pca.components[1, -1] < 0
ax = pca.plot("scores")

robfda.show_figures("getting_started")
