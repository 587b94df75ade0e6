"""Removing scatter from excitation-emission matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import curves

EMISSION = np.arange(300.0, 751, 2)
EXCITATION = np.arange(250.0, 401, 10)
EM, EX = np.meshgrid(EMISSION, EXCITATION, indexing="ij")
RAMAN = 1 / (1 / EX - 3400e-7)
SIGNAL = np.arange(1, 6)[:, None, None] * np.exp(-(((EM - 450) / 90) ** 2 + ((EX - 320) / 60) ** 2))
SCATTER = sum(99 * np.exp(-(((EM - ridge) / 4) ** 2)) for ridge in (EX, RAMAN, 2 * EX, 2 * RAMAN))
X = robfda.as_sample(SIGNAL + SCATTER, (EMISSION, EXCITATION), axis_names=["Em (nm)", "Ex (nm)"])


def test_the_ridges_leave_the_domain_and_nothing_else_changes():
    cut = robfda.remove_scatter(X)
    assert_array_equal(cut.values[:, cut.mask], X.values[:, cut.mask])
    assert SCATTER[cut.mask].max() < 1e-3
    assert SCATTER[~cut.mask].min() > 1e-5
    assert cut.notes == (
        f"Cut {np.sum(~cut.mask)} cells within 15 nm of Rayleigh and Raman scatter.",
    )


def test_each_ridge_has_its_place_and_its_width():
    cut = robfda.remove_scatter(X, width=(0, 1, 0, 0), raman_shift=3600)
    assert EMISSION[~cut.mask[:, EXCITATION == 350].ravel()].tolist() == [400]


def test_interpolation_restores_the_signal_but_never_extrapolates():
    filled = robfda.remove_scatter(X, interpolate=True)
    assert_allclose(filled.values[:, filled.mask], SIGNAL[:, filled.mask], atol=0.1)
    assert not filled.mask[0, EXCITATION == 300]
    assert filled.mask[30:-40].all()
    assert "Interpolated" in filled.notes[-1]


def test_no_ridge_is_bridged_across_a_hole():
    is_hole = (EM > 360) & (EM < 390) & (EX == 350)
    x = robfda.as_sample(np.where(is_hole, np.nan, X.values), X.grid)
    mask = robfda.remove_scatter(x, interpolate=True).mask[:, EXCITATION == 350].ravel()
    assert_array_equal(EMISSION[~mask], np.arange(336, 413, 2))


@pytest.mark.parametrize("interpolate", [False, True])
def test_axes_in_either_order_and_direction(interpolate):
    expected = robfda.remove_scatter(X, interpolate=interpolate).values
    turned = X.values[:, ::-1].swapaxes(1, 2)
    found = robfda.remove_scatter(
        turned, interpolate=interpolate, grid=(EXCITATION, EMISSION[::-1])
    )
    assert_allclose(found.values.swapaxes(1, 2)[:, ::-1], expected)
    assert "Axis 't' was taken for emission" in repr(found)


def test_gaps_inside_the_ridges_need_no_policy():
    values = X.values.copy()
    values[0, SCATTER > 50] = np.nan
    assert_array_equal(
        robfda.remove_scatter(values, grid=X.grid).mask, robfda.remove_scatter(X).mask
    )
    values[0, 90, 0] = np.nan
    with pytest.raises(ValueError, match="missing"):
        robfda.remove_scatter(values, grid=X.grid)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (curves(), {}, "needs fluorescence surfaces"),
        (X.values, {"grid": (None, None)}, "wavelengths in nm"),
        (np.ones((2, 16, 16)), {"grid": (EXCITATION, EXCITATION)}, "emission_axis=0 or 1"),
        (X, {"width": (1, 2)}, "width must be one number, or four"),
        (X, {"width": -1}, "width must be a positive"),
        (X, {"width": 500}, "cover every cell"),
        (X, {"emission_axis": 2}, "emission_axis must be"),
        (X, {"raman_shift": 1e6}, "raman_shift is per cm"),
    ],
)
def test_bad_arguments(x, options, message):
    with pytest.raises(ValueError, match=message):
        robfda.remove_scatter(x, **options)


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("first", [10, 110])
@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_the_emission_of_a_synchronous_scan_is_excitation_plus_offset(order, first, interpolate):
    axes = (EXCITATION, np.arange(first, 421.0, 2))
    excitation, offset = np.meshgrid(*axes, indexing="ij")
    raman = 1 / (1 / excitation - 3400e-7)
    ridges = (excitation, raman, 2 * excitation, 2 * raman)
    is_scatter = np.any([np.abs(excitation + offset - ridge) <= 15 for ridge in ridges], axis=0)
    names = ("excitation (nm)", "offset (nm)")
    values = np.where(is_scatter, 99.0, 1.0).transpose(order)
    x = robfda.as_sample(
        [values] * 3, tuple(axes[k] for k in order), axis_names=[names[k] for k in order]
    )
    cut = robfda.remove_scatter(x, interpolate=interpolate)
    assert_allclose(cut.values[:, cut.mask], 1)
    assert cut.mask[values == 1].all()
