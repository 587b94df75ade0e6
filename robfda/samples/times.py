"""Recognise dates, times of day and month names, and read the last two as numbers."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from robfda.numerics.arrays import Floats

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
]
# A time of day or a duration. An interval, such as 00:00-00:15, stands for its start.
_CLOCK = re.compile(
    r"(-?)(\d{1,5}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?"
    r"(?:\s*[-\u2013]\s*\d\d?:\d\d(?::\d\d)?\s*(?:[ap]m)?)?",
    re.IGNORECASE,
)
_TIME = r"(?P<time>(?:[ T,]+\d{1,2}:\d\d.*)?)"
_YEAR_FIRST = re.compile(rf"X?\d{{4}}(?:[-/]\d\d?|([-/.])\d\d?\1\d\d?{_TIME})")
YEAR_LAST = re.compile(
    rf"X?(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<year>\d{{4}}|\d\d){_TIME}"
)

_YEAR = r"((?:19|20)\d\d)"
_MONTH = r"(0[1-9]|1[0-2])"
_DAY = r"(0[1-9]|[12]\d|3[01])"
# Spellings that pass for numbers. R turns the dashes and colons of a header into dots.
_DISGUISED_DATES = {
    rf"X?{_YEAR}{_MONTH}{_DAY}": r"\1-\2-\3",
    rf"X{_YEAR}\.{_MONTH}": r"\1-\2",
    rf"X{_YEAR}\.{_MONTH}\.{_DAY}[.T](\d\d)\.(\d\d)((?:\.\d\d)?)": r"\1-\2-\3 \4:\5\6",
}
_DISGUISED_CLOCKS = {
    r"X(\d\d?)\.([0-5]\d)\.([0-5]\d)": r"\1:\2:\3",
    r"X(\d\d?)\.([0-5]\d)": r"\1:\2",
}
_STARTS_WITH_NUMBER = re.compile(r"X?\d")


def _steps_evenly_as_clock(texts: Sequence[str]) -> bool:
    """Tell 0:00, 0:30, 1:00 from the decimals 0.25, 0.35, 0.45 and the date 13.01.20."""
    whole_hours = {text.split(":")[0] for text in texts}
    minutes = {text.split(":")[1] for text in texts}
    if len(texts) < 3 or len(whole_hours) < 2 or "00" not in minutes:
        return False
    steps = np.diff([_hours(text) for text in texts])
    return bool(np.ptp(steps % 24) < 1e-9)


def spell_out_times(headers: Sequence[Any]) -> list[Any]:
    """Rewrite dates and times that pass for numbers, such as 20200131 and R's X00.30."""
    texts = [str(header) for header in headers]
    numeric = [k for k, text in enumerate(texts) if _STARTS_WITH_NUMBER.match(text)]
    for pattern, template in (_DISGUISED_DATES | _DISGUISED_CLOCKS).items():
        if numeric and all(re.fullmatch(pattern, texts[k]) for k in numeric):
            times = {k: re.sub(pattern, template, texts[k]).replace(".", ":") for k in numeric}
            if pattern in _DISGUISED_DATES or _steps_evenly_as_clock(list(times.values())):
                return [times.get(k, header) for k, header in enumerate(headers)]
    return list(headers)


def _month_number(word: str) -> int | None:
    word = word.lower().removesuffix(".")
    if len(word) < 3:
        return None
    return next((k for k, name in enumerate(_MONTHS, start=1) if name.startswith(word)), None)


def time_kind(header: object) -> Literal["date", "clock", "month"] | None:
    """Return what kind of time a header is, if any."""
    if isinstance(header, datetime.date | np.datetime64 | pd.Period):
        return "date"
    if isinstance(header, datetime.time | datetime.timedelta | np.timedelta64):
        return "clock"
    if not isinstance(header, str):
        return None
    text = header.strip()
    if _CLOCK.fullmatch(text):
        return "clock"
    if _month_number(text):
        return "month"
    names_month = any(map(_month_number, re.findall("[A-Za-z]+", text)))
    if names_month and re.search(r"\d", text):
        return "date"
    return "date" if _YEAR_FIRST.fullmatch(text) or YEAR_LAST.fullmatch(text) else None


def month_numbers(headers: Sequence[str]) -> Floats:
    """Count the months from 1. A year that starts in July runs from 7 to 18."""
    numbers = np.array([_month_number(header.strip()) for header in headers], dtype=float)
    are_consecutive = np.all(np.diff(numbers) % 12 == 1)
    return np.unwrap(numbers, period=12) if are_consecutive else numbers


def days_of_year(headers: Sequence[object]) -> Floats | None:
    """Count days such as ``jan01`` from 1, or return None if their numbers could be years."""
    months = []
    days = []
    for header in headers:
        names = filter(None, map(_month_number, re.findall("[A-Za-z]+", str(header))))
        numbers = re.findall(r"\d+", str(header))
        month = next(names, None)
        if month is None or len(numbers) != 1 or not 1 <= int(numbers[0]) <= 31:
            return None
        months.append(month)
        days.append(int(numbers[0]))
    # A day starts anew with each month, which a year does not.
    if not np.any((np.diff(months) % 12 == 1) & (np.diff(days) < 0)):
        return None
    year = 2000 if (2, 29) in zip(months, days, strict=True) else 2001
    days_before = np.cumsum([0, *(calendar.monthrange(year, k)[1] for k in range(1, 13))])
    points = days_before[np.subtract(months, 1)] + np.array(days, dtype=float)
    return np.unwrap(points, period=days_before[-1])


def _hours(header: object) -> float:
    """Return a time of day or a duration in hours."""
    if isinstance(header, datetime.timedelta | np.timedelta64):
        return float(pd.Timedelta(header) / pd.Timedelta(hours=1))
    match = _CLOCK.match(str(header).strip())
    assert match is not None
    sign, hour, minute, second, half_of_day = match.groups()
    whole = int(hour)
    if half_of_day:
        whole = whole % 12 + (12 if half_of_day.lower() == "pm" else 0)
    hours = whole + int(minute) / 60 + float(second or 0) / 3600
    return -hours if sign else hours


def clock_hours(headers: Sequence[object]) -> Floats:
    """Return times of day in hours. A night from 22:00 to 02:00 runs from 22 to 26."""
    points = np.array([_hours(header) for header in headers])
    steps = np.diff(points)
    passes_midnight = (
        np.count_nonzero(steps < 0) == 1 and 0 < steps.min() + 24 <= steps.max() + 1e-9
    )
    if passes_midnight:
        points[steps.argmin() + 1 :] += 24
    return points
