"""The plots of principal components."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtri, ndtri

from robfda.display.figures import (
    BLUE,
    RED,
    Drawn,
    add_legend,
    as_drawn,
    ink,
    line_style,
    name_axes,
    one_axes,
    panel_axes,
)
from robfda.display.functions import Trace, draw_apart, draw_together
from robfda.display.images import draw_images
from robfda.display.scores import draw_index_plot, draw_points, label_points, needs_log_scale
from robfda.estimators.components import (
    COMPONENT_PLOTS,
    PrincipalComponents,
    component_fields,
    score_distances,
)
from robfda.numerics.arguments import check_choice, check_count, check_positive
from robfda.numerics.arrays import Bools, Floats, ratio, row_norms, unit_rows
from robfda.numerics.moments import principal_axes, weighted_mean
from robfda.numerics.scales import NORMAL_MAD, median_and_mad
from robfda.samples.plots import trace
from robfda.samples.results import largest
from robfda.samples.values import real_array

_GROUPS = ("kept", "trimmed")


def plot_components(
    fit: PrincipalComponents, kind: str, ax: Any, count: Any, multiple: Any, response: Any
) -> Drawn:
    """Check the options of `PrincipalComponents.plot` and draw."""
    check_choice("kind", kind, COMPONENT_PLOTS)
    for option, value, owner in (
        ("multiple", multiple, "effects"),
        ("response", response, "scores"),
    ):
        if value is not None and kind != owner:
            raise ValueError(f"{option}= belongs to kind={owner!r}, not to kind={kind!r}.")
    available = len(fit.components)
    if count is None:
        enough = int(np.searchsorted(fit.explained_ratio.cumsum(), 0.9)) + 1
        count = min({"components": 3, "scree": 10, "outlier_map": enough}.get(kind, 2), available)
    count = check_count("n_components", count, most=available)
    if kind == "effects":
        return _effects(fit, count, ax, multiple)
    if kind == "scores":
        return _scores(fit, count, ax) if response is None else _response(fit, count, ax, response)
    plots = {
        "components": _components,
        "comparison": _comparison,
        "scree": _scree,
        "outlier_map": _outlier_map,
    }
    return plots[kind](fit, count, ax)


def _name(fit: PrincipalComponents, k: int) -> str:
    return f"PC{k + 1} ({fit.explained_ratio[k]:.1%})"


def _trimmed(fit: PrincipalComponents) -> Bools:
    return getattr(fit, "trimmed", np.zeros(len(fit.sample), dtype=bool))


def _components(fit: PrincipalComponents, count: int, ax: Any) -> Drawn:
    layout = replace(fit.sample._domain.layout, value_name="component", as_strip=True)
    traces = [
        trace(fit.sample, fit.components[k], _name(fit, k), **line_style(k)) for k in range(count)
    ]
    return draw_together(layout, traces, ax, signed=True, title=traces[0].name * (count == 1))


def _effects(fit: PrincipalComponents, count: int, ax: Any, multiple: Any) -> Drawn:
    sample, layout = fit.sample, fit.sample._domain.layout
    sizes = 2 * fit.standard_deviations
    if multiple is not None:
        sizes = np.full(count, check_positive("multiple", multiple))
    amount = "2 sd of" if multiple is None else f"{multiple:g} \N{MULTIPLICATION SIGN}"

    def effect(k: int, name: str) -> list[Trace]:
        shift, minus = sizes[k] * fit.components[k], "\N{MINUS SIGN}"
        return [
            trace(sample, fit.mean - shift, f"{minus} {amount} {name}", color=BLUE, linestyle="--"),
            trace(sample, fit.mean, "mean", color=ink()),
            trace(sample, fit.mean + shift, f"+ {amount} {name}", color=RED, linestyle="-."),
        ]

    if layout.is_image:
        traces = [one for k in range(count) for one in effect(k, _name(fit, k))]
        return draw_images(
            layout, [t.function for t in traces], [t.name for t in traces], ax, columns=3
        )
    axes = panel_axes(ax, count, size=(4.6, 3.8))
    for k, panel in enumerate(axes.flat):
        legend = "outside" if k == count - 1 else None
        draw_together(layout, effect(k, "PC"), panel, title=_name(fit, k), legend=legend)
    return as_drawn(axes)


def _comparison(fit: PrincipalComponents, count: int, ax: Any) -> Drawn:
    sample, ones = fit.sample, np.ones(len(fit.sample))
    centre = weighted_mean(sample._points, ones)
    found = principal_axes(sample._points, ones, centre, count)
    classical = PrincipalComponents(sample=sample, **component_fields(sample, centre, found))
    layout = sample._domain.layout
    slices = len(layout.slices(sample._domain.drawable(fit.mean))) if layout.is_image else 1
    axes = panel_axes(ax, 2 * slices * (count + 1), columns=count + 1).reshape(-1, count + 1)
    robust = "trimmed" if hasattr(fit, "trimmed") else "spherical"
    fits = [(robust, fit), ("classical", classical)]
    draw_apart(layout, [trace(sample, f.mean, f"{name} mean") for name, f in fits], axes[:, 0])
    layout = replace(layout, value_name="component", as_strip=True)
    for k in range(count):
        # The sign of a component is arbitrary, and a comparison is easier with the same one.
        signs = 1, np.copysign(1, np.nansum(fit.components[k] * classical.components[k]))
        traces = [
            trace(sample, sign * f.components[k], f"{name} {_name(f, k)}")
            for sign, (name, f) in zip(signs, fits, strict=True)
        ]
        draw_apart(layout, traces, axes[:, k + 1], signed=True)
    return axes


def _scree(fit: PrincipalComponents, count: int, ax: Any) -> Drawn:
    ax, numbers, shares = one_axes(ax), np.arange(1, count + 1), 100 * fit.explained_ratio[:count]
    bars = ax.bar(numbers, shares, color=BLUE)
    (line,) = ax.plot(numbers, shares.cumsum(), "o-", color=RED, markersize=4)
    ax.set(ylim=(0, 104), xticks=numbers[:: count // 16 + 1])
    name_axes(ax, "component", "share of the variance (%)")
    add_legend(ax, [(bars, "each"), (line, "cumulative")])
    return ax


def _scores(fit: PrincipalComponents, count: int, ax: Any) -> Drawn:
    marked, worst = _trimmed(fit), largest(row_norms(fit.scores[:, :count]))
    if count == 1:
        ax, name = one_axes(ax), _name(fit, 0)
        draw_index_plot(ax, fit.scores[:, 0], name, fit.labels, worst, marked=marked, names=_GROUPS)
        return ax
    axes = panel_axes(ax, count - 1)
    for k, panel in enumerate(axes.flat, start=1):
        entries = draw_points(panel, fit.scores[:, 0], fit.scores[:, k], marked, _GROUPS)
        name_axes(panel, _name(fit, 0), _name(fit, k))
        add_legend(panel, entries if k == count - 1 else [], outside=True)
        label_points(panel, fit.scores[:, 0], fit.scores[:, k], fit.labels, worst)
    return as_drawn(axes)


def _response(fit: PrincipalComponents, count: int, ax: Any, response: Any) -> Drawn:
    y, marked = real_array(response), _trimmed(fit)
    if y.shape != marked.shape or not np.isfinite(y).all():
        raise ValueError(f"response must hold one finite number for each of {len(marked)} rows.")
    axes = panel_axes(ax, count, size=(4.0, 3.4))
    for k, panel in enumerate(axes.flat):
        pair = np.array([fit.scores[~marked, k], y[~marked]])
        pair -= pair.mean(axis=1, keepdims=True)
        first, second = unit_rows(pair)
        title = f"correlation {first @ second:.2f}" + " among the kept" * bool(marked.any())
        entries = draw_points(panel, fit.scores[:, k], y, marked, _GROUPS)
        name_axes(panel, _name(fit, k), str(getattr(response, "name", None) or "response"), title)
        add_legend(panel, entries if k == count - 1 else [], outside=True)
    return as_drawn(axes)


def _orthogonal_cutoff(distances: Floats) -> float:
    """Return Hubert, Rousseeuw and Vanden Branden's 97.5% point: normal in the 2/3 power."""
    median, mad = median_and_mad(distances ** (2 / 3))
    return float((median + NORMAL_MAD * mad * ndtri(0.975)) ** 1.5)


