"""The designs of the calibration table. Each draws one study in which the null hypothesis holds.

Unless a design says otherwise, its noise is Gaussian on 40 points, with the variance 1 and the
covariance exp(-|s - t| / 0.2). Real curves are read from the folder that ROBFDA_DATA names.
"""

import os
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import pandas as pd
from scipy.signal import lfilter

DATA = Path(os.environ.get("ROBFDA_DATA", ""))
T = np.linspace(0, 1, 40)
LAGS = np.abs(T - T[:, None])
ROUGH, SMOOTHER = np.linalg.cholesky(np.exp(-LAGS / 0.2)), np.linalg.cholesky(np.exp(-LAGS))


def bump(n_points, width=0.15):
    return np.exp(-(((np.linspace(0, 1, n_points) - 0.5) / width) ** 2))


@dataclass(frozen=True)
class Study:
    """Curves on which the covariate `z` has no effect. Without `z`, their mean is 0.

    The power is measured at a bump of this `height`. The tested effect is that of `z` or, if there
    is an `interaction`, that of `z` times this other covariate.
    """

    x: np.ndarray
    z: np.ndarray | None
    height: float = 1
    others: dict = field(default_factory=dict)
    subjects: np.ndarray | None = None
    interaction: str | None = None
    true_z: np.ndarray | None = None

    @property
    def effect(self):
        """The effect at which the power is measured."""
        return self.height * bump(self.x.shape[1])

    def regressor(self, z):
        """Return the column of the design that is tested. Of many levels, it marks the first."""
        if z is None:
            return np.ones(len(self.x))
        column = z == "a" if z.dtype.kind == "U" else z
        return 1.0 * column * self.others.get(self.interaction, 1)

    def with_effect(self):
        """Return the study with the effect added."""
        regressor = self.regressor(self.z if self.true_z is None else self.true_z)
        return replace(self, x=self.x + np.outer(regressor, self.effect))


def gaussian(n, rng):
    return rng.standard_normal((n, len(T))) @ ROUGH.T


def smoother(n, rng):
    return rng.standard_normal((n, len(T))) @ SMOOTHER.T


def student(n, rng):
    return gaussian(n, rng) / np.sqrt(rng.chisquare(3, (n, 1)) / 3)


def counts(n, rng):
    return rng.poisson(0.3, (n, len(T))) - 0.3


def log_normal(n, rng):
    return np.exp(gaussian(n, rng)) - np.exp(0.5)


def saturated(n, rng):
    return np.minimum(gaussian(n, rng), 0)


def mixture(n, rng, share=0.3):
    return gaussian(n, rng) + 6 * (rng.random((n, 1)) < share)


def subpopulations(n, rng):
    levels = rng.choice([0, 6, 20], (n, 1), p=[0.6, 0.3, 0.1])
    return levels + np.exp(gaussian(n, rng)) / np.sqrt(rng.chisquare(3, (n, 1)) / 3)


def autocorrelated(n, rng, correlation=0.6):
    innovations = np.sqrt(1 - correlation**2) * gaussian(n + 20, rng)
    return lfilter([1], [1, -correlation], innovations, axis=0)[20:]


def two_groups(rng, sizes=(40, 40), height=0.8, noise=gaussian, sd=1, shares=(0, 0), fault=6):
    """Give the first group this `sd`, and add the `fault` to these `shares` of the groups."""
    is_first = np.repeat([True, False], sizes)
    x = noise(sum(sizes), rng) * np.where(is_first, sd, 1)[:, None]
    for members, share in zip((is_first, ~is_first), shares, strict=True):
        x[rng.choice(np.flatnonzero(members), round(share * members.sum()), replace=False)] += fault
    return Study(x, is_first, height)


def several_groups(rng, sizes, height, noise=gaussian):
    return Study(
        noise(sum(sizes), rng), np.repeat(list(ascii_lowercase)[: len(sizes)], sizes), height
    )


def coded_as_numbers(rng, **options):
    study = two_groups(rng, **options)
    return replace(study, z=1.0 * study.z)


def with_age(rng, n_mistyped=0, **options):
    """Age matters, and is correlated with the group. Some ages are 30 sd off."""
    study = two_groups(rng, noise=options.pop("noise", smoother), height=1, **options)
    age = rng.standard_normal(len(study.x)) + 0.5 * study.z
    recorded = age + 30 * (np.arange(len(age)) < n_mistyped)
    return replace(study, x=study.x + np.outer(age, T), others={"age": recorded})


def far_doses(rng):
    dose = np.append(rng.normal(1, 0.3, 45), rng.normal(200, 50, 15))
    return Study(gaussian(60, rng), dose, 0.01)


