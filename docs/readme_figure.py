"""Draw the README's figure: python docs/readme_figure.py."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import robfda

fives = robfda.datasets.load_digits(5).sample
trimmed = robfda.trimmed_mean(fives, 0.41).trimmed
groups = {
    "All {} fives: the mean is no digit": (np.ones(len(fives), dtype=bool), "black"),
    "{} kept: two strokes": (~trimmed, "#0072B2"),
    "{} trimmed: one stroke": (trimmed, "#D55E00"),
}
figure, axes = plt.subplots(1, 3, figsize=(9.6, 3.6), layout="constrained")
for ax, (title, (members, colour)) in zip(axes, groups.items(), strict=True):
    paths = fives.values[members]
    ax.plot(*paths[::4].T, color=colour, alpha=0.06, linewidth=1)
    ax.plot(*paths.mean(axis=0).T, "o-", color=colour, linewidth=4, markevery=[0], markersize=11)
    ax.set(title=title.format(members.sum()), aspect="equal")
    ax.set_axis_off()
figure.savefig(Path(__file__).parent / "fives.png", dpi=100)
