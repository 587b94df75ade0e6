"""Each vignette runs, and what its text says about the results is true."""

import inspect
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import robfda
from tests import released
from tests.examples import fetched

FOLDER = Path(__file__).parents[1] / "vignettes"
pytestmark = pytest.mark.slow


@pytest.fixture
def run(monkeypatch):
    """Return a function that runs a vignette and gives its variables."""
    monkeypatch.setattr(robfda, "show_figures", lambda name: plt.close("all"))
    return lambda name: SimpleNamespace(**runpy.run_path(str(FOLDER / f"{name}.py")))


def test_every_public_function_appears_in_a_vignette():
    code = "".join(re.sub("#.*", "", path.read_text("utf-8")) for path in FOLDER.glob("*.py"))
    for module in released.MODULES.values():
        functions = [name for name in module.__all__ if inspect.isfunction(getattr(module, name))]
        assert [name for name in functions if f".{name}(" not in code] == []


def test_getting_started(run):
    v = run("getting_started")
    assert v.radii.to_frame().nlargest(2, "radius").index.tolist() == [1997, 1983]
    assert v.found.outliers.tolist() == [1983, 1997]
    assert v.found.plot("departure", label=1997).lines[1].get_ydata()[-1] > 3
    assert (v.mean.beta, v.mean.beta1) == (0.2, 0.5)
    assert v.difference.min() > 0
    assert 0 < v.after_cleaning.mean() < v.difference.mean()
    assert v.pca.components[0].min() > 0
    assert v.pca.components[1, 0] * v.pca.components[1, -1] < 0


def test_digits(run):
    v = run("digits")
    assert v.large.min() - v.small.max() > 10
    assert round(v.mixture.beta, 2) == 0.41
    is_one_stroke = v.radii.radii > 60
    off_plane = v.majority.orthogonal_distances
    assert off_plane[is_one_stroke].min() > off_plane[~v.majority.trimmed].max()
    assert (v.shares["robfda (%)"].round() == v.shares["paper (%)"]).all()
    assert (v.by_default.group[is_one_stroke] == 1).all()
    assert v.with_subgroups.is_outlier.mean() < 0.05


def test_outlier_displays(run):
    v = run("outlier_displays")
    assert v.places.loc["magnitude"].max() <= 5
    assert v.places.loc[["local", "shape"], ["integrated", "modified band"]].min(axis=None) > 20
    assert set(v.places.loc[v.planted].sum().nsmallest(2).index) == {"h-depth", "projection"}
    assert v.verdicts.loc["outliergram", v.planted].tolist() == [False, False, True]
    assert v.verdicts.loc["detect_outliers", v.planted].all()
    # At the level 0.01, one false alarm is expected among 77 regular curves.
    assert v.verdicts.loc["detect_outliers", "false alarms"] <= 1


def test_own_data(run):
    v = run("own_data")
    assert v.late.is_outlier[29]
    assert v.late.is_outlier[:29].sum() <= 1
    assert v.smoothed.is_spike[[0, 1, 2], [15, 50, 80]].all()
    assert v.by_sup.ranks[0] == 1
    assert v.by_l2.ranks[0] < 0.8
    assert_allclose(v.direct.eigenvalues, v.from_products.eigenvalues)
    assert v.height_before < 0.8
    assert v.height_after > 0.97


def test_groups_and_regression(run):
    v = run("groups_and_regression")
    assert max(v.robust_test.pvalue, v.without_outliers.pvalue) < 0.05 < v.classical_test.pvalue
    assert np.corrcoef(v.regression.coefficient, v.true_coefficient)[0, 1] > 0.95
    assert v.regression.is_outlier[:5].all()
    assert set(v.regression.kind[5:10]) == {"bad leverage"}
    assert v.accuracy > 0.95


def test_effects(run):
    v = run("effects")
    assert len(v.rise) == 43
    assert max(v.fit.pvalues.values()) < 0.05
    assert not v.fit.trimmed.any()
    assert v.effect.regions[["start", "end"]].to_numpy().tolist() == [[7, 12]]
    assert v.effect.estimate[6:] == pytest.approx(0.35, abs=0.06)
    assert v.robust.labels[v.robust.trimmed].tolist() == [1983]
    assert v.robust.pvalues["warmth"] < 0.05 < v.least_squares.pvalues["warmth"]
    assert v.least_squares.coefficients["warmth"].max() < 0
    assert min(v.contrasts.pvalues.values()) > 0.05


def test_monitoring(run):
    v = run("monitoring")
    assert v.alarms.outliers.tolist() == [318, 319, 320]
    assert 0 < v.false_alarms < 0.02
    assert 0.93 < v.coverage < 0.97
    assert v.band.contains(v.new.sel([318, 319, 320])).tolist() == [False, False, True]
    assert v.screened.is_outlier[-3:].all()
    assert v.screened.is_outlier[:-3].sum() == 1


def test_irregular_curves(run):
    v = run("irregular_curves")
    assert v.fit.n_components == 2
    assert v.fit.is_outlier[v.is_rising].all()
    assert v.robust_error < v.normal_error / 3


def test_eem(run):
    fetched(robfda.datasets.fetch_sugar)
    fetched(robfda.datasets.fetch_dorrit)
    v = run("eem")
    assert v.trimmed.explained_ratio[0] < v.classical.explained_ratio[0]
    assert v.correlations["trimmed"] > v.correlations["classical"]
    assert v.found.outliers.tolist() == [2, 3, 5]
    assert v.without_scatter.crop(300, 430).mask.all()


def test_eem_triangular(run):
    v = run("eem_triangular")
    assert (v.surfaces.mask.sum(), v.surfaces.mask.shape) == (120, (15, 15))
    assert v.n_caught == round(v.automatic.beta * 338) == 15
    kept = ~v.trimmed.trimmed
    assert abs(np.corrcoef(v.trimmed.scores[kept, 2], v.activity[kept])[0, 1]) > 0.8


def test_teaching_robustness(run):
    v = run("teaching_robustness")
    assert v.n_kept_after == v.n_kept_before + 1
    assert (v.breakdown.to_frame()["hard20"] > 1).idxmax() == 0.24
    assert v.small_balls.breakdown_point == 0.2
    assert v.small_balls.mean.min() > 10
    assert v.masked.radii[-15:].max() < v.masked.radii[:-15].min()
    assert v.unmasked.radii[-15:].min() > np.median(v.unmasked.radii)
    on_clean = v.errors.xs("normal", level="scenario")
    assert on_clean["pc1", "hard50"] / on_clean["pc1", "classical"] > v.ratio > 1
    assert v.reweighted.trimmed[-15:].all()
    assert robfda.trimmed_mean(v.clean, reweight=True).weights.mean() > 0.95


def test_simulation(run):
    v = run("simulation")
    assert v.study.estimators[np.nanargmin(v.study.mean_ranks)] == "reweighted"
    errors = v.study.to_frame().set_index(["scenario", "estimator"])["error"].sort_index()
    for scenario in ("eps20", "eps40"):
        as_bad = errors[scenario][errors[scenario] >= errors[scenario, "classical"]]
        assert set(as_bad.index) == {"classical", "band20", "band50"}
    assert v.cells.loc["band20_published", "agrees"]
    assert 8 <= v.n_remaining <= 12
