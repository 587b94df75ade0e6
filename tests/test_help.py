"""The help of every public function and result is complete, and valid numpydoc."""

import dataclasses
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import robfda
from tests import released

PUBLIC = {
    f"{prefix}.{name}": getattr(module, name)
    for prefix, module in released.MODULES.items()
    for name in module.__all__
}
FUNCTIONS = [path for path, thing in PUBLIC.items() if inspect.isfunction(thing)]
CLASSES = [path for path, thing in PUBLIC.items() if inspect.isclass(thing)]
# These serve the package's other modules, and the reference leaves them out.
INTERNAL = {"at_rows", "describe", "distances_to", "require_grid", "weighted_mean", "with_values"}
METHODS = {
    method: f"{path}.{name}"
    for path in CLASSES
    for name, method in inspect.getmembers(PUBLIC[path], inspect.isfunction)
    if not name.startswith("_") and name not in INTERNAL
}

# The summary starts on the line of the quotes (GL01), as ruff requires. An extended summary (ES01)
# and a "See Also" section (SA01) are optional.
HOUSE_STYLE = {"GL01", "ES01", "SA01"}


def faults(path, *also_optional):
    optional = HOUSE_STYLE.union(also_optional)
    return [message for code, message in validate(path)["errors"] if code not in optional]


@pytest.mark.parametrize("path", FUNCTIONS)
def test_a_function_explains_its_parameters_and_result_with_an_example(path):
    assert faults(path) == []
    assert "%(" not in PUBLIC[path].__doc__


@pytest.mark.parametrize("path", METHODS.values())
def test_a_method_explains_its_parameters(path):
    # A method needs no example (EX01), and its summary may say what it returns (RT01).
    assert faults(path, "EX01", "RT01") == []


@pytest.mark.parametrize("path", CLASSES)
def test_a_result_lists_all_its_fields_and_properties(path):
    # Results are made by functions, so their fields are attributes and not parameters (PR01).
    assert faults(path, "EX01", "PR01") == []
    cls = PUBLIC[path]
    names = {field.name for field in dataclasses.fields(cls)}
    names |= {name for name in dir(cls) if isinstance(getattr(cls, name), property)}
    entries = NumpyDocString(inspect.getdoc(cls))["Attributes"]
    described = {name for entry in entries for name in entry.name.split(", ")}
    assert {name for name in names if not name.startswith("_")} <= described


def test_a_result_lists_all_its_kinds_of_plot():
    for result in released.results():
        if not isinstance(result, robfda.Summary):
            help_text = type(result).__doc__
            assert [kind for kind in released.plot_kinds(result) if kind not in help_text] == []
