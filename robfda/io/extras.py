"""The optional packages that some formats need."""

import importlib
import importlib.util
from types import ModuleType


def require_extra(package: str, extra: str, what: str) -> ModuleType:
    """Import a package, or say how to install it."""
    if importlib.util.find_spec(package) is None:
        raise ImportError(f"Reading {what} needs the extra {extra!r}: pip install {package}.")
    return importlib.import_module(package)
