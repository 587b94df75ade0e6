"""Read the trimming arguments that the three estimators share, and weigh the observations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from robfda.arguments import check_flag, check_share
from robfda.depths.radii import AlphaRadii, alpha_radii, check_alpha, radii_caveats
from robfda.depths.ranking import Ranked, outlyingness_for, ranking_of
from robfda.estimators.breakdown import breakdown_caveats
from robfda.estimators.mixture import GammaMixture, check_radii, fit_mixture
from robfda.estimators.reweighting import reweighted
from robfda.estimators.weights import radius_weights, shared_weights
from robfda.numerics.arrays import Bools, Floats, Seed
from robfda.numerics.ranks import ceil_share, floor_share, merge_ties
from robfda.parallel.runner import Parallel
from robfda.samples.matching import match_values, number_per_observation
from robfda.samples.results import part
from robfda.samples.sample import Sample

Beta: TypeAlias = float | Literal["auto"] | None
ScoresLike: TypeAlias = Ranked | ArrayLike | Callable[[Sample], Ranked | ArrayLike]

# The paper's recommendation.
_DEFAULT_BETA = 0.2
_DEFAULT_BETA1 = 0.5
# Reweighting gets a caveat in a smaller sample, or if it keeps a smaller share of the weight.
_RELIABLE_REWEIGHTING_SIZE = 30
_USUAL_REWEIGHTED_SHARE = 0.75


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trimming:
    """The weights and how they came about: the fields that all trimmed results share.

    Attributes
    ----------
    weights : ndarray of shape (n,)
        The weight of each observation, from 0 to 1.
    trimmed : ndarray of bool
        True where the weight is 0.
    method : str
        The kind of trimming.
    reweighted : bool
        Whether the trimming was followed by reweighting.
    beta, beta1, alpha : float or None
        The share trimmed, the share with a weight below 1, and the share inside each ball. None
        where one does not apply. With ``reweight=True``, those of the start.
    alpha_error : float
        The bound on the error in alpha due to ``subsample=``; see `AlphaRadii`.
    breakdown_point : float or None
        The least share of outliers that can carry the estimate arbitrarily far. None where the
        paper's formula does not apply: alpha above 0.5, balls of under 3, ``subsample=``, or a
        score other than the sample's own radii.
    outlyingness : ndarray of shape (n,) or None
        The radii, or what ``by=`` gave (a depth with its sign changed). None without trimming.
    by : str or None
        The name of that score.
    mixture : GammaMixture or None
        The fit behind ``beta="auto"``.
    notes : tuple of str
        Caveats, as in the summary.
    """

    weights: Floats
    trimmed: Bools
    method: str
    beta: float
    beta1: float | None
    alpha: float | None
    alpha_error: float
    breakdown_point: float | None
    outlyingness: Floats | None
    by: str | None
    mixture: GammaMixture | None
    notes: tuple[str, ...]
    reweighted: bool = False

    @property
    def kept(self) -> Sample:
        """The observations that have some weight."""
        return part(self.sample, ~self.trimmed)  # type: ignore[attr-defined]


@dataclass(frozen=True, eq=False)
class _Scores:
    """What to trim by, large for outliers, and the result behind it if these are radii."""

    values: Floats
    name: str
    radii: AlphaRadii | None = None


@dataclass(frozen=True)
class TrimmingOptions:
    """The trimming arguments as the user gave them."""

    beta: Beta
    beta1: float | None
    alpha: float
    by: ScoresLike | None
    reweight: bool
    subsample: int | None
    rng: Seed
    parallel: Parallel

    def _shares(self) -> tuple[float | None, float | None]:
        """Return beta, None for "auto", and beta1, None for hard trimming."""
        if isinstance(self.beta, str):
            if self.beta != "auto":
                raise ValueError(f"beta must be a share in [0, 0.5] or 'auto', not {self.beta!r}.")
            if self.beta1 is not None:
                raise ValueError("beta='auto' is hard trimming and takes no beta1.")
            return None, None
        if self.beta is None and self.beta1 is None:
            return (0.5, None) if self.reweight else (_DEFAULT_BETA, _DEFAULT_BETA1)
        return check_shares(self.beta, self.beta1)

    def _scores(self, sample: Sample) -> _Scores:
        if self.by is None:
            radii = alpha_radii(
                sample,
                self.alpha,
                subsample=self.subsample,
                rng=self.rng,
                workers=self.parallel.workers,
                progress=self.parallel.progress,
            )
            return _Scores(radii.radii, "radius", radii)
        if self.alpha != 0.5 or self.subsample is not None:
            raise ValueError(
                "by= replaces the radii, so alpha= and subsample= would do nothing. Leave out "
                "either by= or them."
            )
        return _given_scores(self.by, sample)

    def weigh(self, sample: Sample) -> Trimming:
        """Rank the observations, trim the most outlying and, on request, reweight."""
        reweight = check_flag("reweight", self.reweight)
        beta, beta1 = self._shares()
        check_alpha(self.alpha)
        scores = None
        mixture = None
        weights: Floats
        if beta == 0 and beta1 is None and self.by is None:
            weights = np.ones(len(sample))
            method = "none (classical)"
        else:
            scores = self._scores(sample)
            if beta is None:
                mixture = fit_mixture(check_radii(scores.values.copy()), sample.labels)
                beta = mixture.beta
            weights = self._weights(scores.values, beta, beta1)
            method = "hard" if beta1 is None else "soft"

        radii = scores.radii if scores else None
        notes = radii_caveats(radii) if radii else []
        if mixture:
            notes += mixture.notes
        if reweight:
            weights = reweighted(sample.points, weights)
            method += ", then reweighted"
            notes += _reweighting_caveats(weights)
        notes += breakdown_caveats(sample, weights)
        return Trimming(
            weights=weights,
            trimmed=weights == 0,
            method=method,
            beta=beta,
            beta1=beta1,
            alpha=radii.alpha if radii else None,
            alpha_error=radii.alpha_error if radii else 0.0,
            breakdown_point=self._breakdown_point(sample, beta, beta1, radii),
            outlyingness=scores.values if scores else None,
            by=scores.name if scores else None,
            mixture=mixture,
            notes=tuple(notes),
            reweighted=reweight,
        )

    def _weights(self, outlyingness: Floats, beta: float, beta1: float | None) -> Floats:
        if self.by is None or beta1 is not None:
            return radius_weights(outlyingness, beta, beta1)
        return shared_weights(outlyingness, beta)

    def _breakdown_point(
        self, sample: Sample, beta: float, beta1: float | None, radii: AlphaRadii | None
    ) -> float | None:
        """Return the paper's breakdown point, or None where its conditions do not hold."""
        n = len(sample)
        if beta == 0 and beta1 is None:
            return 1 / n
        if radii is None or radii.alpha > 0.5 or not _are_exact_radii_of(sample, radii):
            return None
        n_in_ball = ceil_share(radii.alpha, n)
        if n_in_ball < 3:
            return None
        n_dropped = floor_share(beta, n)
        if self.by is None or beta1 is not None:
            n_dropped += 1  # The paper's rules also drop the observation at the cut.
        return min(n_in_ball, n_dropped + 1) / n


