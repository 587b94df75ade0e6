"""The optional packages that some features need."""

import importlib
import importlib.util
from types import ModuleType

# The names to install by, where they differ from those to import by.
_DISTRIBUTIONS = {"sklearn": "scikit-learn"}


def require_extra(package: str, extra: str, what: str) -> ModuleType:
    """Import a package, or say how to install it."""
    if importlib.util.find_spec(package) is None:
        distribution = _DISTRIBUTIONS.get(package, package)
        raise ImportError(f"{what} needs the extra {extra!r}: pip install {distribution}.")
    return importlib.import_module(package)
