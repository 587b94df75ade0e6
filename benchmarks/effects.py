"""The level, power and coverage of trimmed_lm beside least squares, and its known answers.

Run ``python benchmarks/effects.py``, or name some parts: scenarios, real, irregular, regression,
speed. The real data are read from the folder that ROBFDA_DATA names.
"""

import os
import sys
import time
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from loky import get_reusable_executor

import robfda

CHECKS = Path(os.environ.get("ROBFDA_DATA", ""), "checks")
N_SAMPLES = 1000
T = np.linspace(0, 1, 40)
ROOT = np.linalg.cholesky(np.exp(-np.abs(T - T[:, None])))
BUMP = np.exp(-(((T - 0.5) / 0.15) ** 2))


def gaussian(n, rng):
    return rng.standard_normal((n, len(T))) @ ROOT.T


def two_groups(rng, effect=0, sizes=(40, 40), scales=1, shifts=0, n_mistyped=0):
    """Return curves, their covariates, their subjects, and the true effect of the group."""
    is_second = np.repeat([False, True], sizes)
    age = rng.standard_normal(len(is_second)) + 0.5 * is_second
    x = scales * gaussian(len(age), rng) + np.outer(age, T) + effect * np.outer(is_second, BUMP)
    age[len(age) - n_mistyped :] += 30
    return x + shifts, {"group": is_second, "age": age}, None, effect * BUMP


def in_rows(rows, values):
    return np.where(np.isin(np.arange(80), rows), values, 0)[:, None]


def repeated(rng, subjects, is_second):
    """Each subject has a curve of its own, and another for each condition. There is no effect."""
    cells = 2 * subjects + is_second
    x = gaussian(len(cells), rng)[subjects] + 0.5 * gaussian(cells.max() + 1, rng)[cells]
    return x + 0.5 * gaussian(len(cells), rng), {"group": is_second}, subjects, 0


def visits_in_two_groups(rng):
    subjects = np.repeat(np.arange(30), rng.integers(1, 7, 30))
    return repeated(rng, subjects, subjects % 2 == 1)


def walking_without_effect(rng):
    table = pd.read_csv(CHECKS / "walking.csv").query("speed < 3")
    x = table.iloc[:, 2:] - table.iloc[:, 2:].groupby(table["speed"]).transform("mean")
    is_swapped = rng.random(11) < 0.5
    is_second = (table["speed"] == 2) ^ is_swapped[table["subject"]]
    return x.to_numpy(), {"group": is_second.to_numpy()}, table["subject"].to_numpy(), 0


SCENARIOS = {
    "No effect": two_groups,
    "Effect": lambda rng: two_groups(rng, 1),
    "Effect, 10% outliers": lambda rng: two_groups(
        rng, 1, shifts=in_rows(range(0, 80, 10), rng.choice([-8, 8], 80))
    ),
    "No effect, 20% of one group outlying": lambda rng: two_groups(
        rng, shifts=in_rows(range(8), 8)
    ),
    "No effect, t3": lambda rng: two_groups(rng, scales=np.sqrt(3 / rng.chisquare(3, (80, 1)))),
    "No effect, 12 of sd 3 against 68 of sd 1": lambda rng: two_groups(
        rng, sizes=(12, 68), scales=1 + in_rows(range(12), 2)
    ),
    "No effect, 5% of the covariate mistyped": lambda rng: two_groups(rng, n_mistyped=4),
    "No effect, 10 subjects x 2 conditions x 5 trials": lambda rng: repeated(
        rng, np.arange(100) // 10, np.arange(100) % 2 == 1
    ),
    "No effect, 30 subjects in two groups, 1 to 6 visits": visits_in_two_groups,
    "No effect, walking": walking_without_effect,
}


def generator(name):
    return np.random.default_rng(zlib.crc32(name.encode()))


def verdicts(effect, truth):
    return [effect.pvalue <= 0.05, np.all((effect.lower <= truth) & (truth <= effect.upper))]


def rates(name):
    rng, found = generator(name), []
    for _ in range(N_SAMPLES):
        x, covariates, subjects, truth = SCENARIOS[name](rng)
        options = {"subjects": subjects, "n_resamples": 199, "rng": rng, "workers": 1}
        fits = (robfda.trimmed_lm(x, covariates, beta=beta, **options) for beta in (None, 0))
        found.append([v for fit in fits for v in verdicts(fit.effect("group"), truth)])
    columns = ["rejects", "covers", "least squares rejects", "least squares covers"]
    return pd.Series(100 * np.mean(found, axis=0), columns, name=name)


