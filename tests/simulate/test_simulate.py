import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from robfda import simulate


@pytest.mark.parametrize("model", [1, 2])
def test_models_have_their_eigenvalues(model):
    data = simulate.karhunen_loeve(3000, model=model, rng=0)
    expected = [[1 / 2, 1 / 6, 1 / 12], [1 / 2, 1 / 4, 1 / 8]][model - 1]
    assert_allclose(robfda.trimmed_pca(data, 0).eigenvalues[:3], expected, rtol=0.08)


def test_contamination():
    clean = simulate.karhunen_loeve(rng=0)
    for target, k, signs in [("location", 0, [1] * 15), ("pc1", 1, [1] * 7 + [-1] * 7)]:
        data = simulate.karhunen_loeve(scenario="eps30", target=target, rng=0)
        shifts = (data.sample.values - clean.sample.values)[data.is_outlier]
        assert_allclose(shifts, 3 * np.outer(signs, clean.components[k]), atol=1e-12)


def test_own_eigenvalues_basis_and_scores():
    data = simulate.karhunen_loeve(
        2, eigenvalues=[4, 9], basis=lambda k, t: t**k, scores=[[1, 0], [0, 1]], grid=[0, 1, 2]
    )
    assert_array_equal(data.sample.values, [[0, 2, 4], [0, 3, 12]])


@pytest.mark.slow
def test_a_short_study_agrees_with_the_paper():
    study = simulate.run_study(
        150, models=1, scenarios=["normal", "eps30", "t3"], published_ties=True, rng=0
    )
    cells = study.compare()
    comparable = cells[~cells["estimator"].isin(["band20", "band50", "adaptive"])]
    assert len(comparable) == 66
    assert comparable["agrees"].all(), comparable[~comparable["agrees"]]
    assert_allclose(np.nansum(study.mean_ranks, axis=-1), 78)


def test_hard_trimming_is_strict_in_the_study():
    options = {"targets": "location", "models": 1, "scenarios": "eps30", "estimators": "hard20"}
    # Keeping the radius at the cut as well would give about 0.33.
    assert simulate.run_study(600, rng=0, **options).errors.item() == pytest.approx(0.288, abs=0.02)


def test_a_study_takes_the_users_estimators():
    own = {"mean": lambda x: x.values.mean(axis=0), "pca": lambda x: robfda.trimmed_pca(x, 0)}
    study = simulate.run_study(3, scenarios="t3", estimators="classical", extra=own, rng=0)
    errors = study.to_frame().groupby(["target", "model"])["error"]
    assert errors.count().tolist() == [3, 3, 2, 2]
    assert_allclose(errors.std(), 0, atol=1e-12)


def test_a_cell_does_not_depend_on_the_rest_of_the_study():
    whole = simulate.run_study(3, estimators="soft20", rng=5)
    part = simulate.run_study(
        3, targets="pc1", models=2, scenarios="t2", estimators="soft20", rng=5
    )
    assert part.errors.item() == whole.errors[1, 1, 0, 6]


def test_breakdown_and_sensitivity_curves():
    x = simulate.karhunen_loeve(rng=0)
    broken = simulate.breakdown_curve(x, ["classical", "hard20"]).to_frame() > 1
    assert broken.idxmax().tolist() == [0.02, 0.24]
    errors = simulate.sensitivity_curve(x, ["classical", "hard20"], sizes=[100, 1000]).errors
    assert_allclose(errors[1] / errors[0], [10, 1], rtol=0.01)
    assert simulate.breakdown_curve(x, "classical", shares=[0.1], target="pc1").errors.item() > 1


def test_simulated_eems_have_the_papers_design():
    data = simulate.make_eem(rng=0)
    assert (data.sample.shape, data.sample.mask.sum(), data.is_outlier.sum()) == (
        (338, 15, 15),
        120,
        15,
    )
    assert np.corrcoef(data.target, data.concentrations[:, 0])[0, 1] > 0.85
    assert robfda.trimmed_mean(data.sample.map(np.log), 0.05).trimmed[data.is_outlier].all()
    assert "Simulated" in repr(data)


@pytest.mark.parametrize(
    ("model", "least", "most"),
    [("shift", 7, 9), ("spike", 1.5, 2.6), ("step", 3.5, 5), ("rough", 2, 2.5), ("reversed", 1, 2)],
)
def test_outlier_models_depart_as_far_as_they_should(model, least, most):
    data = simulate.outlier_model(model, 1000, contamination=0.3, rng=0)
    squares = (data.sample.values - data.mean) ** 2
    assert data.is_outlier.sum() == 300
    assert least < np.sqrt(squares[data.is_outlier].mean()) < most
    assert squares[~data.is_outlier].mean() == pytest.approx(
        0.3 if model == "reversed" else 1, 0.15
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate.karhunen_loeve(scenario="cauchy"), "'eps20'"),
        (lambda: simulate.karhunen_loeve(model=3), "from 1 to 2"),
        (lambda: simulate.outlier_model("shift", contamination=10), "contamination=0.1"),
        (lambda: simulate.run_study(2, estimators=["mean"]), "'classical'"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
