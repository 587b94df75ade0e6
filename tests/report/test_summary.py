"""The short repr that a result derives from its summary."""

from robfda.notes import Remark
from robfda.report.summary import Result, Summary


class Noted(Result):
    def __init__(self, *notes):
        self.notes = notes

    def summary(self):
        return Summary("Title", [("Fact", 1)], notes=self.notes)


def notes_in_repr(result):
    return [line.removeprefix("  Note: ") for line in repr(result).splitlines()[2:]]


def test_a_repr_shows_three_caveats_and_no_remarks():
    assert notes_in_repr(Noted("a", Remark("aside"), "b", "c")) == ["a", "b", "c"]


def test_a_repr_counts_the_caveats_it_leaves_out():
    result = Noted("a", Remark("aside"), "b", "c", "d", "e")
    assert notes_in_repr(result) == ["a", "b", "c", "summary() has 2 more caveats."]
