import numpy as np
import pytest

from robfda import arguments
from robfda.numerics.ranks import ceil_share, floor_share, merge_ties


@pytest.mark.parametrize("value", [np.nan, -0.1, 0, np.inf])
def test_a_share_outside_its_range_is_refused(value):
    with pytest.raises(ValueError, match=r"\(0, 1\]"):
        arguments.check_share("alpha", value)


@pytest.mark.parametrize("value", ["0.5", True, [0.5], None])
def test_a_share_must_be_a_number(value):
    with pytest.raises(TypeError, match="alpha must be a number"):
        arguments.check_share("alpha", value)


def test_a_float32_share_means_its_decimal():
    assert arguments.check_share("alpha", np.float32(0.07)) == 0.07


def test_a_wrong_choice_lists_the_valid_ones():
    with pytest.raises(ValueError, match="one of 'a', 'b', not 'c'"):
        arguments.check_choice("kind", "c", "ab")


def test_rounding_acts_on_the_intended_decimal():
    for n in (7, 50, 100, 1055):
        for percent in range(101):
            assert ceil_share(percent / 100, n) == -(-percent * n // 100)
            assert floor_share(percent / 100, n) == percent * n // 100


def test_only_rounding_errors_are_merged():
    merged = merge_ties(np.array([0.1 + 0.2, 0.3, 0.3 + 1e-9, 0.0]))
    assert merged[0] == merged[1] != merged[2]
    assert merged[3] == 0
