"""The level and power of compare_groups, and the errors of the regression and the classifier.

Run ``python benchmarks/inference.py``, or name some parts: groups, regression, classifier. The real
data are read from the folder that ROBFDA_DATA names, and skipped without it.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from loky import get_reusable_executor
from scipy.spatial.distance import cdist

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


NUMBERS = np.arange(1, 11)
BASIS = np.sqrt(2) * np.sin(np.pi * NUMBERS[:, None] * T)
SLOPES = np.array([1, -1.5, 2, 0, 0, 0, 0, 0, 0, 0])
# For the first fifth of the sample: which score moves, by how much, and what is added to y.
FAULTS = {
    "Clean": (0, 0, 0),
    "Bad leverage, 8 sd along PC1": (0, 8, 0),
    "Bad leverage, 3 sd along PC1": (0, 3, 0),
    "Bad leverage, 4.5 sd along PC3": (2, 1.5, 0),
    "Bad leverage, outside the model": (4, 4, 3),
    "Responses off by 20 sd": (0, 0, 6),
    "Responses off by 5 sd": (0, 0, 1.5),
}
N_REGRESSIONS = 40


def regression_errors(name):
    rng = np.random.default_rng(2026)
    component, shift, error = FAULTS[name]
    squares = []
    for _ in range(N_REGRESSIONS):
        scores = rng.standard_normal((2100, 10)) / NUMBERS
        y = scores @ SLOPES + 0.3 * rng.standard_normal(2100)
        scores[:20, component] += shift
        y[:20] += error
        x = scores @ BASIS
        fits = [robfda.trimmed_regression(x[:100], y[:100], beta=beta) for beta in (0, None)]
        squares.append([np.mean((fit.predict(x[100:]) - y[100:]) ** 2) for fit in fits])
    return pd.Series(np.sqrt(squares).mean(axis=0), ["classical", "default"], name=name)


def held_out_error(x, y, folds, is_scored, **options):
    errors = np.empty(len(y))
    for fold in np.unique(folds[is_scored]):
        fit = robfda.trimmed_regression(x[folds != fold], y[folds != fold], **options)
        errors[folds == fold] = y[folds == fold] - fit.predict(x[folds == fold])
    return np.sqrt(np.mean(errors[is_scored] ** 2))


def regression():
    table = pd.DataFrame(get_reusable_executor().map(regression_errors, FAULTS))
    table["default / clean"] = table["default"] / table.loc["Clean", "default"]
    show(f"Test error with 20% faults, mean of {N_REGRESSIONS} samples of 100", table)
    if not has_data():
        return
    octane = robfda.read_sample(DATA / "checks/octane.csv")
    y = pd.read_csv(DATA / "checks/octane_response.csv")["octane_number"].to_numpy()
    is_regular = ~np.isin(np.arange(1, 40), [25, 26, 36, 37, 38, 39])
    sugar = robfda.datasets.fetch_sugar()
    everyone = np.ones(len(sugar), dtype=bool)
    cases = {
        "Octane, 2 components": (octane, y, np.arange(39), is_regular, 2),
        "Octane, chosen": (octane, y, np.arange(39), is_regular, None),
        "Sugar colour, chosen": (sugar, sugar.target, np.arange(268) % 10, everyone, None),
    }
    rows = {
        name: [held_out_error(*case, n_components=count, beta=beta) for beta in (0, None)]
        for name, (*case, count) in cases.items()
    }
    show("Held-out error", pd.DataFrame(rows, ["classical", "default"]).T)


N_SPLITS = 6


def accuracies(x, y):
    """Train on half the observations, and test on the others."""
    rng = np.random.default_rng(2026)
    sample = robfda.as_sample(x, (None,), quadrature="unit")
    flat = sample.values.reshape(len(y), -1)
    rows = []
    for _ in range(N_SPLITS):
        train, test = np.array_split(rng.permutation(len(y)), 2)
        nearest = cdist(flat[test], flat[train]).argmin(axis=1)
        row = {}
        for state, share in (("clean", 0), ("shuffled", 0.15)):
            given = y[train]
            moved = rng.choice(len(train), round(share * len(train)), replace=False)
            given[moved] = rng.permutation(given[moved])
            classes = np.unique(given)
            means = [flat[train][given == c].mean(axis=0) for c in classes]
            found = robfda.trimmed_classifier(sample[train], given).classify(sample[test])
            row[state, "trimmed"] = np.mean(found.predicted == y[test])
            row[state, "1-NN"] = np.mean(given[nearest] == y[test])
            row[state, "mean"] = np.mean(
                classes[cdist(flat[test], means).argmin(axis=1)] == y[test]
            )
            row[state, "no class"] = found.is_outlier.mean()
        if len(classes) > 2:
            unseen = rng.choice(classes)
            seen = train[y[train] != unseen]
            fit = robfda.trimmed_classifier(sample[seen], y[seen])
            row["unseen class", "no class"] = fit.fits_no_class(sample[y == unseen]).mean()
        rows.append(pd.Series(row))
    return pd.DataFrame(rows).mean()


def classifier():
    digits = robfda.datasets.load_digits(None)
    rows = {"pen digits": accuracies(digits.values, digits.target)}
    paths = sorted(DATA.glob("labelled/*.npz")) if has_data() else []
    for path in paths:
        with np.load(path) as stored:
            rows[path.stem] = accuracies(stored["x"], stored["y"])
    table = pd.DataFrame(rows).T
    if paths:
        sets = table.iloc[1:]
        means = {"tuning": sets[::2].mean(), "held out": sets[1::2].mean(), "all sets": sets.mean()}
        table = pd.concat([table, pd.DataFrame(means).T])
    show(f"Accuracy, and the share said to fit no class, over {N_SPLITS} splits", table)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (groups, regression, classifier)}
    for name in sys.argv[1:] or parts:
        parts[name]()
