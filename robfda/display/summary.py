"""Summaries as text, HTML and LaTeX.

They look like statsmodels' tables but are rendered here, since those pass labels on to HTML
and LaTeX unescaped.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from robfda.display.text import cell_text, escape_latex

_LEAST_WIDTH = 64


@dataclass(frozen=True)
class Table:
    """A titled table whose first column names the rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def cells(self) -> list[list[str]]:
        """Return the header, if any, and the rows as text."""
        rows = [self.header, *self.rows] if self.header else self.rows
        return [[cell_text(cell) for cell in row] for row in rows]

    def text_lines(self, width: int = 0) -> list[str]:
        """Return the rows, spread out to at least `width` characters."""
        cells = self.cells()
        widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
        widths[0] -= 2
        each, rest = divmod(max(width - sum(widths), 0), len(widths))
        widths = [widths[0] + each + rest, *(w + each for w in widths[1:])]
        return [
            row[0].ljust(widths[0]) + "".join(map(str.rjust, row[1:], widths[1:])) for row in cells
        ]

    def html(self) -> str:
        """Return the table as HTML that takes its colours from the page."""
        rows = []
        for number, row in enumerate(self.cells()):
            tag = "th" if self.header and number == 0 else "td"
            sides = ["left"] + ["right" if self.header else "left"] * (len(row) - 1)
            cells = (
                f'<{tag} style="text-align:{side};padding:.2em .8em">{escape(cell)}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            rows.append(f"<tr>{''.join(cells)}</tr>")
        head = f"<thead>{rows.pop(0)}</thead>" if self.header else ""
        return (
            '<table style="width:auto;margin:0 0 .8em;border-collapse:collapse">'
            '<caption style="caption-side:top;text-align:left;font-weight:bold;color:inherit;'
            f'white-space:nowrap">{escape(self.title)}</caption>{head}'
            f"<tbody>{''.join(rows)}</tbody></table>"
        )

    def latex(self) -> str:
        """Return the table as a ``tabular`` that needs no package."""
        cells = self.cells()
        rows = [" & ".join(map(escape_latex, row)) + r" \\" for row in cells]
        if self.header:
            rows.insert(1, r"\hline")
        columns = len(cells[0])
        return "\n".join(
            [
                rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}",
                rf"\multicolumn{{{columns}}}{{c}}{{\textbf{{{escape_latex(self.title)}}}}} \\",
                r"\hline",
                *rows,
                r"\hline",
                r"\end{tabular}",
            ]
        )


@dataclass(frozen=True, repr=False)
class Summary:
    """What a result's ``summary()`` returns: it prints as a table and renders in Jupyter.

    Attributes
    ----------
    title : str
        The method.
    facts : sequence of (str, object)
        Tuning and main figures.
    tables : sequence
        Further tables, such as the most outlying observations.
    notes : sequence of str
        Caveats, and whatever was done to the data.
    """

    title: str
    facts: Sequence[tuple[str, Any]]
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()

    def _all_tables(self) -> list[Table]:
        return [Table(self.title, (), self.facts), *(t for t in self.tables if t.rows)]

    def as_text(self) -> str:
        """Return the summary as plain text."""
        first, *others = tables = self._all_tables()
        width = max(_LEAST_WIDTH, *(len(table.text_lines()[0]) for table in tables))
        lines = [self.title.center(width).rstrip(), "=" * width, *first.text_lines(width)]
        for table in others:
            header, *rows = table.text_lines(width)
            lines += ["=" * width, table.title, header, "-" * width, *rows]
        lines.append("=" * width)
        for note in self.notes:
            lines += textwrap.wrap(f"Note: {note}", width, break_on_hyphens=False)
        return "\n".join(lines)

    def as_html(self) -> str:
        """Return the summary as HTML."""
        tables = "".join(table.html() for table in self._all_tables())
        notes = "".join(f'<p style="max-width:48em">Note: {escape(n)}</p>' for n in self.notes)
        # The classes keep MathJax away from dollar signs in labels.
        return f'<div class="robfda tex2jax_ignore mathjax_ignore">{tables}{notes}</div>'

    def as_latex(self) -> str:
        """Return the summary as LaTeX."""
        parts = [table.latex() for table in self._all_tables()]
        parts += [f"Note: {escape_latex(note)}" for note in self.notes]
        return "\\begin{center}\n" + "\n\n\\medskip\n".join(parts) + "\n\\end{center}"

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


class Summarised:
    """Gives anything with a ``summary()`` a short repr, in text and in HTML."""

    def summary(self) -> Summary:
        """Return the method, its tuning, the main figures and any caveats."""
        raise NotImplementedError

    def _brief(self) -> Summary:
        full = self.summary()
        more = ["summary() has more to say about this result."] if full.notes else []
        return Summary(full.title, full.facts[:5], notes=more)

    def __repr__(self) -> str:
        brief = self._brief()
        facts = [f"  {name}: {cell_text(value)}" for name, value in brief.facts]
        return "\n".join([brief.title, *facts, *(f"  Note: {note}" for note in brief.notes)])

    def _repr_html_(self) -> str:
        return self._brief().as_html()
