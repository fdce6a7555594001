"""Imports point down the list of layers in the contributors' page, and form no cycle."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import mpmath_multistep

PACKAGE = Path(mpmath_multistep.__file__).parent
LAYERS = [
    {"_core"},
    {"_sympy"},
    {"_input"},
    {"_transformations", "_storage", "_plots", "_tables"},
    {"_terms", "_result", "_approximant"},
    {"_extrapolation", "_array_result", "_singularity", "_asymptotics"},
    {"_summation"},
    {"_problems"},
    {"_continuation"},
    {"_api"},
    {"_plugin", "theory"},
    {"__init__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}

FILES = sorted(x.relative_to(PACKAGE) for x in PACKAGE.rglob("*.py"))


def file_of(parts):
    """The file of the module with this name inside the package, if there is one."""
    candidates = [Path(*parts, "__init__.py"), Path("/".join(parts) + ".py")]
    return next((path for path in candidates if path in FILES), None)


def imports(path, source):
    """The package's files that a source imports, also in functions and under TYPE_CHECKING."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = [PACKAGE.name, *path.parts][: -node.level] if node.level else []
            module = start + (node.module.split(".") if node.module else [])
            names += [[*module, alias.name] for alias in node.names]
    return {file_of(x[1:]) or file_of(x[1:-1]) for x in names if x[0] == PACKAGE.name}


IMPORTS = {path: imports(path, (PACKAGE / path).read_text("utf-8")) for path in FILES}


def layer(path):
    return path.parts[0].removesuffix(".py")


@pytest.mark.parametrize("path", FILES, ids=str)
def test_imports_point_down(path):
    others = {layer(x) for x in IMPORTS[path]} - {layer(path)}
    assert not {name for name in others if HEIGHT[name] >= HEIGHT[layer(path)]}


def test_no_files_import_each_other():
    TopologicalSorter(IMPORTS).prepare()  # its error lists the files of a cycle


@pytest.mark.parametrize(
    "source",
    [
        "from .compiler import Compiler",
        "from . import compiler",
        "def f():\n    from .._sympy.compiler import evaluate",
        "if TYPE_CHECKING:\n    from .compiler import Compiler",
        "import mpmath_multistep._sympy.compiler",
        "from mpmath_multistep import sum_series",
    ],
)
def test_a_cycle_is_noticed_however_it_is_written(source):
    path = Path("_sympy/breaks.py")
    with pytest.raises(CycleError):
        TopologicalSorter({**IMPORTS, path: imports(path, source)}).prepare()
