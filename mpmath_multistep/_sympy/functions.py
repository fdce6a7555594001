"""SymPy's functions that mpmath has with the same meaning. All others are left to SymPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

import sympy

from .._core.numbers import Context, Number
from . import jumps
from .jumps import Critical


class Call(NamedTuple):
    """A function of mpmath numbers, and the expressions to give it."""

    function: Callable[..., Number]
    args: Sequence[sympy.Expr]
    #: For each argument, the lines on which the function jumps or is singular, if any.
    critical: Sequence[Critical | None]
    #: The method of ``Balls`` that follows its error.
    kind: Literal["smooth", "step", "nonexpansive"] = "smooth"


#: Names, as ``SymPy's=mpmath's`` where they differ, by the critical lines of their arguments.
_NAMES: dict[tuple[Critical | None, ...], str] = {
    (): "Pi=pi Exp1=e EulerGamma=euler Catalan=catalan GoldenRatio=phi",
    (None,): "sin cos tan sec sinh cosh tanh sech sinc exp erf erfc erfi airyai airybi Si=si "
    "fibonacci=fib dirichlet_eta=altzeta zeta",
    (jumps.origin,): "cot csc coth csch",
    (jumps.negative_axis,): "log Ei=ei Ci=ci LambertW=lambertw",
    (jumps.real_cuts,): "asin acos asec acsc acosh atanh acoth li",
    (jumps.imaginary_cuts,): "atan acot asinh",
    (jumps.gamma_poles,): "gamma loggamma",
    (None, jumps.negative_axis): "besselj bessely besseli besselk",
    (None, jumps.real_cuts): "polylog",
    (None, jumps.gamma_poles): "zeta",
    (None, None): "legendre",
}
_COUNTERPARTS = {
    (entry.split("=")[0], len(critical)): (entry.split("=")[-1], critical)
    for critical, entries in _NAMES.items()
    for entry in entries.split()
}

#: Up to here a harmonic number of higher order is quicker to add up than to get from ψ.
SHORT_HARMONIC = 24


def counterpart(ctx: Context, expr: sympy.Expr) -> Call | None:
    """The call, if any, that computes ``expr`` in ``ctx``."""
    if not str(type(expr).__module__).startswith("sympy."):  # a user's function of the same name
        return None
    name, args = type(expr).__name__, expr.args
    if call := _of_half_turns(ctx, name, args) or _not_analytic(ctx, name, args):
        return call
    if (name, len(args)) in _COUNTERPARTS:
        other, critical = _COUNTERPARTS[name, len(args)]
        function = getattr(ctx, other)
        return Call(function if args else lambda: +function, args, critical)
    return _gamma_quotient(ctx, name, args) or _special(ctx, name, args)


def _of_half_turns(ctx: Context, name: str, args: Sequence[sympy.Expr]) -> Call | None:
    """These are exact at their zeros and poles, which the rounding of π would miss."""
    function = {
        "sin": ctx.sinpi,
        "cos": ctx.cospi,
        "tan": lambda x: ctx.sinpi(x) / ctx.cospi(x),
        "cot": lambda x: ctx.cospi(x) / ctx.sinpi(x),
        "sec": lambda x: 1 / ctx.cospi(x),
        "csc": lambda x: 1 / ctx.sinpi(x),
        "sinc": lambda x: ctx.sinpi(x) / (ctx.pi * x) if x else ctx.one,
        "exp": ctx.expjpi,
    }.get(name)
    half_turn = sympy.I * sympy.pi if name == "exp" else sympy.pi
    if function and (multiple := args[0].as_coefficient(half_turn)):
        return Call(function, [multiple], [jumps.periodic])
    return None


def _not_analytic(ctx: Context, name: str, args: Sequence[sympy.Expr]) -> Call | None:
    if name in ("floor", "ceiling"):
        function = partial(ctx.floor if name == "floor" else ctx.ceil, prec=0)
        return Call(function, args, [jumps.integers], "step")
    if name == "sign":
        return Call(ctx.sign, args, [jumps.origin], "step")
    if name == "KroneckerDelta" and len(args) == 2:
        return Call(lambda x: ctx.mpf(not x), [args[0] - args[1]], [jumps.origin], "step")
    if name == "arg":
        return Call(lambda z: ctx.arg(z) if z else ctx.nan, args, [jumps.axes])
    if name == "atan2":
        return Call(lambda y, x: ctx.atan2(y, x) if x or y else ctx.nan, args, [jumps.axes] * 2)
    if name in ("Max", "Min"):
        return Call(max if name == "Max" else min, args, [jumps.axes] * len(args), "nonexpansive")
    if name == "Abs":
        return Call(abs, args, [None], "nonexpansive")
    if name in ("re", "im", "conjugate"):
        return Call(getattr(ctx, name[:4]), args, [None], "nonexpansive")
    return None


def _gamma_quotient(ctx: Context, name: str, args: Sequence[sympy.Expr]) -> Call | None:
    """Each Γ gets an argument of its own, since binomial(n/3, n/3 + 1) is 0 by a difference."""

    def quotient(count: int, *x: Number) -> Number:
        if name == "binomial" and ctx.isnpint(x[1]):  # SymPy has 0 where mpmath takes a limit
            return ctx.zero
        value = ctx.gammaprod(x[:count], x[count:])
        if ctx.isinf(value):
            raise ZeroDivisionError
        return value

    def call(above: list[sympy.Expr], below: list[sympy.Expr]) -> Call:
        both = above + below
        return Call(partial(quotient, len(above)), both, [jumps.gamma_poles] * len(both))

    if len(args) != 2:
        return None
    x, k = args
    if name == "binomial":
        return call([x + 1], [k + 1, x - k + 1])
    if name == "RisingFactorial":
        return call([x + k], [x])
    if name == "FallingFactorial":
        return call([x + 1], [x - k + 1])
    return call([x, k], [x + k]) if name == "beta" else None


def _special(ctx: Context, name: str, args: Sequence[sympy.Expr]) -> Call | None:
    poles = [jumps.gamma_poles]
    if name == "factorial":
        return Call(ctx.gamma, [args[0] + 1], poles)
    if name == "factorial2":
        return Call(ctx.fac2, args, poles)
    if name == "catalan":
        return Call(partial(_catalan, ctx), [args[0] + sympy.S.Half, args[0] + 2], poles * 2)
    if name == "lucas":
        return Call(lambda n: ctx.fib(n - 1) + ctx.fib(n + 1), args, [None])
    if name == "polygamma" and args[0].is_Integer and args[0] >= 0:
        return Call(partial(ctx.psi, int(args[0])), args[1:], poles)
    if name == "harmonic" and (order := (*args, sympy.S.One)[1]).is_Integer and order > 0:
        return Call(partial(_harmonic, ctx, int(order)), args[:1], poles)
    if name == "harmonic" and order.is_number and not order.is_Integer:
        return Call(lambda n, s: ctx.zeta(s) - ctx.zeta(s, n + 1), args, [*poles, None])
    return None


def _catalan(ctx: Context, above: Number, below: Number) -> Number:
    """C_n from n + 1/2 and n + 2."""
    return ctx.gamma(above) * ctx.rgamma(below) * 4**below / (16 * ctx.sqrt(ctx.pi))


def _harmonic(ctx: Context, order: int, n: Number) -> Number:
    if order == 1:
        return ctx.harmonic(n)
    if ctx.isint(n) and 0 <= n <= SHORT_HARMONIC:
        return ctx.fsum(ctx.mpf(j) ** -order for j in range(1, int(n) + 1))
    return ctx.zeta(order) - (-1) ** order * ctx.psi(order - 1, n + 1) / ctx.factorial(order - 1)
