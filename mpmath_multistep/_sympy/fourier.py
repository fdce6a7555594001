"""SymPy's Fourier series at a point, as ordinary sums."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.series.fourier import FiniteFourierSeries, FourierSeries
from sympy.series.sequences import SeqAdd, SeqBase

from .exact import exact


def fourier_as_sums(obj: sympy.Basic) -> Any:
    """``obj`` with a ``Sum`` for each Fourier series in it, all of which must have a point."""
    if not (variables := {series.x for series in obj.atoms(FourierSeries)}):
        return obj
    result = _with_sums(obj)
    if free := sorted(map(str, variables & result.free_symbols)):
        raise ValueError(
            f"the Fourier series has the free symbol {free[0]}. SymPy's .subs leaves a Fourier "
            f"series as it is, so give the point as in Subs(series, {free[0]}, 1)"
        )
    return result


def _with_sums(obj: Any) -> Any:
    if isinstance(obj, FourierSeries):
        return _as_sum(obj)
    if not obj.has(FourierSeries):
        return obj
    if isinstance(obj, sympy.Subs):
        at = dict(zip(obj.variables, map(exact, obj.point), strict=True))
        return exact(_with_sums(obj.expr)).subs(at, simultaneous=True)
    return obj.func(*map(_with_sums, obj.args))


def _as_sum(series: FourierSeries) -> sympy.Sum:
    n = sympy.Dummy("n", integer=True)
    if isinstance(series, FiniteFourierSeries):  # it holds bare coefficients
        angle = sympy.pi * exact(series.x) / exact(series.L)
        waves = [c * sympy.cos(j * angle) for j, c in series.an.items()]
        waves += [c * sympy.sin(j * angle) for j, c in series.bn.items()]
        return sympy.Sum(sympy.Add(series.a0, *waves), (n, 0, 0))
    # For a positive integer, SymPy drops sin(nπ) and the cases that its integrals set apart.
    positive = sympy.Dummy(integer=True, positive=True)
    term = (_member(series.an, positive) + _member(series.bn, positive)).xreplace({positive: n})
    if series.a0 == 0:
        return sympy.Sum(term, (n, 1, sympy.oo))
    return sympy.Sum(sympy.Piecewise((series.a0, sympy.Eq(n, 0)), (term, True)), (n, 0, sympy.oo))


def _member(waves: SeqBase, n: sympy.Symbol) -> sympy.Expr:
    if isinstance(waves, SeqAdd):
        return sympy.Add(*(_member(part, n) for part in waves.args))
    return waves.formula.subs(waves.variables[0], n)
