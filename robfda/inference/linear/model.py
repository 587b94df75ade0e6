"""A fitted linear model: the tests of its terms, and its means, slopes and differences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from robfda.estimators.effects.contrasts import Contrasts
from robfda.estimators.effects.effect import Effect, difference_name, simultaneous_effects
from robfda.estimators.effects.signs import Signs
from robfda.inference.linear.jackknife import Jackknife, fit_jackknife
from robfda.inference.linear.least_squares import (
    covariate_weights,
    fitted_spreads,
    least_squares,
    shares_of_subjects,
    subject_sums,
)
from robfda.inference.linear.resampling import (
    CLEARLY_SKEWED,
    check_cost,
    largest_t,
    relative_skewness,
)
from robfda.inference.linear.terms import Terms, refuse_collinear
from robfda.inference.linear.weights import n_subjects_with_weight
from robfda.inference.serial import serial_caveats
from robfda.numerics.arrays import Floats, Ints, row_norms
from robfda.numerics.scales import standardised
from robfda.parallel.runner import Parallel
from robfda.report.text import label_text, listing
from robfda.samples.sample import Sample

# The values at which some covariates are held.
Setting: TypeAlias = Mapping[str, Any] | None

# If leaving a subject out inflates a row so many times, the others do not determine the fit.
_UNDETERMINED = 1e6
# With no more degrees of freedom than this, a cluster-robust test is unreliable (Tipton, 2015).
_FEW_DEGREES = 4
# A shift of all means by their spread may move an estimate by at most so many standard errors.
_MAX_SHIFT = 2


def _setting_text(at: Setting) -> str:
    values = ", ".join(f"{name} = {label_text(value)}" for name, value in (at or {}).items())
    return values and f" at {values}"


@dataclass(frozen=True, eq=False)
class LinearModel:
    """A sample with its terms, weights and subjects, and how its resamples are drawn.

    `variance_ratio` is the variance of the subjects' intercepts over that of the errors.
    """

    sample: Sample
    terms: Terms
    weights: Floats
    subjects: Ints | None
    variance_ratio: float
    level: float
    n_resamples: int
    seed: int
    _resampled: dict[bytes, Floats] = field(default_factory=dict)

    @property
    def units(self) -> Ints:
        """The independent unit of each observation: its subject, or else itself."""
        return np.arange(len(self.sample)) if self.subjects is None else self.subjects

    @cached_property
    def fit(self) -> Jackknife:
        """The fit, unless it rests on a single subject."""
        self.sample.require_grid("An effect with its band")
        self._refuse_lone_levels()
        design, values = self.terms.design, self.sample.points.values()
        refuse_collinear(self.terms, self.weights, " among the observations kept")
        fit = fit_jackknife(design, values, self.weights, self.subjects, self.variance_ratio)
        is_decisive = row_norms(fit.inflated) > _UNDETERMINED * row_norms(fit.basis)
        if is_decisive.any():
            direction = fit.to_basis @ fit.inflated[row_norms(fit.inflated).argmax()]
            sizes = np.abs(direction) * row_norms(design.T)
            names = np.array(self.terms.column_names)[sizes > 1e-3 * sizes.max()]
            labels = self.sample.labels[self.weights > 0][abs(fit.rows.matrix).T @ is_decisive > 0]
            raise ValueError(
                f"The coefficients of {listing(names)} rest on one subject, so they have no "
                f"standard error. Leave out that term, or the observations {listing(labels)}."
            )
        return fit

    def _refuse_lone_levels(self) -> None:
        for one in self.terms.covariates.values():
            if one.levels is not None:
                is_lone = n_subjects_with_weight(one.values, self.subjects, self.weights) < 2
                if is_lone.any():
                    raise ValueError(
                        f"{one.name} has only one subject with weight at the level "
                        f"{listing(one.levels[is_lone])}, and a standard error needs two. Merge "
                        "levels, or leave out the observations "
                        f"{listing(self.sample.labels[is_lone[one.values]])}."
                    )

    @cached_property
    def residuals(self) -> Floats:
        """Standardised measured values, less their fit without the subjects' intercepts."""
        values = standardised(self.sample.points.values())
        return least_squares(self.terms.design, values, self.weights).values

    @cached_property
    def _spreads(self) -> Floats:
        """The relative spread of each whitened row."""
        kept, squares = self.weights > 0, self.fit.rows.matrix.power(2)
        norms = row_norms(self.sample.points.isometry.apply(self.residuals[kept]))
        prior = covariate_weights(self.terms.numbers)[kept]
        spreads = fitted_spreads(self.terms.design[kept], norms, prior)
        # A small group of skewed data seems narrow just when its mean is too low.
        spreads = np.maximum(spreads, np.quantile(spreads, 0.25))
        return np.sqrt(squares @ np.square(spreads) / squares.sum(axis=1))

    @property
    def signs(self) -> Signs:
        """The number and the seed of the resamples, and the p-values that they allow."""
        return Signs(self.fit.n_subjects, self.n_resamples, self.seed)

    def _largest_t(self, families: list[Floats], parallel: Parallel) -> Floats:
        """Resample, unless the test of a term has done so for the same contrasts."""
        keys = [family.tobytes() for family in families]
        if not all(key in self._resampled for key in keys):
            n_contrasts, n_columns = np.vstack(families).shape
            check_cost(self.n_resamples, self.fit.residuals.size, n_columns, n_contrasts)
            found = largest_t(self.fit, families, self._spreads, self.signs, parallel)
            self._resampled.update(zip(keys, found, strict=True))
        return np.array([self._resampled[key] for key in keys])

    def test(self, families: list[Floats], parallel: Parallel) -> list[tuple[float, Floats]]:
        """Test each family of contrasts against 0. Return its statistic and pointwise p-values."""
        t_values = map(self.fit.t_values, families)
        pairs = zip(t_values, self._largest_t(families, parallel), strict=True)
        return [(float(t.max()), self.signs.pvalues(t, resampled)) for t, resampled in pairs]

    def _contrast_caveats(self, name: str, contrasts: Floats) -> list[str]:
        """Return the caveats on few subjects and on skewness, for the contrasts of this `name`."""
        fit, notes = self.fit, []
        degrees = min(map(fit.degrees_of_freedom, contrasts))
        if round(degrees, 6) <= _FEW_DEGREES:
            notes.append(
                f"Very few subjects decide {name}: a standard error has only {degrees:.2g} degrees "
                "of freedom. The p-value and the band can be anticonservative. Have five or more "
                "subjects at each level, if need be by merging levels. Transform a skewed number."
            )
        # Trimming a skewed tail shifts each mean by a share of its spread. In a difference between
        # groups of equal spread, the shifts cancel.
        means = fit.rows.strata == 0
        loadings = contrasts @ fit.to_basis @ fit.basis.T * self._spreads
        shifts = np.abs(loadings[:, means].sum(axis=1)) / row_norms(loadings)
        residuals = fit.residuals[means] / self._spreads[means, None]
        if shifts.max() > _MAX_SHIFT and relative_skewness(residuals) > CLEARLY_SKEWED:
            notes.append(
                f"The residuals are skewed, and {name} does not compare groups of equal spread. "
                "It is then biased by any trimming, and its p-value and band are anticonservative. "
                "Transform the curves, as in x.map(np.log)."
            )
        return notes

    @cached_property
    def term_caveats(self) -> list[str]:
        """Those caveats for the test of each term."""
        hypotheses = self.terms.hypotheses().items()
        return [note for one in hypotheses for note in self._contrast_caveats(*one)]

    def serial_caveats(self, regressors: Floats | None) -> list[str]:
        """Return a caveat if successive units are dependent. Without regressors, for a mean."""
        kept = np.flatnonzero(self.weights)
        _, firsts, units = np.unique(self.units[kept], return_index=True, return_inverse=True)
        averaging = subject_sums(units, shares_of_subjects(units, self.weights[kept]))
        averaging = averaging[np.argsort(firsts)]
        of_units = np.ones((len(firsts), 1))
        if regressors is not None:
            of_units = averaging @ regressors[kept]
            of_units = (of_units - of_units.mean(axis=0)).round(10)
        return serial_caveats(
            averaging @ self.sample.points.isometry.apply(self.residuals[kept]),
            of_units,
            self.sample.labels[kept][np.sort(firsts)],
        )

    def _effects(self, contrasts: Mapping[str, Floats], notes: tuple[str, ...]) -> list[Effect]:
        """Return the effect of each named contrast, with bands that hold together."""
        rows = np.vstack(list(contrasts.values()))
        (resampled,) = self._largest_t([rows], Parallel())
        estimates = [
            (name, row @ self.fit.coefficients, self.fit.standard_errors(row))
            for name, row in zip(contrasts, rows, strict=True)
        ]
        notes = tuple(note for note in notes if note not in self.term_caveats)
        notes += (*self._contrast_caveats("this effect", rows),)
        return list(
            simultaneous_effects(estimates, resampled, self.signs, self.sample, self.level, notes)
        )

    def mean(self, at: Setting, notes: tuple[str, ...]) -> Effect:
        """Return the mean at some values of the covariates, and on average over the others."""
        name = "adjusted mean" if self.terms.covariates else "mean"
        notes = tuple(dict.fromkeys([*notes, *self.serial_caveats(None)]))
        return self._effects({name + _setting_text(at): self.terms.mean_row(at)}, notes)[0]

    def _contrasts(
        self, name: str, changes: Mapping[str, Floats], at: Setting, minus: Setting = None
    ) -> dict[str, Floats]:
        """Return the row of each named change in a covariate `at` a setting, `minus` another."""
        if at and name in map(str, at):
            raise ValueError(f"at= holds the other covariates fixed, and so cannot name {name!r}.")
        if minus and set(minus) != set(at or ()):
            raise ValueError(
                "at= and minus= must name the same covariates, as in at={'session': 'post'}, "
                "minus={'session': 'pre'}."
            )
        rows = {}
        for title, change in changes.items():
            title, row = title + _setting_text(at), self.terms.contrast(name, change, at)
            if minus:
                title += f", minus that{_setting_text(minus)}"
                row = row - self.terms.contrast(name, change, minus)
            if not row.any():
                raise ValueError(
                    f"In this model, {name} has the same effect at both settings. They must differ "
                    f"in a covariate that is paired with {name} in interactions=."
                )
            rows[title] = row
        return rows

    def _difference(self, name: str, first: object, second: object) -> dict[str, Floats]:
        one, other = self.terms.covariate(name).coding_of([first, second])
        if np.array_equal(one, other):
            raise ValueError(
                f"A difference needs two values of {name}, but both are {label_text(first)}."
            )
        return {difference_name(name, first, second): (one - other)[None]}

    def effect(
        self,
        name: object,
        first: object,
        second: object,
        at: Setting,
        minus: Setting,
        notes: tuple[str, ...],
    ) -> Effect:
        """Return the difference between two values of a covariate or, without them, its slope."""
        covariate = self.terms.covariate(name)
        name, levels = covariate.name, covariate.levels
        if first is not None and second is not None:
            change = self._difference(name, first, second)
        elif first is None and second is None and levels is None:
            change = {f"slope of {name}": np.ones((1, 1))}
        elif first is None and second is None and levels is not None and len(levels) == 2:
            change = self._difference(name, levels[1], levels[0])
        else:
            some = "values" if levels is None else f"of the levels {listing(levels)}"
            raise ValueError(
                f"Name two {some} of {name} to compare, or use contrasts for all pairs."
            )
        return self._effects(self._contrasts(name, change, at, minus), notes)[0]

    def contrasts(self, name: object, at: Setting, notes: tuple[str, ...]) -> Contrasts:
        """Return the differences between all pairs of a factor's levels."""
        covariate = self.terms.covariate(name)
        if covariate.levels is None:
            raise ValueError(
                f"{covariate.name} holds numbers, so it has a slope: use effect. To compare its "
                "values, fit it as text or as a categorical."
            )
        pairs = list(combinations(covariate.levels.tolist(), 2))
        changes: dict[str, Floats] = {}
        for pair in pairs:
            changes |= self._difference(covariate.name, *pair)
        effects = self._effects(self._contrasts(covariate.name, changes, at), notes)
        by_pair = dict(zip(pairs, effects, strict=True))
        return Contrasts(name=covariate.name, effects=by_pair, notes=effects[0].notes)
