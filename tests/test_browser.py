"""The package works without what a browser's Python lacks. No real browser runs here."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

LACKING = ["loky", "pooch", "psutil", "rdata"]
PROGRAM = f"""
import pathlib, sys, threading
for name in [*{LACKING}, "statsmodels.robust.resistant_linear_model"]:
    sys.modules[name] = None

def refuse(thread):
    raise RuntimeError("can't start new thread")

threading.Thread.start = refuse

import matplotlib
matplotlib.use("Agg")
import numpy as np, robfda

robfda.datasets.load_elnino().to_frame().to_csv("years.csv")
years = robfda.read_sample("years.csv")
print(robfda.detect_outliers(years).outliers)
robfda.trimmed_pca(years, reweight=True).plot("effects")
robfda.alpha_radii(np.random.default_rng(0).random((5000, 20)))
robfda.bootstrap_band(years, n_resamples=50, rng=0)
robfda.trimmed_regression(years.crop(1, 10), years.values[:, -1]).summary()
pathlib.Path("x.rds").write_bytes(b"X")
for call in (
    lambda: robfda.trimmed_regression(years, years.labels, n_components=2),
    lambda: robfda.read_sample("x.rds"),
    lambda: robfda.datasets.fetch_sugar(download=False),
):
    try:
        call()
    except ImportError as error:
        print(error)
"""


def test_the_requirements_ask_for_nothing_that_a_browser_lacks():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    needed = {
        requirement.name: requirement.specifier
        for requirement in map(Requirement, project["project"]["dependencies"])
        if not requirement.marker or requirement.marker.evaluate({"sys_platform": "emscripten"})
    }
    assert not set(LACKING) & set(needed)
    assert "0.14.6" in needed["statsmodels"]


@pytest.mark.slow
def test_the_main_job_runs_without_them_and_the_rest_says_what_it_needs(tmp_path, monkeypatch):
    monkeypatch.delenv("ROBFDA_DATA", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]))
    command = [sys.executable, "-c", PROGRAM]
    flagged, fit, r_file, fetch = subprocess.check_output(
        command, cwd=tmp_path, text=True
    ).splitlines()
    assert flagged == "[1983 1997]"
    assert "statsmodels 0.15" in fit
    assert "pip install rdata" in r_file
    assert "pip install pooch" in fetch
