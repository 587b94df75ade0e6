"""The known answers of tests and effects on real data, and the speed of trimmed_lm.

Run ``python benchmarks/effects.py``, or name a part: real, speed. The real data are read from the
folder that ROBFDA_DATA names.
"""

import os
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import robfda

DATA = Path(os.environ.get("ROBFDA_DATA", ""))


def tract_profiles():
    table = pd.read_csv(DATA / "checks/dti.csv").query("case == 1")
    x = robfda.as_sample(table.iloc[:, 5:], missing="interpolate")
    for name, subjects in {"by subject": table["patient"], "as independent": None}.items():
        fit = robfda.trimmed_lm(x, table["sex"], subjects=subjects)
        print(f"DTI, sex among the cases, {name}: p = {fit.pvalues['sex']:.3f}")


def poblenou():
    nox = robfda.read_sample(DATA / "checks/poblenou.csv").map(np.log, missing="interpolate")
    days = pd.read_csv(DATA / "checks/poblenou_days.csv", index_col=0)["day_type"]
    for test in ("location", "spread"):
        found = robfda.compare_groups(nox, days, test=test, n_permutations=9999)
        print(f"Poblenou, log NOx by type of day, {test}: p = {found.pvalue:.4f}")


def snooker():
    with np.load(DATA / "designs/snooker.npz") as trial:
        x = robfda.as_sample(trial["x"], np.linspace(0, 100, 51), component_names=trial["channels"])
        table = pd.DataFrame({name: trial[name] for name in ("group", "session")})
        fit = robfda.trimmed_lm(x, table, subjects=trial["player"], interactions=[list(table)])
    print("Snooker", fit.to_frame("terms"), fit.effect("session").regions, sep="\n")


def prothrombin():
    path = DATA / "designs/prothrombin.csv"
    fit = robfda.irregular_pca(path, id="id", at="time", value="pro", groups="treat")
    effect = fit.effect("prednisone", "placebo")
    print(f"Prothrombin: p = {effect.pvalue}", effect.to_frame().head(6), sep="\n")


def real():
    for study in (tract_profiles, poblenou, snooker, prothrombin):
        study()


def measure(name, work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    seconds = time.perf_counter() - started
    tracemalloc.start()
    work(*arguments)
    print(f"{name}: {seconds:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def five_terms(n, rng):
    x = rng.standard_normal((n, 100)).cumsum(axis=1)
    covariates = {"a": rng.random(n), "b": rng.random(n), "c": rng.choice(list("uvw"), n)}
    covariates["d"] = rng.random(n) < 0.5
    fit = robfda.trimmed_lm(x, covariates, interactions=[("c", "d")])
    return [fit.effect("a"), fit.effect("b"), fit.effect("d"), fit.contrasts("c")]


def many_levels(rng):
    x = rng.standard_normal((1000, 100)).cumsum(axis=1)
    return robfda.trimmed_lm(x, (np.arange(1000) % 100).astype(str))


def speed():
    rng = np.random.default_rng(0)
    five_terms(60, rng)  # This loads the libraries.
    for n in (600, 20_000):
        measure(f"Five terms and their bands, n = {n}", five_terms, n, rng)
    measure("A factor of 100 levels, n = 1000", many_levels, rng)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (real, speed)}
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}\n")
        parts[name]()
