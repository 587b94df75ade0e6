"""The conventions that every result keeps."""

import dataclasses
import html
import pickle
import warnings

import matplotlib
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.text import Text

import robfda
from robfda import simulate
from tests.examples import GRID_KINDS, KINDS, levels, sample_of

AWKWARD = r"_<b>a&b_c%$x$\frac"
RANKING = ["histogram", "boxplot", "index", "sample"]
MEAN = ["mean", "panels", "trimmed", "weights"]
COMPONENTS = ["components", "effects", "comparison", "scree", "scores", "outlier_map"]
ANY_SAMPLE = {
    robfda.alpha_radii: [*RANKING, "ball"],
    robfda.radii_profile: ["boxplot", "histogram"],
    robfda.gamma_mixture_beta: ["density", "index"],
    robfda.hdepth: ["sample"],
    robfda.spatial_depth: ["index"],
    robfda.projection_depth: ["histogram"],
    robfda.trimmed_mean: MEAN,
    robfda.trimmed_cov: ["covariance", "correlation", "variance"],
    robfda.trimmed_pca: [*COMPONENTS, "mean"],
    robfda.spatial_median: ["median", "index"],
    robfda.spherical_pca: ["comparison", "outlier_map"],
    robfda.detect_outliers: ["sample", "scores"],
}
ON_A_GRID = {
    robfda.band_depth: ["index"],
    robfda.modified_band_depth: ["boxplot"],
    robfda.integrated_depth: ["index"],
    robfda.extremal_depth: ["index"],
    robfda.functional_boxplot: ["boxplot", "sample"],
    robfda.magnitude_shape: ["magnitude_shape", "scores", "sample"],
    robfda.outliergram: ["outliergram", "sample"],
    robfda.muod: ["indices", "sample"],
}
PLOTS = ANY_SAMPLE | ON_A_GRID


def labelled(kind):
    return sample_of(kind, labels=["twin"] * 29 + [AWKWARD])


def check_plot(result, *kind, **options):
    """Check that a plot names its axes and reads no label as mathematics; return those labels."""
    import matplotlib.pyplot as plt

    style = dict(matplotlib.rcParams)
    axes = np.ravel(result.plot(*kind, **options))
    assert all(isinstance(ax, Axes) and (ax.get_xlabel() or ax.get_ylabel()) for ax in axes)
    texts = [text for text in axes[0].figure.findobj(Text) if "$x$" in text.get_text()]
    assert not any(text.get_parse_math() for text in texts)
    assert dict(matplotlib.rcParams) == style
    plt.close("all")
    return [text.get_text() for text in texts]


@pytest.mark.parametrize("function", PLOTS, ids=lambda f: f.__name__)
def test_results_summarise_pickle_and_keep_their_labels(function):
    result = pickle.loads(pickle.dumps(function(labelled("curves"))))
    summary = result.summary()
    assert len(repr(result).splitlines()) <= 7
    assert result.to_frame().index[-1] == AWKWARD
    assert "<b>" not in summary.as_html() + result._repr_html_()
    if function is not robfda.outliergram:  # It does not see a pure shift.
        assert AWKWARD in summary.as_text()
        assert html.escape(AWKWARD) in summary.as_html()
        assert (
            r"\_\textless{}b\textgreater{}a\&b\_c\%\$x\$\textbackslash{}frac" in summary.as_latex()
        )
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.sample = None
    with pytest.raises(ValueError, match="kind must be one of"):
        result.plot("nothing")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_every_plot_of_every_kind_of_sample(kind):
    x = labelled(kind)
    for function, plots in (PLOTS if kind in GRID_KINDS else ANY_SAMPLE).items():
        result = function(x)
        for plot in plots:
            check_plot(result, plot)
    check_plot(x)
    check_plot(robfda.trimmed_pca(x), "scores", response=np.arange(30))
    assert AWKWARD in check_plot(robfda.alpha_radii(x), "index")
    assert any(AWKWARD in text for text in check_plot(robfda.detect_outliers(x)))
    if kind in GRID_KINDS:
        check_plot(robfda.detect_outliers(x), "departure")
        assert any(AWKWARD in text for text in check_plot(robfda.detect_outliers(x), "heatmap"))
        for plot in ("band", "standard_error"):
            check_plot(robfda.bootstrap_band(x, n_resamples=20, rng=0), plot)


@pytest.mark.parametrize(
    "function", [f for f in PLOTS if f not in (robfda.magnitude_shape, robfda.muod)]
)
@pytest.mark.slow
def test_plots_of_equal_observations_render(function):
    result = function(levels(*[1] * 10))
    assert "nan" not in str(result.summary()).split()
    for plot in PLOTS[function]:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            np.ravel(result.plot(plot))[0].figure.draw_without_rendering()


def test_a_plot_uses_the_axes_it_is_given():
    import matplotlib.pyplot as plt

    ax, fit = plt.subplots()[1], robfda.trimmed_pca(sample_of("paths"))
    assert fit.plot("mean", ax=ax) is ax
    assert any(np.array_equal(line.get_xydata(), fit.mean) for line in ax.lines)
    with pytest.raises(ValueError, match="needs 2 Axes"):
        fit.plot("effects", ax=ax)


def test_results_of_simulations():
    study = simulate.run_study(2, estimators=["classical", "soft20"], rng=0)
    curve = simulate.breakdown_curve(sample_of("gram"), shares=[0, 0.2])
    for result, plots in [(study, ["errors", "ranks"]), (curve, ["linear", "log"])]:
        assert "classical" in str(pickle.loads(pickle.dumps(result)).summary())
        for plot in plots:
            check_plot(result, plot)
