"""What is left to SymPy itself: exact substitution, proofs of zero, and checked use of evalf."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy
from sympy.integrals.transforms import IntegralTransform

from .._core.numbers import BITS_PER_DIGIT, Context, Number, is_complex

Point = dict[sympy.Symbol, sympy.Expr]

#: SymPy takes seconds over an exact number of more bits than this.
LONGEST_EXACT = 2**20

#: Factorials and their kin reach that length at about this argument.
LARGEST_ARGUMENT = 2**16

#: An index with more bits after the point is no short fraction, and roots of it take SymPy long.
FRACTION_BITS = 16

#: The extra bits of successive calls of evalf, two of which must agree.
EVALF_BITS = (16, 64, 256, 1024)


def exact(expr: sympy.Expr) -> sympy.Expr:
    """``expr`` with each Float replaced by the shortest decimal that rounds to it."""
    return expr.xreplace({x: _decimal(x) for x in expr.atoms(sympy.Float)})


def refuse_unchecked(expr: sympy.Basic) -> None:
    """SymPy's values of limits and integrals can be wrong, and nothing would show it."""
    if expr.has(sympy.Integral, IntegralTransform):
        raise ValueError(
            f"{expr} holds an integral, for whose value we cannot vouch. Put in its closed form, "
            "or compute it in a Python function"
        )
    if expr.has(sympy.Limit):
        raise ValueError(
            f"{expr} holds a Limit. Evaluate that alone with extrapolate, and put in its value"
        )


def _decimal(x: sympy.Float) -> sympy.Rational:
    binary = sympy.Rational(x)
    digits = max(1, int(x._prec / BITS_PER_DIGIT))
    decimals = (sympy.Rational(str(binary.evalf(digits + i))) for i in range(3))
    return next((d for d in decimals if sympy.Float(d, precision=x._prec) == x), binary)


def point(ctx: Context, variables: Sequence[sympy.Symbol], values: Sequence[Number]) -> Point:
    def number(x: Number) -> sympy.Expr:
        if is_complex(x):
            return number(x.real) + sympy.I * number(x.imag)
        if ctx.isint(scaled := ctx.ldexp(x, FRACTION_BITS)):
            return sympy.Rational(int(scaled), 2**FRACTION_BITS)
        return sympy.Float(x, precision=ctx.prec)

    return dict(zip(variables, map(number, values), strict=False))


def substituted(expr: Any, at: Point, is_outermost: bool = True) -> Any:
    """``expr`` at a point, exactly. A part such as 2^(2^40) raises ``OverflowError``."""
    if not isinstance(expr, (sympy.Add, sympy.Mul, sympy.Pow, sympy.Function)) or expr.is_Piecewise:
        if expr.is_Atom:
            return at.get(expr, expr)
        return expr.subs(at, simultaneous=True).doit(integrals=bool(expr.free_symbols))
    args = [substituted(x, at, False) for x in expr.args]
    if expr.is_Pow and args[1].is_Rational and args[0] not in (0, 1, -1):
        lengths = (max(abs(x.p), x.q).bit_length() for x in args[0].atoms(sympy.Rational))
        is_long = abs(args[1]) * max(lengths, default=0) > LONGEST_EXACT
    else:
        grows = expr.is_Function and not is_outermost and not _is_elementary(expr)
        is_long = grows and any(x.is_Rational and abs(x) > LARGEST_ARGUMENT for x in args)
    if is_long:
        raise OverflowError(f"{expr} is too long to be computed exactly")
    value = expr.func(*args)
    return value.doit(deep=False) if value.is_Function else value


def _is_elementary(expr: sympy.Expr) -> bool:
    return isinstance(expr, sympy.Mod) or ".elementary." in str(type(expr).__module__)


def has_part(expr: sympy.Expr, at: Point, part: int, integer: int, thorough: bool) -> bool:
    """Whether the real (0) or imaginary (1) part of ``expr`` is proven to be ``integer``."""
    if any(at[x].has(sympy.Float) for x in expr.free_symbols):
        return False
    try:
        value = substituted(expr.xreplace(_as_rationals(expr)), at, False)
    except OverflowError:
        return False
    return _vanishes(value - integer * sympy.I**part, part, thorough)


def _as_rationals(expr: sympy.Expr) -> dict[sympy.Float, sympy.Rational]:
    return {x: sympy.Rational(x) for x in expr.atoms(sympy.Float)}


@lru_cache(maxsize=256)
def _vanishes(number: sympy.Expr, part: int, thorough: bool) -> bool:
    if number.is_Rational:
        return bool(part or number == 0)
    if not thorough:
        return False
    number = sympy.expand_log(number, factor=True)
    if not part and number.equals(0):
        return True
    projection = number.as_real_imag()[part]
    return bool((part or projection != number) and projection.equals(0))


def checked_evalf(ctx: Context, expr: Any, argument: Callable[[sympy.Expr], Number]) -> Number:
    """``expr`` by evalf, which says nothing when the arguments of a function cancel.

    So those come from ``argument``, and two precisions must agree.
    """

    def numerical(x: Any) -> Any:
        if isinstance(x, sympy.Tuple):
            return sympy.Tuple(*map(numerical, x))
        if x.is_Atom or not getattr(x, "is_number", False):
            return x
        value = argument(x)
        real, imag = (sympy.Float(y, precision=ctx.prec) for y in (value.real, value.imag))
        return real + sympy.I * imag

    prec, earlier = ctx.prec, None
    # An argument such as 1 − 10^−99 must not be rounded to 1.
    length = max((x.q.bit_length() for x in expr.atoms(sympy.Rational)), default=0)
    for extra in EVALF_BITS:
        with ctx.workprec(prec + length + extra):
            digits = int(ctx.prec / BITS_PER_DIGIT) + 1
            call = expr.func(*map(numerical, expr.args)) if expr.is_Function else expr
            try:
                result = call.evalf(digits, maxn=4 * digits + EVALF_BITS[-1], strict=True)
                if result is sympy.zoo:
                    raise ZeroDivisionError(f"{expr} is complex infinity")
                value = ctx.convert(result._to_mpmath(ctx.prec, allow_ints=False))
            except sympy.PrecisionExhausted:
                break
            except (ValueError, AttributeError):
                raise ValueError(f"SymPy has no numerical value for {expr}") from None
        if earlier is not None and (
            value == earlier or abs(value - earlier) <= ctx.ldexp(abs(value), -prec)
        ):
            return +value
        earlier = value
    raise ValueError(f"SymPy cannot evaluate {expr} to {ctx.dps} digits")
