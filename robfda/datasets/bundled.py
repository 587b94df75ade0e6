"""Data that need no download."""

from __future__ import annotations

from importlib import resources

import numpy as np

from robfda.arguments import check_count
from robfda.io.convert import as_sample
from robfda.samples.dataset import Dataset


def load_digits(digit: int | None = 5) -> Dataset:
    """Load handwritten digits: pen trajectories of 8 points in the plane.

    Parameters
    ----------
    digit : int or None
        Which digit, or None for all 10,992.

    Returns
    -------
    Dataset
        Its target is the digit.

    Examples
    --------
    >>> import robfda
    >>> robfda.datasets.load_digits(5).sample.shape
    (1055, 8, 2)
    """
    with resources.files(__package__).joinpath("pendigits.npz").open("rb") as file:
        stored = dict(np.load(file))
    paths = stored["paths"]
    digits = stored["digits"].astype(int)
    name = "Handwritten digits"
    if digit is not None:
        chosen = digits == check_count("digit", digit, least=0, most=9)
        paths = paths[chosen]
        digits = digits[chosen]
        name += f": {digit}"
    return Dataset(
        sample=as_sample(paths, np.linspace(0, 1, 8), value_name="position"),
        target=digits,
        name=name,
        description=(
            "Pen positions on a tablet, resampled to 8 points and scaled to [0, 100]. E. Alpaydin "
            "and F. Alimoglu, Pen-Based Recognition of Handwritten Digits, UCI Machine Learning "
            "Repository, doi:10.24432/C5MG6K. Licence CC BY 4.0. The rows are in the order of "
            "the KEEL repository's copy."
        ),
    )


def load_elnino() -> Dataset:
    """Load the monthly sea surface temperature off Peru, one curve for each year from 1950 to 2010.

    Returns
    -------
    Dataset
        Labelled by year, with no target.

    Examples
    --------
    >>> import robfda
    >>> robfda.datasets.load_elnino().sample.shape
    (61, 12)
    """
    from statsmodels.datasets import elnino

    table = elnino.load_pandas().data
    sample = as_sample(
        table.drop(columns="YEAR").to_numpy(),
        np.arange(1, 13),
        labels=table["YEAR"].astype(int),
        axis_names="month",
        value_name="sea temperature (\N{DEGREE SIGN}C)",
    )
    return Dataset(
        sample=sample,
        target=None,
        name="El Ni\N{LATIN SMALL LETTER N WITH TILDE}o sea temperatures",
        description=(
            "Monthly mean sea surface temperature in the Pacific at 0-10 degrees south, 80-90 "
            "degrees west. US National Oceanic and Atmospheric Administration, as shipped with "
            "statsmodels. Public domain."
        ),
    )
