"""A spread that is only rounding error is no spread."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import curves
from tests.plots.test_drawn_data import image

GROUPS = np.arange(40) % 2
NEARLY_EQUAL = [(0.3, 0.1 + 0.2), (0.3, np.float32(0.3)), (0, np.sin(np.pi))]
nearly_equal = pytest.mark.parametrize(("value", "rounded"), NEARLY_EQUAL)


def with_first_cell(values):
    x = curves(40)
    x[:, 0] = values
    return x


@nearly_equal
@pytest.mark.parametrize("options", [{}, {"test": "spread"}, {"blocks": np.arange(40) // 2}])
@pytest.mark.slow
def test_groups_do_not_differ_by_rounding(value, rounded, options):
    exact = robfda.compare_groups(with_first_cell(value), GROUPS, **options)
    x = with_first_cell(np.where(GROUPS, float(rounded), value))
    found = robfda.compare_groups(x, GROUPS, **options)
    assert found.pvalue == exact.pvalue > 0.05
    assert found.pointwise_pvalues[0] == 1


def test_a_small_cell_that_truly_differs_is_found():
    assert robfda.compare_groups(with_first_cell(1e-9 * GROUPS), GROUPS).pvalue == 0.001


@nearly_equal
def test_outlyingness_and_correlations_are_not_measured_in_rounding(value, rounded):
    exact = with_first_cell(value)
    x = with_first_cell(np.where(GROUPS, float(rounded), value))
    exact[3, 0] = x[3, 0] = 1
    assert_allclose(robfda.magnitude_shape(x).shape, robfda.magnitude_shape(exact).shape)
    x[3, 0] = value
    assert not image(robfda.trimmed_cov(x).plot("correlation"))[0].any()


@nearly_equal
def test_a_constant_channel_does_not_set_the_width_of_a_band(value, rounded):
    def band(second_channel):
        return robfda.prediction_band(np.stack([curves(40), second_channel], axis=-1), grid=(None,))

    exact = band(np.full((40, 12), float(value)))
    is_rounded = exact.is_calibration[:, None] | (np.arange(40)[:, None] % 7 == np.arange(12))
    found = band(np.where(is_rounded, float(rounded), value))
    assert found.factor == pytest.approx(exact.factor)


@pytest.mark.parametrize("noise", [1e-15, 1e-4, 1e-2])
def test_a_nearly_flat_curve_does_not_blind_muod(noise):
    rng = np.random.default_rng(0)
    x = np.sin(np.linspace(0, 6, 30)) + rng.normal(0, 0.1, (50, 30))
    x[0] += 3
    x[1] *= 3
    x[2] = 5
    exact = robfda.muod(x)
    x[2] += noise * rng.standard_normal(30)
    found = robfda.muod(x)
    assert found.is_outlier[:3].all()
    assert_array_equal(found.kind, exact.kind)
    assert "count as 0: 2." in repr(found)


def test_copies_that_differ_by_rounding_have_no_components():
    x = curves(40)
    x[10:] = x[10] * (1 + 2e-16 * np.random.default_rng(0).integers(-2, 3, (30, 12)))
    assert not robfda.trimmed_pca(x, reweight=True).eigenvalues.any()
    assert np.abs(robfda.trimmed_regression(x, np.arange(40.0)).fitted).max() < 40
