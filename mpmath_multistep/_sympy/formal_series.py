"""The coefficients of an ``fps``, checked against its function, since SymPy's are often wrong."""

from __future__ import annotations

from random import Random
from typing import Any

import mpmath
import sympy
from sympy.series.formal import Coeff, FiniteFormalPowerSeries, FormalPowerSeries

from .arithmetic import Floats
from .compiler import Compiler
from .exact import LARGEST_ARGUMENT, exact
from .jumps import origin

#: So many coefficients are checked, and two more for each degree of a polynomial in the function.
LEAST_CHECKED = 32

#: Checking more than this would take seconds.
MOST_CHECKED = 512

#: The check is made at x = 2^−STEP_BITS, where each coefficient has that many bits to itself.
STEP_BITS = 64


class RationalCoefficient(sympy.Function):  # type: ignore[misc]
    """Coefficient j of P/Q, whose own coefficients are given with the highest first."""

    @classmethod
    def eval(cls, j: sympy.Expr, above: sympy.Tuple, below: sympy.Tuple) -> sympy.Expr | None:
        if not j.is_Integer:
            return None
        if j > LARGEST_ARGUMENT:
            raise OverflowError(f"coefficient {j} is too long to be computed exactly")
        x, index = sympy.Dummy(), int(j)
        p, q = sympy.Poly(list(above), x), sympy.Poly(list(below), x)
        while index > 0:  # Bostan and Mori: Q(x)Q(−x) is even, so the index can be halved
            mirrored = q.compose(sympy.Poly(-x, x))
            p, q = _every_other(p * mirrored, index % 2), _every_other(q * mirrored, 0)
            index //= 2
        return sympy.cancel(p.nth(0) / q.nth(0))


def _every_other(polynomial: sympy.Poly, first: int) -> sympy.Poly:
    coefficients = polynomial.rep.to_list()[::-1][first::2][::-1]
    return sympy.Poly.from_list(coefficients, polynomial.gen, domain=polynomial.domain)


def coefficient_formula(series: FormalPowerSeries, j: sympy.Symbol) -> sympy.Expr:
    """Coefficient ``j`` of the function that ``series`` stands for."""
    if isinstance(series, FiniteFormalPowerSeries):
        raise TypeError("this formal power series has no formula; pass its .truncate(n)")
    x, function = series.x, exact(series.function)
    if series.x0 != 0:
        raise ValueError(f"the power series is not about {x} = 0; shift its variable")
    formula = _as_stated(series, j)
    if _agrees(formula, j, series):
        return formula

    # SymPy goes wrong on rational functions, whose coefficients are simple to find.
    rational = sympy.Add(*(f for f in sympy.Add.make_args(function) if f.is_rational_function(x)))
    formula, rest = _of_rational(rational, x, j), function - rational
    if rest != 0 and isinstance(other := sympy.fps(rest, x, dir=series.dir), FormalPowerSeries):
        formula += _as_stated(other, j)
    if _agrees(formula, j, series):
        return formula
    raise ValueError(
        f"SymPy's fps of {function} has wrong coefficients: they do not add up to the function. "
        f"Pass series({function}, {x}, 0, n) instead"
    )


def ascending(polynomial: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    if not polynomial.is_polynomial(x):
        raise ValueError(f"{polynomial} is no power series in {x}")
    return list(reversed(sympy.Poly(polynomial, x, domain="EX").all_coeffs()))


def _of_polynomial(polynomial: sympy.Expr, x: sympy.Symbol, j: sympy.Symbol) -> sympy.Expr:
    pieces = [(c, sympy.Eq(j, i)) for i, c in enumerate(ascending(polynomial, x)) if c != 0]
    return sympy.Piecewise(*pieces, (0, True))


def _of_rational(function: sympy.Expr, x: sympy.Symbol, j: sympy.Symbol) -> sympy.Expr:
    above, below = (sympy.Poly(p, x) for p in sympy.cancel(function).as_numer_denom())
    if below.nth(0) == 0:
        raise ValueError(f"the series of {function} is no power series in {x}")
    whole, remainder = above.div(below)
    formula = _of_polynomial(whole.as_expr(), x, j)
    if remainder.is_zero:
        return formula
    return formula + RationalCoefficient(
        j, tuple(remainder.all_coeffs()), tuple(below.all_coeffs())
    )


def _as_stated(series: FormalPowerSeries, j: sympy.Symbol) -> sympy.Expr:
    # Term k is a_k·x_k, where x_k is x^k or (−x)^k; the terms before a_k's range are in ``ind``.
    x = series.x
    a = series.ak.formula.replace(Coeff, lambda polynomial, *_: _of_polynomial(polynomial, x, j))
    a = a.subs(series.ak.variables[0], j)
    if a.has(x):
        raise ValueError(f"the series of {series.function} is no power series in {x}")
    sign = series.xk.formula.subs({series.xk.variables[0]: j, x: 1})
    later = sympy.Piecewise((0, j < series.ak.start), (a * sign, True))
    return exact(_of_polynomial(series.ind, x, j) + later)


def _agrees(formula: sympy.Expr, j: sympy.Symbol, series: FormalPowerSeries) -> bool:
    """Whether the first terms add up to the function, at a point so near 0 that each one shows."""
    x, function, ctx = series.x, exact(series.function), mpmath.mp.clone()
    polynomials = (p for p in sympy.preorder_traversal(function) if _is_polynomial(p, x))
    degree = max((int(sympy.degree(p, x)) for p in polynomials), default=0)
    count = min(LEAST_CHECKED + 2 * degree, MOST_CHECKED)
    random = Random(0).randrange
    trial = {
        q: sympy.Integer(3 + 2 * i) if q.is_integer else sympy.Rational(random(2**15, 2**16), 2**16)
        for i, q in enumerate(sympy.ordered(function.free_symbols - {x}))
    }
    trial = {q: -value if q.is_nonpositive else value for q, value in trial.items()}

    def endless(*_: Any) -> Any:
        raise ValueError(f"the fps of {function} holds an infinite sum, and cannot be checked")

    ctx.prec = STEP_BITS * (count + 2)
    near = ctx.ldexp(-1 if series.dir == -1 else 1, -STEP_BITS)
    value = Compiler(Floats(ctx), (x,), endless).settled(function.subs(trial), origin)((near,))
    coefficient = Compiler(Floats(ctx), (j,), endless).term(formula.subs(trial))
    try:
        c = [coefficient((ctx.mpf(i),)) for i in range(count + degree + 2)]
    except ZeroDivisionError:
        return False
    residual = abs(value - ctx.fsum(a * near**i for i, a in enumerate(c)))
    return bool(residual <= abs(near) ** count * (max(map(abs, c)) or 1))


def _is_polynomial(expr: Any, x: sympy.Symbol) -> bool:
    return isinstance(expr, sympy.Expr) and bool(expr.has(x) and expr.is_polynomial(x))
