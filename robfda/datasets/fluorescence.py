"""Excitation-emission matrices (EEMs) from the N-way Toolbox."""

from __future__ import annotations

import os

from robfda.arguments import check_choice
from robfda.datasets.download import locate
from robfda.io.read import read_sample
from robfda.samples.dataset import Dataset
from robfda.samples.missing import MissingPolicy

_AXIS_NAMES = ("emission (nm)", "excitation (nm)")
_TOOLBOX = (
    "From the N-way Toolbox (C. A. Andersson and R. Bro, Chemom. Intell. Lab. Syst. 52:1-4, "
    "2000). Licence BSD 2-clause."
)


def fetch_sugar(*, cache: str | os.PathLike[str] | None = None, download: bool = True) -> Dataset:
    """Load 268 fluorescence surfaces of sugar, downloading them (0.8 MB) the first time.

    ``nway/sugar.mat`` in the folder that ``ROBFDA_DATA`` names is used if it is there.

    Parameters
    ----------
    cache : str or Path, optional
        Where downloads are kept; by default the user's cache folder.
    download : bool
        Whether to download a missing file. If False, a missing file is an error.

    Returns
    -------
    Dataset
        53 emission by 7 excitation wavelengths. The target is the sugar's colour.

    Examples
    --------
    >>> import robfda
    >>> try:
    ...     sugar = robfda.datasets.fetch_sugar(download=False)
    ... except FileNotFoundError as error:
    ...     where_to_put_it = str(error)
    """
    from scipy.io import loadmat

    path = locate("sugar.mat", cache, download)
    return Dataset(
        sample=read_sample(path, ("EmAx", "ExAx"), axis_names=_AXIS_NAMES, value_name="intensity"),
        target=loadmat(path)["color"].ravel().astype(float),
        name="Sugar fluorescence",
        description=(
            "EEMs of sugar dissolved in water, sampled through one production campaign, with "
            f"its colour. R. Bro, Chemom. Intell. Lab. Syst. 46:133-147, 1999. {_TOOLBOX}"
        ),
    )


def fetch_dorrit(
    *,
    missing: MissingPolicy = "drop_points",
    cache: str | os.PathLike[str] | None = None,
    download: bool = True,
) -> Dataset:
    """Load 27 fluorescence surfaces of chemical mixtures, downloading them (2.9 MB) once.

    They are cut to the data's own window, emission 250-681 nm and excitation 230-315 nm. Samples
    are numbered from 1, as in the literature; the data's authors leave out 2, 3, 5 and 10.

    Parameters
    ----------
    missing : {"drop_points", "interpolate", "keep"}
        Samples 2, 3 and 5 lack the top of their peak, where the intensity passes 1000. By default
        those cells are dropped from all samples. "interpolate" bridges the three gaps instead,
        and "keep" leaves them.
    cache : str or Path, optional
        Where downloads are kept; by default the user's cache folder.
    download : bool
        Whether to download a missing file. If False, a missing file is an error.

    Returns
    -------
    Dataset
        The target has the concentrations of hydroquinone, tryptophan, phenylalanine and DOPA.

    Examples
    --------
    >>> import robfda
    >>> try:
    ...     dorrit = robfda.datasets.fetch_dorrit(download=False)
    ... except FileNotFoundError as error:
    ...     where_to_put_it = str(error)
    """
    from scipy.io import loadmat

    check_choice("missing", missing, ("drop_points", "interpolate", "keep"))
    path = locate("dorrit.mat", cache, download)
    target = loadmat(path, variable_names=["Y"])["Y"][0, 0]["data"].astype(float)
    labels = range(1, len(target) + 1)
    return Dataset(
        sample=read_sample(
            path,
            variable="EEM",
            include="grid",
            labels=labels,
            missing=missing,
            axis_names=_AXIS_NAMES,
            value_name="intensity",
        ),
        target=target,
        name="Dorrit fluorescence",
        description=f"EEMs of mixtures of four fluorophores. D. Baunsgaard, 1999. {_TOOLBOX}",
    )
