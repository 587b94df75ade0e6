"""What the name of a column or dimension says about its role."""

import re
from typing import Any

_OBSERVATION = (
    r"ids?|samples?|subjects?|obs|observations?|replicates?|specimens?|patients?|stations?"
    r"|curves?|cases?|individuals?|spectrum|spectra|names?|labels?"
    r"|boy|girl|child|participant|animal|mouse|rat"
)
_IDENTIFIER = rf"{_OBSERVATION}|unnamed|index|level|year|yr|class|group|batch|no|nr|number|row|run"
_AXIS = (
    r"wave ?lengths?|wave ?numbers?|lambda|nm|cm|ppm|frequency|freq|hz|raman ?shift|argvals|grid"
    r"|t|time|age|hours?|depth|emission|excitation|em|ex|wl"
)


def _has_word(pattern: str, name: Any) -> bool:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(name))
    words = re.sub(r"[^a-z]+", " ", spaced.lower())
    return re.search(rf"\b({pattern})\b", words) is not None


def names_observations(name: Any) -> bool:
    """Tell whether this is a word for an observation, such as ``sample`` or ``subject_3``."""
    return _has_word(_OBSERVATION, name)


def names_identifier(name: Any) -> bool:
    """Tell whether a column of this name usually identifies or classifies observations."""
    return name is None or not str(name).strip() or _has_word(_IDENTIFIER, name)


def names_axis(name: Any) -> bool:
    """Tell whether a column of this name usually holds a grid."""
    return name is not None and _has_word(_AXIS, name)


def is_role(name: str) -> bool:
    """Tell whether this is just such a word, as ``Sample`` is and the label ``Sample A`` is not."""
    return re.fullmatch(f"{_IDENTIFIER}|{_AXIS}", name.lower()) is not None
