import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import curves, levels, sample_of

T = np.linspace(0, 1, 20)


def gaussian(correlation_length, n, rng):
    covariance = np.exp(-np.abs(T[:, None] - T) / correlation_length)
    return rng.multivariate_normal(np.zeros(len(T)), covariance, n)


@pytest.mark.parametrize("correlation_length", [0.05, 5])
def test_the_adjusted_factor_flags_seven_in_a_thousand(correlation_length):
    rng = np.random.default_rng(0)
    x = gaussian(correlation_length, 200, rng)
    x[:10] += 20  # Outliers must not steer it.
    box = robfda.functional_boxplot(x, factor="auto")
    assert box.is_adjusted
    assert box.is_outlier[:10].all()
    assert "0.7% of Gaussian" in str(box.summary())
    others = (gaussian(correlation_length, 200, rng) for _ in range(100))
    rate = np.mean([robfda.functional_boxplot(y, factor=box.factor).is_outlier for y in others])
    assert 0.004 < rate < 0.012


def test_the_adjusted_factor_ignores_units_and_a_common_start():
    x = curves(100)
    factor = robfda.functional_boxplot(x, factor="auto").factor
    assert_allclose(robfda.functional_boxplot(1e6 + x / 8, factor="auto").factor, factor, rtol=1e-6)
    started = np.column_stack([np.full(100, 0.1), x])
    assert_allclose(robfda.functional_boxplot(started, factor="auto").factor, factor, rtol=0.1)


def test_masked_surfaces_can_be_adjusted():
    assert robfda.functional_boxplot(sample_of("surfaces", 100), factor="auto").is_outlier[-1]


def test_adjusting_needs_a_depth_function():
    with pytest.raises(ValueError, match="depth must be a function"):
        robfda.functional_boxplot(curves(), factor="auto", depth=robfda.hdepth(curves()))
    with pytest.raises(TypeError, match="or 'auto'"):
        robfda.functional_boxplot(curves(), factor="adjusted")


def test_several_central_regions():
    x = levels(*range(-5, 6))
    box = robfda.functional_boxplot(x, regions=(0.8, 0.25))
    edges = {share: region[:, 0].tolist() for share, region in box.central_regions.items()}
    assert edges == {0.25: [-1, 1], 0.8: [-4, 4]}
    assert_array_equal(box.fences, robfda.functional_boxplot(x).fences)

    ax = box.plot()
    heights = [np.unique(band.get_paths()[0].vertices[:, 1]).tolist() for band in ax.collections]
    assert heights == [[-1, 1], [-4, 4]]
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names == ["median", "central 25%", "central 80%", "whiskers"]


@pytest.mark.parametrize("regions", [(), (0.5, 75), 0])
def test_bad_regions_are_refused(regions):
    with pytest.raises(ValueError, match="regions must"):
        robfda.functional_boxplot(curves(), regions=regions)


def test_what_prevents_the_adjustment_is_blamed_on_the_factor():
    with pytest.raises(ValueError, match="factor='auto' needs at least 8"):
        robfda.functional_boxplot(curves(7), factor="auto")
    values = curves()
    values[0, 3] = np.nan
    with pytest.raises(ValueError, match="factor='auto'.*gaps"):
        robfda.functional_boxplot(robfda.as_sample(values, missing="keep"), factor="auto")
