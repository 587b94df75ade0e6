"""Checks on scalar arguments, with messages that give the range and the likely intent."""

import math
import numbers
from collections.abc import Iterable

import numpy as np


def a_type(value: object) -> str:
    """Name the type of a value, with its article: ``a list``, ``an AlphaRadii``."""
    name = type(value).__name__
    return f"an {name}" if name[0].lower() in "aeio" else f"a {name}"


def _as_number(name: str, value: object, expected: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating):
        # Going through text makes float32(0.07) mean 0.07, not 0.0700000003.
        return float(str(value))
    if isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64):
        return float(value)

    if isinstance(value, str):
        shown = f"the text {value!r}"
    elif np.iterable(value):
        shown = a_type(value)
    else:
        shown = repr(value)
    raise TypeError(f"{name} must be {expected}, not {shown}.")


def check_share(
    name: str,
    value: object,
    *,
    upper: float = 1.0,
    allow_zero: bool = False,
    allow_upper: bool = True,
    hint: str = "",
) -> float:
    """Return `value` as a share between 0 and `upper`."""
    opening = "[" if allow_zero else "("
    closing = "]" if allow_upper else ")"
    interval = f"{opening}0, {upper:g}{closing}"
    share = _as_number(name, value, f"a number in {interval}")
    if 0 < share < upper or (allow_zero and share == 0) or (allow_upper and share == upper):
        return share

    message = f"{name} must be a share in {interval}, not {share:g}."
    if share >= 1 and share / 100 <= upper:
        message += f" For {share:g}%, write {name}={share / 100:g}."
    raise ValueError(f"{message} {hint}".rstrip())


def check_count(name: str, value: object, *, least: int = 1, most: int | None = None) -> int:
    """Return `value` as a whole number from `least` to `most`."""
    if most is None:
        expected = f"a whole number of at least {least}"
    else:
        expected = f"a whole number from {least} to {most}"
    count = _as_number(name, value, expected)
    if not count.is_integer() or count < least or (most is not None and count > most):
        raise ValueError(f"{name} must be {expected}, not {count:g}.")
    return int(count)


def check_positive(name: str, value: object) -> float:
    """Return `value` as a positive, finite number."""
    number = _as_number(name, value, "a positive number")
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a positive, finite number, not {number:g}.")
    return number


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`."""
    valid = list(choices)
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, valid))}, not {value!r}.")
    return value


def check_flag(name: str, value: object) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_sample_size(n: int, least: int, what: str) -> None:
    """Refuse a sample with fewer than `least` observations."""
    if n < least:
        raise ValueError(f"{what} needs at least {least} observations; the sample has {n}.")


def is_from(thing: object, package: str, *classes: str) -> bool:
    """Tell whether `thing` is of one of a package's classes, without importing the package."""
    return any(
        kind.__module__.partition(".")[0] == package and kind.__name__ in classes
        for kind in type(thing).__mro__
    )
