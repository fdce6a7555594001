"""Telling apart the forms in which terms, members and coefficients arrive."""

from __future__ import annotations

from collections.abc import Sized
from itertools import islice
from typing import Any

from .._core.numbers import INF, Context
from .._input.containers import is_collection, is_polynomial
from .._input.foreign import is_instance, plain
from .._input.reading import is_sympy, iterate

#: An iterator that yields more items than this is taken to be endless.
LONGEST_LIST = 100_000


def is_formula(x: Any) -> bool:
    """Whether ``x`` is a SymPy object that describes members, and no mere container of them."""
    return is_sympy(x) and not isinstance(x, Sized)


def is_array_of_formulas(x: Any) -> bool:
    """Whether ``x`` is a matrix or an array of SymPy, whose entries may depend on an index."""
    return is_instance(x, "sympy", "MatrixBase", "NDimArray")


def is_function(x: Any) -> bool:
    """Whether ``x`` gives its members when called. A polynomial holds them as coefficients."""
    return callable(x) and not is_polynomial(x)


def finite_members(name: str, source: Any) -> list[Any]:
    """The members of a finite collection, iterator or SymPy sequence, as they are."""
    if is_formula(source):
        from .._sympy.formulas import read_formula

        formula = read_formula(source, parameters=True)
        lower, upper = formula.range or (-INF, INF)
        if upper - lower > LONGEST_LIST or formula.is_total:
            raise ValueError(f"{name} must be a finite sequence or a list, such as seq[:20]")
        return formula.members(int(lower), int(upper) + 1)
    items, has_end = iterate(name, source), is_collection(source)
    members = list(items if has_end else islice(items, LONGEST_LIST + 1))
    if len(members) > LONGEST_LIST and not has_end:
        raise ValueError(f"{name} seems to be endless; pass a finite part of it")
    return members


def first_coefficients(ctx: Context, coeffs: Any, count: int) -> list[Any]:
    """c_0 .. c_{count−1} as they are, from any of the forms that coefficients take."""
    if is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = formula = read_coefficients(coeffs, parameters=True)
        if not isinstance(formula, list):
            start = min(count, int(formula.range[0]) if formula.range else 0)
            return [0] * start + formula.members(start, count)
    if is_function(coeffs):
        return [plain(coeffs(ctx.convert(j))) for j in range(count)]
    items = list(islice(iterate("coeffs", coeffs), count))
    if len(items) < count:
        raise ValueError(
            f"this approximant needs {count} coefficients, but coeffs has {len(items)}"
        )
    return items
