"""Labels as text."""

import pytest

import robfda
from robfda.report.text import listing


def test_a_list_that_fits_is_written_in_full():
    assert listing("abc", most=3) == "a, b, c"


def test_a_long_list_counts_the_items_left_out():
    assert listing("abcd", most=3) == "a, b, c and 1 more"
    assert listing(range(100), most=2) == "0, 1 and 98 more"


def test_a_line_break_in_a_label_does_not_tear_the_table():
    def summary(label):
        return str(
            robfda.alpha_radii(
                robfda.as_sample([[0], [1], [9]], labels=["a", "b", label])
            ).summary()
        )

    assert summary("two\r\nlines") == summary("two lines")


def test_type_names_get_their_article():
    with pytest.raises(TypeError, match="not an AlphaRadii"):
        robfda.trimmed_mean(robfda.alpha_radii([[0], [1], [9]]))
