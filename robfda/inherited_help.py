"""Complete a result's help with what it inherits, so that one page lists all that it offers."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
# An entry is a line at the margin, and the indented lines below it.
_ENTRY = re.compile(r"^\S.*(?:\n .*)*", re.MULTILINE)
_SUMMARY = ""
_ORDER = (_SUMMARY, "Parameters", "Returns", "Attributes", "See Also", "Notes", "Examples")


def _sections(docstring: str | None) -> dict[str, str]:
    """Split a numpydoc docstring into the text under each heading."""
    summary, *rest = _HEADING.split(inspect.cleandoc(docstring or ""))
    texts = (text.strip() for text in rest[1::2])
    return {_SUMMARY: summary.strip(), **dict(zip(rest[::2], texts, strict=True))}


def _joined(sections: dict[str, str]) -> str:
    headings = [*_ORDER[1:], *(heading for heading in sections if heading not in _ORDER)]
    parts = [f"{h}\n{'-' * len(h)}\n{sections[h]}" for h in headings if sections.get(h)]
    return "\n\n".join([sections[_SUMMARY], *parts]) + "\n"


def _names(entry: str) -> list[str]:
    return entry.split("\n")[0].split(" : ")[0].split(", ")


def _property_entries(cls: type) -> list[str]:
    return [
        f"{name}\n    {inspect.cleandoc(member.__doc__).splitlines()[0]}"
        for name, member in vars(cls).items()
        if isinstance(member, property | functools.cached_property)
        if member.__doc__ and not name.startswith("_")
    ]


def _all_attributes(cls: type) -> str:
    """Return an entry for each attribute, from the nearest class that describes it."""
    written = [_sections(base.__doc__).get("Attributes", "") for base in cls.__mro__]
    entries = [entry for text in written for entry in _ENTRY.findall(text)]
    entries += [entry for base in cls.__mro__ for entry in _property_entries(base)]
    known: set[str] = set()
    chosen = []
    for entry in entries:
        if not known.issuperset(_names(entry)):
            known.update(_names(entry))
            chosen.append(entry)
    return "\n".join(chosen)


def _plot_kinds(cls: type) -> str:
    """Return the paragraph in which ``plot`` explains its kinds."""
    parameters = _sections(inspect.getdoc(getattr(cls, "plot", None))).get("Parameters", "")
    for entry in _ENTRY.findall(parameters):
        if _names(entry) == ["kind"]:
            heading, _, text = entry.partition("\n")
            quoted = re.findall(r'"\w+"', heading if "{" in heading else text)
            kinds = ", ".join(dict.fromkeys(quoted))
            lead = textwrap.fill(f"The kinds of ``plot(kind)`` are {kinds}.", 96)
            return f"{lead}\n{textwrap.dedent(text)}"
    return ""


def complete_class_help(cls: type) -> None:
    """Add the inherited fields, the properties and the kinds of plot to a class's docstring."""
    if not cls.__doc__:  # Python's option -OO removes docstrings.
        return
    sections = _sections(cls.__doc__)
    sections["Attributes"] = _all_attributes(cls)
    sections["Notes"] = "\n\n".join(filter(None, [sections.get("Notes"), _plot_kinds(cls)]))
    cls.__doc__ = _joined(sections)


def with_parameters_of(source: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a method the help on the parameters of the method that it passes them to."""

    def decorate(function: Function) -> Function:
        if function.__doc__:
            parameters = _sections(source.__doc__)["Parameters"]
            function.__doc__ = _joined(_sections(function.__doc__) | {"Parameters": parameters})
        return function

    return decorate
