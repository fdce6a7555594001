"""Every example in the docstrings, the README and the manual runs, and so does every script."""

import doctest
import inspect
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import mpmath
import pytest

import mpmath_multistep as ms
from mpmath_multistep import theory

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {name: getattr(module, name) for module in (ms, theory) for name in module.__all__}
del PUBLIC["theory"]
PUBLIC |= {name: getattr(ms, name) for name in ("nsum", "nprod", "limit", "quadosc")}


def run(test):
    """Run a doctest, unless it needs an extra that is missing."""
    source = "".join(example.source for example in test.examples)
    for module, marks in (("sympy", ("sympy", "lv_equation")), ("matplotlib", (".plot(",))):
        if any(mark in source for mark in marks) and not find_spec(module):
            pytest.skip(f"needs {module}")
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append).failed, "".join(report)


def documented(name, obj):
    yield name, obj
    if inspect.isclass(obj):
        for member, value in vars(obj).items():
            if not member.startswith("_") and isinstance(value, (property, type(documented))):
                yield f"{name}.{member}", value


DOCUMENTED = dict(pair for item in PUBLIC.items() for pair in documented(*item))


@pytest.mark.parametrize("name", DOCUMENTED)
def test_every_public_name_has_an_example_that_runs(name):
    names = {**PUBLIC, "theory": theory, "mpmath": mpmath}
    test = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, 0)
    assert test.examples
    run(test)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_pages(page):
    text = page.read_text("utf-8").replace("```", "")
    run(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0))


def output_of(script):
    command = [sys.executable, "-W", "error::RuntimeWarning", str(ROOT / "docs/examples" / script)]
    return subprocess.check_output(command, encoding="utf-8", env={**os.environ, "PYTHONUTF8": "1"})


def test_quickstart_matches_its_closed_forms():
    values = [line.split()[-1] for line in output_of("quickstart.py").splitlines()]
    assert len(values[4]) >= 100
    assert values[1:4] == [values[4]] * 3
    assert (values[6], values[9]) == (values[7], values[10])


@pytest.mark.parametrize(
    "script", sorted({p.name for p in (ROOT / "docs/examples").glob("*.py")} - {"quickstart.py"})
)
def test_other_scripts(script):
    assert "digits" in output_of(script)
