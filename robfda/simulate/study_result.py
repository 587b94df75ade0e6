"""The result of a Monte Carlo study, and its comparison with the paper."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

from robfda.display.figures import Drawn, as_drawn, name_axes, panel_axes
from robfda.display.summary import Summarised, Summary, Table
from robfda.numerics.arguments import check_choice
from robfda.numerics.arrays import Floats, ratio
from robfda.simulate.estimators import PUBLISHED_TIES

if TYPE_CHECKING:
    import pandas as pd

_TITLES = {"location": "Mean", "pc1": "First component"}
_PUBLISHED_REPLICATIONS = 2000


def _error_text(error: Any) -> str:
    return f"{error:.3f}" if error < 1 else f"{error:.2f}" if error < 100 else f"{error:.0f}"


def _scenario_text(scenario: str) -> str:
    return f"{scenario[3:]}%" if scenario.startswith("eps") else scenario


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Summarised):
    """The result of `run_study`.

    Attributes
    ----------
    errors, standard_errors : ndarray of shape (target, model, estimator, scenario)
        Mean errors and their Monte Carlo standard errors. NaN where an estimator has nothing
        to say about a target.
    mean_ranks : ndarray of shape (target, model, estimator)
        Each estimator's rank by error, averaged over the scenarios; NaN for unranked rows.
    targets, models, estimators, scenarios : tuple
        The entries of these axes.
    n, n_replications : int
        The size of each sample, and the samples per cell.
    """

    errors: Floats
    standard_errors: Floats
    mean_ranks: Floats
    targets: tuple[str, ...]
    models: tuple[int, ...]
    estimators: tuple[str, ...]
    scenarios: tuple[str, ...]
    n: int
    n_replications: int

    def _blocks(self) -> list[tuple[str, tuple[int, int], list[int]]]:
        """Return each table's title, its place in the arrays, and its rows."""
        pairs = itertools.product(enumerate(self.targets), enumerate(self.models))
        blocks = [
            (f"{_TITLES[target]}, Model {model}", (i, j), ~np.isnan(self.errors[i, j, :, 0]))
            for (i, target), (j, model) in pairs
        ]
        return [(title, at, np.flatnonzero(has).tolist()) for title, at, has in blocks if has.any()]

    def to_frame(self) -> pd.DataFrame:
        """Return a row per cell, with its error, standard error and the estimator's mean rank."""
        import pandas as pd

        index = pd.MultiIndex.from_product(
            [self.targets, self.models, self.estimators, self.scenarios],
            names=["target", "model", "estimator", "scenario"],
        )
        columns = {
            "error": self.errors.ravel(),
            "standard_error": self.standard_errors.ravel(),
            "mean_rank": np.repeat(self.mean_ranks.ravel(), len(self.scenarios)),
        }
        return pd.DataFrame(columns, index).dropna(subset="error").reset_index()

    def compare(self) -> pd.DataFrame:
        """Set the cells that the paper has beside its values.

        Returns
        -------
        DataFrame
            The rows of `to_frame`, with `published`, `tolerance` and `agrees`. The tolerance is
            the larger of 0.01 and 4 standard errors of the difference.
        """
        import pandas as pd

        if self.n != 50:
            raise ValueError(f"The paper's samples have 50 curves, and this study's {self.n}.")
        with resources.files(__package__).joinpath("published.csv").open() as file:
            paper = pd.read_csv(file).drop(columns="mean_rank")
        keys = ["target", "model", "row"]
        paper = paper.rename(columns={"estimator": "row"})
        paper = paper.melt(keys, var_name="scenario", value_name="published")
        cells = self.to_frame().assign(row=lambda f: f["estimator"].str.removesuffix("_published"))
        cells = cells.merge(paper, on=[*keys, "scenario"]).drop(columns=["row", "mean_rank"])
        combined = cells["standard_error"] * np.sqrt(
            1 + self.n_replications / _PUBLISHED_REPLICATIONS
        )
        cells["tolerance"] = np.maximum(0.01, 4 * combined)
        cells["agrees"] = (cells["error"] - cells["published"]).abs() <= cells["tolerance"]
        return cells

    def summary(self) -> Summary:
        """Return the mean errors and mean ranks in the paper's layout."""
        header, tables = ["", *map(_scenario_text, self.scenarios), "rank"], []
        for title, at, rows in self._blocks():
            ranks = ["-" if np.isnan(rank) else f"{rank:.1f}" for rank in self.mean_ranks[at]]
            body = [
                [self.estimators[k], *map(_error_text, self.errors[at][k]), ranks[k]] for k in rows
            ]
            tables.append(Table(title, header, body))
        facts = [
            ("Replications", self.n_replications),
            ("Sample size", self.n),
            ("Estimators", len(self.estimators)),
            ("Median standard error", float(np.nanmedian(self.standard_errors))),
        ]
        notes = []
        if "t1" in self.scenarios:
            notes.append("Under t1 the error of a mean that keeps any outlier has no expectation.")
        if any(name.startswith("band") for name in self.estimators):
            notes.append(
                "Curves tied in band depth share their weight. The paper's rows appear when ties "
                "are cut from the end, where its outliers stand (published_ties=True)."
            )
        return Summary("Monte Carlo study: mean errors", facts, tables, notes)

    def plot(self, kind: str = "errors", *, ax: Any = None) -> Drawn:
        """Draw a panel for each target and model.

        Parameters
        ----------
        kind : {"errors", "ranks"}
            The errors, darker the further they are above the best of their scenario, or the
            mean ranks.
        ax : Axes or array of Axes, optional
            Where to draw.

        Returns
        -------
        Axes or array of Axes
        """
        check_choice("kind", kind, ["errors", "ranks"])
        blocks, width = self._blocks(), 2.0 + 0.48 * len(self.scenarios)
        size = (width if kind == "errors" else 4.2, 1.2 + 0.24 * len(self.estimators))
        axes = panel_axes(ax, len(blocks), columns=min(len(blocks), 2), size=size)
        for panel, (title, at, rows) in zip(axes.flat, blocks, strict=True):
            if kind == "ranks":
                ranks = self.mean_ranks[at]
                rows = sorted((k for k in rows if ranks[k] > 0), key=lambda k: -ranks[k])
                panel.bar_label(panel.barh(range(len(rows)), ranks[rows]), fmt="%.1f", padding=2)
                panel.margins(x=0.1)
                name_axes(panel, "mean rank (1 is best)", title=title)
            else:
                self._draw_errors(panel, self.errors[at][rows], title)
            panel.set_yticks(range(len(rows)), [self.estimators[k] for k in rows], parse_math=False)
        return as_drawn(axes)

    def _draw_errors(self, ax: Any, errors: Floats, title: str) -> None:
        shade = np.log2(np.clip(ratio(errors, errors.min(axis=0)), 1, 4)) / 2
        ax.imshow(shade, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (i, j), error in np.ndenumerate(errors):
            colour = "white" if shade[i, j] > 0.6 else "black"
            ax.text(j, i, _error_text(error), ha="center", va="center", size=8, color=colour)
        ax.set_xticks(range(len(self.scenarios)), map(_scenario_text, self.scenarios), size="small")
        name_axes(ax, "scenario (darker is worse)", title=f"{title}: error")


def tabulate(errors: Floats, n: int, **axes: tuple[Any, ...]) -> Study:
    """Summarise errors that have the replications along their first axis."""
    means = errors.mean(axis=0)
    unranked = np.isin(axes["estimators"], PUBLISHED_TIES)[:, None]
    ranked = np.where(unranked, np.nan, means)
    mine, others = ranked[:, :, :, None], ranked[:, :, None]
    ranks = (others < mine).sum(axis=3) + ((others == mine).sum(axis=3) + 1) / 2
    return Study(
        errors=means,
        standard_errors=errors.std(axis=0, ddof=1) / np.sqrt(len(errors)),
        mean_ranks=np.where(np.isnan(ranked), np.nan, ranks).mean(axis=-1),
        n=n,
        n_replications=len(errors),
        **axes,
    )
