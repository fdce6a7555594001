"""SymPy's functions that mpmath has with the same meaning. All others are left to SymPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from .._core.numbers import Context, Number

_SAME_NAME = [
    "sin",
    "cos",
    "tan",
    "cot",
    "sec",
    "csc",
    "asin",
    "acos",
    "atan",
    "acot",
    "asec",
    "acsc",
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "sech",
    "csch",
    "asinh",
    "acosh",
    "atanh",
    "acoth",
    "sinc",
    "exp",
    "log",
    "gamma",
    "loggamma",
    "factorial",
    "erf",
    "erfc",
    "erfi",
    "besselj",
    "bessely",
    "besseli",
    "besselk",
    "airyai",
    "airybi",
    "zeta",
    "polylog",
    "li",
    "re",
    "im",
    "arg",
    "sign",
    "atan2",
    "legendre",
]

_OTHER_NAME = {
    "Abs": "fabs",
    "conjugate": "conj",
    "RisingFactorial": "rf",
    "FallingFactorial": "ff",
    "factorial2": "fac2",
    "Ei": "ei",
    "Si": "si",
    "Ci": "ci",
}

#: Up to here a harmonic number of higher order is quicker to add up than to get from ψ.
SHORT_HARMONIC = 24


def _harmonic(ctx: Context, order: int, n: Number, _: Number = None) -> Number:
    if order == 1:
        return ctx.harmonic(n)
    if ctx.isint(n) and 0 <= n <= SHORT_HARMONIC:
        return ctx.fsum(ctx.mpf(j) ** -order for j in range(1, int(n) + 1))
    return ctx.zeta(order) - (-1) ** order * ctx.psi(order - 1, n + 1) / ctx.factorial(order - 1)


def counterpart(ctx: Context, expr: sympy.Expr) -> Callable[..., Number] | None:
    """The function of ``ctx``, if any, that takes the arguments of ``expr`` to its value."""
    name, args = type(expr).__name__, expr.args
    if getattr(sympy, name, None) is not type(expr):  # a user's function of the same name
        return None
    if name in _SAME_NAME or name in _OTHER_NAME:
        function: Callable[..., Number] = getattr(ctx, _OTHER_NAME.get(name, name))
        return function
    if name == "binomial":  # mpmath takes a limit for negative integers, where SymPy has 0
        return lambda n, k: ctx.zero if k and ctx.isnpint(k) else ctx.binomial(n, k)
    if name in ("Max", "Min"):
        return max if name == "Max" else min
    if name == "harmonic" and (order := (*args, sympy.S.One)[1]).is_Integer and order > 0:
        return partial(_harmonic, ctx, int(order))
    if name == "harmonic" and order.is_number and not order.is_Integer:
        return lambda n, s: ctx.zeta(s) - ctx.zeta(s, n + 1)
    if name == "polygamma" and args[0].is_Integer and args[0] >= 0:
        return lambda order, x: ctx.psi(order, x)
    if len(args) != 1:
        return None
    return {
        "fibonacci": ctx.fib,
        "lucas": lambda n: ctx.fib(n - 1) + ctx.fib(n + 1),
        "catalan": lambda n: ctx.binomial(2 * n, n) / (n + 1),
        "dirichlet_eta": ctx.altzeta,
        "LambertW": ctx.lambertw,
    }.get(name)
