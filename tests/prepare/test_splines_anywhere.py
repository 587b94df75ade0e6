"""Periodic splines, and splines on other grids."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

import robfda
from tests.examples import curves, sample_of

MONTHS = np.arange(1.0, 13)


def slow_periodic_hat_matrix(t, period, penalty):
    """Write the spline by its values at t, and integrate its squared curvature numerically."""
    closed = np.vstack([np.eye(len(t)), np.eye(len(t))[0]])
    cardinal = CubicSpline(np.append(t, t[0] + period), closed, bc_type="periodic")
    curvatures = cardinal(t[0] + (np.arange(20_000) + 0.5) / 20_000 * period, 2)
    roughness = curvatures.T @ curvatures * period / 20_000
    return np.linalg.inv(np.eye(len(t)) + penalty * np.diff(t).mean() ** 3 * roughness)


@pytest.mark.parametrize("t", [MONTHS, np.array([0, 1, 3, 4, 7.5, 9, 10]), 3 * np.arange(4.0)])
def test_periodic_splines_equal_the_definition(t):
    x = curves(5, len(t))
    fit = robfda.smooth(x, robust=False, df=3, period=12, grid=t)
    hat = slow_periodic_hat_matrix(t, 12, fit.penalty)
    assert_allclose(fit.sample.values, x @ hat, atol=1e-5)
    assert fit.df == pytest.approx(np.trace(hat), abs=1e-4)
    assert fit.df == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("t", [MONTHS, MONTHS[::-1], np.arange(13.0)])
def test_values_and_slopes_join_at_the_ends(t):
    fit = robfda.smooth(curves(5, len(t)), df=6, period=12, grid=t)
    around = [t[0] - 1e-7, t[0] + 1e-7, t[0] + 12]
    for x in (fit.resample(around), fit.derivative(grid=around), fit.derivative(2, grid=around)):
        assert np.ptp(x.values, axis=1).max() < 1e-5


def test_a_cycle_fills_gaps_and_ignores_spikes_at_its_ends():
    hours = np.arange(96) / 4
    truth = np.sin(np.pi * hours / 12)
    x = truth + np.random.default_rng(0).normal(0, 0.05, (10, 96))
    x[0, :6], x[1, -1] = np.nan, 50
    fit = robfda.smooth(x, period=24, grid=hours)
    assert np.abs(fit.sample.values - truth).max() < 0.1
    assert fit.is_spike[1, -1]
    with pytest.raises(ValueError, match="period must be at least"):
        robfda.smooth(x, period=12, grid=hours)


@pytest.mark.parametrize("t", [MONTHS**1.3, -MONTHS])
def test_a_finer_grid_gets_the_splines_and_not_straight_lines(t):
    fit = robfda.smooth(curves(5), df=8, grid=t)
    order = np.argsort(t)
    spline = CubicSpline(t[order], fit.sample.values[:, order], axis=1, bc_type="natural")
    fine = np.linspace(t[0], t[-1], 50)
    assert_allclose(fit.resample(50).values, spline(fine), atol=1e-9)
    assert_allclose(fit.derivative(grid=fine).values, spline(fine, 1), atol=1e-9)
    assert_allclose(fit.derivative(2, grid=fine).values, spline(fine, 2), atol=1e-8)
    assert_array_equal(fit.resample(fine).grid, fine)
    with pytest.raises(ValueError, match="beyond the measured"):
        fit.resample([100])


def test_masks_and_other_axes_stay_on_a_new_grid():
    x = sample_of("surfaces")
    fit = robfda.smooth(x, axis=1, df=3)
    assert_allclose(fit.resample(x.grid[1][::2]).values, fit.sample.values[..., ::2])
    assert fit.resample(30).shape == (30, 6, 30)


def test_a_period_in_other_units_than_the_grid_gets_a_warning():
    with pytest.warns(UserWarning, match="spans only 1 of the period of 24"):
        robfda.smooth(curves(), period=24)