def code_99(rng):
    true_z = np.arange(60.0) % 2
    return Study(gaussian(60, rng), np.append(99, true_z[1:]), 2, true_z=true_z)


def skewed_dose(rng, noise=gaussian):
    return Study(noise(60, rng), np.exp(rng.standard_normal(60)), 0.5)


def spread_grows_with_dose(rng):
    dose = np.repeat([0.0, 1, 2, 3], [30, 20, 12, 8])
    return Study(gaussian(70, rng) * 1.6 ** dose[:, None], dose)


def outliers_at_high_doses(rng):
    dose = rng.random(80)
    is_faulty = (dose > 0.6) & (rng.random(80) < 0.25)
    return Study(gaussian(80, rng) + 8 * is_faulty[:, None], dose, 1.5)


def trend_of_days(rng, correlation=0.6):
    return Study(autocorrelated(100, rng, correlation), np.linspace(0, 1, 100), 1.2)


def one_sample(rng, n, height, noise=gaussian, share=0):
    return Study(noise(n, rng) + 6 * (rng.permutation(n) < share * n)[:, None], None, height)


def repeated(rng, subjects, z, height, between=1, response=0, noise=gaussian):
    """Subjects differ by `between` sd of a trial, and their responses to z by `response` sd."""
    levels, responses = (noise(subjects.max() + 1, rng)[subjects] for _ in range(2))
    x = between * levels + response * z[:, None] * responses + noise(len(z), rng)
    return Study(x, z, height, subjects=subjects)


def trials(rng, n_subjects, in_condition, n_trials, **options):
    """Each subject has `n_trials`, of which the first `in_condition` have z true."""
    subjects, number = np.divmod(np.arange(n_subjects * n_trials), n_trials)
    z = number < np.resize(in_condition, n_subjects)[subjects]
    return repeated(rng, subjects, z, **options)


def visits(rng, sizes=(15, 15), **options):
    subjects = np.repeat(np.arange(sum(sizes)), rng.integers(1, 7, sum(sizes)))
    return repeated(rng, subjects, subjects < sizes[0], **options)


def dropouts(rng, between, is_selective):
    """Of 21 subjects, 7 miss the second visit: the highest at the first, or any."""
    study = trials(rng, 21, 1, 2, height=1.5, between=between)
    order = np.argsort(study.x[1::2].mean(axis=1)) if is_selective else rng.permutation(21)
    is_seen = ~(study.z & np.isin(study.subjects, order[14:]))
    return Study(study.x[is_seen], study.z[is_seen], study.height, subjects=study.subjects[is_seen])


def shares_go_with_levels(rng):
    study = trials(rng, 16, [2, 8], 10, height=0.7, between=2)
    return replace(study, x=study.x + 8 * (study.subjects % 2)[:, None])


def opposed_slopes(rng):
    """Within subjects z has no effect. Between them its slope is -5."""
    subjects, usual = np.arange(100) // 5, rng.standard_normal(20).repeat(5)
    study = repeated(rng, subjects, usual + 0.5 * rng.standard_normal(100), 0.8)
    return replace(study, x=study.x - 5 * usual[:, None])


def one_faulty_trial_each(rng):
    study = trials(rng, 12, 5, 10, height=0.7, between=8)
    return replace(study, x=study.x + 16 * (np.arange(120) % 10 == 0)[:, None])


def faulty_subjects(rng):
    study = visits(rng, height=1.7)
    return replace(study, x=study.x + 10 * (study.subjects < 4)[:, None])


def varying_slopes(rng):
    """Each subject's response is a constant of its own, ten times the noise of a trial."""
    study = trials(rng, 20, 3, 6, height=2, between=3)
    responses = study.z * rng.normal(0, 3, 20)[study.subjects]
    return replace(study, x=0.3 * study.x + responses[:, None])


def few_or_many_trials(rng):
    subjects = np.repeat(np.arange(30), [12] * 22 + [1] * 8)
    return repeated(rng, subjects, subjects % 2 == 0, height=0.7, between=0.3)


def group_by_session(rng, sizes, **options):
    study = trials(rng, sum(sizes), 3, 6, **options)
    return replace(study, others={"treated": study.subjects < sizes[0]}, interaction="treated")


