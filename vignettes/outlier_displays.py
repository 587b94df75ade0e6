"""
The outlier displays side by side
=================================

The literature has many ways to find outlying curves, and each sees some kinds of outlier better
than others. We plant three kinds in one sample, and see which method finds which.
"""

# %%
# Three kinds of outlier
# ----------------------
# The regular curves rise along a line, with random deviations. A *magnitude* outlier is
# shifted as a whole. A *local* outlier has a brief spike. A *shape* outlier stays within the range
# of the others, but oscillates.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import robfda

regular = robfda.simulate.outlier_model("shift", 80, contamination=0, rng=4).sample
time = regular.grid
values = np.array(regular)
values[0] = values[0] + 8
values[1] = values[1] + 5 * (abs(time - 0.3) < 0.02)
values[2] = 4 * time + 1.5 * np.sin(8 * np.pi * time)
planted = ["magnitude", "local", "shape"]
curves = robfda.as_sample(values, time, labels=[*planted, *map(str, range(3, 80))])

ax = curves.drop(planted).plot(color="darkgrey", label="regular")
for name in planted:
    curves.sel(name).plot(ax=ax, label=name)

# %%
# Depths
# ------
# A *depth* measures how central a curve is, so outliers have a small one. There are seven:
#
# - The *band depth* counts the bands, the regions between a few other curves, that contain it.
# - The *modified band depth* counts the time that it spends inside those bands.
# - The *integrated depth* averages over time how near it is to the middle rank.
# - The *extremal depth* goes by the stretch on which its rank is most extreme.
# - The *h-depth* counts the curves that are near it.
# - The *spatial depth* asks whether the other curves lie evenly around it.
# - The *projection depth* goes by the direction in which it lies furthest out.
#
# The table gives the place of each planted curve among the 80, where 1 is the least deep. Every
# depth notices the shifted curve. Those that average a rank over time, the integrated and the
# modified band depth, overlook the other two. The h-depth and the projection depth do best here.
depths = {
    "band": robfda.band_depth(curves),
    "modified band": robfda.modified_band_depth(curves),
    "integrated": robfda.integrated_depth(curves),
    "extremal": robfda.extremal_depth(curves),
    "h-depth": robfda.hdepth(curves),
    "spatial": robfda.spatial_depth(curves),
    "projection": robfda.projection_depth(curves),
}
places = pd.DataFrame({name: d.to_frame()["depth"].rank() for name, d in depths.items()})
print(places.loc[planted].T)

# %%
# Tied curves share the average of their places, as many do under the band depth.
#
# The functional boxplot
# ----------------------
# The central line is the deepest curve, which plays the part of the median. The shaded region holds
# the deepest half of the curves, like the box of a boxplot. A curve is flagged, and drawn in
# colour, if it leaves that region by more than 1.5 times the region's height. The outer lines, the
# whiskers, enclose the curves that were not flagged.
boxplot = robfda.functional_boxplot(curves)
ax = boxplot.plot()

# %%
# The outliergram
# ---------------
# Each point is a curve. The horizontal axis, the modified epigraph index, is the share of the
# sample that lies above the curve, averaged over time. The vertical axis is the modified band
# depth. A curve that runs parallel to the others lies on the solid parabola. One that crosses many
# others falls below it, and is flagged beyond the dashed line. So this display sees shape alone.
outliergram = robfda.outliergram(curves)
ax = outliergram.plot()

# %%
# The magnitude-shape plot
# ------------------------
# At each time, a curve lies some number of robust standard deviations from the median. The mean of
# that number over time is the magnitude outlyingness (MO), on the horizontal axis. Its variance
# over time is the shape outlyingness (VO), on the vertical axis. Curves outside the ellipse are
# flagged.
ms_plot = robfda.magnitude_shape(curves)
ax = ms_plot.plot()

# %%
# MUOD
# ----
# Massive unsupervised outlier detection (MUOD) regresses each curve on every other. Its indices say
# how far the mean intercept is from 0 (magnitude), the mean slope from 1 (amplitude), and the mean
# correlation from 1 (shape). Each panel shows one index for all curves, with a boxplot's cutoff as
# a dashed line.
muod = robfda.muod(curves)
axes = muod.plot()

# %%
# TVDMSS
# ------
# The total variation depth (TVD), on the horizontal axis, is small for curves at the edge of the
# sample. The modified shape similarity (MSS), on the vertical axis, is small for curves that change
# their rank abruptly. Curves below the dashed line are shape outliers, and a functional boxplot of
# the rest finds those of magnitude.
tvdmss = robfda.tvdmss(curves)
ax = tvdmss.plot()

# %%
# Detection by radii
# ------------------
# `~robfda.detect_outliers` gives each curve a *radius*, its typical distance to the nearest half of
# the sample. It measures this in several ways, and combines them into one p-value. In its heat map
# each row is a curve, with the most outlying at the top and the flagged above the dashed line. The
# colour is the departure from the mean, in standard deviations: red above it, and blue below.
found = robfda.detect_outliers(curves)
ax = found.plot("heatmap")

# %%
# Who found what
# --------------
# The last column counts the false alarms among the 77 regular curves. One sample is an illustration
# and no proof; the page on :doc:`validation <../validation>` compares methods on many.
results = {
    "functional boxplot": boxplot,
    "outliergram": outliergram,
    "magnitude-shape plot": ms_plot,
    "MUOD": muod,
    "TVDMSS": tvdmss,
    "detect_outliers": found,
}
verdicts = pd.DataFrame([r.is_outlier[:3] for r in results.values()], list(results), planted)
verdicts["false alarms"] = [result.is_outlier[3:].sum() for result in results.values()]
print(verdicts)

# %%
# Here are the same verdicts side by side. Each panel draws the curves that one method flagged in
# red, over the others in grey.
figure, axes = plt.subplots(2, 3, figsize=(11, 6), sharex=True, sharey=True, layout="constrained")
for ax, (name, result) in zip(axes.flat, results.items(), strict=True):
    result.regular.plot(ax=ax, color="darkgrey", label="regular")
    result.flagged.plot(ax=ax, color="firebrick", label="flagged")
    ax.legend(loc="lower right", ncols=2)
    ax.set_title(name)

# %%
# Exercise
# --------
# The regular curves have a variance of 1 at all times. Estimate it with `~robfda.trimmed_cov`. Does
# trimming protect the estimate from all three outliers?
#
# **Solution.** The shifted curve raises the classical variance everywhere, and trimming removes its
# effect. The bump at 0.3 remains, since a brief spike adds little to a curve's radius. It goes if
# we start from the cleaned sample.
ax = robfda.trimmed_cov(curves, reweight=True).plot("variance")
robfda.trimmed_cov(found.regular, 0).plot("variance", ax=ax, label="cleaned sample")

robfda.show_figures("outlier_displays")

# %%
# Further reading
# ---------------
# :doc:`../credits` lists the paper behind each display, and :doc:`../choosing` advises which to use
# when. :doc:`../extensions` defines `~robfda.detect_outliers`.
