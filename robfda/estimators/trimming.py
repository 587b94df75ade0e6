"""Read the trimming arguments that the three estimators share, and weigh the observations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.depths.radii import AlphaRadii, alpha_radii, check_alpha
from robfda.depths.ranking import Ranking, check_same_observations
from robfda.estimators.mixture import check_radii, fit_mixture
from robfda.estimators.reweighting import reweighted
from robfda.estimators.weights import hard_weights, shared_weights, soft_weights
from robfda.numerics.arguments import check_flag, check_share
from robfda.numerics.arrays import Floats, Seed
from robfda.numerics.ranks import ceil_share, floor_share, merge_ties
from robfda.numerics.workers import Crew
from robfda.samples.sample import Sample
from robfda.samples.values import is_from, real_array

_BETA_HINT = "beta is the share trimmed, or 'auto'."


@dataclass(frozen=True)
class Trimming:
    """The trimming arguments as the user gave them."""

    beta: Any
    beta1: Any
    alpha: Any
    by: Any
    reweight: Any
    subsample: int | None
    rng: Seed
    crew: Crew

    def _shares(self) -> tuple[float | None, float | None]:
        """Return beta, None for "auto", and beta1, None for hard trimming."""
        beta, beta1 = self.beta, self.beta1
        if isinstance(beta, str):
            if beta != "auto":
                raise ValueError(f"beta must be a share in [0, 0.5] or 'auto', not {beta!r}.")
            if beta1 is not None:
                raise ValueError("beta='auto' is hard trimming and takes no beta1.")
            return None, None
        if isinstance(beta, Ranking):
            raise TypeError("To trim by a depth or radii, pass them as by=, and beta as a share.")
        if np.ndim(beta):
            raise TypeError("The second argument is beta, the share trimmed. Pass a grid as grid=.")
        if beta is None and beta1 is None:
            return (0.5, None) if self.reweight else (0.2, 0.5)
        beta = 0.2 if beta is None else beta
        beta = check_share("beta", beta, upper=0.5, allow_zero=True, hint=_BETA_HINT)
        if beta1 is not None and (beta1 := check_share("beta1", beta1)) <= beta:
            raise ValueError(
                f"beta1 must exceed beta, but they are {beta1:g} and {beta:g}: weights fall from 1 "
                "at rank 1 - beta1 to 0 at rank 1 - beta. Leave beta1 out for hard trimming."
            )
        return beta, beta1

    def _outlyingness(self, sample: Sample) -> tuple[Floats, str, Any]:
        """Return the scores to trim by, their name, and the radii result if they are radii."""
        by, alpha = self.by, check_alpha(self.alpha)
        if by is None:
            options: dict[str, Any] = {"subsample": self.subsample, "rng": self.rng}
            radii = alpha_radii(sample, alpha, **options, **vars(self.crew))
            return radii.radii, "radius", radii
        if alpha != 0.5 or self.subsample is not None:
            raise ValueError(
                "by= replaces the radii, so alpha= and subsample= would do nothing. Leave out "
                "either by= or them."
            )
        if isinstance(by, Ranking):
            check_same_observations("by", by.labels, sample)
            return by._outlyingness(), by._score_name(), by if isinstance(by, AlphaRadii) else None
        if callable(by) or isinstance(by, str) or hasattr(by, "summary"):
            raise TypeError(
                "by must be the result of a depth, alpha_radii or spatial_median, as in "
                "by=hdepth(x), or an array that is large for outlying observations."
            )
        values = np.asarray(real_array(by), dtype=float)
        if values.shape != (len(sample),) or not np.isfinite(values).all():
            raise ValueError(
                f"by must hold one finite number for each of the {len(sample)} observations, but "
                f"has shape {values.shape} and {np.sum(~np.isfinite(values))} NaN or infinite."
            )
        if is_from(by, "pandas", "Series"):
            check_same_observations("by", np.asarray(by.index), sample)
        return merge_ties(values), "outlyingness", None

    def weigh(self, sample: Sample) -> dict[str, Any]:
        """Return the fields of a trimmed result that describe its weights."""
        reweight, n = check_flag("reweight", self.reweight), len(sample)
        beta, beta1 = self._shares()
        scores, name, radii, mixture = None, None, None, None
        weights: Floats
        if beta == 0 and beta1 is None and self.by is None:
            check_alpha(self.alpha)
            weights, method = np.ones(n), "none (classical)"
        else:
            scores, name, radii = self._outlyingness(sample)
            if beta is None:
                mixture = fit_mixture(check_radii(scores), sample.labels)
                beta = mixture.beta
            if beta1 is not None:
                weights, method = soft_weights(scores, beta, beta1), "soft"
            elif self.by is None and beta > 0:
                weights, method = hard_weights(scores, beta), "hard"
            else:
                weights, method = shared_weights(scores, beta), "hard"
        notes = [*(radii._caveats() if radii else ()), *(mixture.notes if mixture else ())]
        if reweight:
            weights, method = reweighted(sample._points, weights), f"{method}, then reweighted"
            if n < 30 or weights.mean() < 0.75:
                notes.append(
                    "In a small or skewed sample, reweighting also leaves out regular observations "
                    "and shrinks the variances. Look at plot('trimmed')."
                )
        return {
            "sample": sample,
            "weights": weights,
            "trimmed": weights == 0,
            "method": method,
            "beta": beta,
            "beta1": beta1,
            "alpha": radii.alpha if radii else None,
            "alpha_error": radii.alpha_error if radii else 0.0,
            "breakdown_point": self._breakdown_point(n, beta, beta1, radii),
            "outlyingness": scores,
            "by": name,
            "mixture": mixture,
            "notes": tuple(notes),
        }

    def _breakdown_point(self, n: int, beta: float, beta1: Any, radii: Any) -> float | None:
        if beta == 0 and beta1 is None:
            return 1 / n
        if radii is None or radii.n_reference or radii.alpha > 0.5:
            return None
        if (in_ball := ceil_share(radii.alpha, n)) < 3:
            return None
        # The paper's rules also drop the observation at the cut.
        dropped = floor_share(beta, n) + (self.by is None or beta1 is not None)
        return min(in_ball, dropped + 1) / n
