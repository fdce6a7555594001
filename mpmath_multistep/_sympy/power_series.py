"""Reading a SymPy object as the coefficients c_0, c_1, ... of a power series."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.series.formal import FormalPowerSeries

from .._core.numbers import INF
from .formal_series import ascending, coefficient_formula
from .formulas import Formula, read_formula

#: An expression in one of these is far more often the function than its coefficients.
VARIABLE_NAMES = ("x", "z")


def read_coefficients(obj: Any, parameters: bool) -> Formula | list[sympy.Expr]:
    """A formula for endless coefficients, which are 0 before its range, or a list of the first."""
    if isinstance(obj, FormalPowerSeries):
        j = sympy.Dummy("j", integer=True)
        return read_formula(sympy.Lambda(j, coefficient_formula(obj, j)), parameters=parameters)
    if isinstance(obj, sympy.Poly):
        return ascending(obj.as_expr(), _only_variable(obj, set(obj.gens)))
    if isinstance(obj, sympy.Expr) and (order := obj.getO()) is not None:
        x = _only_variable(obj, set(order.variables))
        if order.point != (0,):
            raise ValueError(f"{obj} is not a series about {x} = 0; shift its variable")
        known = ascending(obj.removeO(), x)
        return (known + [sympy.S.Zero] * int(order.getn()))[: int(order.getn())]
    if type(obj) is not sympy.Lambda and isinstance(obj, sympy.Expr) and len(obj.free_symbols) == 1:
        (x,) = obj.free_symbols
        if not x.is_integer and obj.is_polynomial(x):
            return ascending(obj, x)
        if not x.is_integer and x.name in VARIABLE_NAMES:
            raise ValueError(
                f"{obj} may be a function of {x} or a formula for coefficient {x}: pass its "
                f"series({x}, 0, n), or Lambda({x}, ...). A failed fps returns this too"
            )

    formula = read_formula(obj, parameters=parameters)
    if formula.is_total:
        raise TypeError(f"coeffs must be coefficients, not the {type(obj).__name__} {obj}")
    lower, upper = formula.range or (0, INF)
    if lower < 0:
        raise ValueError(f"coeffs starts at index {lower}; a power series has no negative powers")
    if upper == INF:
        return formula
    return [sympy.S.Zero] * int(lower) + formula.members(int(lower), int(upper) + 1)


def _only_variable(obj: Any, variables: set[sympy.Symbol]) -> sympy.Symbol:
    if len(variables) != 1:
        raise ValueError(
            f"{obj} must be a series in one variable, not in {sorted(map(str, variables))}"
        )
    return next(iter(variables))
