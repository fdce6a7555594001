"""Imports point down the list of layers in the contributors' page."""

import ast
from pathlib import Path

import pytest

import mpmath_multistep

PACKAGE = Path(mpmath_multistep.__file__).parent
LAYERS = [
    {"_core"},
    {"_input"},
    {"_transformations", "_storage", "_plots"},
    {"_sources", "_sympy", "_result", "_approximant"},
    {"_lookahead"},
    {"_errors"},
    {"_tasks"},
    {"_sums"},
    {"_routes"},
    {"_problems"},
    {"_continuation"},
    {"_api"},
    {"_plugin", "theory"},
    {"__init__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}

#: A SymPy number may hold an infinite sum, so reading one can take the whole library.
EXCEPTIONS = {"_input/symbolic.py": {"_api", "_sympy"}}


@pytest.mark.parametrize(
    "path", sorted(x.relative_to(PACKAGE) for x in PACKAGE.rglob("*.py")), ids=str
)
def test_imports_point_down(path):
    own = path.parts[0].removesuffix(".py")
    imported = {
        (node.module or node.names[0].name).split(".")[0]
        for node in ast.walk(ast.parse((PACKAGE / path).read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.level == len(path.parts)
    }
    upward = {name for name in imported - {own} if HEIGHT[name] >= HEIGHT[own]}
    assert upward == EXCEPTIONS.get(path.as_posix(), set())
