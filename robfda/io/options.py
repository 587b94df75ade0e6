"""The options of `read_sample`."""

import codecs
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from robfda.arguments import check_choice, check_count, check_flag
from robfda.io.axes import read_grid
from robfda.io.tables.cells import MISSING

FileFormat: TypeAlias = Literal[
    "table", "aqualog", "cary", "edinburgh", "shimadzu", "ts", "arff", "orange"
]


@dataclass(frozen=True, eq=False, kw_only=True)
class ReadOptions:
    """What the user said about a file. None means: find out, or refuse if it is ambiguous."""

    grid: Any
    format: str | None
    observations: str | None
    labels: Any
    drop: list[Any]
    header: bool | None
    skip: int
    sep: str | None
    decimal: str | None
    encoding: str | None
    dayfirst: bool | None
    na_values: list[Any]
    sheet: str | int | None
    variable: str | None
    include: str
    mmap: bool

    def __post_init__(self) -> None:
        if self.format is not None:
            check_choice("format", self.format, get_args(FileFormat))
        if self.observations is not None:
            check_choice("observations", self.observations, ["rows", "columns"])
        if self.decimal is not None:
            check_choice("decimal", self.decimal, ".,")
        if self.sep is not None and (not isinstance(self.sep, str) or len(self.sep) != 1):
            raise ValueError(f"sep must be one character, ' ' for any spaces, not {self.sep!r}.")
        if self.encoding is not None:
            codecs.lookup(self.encoding)
        for name in ("header", "dayfirst", "mmap"):
            if getattr(self, name) is not None:
                check_flag(name, getattr(self, name))
        check_choice("include", self.include, ["ignore", "grid", "both"])
        check_count("skip", self.skip, least=0)

    @property
    def n_grid_points(self) -> int | None:
        """The number of points that ``grid=`` gives for the first axis, if it gives any."""
        if self.grid is None or isinstance(self.grid, str | int):
            return None
        first_axis = (read_grid(self.grid) or [None])[0]
        return None if first_axis is None else len(first_axis)

    @property
    def missing_texts(self) -> frozenset[str]:
        """The texts that stand for a missing value, in lower case."""
        return frozenset(str(text).lower() for text in (*MISSING, *self.na_values))
