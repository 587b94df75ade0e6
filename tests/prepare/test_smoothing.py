"""Smoothing splines."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_smoothing_spline

import robfda
from robfda.prepare.smoothing.spikes import starting_weights
from tests.examples import data_file, sample_of, seeds

T = np.linspace(0, 1, 80)
TRUTH = np.sin(2 * np.pi * T)


def noisy(n=30, sd=0.1, seed=0, truth=TRUTH):
    return truth + sd * np.random.default_rng(seed).standard_normal((n, len(truth)))


def error(sample, truth=TRUTH):
    return np.sqrt(np.nanmean((sample.values - truth) ** 2))


def scipy_splines(values, t, penalty):
    step = np.ptp(t) / (len(t) - 1)
    measured = ~np.isnan(values)
    return [
        make_smoothing_spline(t[m], y[m], lam=penalty * step**3)
        for y, m in zip(values, measured, strict=True)
    ]


@settings(max_examples=10)
@given(seeds)
def test_the_squared_loss_gives_scipys_spline_its_derivatives_and_its_trace(seed):
    t = np.random.default_rng(seed).uniform(1, 3, 15).cumsum()
    values = noisy(3, 0.3, seed, np.sin(t / 3))
    values[0, 5:7] = np.nan
    fit = robfda.smooth(values, robust=False, df=6, grid=t)
    splines = scipy_splines(values, t, fit.penalty)
    for order, sample in enumerate([fit.sample, fit.derivative(), fit.derivative(2)]):
        assert_allclose(sample.values, [spline(t, order) for spline in splines], atol=1e-9)
    hat = [spline(t) for spline in scipy_splines(np.eye(15), t, fit.penalty)]
    assert np.trace(hat) == pytest.approx(fit.df) == pytest.approx(6, abs=0.01)


def test_the_penalty_minimises_the_leave_one_out_error():
    t = T[::4]
    values = noisy(3, 0.2, truth=TRUTH[::4])

    def score(penalty):
        errors = []
        for j in range(len(t)):
            is_out = np.arange(len(t)) == j
            splines = scipy_splines(np.where(is_out, np.nan, values), t, penalty)
            # A natural spline goes on in a straight line beyond its last point.
            edge = np.clip(t[j], t[~is_out].min(), t[~is_out].max())
            errors.append(values[:, j] - [s(edge) + s(edge, 1) * (t[j] - edge) for s in splines])
        return np.log(np.mean(np.square(errors), axis=0)).mean()

    best = robfda.smooth(values, robust=False, grid=t).penalty
    assert score(best) < min(score(best / 2), score(best * 2))


@pytest.mark.parametrize("size", [1.5, 50, 1e200])
def test_spikes_do_not_bend_the_splines(size):
    clean = noisy()
    is_spike = np.random.default_rng(1).random(clean.shape) < 0.05
    is_spike[0, [0, -1]] = True
    fit = robfda.smooth(clean + size * is_spike)
    assert error(fit.sample) < 1.2 * error(robfda.smooth(clean, robust=False).sample)
    assert fit.is_spike[0, [0, -1]].all()
    assert fit.is_spike[is_spike].mean() > 0.98
    assert fit.is_spike[~is_spike].mean() < 0.002
    assert f"ignoring {fit.is_spike.sum()} values as spikes" in repr(robfda.trimmed_mean(fit))


def test_heavy_tailed_noise():
    values = TRUTH + 0.1 * np.random.default_rng(0).standard_t(1.5, (30, 80))
    assert error(robfda.smooth(values).sample) < 0.5 * error(
        robfda.smooth(values, robust=False).sample
    )


def test_a_narrow_peak_that_all_curves_share_is_no_spike():
    truth = np.exp(-0.5 * (np.arange(80) - 40.0) ** 2)
    fit = robfda.smooth(noisy(sd=0.01, truth=truth))
    assert fit.sample.values[:, 40].min() > 0.9


def test_sparse_counts_get_a_caveat():
    counts = np.random.default_rng(0).poisson(0.3, (30, 100))
    assert "pass robust=False" in repr(robfda.smooth(counts))


def test_wider_spikes():
    values = noisy()
    values[0, 30:35] += 5
    assert robfda.smooth(values, spike_width=6).is_spike[0, 30:35].all()


def test_inner_gaps_are_filled_and_open_ones_follow_the_policy():
    values = noisy()
    values[0, 10:16] = np.nan
    fit = robfda.smooth(values)
    assert_allclose(fit.sample.values[0, 10:16], TRUTH[10:16], atol=0.15)
    assert fit.to_frame()["filled"].tolist()[:2] == [6, 0]
    values[1, :3] = np.nan
    with pytest.raises(ValueError, match="observation 1 at t = 0 .* end of its curve"):
        robfda.smooth(values)
    assert robfda.smooth(values, missing="drop_points").sample.mask.sum() == 77
    dropped = pickle.loads(pickle.dumps(robfda.smooth(values, missing="drop_observations")))
    kept = robfda.smooth(values, missing="keep")
    assert_array_equal(dropped.derivative().values, kept.derivative().drop(1).values)
    assert dropped.to_frame().equals(kept.to_frame().drop(1))
    with pytest.raises(ValueError, match="is missing"):
        robfda.trimmed_mean(kept)


@pytest.mark.parametrize(("offset", "scale"), [(1e6, 1), (0, 1e-200), (0, -1e200)])
def test_results_move_with_the_data_and_the_direction_of_the_grid(offset, scale):
    values = noisy(8)
    values[0, 7] = 9
    fit = robfda.smooth(values, grid=T)
    moved = robfda.smooth(offset + scale * values[:, ::-1], grid=T[::-1])
    assert_allclose((moved.sample.values[:, ::-1] - offset) / scale, fit.sample.values, atol=0.01)
    assert_allclose(moved.derivative().values[:, ::-1] / scale, fit.derivative().values, atol=0.2)


def test_channels_keep_their_own_scales_and_surfaces_their_domain():
    both = np.stack([noisy(), 1e6 * noisy(seed=1)], axis=-1)
    smooth = robfda.smooth(both, grid=T).sample.values / [1, 1e6]
    assert np.abs(smooth - TRUTH[:, None]).std(axis=(0, 1)).max() < 0.03
    surfaces = sample_of("surfaces")
    for axis in (0, 1):
        assert_array_equal(robfda.smooth(surfaces, axis=axis).sample.mask, surfaces.mask)


def test_constant_and_noise_free_curves_and_dates():
    values = np.array([0 * T, 5 + 0 * T, T, TRUTH])
    fit = robfda.smooth(values, grid=pd.date_range("2020-01-01", periods=80))
    assert_allclose(fit.sample.values, values, atol=1e-3)
    assert_allclose(fit.derivative().values[2], 1 / 79)
    assert "nearly interpolate" in repr(fit)


def test_blocks_and_threads_do_not_change_the_result():
    values = noisy(7000)
    assert_array_equal(*(robfda.smooth(values, df=8, workers=k).sample.values for k in (1, 2)))


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (noisy(), {"df": 1}, "df must be from 2"),
        (noisy(), {"robust": "yes"}, "robust must be"),
        (noisy(), {"axis": "s"}, "axis must be"),
        (noisy()[:, :3], {}, "at least 4 grid points"),
        (sample_of("basis"), {}, "smooth needs values on a grid"),
    ],
)
def test_bad_arguments(x, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        robfda.smooth(x, **options)


def test_a_grid_too_uneven_for_the_knots_gets_a_note():
    values = np.tanh(np.linspace(-3, 3, 60)) + np.random.default_rng(0).normal(0, 0.02, (10, 60))
    grid = np.geomspace(1, 1e6, 60)
    assert "so uneven" in " ".join(robfda.smooth(values, grid=grid).sample.notes)
    assert "so uneven" not in " ".join(robfda.smooth(values, grid=np.log(grid)).sample.notes)


@pytest.mark.parametrize("later", [[100], [1e4], np.arange(40, 1001, 30)])
def test_long_steps_do_not_blur_the_dense_part_of_a_grid(later):
    t = np.append(np.arange(0, 10, 0.1), later)
    truth = np.exp(-(((t - 5) / 0.5) ** 2))
    fit = robfda.smooth(truth + np.random.default_rng(0).normal(0, 0.02, (10, len(t))), grid=t)
    assert np.abs(fit.sample.values - truth).max() < 0.07
    slopes = fit.derivative().values.mean(axis=0)
    assert_allclose(slopes, -8 * (t - 5) * truth, atol=0.25)


def test_correlated_noise_that_is_left_in_gets_a_caveat():
    days = pd.read_csv(data_file("checks/canada.csv")).iloc[:, 3:].to_numpy()
    assert "277 degrees of freedom for 365 points" in repr(robfda.smooth(days))


@pytest.mark.parametrize(("height", "is_kept"), [(4.2, True), (5.3, False)])
def test_the_first_search_for_spikes_cuts_at_tukeys_constant_in_noise_sds(height, is_kept):
    noise = np.random.default_rng(0).standard_normal(4000)
    noise[1990:2010] = 0
    noise[2000] = height
    assert starting_weights(noise[None, None], 3)[0, 0, 2000] == is_kept