@cache
def real_curves(name):
    """Return curves in units of their typical sd, less the means of their conditions; and ids."""
    if name == "snooker":
        with np.load(DATA / "designs/snooker.npz") as stored:
            x = pd.DataFrame(stored["x"][..., 2].astype(float))
            table = pd.DataFrame({"id": stored["player"], "condition": stored["session"]})
    else:
        path, n_columns, subject, condition = {
            "ERP": ("designs/erp.csv", 6, "id", "visibility"),
            "walking": ("checks/walking.csv", 2, "subject", "speed"),
            "demand": ("designs/demand.csv", 3, "date", "type"),
        }[name]
        table = pd.read_csv(DATA / path).dropna()
        table = table[table[condition] != 3]
        x = table.iloc[:, n_columns:]
        table = pd.DataFrame({"id": table[subject], "condition": table[condition]})
    x = x - x.groupby(table["condition"]).transform("mean")
    subjects, conditions = (pd.factorize(table[column])[0] for column in table)
    return x.to_numpy() / x.std().median(), subjects, conditions


def swapped_conditions(rng, name, height, fault=0):
    """Each subject's two conditions swap names at random. A fifth of one gets a narrow bump."""
    x, subjects, conditions = real_curves(name)
    z = (conditions == 1) ^ (rng.random(subjects.max() + 1) < 0.5)[subjects]
    is_faulty = z & (rng.random(len(z)) < 0.2)
    faults = fault * np.outer(is_faulty, bump(x.shape[1], 0.02))
    return Study(x + faults, z, height, subjects=subjects)


def permuted_players(rng):
    x, subjects, conditions = real_curves("snooker")
    others = {"treated": (rng.permutation(25) < 8)[subjects]}
    return Study(x, conditions == 1, 0.7, others, subjects, "treated")


def drawn_days(rng, sizes, height):
    """Days are drawn at random from three years, whose mean is 0."""
    x = rng.choice(real_curves("demand")[0], sum(sizes))
    return Study(x, np.repeat([True, False], sizes) if len(sizes) == 2 else None, height)


