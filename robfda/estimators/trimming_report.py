"""The columns, summary and plots that the trimmed mean, covariance and components share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from robfda.arguments import check_choice
from robfda.estimators.trimming import Trimming
from robfda.notes import Remark
from robfda.numerics.arrays import Floats, Ints
from robfda.plots.canvas import Canvas
from robfda.plots.estimates import plot_centres
from robfda.plots.figures import Drawn
from robfda.plots.flagged import plot_flagged
from robfda.plots.functions import trace
from robfda.plots.points import Marks, plot_against_position
from robfda.report.summary import Fact, Summary
from robfda.report.table import Table
from robfda.report.text import share_text
from robfda.samples.results import N_SHOWN, Columns, most_outlying_table
from robfda.samples.sample import Sample

MeanPlot: TypeAlias = Literal["mean", "panels", "trimmed", "weights"]

TRIMMING_LEGEND = ("kept", "trimmed")


@dataclass(frozen=True, eq=False)
class TrimmingReport:
    """A trimming, with its sample and the mean that it gives."""

    trimming: Trimming
    sample: Sample
    mean: Floats

    def columns(self) -> Columns:
        """Return each observation's score and weight."""
        trimming = self.trimming
        weights = {"weight": trimming.weights, "trimmed": trimming.trimmed}
        if trimming.outlyingness is None:
            return weights
        name = "radius" if trimming.by == "radius" else "outlyingness"
        return {name: trimming.outlyingness, **weights}

    def _worst_first(self) -> Ints:
        scores = self.trimming.outlyingness
        if scores is None:
            scores = self.sample.distances_to(self.mean)
        return np.lexsort((-scores, self.trimming.weights))

    def _method(self) -> str:
        trimming = self.trimming
        tuning = {"beta": trimming.beta, "beta1": trimming.beta1, "alpha": trimming.alpha}
        given = [f"{name} = {value:.4g}" for name, value in tuning.items() if value is not None]
        return f"{trimming.method}; {', '.join(given)}"

    def _variance_kept(self) -> float:
        """Return the weighted total variance as a share of the classical one."""
        sample = self.sample
        shares = self.trimming.weights / self.trimming.weights.sum()
        trimmed_sd = np.hypot.reduce(sample.distances_to(self.mean) * np.sqrt(shares))
        classical_sd = np.hypot.reduce(sample.distances_to(sample.weighted_mean()))
        classical_sd /= np.sqrt(len(sample))
        return float(trimmed_sd / classical_sd) ** 2 if classical_sd else 1.0

    def variance_notes(self, variances: Floats, standard_deviations: Floats) -> list[str]:
        """Return what a reader of the trimmed variances should know."""
        notes: list[str] = []
        if self.trimming.weights.min() < 1 and not self.trimming.reweighted:
            notes.append(Remark("Trimming shrinks variances; reweight=True shrinks them less."))
        has_underflowed = standard_deviations.any() and not variances.any()
        if np.isinf(variances).any() or has_underflowed:
            notes.append("The variances are beyond the range of float64. Rescale the data.")
        return notes

    def summary(
        self,
        subject: str,
        facts: Sequence[Fact] = (),
        tables: Sequence[Table] = (),
        notes: Sequence[str] = (),
    ) -> Summary:
        """Return the trimming and the most outlying observations, around an estimator's own."""
        trimming = self.trimming
        n = len(self.sample)
        is_classical = trimming.outlyingness is None and trimming.weights.min() == 1
        breakdown = "not known" if trimming.breakdown_point is None else trimming.breakdown_point
        all_facts = [
            ("Sample", self.sample.describe()),
            ("Trimming", trimming.method if is_classical else self._method()),
            ("Kept", share_text(int(np.count_nonzero(trimming.weights)), n)),
            *facts,
            ("Breakdown point", breakdown),
            ("Sum of weights", float(trimming.weights.sum())),
        ]
        if trimming.reweighted:
            all_facts.append(("Variance kept", f"{self._variance_kept():.1%} of the classical"))
        all_tables = list(tables)
        if not is_classical:
            all_facts.append(("Ranked by", trimming.by or "distance"))
            worst = self._worst_first()[:N_SHOWN]
            all_tables.append(most_outlying_table(self.sample.labels, self.columns(), worst))
        if trimming.mixture is not None:
            all_facts.append(("beta chosen by", "Gamma mixture"))
        title = f"Classical {subject}" if is_classical else f"Trimmed {subject}"
        return Summary(title, all_facts, all_tables, [*trimming.notes, *notes, *self.sample.notes])

    def plot(self, kind: str, canvas: Canvas) -> Drawn:
        """Draw the mean, the trimmed observations or the weights."""
        check_choice("kind", kind, get_args(MeanPlot))
        sample = self.sample
        weights = self.trimming.weights
        is_trimmed = self.trimming.trimmed
        trimmed_rows = self._worst_first()[: np.count_nonzero(is_trimmed)]
        if kind == "weights":
            marks = Marks(sample.labels, trimmed_rows[:N_SHOWN], is_trimmed, TRIMMING_LEGEND)
            return plot_against_position(weights, "weight", marks, canvas)
        if kind == "trimmed":
            centre = trace(sample.layout, self.mean, "trimmed mean")
            return plot_flagged(sample, trimmed_rows, centre, canvas, noun="trimmed")

        robust = ("trimmed mean", self.mean) if weights.min() < 1 else None
        of_trimmed = None
        if is_trimmed.any():
            name = f"mean of the {len(trimmed_rows)} trimmed"
            of_trimmed = (name, sample.weighted_mean(is_trimmed))
        classical = sample.weighted_mean()
        return plot_centres(
            sample, classical, robust, canvas, of_trimmed=of_trimmed, apart=kind == "panels"
        )
