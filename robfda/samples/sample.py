"""The `Sample` class."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.display.figures import Drawn
from robfda.display.layout import Layout
from robfda.display.summary import Summarised, Summary
from robfda.display.text import listing, point_text
from robfda.numerics.arguments import check_choice, check_count
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.points import Points
from robfda.samples.domain import Domain, GridDomain, grid_domain
from robfda.samples.grids import positions, quadrature_weights
from robfda.samples.missing import POLICIES, complete, first_cell
from robfda.samples.values import real_array


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Summarised):
    """Functional observations with their grid, labels and inner product.

    Make one with `as_sample`, `from_long`, `from_basis`, `from_gram` or `read_sample`. Indexing
    by position, slice or boolean mask gives another sample, and ``np.asarray`` the values.

    Attributes
    ----------
    values : ndarray
        The observations, along the first axis. Read-only, and NaN outside the domain.
    labels : ndarray
        One label per observation; by default its position.
    notes : tuple of str
        What was done to the data on the way in. Every summary repeats them.

    Examples
    --------
    >>> import robfda
    >>> x = robfda.as_sample([[0, 1, 4], [1, 2, 5]], grid=[0, 1, 2], labels=["a", "b"])
    >>> len(x), x[1].labels.tolist()
    (2, ['b'])
    """

    values: NDArray[Any]
    labels: NDArray[Any]
    _domain: Domain
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self._domain, Domain):
            raise TypeError("Make a Sample with robfda.as_sample(data, grid).")
        self.values.flags.writeable = self.labels.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_points"}

    @property
    def grid(self) -> Any:
        """The grid: an array for curves, a tuple of arrays for surfaces, None without one."""
        if not isinstance(self._domain, GridDomain):
            return None
        axes = self._domain.axes
        return axes[0] if len(axes) == 1 else axes

    @property
    def mask(self) -> Bools:
        """An array of one observation's shape, True where the cell is inside the domain."""
        return self._domain.mask

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `values`."""
        return self.values.shape

    @cached_property
    def _points(self) -> Points:
        return Points(self.values.reshape(len(self), -1), self._domain.isometry)

    def _on_grid(self, what: str) -> GridDomain:
        if not isinstance(self._domain, GridDomain):
            raise ValueError(
                f"{what} needs values on a grid, but this sample holds "
                f"{self._domain.describe()}. Evaluate the functions on a grid first."
            )
        return self._domain

    def _describe(self) -> str:
        return f"{len(self)} {self._domain.describe()}"

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator["Sample"]:
        return (self[i] for i in range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, rows: Any) -> "Sample":
        if not isinstance(rows, slice):
            index = None if isinstance(rows, tuple) else np.atleast_1d(rows)
            if index is None or index.ndim > 1 or (index.size and index.dtype.kind not in "biu"):
                raise TypeError(
                    "Index a Sample by position, slice or boolean mask. To select by label, write "
                    "x[x.labels == label]; to select grid points, index x.values."
                )
            rows = index if index.size else slice(0)
        labels = self.labels[rows]
        if not len(labels):
            raise ValueError("The selection holds no observation; a sample needs at least 1.")
        return replace(self, values=self.values[rows], labels=labels)

    def map(
        self,
        function: Callable[[Floats], Any],
        *,
        value_name: str | None = None,
        missing: str = "raise",
    ) -> "Sample":
        """Apply a function to all values, as in ``x.map(np.log)``.

        Parameters
        ----------
        function : callable
            Takes the array of values and returns one of the same shape.
        value_name : str, optional
            The name of the new values in plots.
        missing : str
            What to do where the function gives NaN; see `as_sample`.

        Returns
        -------
        Sample
            The new values, on the same grid.
        """
        domain = self._on_grid("map")
        with np.errstate(all="ignore"):
            values = real_array(function(np.array(self.values, dtype=float)))
        if values.shape != self.shape:
            raise ValueError(
                f"The function must keep the shape {self.shape}, but returned {values.shape}."
            )
        values = np.where(self.mask, values, np.nan)
        name = getattr(function, "__name__", "")
        name = f"{name if name.isidentifier() else 'transformed'} {domain.layout.value_name}"
        layout = replace(domain.layout, value_name=value_name or name)
        lost = np.isnan(values) & self.mask
        if check_choice("missing", missing, POLICIES) == "raise" and lost.any():
            index, place = first_cell(lost, self.labels, layout)
            raise ValueError(
                f"The function gives NaN for the value {self.values[index]:g} of {place}. Shift "
                "the values into its range, or pass missing='drop_points', 'drop_observations' "
                "or 'interpolate'."
            )
        mapped = on_grid(values, self.labels, layout, domain.quadrature, missing, self.notes)
        return mapped._noting_lost_cells(self, "the function gave NaN in every observation")

    def derivative(self, order: int = 1, *, axis: int = 0) -> "Sample":
        """Differentiate by finite differences: central inside the domain, one-sided at its edge.

        Differences amplify noise, so smooth rough data first.

        Parameters
        ----------
        order : int
            How often to differentiate.
        axis : int
            The grid axis to differentiate along, for surfaces and volumes.

        Returns
        -------
        Sample
            The derivatives, on the same grid.
        """
        domain = self._on_grid("derivative")
        axis = check_count("axis", axis, least=0, most=len(domain.axes) - 1)
        t = positions(domain.axes[axis])
        if len(t) <= check_count("order", order):
            raise ValueError(f"A derivative of order {order} needs at least {order + 1} points.")
        values = np.moveaxis(np.asarray(self.values, dtype=float), axis + 1, -1)
        for _ in range(order):
            values = _differentiate(values, t)
        values = np.ascontiguousarray(np.moveaxis(values, -1, axis + 1))
        name = f"derivative{f' {order}' if order > 1 else ''} of {domain.layout.value_name}"
        layout = replace(domain.layout, value_name=name)
        slopes = on_grid(values, self.labels, layout, domain.quadrature, "raise", self.notes)
        return slopes._noting_lost_cells(self, "they have no neighbour to take a difference with")

    def _noting_lost_cells(self, before: "Sample", reason: str) -> "Sample":
        lost = int((before.mask & np.isnan(self.values).all(axis=0)).sum())
        if not lost or len(self.notes) > len(before.notes):
            return self
        return replace(self, notes=(*self.notes, f"{lost} cells left the domain: {reason}."))

    def summary(self) -> Summary:
        """Return the kind and size of the sample, its grid and its range."""
        domain, points = self._domain, self._points
        facts: list[tuple[str, Any]] = [("Sample", self._describe())]
        if isinstance(domain, GridDomain):
            for name, axis in zip(domain.layout.axis_names, domain.axes, strict=True):
                facts.append((name, f"{point_text(axis[0])} to {point_text(axis[-1])}"))
            ends = np.array([(v.min(), v.max()) for v in map(points.values, points.blocks())])
            facts.append((domain.layout.value_name, f"{ends.min():.4g} to {ends.max():.4g}"))
        facts.append(("Labels", listing(self.labels, 3)))
        if isinstance(domain, GridDomain):
            rule = domain.quadrature if isinstance(domain.quadrature, str) else "given weights"
            facts.append(("Quadrature", rule))
        return Summary("Functional sample", facts, notes=self.notes)

    def plot(self, kind: str = "overlay", *, ax: Any = None) -> Drawn:
        """Draw the observations.

        Parameters
        ----------
        kind : {"overlay", "panels"}
            All observations on one Axes, or the first eight in a panel each. Surfaces and
            volumes always come in panels; index the sample to choose which.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        from robfda.samples.plots import plot_sample

        return plot_sample(self, check_choice("kind", kind, ["overlay", "panels"]), ax)


def _differentiate(values: Floats, t: Floats) -> Floats:
    """Do as ``np.gradient`` on the last axis, but one-sided next to unmeasured cells too."""
    steps = np.diff(t)
    edge = np.full((*values.shape[:-1], 1), np.nan)
    slopes = np.concatenate([edge, np.diff(values) / steps, edge], axis=-1)
    before, after = slopes[..., :-1], slopes[..., 1:]
    share = np.concatenate([[0], steps[1:] / (steps[1:] + steps[:-1]), [0]])
    central = share * before + (1 - share) * after
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, central))


def on_grid(
    values: NDArray[Any],
    labels: NDArray[Any],
    layout: Layout,
    quadrature: Any,
    missing: str,
    notes: tuple[str, ...],
) -> Sample:
    """Build a sample from values that fit the layout, dealing with their gaps."""
    whole = complete(values, labels, layout, check_choice("missing", missing, POLICIES))
    weights = quadrature_weights(quadrature, layout.axes, whole.mask)
    rule = quadrature if isinstance(quadrature, str) else np.array(quadrature, dtype=float)
    domain = grid_domain(layout, whole.mask, weights, rule)
    return Sample(whole.values, whole.labels, domain, notes + whole.notes)
