"""The order of the vignettes."""

from pathlib import Path

VIGNETTES = [
    "getting_started.py",
    "digits.py",
    "outlier_displays.py",
    "own_data.py",
    "groups_and_regression.py",
    "effects.py",
    "monitoring.py",
    "irregular_curves.py",
    "eem.py",
    "eem_triangular.py",
    "teaching_robustness.py",
    "simulation.py",
]


def vignette_order(path: str) -> int:
    """Return a vignette's place in the gallery."""
    return VIGNETTES.index(Path(path).name)
