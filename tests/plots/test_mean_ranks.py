"""The bars of a study's mean ranks."""

import numpy as np

from robfda.plots.displays.studies import ErrorTable, plot_mean_ranks
from robfda.plots.machinery.canvas import Canvas


def test_each_bar_has_its_estimators_name_and_the_best_is_on_top():
    names = ["middle", "unranked", "best", "worst"]
    ranks = np.array([2.0, np.nan, 1.25, 2.75])
    ax = plot_mean_ranks([ErrorTable("Mean", names, np.ones((4, 1)), ranks)], Canvas())
    name_at = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    from_top = sorted(ax.patches, key=lambda bar: -bar.get_y())
    bars = [(name_at[round(bar.get_center()[1])], bar.get_width()) for bar in from_top]
    assert bars == [("best", 1.25), ("middle", 2.0), ("worst", 2.75)]
