"""
2. Radii and weights
====================

The method has three steps. Each curve gets a radius. The radii are turned into
weights. The weights give a mean, a covariance and principal components. Two numbers
steer it: *alpha* is the share of the sample inside each ball, and *beta* is the
share that is trimmed.
"""

# %%
# The ball around a curve
# -----------------------
# Think of each year's curve of sea temperatures as a point. Draw a ball around it,
# and let the ball grow until it holds a share alpha of the sample. The radius of
# that ball is the curve's *alpha-radius*.
import matplotlib.pyplot as plt
import numpy as np
import robfda

years = robfda.datasets.load_elnino().sample
radii = robfda.alpha_radii(years, alpha=0.5)

figure, axes = plt.subplots(
    1, 2, figsize=(10, 5), sharex=True, sharey=True, layout="constrained"
)
radii.plot("ball", label=1997, ax=axes[1])
ax = radii.plot("ball", label=1990, ax=axes[0])

# %%
# The axes are the first two principal components (PC1 and PC2), the two directions
# in which the curves differ most. The star is the centre of the ball, and the blue
# years are inside it. A curve has twelve dimensions and the page has two, so a year
# can lie inside the circle and yet outside the ball.
#
# From radii to weights
# ---------------------
# Only the order of the radii matters. A curve's *rank* is the share of the radii
# that are no larger than its own. *Hard* trimming gives the weight 0 to the share
# beta with the highest ranks, and 1 to all others. *Soft* trimming lowers them
# gradually. It has a further setting, *beta1*, which is the share that gets less
# than full weight.
hard = robfda.trimmed_mean(years, beta=0.2)
soft = robfda.trimmed_mean(years, beta=0.2, beta1=0.5)

order = np.argsort(radii.ranks)
figure, ax = plt.subplots(layout="constrained")
ax.plot(radii.ranks[order], hard.weights[order], ".-", label="hard")
ax.plot(radii.ranks[order], soft.weights[order], ".-", label="soft")
ax.set(xlabel="rank of the radius", ylabel="weight")
legend = ax.legend()

# %%
# Each dot is a year. Under hard trimming, two nearly equal years can get the
# weights 1 and 0. Soft trimming has no such jump, and resists a larger share of
# outliers in practice. It is the default.
#
# Try the two settings
# --------------------
# We add 25 curves from a sensor that was stuck near 28 degrees. They make up 29% of
# the sample. The left panel shows each curve's radius, and the right one the curves
# that are trimmed.
rng = np.random.default_rng(1)
stuck = rng.normal(28, 0.2, size=(25, 12))
mixed = robfda.concat([years, stuck], labels=range(86))


def show(alpha=0.5, beta=0.3):
    """Draw the radii, and the mean after hard trimming."""
    _, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    robfda.alpha_radii(mixed, alpha).plot("index", ax=left)
    robfda.trimmed_mean(mixed, beta, alpha=alpha).plot("trimmed", ax=right)


show()

# %%
# In Jupyter, the next cell gives you a slider for each setting. It needs the
# package ipywidgets.
if "get_ipython" in globals():
    from ipywidgets import interact

    interact(show, alpha=(0.05, 0.5, 0.05), beta=(0.0, 0.5, 0.05))

# %%
# **Exercise.** Lower alpha. At what value does the method trim the wrong curves,
# and why?
#
# **Solution.** Below 0.29, the stuck curves can fill their balls by themselves.
# They are very much alike, so they get the *smallest* radii, and real years are
# trimmed instead. This is called *masking*.
show(alpha=0.25)

# %%
# So outliers must be fewer than both shares. With :math:`n` curves, the breakdown
# point is
#
# .. math:: \min(\lceil \alpha n \rceil,\ \lfloor \beta n \rfloor + 2) / n.
#
# The price of trimming
# ---------------------
# Why not always trim half? Because good curves are thrown away too. To measure the
# loss we need to know the truth, so we simulate 150 samples of 50 curves. Each cell
# below is a mean error, for the mean curve and for the first principal component.
#
# The columns are clean samples, and samples with 20% and 40% of outliers. The rows
# are the ordinary estimate, hard trimming of 20% and 50%, soft trimming, and a last
# one that the next section explains. "Model 1" is the paper's name for these rough
# Gaussian curves.
study = robfda.simulate.run_study(
    150,
    models=1,
    scenarios=["normal", "eps20", "eps40"],
    estimators=["classical", "hard20", "hard50", "soft20", "reweighted"],
    rng=1,
)
axes = study.plot()

# %%
# On clean data the component suffers most, because the curves with the largest
# radii are those that show its direction best.
#
# **Exercise.** Errors fall in proportion to :math:`1 / \sqrt{n}`. How many clean
# curves does ``hard50`` need to estimate the mean as well as the ordinary mean of
# 50?
#
# **Solution.** It needs 50 times the squared ratio of the two errors.
clean = study.to_frame().query("target == 'location' and scenario == 'normal'")
errors = clean.set_index("estimator")["error"]
ratio = errors["hard50"] / errors["classical"]
print(f"The ratio is {ratio:.2f}, so it needs about {50 * ratio**2:.0f} curves.")

# %%
# Reweighting: safety at a lower price
# ------------------------------------
# ``reweight=True`` starts from the central half, for safety, and then takes back
# every curve that fits it. In the table above it is nearly as good as the ordinary
# estimate on clean data. Here it takes back most real years, and none of the
# stuck curves.
reweighted = robfda.trimmed_mean(mixed, reweight=True)
ax = reweighted.plot("weights")

# %%
# The same weights give a covariance. The stuck curves inflate the ordinary variance
# most in September, when the sea is coldest.
ax = robfda.trimmed_cov(mixed, reweight=True).plot("variance")

# %%
# Further reading
# ---------------
# :doc:`../methods` has the formulas, and :doc:`../extensions` defines reweighting.
# The next lesson is :doc:`depths`.
robfda.show_figures("radii_and_weights")
