"""Groups of subjects with sparse visits, and the bands for a new visit."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from benchmarks import designs
from tests.estimators.test_irregular import fit_of, simulate
from tests.examples import data_file


def two_arms(seed=0):
    table = simulate(seed=seed)
    is_treated = table["who"] % 2 == 1
    return table.assign(
        arm=np.where(is_treated, "drug", "placebo"), x=table["x"] - 2 * is_treated * table["t"]
    )


TRIAL = two_arms()
FIT = pickle.loads(pickle.dumps(fit_of(TRIAL, groups="arm")))


def test_each_group_has_its_mean_and_the_band_holds_their_difference():
    effect = FIT.effect("drug", "placebo")
    assert (FIT.groups.tolist(), FIT.n_components) == (["drug", "placebo"], 2)
    assert_allclose(effect.estimate, FIT.means[0] - FIT.means[1])
    assert np.all((effect.lower < -2 * FIT.grid) & (-2 * FIT.grid < effect.upper))
    assert effect.regions[["end", "sign"]].to_numpy().tolist() == [[1, -1]]
    assert_allclose(FIT.sample.values, FIT.means[1 - FIT.labels % 2] + FIT.scores @ FIT.components)
    assert_allclose([line.get_ydata() for line in FIT.plot().lines], FIT.means)


def test_on_complete_curves_the_normal_model_gives_welchs_standard_error():
    rng, arm = np.random.default_rng(0), np.arange(200) % 4 == 0
    x = rng.standard_normal((200, 4)).cumsum(axis=1) * (1 + arm[:, None])
    effect = robfda.irregular_pca(x, groups=arm, df=np.inf, n_knots=0).effect(True, False)
    variances = sum(
        x[rows].var(axis=0) * rows.sum() / (rows.sum() - 1) ** 2 for rows in (arm, ~arm)
    )
    assert_allclose(effect.estimate, x[arm].mean(axis=0) - x[~arm].mean(axis=0), atol=1e-4)
    assert_allclose(effect.standard_error, np.sqrt(variances), rtol=1e-3)


@pytest.mark.slow
def test_the_robust_standard_error_is_the_spread_over_samples():
    fits = (fit_of(two_arms(seed), groups="arm", n_components=2, n_knots=1) for seed in range(60))
    effects = [fit.effect("drug", "placebo") for fit in fits]
    spread = np.std([effect.estimate[50] for effect in effects])
    assert np.mean([effect.standard_error[50] for effect in effects]) == pytest.approx(
        spread, rel=0.2
    )


def test_groups_may_be_a_series_and_new_subjects_need_theirs():
    named = TRIAL.assign(who="s" + TRIAL["who"].astype(str))
    fit = fit_of(named, groups=named.groupby("who")["arm"].first()[::-1])
    assert_allclose(fit.means, FIT.means, atol=1e-3)
    treated = TRIAL[TRIAL["arm"] == "drug"]
    assert_allclose(FIT.transform(treated, groups="arm"), FIT.scores[1::2])
    with pytest.raises(ValueError, match="need groups="):
        FIT.predict(treated)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("t", "changes within the subjects 0, 1"),
        ("site", "must name a column"),
        ([0] * 199 + [1], "Check 1"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises(ValueError, match=message):
        fit_of(TRIAL, groups=groups)


def test_a_group_that_ends_early_gets_a_caveat():
    fit = fit_of(TRIAL[(TRIAL["arm"] == "placebo") | (TRIAL["t"] < 0.8)], groups="arm")
    assert "Group drug has no value between" in repr(fit.effect("drug", "placebo"))
    with pytest.raises(ValueError, match="times that all groups cover"):
        fit_of(TRIAL[(TRIAL["arm"] == "placebo") | (TRIAL["t"] < 0.2)], groups="arm")


def test_the_band_for_a_visit_holds_new_visits_and_that_for_the_curve_does_not():
    table = simulate(400)
    new = table.groupby("who").nth(1)
    fit = fit_of(table.drop(new.index), grid=np.linspace(0, 1, 501))
    places = np.arange(400), np.round(500 * new["t"]).astype(int)

    def share_inside(lower, upper):
        return np.mean((lower[places] <= new["x"]) & (new["x"] <= upper[places]))

    assert (
        share_inside(fit.lower, fit.upper)
        < 0.85
        < 0.9
        < share_inside(fit.visit_lower, fit.visit_upper)
    )


@pytest.mark.slow
def test_a_slope_added_to_a_random_arm_of_the_liver_trial_is_found():
    visits, found = pd.read_csv(data_file("checks/pbc.csv")), []
    for seed in range(10):
        arm = np.random.default_rng(seed).integers(0, 2, 313)[visits["id"]]
        trial = visits.assign(arm=arm, x=visits["logbili"] - 0.2 * arm * visits["years"])
        effect = robfda.irregular_pca(trial, id="id", at="years", value="x", groups="arm").effect(
            1, 0
        )
        assert effect.pvalue < 0.01
        found.append(np.interp([3, 10], effect.grid, effect.estimate))
    assert_allclose(np.mean(found, axis=0), [-0.6, -2], rtol=0.2)


@pytest.mark.slow
def test_a_small_group_that_varies_more_keeps_the_level_and_converges():
    tables = (
        designs.SPARSE["10 of sd 3 against 50"](np.random.default_rng(k))[0] for k in range(60)
    )
    fits = [robfda.irregular_pca(t, id="id", at="t", value="x", groups="arm") for t in tables]
    assert np.mean([fit.effect(True, False).pvalue <= 0.05 for fit in fits]) <= 0.12
    assert max(np.abs(fit.means).max() for fit in fits) < 100


@pytest.mark.slow
def test_an_early_effect_is_not_smoothed_away():
    rng, who = np.random.default_rng(0), np.arange(2400) // 6
    t, arm, is_covered = 10 * rng.random(2400) ** 3, who % 2, []
    for _ in range(20):
        x = rng.normal(0, 18, 400)[who] + rng.normal(0, 15, 2400) + arm * designs.early_effect(t)
        table = pd.DataFrame({"who": who, "t": t, "x": x, "arm": arm})
        effect = fit_of(table, groups="arm").effect(1, 0)
        truth = designs.early_effect(effect.grid)
        is_covered.append(np.all((effect.lower <= truth) & (truth <= effect.upper)))
    assert np.mean(is_covered) >= 0.8
    assert "Leave n_knots out" in repr(fit_of(table, groups="arm", n_knots=1).effect(1, 0))


def test_the_prothrombin_trial_differs_at_three_months_and_not_at_baseline():
    path = data_file("designs/prothrombin.csv")
    fit = robfda.irregular_pca(path, id="id", at="time", value="pro", groups="treat")
    effect = fit.effect("prednisone", "placebo")
    assert_allclose(np.interp([0, 0.25], effect.grid, effect.estimate), [0, -14], atol=2)
    assert effect.lower[0] < 0 < effect.upper[0]
    assert effect.pvalue < 0.01
    assert_array_equal((effect.lower > 0) | (effect.upper < 0), effect.pointwise_pvalues <= 0.05)
    # The last year has hardly any patient, and its band must not dwarf the rest.
    assert effect.plot().get_ylim()[1] < 50 < 100 < effect.upper[-1]
