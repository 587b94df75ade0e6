"""How the package tells users what it did: notes on a result, and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class Remark(str):
    """A note that is only for information. A summary lists it, and a repr leaves it out.

    Every other note is a caveat: something that may change how a result should be read.
    """


def caveats(notes: Iterable[str]) -> list[str]:
    """Return the notes that are not mere remarks."""
    return [note for note in notes if not isinstance(note, Remark)]


def warn_user(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "robfda":
        level += 1
        frame = frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)
