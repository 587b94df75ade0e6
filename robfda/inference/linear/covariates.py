"""Read covariates, which are numbers or factors, and match them to a sample."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robfda.numerics.arrays import Floats
from robfda.plots.machinery.canvas import Clustering
from robfda.report.text import listing
from robfda.samples.dataframes import as_column, as_pandas, is_table
from robfda.samples.grouping import Factor, read_factor
from robfda.samples.labels import Labels, named_levels
from robfda.samples.matching import number_per_observation

CovariatesLike: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Covariate:
    """A number for each observation or, if there are `levels`, the position of its level.

    A number with two values `is_binary`, and is averaged as a factor is.
    """

    name: str
    values: NDArray[Any]
    levels: NDArray[Any] | None = None
    is_binary: bool = False

    @property
    def is_grouping(self) -> bool:
        """Whether it sorts the observations into groups."""
        return self.is_binary or self.levels is not None

    @property
    def factor(self) -> Factor:
        """The levels with each observation's position among them."""
        assert self.levels is not None
        return Factor(self.levels, self.values)

    @property
    def column_names(self) -> list[str]:
        """The names of its columns in a design. The first level of a factor has none."""
        if self.levels is None:
            return [self.name]
        return [f"{self.name}[{level}]" for level in self.factor.names[1:]]

    def coding(self, values: NDArray[Any]) -> Floats:
        """Return its columns in a design, for some numbers or positions of levels."""
        if self.levels is None:
            return np.asarray(values, dtype=float)[:, None]
        return np.asarray(values[:, None] == np.arange(1, len(self.levels)), dtype=float)

    def coding_of(self, given: Any) -> Floats:
        """Return those columns for numbers or levels as a user writes them."""
        given = list(given)
        if self.levels is None:
            numbers = number_per_observation(self.name, given, np.arange(len(given)))
            return self.coding(numbers)
        return self.coding(np.array([self.factor.position(level, self.name) for level in given]))

    def average(self) -> Floats:
        """Return the row for the median of a number, or for equal shares of all levels."""
        if self.levels is None:
            values = np.unique(self.values) if self.is_binary else self.values
            return np.median(values, keepdims=True)[None]
        return np.full((1, len(self.levels) - 1), 1 / len(self.levels))

    def departures(self) -> Floats:
        """Return rows that are all 0 if it has no effect: its slope, or each level less all."""
        if self.levels is None or len(self.levels) == 2:
            return np.ones((1, 1))
        return self.coding(np.arange(len(self.levels))) - self.average()


def named_columns(covariates: CovariatesLike) -> dict[str, Any]:
    """Return the columns of a table, dict, Series or array. Those without names are x1, x2, ..."""
    if covariates is None:
        return {}
    if is_table(covariates) or isinstance(covariates, Mapping):
        table = as_pandas(covariates) if is_table(covariates) else covariates
        columns = [(str(name), column) for name, column in table.items()]
    elif isinstance(covariates, Clustering):
        columns = [("cluster", covariates)]
    elif isinstance(covariates, str) or not np.iterable(covariates):
        raise TypeError(
            "covariates must be a table, a dict of columns, a Series or an array, not "
            f"{covariates!r}. There are no formulas: pass the columns themselves."
        )
    elif np.asarray(covariates, dtype=object).ndim == 2:
        columns = [(f"x{k}", c) for k, c in enumerate(np.asarray(covariates).T, start=1)]
    else:
        columns = [(str(getattr(covariates, "name", None) or "x1"), covariates)]
    if not columns or len(dict(columns)) < len(columns):
        names = listing(name for name, _ in columns) or "none"
        raise ValueError(
            f"covariates needs one or more columns with distinct names, but has {names}."
        )
    return dict(columns)


def _read_covariate(name: str, column: Any, labels: Labels) -> Covariate:
    import pandas as pd

    option, column = f"The covariate {name!r}", as_column(column)
    kind = pd.Series(column).infer_objects().dtype.kind if np.ndim(column) == 1 else "O"
    if kind in "mM":
        raise TypeError(f"{option} holds times. Give them as numbers, such as years, or as text.")
    if kind in "iuf":
        numbers = number_per_observation(option, column, labels)
        covariate = Covariate(name, numbers, is_binary=len(np.unique(numbers)) == 2)
    else:
        factor = read_factor(option, column, labels)
        covariate = Covariate(name, factor.codes, factor.levels)
    if np.ptp(covariate.values) == 0:
        raise ValueError(f"{option} is the same for all observations. Leave it out.")
    return covariate


def covariate_columns(covariates: CovariatesLike, labels: Labels) -> dict[str, Any]:
    """Return the levels of the labels that `covariates` names, or else its own columns."""
    return named_levels(labels, covariates) or named_columns(covariates)


def read_covariates(covariates: CovariatesLike, labels: Labels) -> list[Covariate]:
    """Read each column. Text, booleans and categoricals are factors."""
    columns = covariate_columns(covariates, labels)
    return [_read_covariate(name, column, labels) for name, column in columns.items()]
