"""Each plot draws the numbers of its result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import gamma

import robfda
from robfda import simulate
from tests.examples import curves, sample_of

T = np.arange(12.0) ** 1.5
VALUES = curves(40)
VALUES[[5, 30]] += [[25], [-40]]
X = robfda.as_sample(VALUES, T, labels=np.arange(40) + 100)


def named_lines(ax):
    """The y values of each line in the legend, found by its colour and dashes."""

    def style(line):
        return line.get_color(), line.get_linestyle()

    lines = {style(line): line.get_ydata() for line in reversed(ax.lines)}
    entries = zip(ax.get_legend().get_texts(), ax.get_legend().legend_handles, strict=True)
    return {
        text.get_text(): lines[style(key)] for text, key in entries if hasattr(key, "get_xdata")
    }


def assert_points(ax, x, y, is_marked):
    assert_allclose(ax.lines[0].get_xydata(), np.column_stack([x, y])[~is_marked])
    if is_marked.any():
        assert_allclose(ax.lines[1].get_xydata(), np.column_stack([x, y])[is_marked])


def assert_band(ax, lower, upper):
    t, y = ax.collections[0].get_paths()[0].vertices.T
    assert_allclose([y[t == point].min() for point in T], lower)
    assert_allclose([y[t == point].max() for point in T], upper)


def drawn_curves(collection):
    return np.array(collection.get_segments())[..., 1]


def image(ax):
    return ax.collections[0].get_array().filled(np.nan).T


def annotations(ax):
    return {text.get_text(): text.xy for text in ax.texts}


def test_a_sample_in_each_of_its_forms():
    assert_allclose(X.plot().collections[0].get_segments(), np.stack([0 * VALUES + T, VALUES], -1))
    assert_allclose([ax.lines[0].get_ydata() for ax in X.plot("panels").flat], VALUES[:8])
    paths = sample_of("paths")
    assert_allclose(paths.plot().collections[0].get_segments(), paths.values)
    surfaces = sample_of("surfaces")
    assert_array_equal([image(ax) for ax in surfaces.plot().flat], surfaces.values[:6])
    volumes = sample_of("volumes")
    slices = [image(ax) for ax in volumes[0].plot().flat]
    assert_array_equal(np.stack(slices, axis=-1), volumes.values[0])
    vectors = sample_of("vectors")[0]
    drawn = [panel.lines[0].get_ydata() for panel in vectors.plot().child_axes]
    assert_allclose(drawn, vectors.values[0].T)


@pytest.mark.parametrize(
    ("function", "field"),
    [(robfda.alpha_radii, "radii"), (robfda.hdepth, "depth"), (robfda.spatial_median, "distances")],
)
def test_rankings(function, field):
    result = function(X)
    scores = getattr(result, field)
    ax = result.plot("index")
    assert_points(ax, np.arange(40), scores, np.zeros(40, dtype=bool))
    assert annotations(ax)["130"] == (30, scores[30])

    bars = result.plot("histogram").patches
    assert sum(bar.get_height() for bar in bars) == 40
    assert abs(bars[-1].get_center()[0] - scores.max()) < bars[-1].get_width()
    assert np.median(scores) in [line.get_ydata()[0] for line in result.plot("boxplot").lines[:6]]

    lines = result.plot("sample").collections[0]
    rows = [np.flatnonzero((curve == VALUES).all(axis=1))[0] for curve in drawn_curves(lines)]
    assert_array_equal(lines.get_array(), scores[rows])
    assert set(rows[-2:]) == {5, 30}, "the most outlying are drawn on top"


def test_a_profile():
    profile = robfda.radii_profile(X, [0.2, 0.5])
    ax = profile.plot()
    boxes = [np.unique(box.get_path().vertices[:, 1]) for box in ax.patches]
    assert_allclose(np.transpose(boxes), np.quantile(profile.radii, [0.25, 0.75], axis=0))
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["0.2", "0.5"]


def test_the_mixture():
    fit = robfda.gamma_mixture_beta(X)
    lines = fit.plot().lines
    r = lines[0].get_xdata()
    parts = fit.weights * gamma.pdf(r[:, None], fit.shapes, scale=fit.scales)
    assert_allclose([line.get_ydata() for line in lines], [*parts.T, parts.sum(axis=1)], atol=1e-12)
    assert_points(
        fit.plot("index"), np.arange(40), fit.radii, fit.to_frame()["smaller_group"].values
    )


def test_means_and_medians():
    fit = robfda.trimmed_mean(X, 0.1)
    lines = named_lines(fit.plot())
    assert_allclose(lines["trimmed mean"], fit.mean)
    assert_allclose(lines["classical mean"], VALUES.mean(axis=0))
    assert_allclose(lines["mean of the 5 trimmed"], VALUES[fit.trimmed].mean(axis=0))
    assert_points(fit.plot("weights"), np.arange(40), fit.weights, fit.trimmed)
    ax = fit.plot("trimmed")
    assert_allclose(drawn_curves(ax.collections[0]), VALUES[~fit.trimmed])
    assert_allclose(named_lines(ax)["130"], VALUES[30])
    median = robfda.spatial_median(X)
    assert_allclose(named_lines(median.plot())["spatial median"], median.median)


def test_covariance_correlation_and_variance():
    fit = robfda.trimmed_cov(X, 0.1)
    kept = VALUES[~fit.trimmed]
    assert_allclose(image(fit.plot("covariance")), np.cov(kept.T, bias=True))
    assert_allclose(image(fit.plot("correlation")), np.corrcoef(kept.T))
    lines = named_lines(fit.plot("variance"))
    assert_allclose([lines["trimmed"], lines["classical"]], [kept.var(axis=0), VALUES.var(axis=0)])


def test_the_covariance_of_channels_is_drawn_channel_by_channel():
    x = sample_of("vectors")
    by_channel = x.values.transpose(0, 2, 1).reshape(len(x), -1)
    assert_allclose(image(robfda.trimmed_cov(x, 0).plot()), np.cov(by_channel.T, bias=True))


PCA = robfda.trimmed_pca(X, 0.1)


def test_components_and_scree():
    lines = named_lines(PCA.plot())
    assert_allclose(list(lines.values()), PCA.components[:3])
    assert list(lines)[1] == f"PC2 ({PCA.explained_ratio[1]:.1%})"
    ax = PCA.plot("scree", n_components=4)
    assert_allclose([bar.get_height() for bar in ax.patches], 100 * PCA.explained_ratio[:4])
    assert_allclose(ax.lines[0].get_ydata(), 100 * PCA.explained_ratio[:4].cumsum())


@pytest.mark.parametrize("multiple", [None, 3])
def test_effects(multiple):
    lines = named_lines(PCA.plot("effects", multiple=multiple)[1])
    by_sign = {name[0]: y for name, y in lines.items()}
    shift = (multiple or 2 * np.sqrt(PCA.eigenvalues[1])) * PCA.components[1]
    assert_allclose(by_sign["\N{MINUS SIGN}"], PCA.mean - shift)
    assert_allclose(by_sign["+"], PCA.mean + shift)
    assert_allclose(lines["mean"], PCA.mean)


def test_the_comparison_overlays_the_fits_and_has_their_difference_below():
    classical = robfda.trimmed_pca(X, 0)
    top, bottom = PCA.plot("comparison")
    ours, theirs = np.swapaxes([[line.get_ydata() for line in ax.lines] for ax in top], 0, 1)
    assert_allclose(ours, [PCA.mean, *PCA.components[:2]])
    signs = np.sign((PCA.components[:2] * classical.components[:2]).sum(axis=1, keepdims=True))
    assert_allclose(theirs, [classical.mean, *(signs * classical.components[:2])])
    assert_allclose([ax.lines[0].get_ydata() for ax in bottom], theirs - ours)


def test_scores_and_a_response():
    for k, ax in enumerate(PCA.plot("scores", n_components=3), start=1):
        assert_points(ax, PCA.scores[:, 0], PCA.scores[:, k], PCA.trimmed)
    y = VALUES[:, 3]
    ax = PCA.plot("scores", response=y)[1]
    assert_points(ax, PCA.scores[:, 1], y, PCA.trimmed)
    correlation = np.corrcoef(PCA.scores[~PCA.trimmed, 1], y[~PCA.trimmed])[0, 1]
    assert ax.get_title() == f"correlation {correlation:.2f} among the kept"


def test_the_outlier_map_has_the_distances_of_its_components():
    two = robfda.trimmed_pca(X, 0.1, n_components=2)
    ax = PCA.plot("outlier_map", n_components=2)
    assert_points(ax, two.score_distances, two.orthogonal_distances, two.trimmed)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("score distance, in 2 PCs", "orthogonal distance")
    assert {"105", "130"} <= set(annotations(ax))


@pytest.mark.parametrize("function", [robfda.trimmed_pca, robfda.spherical_pca])
@pytest.mark.parametrize("share_of_outliers", [0, 0.15])
def test_each_line_of_the_outlier_map_is_passed_by_a_fortieth(function, share_of_outliers):
    data = simulate.outlier_model("rough", 4000, contamination=share_of_outliers, rng=0)
    fit = function(data, n_components=3)
    vertical, horizontal = fit.plot("outlier_map", n_components=3).lines[-2:]
    is_beyond = fit.orthogonal_distances > horizontal.get_ydata()[0]
    assert 0.015 < is_beyond[~data.is_outlier].mean() < 0.035
    assert is_beyond[data.is_outlier].all()
    if share_of_outliers == 0:
        assert 0.015 < np.mean(fit.score_distances > vertical.get_xdata()[0]) < 0.035


def test_a_large_second_group_does_not_raise_the_line_of_the_outlier_map():
    fit = robfda.trimmed_pca(robfda.datasets.load_digits(5), 0.41, n_components=2)
    horizontal = fit.plot("outlier_map").lines[-1]
    is_beyond = fit.orthogonal_distances > horizontal.get_ydata()[0]
    assert is_beyond[fit.outlyingness > 60].all()
    assert is_beyond[~fit.trimmed].mean() < 0.05


def test_the_bootstrap_band():
    band = robfda.bootstrap_band(X, n_resamples=40, rng=0)
    ax = band.plot()
    assert_band(ax, band.lower, band.upper)
    assert_allclose(ax.lines[0].get_ydata(), band.estimate)
    assert_allclose(band.plot("standard_error").lines[0].get_ydata(), band.standard_error)
    band = robfda.bootstrap_band(sample_of("surfaces"), n_resamples=40, rng=0)
    expected = [band.lower - band.estimate, band.estimate, band.upper - band.estimate]
    assert_array_equal([image(ax) for ax in band.plot()], expected)


def test_the_functional_boxplot():
    box = robfda.functional_boxplot(X)
    ax = box.plot()
    assert_band(ax, *box.central_region)
    assert_allclose([line.get_ydata() for line in ax.lines[:2]], box.whiskers)
    lines = named_lines(ax)
    assert_allclose([lines["median"], lines["105"]], [box.median, VALUES[5]])


def test_detection():
    found = robfda.detect_outliers(X, 0.02)
    ax = found.plot("scores")
    assert_points(ax, np.arange(40), -np.log10(found.pvalues), found.is_outlier)
    assert_allclose(named_lines(ax)["level 0.02"], np.log10(50))
    ax = found.plot()
    assert_allclose(drawn_curves(ax.collections[0]), VALUES[~found.is_outlier])
    assert_allclose(named_lines(ax)["130 (magnitude)"], VALUES[30])
    assert_allclose(named_lines(ax)["mean of the regular"], found.mean)
    assert np.all(named_lines(found.plot("departure", label=130))["from the mean"] < -3)


def test_the_magnitude_shape_plot():
    found = robfda.magnitude_shape(X)
    assert_points(found.plot(), found.magnitude, found.shape, found.is_outlier)
    ax = found.plot("scores")
    assert_points(ax, np.arange(40), found.distances, found.is_outlier)
    assert_allclose(named_lines(ax)["cutoff"], found.cutoff)


def test_the_outliergram():
    found = robfda.outliergram(simulate.outlier_model("reversed", rng=0))
    ax = found.plot()
    assert_points(ax, found.epigraph_index, found.depth, found.is_outlier)
    parabola, boundary = ax.lines[-2:]
    on_parabola = np.interp(found.epigraph_index, *parabola.get_data())
    assert_allclose(on_parabola - found.depth, found.distances, atol=1e-4)
    assert np.nanmax(parabola.get_ydata() - boundary.get_ydata()) == pytest.approx(found.cutoff)


def test_studies_and_curves():
    names = ["classical", "soft20"]
    study = simulate.run_study(3, targets="location", models=1, estimators=names, rng=0)
    written = [float(text.get_text()) for text in study.plot().texts]
    assert_allclose(written, study.errors.ravel(), rtol=0.01)
    ax = study.plot("ranks")
    bars = {
        tick.get_text(): bar.get_width()
        for tick, bar in zip(ax.get_yticklabels(), ax.patches, strict=True)
    }
    assert bars == dict(zip(names, study.mean_ranks[0, 0], strict=True))
    curve = simulate.breakdown_curve(X, names, shares=[0.1, 0.3])
    assert_allclose([named_lines(curve.plot())[name] for name in names], curve.errors.T)


def test_the_heat_map_has_the_most_outlying_at_the_top():
    found = robfda.detect_outliers(X[:30])
    ax = found.plot("heatmap")
    rows = [int(label.get_text()) - 100 for label in ax.get_yticklabels()]
    assert rows[0] == 5
    assert ax.yaxis_inverted()
    assert ax.lines[0].get_ydata()[0] == found.is_outlier.sum() - 0.5
    regular = VALUES[:30][~found.is_outlier]
    departures = (VALUES[rows] - found.mean) / regular.std(axis=0)
    assert_allclose(ax.collections[0].get_array(), departures, rtol=0.15, atol=0.3)
