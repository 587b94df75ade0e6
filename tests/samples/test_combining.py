"""Joining samples, taking a channel, and averaging by group."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda
from tests.examples import KINDS, curves, sample_of


@pytest.mark.parametrize("kind", KINDS)
def test_the_parts_of_a_sample_join_to_the_whole(kind):
    x = sample_of(kind)
    joined = robfda.concat([x[:10], x.at_rows(slice(0)), x[10:]])
    assert_array_equal(joined.values, x.values)
    assert_array_equal(joined.labels, x.labels)
    assert_allclose(joined.norms(), x.norms())
    assert robfda.concat([x, x]).labels.tolist() == list(range(60))


def test_channels_are_matched_by_name():
    values = curves(6, 8).reshape(6, 4, 2)
    first = robfda.as_sample(values, (None,), channel_names=["hip", "knee"])
    second = robfda.as_sample(values[..., ::-1], (None,), channel_names=["knee", "hip"])
    assert_array_equal(robfda.concat([first, second]).values[6:], values)
    with pytest.raises(ValueError, match="ankle"):
        robfda.concat([first, robfda.as_sample(second, channel_names=["knee", "ankle"])])


def test_other_grids_and_clashing_labels_are_refused():
    x = robfda.as_sample(curves(3), labels=list("abc"))
    with pytest.raises(ValueError, match=r"samples\[1\]"):
        robfda.concat([x, robfda.as_sample(curves(3), np.arange(12))])
    with pytest.raises(ValueError, match="labels b, c are in more than one"):
        robfda.concat([x, x[1:]])
    assert robfda.concat([x, x[1:]], labels=range(5)).labels.tolist() == list(range(5))
    named = robfda.concat({"before": x, "after": x[1:]})
    assert named.labels[-1] == ("after", "c")
    assert_allclose(named.mean_by("group").sel("after").values[0], x.values[1:].mean(axis=0))
    with pytest.raises(TypeError, match="list of samples"):
        robfda.concat(x)
    with pytest.raises(ValueError, match="at least one"):
        robfda.concat([])


def test_gaps_notes_and_the_types_of_labels_survive():
    whole = robfda.as_sample([[1, 2, 3]], labels=[7])
    holed = robfda.as_sample([[4, np.nan, 6], [7, 8, 9]], labels=["a", "b"], missing="keep")
    joined = robfda.concat([whole, holed])
    assert joined.has_gaps
    assert joined.notes == holed.notes
    assert joined.labels.tolist() == [7, "a", "b"]
    assert_array_equal(joined.values[1], [4, np.nan, 6])
    means = joined.mean_by([0, 0, 1])
    assert means.values.tolist() == [[2.5, 2, 4.5], [7, 8, 9]]
    assert not means.has_gaps
    assert joined.mean_by([0, 1, 0]).has_gaps


@pytest.mark.parametrize("quadrature", ["trapezoid", np.arange(1.0, 61).reshape(20, 3)])
def test_the_channels_share_out_the_squared_norm(quadrature):
    x = robfda.as_sample(sample_of("vectors"), quadrature=quadrature)
    assert_allclose(sum(x.channel(name).norms() ** 2 for name in "xyz"), x.norms() ** 2)
    assert_array_equal(x.channel(1).values, x.values[..., 1])
    assert x.channel("z").plot().get_ylabel() == "z"
    with pytest.raises(ValueError, match="'x', 'y', 'z'"):
        x.channel("w")
    with pytest.raises(ValueError, match="no channels"):
        x.channel(0).channel(0)


@pytest.mark.parametrize("kind", KINDS)
def test_means_by_group_are_matched_by_label(kind):
    x = sample_of(kind, labels=[f"c{k}" for k in range(30)])
    groups = pd.Series(list("bac") * 10, x.labels)
    means = x.mean_by(groups[::-1])
    assert means.labels.tolist() == list("abc")
    assert_allclose(means.values, [x.values[k::3].mean(axis=0) for k in (1, 0, 2)], atol=1e-9)


def test_the_levels_of_labels_stand_for_groups_subjects_and_covariates(tmp_path):
    table = pd.DataFrame(curves(48), [f"r{k}" for k in range(48)], np.arange(12) + 0.5)
    table.insert(0, "speed", [1, 2] * 24)
    table.insert(0, "subject", np.arange(48) // 6)
    table.to_csv(tmp_path / "x.csv")
    x = robfda.read_sample(tmp_path / "x.csv", labels=[0, "subject", "speed"])
    means = x.mean_by(["subject", "speed"])
    expected = table.groupby(["subject", "speed"]).mean()
    assert_allclose(means.values, expected)
    assert means.to_frame().index.equals(expected.index)
    assert means.mean_by("speed").labels.tolist() == [1, 2]
    by_name = robfda.trimmed_lm(x, "speed", subjects="subject")
    by_value = robfda.trimmed_lm(x, {"speed": [1, 2] * 24}, subjects=np.arange(48) // 6)
    assert by_name.pvalues == by_value.pvalues
    assert_allclose(robfda.concat({"a": x[:9], "b": x[9:]}).mean_by("speed"), x.mean_by("speed"))
    fit = robfda.irregular_pca(x, groups="speed", n_components=1, n_knots=1)
    assert fit.groups.tolist() == [1, 2]
    with pytest.raises(TypeError, match="name a level of the labels .*subject, speed"):
        x.mean_by("sex")
