import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import KINDS, awkward_law, curves, levels, sample_of, tied_curves


def test_the_band_follows_its_definition():
    x = 1 + np.random.default_rng(0).standard_normal((41, 6))
    band = robfda.prediction_band(x, 0.8)
    fitted = x[~band.is_calibration]
    median = np.median(fitted, axis=0)
    below, above = (np.maximum(sign * (fitted - median), 0).mean(axis=0) for sign in (-1, 1))
    below, above = below + below.mean() / 2, above + above.mean() / 2
    deviations = x[band.is_calibration] - median
    excursions = np.where(deviations > 0, deviations / above, -deviations / below).max(axis=1)
    factor = np.sort(excursions)[17 - 1]
    assert (len(excursions), band.coverage) == (20, 17 / 21)
    assert_allclose([band.lower, band.upper], [median - factor * below, median + factor * above])
    assert band.contains(x[band.is_calibration]).sum() == 17


@pytest.mark.parametrize(("n", "level"), [(14, 0.9), (38, 0.75)])
def test_the_level_holds_for_a_skewed_multimodal_heavy_tailed_law(n, level):
    rng = np.random.default_rng(0)
    shares = [
        robfda.prediction_band(awkward_law(n, rng), level).contains(awkward_law(50, rng)).mean()
        for _ in range(400)
    ]
    assert abs(np.mean(shares) - level) < 0.015


def test_ties_at_the_edge_are_inside():
    for seed in range(50):
        x = 0.1 * tied_curves(38, 2, seed) + 1e3
        band = robfda.prediction_band(x)
        assert band.contains(x[band.is_calibration]).sum() >= 18


def test_cells_where_the_curves_nearly_agree_do_not_widen_the_band():
    t = np.linspace(0, 1, 50)
    peaks = np.exp(-(((t - np.random.default_rng(0).normal(0.5, 0.01, (200, 1))) / 0.05) ** 2))
    band = robfda.prediction_band(peaks)
    assert np.max(band.upper - band.lower) < 1


def test_each_channel_keeps_its_own_scale():
    x = np.stack([curves(60), 1e-6 * curves(60, seed=1), np.ones((60, 12))], axis=-1)
    band = robfda.prediction_band(x, grid=(None,))
    assert np.max((band.upper - band.lower)[:, 1]) < 1e-4


@pytest.mark.parametrize(("level", "needed"), [(0.9, 14), (0.95, 24), (0.8, 9), (0.99, 104)])
def test_the_size_that_is_asked_for_is_just_enough(level, needed):
    with pytest.raises(ValueError, match=f"at least {needed} observations"):
        robfda.prediction_band(curves(needed - 1), level)
    assert_allclose(robfda.prediction_band(curves(needed), level).coverage, level)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_sample(kind):
    x = sample_of(kind)
    band = pickle.loads(pickle.dumps(robfda.prediction_band(x[:-1], 0.8)))
    assert band.contains(x).tolist()[-1] is False
    assert band.to_frame()["is_inside"].mean() > 0.7
    assert ("coefficients." in str(band.summary().notes)) == (kind in ("basis", "gram"))
    assert np.size(band.plot())


def test_equal_observations_give_a_band_without_width():
    band = robfda.prediction_band(levels(*[3] * 20))
    assert band.contains(levels(3, 3.001)).tolist() == [True, False]


def test_the_plot_draws_the_edges():
    band = robfda.prediction_band(curves())
    ax = band.plot()
    assert_array_equal(ax.lines[0].get_ydata(), band.centre)
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*band.lower, *band.upper}


def test_the_band_of_skewed_curves_is_lopsided():
    band = robfda.prediction_band(np.exp(0.3 * curves(200)))
    assert np.mean(band.upper - band.centre) > 2 * np.mean(band.centre - band.lower)


def test_a_gross_outlier_does_not_shape_the_band():
    x = curves(100)
    clean = robfda.prediction_band(x)
    x[np.flatnonzero(~clean.is_calibration)[0], 5] = 1e6
    assert_allclose(robfda.prediction_band(x).upper, clean.upper, rtol=0.15)
