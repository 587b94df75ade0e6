"""The optional packages that some features need."""

import importlib
import importlib.util
from types import ModuleType

# The names to install by, where they differ from those to import by.
_DISTRIBUTIONS = {"sklearn": "scikit-learn"}


def require_package(package: str, what: str) -> ModuleType:
    """Import a package that is installed with robfda everywhere but in a browser."""
    if importlib.util.find_spec(package) is None:
        raise ImportError(f"{what} needs the package {package}: pip install {package}.")
    return importlib.import_module(package)


def require_extra(package: str, extra: str, what: str) -> ModuleType:
    """Import a package, or say how to install it."""
    if importlib.util.find_spec(package) is None:
        distribution = _DISTRIBUTIONS.get(package, package)
        raise ImportError(f"{what} needs the extra {extra!r}: pip install {distribution}.")
    return importlib.import_module(package)
