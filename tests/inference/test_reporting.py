"""What a paper reports of a linear model: means, interactions, residuals, tables and channels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import curves, data_file, sample_of
from tests.inference.test_linear import TABLE, X

FIT = robfda.trimmed_lm(X, TABLE, interactions=[("arm", "ill")])


def test_without_covariates_it_is_the_one_sample_test():
    x = X + 3 * (np.arange(12) == 0)
    fit = pickle.loads(pickle.dumps(robfda.trimmed_lm(x, beta=0)))
    mean = fit.mean()
    assert_allclose(mean.estimate, x.mean(axis=0))
    assert_allclose(mean.standard_error, x.std(axis=0, ddof=1) / np.sqrt(60))
    assert fit.pvalues == {"intercept": mean.pvalue} == {"intercept": 0.001}
    assert_array_equal(mean.pointwise_pvalues <= 0.05, np.arange(12) == 0)
    assert_allclose(fit.plot().lines[0].get_ydata(), mean.estimate)
    assert_allclose(fit.residuals_of(x), x - mean.estimate)


def test_an_adjusted_mean_is_an_average_of_predictions():
    expected = FIT.predict({"age": TABLE["age"].median(), "arm": "b", "ill": [True, False]})
    mean = FIT.mean({"arm": "b"})
    assert mean.name == "adjusted mean at arm = b"
    assert_allclose(mean.estimate, expected.mean(axis=0))


def test_a_mean_far_from_zero_is_drawn_without_it():
    ax = robfda.trimmed_lm(robfda.as_sample(X + 100, value_name="height")).mean().plot()
    assert ax.get_ylim()[0] > 90
    assert ax.get_ylabel() == "height"
    assert not ax.patches


def test_an_interaction_is_a_difference_of_effects_and_has_the_pvalue_of_its_term():
    ill, well = {"ill": True}, {"ill": False}
    first, second = (FIT.effect("arm", "c", "a", at=at).estimate for at in (ill, well))
    assert_allclose(FIT.effect("arm", "c", "a", at=ill, minus=well).estimate, first - second)
    table = TABLE.assign(arm=TABLE["arm"] == "a")
    fit = robfda.trimmed_lm(X, table, interactions=[("arm", "ill")])
    interaction = fit.effect("arm", at=ill, minus=well)
    assert interaction.pvalue == fit.pvalues["arm:ill"]
    assert interaction.name == "arm True minus False at ill = True, minus that at ill = False"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": {"age": 30}, "minus": {"age": 40}}, "same effect at both settings"),
        ({"at": {"arm": "a", "age": 30}, "minus": {"arm": "b"}}, "same covariates"),
        ({"minus": {"arm": "b"}}, "same covariates"),
        ({"at": "arm"}, "as a dict"),
    ],
)
def test_an_interaction_that_the_model_lacks_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        FIT.effect("ill", **options)


def test_residuals_keep_their_labels_and_match_covariates_by_them():
    assert_allclose(FIT.residuals_of(X, TABLE), FIT.residuals)
    new = robfda.as_sample(X[:3], labels=["u", "v", "w"])
    residuals = FIT.residuals_of(new, TABLE[:3].set_axis(new.labels)[::-1])
    assert residuals.labels.tolist() == ["u", "v", "w"]
    assert_allclose(residuals, FIT.residuals[:3])
    with pytest.raises(ValueError, match="lack age, arm, ill"):
        FIT.residuals_of(new)


def test_the_table_of_terms():
    table = FIT.to_frame("terms")
    assert table["df"].to_dict() == {"age": 1, "arm": 2, "ill": 1, "arm:ill": 2}
    assert table["pvalue"].to_dict() == FIT.pvalues
    assert table["statistic"].to_dict() == FIT.statistics
    assert f"age {FIT.pvalues['age']:.3g}" in repr(FIT)


def test_a_channel_keeps_the_band_of_all():
    x = robfda.as_sample(curves(60, 24).reshape(60, 12, 2), np.arange(12), component_names="uv")
    is_ill = TABLE["ill"].to_numpy()
    whole = robfda.trimmed_lm(x.map(lambda v: v + is_ill[:, None, None] * [0, 9]), is_ill)
    whole = whole.effect("x1")
    first, second = whole.channel(0), pickle.loads(pickle.dumps(whole.channel("v")))
    assert_array_equal(second.lower, whole.lower[:, 1])
    assert second.pvalue == whole.pvalue < 0.05 < first.pvalue
    assert second.regions[["start", "end"]].to_numpy().tolist() == [[0, 11]]
    assert second.plot().get_ylabel() == "effect on v"
    with pytest.raises(ValueError, match="no channels"):
        robfda.trimmed_lm(sample_of("curves")).mean().channel(0)


def test_the_snooker_trial_has_an_effect_of_the_session_and_no_interaction():
    with np.load(data_file("designs/snooker.npz")) as trial:
        x = robfda.as_sample(trial["x"], np.linspace(0, 100, 51), component_names=trial["channels"])
        table = pd.DataFrame({name: trial[name] for name in ("group", "session")})
        fit = robfda.trimmed_lm(x, table, subjects=trial["player"], interactions=[list(table)])
    training = fit.effect("group", at={"session": "post"}, minus={"session": "pre"})
    assert fit.pvalues["session"] < 0.05 < 0.5 < training.pvalue
    assert "hand.x" in fit.effect("session").regions["channel"].tolist()