def _outlier_map(fit: PrincipalComponents, count: int, ax: Any) -> Drawn:
    within = score_distances(fit.scores[:, :count], fit.standard_deviations[:count])
    apart = np.hypot(fit.orthogonal_distances, row_norms(fit.scores[:, count:]))
    # Trimming shrinks the eigenvalues, so the cutoff is scaled to the median distance.
    cutoffs = (
        float(np.median(within) * np.sqrt(chdtri(count, 0.025) / chdtri(count, 0.5))),
        _orthogonal_cutoff(apart),
    )
    ax = one_axes(ax)
    entries = draw_points(ax, within, apart, _trimmed(fit), _GROUPS)
    for values, scale in ((within, ax.set_xscale), (apart, ax.set_yscale)):
        if needs_log_scale(values):
            scale("log")
    style = {"color": ink(), "linestyle": "--", "linewidth": 1}
    ax.axvline(cutoffs[0], **style)
    entries.append((ax.axhline(cutoffs[1], **style), "97.5% cutoffs"))
    name_axes(ax, f"score distance, in {count} PC{'s' * (count > 1)}", "orthogonal distance")
    add_legend(ax, entries, outside=True)
    excess = np.maximum(ratio(within, cutoffs[0]), ratio(apart, cutoffs[1]))
    worst = largest(excess, 8)
    label_points(ax, within, apart, fit.labels, worst[excess[worst] > 1])
    return ax
