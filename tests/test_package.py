import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import robfda

LAYERS = [
    "numerics",
    "display",
    "samples",
    "depths",
    "estimators",
    "outliers",
    "simulate",
    "datasets",
]
PUBLIC = [
    getattr(module, name)
    for module in (robfda, robfda.simulate, robfda.datasets)
    for name in module.__all__
]


def test_importing_is_light():
    heavy = {"matplotlib.pyplot", "pandas", "statsmodels", "scipy.stats"}
    code = f"import sys, robfda; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_folders_import_only_from_those_before_them():
    for rank, layer in enumerate(LAYERS):
        for path in (Path(robfda.__file__).parent / layer).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("robfda."):
                    assert node.module.split(".")[1] in LAYERS[: rank + 1], path


@pytest.mark.parametrize(
    "function", [*filter(inspect.isfunction, PUBLIC)], ids=lambda f: f.__name__
)
def test_public_functions_are_documented_with_an_example(function):
    assert ">>>" in function.__doc__
    described = function.__doc__.partition("Parameters")[2]
    assert [name for name in inspect.signature(function).parameters if name not in described] == []
