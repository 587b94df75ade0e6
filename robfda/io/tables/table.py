"""A file's table before and after it is found: rows of text, and columns of numbers."""

from dataclasses import dataclass
from typing import NamedTuple

from robfda.io.tables.cells import NumberStyle
from robfda.numerics.arrays import Floats


class Row(NamedTuple):
    """The stripped cells of a line, which is numbered from 1."""

    line: int
    cells: list[str]

    @property
    def n_filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")

    @property
    def indent(self) -> int:
        """The number of empty cells before the first filled one."""
        return next((k for k, cell in enumerate(self.cells) if cell), len(self.cells))

    @property
    def extent(self) -> int:
        """The number of cells up to the last filled one."""
        trailing = next((k for k, cell in enumerate(reversed(self.cells)) if cell), len(self.cells))
        return len(self.cells) - trailing


class TextCell(NamedTuple):
    """A cell that is no number, and its line."""

    line: int
    text: str


@dataclass(frozen=True, eq=False)
class FileTable:
    """A table found in a file.

    Attributes
    ----------
    header : list of str or None
        The name of each column, if there is a header.
    numbers : ndarray
        The body, NaN where a cell is missing or text.
    texts : dict
        The cells of each column that may hold labels.
    first_text : dict
        The first cell that is no number, for each column that has one.
    places : list of int
        Where each column stands in the file, which may also have empty ones.
    first_line : int
        The line where the body starts.
    has_footer : bool
        Whether lines of prose below the table were skipped.
    """

    header: list[str] | None
    numbers: Floats
    texts: dict[int, list[str]]
    first_text: dict[int, TextCell]
    style: NumberStyle
    places: list[int]
    first_line: int
    has_footer: bool
    notes: tuple[str, ...]
