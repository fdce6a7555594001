"""SymPy expressions as a field whose zero test sees through simplification.

The arithmetic is that of rational functions, with parts such as sin x or √2 as further unknowns.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import sympy

from .._core.numbers import Context, Number
from .._sympy.compiler import evaluate
from .._sympy.exact import exact
from .._sympy.fourier import fourier_as_sums
from .foreign import FreeSymbol
from .totals import convergent_total

__all__ = ["Symbolic", "evaluate_sympy", "is_floating", "symbolic_entry", "sympy"]

#: Digits that a trial value must show to prove an expression non-zero.
TRIAL_DIGITS = 15

#: A value that cancels by so many digits is zero. SymPy can seldom prove it, and takes minutes.
ZERO_DIGITS = 1000

#: A result of more operations than this is returned as it is: simplifying it would take minutes.
LONGEST_SIMPLIFIED = 500

_SMOOTH = sympy.Add, sympy.Mul, sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh


def evaluate_sympy(ctx: Context, x: Any, name: str) -> Number:
    """A SymPy number as an mpf or mpc that is right to the precision of ``ctx``."""
    x = fourier_as_sums(x)
    # SymPy counts the point of an integral transform as a symbol, even if it is a number.
    if symbols := ", ".join(sorted(str(s) for s in x.free_symbols if not s.is_number)):
        raise FreeSymbol(f"{name} has the free symbol {symbols}; substitute a number")
    if x.is_Float:
        return ctx.make_mpf(x._mpf_)
    if x is sympy.zoo:
        raise ZeroDivisionError(f"{name} is complex infinity")
    if not isinstance(x, sympy.Expr):
        raise ValueError(f"{name} does not evaluate to a number: {x}")
    try:
        return evaluate(ctx, x, convergent_total)
    except ZeroDivisionError as error:
        raise ZeroDivisionError(f"{name} is complex infinity") from error
    except (ValueError, OverflowError, ctx.NoConvergence) as error:
        raise ValueError(f"{name} does not evaluate to a number: {error}") from None


def is_floating(items: Sequence[Any]) -> bool:
    """Whether the items are plain numbers, some of them Floats."""
    expressions = sympy.Tuple(*items)
    return not expressions.free_symbols and expressions.has(sympy.Float)


def symbolic_entry(items: Sequence[Any]) -> Callable[[Any], Symbolic]:
    """The function that takes an integer or any of ``items`` into one field that holds them all."""
    given = [sympy.sympify(x, strict=True) for x in items]
    for x in given:
        if not isinstance(x, sympy.Expr) or x.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise ValueError(f"{x} is no finite number")
    field, elements = sympy.sfield([exact(x) for x in given], domain=sympy.ZZ)
    known = dict(zip(given, elements, strict=True))

    def enter(x: Any) -> Symbolic:
        return Symbolic(field(x) if type(x) is int else known[sympy.sympify(x, strict=True)])

    return enter


class Symbolic:
    def __init__(self, element: Any) -> None:
        self._element = element

    def __add__(self, other: Symbolic | int) -> Symbolic:
        return Symbolic(self._element + _element(other))

    def __sub__(self, other: Symbolic | int) -> Symbolic:
        return Symbolic(self._element - _element(other))

    def __mul__(self, other: Symbolic | int) -> Symbolic:
        return Symbolic(self._element * _element(other))

    def __truediv__(self, other: Symbolic | int) -> Symbolic:
        return Symbolic(self._element / _element(other))

    def __bool__(self) -> bool:
        if not self._element or self._is_canonical():
            return bool(self._element)
        # Simplification is slow, and one non-zero value settles most cases.
        expr = self._element.numer.as_expr()
        random = Random(0).getrandbits
        trial = {
            symbol: sympy.Integer(3 + 2 * i) if symbol.is_integer else random(64) * sympy.S.Half**64
            for i, symbol in enumerate(sympy.ordered(expr.free_symbols))
        }
        try:
            value = expr.xreplace(trial).evalf(TRIAL_DIGITS, maxn=ZERO_DIGITS, strict=True)
        except sympy.PrecisionExhausted:
            value = sympy.S.Zero
        if value.is_number and (value.is_zero is False or _is_analytic(expr)):
            return value.is_zero is False
        return not expr.equals(0)

    def simplified(self) -> Any:
        expr = self._element.as_expr()
        if self._is_canonical() or sympy.count_ops(expr) > LONGEST_SIMPLIFIED:
            return expr
        return sympy.simplify(expr)

    def _is_canonical(self) -> bool:
        """Whether the unknowns are all symbols, so that no relation can hold between them."""
        return all(x.is_Symbol for x in self._element.field.symbols)


def _is_analytic(expr: Any) -> bool:
    """Whether ``expr`` is sure to vanish everywhere if it does at a random point."""
    return all(
        not x.free_symbols
        or (x.is_Symbol and not x.is_integer)
        or (x.is_Pow and x.exp.is_Integer)
        or isinstance(x, _SMOOTH)
        for x in sympy.preorder_traversal(expr)
    )


def _element(x: Symbolic | int) -> Any:
    return x._element if isinstance(x, Symbolic) else x
