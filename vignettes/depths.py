"""
3. Depths and outlier displays
==============================

A radius is one way to order curves from the centre outwards. The literature has
many others, called *depths*: a central curve is deep, and an outlier is not. Each
sees some kinds of outlier better than others.
"""

# %%
# What each depth sees
# --------------------
# - The *band depth* counts the bands that contain a curve. A band is the region
#   between a few other curves.
# - The *modified band depth* counts the time that it spends inside those bands.
# - The *integrated depth* averages over time how near it is to the middle rank.
# - The *extremal depth* goes by the stretch on which its rank is most extreme.
# - The *h-depth* counts the curves that are near it.
# - The *spatial depth* asks whether the other curves lie evenly around it.
# - The *projection depth* goes by the direction in which it lies furthest out.
#
# A curve of only two values is a point in a plane, so we can draw the depth of
# every possible curve. The dots are the sea temperatures of 61 years in June and
# July, and darker places are deeper.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import robfda

depths = {
    "band": robfda.band_depth,
    "modified band": robfda.modified_band_depth,
    "integrated": robfda.integrated_depth,
    "extremal": robfda.extremal_depth,
    "h-depth": robfda.hdepth,
    "spatial": robfda.spatial_depth,
    "projection": robfda.projection_depth,
}
years = robfda.datasets.load_elnino().sample
points = years.values[:, 5:7]
june, july = np.meshgrid(np.linspace(19, 28, 60), np.linspace(18, 27, 60))
everywhere = np.column_stack([june.ravel(), july.ravel()])

figure, axes = plt.subplots(2, 4, figsize=(11, 5.8), layout="constrained")
for ax, (name, depth) in zip(axes.flat, depths.items(), strict=False):
    found = depth(everywhere, reference=points).depth
    ax.contourf(june, july, found.reshape(june.shape), levels=8, cmap="Blues")
    ax.scatter(*points.T, color="black", s=4)
    ax.set(title=name, xlabel="June (°C)", ylabel="July (°C)", aspect="equal")
axes[1, 3].remove()

# %%
# The first four use only the ranks in each month. The modified band and the
# integrated depth average them, so a point that is ordinary in June keeps half of
# its depth, however absurd its July is. The band and the extremal depth go by the
# worse month, and draw boxes. The last three use distances or directions. Of these,
# the projection depth follows the narrow cloud best, and so notices a year whose
# two months do not fit together.
#
# Three kinds of outlier
# ----------------------
# We leave out the two strongest El Niño years, and plant a fault in three others. A
# *magnitude* outlier is shifted as a whole. A *local* outlier has one wrong month.
# A *shape* outlier stays within the range of the others, but zigzags.
regular = years.drop([1983, 1997])
values = np.array(regular)
values[0] += 8
values[1, 4] -= 5
values[2] += 0.5 + (-1) ** np.arange(12)
planted = ["magnitude", "local", "shape"]
curves = robfda.as_sample(
    values,
    regular.grid,
    labels=[*planted, *map(str, regular.labels[3:])],
    axis_names="month",
    value_name="sea temperature (°C)",
)

ax = curves.drop(planted).plot(color="darkgrey", label="regular")
for name in planted:
    curves.sel(name).plot(ax=ax, label=name)

# %%
# The table gives the place of each planted curve among the 59, where 1 is the least
# deep. Tied curves share the average of their places.
places = pd.DataFrame(
    {
        name: depth(curves).to_frame()["depth"].rank()
        for name, depth in depths.items()
    }
)
print(places.loc[planted].T)

# %%
# Every depth puts the shifted curve last, though the band depth ties it with eight
# others. Those that average a rank over time make little of the one wrong month.
# Only the projection depth sees the zigzag.
#
# The functional boxplot
# ----------------------
# The central line is the deepest curve, which plays the part of the median. The
# shaded region holds the deepest half of the curves, like the box of a boxplot. A
# curve is flagged, and drawn in colour, if it leaves that region by more than 1.5
# times the region's height. The outer lines, the whiskers, enclose the curves that
# were not flagged.
boxplot = robfda.functional_boxplot(curves)
ax = boxplot.plot()

# %%
# The outliergram
# ---------------
# Each point is a curve. The horizontal axis, the modified epigraph index, is the
# share of the sample that lies above the curve, averaged over time. The vertical
# axis is the modified band depth. A curve that runs parallel to the others lies on
# the solid parabola. One that crosses many others falls below it, and is flagged
# beyond the dashed line. So this display sees shape alone.
outliergram = robfda.outliergram(curves)
ax = outliergram.plot()

# %%
# The magnitude-shape plot
# ------------------------
# At each time, a curve lies some number of robust standard deviations from the
# median. The mean of that number over time is the magnitude outlyingness (MO), on
# the horizontal axis. Its variance over time is the shape outlyingness (VO), on the
# vertical axis. Curves outside the ellipse are flagged.
ms_plot = robfda.magnitude_shape(curves)
ax = ms_plot.plot()

# %%
# MUOD
# ----
# Massive unsupervised outlier detection (MUOD) regresses each curve on every other.
# Its indices say how far the mean intercept is from 0 (magnitude), the mean slope
# from 1 (amplitude), and the mean correlation from 1 (shape). Each panel shows one
# index for all curves, with a boxplot's cutoff as a dashed line.
muod = robfda.muod(curves)
axes = muod.plot()

# %%
# TVDMSS
# ------
# The total variation depth (TVD), on the horizontal axis, is small for curves at
# the edge of the sample. The modified shape similarity (MSS), on the vertical axis,
# is small for curves that change their rank abruptly. Curves below the dashed line
# are shape outliers, and a functional boxplot of the rest finds those of magnitude.
tvdmss = robfda.tvdmss(curves)
ax = tvdmss.plot()

# %%
# Detection by radii
# ------------------
# `~robfda.detect_outliers` gives each curve a *radius*, much as in the last lesson.
# It measures this in several metrics, and combines them into one p-value. In its
# heat map each row is a curve, with the most outlying at the top and the flagged
# above the dashed line. The colour is the departure from the mean, in standard
# deviations: red above it, and blue below.
found = robfda.detect_outliers(curves)
ax = found.plot("heatmap")

# %%
# Who found what
# --------------
# The last column counts the real years that are flagged too. Some of them, such as
# 1998, are truly unusual. MUOD misses the shifted curve: temperatures are far from
# 0, so the intercepts of regular years vary a great deal too. One sample is an
# illustration and no proof; :doc:`../validation` compares methods on many.
results = {
    "functional boxplot": boxplot,
    "outliergram": outliergram,
    "magnitude-shape plot": ms_plot,
    "MUOD": muod,
    "TVDMSS": tvdmss,
    "detect_outliers": found,
}
verdicts = pd.DataFrame(
    [r.is_outlier[:3] for r in results.values()], list(results), planted
)
verdicts["real years"] = [
    result.is_outlier[3:].sum() for result in results.values()
]
print(verdicts)

# %%
# **Exercise.** Any depth can decide the trimming, through ``by=``. Which of the
# planted curves are among the 10% that the modified band depth trims? And the
# projection depth?
#
# **Solution.** The first trims only the shifted curve, and the second trims all
# three.
trimmed = {
    name: robfda.trimmed_mean(curves, 0.1, by=depths[name]).trimmed[:3].tolist()
    for name in ["modified band", "projection"]
}
print(pd.DataFrame(trimmed, planted))

# %%
# Further reading
# ---------------
# :doc:`../credits` lists the paper behind each depth and display, and
# :doc:`../choosing` advises which to use when. The next lesson is :doc:`digits`.
robfda.show_figures("depths")