def show(function, names):
    executor = get_reusable_executor(env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"})
    print(pd.DataFrame(executor.map(function, names)).round(1).to_string(), flush=True)


def scenarios():
    show(rates, SCENARIOS)


def real():
    table = pd.read_csv(CHECKS / "dti.csv")
    x = robfda.as_sample(table.iloc[:, 5:], missing="interpolate")
    covariates = table[["case", "sex"]].astype(str)
    print(robfda.trimmed_lm(x, covariates, subjects=table["patient"]).effect("case").summary())
    is_case = (table["case"] == 1).to_numpy()
    choices = {
        "first visits": (is_case & (table["visit"] == 1).to_numpy(), False),
        "all visits, by subject": (is_case, True),
        "all visits as independent": (is_case, False),
    }
    for name, (rows, by_subject) in choices.items():
        subjects = table["patient"][rows] if by_subject else None
        fit = robfda.trimmed_lm(x[rows], covariates["sex"][rows], subjects=subjects)
        print(f"Sex among the cases, {name}: p = {fit.pvalues['sex']:.3f}")


def trial(name, rng):
    """Return sparse visits in two arms drawn at random, of which the second loses 0.2 a year."""
    if name == "pbc":
        visits = pd.read_csv(CHECKS / "pbc.csv").rename(columns={"logbili": "x"})
    else:
        n = int(name.split()[0])
        who = np.repeat(np.arange(n), rng.integers(3, 8, n))
        years = rng.uniform(0, 10, len(who))
        start, slope = rng.normal(0, [[1], [0.1]], (2, n))[:, who]
        x = start + slope * years + rng.normal(0, 0.3, len(who))
        visits = pd.DataFrame({"id": who, "years": years, "x": x})
    visits["arm"] = rng.permutation(np.arange(visits["id"].max() + 1) % 2)[visits["id"]]
    return visits.assign(x=visits["x"] - 0.2 * visits["arm"] * visits["years"])


def trial_rates(name):
    rng, found = generator(name), []
    for _ in range(N_SAMPLES // 5):
        fit = robfda.irregular_pca(trial(name, rng), id="id", at="years", value="x", groups="arm")
        effect = fit.effect(1, 0)
        found.append(
            [*verdicts(effect, -0.2 * fit.grid), *np.interp([3, 10], fit.grid, effect.estimate)]
        )
    columns = ["rejects", "covers", "100 x effect at 3 years", "at 10 years"]
    return pd.Series(100 * np.mean(found, axis=0), columns, name=name)


def irregular():
    show(trial_rates, ["pbc", "200 subjects", "40 subjects"])


def regression_rates(name):
    rng, found = generator(name), []
    subjects = np.arange(60) // 3 if "replicates" in name else np.arange(60)
    for _ in range(N_SAMPLES // 2):
        age = rng.standard_normal(60)[subjects]
        x = gaussian(60, rng)[subjects] + 0.1 * gaussian(60, rng) + age[:, None]
        errors = rng.exponential(size=60)[subjects] + 3 * age
        options = {"covariates": {"age": age}, "subjects": subjects}
        responses = (errors, errors + 0.5 * (x - age[:, None]).mean(axis=1))
        found.append([robfda.trimmed_regression(x, y, **options).pvalue <= 0.05 for y in responses])
    return pd.Series(100 * np.mean(found, axis=0), ["level", "power"], name=name)


def regression():
    show(regression_rates, ["60 curves", "20 subjects with 3 replicates"])


def speed():
    for n in (600, 600, 20_000):
        rng = np.random.default_rng(0)
        x = rng.standard_normal((n, 100)).cumsum(axis=1)
        covariates = {"a": rng.random(n), "b": rng.random(n), "c": rng.choice(list("uvw"), n)}
        covariates["d"] = rng.random(n) < 0.5
        tracemalloc.start()
        started = time.perf_counter()
        fit = robfda.trimmed_lm(x, covariates, interactions=[("c", "d")])
        _ = [fit.effect("a"), fit.effect("b"), fit.effect("d"), fit.contrasts("c")]
        seconds, peak = time.perf_counter() - started, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"Five terms and their bands, n = {n}: {seconds:.1f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scenarios, real, irregular, regression, speed)}
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}\n")
        parts[name]()
