"""Measure detection and reweighting.

python benchmarks/detection.py             # everything: about half an hour
python benchmarks/detection.py clean real  # chosen parts

The parts are clean, groups, cluster, models, others, real, ranking, flagging, weight_lost and
reweighting.
The real data are read from the folder that ROBFDA_DATA names.
"""

import os
import sys
import zlib
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import labelled
import numpy as np
from scipy.integrate import simpson
from threadpoolctl import threadpool_limits

import robfda
from robfda.simulate import karhunen_loeve, outlier_model, run_study

T = np.linspace(0, 1, 50)
LAGS = np.abs(T[:, None] - T)
MODELS = ("shift", "spike", "step", "reversed", "rough", "amplitude")
LAWS = (
    "Model 1",
    "Model 2",
    "rough",
    "smooth",
    "one component with noise",
    "log-normal, rough",
    "log-normal, smooth",
    "t5, rough",
    "t5, smooth",
    "t3, rough",
    "shifted peaks",
    "shifted peaks with noise",
)
REAL = ("growth_girls", "octane", "poblenou", "tecator", "wine")


def gaussian(covariance, n, rng):
    return rng.multivariate_normal(np.zeros(len(covariance)), covariance, n, method="eigh")


def clean_sample(law, n, rng):
    if law.startswith("Model"):
        return karhunen_loeve(n, model=int(law[-1]), rng=rng).sample
    if law == "shifted peaks":
        return np.exp(-(((T - rng.normal(0.5, 0.01, (n, 1))) / 0.05) ** 2))
    if law == "shifted peaks with noise":
        peaks = np.exp(-(((T - rng.normal(0.5, 0.03, (n, 1))) / 0.05) ** 2))
        return peaks + rng.normal(0, 0.01, peaks.shape)
    if law == "one component with noise":
        return rng.normal(0, 1.4, (n, 1)) * np.sin(3 * T) + rng.normal(0, 0.2, (n, len(T)))
    x = gaussian(np.exp(-((LAGS / 0.3) ** 2) if "smooth" in law else -LAGS), n, rng)
    if law.startswith("t"):
        degrees = int(law[1])
        return x / np.sqrt(rng.chisquare(degrees, (n, 1)) / degrees)
    return np.exp(x) if "log-normal" in law else x


def other_sample(kind, share, rng):
    """Return 100 observations of which the first are outlying."""
    m, x = round(100 * share), gaussian(np.exp(-LAGS), 100, rng)
    if kind == "bump on a surface":
        s = np.linspace(0, 1, 20)
        waves = np.sin(np.outer(np.arange(1, 5), np.pi * s))
        x = waves.T @ rng.normal(0, 0.5, (100, 4, 4)) @ waves + rng.normal(0, 0.1, (100, 20, 20))
        u, v = rng.uniform(0.1, 0.9, (2, m, 1, 1))
        x[:m] += np.exp(-((s[:, None] - u) ** 2 + (s - v) ** 2) / (2 * 0.06**2))
        return robfda.as_sample(x, (s, s))
    if kind == "narrow bump on a rough surface":
        s = np.linspace(0, 1, 15)
        root = np.linalg.cholesky(np.exp(-np.abs(s[:, None] - s)))
        x = root @ rng.normal(size=(100, 15, 15)) @ root.T
        u, v = rng.uniform(0.1, 0.9, (2, m, 1, 1))
        x[:m] += 4 * np.exp(-((s[:, None] - u) ** 2 + (s - v) ** 2) / (2 * 0.05**2))
        return robfda.as_sample(x, (s, s))
    if kind == "wrong path":
        x = 0.15 * np.stack([x, gaussian(np.exp(-LAGS), 100, rng)], axis=-1)
        x += np.column_stack([np.cos(2 * np.pi * T), np.sin(2 * np.pi * T)])
        x[:m, :, 1] += 0.5 * np.sin(4 * np.pi * T)
        return robfda.as_sample(x, T)
    if kind == "phase shift":
        delay = rng.normal(0, 0.02, (100, 1)) + 0.15 * (np.arange(100) < m)[:, None]
        return 0.3 * x + 3 * np.sin(2 * np.pi * (T + delay))
    if kind == "small spike":
        x[np.arange(m), rng.integers(2, 48, m)] += 1.5
    else:
        x[:m] += 0.4 * np.sin(16 * np.pi * T)
    return x


