"""Real data: two sets that work offline, and two that download once."""

from robfda.datasets.bundled import load_digits, load_elnino
from robfda.datasets.fluorescence import fetch_dorrit, fetch_sugar
from robfda.samples.dataset import Dataset

__all__ = ["Dataset", "fetch_dorrit", "fetch_sugar", "load_digits", "load_elnino"]


def __dir__() -> list[str]:
    return [*__all__, "__all__"]
