"""A table as text, HTML and LaTeX.

It looks like one of statsmodels' tables but is rendered here, since those pass labels on to HTML
and LaTeX unescaped.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from robfda.report.text import cell_text, escape_latex

_COLUMN_GAP = 2


def _html_row(cells: list[str], tag: str, alignment: str) -> str:
    sides = ["left"] + [alignment] * (len(cells) - 1)
    parts = [
        f'<{tag} style="text-align:{side};padding:.2em .8em">{escape(cell)}</{tag}>'
        for cell, side in zip(cells, sides, strict=True)
    ]
    return f"<tr>{''.join(parts)}</tr>"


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
        name_width, *widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        widths = [own + _COLUMN_GAP for own in widths]
        spare = max(width - name_width - sum(widths), 0)
        each, remainder = divmod(spare, len(widths) + 1)
        name_width += each + remainder
        widths = [own + each for own in widths]
        return [
            name.ljust(name_width) + "".join(map(str.rjust, values, widths))
            for name, *values in cells
        ]

    def html(self) -> str:
        """Return the table as HTML that takes its colours from the page."""
        rows = self.cells()
        head = ""
        alignment = "left"
        if self.header:
            alignment = "right"
            head = f"<thead>{_html_row(rows.pop(0), 'th', alignment)}</thead>"
        body = "".join(_html_row(row, "td", alignment) for row in rows)
        return (
            '<table style="width:auto;margin:0 0 .8em;border-collapse:collapse">'
            '<caption style="caption-side:top;text-align:left;font-weight:bold;color:inherit;'
            f'white-space:nowrap">{escape(self.title)}</caption>{head}'
            f"<tbody>{body}</tbody></table>"
        )

    def latex(self) -> str:
        """Return the table as a ``tabular`` that needs no package."""
        cells = self.cells()
        rows = [" & ".join(map(escape_latex, row)) + r" \\" for row in cells]
        if self.header:
            rows.insert(1, r"\hline")
        n_columns = len(cells[0])
        return "\n".join(
            [
                rf"\begin{{tabular}}{{l{'r' * (n_columns - 1)}}}",
                rf"\multicolumn{{{n_columns}}}{{c}}{{\textbf{{{escape_latex(self.title)}}}}} \\",
                r"\hline",
                *rows,
                r"\hline",
                r"\end{tabular}",
            ]
        )
