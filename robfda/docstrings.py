"""The help for parameters that many functions share, written once."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_PARAMETERS = {
    "x": """
        x : Sample or array_like
            The observations, along the first axis: a `Sample`, an array, a table, or anything
            else that `as_sample` takes.
        """,
    "x_on_grid": """
        x : Sample or array_like
            The observations, along the first axis: a `Sample`, an array, a table, or anything
            else that `as_sample` takes. They must be values on a grid, not basis coefficients.
        """,
    "grid": """
        grid : array_like or tuple of array_like, optional
            Where the values were measured: ``t`` for curves, ``(s, t)`` for surfaces. By default
            the data's own grid, or else evenly spaced points on [0, 1].
        """,
    "reference": """
        reference : Sample or array_like, optional
            Compare `x` with these observations and not with itself. They must be on the same
            grid. Named axes, channels and columns are matched by name.
        """,
    "metric": """
        metric : {"l2", "l1", "sup", "dtw", "precomputed"} or callable
            The distance between two observations. "dtw" is dynamic time warping, which forgives
            differences in timing and needs the extra ``dtw``. With "precomputed", `x` is a square
            matrix of distances. A callable takes two observations as arrays and returns their
            distance.
        """,
    "metric_of_radii": """
        metric : {"l2", "l1", "sup", "dtw"} or callable
            The distance by which the radii are measured, as in `alpha_radii`.
        """,
    "subsample": """
        subsample : int, optional
            Measure the radii against this many random observations and not against all n. That
            is much faster for large n. The summary states the error that it causes in alpha.
        """,
    "shares": """
        beta : float or "auto", optional
            The share trimmed, from 0 (the classical estimator) to 0.5. Alone, it means hard
            trimming; "auto" takes it from `gamma_mixture_beta`. The default is the paper's
            recommendation: soft trimming with ``beta=0.2, beta1=0.5``.
        beta1 : float, optional
            The share with a weight below 1. It makes the trimming soft.
        alpha : float
            The share of the sample inside the ball that defines each radius. It is not the share
            kept or trimmed, as in several R packages.
        """,
    "by": """
        by : callable, result or array_like, optional
            Trim by this score in place of the radii: a function such as `hdepth` or
            `detect_outliers`, its result, or an array that is large for outlying observations. A
            result or a Series is matched to `x` by label. Hard trimming then drops the
            ``floor(beta * n)`` most outlying, and observations tied at the cut share what remains.
        """,
    "reweight": """
        reweight : bool
            Start from the trimming, by default the central half, and take back every observation
            that fits it. This keeps the breakdown point and regains most of the efficiency.
        """,
    "n_components": """
        n_components : int or float, optional
            How many components to keep; by default all that have variance. A share such as 0.95
            keeps the fewest that explain that much of the variance. The score and orthogonal
            distances refer to those kept.
        """,
    "rng": """
        rng : int or Generator, optional
            The seed of the random numbers. Give one to make the result repeatable.
        """,
    "threads": """
        workers : int, optional
            The number of threads, by default one per core. It does not change the result.
        """,
    "threads_or_cluster": """
        workers : int or dask.distributed.Client, optional
            The number of threads, by default one per core, or a cluster. It does not change the
            result.
        """,
    "processes": """
        workers : int or dask.distributed.Client, optional
            The number of processes, or a cluster. By default a long run uses one process per
            core. It does not change the result.
        """,
    "progress": """
        progress : bool, optional
            Whether to show a progress bar. By default one appears after two seconds, in a
            terminal or a notebook.
        """,
    "quadrature": """
        quadrature : {"trapezoid", "unit"} or array_like
            The weight of each grid point in the inner product: by the trapezoid rule, all 1, or
            your own.
        """,
    "missing": """
        missing : {"raise", "interpolate", "drop_points", "drop_observations", "keep"}
            What to do where some observations lack a value that others have. Interpolation is
            linear and never extrapolates. "keep" leaves the gaps, for the functions that can work
            with them. Every summary says what was done.
        """,
    "names": """
        axis_names : str or sequence of str, optional
            The name and unit of each grid axis, for plots.
        value_name : str, optional
            The name and unit of the values, for plots.
        """,
    "plot": """
        ax : Axes or array of Axes, optional
            Where to draw; by default in a new figure. A plot in panels needs one Axes for each.
            The panels of channels lie inside one Axes, as its ``child_axes``.
        color : colour, optional
            The colour of the result; by default one that the Axes do not hold yet. A heat map
            gets a frame in it. With groups, a list or a dict with a colour for each.
        label : str, optional
            The name of the result in the legend, or in the title of a heat map. A result that has
            a label, or joins another on an Axes, leaves out companions such as the classical mean.
        """,
    "sample_kinds": """
        kind : {"overlay", "panels", "differences"}
            All observations on one Axes; the first few in a panel each; or their differences from
            the pointwise median. Surfaces and volumes always come in panels, so select the
            observations first. With groups, "panels" of curves and "differences" of surfaces show
            a group in each panel.
        """,
    "groups": """
        groups : array_like of shape (n,), optional
            The group of each observation, to colour it by. A Series is matched by label.
        """,
    "component_plot": """
        n_components : int or float, optional
            How many leading components to use, or their share of the variance. By default the
            outlier map takes enough for 90%.
        components : int or sequence of int, optional
            Which components to use, counted from 0: ``(0, 2)`` is the first and the third.
        multiple : float, optional
            For "effects": the multiple of each unit component. The default is two of its
            standard deviations.
        response : array_like of shape (n,), optional
            For "scores". Numbers are drawn against each score, with the correlation among the
            observations that were kept. Text colours the points, as `groups` does. A Series is
            matched by label.
        """,
    "component_kinds": """
        kind : str
            "components" draws the components, and "effects" the mean plus and minus a multiple of
            each. "comparison" sets the mean and components against the classical ones. "scree"
            draws the shares of variance, "scores" the observations' scores, and "outlier_map"
            their orthogonal against their score distances.
        """,
    "mean_kinds_text": """
        "mean" sets the estimate beside the classical mean and the mean of the trimmed
        observations; "panels" gives each its own panel. "trimmed" marks the trimmed
        observations in the sample, and "weights" draws each weight against its position.
        """,
    "cache": """
        cache : str or Path, optional
            Where downloads are kept; by default the user's cache folder.
        download : bool
            Whether to download a missing file. If False, a missing file is an error.
        """,
}
_PLACEHOLDER = re.compile(r"^( *)%\((\w+)\)s$", re.MULTILINE)


def with_shared_help(function: Function) -> Function:
    """Replace each line such as ``%(grid)s`` in a docstring by the help for that parameter."""

    def expand(placeholder: re.Match[str]) -> str:
        indentation, name = placeholder.groups()
        text = textwrap.dedent(_PARAMETERS[name]).strip()
        return textwrap.indent(text, indentation)

    if function.__doc__:  # Python's option -OO removes docstrings.
        function.__doc__ = _PLACEHOLDER.sub(expand, function.__doc__)
    return function
