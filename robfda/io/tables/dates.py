"""Dates, times of day and month names as grid points."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from robfda.numerics.arrays import Floats
from robfda.samples.grids import Axis

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
]
_CLOCK = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE)
_TIME = r"(?:[ T,]+\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"X?\d{{4}}(?:[-/]\d\d?|([-/.])\d\d?\1\d\d?{_TIME})")
_YEAR_LAST = re.compile(rf"X?(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d){_TIME}")

_YEAR, _MONTH, _DAY = r"((?:19|20)\d\d)", r"(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
# R turns the dashes and colons of a header into dots.
_DISGUISES = {
    rf"X?{_YEAR}{_MONTH}{_DAY}": r"\1-\2-\3",
    rf"X{_YEAR}\.{_MONTH}": r"\1-\2",
    rf"X{_YEAR}\.{_MONTH}\.{_DAY}[.T](\d\d)\.(\d\d)((?:\.\d\d)?)": r"\1-\2-\3 \4:\5\6",
    r"X(\d\d?)\.([0-5]\d)\.([0-5]\d)": r"\1:\2:\3",
    r"X(\d\d?)\.([0-5]\d)": r"\1:\2",
}


def _steps_evenly_as_clock(texts: Sequence[str]) -> bool:
    """Tell 0:00, 0:30, 1:00 from the decimals 0.25, 0.35, 0.45 and the date 13.01.20."""
    steps = np.diff([hours(text) for text in texts])
    whole, minutes = ({text.split(":")[k] for text in texts} for k in (0, 1))
    return bool(len(whole) > 1 and "00" in minutes and len(texts) > 2 and np.ptp(steps % 24) < 1e-9)


def spell_out_times(headers: Sequence[Any] | Axis) -> list[Any]:
    """Rewrite dates and times that pass for numbers, such as 20200131 and R's X00.30."""
    texts = [str(header) for header in headers]
    numeric = [k for k, text in enumerate(texts) if re.match(r"X?\d", text)]
    for pattern, template in _DISGUISES.items():
        if numeric and all(re.fullmatch(pattern, texts[k]) for k in numeric):
            times = {k: re.sub(pattern, template, texts[k]).replace(".", ":") for k in numeric}
            is_date = "-" in template
            if is_date or _steps_evenly_as_clock(list(times.values())):
                return [times.get(k, header) for k, header in enumerate(headers)]
    return list(headers)


def _month(word: str) -> int | None:
    word = word.lower().removesuffix(".")
    found = [k for k, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word)]
    return found[0] if found else None


def time_kind(header: Any) -> str | None:
    """Return "date", "clock" or "month" if the header is one."""
    if isinstance(header, datetime.date | np.datetime64 | pd.Period):
        return "date"
    if isinstance(header, datetime.time | datetime.timedelta | np.timedelta64):
        return "clock"
    if not isinstance(header, str):
        return None
    text = header.strip()
    if _CLOCK.fullmatch(text):
        return "clock"
    if _month(text):
        return "month"
    has_month = any(map(_month, re.findall("[A-Za-z]+", text))) and re.search(r"\d", text)
    return (
        "date" if has_month or _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text) else None
    )


def month_numbers(headers: Sequence[str]) -> Floats:
    """Count the months from 1. A year that starts in July runs from 7 to 18."""
    numbers = np.array([_month(header.strip()) for header in headers], dtype=float)
    return np.unwrap(numbers, period=12) if np.all(np.diff(numbers) % 12 == 1) else numbers


def hours(header: Any) -> float:
    """Return a time of day or a duration in hours."""
    if isinstance(header, datetime.timedelta | np.timedelta64):
        return float(pd.Timedelta(header) / pd.Timedelta(hours=1))
    match = _CLOCK.match(str(header).strip())
    assert match is not None
    hour, minute, second, half = match.groups()
    whole = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    return whole + int(minute) / 60 + float(second or 0) / 3600


def clock_hours(headers: Sequence[Any]) -> Floats:
    """Return times of day in hours. A night from 22:00 to 02:00 runs from 22 to 26."""
    points = np.array([hours(header) for header in headers])
    steps = np.diff(points)
    if np.sum(steps < 0) == 1 and 0 < steps.min() + 24 <= steps.max() + 1e-9:
        points[steps.argmin() + 1 :] += 24
    return points


def _day_comes_first(texts: Sequence[str], dayfirst: bool | None) -> bool:
    matches = [match for match in map(_YEAR_LAST.fullmatch, texts) if match]
    if not matches:
        return False
    first, second, last = (np.array([int(m[group]) for m in matches]) for group in (1, 3, 4))
    ends_like_a_day = last.max() <= 31 and len(set(last)) > 2 * len(set(first))
    if dayfirst is None and ends_like_a_day and not np.array_equal(first, second):
        raise ValueError(
            f"Dates such as {matches[0][0]!r} could have the year first or last. Write the "
            "years in full or, if they come last, pass dayfirst=True or False to read_sample."
        )
    possible = {True: second.max() <= 12, False: first.max() <= 12}
    if dayfirst is None and all(possible.values()):
        if matches[0][2] == "." or np.array_equal(first, second):
            return True
        raise ValueError(
            f"Dates such as {matches[np.argmax(first != second)][0]!r} could have the day or the "
            "month first. Pass dayfirst=True or False to read_sample, or convert them with "
            "pd.to_datetime."
        )
    choice = bool(possible[True]) if dayfirst is None else dayfirst
    if not possible[choice]:
        raise ValueError(
            f"The dates from {texts[0]!r} to {texts[-1]!r} do not all have the "
            f"{'day' if choice else 'month'} first. Check them, and dayfirst=."
        )
    return choice


def as_dates(headers: Sequence[Any], dayfirst: bool | None) -> Axis:
    """Return dates in any common spelling; those with a time zone in UTC."""
    items = [h.to_timestamp() if isinstance(h, pd.Period) else h for h in headers]
    items = [h.strip().removeprefix("X") if isinstance(h, str) else h for h in items]
    texts = [item for item in items if isinstance(item, str)]
    for text in texts:
        if len(re.findall(r"\d+", text)) == 1 and not re.search(r"\d{4}", text):
            raise ValueError(
                f"The number in the date {text!r} could be a day or a year. Write the dates in "
                "full, or pass grid=."
            )
    first = _day_comes_first(texts, dayfirst)
    try:
        dates = pd.to_datetime(items, format="mixed", dayfirst=first, utc=True)
    except ValueError as cause:
        raise ValueError(f"A date cannot be read ({cause}). Correct it, or pass grid=.") from cause
    return np.asarray(dates.tz_localize(None), dtype="datetime64[us]")
