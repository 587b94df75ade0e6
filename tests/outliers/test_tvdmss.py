import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import robfda
from tests.examples import curves, data_file, levels, sample_of, seeds, tied_curves


def slow_similarity(x, i):
    n, p = x.shape
    similarities = []
    for t in range(1, p):
        median = np.sort(x[:, t])[n // 2]
        before, now = x[:, t - 1].copy(), x[:, t].copy()
        before[i] -= now[i] - median
        now[i] = median
        was_low = before <= before[i]
        a = was_low.sum()
        b = (now[was_low] <= median).sum()
        c = (now[~was_low] <= median).sum()
        similarities.append(4 * ((b**2 / a + (c**2 / (n - a) if a < n else 0)) / n - 1 / 4))
    steps = np.abs(np.diff(x[i]))
    return np.average(similarities, weights=steps if steps.any() else None)


@pytest.mark.parametrize("make", [curves, tied_curves])
@given(seeds)
def test_the_indices_follow_their_definition(make, seed):
    x = make(8 + seed % 2, 4, seed)
    found = robfda.tvdmss(x)
    shares = rankdata(x, axis=0) / len(x)
    assert_allclose(found.tvd, (shares * (1 - shares)).mean(axis=1))
    assert_allclose(found.mss, [slow_similarity(x, i) for i in range(len(x))], atol=1e-12)


# From R's fdaoutlier 0.2.1, with positions from 1.
@pytest.mark.parametrize(
    ("name", "magnitude", "shape"),
    [("growth_girls", [8], [13, 24]), ("wine", [23, 37], []), ("poblenou", [], [])],
)
def test_the_outliers_are_those_of_r(name, magnitude, shape):
    found = robfda.tvdmss(robfda.read_sample(data_file(f"checks/{name}.csv")))
    assert (np.flatnonzero(found.kind == "magnitude") + 1).tolist() == magnitude
    assert (np.flatnonzero(found.kind == "shape") + 1).tolist() == shape
    assert_array_equal(found.is_outlier, found.kind != "regular")
    if name == "growth_girls":
        assert_allclose([found.tvd[0], found.mss[0]], [0.19427298, 0.79692244], rtol=1e-7)


def test_each_factor_moves_its_own_fence():
    x = np.vstack([np.arange(4) + np.arange(11)[:, None], [2, 9, 2, 9], np.arange(4) + 40])
    assert robfda.tvdmss(x).kind[-2:].tolist() == ["shape", "magnitude"]
    assert robfda.tvdmss(x, factor=10).kind[-2:].tolist() == ["shape", "regular"]
    assert robfda.tvdmss(curves(), shape_factor=3).cutoff < robfda.tvdmss(curves()).cutoff


def test_equal_curves_are_regular():
    assert not robfda.tvdmss(levels(*[1] * 10)).is_outlier.any()


@pytest.mark.parametrize("kind", ["paths", "surfaces"])
def test_only_single_curves_are_taken(kind):
    with pytest.raises(ValueError, match="Use muod"):
        robfda.tvdmss(sample_of(kind))


def test_the_plot_draws_similarity_against_depth():
    found = robfda.tvdmss(sample_of("curves"))
    regular, flagged, cutoff = found.plot().lines
    points = np.column_stack([found.tvd, found.mss])
    assert_array_equal(regular.get_xydata(), points[~found.is_outlier])
    assert_array_equal(flagged.get_xydata(), points[found.is_outlier])
    assert cutoff.get_ydata()[0] == found.cutoff
