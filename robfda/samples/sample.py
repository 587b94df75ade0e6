"""The `Sample` class."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from robfda.arguments import check_choice, check_count, check_sample_size
from robfda.docstrings import with_shared_help
from robfda.notes import Remark
from robfda.numerics.arrays import Bools, Floats, read_only
from robfda.numerics.memory import require_floats, require_memory
from robfda.numerics.moments import weighted_mean
from robfda.numerics.points import Points
from robfda.plots.figures import AxesLike, Drawn
from robfda.plots.layout import Layout
from robfda.plots.observations import plot_overlay, plot_panels
from robfda.report.summary import Fact, Result, Summary
from robfda.report.text import listing, point_text
from robfda.samples.domain import Domain, GivenNames, GridDomain, domain_from_state, domain_to_state
from robfda.samples.grids import Quadrature, differentiate, positions, quadrature_weights
from robfda.samples.labels import own_labels
from robfda.samples.matching import match_labels
from robfda.samples.missing import MissingPolicy, check_policy, complete, first_cell
from robfda.samples.values import real_array
from robfda.storage import State

SamplePlot: TypeAlias = Literal["overlay", "panels"]


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Result):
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
    domain: Domain
    notes: tuple[str, ...] = ()
    # False if a function made it from a plain array. Its scores then go by position, as arrays do.
    has_labels: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.domain, Domain):
            raise TypeError("Make a Sample with robfda.as_sample(data, grid).")
        object.__setattr__(self, "values", read_only(self.values))
        object.__setattr__(self, "labels", read_only(self.labels))

    def _to_state(self) -> State:
        return super()._to_state() | {"domain": domain_to_state(self.domain)}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return super()._from_state(state | {"domain": domain_from_state(state["domain"])})

    @property
    def grid(self) -> Any:
        """The grid: an array for curves, a tuple of arrays for surfaces, None without one."""
        if not isinstance(self.domain, GridDomain):
            return None
        axes = self.domain.axes
        return axes[0] if len(axes) == 1 else axes

    @property
    def mask(self) -> Bools:
        """An array of one observation's shape, True where the cell is inside the domain."""
        return self.domain.mask

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `values`."""
        return self.values.shape

    # The geometry that estimators work with. The page on architecture describes it.

    @cached_property
    def points(self) -> Points:
        """The observations as points of a Euclidean space."""
        return Points(self.values.reshape(len(self), -1), self.domain.isometry)

    @property
    def layout(self) -> Layout:
        """The grid and the names that a plot needs."""
        return self.domain.layout

    def require_grid(self, what: str) -> GridDomain:
        """Return the domain, or refuse `what` if the sample is not on a grid."""
        if not isinstance(self.domain, GridDomain):
            raise ValueError(
                f"{what} needs values on a grid, but this sample holds "
                f"{self.domain.describe()}. Evaluate the functions on a grid first."
            )
        return self.domain

    def weighted_mean(self, weights: Floats | Bools | None = None) -> Floats:
        """Return the mean in the shape of an observation; without weights, the classical one."""
        given = np.ones(len(self)) if weights is None else np.asarray(weights, dtype=float)
        return self.domain.unflatten(weighted_mean(self.points, given))

    def distances_to(self, function: Floats) -> Floats:
        """Return each observation's distance from a function in the shape of one."""
        return self.points.distances_to(self.domain.flatten(function))

    def describe(self) -> str:
        """Say how many observations there are, and of what kind."""
        return f"{len(self)} {self.domain.describe()}"

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator["Sample"]:
        return (self[i] for i in range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, rows: slice | ArrayLike) -> "Sample":
        index = _as_index(rows)
        if isinstance(index, np.ndarray) and index.dtype == bool:
            mask_labels = own_labels(rows)
            if mask_labels is not None:
                index = index[match_labels("The mask", self.labels, mask_labels)]
        labels = self.labels[index]
        if not len(labels):
            raise ValueError("The selection holds no observation; a sample needs at least 1.")
        if not isinstance(index, slice):
            require_memory(len(labels) * self.values[0].nbytes, "Copying the observations")
        return replace(self, values=self.values[index], labels=labels)

    def map(
        self,
        function: Callable[[Floats], ArrayLike],
        *,
        value_name: str | None = None,
        missing: MissingPolicy = "raise",
    ) -> "Sample":
        """Apply a function to all values, as in ``x.map(np.log)``.

        Parameters
        ----------
        function : callable
            Takes the array of values and returns one of the same shape.
        value_name : str, optional
            The name of the new values in plots.
        missing : {"raise", "interpolate", "drop_points", "drop_observations"}
            What to do where the function gives NaN.

        Returns
        -------
        Sample
            The new values, on the same grid.
        """
        self.require_grid("map")
        require_floats(4 * self.values.size, "Mapping the values")
        with np.errstate(all="ignore"):
            values = real_array(function(np.array(self.values, dtype=float)))
        if values.shape != self.shape:
            raise ValueError(
                f"The function must keep the shape {self.shape}, but returned {values.shape}."
            )
        values = np.where(self.mask, values, np.nan)
        is_lost = np.isnan(values) & self.mask
        if check_policy(missing) == "raise" and is_lost.any():
            cell = first_cell(is_lost, self.labels, self.layout)
            raise ValueError(
                f"The function gives NaN for the value {self.values[cell.place]:g} of {cell.name}. "
                "Shift the values into its range, or pass missing='drop_points', "
                "'drop_observations' or 'interpolate'."
            )
        if not value_name:
            name = getattr(function, "__name__", "")
            value_name = (
                f"{name if name.isidentifier() else 'transformed'} {self.layout.value_name}"
            )
        reason = "the function gave NaN in every observation"
        return self._with_values(values, value_name, missing, reason)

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
        domain = self.require_grid("derivative")
        axis = check_count("axis", axis, least=0, most=len(domain.axes) - 1)
        order = check_count("order", order)
        t = positions(domain.axes[axis])
        if len(t) <= order:
            raise ValueError(f"A derivative of order {order} needs at least {order + 1} points.")
        require_floats(7 * self.values.size, "The derivative")
        values = np.moveaxis(np.asarray(self.values, dtype=float), axis + 1, -1)
        for _ in range(order):
            values = differentiate(values, t)
        values = np.ascontiguousarray(np.moveaxis(values, -1, axis + 1))
        name = "derivative" if order == 1 else f"derivative {order}"
        reason = "they have no neighbour to take a difference with"
        return self._with_values(values, f"{name} of {self.layout.value_name}", "raise", reason)

    def detrend(self, window: int) -> "Sample":
        """Subtract a running median from observations that are in time order.

        From each observation goes the pointwise median of the `window` observations centred on it,
        itself included. Near either end of the sample the window is cut short. What remains shows
        the events that last less than half a window.

        Parameters
        ----------
        window : int
            An odd number of observations: over twice as many as the longest event to be found.

        Returns
        -------
        Sample
            The departures from the trend, on the same grid.

        Examples
        --------
        >>> import robfda
        >>> x = robfda.as_sample([[v, v] for v in (0, 0, 9, 0, 0, 5, 5, 5)])
        >>> x.detrend(3).values[:, 0].tolist()
        [0.0, 0.0, 9.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        """
        import pandas as pd

        domain = self.require_grid("detrend")
        check_sample_size(len(self), 3, "detrend")
        window = check_count("window", window, least=3, most=len(self))
        if window % 2 == 0:
            raise ValueError(f"window must be odd, so that it has a centre. Try {window - 1}.")
        if self.labels.dtype.kind == "M":
            steps = np.diff(self.labels)
            if steps.min() < np.timedelta64(0, "s") < steps.max():
                raise ValueError(
                    "detrend goes by the order of the observations, but their dates are not in "
                    "order. Sort them first: x[np.argsort(x.labels)]."
                )
        require_floats(5 * self.values.size, "Detrending")
        values = self.points.values()
        trend = pd.DataFrame(values).rolling(window, center=True, min_periods=1).median()
        detrended = domain.unflatten(values - trend.to_numpy())
        name = f"detrended {self.layout.value_name}"
        new = self._with_values(detrended, name, "raise", "they have no trend")
        note = Remark(f"The running median of {window} observations was subtracted.")
        return replace(new, notes=(*new.notes, note))

    def _with_values(
        self, values: Floats, value_name: str, missing: MissingPolicy, reason_for_loss: str
    ) -> "Sample":
        """Return new values on this grid, with a note if cells have left the domain."""
        domain = self.require_grid("Changing the values")
        layout = replace(self.layout, value_name=value_name)
        new = on_grid(
            values, self.labels, layout, domain.names, domain.quadrature, missing, self.notes
        )
        n_lost = np.count_nonzero(self.mask & ~new.mask)
        is_noted = len(new.notes) > len(self.notes)
        if n_lost and not is_noted:
            note = f"{n_lost} cells left the domain: {reason_for_loss}."
            return replace(new, notes=(*new.notes, note))
        return new

    def summary(self) -> Summary:
        """Return the kind and size of the sample, its grid and its range."""
        facts: list[Fact] = [("Sample", self.describe())]
        labels = ("Labels", listing(self.labels, 3))
        if not isinstance(self.domain, GridDomain):
            return Summary("Functional sample", [*facts, labels], notes=self.notes)

        for name, axis in zip(self.layout.axis_names, self.domain.axes, strict=True):
            facts.append((name, f"{point_text(axis[0])} to {point_text(axis[-1])}"))
        blocks = map(self.points.values, self.points.blocks())
        extremes = np.array([(block.min(), block.max()) for block in blocks])
        rule = self.domain.quadrature
        facts += [
            (self.layout.value_name, f"{extremes.min():.4g} to {extremes.max():.4g}"),
            labels,
            ("Quadrature", rule if isinstance(rule, str) else "given weights"),
        ]
        return Summary("Functional sample", facts, notes=self.notes)

    @with_shared_help
    def plot(self, kind: SamplePlot = "overlay", *, ax: AxesLike = None) -> Drawn:
        """Draw the observations.

        Parameters
        ----------
        kind : {"overlay", "panels"}
            All observations on one Axes, or the first eight in a panel each. Surfaces and
            volumes always come in panels; index the sample to choose which.
        %(ax)s

        Returns
        -------
        Axes or array of Axes
        """
        if check_choice("kind", kind, get_args(SamplePlot)) == "panels":
            return plot_panels(self, ax)
        return plot_overlay(self, ax)


def _as_index(rows: slice | ArrayLike) -> slice | NDArray[Any]:
    """Return an index that selects observations and keeps their axis."""
    if isinstance(rows, slice):
        return rows
    if not isinstance(rows, tuple):
        index = np.atleast_1d(rows)
        if index.size == 0:
            return slice(0)
        if index.ndim == 1 and index.dtype.kind in "biu":
            return index
    raise TypeError(
        "Index a Sample by position, slice or boolean mask. To select by label, write "
        "x[x.labels == label]; to select grid points, index x.values."
    )


def on_grid(
    values: NDArray[Any],
    labels: NDArray[Any],
    layout: Layout,
    names: GivenNames,
    quadrature: Quadrature,
    missing: MissingPolicy,
    notes: tuple[str, ...],
) -> Sample:
    """Build a sample from values that fit the layout, dealing with their gaps."""
    whole = complete(values, labels, layout, check_policy(missing))
    weights = quadrature_weights(quadrature, layout.axes, whole.mask)
    rule = quadrature if isinstance(quadrature, str) else np.array(quadrature, dtype=float)
    domain = GridDomain(whole.mask, layout, names, weights, rule)
    return Sample(whole.values, whole.labels, domain, notes + whole.notes)
