"""Labels as text."""

from robfda.report.text import listing


def test_a_list_that_fits_is_written_in_full():
    assert listing("abc", most=3) == "a, b, c"


def test_a_long_list_counts_the_items_left_out():
    assert listing("abcd", most=3) == "a, b, c and 1 more"
    assert listing(range(100), most=2) == "0, 1 and 98 more"
