"""The differences between all pairs of a factor's levels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

from robfda.arguments import check_choice
from robfda.estimators.effects.effect import Effect, EffectPlot
from robfda.plots.displays.effects import plot_effect_bands
from robfda.plots.machinery.canvas import ColourLike, plain_canvas
from robfda.plots.machinery.figures import AxesLike, Drawn
from robfda.report.summary import Fact, Result, Summary
from robfda.report.table import Table
from robfda.report.text import label_text, listing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contrasts(Result):
    """All pairwise differences of a factor. ``contrasts[a, b]`` is the `Effect` of a less b.

    Their bands hold all at once, and their p-values are adjusted for their number.

    Attributes
    ----------
    name : str
        The name of the factor.
    effects : dict
        An `Effect` for each pair of levels, the earlier less the later.
    pvalues : dict
        The adjusted p-value of each pair.
    notes : tuple of str
        Caveats, as in the summary.

    Notes
    -----
    The kinds of ``plot(kind)`` are "band".
    Each difference in its band, in a panel of its own.
    """

    name: str
    effects: dict[tuple[Any, Any], Effect]
    notes: tuple[str, ...]

    def __getitem__(self, pair: tuple[Any, Any]) -> Effect:
        if pair not in self.effects:
            raise KeyError(f"The pairs are {listing(self.effects)}, not ({label_text(pair)}).")
        return self.effects[pair]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self.effects)

    @property
    def pvalues(self) -> dict[tuple[Any, Any], float]:
        """The adjusted p-value of each pair."""
        return {pair: effect.pvalue for pair, effect in self.effects.items()}

    def to_frame(self) -> pd.DataFrame:
        """Return a table with the p-value of each pair, and where its band leaves out 0."""
        import pandas as pd

        rows = [[*pair, effect.pvalue, effect._where()] for pair, effect in self.effects.items()]
        return pd.DataFrame(rows, columns=["first", "second", "pvalue", "regions"])

    def summary(self) -> Summary:
        """Return the adjusted p-value of each pair, and where its band leaves out 0."""
        effects = list(self.effects.values())
        n_differing = sum(effect.pvalue <= effect.level for effect in effects)
        facts: list[Fact] = [
            ("Pairs that differ", f"{n_differing} of {len(effects)}"),
            ("Level", f"{effects[0].level:g}, for all pairs and places together"),
        ]
        rows = [[effect.name, f"{effect.pvalue:.3g}", effect._where()] for effect in effects]
        table = Table("Pairs", ["difference", "p-value", "where"], rows)
        return Summary(f"Contrasts of {self.name}", facts, [table], self.notes)

    def plot(
        self,
        kind: EffectPlot = "band",
        *,
        ax: AxesLike = None,
        color: ColourLike = None,
        label: str | None = None,
    ) -> Drawn:
        """Draw each difference in its band, in a panel of its own.

        Parameters
        ----------
        kind : {"band"}
            The only plot. A surface is drawn as a heat map, with its regions outlined.
        ax : Axes or array of Axes, optional
            Where to draw; by default in a new figure. A plot in panels needs one Axes for each.
            The panels of channels lie inside one Axes, as its ``child_axes``.
        color : colour, optional
            The colour of the result; by default one that the Axes do not hold yet. A heat map
            gets a frame in it. With groups, a list or a dict with a colour for each.
        label : str, optional
            The name of the result in the legend, or in the title of a heat map. A result that has
            a label, or joins another on an Axes, leaves out companions such as the classical mean.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. A plot in panels returns their array.
        """
        check_choice("kind", kind, get_args(EffectPlot))
        effects = list(self.effects.values())
        bands = [effect._band() for effect in effects]
        canvas = plain_canvas(ax, color, label)
        return plot_effect_bands(effects[0]._like.layout, bands, effects[0].level, canvas)
