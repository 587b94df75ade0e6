"""A fitted linear model: the tests of its terms, and its slopes and differences."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from robfda.estimators.effects.contrasts import Contrasts
from robfda.estimators.effects.effect import Effect, difference_name, simultaneous_effects
from robfda.estimators.effects.signs import Signs
from robfda.inference.linear.jackknife import Jackknife, fit_jackknife
from robfda.inference.linear.terms import Terms, refuse_collinear
from robfda.numerics.arrays import Floats, Ints, ratio, row_norms
from robfda.report.text import label_text, listing
from robfda.samples.sample import Sample

# If leaving a subject out inflates a row so many times, the others do not determine the fit.
_UNDETERMINED = 1e6


@dataclass(frozen=True, eq=False)
class Model:
    """A sample, its terms, weights and subjects, and how its bootstrap is drawn."""

    sample: Sample
    terms: Terms
    weights: Floats
    subjects: Ints | None
    level: float
    n_resamples: int
    seed: int

    @cached_property
    def fit(self) -> Jackknife:
        """The fit, unless it rests on a single subject."""
        self.sample.require_grid("An effect with its band")
        self._refuse_lone_levels()
        refuse_collinear(self.terms, self.weights, " among the observations kept")
        fit = fit_jackknife(
            self.terms.design, self.sample.points.values(), self.weights, self.subjects
        )
        is_decisive = row_norms(fit.inflated) > _UNDETERMINED * row_norms(fit.basis)
        if is_decisive.any():
            direction = fit.to_basis @ fit.inflated[row_norms(fit.inflated).argmax()]
            sizes = np.abs(direction) * row_norms(self.terms.design.T)
            names = np.array(self.terms.column_names)[sizes > 1e-3 * sizes.max()]
            labels = self.sample.labels[self.weights > 0][is_decisive]
            raise ValueError(
                f"The coefficients of {listing(names)} rest on one subject, so they have no "
                f"standard error. Leave out that term, or the observations {listing(labels)}."
            )
        return fit

    def _refuse_lone_levels(self) -> None:
        units = np.arange(len(self.sample)) if self.subjects is None else self.subjects
        for one in self.terms.covariates.values():
            if one.levels is not None:
                pairs = np.unique(np.array([one.values, units])[:, self.weights > 0], axis=1)
                is_lone = np.bincount(pairs[0], minlength=len(one.levels)) < 2
                if is_lone.any():
                    raise ValueError(
                        f"{one.name} has only one subject with weight at the level "
                        f"{listing(one.levels[is_lone])}, and a standard error needs two. Merge "
                        "levels, or leave out the observations "
                        f"{listing(self.sample.labels[is_lone[one.values]])}."
                    )

    @property
    def signs(self) -> Signs:
        """The signs of the bootstrap."""
        return Signs(self.fit.n_subjects, self.n_resamples, self.seed)

    def t_values(self, contrasts: Floats) -> Floats:
        """Return the largest |t| of some contrasts at each measured cell."""
        errors = np.array([self.fit.standard_errors(row) for row in contrasts])
        largest: Floats = np.abs(ratio(contrasts @ self.fit.coefficients, errors)).max(axis=0)
        return largest

    def pvalues(self, contrasts: Floats) -> Floats:
        """Return for each cell the family-wise p-value of the hypothesis that they are all 0."""
        return self.signs.pvalues(
            self.t_values(contrasts), self.fit.largest_t(contrasts, self.signs)
        )

    def _effects(
        self,
        name: str,
        changes: Mapping[str, Floats],
        at: Mapping[str, Any] | None,
        notes: tuple[str, ...],
    ) -> list[Effect]:
        """Return the effect of each named change in a covariate, with bands that hold together."""
        if at and name in map(str, at):
            raise ValueError(f"at= holds the other covariates fixed, and so cannot name {name!r}.")
        where = "".join(f" at {key} = {label_text(value)}" for key, value in (at or {}).items())
        contrasts = np.vstack(
            [self.terms.contrast(name, change, at) for change in changes.values()]
        )
        estimates = [
            (title + where, row @ self.fit.coefficients, self.fit.standard_errors(row))
            for title, row in zip(changes, contrasts, strict=True)
        ]
        largest_t = self.fit.largest_t(contrasts, self.signs)
        return list(
            simultaneous_effects(estimates, largest_t, self.signs, self.sample, self.level, notes)
        )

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
        at: Mapping[str, Any] | None,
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
        return self._effects(name, change, at, notes)[0]

    def contrasts(
        self, name: object, at: Mapping[str, Any] | None, notes: tuple[str, ...]
    ) -> Contrasts:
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
        effects = self._effects(covariate.name, changes, at, notes)
        return Contrasts(
            name=covariate.name, effects=dict(zip(pairs, effects, strict=True)), notes=notes
        )
