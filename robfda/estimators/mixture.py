"""Choose beta by fitting two Gamma laws to the radii."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.depths.radii import alpha_radii
from robfda.depths.ranking import Ranking
from robfda.display.figures import GREEN, RED, Drawn, add_legend, ink, one_axes
from robfda.display.scores import draw_histogram, draw_index_plot
from robfda.display.summary import Summary, Table
from robfda.display.text import plural, share_text
from robfda.numerics.arguments import check_choice, check_sample_size
from robfda.numerics.arrays import Bools, Floats
from robfda.numerics.gamma_fit import GammaFit, fit_gamma_mixture, gamma_log_density
from robfda.numerics.ranks import merge_ties
from robfda.samples.results import PerObservation, largest
from robfda.samples.values import as_labels, is_from, real_array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GammaMixture(PerObservation):
    """The result of `gamma_mixture_beta`. The component of smaller radii comes first.

    Attributes
    ----------
    beta : float
        The share of the sample assigned to the smaller group.
    weights, shapes, scales : ndarray of shape (2,)
        The parameters of the two Gamma laws.
    posterior : ndarray of shape (n, 2)
        The probability that each observation belongs to each component.
    converged : bool
        Whether the likelihood stopped rising.
    n_iter : int
        The number of steps.
    bic_one, bic_two : float
        The BIC of one Gamma law and of the mixture. The smaller is the better.
    radii : ndarray of shape (n,)
        What was fitted.
    labels : ndarray of shape (n,)
        The label of each observation.
    notes : tuple of str
        Caveats, as in the summary.
    """

    beta: float
    weights: Floats
    shapes: Floats
    scales: Floats
    posterior: Floats
    converged: bool
    n_iter: int
    bic_one: float
    bic_two: float
    radii: Floats
    labels: NDArray[Any]
    notes: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        return {
            "radius": self.radii,
            "posterior_large": self.posterior[:, 1],
            "smaller_group": _smaller_group(self.posterior),
        }

    def summary(self) -> Summary:
        """Return beta, the two laws, and whether two groups are called for."""
        n = len(self.radii)
        facts = [
            ("beta", self.beta),
            ("Smaller group", share_text(round(self.beta * n), n)),
            ("BIC of one group", self.bic_one),
            ("BIC of two groups", self.bic_two),
            ("Converged", self.converged),
            ("Steps", self.n_iter),
        ]
        laws = self.weights, self.shapes, self.scales, self.shapes * self.scales
        rows = list(zip(["small radii", "large radii"], *laws, strict=True))
        components = Table("Components", ["", "weight", "shape", "scale", "mean"], rows)
        tables = [components, self._table(largest(self.radii))]
        return Summary("Gamma mixture of the radii", facts, tables, self.notes)

    def plot(self, kind: str = "density", *, ax: Any = None) -> Drawn:
        """Draw the fit.

        Parameters
        ----------
        kind : {"density", "index"}
            The two densities over the histogram, or the radii with the smaller group marked.
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
        """
        check_choice("kind", kind, ["density", "index"])
        ax = one_axes(ax)
        if kind == "index":
            marked, names = _smaller_group(self.posterior), ("larger group", "smaller group")
            worst = largest(self.radii)
            draw_index_plot(
                ax, self.radii, "radius", self.labels, worst, marked=marked, names=names
            )
            return ax
        edges = draw_histogram(ax, self.radii, "radius", density=True)
        top = ax.get_ylim()[1]
        r = np.interp(np.linspace(0, 1, 600), np.linspace(0, 1, len(edges)), edges)
        r = r[r > 0]
        log_means = np.log(self.shapes * self.scales)
        with np.errstate(under="ignore"):
            parts = self.weights * np.exp(
                gamma_log_density(np.log(r)[:, None], self.shapes, log_means)
            )
        styles = {"color": GREEN}, {"color": RED, "linestyle": "--"}
        entries = [
            (ax.plot(r, part, linewidth=2, **style)[0], f"{name} radii, weight {weight:.3f}")
            for part, style, name, weight in zip(
                parts.T, styles, ["small", "large"], self.weights, strict=True
            )
        ]
        entries.append((ax.plot(r, parts.sum(axis=1), ":", color=ink(), lw=1)[0], "mixture"))
        ax.set_ylim(0, min(ax.get_ylim()[1], 1.5 * top))
        add_legend(ax, entries)
        return ax


def _smaller_group(posterior: Floats) -> Bools:
    large = posterior[:, 1] > 0.5
    return large if 2 * large.sum() <= len(large) else ~large


def _caveats(fit: GammaFit, radii: Floats, one_suffices: bool) -> list[str]:
    smaller = _smaller_group(fit.posterior)
    caveats = {
        "One Gamma law fits as well as two (by BIC): the radii show no second group, so this beta "
        "is arbitrary. Prefer a fixed beta, or reweight=True.": one_suffices,
        "The smaller group has the smaller radii: it is a tight core, not a group of outliers. "
        "Look at the histogram before trimming by this beta.": (
            smaller.any() and np.median(radii[smaller]) < np.median(radii[~smaller])
        ),
        "A component sits on tied or lone radii; its shape is held at a bound.": fit.at_shape_limit,
        f"The fit did not converge in {fit.n_iter} steps.": not fit.converged,
    }
    return [text for text, applies in caveats.items() if applies]


def _single_value_fit(value: float, n: int) -> GammaFit:
    """Describe equal radii by the narrowest law that a fit may use."""
    shapes, logs = np.full(2, 1e6), np.log([value])
    likelihood = n * float(gamma_log_density(logs, shapes[:1], logs)[0])
    weights = np.array([1.0, 0.0])
    posterior = np.tile(weights, (n, 1))
    return GammaFit(
        weights, shapes, np.full(2, value), posterior, likelihood, likelihood, True, 0, False
    )


def fit_mixture(radii: Floats, labels: NDArray[Any]) -> GammaMixture:
    """Fit checked radii."""
    n, notes = len(radii), []
    check_sample_size(n, 5, "A mixture of two Gamma laws")
    positive = radii[radii > 0]
    # Zeros stand apart from the rest, as they do on the Gamma laws' own, logarithmic, scale.
    floor = positive.min() / 2 if len(positive) else 1.0
    fitted = merge_ties(np.maximum(radii, floor))
    if fitted.min() == fitted.max():
        fit = _single_value_fit(fitted[0], n)
        notes.append("All radii are equal, so there is one group and beta is 0.")
    else:
        fit = fit_gamma_mixture(fitted)
        if len(positive) < n:
            notes.append(
                f"A Gamma law cannot give 0, so {plural(n - len(positive), 'zero')} were fitted "
                "as half the smallest positive radius."
            )
    bic_one = 2 * math.log(n) - 2 * fit.single_log_likelihood
    bic_two = 5 * math.log(n) - 2 * fit.log_likelihood
    return GammaMixture(
        beta=float(_smaller_group(fit.posterior).mean()),
        weights=fit.weights,
        shapes=fit.shapes,
        scales=fit.means / fit.shapes,
        posterior=fit.posterior,
        converged=fit.converged,
        n_iter=fit.n_iter,
        bic_one=bic_one,
        bic_two=bic_two,
        radii=radii,
        labels=labels,
        notes=(*notes, *_caveats(fit, radii, bic_one <= bic_two)),
    )


def check_radii(values: Floats) -> Floats:
    """Refuse values that a Gamma law cannot describe."""
    unusable = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(unusable):
        raise ValueError(
            "The Gamma mixture is for radii or distances, finite and not negative, but position "
            f"{unusable[0]} holds {values[unusable[0]]:g}. To trim by a depth, give beta a number."
        )
    return values


def gamma_mixture_beta(radii: Any, *, grid: Any = None) -> GammaMixture:
    r"""Estimate the share of outliers from a mixture of two Gamma laws.

    The density :math:`\pi\, \Gamma(r; a_1, s_1) + (1 - \pi)\, \Gamma(r; a_2, s_2)` is fitted to
    the radii by maximum likelihood, from several deterministic starts. Each observation goes to
    its more probable component, and beta is the share in the smaller group. The shapes are
    bounded, since a component on tied radii would have infinite likelihood.

    Parameters
    ----------
    radii : AlphaRadii, array_like of shape (n,), or a sample
        For a sample, its radii with alpha = 0.5 are fitted.
    grid : array_like or tuple, optional
        The grid of a sample; see `as_sample`.

    Returns
    -------
    GammaMixture

    Examples
    --------
    >>> import robfda
    >>> fives = robfda.datasets.load_digits(5).sample
    >>> round(robfda.gamma_mixture_beta(fives).beta, 3)
    0.406
    """
    is_vector = is_from(radii, "pandas", "Series") or (
        isinstance(radii, list | tuple | np.ndarray) and real_array(radii).ndim == 1
    )
    if is_vector:
        values = np.asarray(real_array(radii), dtype=float)
        index = radii.index if is_from(radii, "pandas", "Series") else None
        return fit_mixture(check_radii(values), as_labels(index, len(values)))
    ranking = radii if isinstance(radii, Ranking) else alpha_radii(radii, grid=grid)
    if not ranking._large_is_outlying:
        raise TypeError("The Gamma mixture is for radii or distances, not for a depth.")
    return fit_mixture(ranking._outlyingness(), ranking.labels)
