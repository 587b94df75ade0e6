"""Simulated fluorescence surfaces on the paper's triangular design."""

from dataclasses import dataclass

import numpy as np

from robfda.numerics.arguments import check_count
from robfda.numerics.arrays import Floats, Seed
from robfda.samples.convert import as_sample
from robfda.simulate.models import Simulated

# Excitation peak, emission peak, width (all nm), typical concentration, its spread in logs.
_FLUOROPHORES = np.array(
    [
        [285, 350, 30, 900, 0.25],
        [350, 450, 40, 400, 0.35],
        [450, 525, 35, 250, 0.20],
    ]
)
_BACKGROUND = 10.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SimulatedEEM(Simulated):
    """The result of `make_eem`: a `Simulated` whose target is the activity.

    Attributes
    ----------
    concentrations : ndarray of shape (n, 4)
        Of three fluorophores, and of the contaminant that only the outliers hold.
    excitation_spectra, emission_spectra : ndarray of shape (4, 15)
        Their spectra.
    """

    concentrations: Floats
    excitation_spectra: Floats
    emission_spectra: Floats


def make_eem(n: int = 338, *, n_outliers: int = 15, rng: Seed = None) -> SimulatedEEM:
    r"""Simulate excitation-emission matrices with the design of the paper's enzyme data.

    There are 15 excitation filters (270-550 nm) and 15 emission filters (310-590 nm), of which
    the 120 pairs with emission at least 40 nm above excitation are measured. The model is
    trilinear, :math:`X_i(s, t) = b + \sum_k c_{ik} f_k(s) g_k(t)`, with 2% multiplicative noise.
    The activity follows the first fluorophore. The last observations hold a contaminant. These
    are not the paper's data, and nothing is tuned to its figures.

    Parameters
    ----------
    n : int
        The number of surfaces.
    n_outliers : int
        How many are contaminated.
    rng : int or Generator, optional
        The seed.

    Returns
    -------
    SimulatedEEM

    Examples
    --------
    >>> import robfda
    >>> data = robfda.simulate.make_eem(rng=1)
    >>> data.sample.shape, int(data.sample.mask.sum())
    ((338, 15, 15), 120)
    """
    n, generator = check_count("n", n), np.random.default_rng(rng)
    is_outlier = np.arange(n) >= n - check_count("n_outliers", n_outliers, least=0, most=n)
    excitation, emission = np.arange(270.0, 551, 20), np.arange(310.0, 591, 20)
    contaminant = [400, 570, 45, 1500, 0.3]
    *peaks, widths, typical, spreads = np.vstack([_FLUOROPHORES, contaminant]).T
    absorbed, emitted = (
        np.exp(-0.5 * ((axis - peak[:, None]) / widths[:, None]) ** 2)
        for axis, peak in zip((excitation, emission), peaks, strict=True)
    )
    concentrations = typical * generator.lognormal(0, spreads, (n, len(typical)))
    concentrations[~is_outlier, -1] = 0
    surfaces = _BACKGROUND + np.einsum("ik,ks,kt->ist", concentrations, absorbed, emitted)
    surfaces *= generator.lognormal(0, 0.02, surfaces.shape)
    surfaces[:, emission < excitation[:, None] + 40] = np.nan
    names = "excitation (nm)", "emission (nm)"
    return SimulatedEEM(
        sample=as_sample(
            surfaces, (excitation, emission), axis_names=names, value_name="simulated intensity"
        ),
        target=concentrations[:, 0] / typical[0] + generator.normal(0, 0.1, n),
        name="Simulated EEMs",
        description="Simulated from a trilinear model on the design of the paper's enzyme data.",
        is_outlier=is_outlier,
        concentrations=concentrations,
        excitation_spectra=absorbed,
        emission_spectra=emitted,
    )
