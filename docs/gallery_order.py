"""The order of the vignettes."""

from pathlib import Path

VIGNETTES = [
    "getting_started.py",
    "digits.py",
    "eem.py",
    "eem_triangular.py",
    "simulation.py",
    "teaching_robustness.py",
    "own_data.py",
]


def vignette_order(path: str) -> int:
    """Return a vignette's place in the gallery."""
    return VIGNETTES.index(Path(path).name)
