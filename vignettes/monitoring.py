"""
Monitoring new curves
=====================

A factory records a temperature curve for every batch. It has many curves from good batches, and
wants an alarm when a new one is unlike them. How can it control the rate of false alarms, without
assuming that the curves are normally distributed?
"""

# %%
# The reference
# -------------
# We simulate 300 good batches. They are far from normal: the height of the peak is skewed, and
# there are two recipes, which peak at different times. Each line is one batch, and two are drawn in
# bold.
import numpy as np

import robfda

rng = np.random.default_rng(1)
hours = np.linspace(0, 10, 60)


def good_batches(n):
    """Return the temperatures of n good batches, with a row for each."""
    height = 30 * rng.lognormal(0, 0.15, size=(n, 1))
    peak_time = rng.choice([4, 6], size=(n, 1)) + rng.normal(0, 0.15, size=(n, 1))
    return 20 + height * np.exp(-((hours - peak_time) ** 2) / 3) + rng.normal(0, 0.3, (n, 60))


names = {"axis_names": "time (h)", "value_name": "temperature (°C)"}
reference = robfda.as_sample(good_batches(300), hours, **names)
ax = reference.plot()

# %%
# A test for each new curve
# -------------------------
# Twenty new batches arrive. The last three are faulty: one stays warm, one hardly heats up, and one
# is heated twice. The *level* is the rate of false alarms that we accept.
values = good_batches(20)
values[17] += 12 * (hours > 7)
values[18] = 20 + 0.3 * (values[18] - 20)
values[19] = np.maximum(values[19], values[19, ::-1])
new = robfda.as_sample(values, hours, labels=range(301, 321), **names)

alarms = robfda.conformal_outliers(new, reference, level=0.01)
print(alarms)
ax = alarms.plot()

# %%
# The flagged batches are drawn in colour over the reference and the other new batches, and the
# solid line is the mean of the reference. The test is called *conformal*, and its idea is simple.
# We add the new curve to the reference, and give all 301 curves a radius: the distance within which
# each finds a tenth of the others. If the new batch is a good one, all 301 ranks are equally likely
# for its radius. So the share of the radii that are at least as large is a valid p-value, whatever
# the distribution of the curves.
ax = alarms.plot("scores")

# %%
# Each point is one new batch. Its height is minus the base-10 logarithm of its p-value, so 2 stands
# for 1%, and points on or above the dashed line raise an alarm. No p-value can be below 1/301, so a
# stricter level needs a larger reference.
#
# Does the level hold?
# --------------------
# We test 2000 more good batches. The level is an average over possible references, so the rate for
# our one reference is near 1%, but not exactly that.
more = robfda.as_sample(good_batches(2000), hours)
false_alarms = robfda.conformal_outliers(more, reference, level=0.01).is_outlier.mean()
print(f"{false_alarms:.1%} of them raise an alarm.")

# %%
# A band for the control room
# ---------------------------
# A *prediction band* is easier to read. A new good curve stays inside the shaded region from start
# to end with probability 95%, and the line in its middle is a trimmed mean. The faulty batches are
# drawn on top.
band = robfda.prediction_band(reference, 0.95)
ax = band.plot()
new.sel([318, 319, 320]).plot(ax=ax, label="faulty batches")

coverage = band.contains(more).mean()
print(f"The band holds {coverage:.1%} of the 2000 good batches.")
print("It holds the faulty batches:", band.contains(new.sel([318, 319, 320])))

# %%
# The band must be wide enough for both recipes, so it misses the batch that was heated twice. The
# test compares whole curves, and caught it.
#
# If the reference is not clean
# -----------------------------
# Both guarantees need a reference of good batches only. If past batches may include faults, run
# `~robfda.detect_outliers` on them, and let its ``predict`` judge the new ones. Its p-values are
# approximate. With ``alpha=0.1`` it accepts both recipes as regular. Here it finds the three faulty
# batches, and raises one false alarm.
screened = robfda.detect_outliers(reference, alpha=0.1).predict(new)
print("Flagged:", screened.outliers)

# %%
# Exercise
# --------
# The factory wants only one false alarm in a thousand batches. Is its reference large enough?
#
# **Solution.** It is not. The least p-value is 1 / (n + 1), so it needs 999 reference curves.
try:
    robfda.conformal_outliers(new, reference, level=0.001)
except ValueError as error:
    print(error)

robfda.show_figures("monitoring")

# %%
# Further reading
# ---------------
# The test is that of Bates and others (2023), and the band that of Diquigiovanni and others (2022);
# :doc:`../credits` lists both papers. :doc:`../methods` shows why their levels hold.
