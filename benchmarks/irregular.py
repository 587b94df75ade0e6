"""The errors of irregular_pca on simulated sparse curves, and its fit to the CD4 counts.

Run ``python benchmarks/irregular.py``. The CD4 data are read from checks/cd4.csv in the folder
that ROBFDA_DATA names, and skipped without it.
"""

import itertools
import os
from pathlib import Path

import numpy as np
import pandas as pd
from loky import get_reusable_executor

import robfda

N_SAMPLES = 400
N_SUBJECTS = 200
COLUMNS = {"id": "subject", "at": "time", "value": "value"}
FITS = {
    "Cauchy": {"n_components": 2, "n_knots": 4},
    "Cauchy, by BIC": {},
    "normal": {"n_components": 2, "n_knots": 4, "df": np.inf},
}


def wave(k, t):
    return np.sqrt(2) * np.sin(k * np.pi * t)


def curves_at(scores, t):
    return 2 * t + sum(scores[..., k] * wave(k + 1, t) for k in range(3))


def simulate(n, share, rng, law="normal"):
    """Return a long table with 4 to 8 values a subject, and the scores. Outliers come first."""
    subjects = np.repeat(np.arange(n), rng.integers(4, 9, n))
    t = rng.random(len(subjects))
    draw = {
        "normal": rng.standard_normal,
        "t5": lambda size: rng.standard_t(5, size) / np.sqrt(5 / 3),
        "skewed": lambda size: (rng.gamma(4, size=size) - 4) / 2,
    }[law]
    scores = np.column_stack([draw((n, 2)) * [1, 0.7], 8 * (np.arange(n) < share * n)])
    values = curves_at(scores[subjects], t) + 0.25 * draw(len(t))
    return {"subject": subjects, "time": t, "value": values}, scores


def errors(case):
    name, n, law, share = case
    rng = np.random.default_rng(2026)
    rows = []
    for _ in range(N_SAMPLES):
        table, scores = simulate(n, share, rng, law)
        fit = robfda.irregular_pca(table, **COLUMNS, **FITS[name])
        t = fit.grid
        first = fit.components[0] * np.sign(fit.components[0] @ wave(1, t))
        is_regular = scores[:, 2] == 0
        truth = curves_at(scores[:, None], t)
        is_covered = (fit.lower <= truth) & (truth <= fit.upper)
        rows.append(
            {
                "mean": np.sqrt(np.trapezoid((fit.mean - 2 * t) ** 2, t)),
                "first component": np.sqrt(np.trapezoid((first - wave(1, t)) ** 2, t)),
                "two components": fit.n_components == 2,
                "regular flagged": fit.is_outlier[is_regular].mean(),
                "outliers flagged": fit.is_outlier[~is_regular].mean() if share else np.nan,
                "band coverage": is_covered[is_regular].mean(),
            }
        )
    return pd.DataFrame(rows).mean().rename(case)


def cd4():
    path = Path(os.environ.get("ROBFDA_DATA", ""), "checks/cd4.csv")
    if not path.is_file():
        print("CD4 is skipped: ROBFDA_DATA names no folder with checks/cd4.csv.")
        return
    counts = pd.read_csv(path)
    for df in (1, 5, 1e6):
        fit = robfda.irregular_pca(
            counts, id="man", at="time", value="cd4", df=df, n_components=2, n_knots=2
        )
        print(
            f"CD4, df {df:g}: {fit.loglikelihood:.2f}, {fit.eigenvalues.round()}, {fit.sigma:.1f}"
        )


if __name__ == "__main__":
    cd4()
    cases = [
        *itertools.product(FITS, [N_SUBJECTS], ["normal"], [0, 0.1, 0.2]),
        *itertools.product(["Cauchy, by BIC"], [N_SUBJECTS], ["t5", "skewed"], [0, 0.2]),
        *itertools.product(["Cauchy, by BIC"], [15, 40], ["normal"], [0, 0.2]),
    ]
    print(pd.DataFrame(get_reusable_executor().map(errors, cases)).round(3).to_string())
