"""Read a grid from column headers such as ``1100``, ``X1100``, ``1100 nm`` or dates."""

import numbers
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from robfda.io.tables.dates import as_dates, clock_hours, month_numbers, spell_out_times, time_kind
from robfda.samples.grids import Axis

_NUMBER = re.compile(
    r"(?P<prefix>[^\W\d][^\d]*?|)\s*"
    r"(?P<number>[-+]?(?:\d+(?:[.,]\d+)*|(?<![\w.])\.\d+)(?:[eE][-+]?\d+)?)"
    r"[\s._]*(?P<unit>[^\d\s.,:/-]\D*\d?\W?|)"
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


@dataclass(frozen=True, eq=False)
class Headers:
    """The grid that most headers spell out, and the positions of the `strays` that do not."""

    points: Axis | None
    strays: list[int]
    axis_name: str | None = None
    prefix: str = ""


def _match(header: Any) -> re.Match[str] | None:
    if isinstance(header, numbers.Real) and not isinstance(header, bool):
        header = repr(float(header))
    text = header.strip().replace("\N{MINUS SIGN}", "-") if isinstance(header, str) else ""
    return None if text.startswith("Unnamed:") else _NUMBER.fullmatch(text)


def spelling(header: Any) -> Any:
    """Return what headers of one grid have in common, or None."""
    kind, match = time_kind(header), _match(header)
    if kind or not match:
        return kind
    return match["prefix"].lower().rstrip("."), match["unit"].lower().strip()


def _numbers(matches: Sequence[re.Match[str]], decimal: str | None) -> Axis:
    texts = [match["number"] for match in matches]
    commas = [text for text in texts if "," in text]
    if decimal is None and commas and all(map(_THOUSANDS.fullmatch, commas)):
        if not any("." in text for text in texts):
            raise ValueError(
                f"The comma in the header {commas[0]!r} could mark decimals or thousands. Pass "
                "grid=, or decimal= to read_sample."
            )
        decimal = "."
    # Beside decimal commas, 1.100 is a thousand and more; pandas and R write 1.1 for the fraction.
    pointed = [text for text in texts if "." in text]
    could_group = all(_THOUSANDS.fullmatch(t.partition(",")[0].replace(".", ",")) for t in pointed)
    if decimal == "," and could_group and any(text.endswith("0") for text in pointed):
        texts = [text.replace(".", "") for text in texts]
    grouped = all(map(_THOUSANDS.fullmatch, (text.partition(".")[0] for text in commas)))
    texts = [text.replace(",", "" if decimal == "." and grouped else ".") for text in texts]
    try:
        points = np.array([float(text) for text in texts])
    except ValueError as cause:
        raise ValueError(
            f"A header is not a number ({cause}). Correct it, or pass grid=."
        ) from cause
    # In day-1, day-2 the dash is a hyphen.
    hyphenated = all(match["prefix"] and match["number"][0] == "-" for match in matches)
    if hyphenated and matches[0][0][len(matches[0]["prefix"])] == "-" and points[-1] < points[0]:
        return np.abs(points)
    # R writes the header -5 as X.5.
    dotted = np.array([match["prefix"] == "X." for match in matches])
    return points if dotted.all() else np.where(dotted, -points, points)


def read_headers(
    headers: Sequence[Any] | Axis, *, dayfirst: bool | None = None, decimal: str | None = None
) -> Headers:
    """Find the grid among the headers: at least half of them must be spelled alike."""
    headers = spell_out_times(headers)
    spellings = [spelling(header) for header in headers]
    counted = Counter(filter(None, spellings)).most_common(1)
    if not counted or 2 * counted[0][1] < len(spellings) - 1:
        return Headers(None, list(range(len(spellings))))
    common = counted[0][0]
    members = [header for header, s in zip(headers, spellings, strict=True) if s == common]
    strays = [k for k, s in enumerate(spellings) if s != common]
    if common == "date":
        return Headers(as_dates(members, dayfirst), strays, "date")
    if common == "clock":
        return Headers(clock_hours(members), strays, "time (h)")
    if common == "month":
        return Headers(month_numbers(members), strays, "month")
    matches = [match for match in map(_match, members) if match]
    prefix, unit = matches[0]["prefix"].strip(" _.=:"), matches[0]["unit"].strip(" ()[]")
    name = prefix if len(prefix) > 1 else ""
    name = f"{name} ({unit})" if name and unit else name or unit
    return Headers(_numbers(matches, decimal), strays, name or None, prefix)


def parse_points(items: Axis, what: str) -> Axis:
    """Return texts or objects as grid points, all of which must be readable."""
    headers = read_headers(items.tolist())
    if headers.points is None or headers.strays:
        shown = repr(items.tolist()[headers.strays[0]]) if len(items) else "nothing"
        raise ValueError(f"{what} must hold numbers, dates or times, but holds {shown}.")
    return headers.points
