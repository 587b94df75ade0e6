"""Checks on scalar arguments, with messages that give the range and the likely intent."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np


def _as_number(name: str, value: Any, expected: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        shown = f"a {type(value).__name__}" if np.iterable(value) else repr(value)
        if isinstance(value, str):
            shown = f"the text {value!r}"
        raise TypeError(f"{name} must be {expected}, not {shown}.")
    # float32(0.07) means 0.07, not 0.0700000003.
    return float(str(value)) if isinstance(value, np.floating) else float(value)


def check_share(
    name: str,
    value: Any,
    *,
    upper: float = 1.0,
    allow_zero: bool = False,
    allow_upper: bool = True,
    hint: str = "",
) -> float:
    """Return `value` as a share between 0 and `upper`."""
    interval = f"{'[' if allow_zero else '('}0, {upper:g}{']' if allow_upper else ')'}"
    share = _as_number(name, value, f"a number in {interval}")
    if 0 < share < upper or (allow_zero and share == 0) or (allow_upper and share == upper):
        return share
    message = f"{name} must be a share in {interval}, not {share:g}."
    if share >= 1 and share / 100 <= upper:
        message += f" For {share:g}%, write {name}={share / 100:g}."
    raise ValueError(f"{message} {hint}".rstrip())


def check_count(name: str, value: Any, *, least: int = 1, most: int | None = None) -> int:
    """Return `value` as a whole number from `least` to `most`."""
    expected = "a whole number " + (
        f"of at least {least}" if most is None else f"from {least} to {most}"
    )
    count = _as_number(name, value, expected)
    if not count.is_integer() or count < least or (most is not None and count > most):
        raise ValueError(f"{name} must be {expected}, not {count:g}.")
    return int(count)


def check_positive(name: str, value: Any) -> float:
    """Return `value` as a positive, finite number."""
    number = _as_number(name, value, "a positive number")
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a positive, finite number, not {number:g}.")
    return number


def check_choice(name: str, value: Any, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`."""
    valid = list(choices)
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, valid))}, not {value!r}.")
    return value


def check_flag(name: str, value: Any) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_sample_size(n: int, least: int, what: str) -> None:
    """Refuse a sample with fewer than `least` observations."""
    if n < least:
        raise ValueError(f"{what} needs at least {least} observations; the sample has {n}.")
