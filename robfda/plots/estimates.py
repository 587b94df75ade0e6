"""A robust mean, median or variance beside the classical one."""

from robfda.numerics.arrays import Floats
from robfda.plots.figures import BLUE, RED, AxesLike, Drawn, ink
from robfda.plots.functions import Trace, draw_apart, draw_together, trace
from robfda.plots.layout import Layout
from robfda.plots.observations import Observations, background


def plot_centres(
    sample: Observations,
    classical: Floats,
    robust: tuple[str, Floats] | None,
    ax: AxesLike,
    *,
    of_trimmed: tuple[str, Floats] | None = None,
    apart: bool = False,
) -> Drawn:
    """Draw the classical mean, a named robust centre, and the named mean of what was trimmed."""
    layout = sample.layout
    traces = [trace(layout, classical, "classical mean", color=ink(), linestyle="--")]
    if robust is not None:
        name, centre = robust
        traces.append(trace(layout, centre, name, color=BLUE))
    if of_trimmed is not None:
        name, centre = of_trimmed
        traces.append(trace(layout, centre, name, color=RED, linestyle="-."))
    if apart:
        return draw_apart(layout, traces, ax)
    return draw_together(layout, traces, ax, background=background(sample))


def plot_variances(
    layout: Layout, classical: Floats, trimmed: Floats | None, ax: AxesLike
) -> Drawn:
    """Draw the classical and the trimmed variance, given on the layout's grid."""
    traces = [Trace(classical, "classical", {"color": ink(), "linestyle": "--"})]
    if trimmed is not None:
        traces.append(Trace(trimmed, "trimmed", {"color": BLUE}))
    return draw_together(layout.by_channel("variance"), traces, ax)
