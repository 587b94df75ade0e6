"""The level and power of compare_groups.

Run ``python benchmarks/inference.py``. The real data are read from the folder that ROBFDA_DATA
names, and skipped without it.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from loky import get_reusable_executor

import robfda

DATA = Path(os.environ.get("ROBFDA_DATA", ""))
T = np.linspace(0, 1, 50)
ROOT = np.linalg.cholesky(np.exp(-np.abs(T - T[:, None])))
EFFECT = np.exp(-(((T - 0.5) / 0.15) ** 2))
N_SAMPLES = 1000
GROUPS = np.repeat([0, 1], 40)


def show(title, table, digits=3):
    print(f"\n## {title}\n\n{table.round(digits).to_string()}", flush=True)


def has_data():
    if not (DATA / "checks").is_dir():
        print("\nReal data are skipped: ROBFDA_DATA names no folder with checks/ and labelled/.")
    return (DATA / "checks").is_dir()


def gaussian(rng):
    return rng.standard_normal((80, 50)) @ ROOT.T


def with_outliers(x, rng, rows, signs=(-1, 1)):
    x[rows] += 8 * rng.choice(signs, (len(x[rows]), 1))
    return x


def heavy_tailed(rng):
    return gaussian(rng) / np.sqrt(rng.chisquare(3, (80, 1)) / 3)


IN_BOTH = np.arange(80) % 40 < 4
SECOND = GROUPS[:, None]
SCENARIOS = {
    "No effect": gaussian,
    "No effect, 10% outliers in both": lambda rng: with_outliers(gaussian(rng), rng, IN_BOTH),
    "No effect, log-normal": lambda rng: np.exp(gaussian(rng)),
    "No effect, t3": heavy_tailed,
    "No effect, 10% outliers in one": lambda rng: with_outliers(gaussian(rng), rng, slice(4), [1]),
    "No effect, 25% outliers in one": lambda rng: with_outliers(gaussian(rng), rng, slice(10), [1]),
    "Effect": lambda rng: gaussian(rng) + SECOND * EFFECT,
    "Effect, 10% outliers in both": lambda rng: with_outliers(
        gaussian(rng) + SECOND * EFFECT, rng, IN_BOTH
    ),
    "Effect, t3": lambda rng: heavy_tailed(rng) + SECOND * EFFECT,
    "Spread 1.7 times as large": lambda rng: gaussian(rng) * (1 + 0.7 * SECOND),
}
TESTS = {
    "classical": {"beta": 0},
    "soft": {"beta": 0.2, "beta1": 0.5},
    "default": {},
    "spread": {"test": "spread"},
}


def rejections(name):
    rng = np.random.default_rng(2026)
    counts = dict.fromkeys(TESTS, 0)
    for _ in range(N_SAMPLES):
        x = SCENARIOS[name](rng)
        for test, options in TESTS.items():
            found = robfda.compare_groups(
                x, GROUPS, n_permutations=99, rng=rng, workers=1, **options
            )
            counts[test] += found.pvalue <= 0.05
    return pd.Series(counts, name=name) / N_SAMPLES


def groups():
    rows = get_reusable_executor().map(rejections, SCENARIOS)
    show(f"Rejections at level 0.05, of {N_SAMPLES} samples", pd.DataFrame(rows))
    x = np.random.default_rng(0).standard_normal((200, 100))
    started = time.perf_counter()
    robfda.compare_groups(x, np.arange(200) % 2)
    print(f"\n999 permutations of 200 curves: {time.perf_counter() - started:.2f} s")
    if has_data():
        nox = robfda.read_sample(DATA / "checks/poblenou.csv").map(np.log, missing="interpolate")
        days = pd.read_csv(DATA / "checks/poblenou_days.csv", index_col=0)["day_type"]
        pvalues = {
            name: robfda.compare_groups(nox, days, n_permutations=9999, **options).pvalue
            for name, options in TESTS.items()
        }
        show("Poblenou, log NOx by type of day: p-values", pd.Series(pvalues), 4)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (groups,)}
    for name in sys.argv[1:] or parts:
        parts[name]()
