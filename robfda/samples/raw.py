"""Data taken out of their container, and the step from there to a `Sample`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from robfda.plots.layout import Layout
from robfda.samples.grids import Axis, Quadrature, fit_axes
from robfda.samples.labels import LabelsLike, as_labels
from robfda.samples.missing import MissingPolicy
from robfda.samples.sample import Sample, on_grid


@dataclass(frozen=True, eq=False)
class RawSample:
    """Values, not yet checked, with whatever their container says about them."""

    values: NDArray[Any]
    grid: Sequence[Axis | None] | None = None
    labels: LabelsLike | None = None
    axis_names: Sequence[str | None] | None = None
    value_name: str | None = None
    channels: Sequence[str] | None = None
    notes: tuple[str, ...] = ()


def to_raw(sample: Sample) -> RawSample:
    """Take a sample on a grid apart again."""
    layout = sample.layout
    return RawSample(
        values=sample.values,
        grid=layout.axes,
        labels=sample.labels,
        axis_names=layout.axis_names,
        value_name=layout.value_name,
        channels=layout.channels or None,
        notes=sample.notes,
    )


def _default_axis_names(count: int) -> list[str]:
    if count == 1:
        return ["t"]
    return [*"stu", *map(str, range(4, count + 1))][:count]


def _default_channel_names(count: int) -> list[str]:
    return list("xyz")[:count] if count <= 3 else [str(k) for k in range(1, count + 1)]


def _names(option: str, given: Sequence[str | None] | None, defaults: list[str]) -> tuple[str, ...]:
    if given is None:
        return tuple(defaults)
    if len(given) != len(defaults):
        raise ValueError(f"{option} must hold {len(defaults)} names, not {len(given)}.")
    pairs = zip(given, defaults, strict=True)
    return tuple(default if name is None else str(name) for name, default in pairs)


def build_sample(raw: RawSample, quadrature: Quadrature, missing: MissingPolicy) -> Sample:
    """Check raw data and make a sample of them."""
    shape = raw.values.shape
    if raw.values.size == 0:
        raise ValueError(
            f"The data are empty (shape {shape}); a sample needs at least 1 observation and "
            "1 grid point."
        )
    axes = fit_axes(shape, raw.grid)
    n_channels = shape[-1] if len(shape) > len(axes) + 1 else 0
    layout = Layout(
        axes=axes,
        axis_names=_names("axis_names", raw.axis_names, _default_axis_names(len(axes))),
        value_name=raw.value_name or "value",
        channels=_names("component_names", raw.channels, _default_channel_names(n_channels)),
    )
    labels = as_labels(raw.labels, shape[0])
    return on_grid(raw.values, labels, layout, quadrature, missing, raw.notes)