@cache
def held_out_sets():
    """Return twelve real sets that played no part in any choice, thinned and in units of sd."""
    sets = [np.load(path)["x"].astype(float) for path in sorted(DATA.glob("labelled_more/*.npz"))]
    return [x[:, :: -(-x.shape[1] // 60)] / np.median(x.std(axis=0)) for x in sets]


def held_out(rng, **options):
    """Draw two groups at random from one of those sets, with all its classes."""
    x = held_out_sets()[rng.integers(len(held_out_sets()))]
    return two_groups(rng, noise=lambda n, rng: rng.permutation(x)[:n], **options)


NARROW = 8 * bump(len(T), 0.03)
INDEPENDENT = {
    "40 against 40": two_groups,
    "20 against 20": partial(two_groups, sizes=(20, 20), height=1.1),
    "8 against 8": partial(two_groups, sizes=(8, 8), height=2),
    "3 against 3": partial(two_groups, sizes=(3, 3), height=5),
    "3 against 20": partial(two_groups, sizes=(3, 20), height=3),
    "3 against 57": partial(two_groups, sizes=(3, 57), height=3),
    "Four groups of 3": partial(several_groups, sizes=[3] * 4, height=4),
    "Five groups of 10": partial(several_groups, sizes=[10] * 5, height=1.5),
    "12 groups of 6": partial(several_groups, sizes=[6] * 12, height=2.2),
    "Groups of 5, 10 and 40, log-normal": partial(
        several_groups, sizes=[5, 10, 40], height=5, noise=log_normal
    ),
    "t3": partial(two_groups, noise=student, height=1),
    "Log-normal": partial(two_groups, noise=log_normal, height=1.2),
    "10 against 70, counts": partial(two_groups, sizes=(10, 70), noise=counts),
    "10 against 70, log-normal": partial(two_groups, sizes=(10, 70), noise=log_normal, height=3),
    "10 against 70, saturated": partial(two_groups, sizes=(10, 70), noise=saturated),
    "One group of sd 1.7": partial(two_groups, sd=1.7, height=1.1),
    "3 of sd 3 against 20": partial(two_groups, sizes=(3, 20), sd=3, height=9),
    "6 of sd 3 against 40": partial(two_groups, sizes=(6, 40), sd=3, height=6),
    "12 of sd 3 against 68, coded 0/1": partial(coded_as_numbers, sizes=(12, 68), sd=3, height=3),
    "10 of sd 1/3 against 70": partial(two_groups, sizes=(10, 70), sd=1 / 3),
    "Log-normal, one group of 3 times the sd": partial(
        two_groups, noise=log_normal, sd=3, height=4
    ),
    "10% outliers in both": partial(two_groups, shares=(0.1, 0.1)),
    "30% outliers in both": partial(two_groups, shares=(0.3, 0.3), height=1),
    "40% outliers in both": partial(two_groups, shares=(0.4, 0.4), height=1),
    "20 against 20, 30% outliers at random": partial(
        two_groups, sizes=(20, 20), height=1.4, noise=mixture
    ),
    "14 against 26, three subpopulations": partial(
        two_groups, sizes=(14, 26), height=8, noise=subpopulations
    ),
    "10% outliers in one": partial(two_groups, shares=(0.1, 0)),
    "25% outliers in one": partial(two_groups, shares=(0.25, 0)),
    "35% outliers in one": partial(two_groups, shares=(0.35, 0)),
    "Narrow bumps in 25% of one": partial(two_groups, shares=(0.25, 0), fault=NARROW),
    "Two periods of autocorrelated days": partial(two_groups, noise=autocorrelated),
    "Real days, 30 against 30": partial(drawn_days, sizes=(30, 30), height=1),
    "Real days, 8 against 60": partial(drawn_days, sizes=(8, 60), height=2),
    "Real, held out, 25 against 25": partial(held_out, sizes=(25, 25), height=0.8),
    "Real, held out, 8 against 42": partial(held_out, sizes=(8, 42), height=1.3),
    "Real, held out, 20% outliers in one": partial(
        held_out, sizes=(25, 25), shares=(0.2, 0), fault=8
    ),
}
WITH_COVARIATES = {
    "Adjusted for age": with_age,
    "Adjusted for age, 10% outliers": partial(with_age, shares=(0.1, 0.1), fault=8),
    "Adjusted for age, 20% outliers in one": partial(with_age, shares=(0.2, 0), fault=8),
    "Adjusted for age, t3": partial(with_age, noise=student),
    "Adjusted for age, 12 of sd 3 against 68": partial(with_age, sizes=(12, 68), sd=3),
    "Adjusted for age, 5% of it mistyped": partial(with_age, n_mistyped=4),
    "45 doses near 1, 15 near 200": far_doses,
    "One code 99 among 0 and 1": code_99,
    "Skewed doses, log-normal curves": partial(skewed_dose, noise=log_normal),
    "The spread grows with the dose": spread_grows_with_dose,
    "Outliers at high doses": outliers_at_high_doses,
    "Trend of days, autocorrelation 0.6": trend_of_days,
    "Trend of days, autocorrelation 0.25": partial(trend_of_days, correlation=0.25),
}
REPEATED = {
    "15 pairs": partial(trials, n_subjects=15, in_condition=1, n_trials=2, height=1.4),
    "15 pairs, skewed responses": partial(
        trials, n_subjects=15, in_condition=1, n_trials=2, height=6, response=2, noise=log_normal
    ),
    "10 subjects, 5 + 5 trials": partial(
        trials, n_subjects=10, in_condition=5, n_trials=10, height=0.8
    ),
    "10 subjects, 5 + 5 trials, responses vary": partial(
        trials, n_subjects=10, in_condition=5, n_trials=10, height=1.4, response=1
    ),
    "20 subjects, 3 + 3 trials, random slopes": varying_slopes,
    "Subjects with 1 or 12 visits": few_or_many_trials,
    "12 subjects, 1 + 7 trials, counts": partial(
        trials, n_subjects=12, in_condition=1, n_trials=8, height=1, noise=counts
    ),
    "15 against 15 subjects, 1 to 6 visits": partial(visits, height=1.5),
    "3 against 20 subjects, 1 to 6 visits": partial(visits, sizes=(3, 20), height=4),
    "6 against 40 subjects, log-normal": partial(visits, sizes=(6, 40), height=5, noise=log_normal),
    "The highest drop out": partial(dropouts, between=7, is_selective=True),
    "The highest drop out, similar subjects": partial(dropouts, between=1.5, is_selective=True),
    "Random dropouts": partial(dropouts, between=7, is_selective=False),
    "2 or 8 of 10 trials, by the subject's level": shares_go_with_levels,
    "Slopes differ within and between": opposed_slopes,
    "One faulty trial of each subject": one_faulty_trial_each,
    "4 faulty subjects in one group": faulty_subjects,
    "Group by session, 5 against 20, log-normal": partial(
        group_by_session, sizes=(5, 20), height=5, response=1, noise=log_normal
    ),
    "Real ERPs": partial(swapped_conditions, name="ERP", height=0.7),
    "Real ERPs, narrow bumps": partial(swapped_conditions, name="ERP", height=0.7, fault=8),
    "Real walking": partial(swapped_conditions, name="walking", height=1.5),
    "Real walking, narrow bumps": partial(swapped_conditions, name="walking", height=1.5, fault=8),
    "Real snooker, group by session": permuted_players,
    "Real snooker, narrow bumps": partial(swapped_conditions, name="snooker", height=0.4, fault=4),
}
ONE_SAMPLE = {
    "10 curves": partial(one_sample, n=10, height=1.3),
    "30 curves": partial(one_sample, n=30, height=0.6),
    "100 curves": partial(one_sample, n=100, height=0.35),
    "30 curves, t3": partial(one_sample, n=30, height=0.9, noise=student),
    "30 curves, log-normal": partial(one_sample, n=30, height=2, noise=log_normal),
    "30 curves, counts": partial(one_sample, n=30, height=0.5, noise=counts),
    "50 curves, 10% outliers": partial(one_sample, n=50, height=0.5, share=0.1),
    "60 autocorrelated days": partial(one_sample, n=60, height=0.5, noise=autocorrelated),
    "Real days, 40": partial(drawn_days, sizes=(40,), height=0.6),
}


def prediction(rng, n=60, errors="normal", doses="normal", replicates=1, n_faulty=0):
    """Return curves that add nothing to the dose, the response, its options, and a true signal."""
    subjects = np.arange(n) // replicates
    log_dose = rng.standard_normal(n)[subjects]
    dose = {"normal": log_dose, "skewed": np.exp(1.5 * log_dose), "none": 0 * log_dose}[doses]
    own = gaussian(n, rng)[subjects] + 0.1 * gaussian(n, rng)
    noise = {
        "normal": rng.standard_normal(n),
        "skewed": rng.exponential(size=n),
        "counts": rng.poisson(0.3, n),
        "serial": autocorrelated(n, rng)[:, 0],
    }[errors][subjects]
    if errors == "serial":
        own = autocorrelated(n, rng)
    y = 20 * dose + noise + 50 * (np.arange(n) < n_faulty)
    options = {
        "covariates": None if doses == "none" else {"dose": dose},
        "subjects": subjects if replicates > 1 else None,
    }
    return own + (dose != 0)[:, None] * log_dose[:, None], y, options, 0.7 * own.mean(axis=1)


PREDICTION = {
    "60 curves": partial(prediction, doses="none"),
    "A count as the response": partial(prediction, doses="none", errors="counts"),
    "A covariate, skewed errors": partial(prediction, errors="skewed"),
    "A skewed covariate": partial(prediction, doses="skewed"),
    "A skewed covariate, 10% wrong responses": partial(prediction, doses="skewed", n_faulty=6),
    "20 subjects with 3 replicates": partial(prediction, errors="skewed", replicates=3),
    "Autocorrelated days": partial(prediction, doses="none", errors="serial"),
}


def early_effect(t):
    return 13 * (1 - np.exp(-10 * t)) * np.exp(-t / 5)


def prothrombin_times(rng):
    """Return simulated values at the visits of a real trial, and the effect to add to one arm."""
    table = pd.read_csv(DATA / "designs/prothrombin.csv")
    who = pd.factorize(table["id"])[0]
    x = rng.normal(70, 18, who.max() + 1)[who] + rng.normal(0, 15, len(who))
    return _in_arms(who, table["time"].to_numpy(), x, who.max() // 2, rng), early_effect


def bilirubin(rng):
    table = pd.read_csv(DATA / "checks/pbc.csv")
    who = pd.factorize(table["id"])[0]
    visits = _in_arms(who, table["years"].to_numpy(), table["logbili"].to_numpy(), 156, rng)
    return visits, lambda t: -0.1 * t


def sparse(rng, sizes, sd=1, slope=0.15):
    who = np.repeat(np.arange(sum(sizes)), rng.integers(3, 8, sum(sizes)))
    t = rng.uniform(0, 10, len(who))
    start, rise = rng.normal(0, [[1], [0.1]], (2, sum(sizes)))[:, who]
    table = _in_arms(who, t, start + rise * t + rng.normal(0, 0.3, len(who)), sizes[0], rng)
    return table.assign(x=table["x"] * np.where(table["arm"], sd, 1)), lambda t: slope * t


def _in_arms(who, t, x, n_treated, rng):
    is_treated = rng.permutation(who.max() + 1) < n_treated
    return pd.DataFrame({"id": who, "t": t, "x": x, "arm": is_treated[who]})


SPARSE = {
    "100 against 100 subjects": partial(sparse, sizes=(100, 100), slope=0.06),
    "20 against 20 subjects": partial(sparse, sizes=(20, 20)),
    "10 of sd 3 against 50": partial(sparse, sizes=(10, 50), sd=3, slope=0.8),
    "Real visit times, an early effect": prothrombin_times,
    "Real bilirubin": bilirubin,
}