def generator(*key):
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def false_alarms(law, n):
    rng = generator(law, n)
    return np.mean(
        [robfda.detect_outliers(clean_sample(law, n, rng)).is_outlier for _ in range(20_000 // n)]
    )


def rates(name, share):
    rng, found = generator(name, share), []
    for _ in range(200 if name in MODELS else 50):
        if name in MODELS:
            data = outlier_model(name, contamination=share, rng=rng)
            truth = data.is_outlier
        else:
            data, truth = other_sample(name, share, rng), np.arange(100) < round(100 * share)
        result = robfda.detect_outliers(data)
        flags = result.is_outlier
        area = labelled.auc(result.outlyingness, truth)
        found.append([flags[truth].mean(), flags[~truth].mean(), area])
    return np.mean(found, axis=0)


def false_groups(law, n):
    rng = generator("groups", law, n)
    found = (robfda.detect_outliers(clean_sample(law, n, rng)) for _ in range(300))
    return np.mean([one.group.any() for one in found])


def cluster_rates(model, percent):
    rng, found = generator(model, percent), []
    for _ in range(500):
        data = karhunen_loeve(50, model=model, scenario=f"eps{percent}", rng=rng)
        flags = robfda.detect_outliers(data).is_outlier
        found.append([flags[data.is_outlier].mean(), flags[~data.is_outlier].mean()])
    return np.mean(found, axis=0)


def table(function, rows, columns):
    with Pool(initializer=partial(threadpool_limits, 1)) as pool:
        cells = pool.starmap(function, [(row, column) for row in rows for column in columns], 1)
    return np.reshape(cells, (len(rows), -1))


def show(title, names, shares):
    print(title)
    for name, row in zip(names, shares, strict=True):
        print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in row) + " |")


def clean():
    show("Flagged at n = 25, 50, 100, 1000", LAWS, table(false_alarms, LAWS, [25, 50, 100, 1000]))


def groups():
    show("Samples with a group at n = 25, 50, 200", LAWS, table(false_groups, LAWS, [25, 50, 200]))
    fives = robfda.detect_outliers(robfda.datasets.load_digits())
    print(f"Sizes of the groups among the fives: {np.bincount(fives.group)[1:].tolist()}")


def cluster():
    found = table(cluster_rates, [2], [10, 20, 30, 40])
    show("The paper's cluster: found and false alarms at 10, 20, 30, 40%", ["Model 2"], found)


def models():
    found = table(rates, MODELS, [0.1, 0.3])
    show(
        "Found, false alarms and AUC at 10%, then at 30%",
        [*MODELS, "mean"],
        [*found, found.mean(axis=0)],
    )


def others():
    on_surfaces = ["bump on a surface", "narrow bump on a rough surface"]
    kinds = [*on_surfaces, "wrong path", "phase shift", "small spike", "faint ripple"]
    show("Found, false alarms and AUC at 10%, then at 30%", kinds, table(rates, kinds, [0.1, 0.3]))


def real():
    folder, elnino = Path(os.environ.get("ROBFDA_DATA", "")), robfda.datasets.load_elnino().sample
    paths = [folder / "checks" / f"{name}.csv" for name in REAL]
    samples = {path.stem: robfda.read_sample(path) for path in paths if path.is_file()}
    if (folder / "nway" / "dorrit.mat").is_file():
        samples["Dorrit"] = robfda.datasets.fetch_dorrit().sample
    for name, x in {**samples, "El Nino": elnino}.items():
        outliers = robfda.detect_outliers(x).outliers
        print(f"| {name} | {len(outliers)} of {len(x)} | {', '.join(map(str, outliers))} |")
    try:
        import skfda
    except ImportError:
        print("The boxplot is not compared: scikit-fda is not installed.")
        return
    theirs = skfda.exploratory.visualization.Boxplot(skfda.FDataGrid(elnino.values, elnino.grid))
    for rule, weights in [("the trapezoid", "trapezoid"), ("Simpson's", simpson(np.eye(12)))]:
        ours = robfda.functional_boxplot(robfda.as_sample(elnino, quadrature=weights))
        pairs = {
            "outliers": (ours.is_outlier, theirs.outliers),
            "median": (ours.median, theirs.median),
            "central region": (ours.central_region, theirs.central_envelope),
            "whiskers": (ours.whiskers, theirs.non_outlying_envelope),
        }
        same = [name for name, (a, b) in pairs.items() if np.allclose(a, np.squeeze(b))]
        print(f"El Nino boxplot by {rule} rule, equal to scikit-fda's in: {', '.join(same)}")


def reweighting():
    print(run_study(extra=["reweighted"], rng=2012).summary())


if __name__ == "__main__":
    every = (clean, groups, cluster, models, others, real, *labelled.PARTS, reweighting)
    parts = {part.__name__: part for part in every}
    for name in sys.argv[1:] or parts:
        print()
        parts[name]()
