"""The linear model with a function as the response, and its effects."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import GRID_KINDS, curves, data_file, sample_of

RNG = np.random.default_rng(0)
SUBJECTS = RNG.integers(0, 20, 60)
TABLE = pd.DataFrame(
    {"age": RNG.uniform(20, 60, 60), "arm": list("abc") * 20, "ill": np.arange(60) % 2 == 0}
)
X = curves(60, 12)


def test_without_trimming_it_is_statsmodels_at_each_point():
    fit = robfda.trimmed_lm(X, TABLE, interactions=[("ill", "arm"), ("age", "ill")], beta=0)
    errors = fit.effect("age", at={"ill": False}).standard_error
    for point in range(12):
        theirs = smf.ols("y ~ age + arm * ill + age:ill", TABLE.assign(y=X[:, point])).fit()
        for name, value in theirs.params.items():
            ours = name.replace("[T.", "[").replace("Intercept", "intercept")
            assert fit.coefficients[ours][point] == pytest.approx(value)
        assert_allclose(fit.residuals[:, point], theirs.resid, atol=1e-10)
        assert errors[point] == pytest.approx(theirs.HC3_se["age"] * np.sqrt(59 / 60))
    assert list(fit.pvalues) == ["age", "arm", "ill", "arm:ill", "age:ill"]
    assert_allclose(fit.predict(TABLE), fit.fitted)
    assert_allclose(fit.predict({**TABLE[:1], "ill": True}), fit.fitted[:1])


def test_an_effect_is_a_difference_of_predictions_averaged_over_the_other_factors():
    fit = robfda.trimmed_lm(X, TABLE, interactions=[("age", "arm", "ill")])
    assert "arm:ill" in fit.pvalues

    def mean(**given):
        return fit.predict({"age": TABLE["age"].median(), "ill": [True, False], **given}).mean(0)

    assert_allclose(fit.effect("arm", "a", "c").estimate, mean(arm="a") - mean(arm="c"))
    simple = fit.effect("age", 50, 40, at={"arm": "b", "ill": True})
    assert_allclose(
        simple.estimate, mean(age=50, arm="b", ill=True) - mean(age=40, arm="b", ill=True)
    )
    assert fit.effect("ill").pvalue == fit.pvalues["ill"]
    assert fit.effect("age").pvalue == fit.pvalues["age"]


def test_results_do_not_depend_on_units_or_the_order_of_levels_or_rows():
    fit = robfda.trimmed_lm(X, TABLE, interactions=[("arm", "ill")])
    x = robfda.as_sample(1e-150 * (X + 1e3), labels=[f"s{k}" for k in range(60)])
    other = TABLE.assign(age=1e6 + TABLE["age"], arm=pd.Categorical(TABLE["arm"], list("cab")))
    other = other.set_axis(x.labels).sample(frac=1, random_state=0)
    assert robfda.trimmed_lm(x, other, interactions=[("arm", "ill")]).pvalues == fit.pvalues


@pytest.mark.parametrize(
    "form", [pl.DataFrame, dict, lambda d: pd.Series(d["x1"]), lambda d: d["x1"]]
)
def test_every_form_of_covariates(form):
    fit = robfda.trimmed_lm(X, form({"x1": TABLE["arm"].tolist()}))
    assert list(fit.coefficients) == ["intercept", "x1[b]", "x1[c]"]
    assert list(robfda.trimmed_lm(X, X[:, :2]).pvalues) == ["x1", "x2"]


def test_regions_are_where_the_band_leaves_out_zero():
    x = 0.1 * X + np.outer(TABLE["ill"], [0, 3, 4, 0, 0, 0, -5, 0, 0, 0, 0, 0])
    effect = robfda.trimmed_lm(x, TABLE, grid=10 * np.arange(12)).effect("ill")
    assert_array_equal((effect.lower > 0) | (effect.upper < 0), effect.pointwise_pvalues <= 0.05)
    assert_allclose(effect.regions, [[10, 20, 1, 4, 20], [60, 60, -1, -5, 60]], atol=0.15)
    assert "t 10 to 20, 60" in repr(effect)
    ax = effect.plot()
    assert_array_equal(ax.lines[0].get_ydata(), effect.estimate)
    assert [(patch.get_x(), patch.get_width()) for patch in ax.patches] == [(5, 20), (55, 10)]


def test_contrasts_share_one_wider_critical_value():
    fit = robfda.trimmed_lm(X, TABLE)
    contrasts = pickle.loads(pickle.dumps(fit.contrasts("arm")))
    assert list(contrasts) == [("a", "b"), ("a", "c"), ("b", "c")]
    multiples = [(e.upper - e.estimate) / e.standard_error for e in contrasts.effects.values()]
    assert np.ptp(multiples) < 1e-9
    for pair in contrasts:
        assert np.all(contrasts[pair].upper > fit.effect("arm", *pair).upper)
        assert contrasts.pvalues[pair] >= fit.effect("arm", *pair).pvalue
    assert contrasts.to_frame()["pvalue"].tolist() == list(contrasts.pvalues.values())


@pytest.mark.parametrize("kind", GRID_KINDS)
def test_every_kind_of_sample_on_a_grid(kind):
    x = sample_of(kind, 60)
    x = x.map(lambda values: (values.T + 30 * TABLE["ill"].to_numpy()).T)
    fit = pickle.loads(pickle.dumps(robfda.trimmed_lm(x, TABLE)))
    effect = fit.effect("ill")
    assert fit.trimmed[-1]
    assert_array_equal(np.isnan(effect.lower), ~x.mask)
    assert set(effect.regions["sign"]) == {1}
    assert len(effect.to_frame()) == len(fit.to_frame("grid")) == x.mask.size
    for result in (fit, effect, fit.contrasts("arm")):
        assert result.summary().as_html()
        np.ravel(result.plot())[0].figure.draw_without_rendering()


@pytest.mark.parametrize("size", [30, 1e200])
def test_outlying_curves_and_covariates_are_trimmed(size):
    x = X + np.outer(TABLE["age"], np.ones(12))
    table = TABLE.assign(age=np.where(np.arange(60) < 4, 999, TABLE["age"]))
    x[4:12] += 10 * size
    fit = robfda.trimmed_lm(x, table)
    assert_array_equal(fit.trimmed, np.arange(60) < 12)
    assert_allclose(fit.coefficients["age"], 1, atol=0.1)


def test_a_small_group_that_varies_more_is_not_trimmed():
    is_wide = np.arange(60) < 10
    x = np.random.default_rng(0).standard_normal((60, 30)) * (1 + 4 * is_wide[:, None])
    assert robfda.trimmed_lm(x, is_wide).weights.min() > 0.9


def test_cells_without_noise_give_no_false_finding():
    x = X.copy()
    x[:, 0] = np.where(TABLE["ill"], 0.1 + 0.2, 0.3)
    x[:, 1] = TABLE["age"] / 7
    fit = robfda.trimmed_lm(x, TABLE)
    assert fit.effect("ill").pointwise_pvalues[:2].tolist() == [1, 1]
    assert fit.effect("age").pointwise_pvalues[1] == 0.001


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"subjects": np.arange(60) % 5}, "only 5 subjects, no p-value can be under 0.062"),
        (TABLE, {"beta": 0.2}, "A fixed beta"),
        (TABLE.assign(age=[999, *TABLE["age"][1:]]), {"beta": 0}, "Outlying covariates.*: 0"),
    ],
)
def test_caveats(table, options, message):
    effect = robfda.trimmed_lm(X, table, **options).effect("age")
    assert pd.Series(effect.notes).str.contains(message).any()
    assert not robfda.trimmed_lm(X, TABLE).notes
    assert "Pass subjects=" in repr(
        robfda.trimmed_lm(X[np.arange(60) // 2], TABLE["age"] * 0 + np.arange(60) // 2)
    )


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE.assign(months=12 * TABLE["age"]), {}, "collinear: months is determined by age"),
        (TABLE.assign(one=1), {}, "'one' is the same for all"),
        (
            TABLE.assign(arm=["d", *TABLE["arm"][1:]]),
            {},
            "only one subject with weight at the level d",
        ),
        (TABLE, {"subjects": np.where(TABLE["arm"] == "c", 99, SUBJECTS)}, "at the level c"),
        (
            TABLE.assign(dose=np.arange(60) == 7).astype({"dose": int}),
            {"beta": 0},
            "dose rest on one.* 7",
        ),
        (
            TABLE.assign(ill=TABLE["ill"] & (TABLE["arm"] != "b")),
            {"interactions": [("arm", "ill")]},
            "no observation has arm = b and ill = True",
        ),
        (TABLE.assign(age=TABLE["age"].mask(TABLE.index == 5)), {}, "'age' is missing.* for 5"),
        (TABLE.assign(arm=TABLE["arm"].mask(TABLE.index == 6)), {}, "'arm' is missing for 6"),
        (TABLE[:50], {}, "one value for each of the 60"),
        (TABLE.assign(name=[f"s{k}" for k in range(60)]), {}, "too many for 60 observations"),
        (TABLE.assign(day=pd.date_range("2020", periods=60)), {}, "'day' holds times"),
        (TABLE, {"interactions": ("arm", "ill")}, "two or more different covariates"),
        (TABLE, {"interactions": [("arm", "sex")]}, "no covariate 'sex'"),
        ("age + arm", {}, "no formulas"),
    ],
)
def test_bad_covariates(table, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        robfda.trimmed_lm(X, table, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.effect("arm"), "Name two of the levels a, b, c"),
        (lambda fit: fit.effect("arm", "a", "z"), "no level z"),
        (lambda fit: fit.effect("arm", "a", "a"), "two values"),
        (lambda fit: fit.effect("age", at={"age": 3}), "cannot name 'age'"),
        (lambda fit: fit.contrasts("age"), "has a slope"),
        (lambda fit: fit.predict({"age": 3}), "lack arm, ill"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(ValueError, match=message):
        call(robfda.trimmed_lm(X, TABLE, n_resamples=19))


def test_compare_groups_by_subjects_is_the_linear_model():
    found = pickle.loads(pickle.dumps(robfda.compare_groups(X, TABLE["arm"], subjects=SUBJECTS)))
    fit = robfda.trimmed_lm(X, TABLE["arm"], subjects=SUBJECTS)
    assert found.pvalue == fit.pvalues["arm"] == found.pointwise_pvalues.min()
    assert_allclose(found.effect("a", "c").lower, fit.effect("arm", "a", "c").lower)
    assert found.contrasts().pvalues == fit.contrasts("arm").pvalues
    assert "whole subjects" in str(found.summary())
    with pytest.raises(ValueError, match="subjects= tests the location"):
        robfda.compare_groups(X, TABLE["arm"], subjects=SUBJECTS, test="spread")


@pytest.mark.parametrize("blocks", [None, np.arange(60) // 3, SUBJECTS % 3])
def test_the_effect_of_a_permutation_test_is_the_difference_of_its_means(blocks):
    found = robfda.compare_groups(X, TABLE["arm"], 0, blocks=blocks, n_permutations=99)
    assert_allclose(found.effect("c", "a").estimate, found.means[2] - found.means[0])


def test_pairs_get_the_standard_error_of_their_differences():
    found = robfda.compare_groups(X, np.arange(60) % 2, 0, blocks=np.arange(60) // 2)
    assert_allclose(found.effect().standard_error, (X[1::2] - X[::2]).std(0, ddof=1) / np.sqrt(30))


@pytest.mark.slow
def test_repeated_trials_keep_the_level_only_with_subjects():
    subjects, rejections = np.arange(100) // 10, []
    for seed in range(100):
        x = curves(10, 12, seed)[subjects] + 0.5 * curves(100, 12, 999 + seed)
        fits = (
            robfda.trimmed_lm(x, subjects < 5, subjects=s, n_resamples=99) for s in (subjects, None)
        )
        rejections.append([fit.pvalues["x1"] <= 0.05 for fit in fits])
    with_subjects, without = np.mean(rejections, axis=0)
    assert with_subjects <= 0.1 < 0.7 < without


def test_the_known_answers_of_the_tract_profiles():
    table = pd.read_csv(data_file("checks/dti.csv"))
    x = robfda.as_sample(table.iloc[:, 5:], missing="interpolate")
    effect = robfda.trimmed_lm(x, table[["case", "sex"]], subjects=table["patient"]).effect("case")
    assert (effect.pvalue, set(effect.regions["sign"])) == (0.001, {-1})
    cases = table.query("case == 1")
    assert robfda.trimmed_lm(x[cases.index], cases["sex"]).pvalues["sex"] < 0.01
    assert (
        robfda.trimmed_lm(x[cases.index], cases["sex"], subjects=cases["patient"]).pvalues["sex"]
        > 0.1
    )
