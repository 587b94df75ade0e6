"""Shift registration, and radii that forgive differences in timing."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import robfda
from tests.examples import curves, sample_of, seeds

T = np.linspace(0, 1, 101)
SHIFTS = np.random.default_rng(0).uniform(-0.1, 0.1, 50)
NOISE = np.random.default_rng(1).standard_normal((50, 101))


def peaks(shifts, t=T, width=0.05):
    return np.exp(-0.5 * ((t - 0.5 - np.reshape(shifts, (-1, 1))) / width) ** 2)


def spread_of_errors(found, true=SHIFTS):
    return np.abs(found - true - np.mean(found - true)).max()


@pytest.mark.parametrize(
    "shape",
    [
        peaks,
        lambda s: peaks(s, width=0.015),
        lambda s: np.sin(2 * np.pi * (T - s[:, None])),
        lambda s: np.tanh(8 * (T - 0.5 - s[:, None])) + NOISE[:, :1],
    ],
    ids=["peaks", "narrow peaks", "waves", "growth at different levels"],
)
def test_shifts_are_recovered(shape):
    fit = robfda.register(shape(SHIFTS) + 0.01 * NOISE)
    assert fit.converged
    assert spread_of_errors(fit.shifts) < 0.003
    assert np.median(fit.shifts[fit.weights > 0]) == pytest.approx(0, abs=1e-12)


def test_each_shift_is_the_best_by_the_definition():
    values = peaks(SHIFTS) * (1 + 0.2 * NOISE[:, :1]) + 0.05 * NOISE
    fit = robfda.register(values)
    for curve, shift in zip(values[:5], fit.shifts, strict=False):
        candidates = np.linspace(-0.25, 0.25, 1001)
        moved = [np.interp(T - s, T, fit.template, np.nan, np.nan) for s in candidates]
        assert candidates[np.nanvar(curve - moved, axis=1).argmin()] == pytest.approx(
            shift, abs=0.002
        )


def test_registered_curves_coincide_and_the_notes_say_how():
    fit = robfda.register(peaks(SHIFTS))
    assert np.ptp(fit.sample.values, axis=0).max() < 0.002
    assert_allclose(fit.to_frame("grid")["template"], fit.sample.values[0], atol=0.002)
    assert "keeps its end value" in str(robfda.trimmed_pca(fit).summary())


@pytest.mark.parametrize("size", [5, 1e200])
def test_outliers_cannot_steer_the_template(size):
    values = peaks(SHIFTS) + 0.01 * NOISE
    values[:8] += size * (peaks(0.2 + 0 * SHIFTS[:8], width=0.02) + peaks(-0.3 + 0 * SHIFTS[:8]))
    fit = robfda.register(values)
    assert not fit.weights[:8].any()
    assert spread_of_errors(fit.shifts[8:], SHIFTS[8:]) < 0.003
    assert fit.template.max() < 1.02
    assert robfda.register(values, 0).template.max() > 1.2


@pytest.mark.parametrize("t", [np.arange(1.0, 13), np.arange(0.0, 13), np.arange(12.0, 0, -1)])
def test_periodic_curves_wrap_around(t):
    shifts = 20 * SHIFTS
    fit = robfda.register(np.cos(np.pi * (t - shifts[:, None]) / 6), period=12, grid=t)
    assert spread_of_errors(fit.shifts, shifts) < 0.01
    assert np.ptp(fit.sample.values, axis=0).max() < 0.01
    assert "end value" not in str(fit.summary())


def test_channels_share_a_shift_on_an_uneven_grid_at_any_scale():
    t = T**1.3
    values = np.stack([peaks(SHIFTS, t), -peaks(SHIFTS + 0.1, t)], axis=-1)
    shifts = robfda.register(values, grid=t).shifts
    assert spread_of_errors(shifts) < 0.001
    assert_allclose(
        robfda.register(1e-200 * (values + 9), grid=7 * t).shifts, 7 * shifts, atol=1e-3
    )


UNEVEN = np.concatenate([np.arange(0, 10, 0.1), np.arange(10, 1001, 30)])


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(
    ("t", "centre", "width", "largest"),
    [
        (UNEVEN, 5, 0.5, 1),
        (UNEVEN, 500, 90, 150),
        (1000 - UNEVEN, 995, 0.5, 1),
        (np.append(np.arange(0, 10, 0.1), 100), 5, 0.5, 1),
        (np.geomspace(0.01, 1000, 300), 5, 0.5, 1),
        (np.geomspace(0.01, 1000, 300), 200, 30, 60),
        (np.linspace(0, 100, 1001), 5, 0.5, 1),
        (np.arange(8000.0), 4000, 3, 900),
    ],
    ids=[
        "dense start",
        "sparse part",
        "dense end",
        "stray time",
        "early on a log grid",
        "late on a log grid",
        "near an end",
        "narrow on a long grid",
    ],
)
@pytest.mark.slow
def test_the_search_resolves_whatever_the_grid_does(t, centre, width, largest, noise):
    rng = np.random.default_rng(0)
    shifts = np.linspace(-largest, largest, 21)
    values = rng.uniform(0.8, 1.2, (21, 1)) * np.exp(
        -(((t - centre - shifts[:, None]) / width) ** 2)
    )
    fit = robfda.register(values + noise * rng.standard_normal(values.shape), grid=t)
    assert fit.converged
    assert spread_of_errors(fit.shifts, shifts) < 0.1 * width


def test_registered_values_stay_in_the_range_of_the_data():
    t = np.sort(np.random.default_rng(0).uniform(0, 1, 101))
    values = peaks(SHIFTS, t) + 0.05 * NOISE
    fit = robfda.register(values, grid=t)
    assert values.min() <= fit.sample.values.min()
    assert fit.sample.values.max() <= values.max()
    assert np.abs(fit.sample.values - fit.template).max() < 0.3


@pytest.mark.parametrize("cells", [slice(30, 31), slice(70, 72)])
@pytest.mark.parametrize("size", [20, -20, 1e200])
def test_a_spike_is_not_taken_for_the_peak(cells, size):
    values = peaks(SHIFTS) + 0.01 * NOISE
    values[3, cells] = size
    assert spread_of_errors(robfda.register(values).shifts) < 0.003


def test_curves_without_a_feature_stay_and_limits_are_reported():
    assert_allclose(robfda.register(np.add.outer(np.arange(5), T)).shifts, 0, atol=1e-9)
    assert not robfda.register(np.ones((5, 9))).shifts.any()
    assert "reached max_shift" in repr(robfda.register(peaks(SHIFTS), max_shift=0.05))
    assert "did not settle" in repr(robfda.register(peaks(SHIFTS), max_iter=1))


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (sample_of("surfaces"), {}, "shifts curves in time"),
        (curves(), {"period": 0.5}, "period must be at least"),
        (curves(), {"max_shift": 0.9}, "max_shift must be at most"),
        (curves()[:1], {}, "at least 2 observations"),
        (np.where(np.arange(12) == 0, np.nan, curves()), {}, "x.crop"),
    ],
)
def test_bad_arguments(x, options, message):
    with pytest.raises(ValueError, match=message):
        robfda.register(x, **options)


def slow_warping(a, b):
    cost = np.full((len(a) + 1, len(b) + 1), np.inf)
    cost[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        cost[i + 1, j + 1] = np.sum((a[i] - b[j]) ** 2) + min(
            cost[i, j], cost[i, j + 1], cost[i + 1, j]
        )
    return np.sqrt(cost[-1, -1])


@settings(max_examples=3)
@given(seeds)
@pytest.mark.parametrize("shape", [(6,), (3, 2)])
def test_warping_radii_equal_the_definition(shape, seed):
    x = robfda.as_sample(curves(9, 6, seed).reshape(9, *shape), (None,))
    for options in ({}, {"reference": x[:5]}):
        expected = robfda.alpha_radii(x, metric=slow_warping, **options).radii
        assert_allclose(robfda.alpha_radii(x, metric="dtw", **options).radii, expected)
    tiny = robfda.alpha_radii(x.map(lambda v: 1e-200 * v), metric="dtw", reference=None)
    assert_allclose(1e200 * tiny.radii, robfda.alpha_radii(x, metric="dtw").radii)


def test_warping_finds_the_odd_shape_among_shifted_peaks():
    values = peaks(np.tile(2.5 * SHIFTS, 2))
    values[0] = 0.7 * peaks(0)
    by_warping = robfda.alpha_radii(values, metric="dtw")
    assert by_warping.radii.argmax() == 0
    assert_allclose(
        by_warping.radii, robfda.alpha_radii(values, metric="dtw", reference=values).radii
    )
    assert robfda.alpha_radii(values).ranks[0] < 0.5
    assert "time warping" in str(robfda.trimmed_mean(values, by=by_warping).summary())
    with pytest.raises(ValueError, match="metric='dtw' warps time"):
        robfda.alpha_radii(sample_of("surfaces"), metric="dtw")


@pytest.mark.parametrize("unit", [1, 1e-200])
def test_one_huge_cell_leaves_the_other_warping_radii_alone(unit):
    values = unit * curves(12)
    values[0, 3] = 1e6 * unit
    expected = robfda.alpha_radii(values, metric="dtw").radii
    values[0, 3] = 1e200
    found = robfda.alpha_radii(values, metric="dtw").radii
    assert_allclose(found, [1e200, *expected[1:]])


@pytest.mark.parametrize("kind", ["curves", "paths"])
def test_warping_starts_no_processes_where_openmp_is_missing(kind, monkeypatch):
    expected = robfda.alpha_radii(sample_of(kind), metric="dtw").radii
    monkeypatch.setattr("dtaidistance.dtw.dtw_cc_omp", None)
    monkeypatch.setattr("multiprocessing.Pool", None)
    assert_allclose(robfda.alpha_radii(sample_of(kind), metric="dtw").radii, expected)


def test_levels_that_go_with_the_shifts_do_not_bend_the_template():
    fit = robfda.register(peaks(SHIFTS) + 100 * SHIFTS[:, None])
    assert spread_of_errors(fit.shifts) < 0.003
    assert np.ptp(fit.template[:20]) < 0.01