def check_shares(beta: float | None, beta1: float | None) -> tuple[float, float | None]:
    """Check the share trimmed and, for soft trimming, the share with a weight below 1."""
    beta = _DEFAULT_BETA if beta is None else _check_beta(beta)
    if beta1 is None:
        return beta, None
    beta1 = check_share("beta1", beta1)
    if beta1 <= beta:
        raise ValueError(
            f"beta1 must exceed beta, but they are {beta1:g} and {beta:g}: weights fall from 1 "
            "at rank 1 - beta1 to 0 at rank 1 - beta. Leave beta1 out for hard trimming."
        )
    return beta, beta1


def _check_beta(beta: object) -> float:
    if isinstance(beta, Ranked) or callable(beta):
        raise TypeError("To trim by a depth or radii, pass them as by=, and beta as a share.")
    if np.iterable(beta):
        raise TypeError("The second argument is beta, the share trimmed. Pass a grid as grid=.")
    hint = "beta is the share trimmed, or 'auto'."
    return check_share("beta", beta, upper=0.5, allow_zero=True, hint=hint)


def _given_scores(given: ScoresLike, sample: Sample) -> _Scores:
    by = given(sample) if callable(given) else given
    if isinstance(by, Ranked):
        ranking = ranking_of(by)
        radii = by if isinstance(by, AlphaRadii) else None
        return _Scores(outlyingness_for(sample, ranking, "by"), ranking.name, radii)
    if callable(by) or isinstance(by, str) or hasattr(by, "summary"):
        raise TypeError(
            "by must be a depth, alpha_radii or spatial_median, as in by=hdepth or by=hdepth(x), "
            "or an array that is large for outlying observations."
        )
    return _Scores(merge_ties(number_per_observation("by", by, sample.labels)), "outlyingness")


def _are_exact_radii_of(sample: Sample, radii: AlphaRadii) -> bool:
    """Tell whether the paper's theory covers these radii: exact, by a norm, within this sample."""
    if radii.sample is None or radii.n_reference is not None or radii.subsample is not None:
        return False
    is_norm = radii.metric in ("l2", "l1", "sup")
    return is_norm and match_values(sample.values, radii.sample.values) is not None


def _reweighting_caveats(weights: Floats) -> list[str]:
    if len(weights) >= _RELIABLE_REWEIGHTING_SIZE and weights.mean() >= _USUAL_REWEIGHTED_SHARE:
        return []
    return [
        "In a small or skewed sample, reweighting also leaves out regular observations and "
        "shrinks the variances. Look at plot('trimmed')."
    ]
