"""
Getting started: El Niño
========================

Which years were unusual in the sea off Peru, and what does an ordinary year look like? The data are
monthly temperatures of the sea surface from 1950 to 2010. We treat each year as one observation: a
curve through twelve points. You will find the outlying years, remove them, and estimate a mean and
principal components that they cannot distort.
"""

# %%
# One idea: the ball around an observation
# ----------------------------------------
# Think of each curve as a point, so that similar curves are close together. Draw a ball around one
# of them, and let it grow until it holds half of the sample. The radius of that ball is the curve's
# *alpha-radius*, where alpha = 0.5 is the share inside. A curve in the crowd needs a small ball,
# and a curve far from the crowd needs a large one.
import matplotlib.pyplot as plt

import robfda

years = robfda.datasets.load_elnino().sample
radii = robfda.alpha_radii(years, alpha=0.5)

figure, axes = plt.subplots(1, 2, figsize=(10, 5), sharex=True, sharey=True, layout="constrained")
radii.plot("ball", label=1997, ax=axes[1])
ax = radii.plot("ball", label=1990, ax=axes[0])

# %%
# Each point is a year, and the star is the centre of the ball. The axes are the first two principal
# components (PC1 and PC2), which are the two directions in which the curves differ most. The circle
# is the ball, and the blue points are the years inside it. The ordinary year 1990 finds half of the
# sample close by, whereas 1997 has to reach far. A curve has twelve dimensions and the page has
# two, so a year can lie inside the circle and yet outside the ball.
#
# The data
# --------
# A `~robfda.Sample` holds the curves together with their *grid* (the months) and their *labels*
# (the years). You make one from your own table with `~robfda.as_sample`: each row becomes a curve.
table = years.to_frame()
print(table.head(3))
years = robfda.as_sample(table, value_name="sea temperature (°C)")
ax = years.plot()

# %%
# Each line is one year. The sea is warmest in March and coolest in September, and a few years run
# well above the others.
#
# How far out is each year?
# -------------------------
# The distance between two curves :math:`f` and :math:`g` is the root of
# :math:`\int (f(t) - g(t))^2 \, dt`. The next plot has one point for each year, and its height is
# the year's radius in that distance.
ax = radii.plot("index")

# %%
# Two years stand clear of the rest, 1997 and 1983. Both were major El Niño events, in which the
# eastern Pacific warms for many months.
#
# Which years are outliers?
# -------------------------
# Radii put the years in order, but they do not say where the outliers begin.
# `~robfda.detect_outliers` gives each year a p-value: roughly, the chance that a regular year lies
# as far out. It flags the years whose p-value is at most 1%.
found = robfda.detect_outliers(years)
print(found.summary())
ax = found.plot()

# %%
# The flagged years are drawn in colour over the regular ones in grey, and the solid line is the
# mean of the regular years. In the summary, ``outlyingness`` is a score that ranks all years. The
# ``kind`` says whether a year differs in its overall level (magnitude), on a short stretch (local)
# or in some other way (shape). The next plot shows *when* 1997 was unusual.
ax = found.plot("departure", label=1997)

# %%
# The solid line is the difference from the mean, in standard deviations of the regular years: 1997
# starts as an ordinary year and ends more than 3 standard deviations too warm. Regular years mostly
# stay in the grey strip. The dashed line compares each month with what the other months of 1997
# would predict, so it would reveal a brief fault such as a typing error.
#
# The cleaned sample
# ------------------
# ``found.regular`` is the sample without its outliers, and ``found.flagged`` holds the outliers.
# Both go into any other function, or back into a table. To choose years yourself, use
# ``years.sel([1950, 1951])`` or ``years.drop(1997)``.
cleaned = found.regular
print(f"{len(cleaned)} of {len(years)} years remain.")
print(found.flagged.to_frame())

# %%
# An ordinary year
# ----------------
# You need not decide which years are outliers in order to estimate a mean. A *trimmed mean* is a
# weighted mean in which large radii get small weights. By default the 20% of years with the largest
# radii get no weight, and the next 30% get less than full weight.
mean = robfda.trimmed_mean(years)
ax = mean.plot()

# %%
# The plot sets the trimmed mean beside the classical mean of all years and the mean of the years
# that got no weight. The warm years pull the classical mean up in every month. Trimming a share
# of 0 gives the classical mean, so we can measure by how much:
difference = robfda.trimmed_mean(years, 0).mean - mean.mean
print(f"The classical mean is {difference.min():.2f} to {difference.max():.2f} °C warmer.")

# %%
# How precise is the trimmed mean? The *bootstrap* draws many samples from the years, with
# replacement, and estimates the mean from each. The shaded band below is wide enough to cover the
# long-run trimmed mean in all twelve months at once, with 95% confidence. ``rng`` is the random
# seed.
ax = robfda.bootstrap_band(years, rng=1).plot()

# %%
# How do ordinary years differ?
# -----------------------------
# Principal component analysis (PCA) describes each year as the mean plus multiples of a few curves,
# the *components*. The multiples are the year's *scores*. With ``reweight=True``, the fit starts
# from the central half of the years and then takes back every year that agrees with them.
pca = robfda.trimmed_pca(years, reweight=True, n_components=2)
print(pca)
axes = pca.plot("effects")

# %%
# Each panel shows the mean, and the mean plus and minus two standard deviations (sd) of one
# component. Its title gives the share of the variance that the component explains. The first
# component makes the whole year warmer or colder. The second trades the start of the year against
# its end, as when an event is fading or arriving.
ax = pca.plot("scores")

# %%
# Here each year stands at its two scores, and those that got no weight are marked. 1983 and 1997
# are both far out on the first component, but on opposite sides of the second: the first was warm
# early in the year, and the other late.
#
# Exercise
# --------
# Estimate the classical mean of the cleaned sample. Is it as cool as the trimmed mean?
#
# **Solution.** It is not. Only two years were removed, and the milder warm years still count in
# full, whereas the trimmed mean gives them little weight.
after_cleaning = robfda.trimmed_mean(cleaned, 0).mean - mean.mean
print(f"It is {after_cleaning.mean():.2f} °C warmer on average; before, {difference.mean():.2f}.")

# %%
# In a script, the last line shows the figures, or saves them if there is no screen.
robfda.show_figures("getting_started")

# %%
# Further reading
# ---------------
# :doc:`../methods` has the formulas for the radii, the weights and the estimates. To repeat this
# analysis on your own curves, go on with :doc:`own_data`.
