"""Finding the indices at which a term changes its formula, which sampling would miss."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, TypeVar

import sympy
from sympy.core.relational import Relational
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .._core.numbers import Context, is_complex
from . import jumps
from .exact import Point
from .functions import counterpart
from .nodes import Scope

F = TypeVar("F", bound=Callable[..., Any])

#: The search for a change of sign steps by a third, up to 10^19.
_LADDER = {sign * (4**i // 3**i) for i in range(154) for sign in (1, -1)}

#: A monotonic expression changes its sign only once, so a few steps reach 10^38.
_SHORT_LADDER = {sign * 2**i for i in (0, 8, 32, 128) for sign in (1, -1)}

#: Bits for that search and for irrational coefficients: ample to tell neighbouring indices apart.
SEARCH_BITS = 256

#: An expression that changes its sign more often oscillates, and has no last break.
MOST_CHANGES = 8

#: An inner range up to this length is searched index by index, and a longer one at its ends.
SHORT_RANGE = 16

#: Between steps that are further apart, extrapolation can converge without meeting one.
LONG_PERIOD = 32

#: Of the endless steps of a longer period these stand for all: if the last still matters, the
#: sum is out of reach.
_FAR_STEPS = (0, *(sign * 4**i for i in range(16) for sign in (1, -1)))

_STAIRS = (sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)
_JUMPS_AT_ZERO = (sympy.sign, sympy.Heaviside, sympy.arg, sympy.atan2, sympy.DiracDelta, sympy.Abs)
_MONOTONIC = (sympy.exp, sympy.log, sympy.sinh, sympy.tanh, sympy.asinh, sympy.erf, sympy.atan)
_GROWING = (sympy.exp, sympy.sinh, sympy.cosh, sympy.gamma, sympy.factorial)
_PERIODIC = (TrigonometricFunction, sympy.Mod, sympy.frac)


def with_breaks(function: F, found: Sequence[Breaks], outer: Point) -> F:
    """``function``, marked for the engine.

    ``breaks`` are sorted indices, each within 1 of a change of formula or of a pole.
    ``has_all_breaks`` says that the formula has no jump, bend or spike anywhere else.
    """
    vars(function)["breaks"] = tuple(sorted({n for x in found for n in x.at(outer)}))
    vars(function)["has_all_breaks"] = all(x.are_all(outer) for x in found)
    return function


class Breaks:
    """The breaks of ``expr`` in the index ``n``, with the zeros of its divisors if ``poles``."""

    def __init__(
        self, expr: sympy.Expr, n: sympy.Symbol, compiler: Scope, poles: bool = True
    ) -> None:
        self._n, self._compiler = n, compiler.scope((n,), plain=True)
        switches = _switches(compiler, _without_tables(expr))
        switches += _divisors(expr, n) if poles else []
        self._switches = [x for x in switches if n in x.free_symbols]
        self._own = self._zeros((x for x in self._switches if x.free_symbols == {n}), set())
        parts = [x for x in sympy.preorder_traversal(expr) if x.args and x.free_symbols]
        tests = [x for part in parts for x in deciders(part) if not x.has(sympy.oo, -sympy.oo)]
        self._deciding = {symbol for x in tests for symbol in x.free_symbols} - {n}
        self._are_listed = not any(_is_opaque(compiler.ctx, x) for x in parts) and all(
            x.is_rational_function(n) or _is_monotonic(x, n) for x in tests
        )

    def are_all(self, outer: Point) -> bool:
        """Whether ``at`` misses no jump. It may if one moves with a symbol that has no value."""
        return self._are_listed and self._deciding <= outer.keys()

    def at(self, outer: Point) -> set[int]:
        """The breaks for these values of the other variables."""
        others = {x: value for x, value in outer.items() if x != self._n}
        moving = (x.xreplace(others) for x in self._switches if len(x.free_symbols) > 1)
        return self._zeros((x for x in moving if x.free_symbols == {self._n}), self._own)

    def _zeros(self, switches: Iterable[sympy.Expr], known: set[int]) -> set[int]:
        found = set(known)
        for x in switches:  # inner ones come first, and show where |n − 999| < 2 can hold
            if x.is_rational_function(self._n):
                found |= _rational_zeros(x, self._n)
            elif _can_be_searched(self._compiler.ctx, x):
                ladder = _SHORT_LADDER if _is_monotonic(x, self._n) else _LADDER
                near = {n + j for n in found for j in (-1, 0, 1)}
                found |= self._changes_of_sign(x, sorted({0, *ladder, *near}))
        return found

    def _changes_of_sign(self, expr: sympy.Expr, indices: list[int]) -> set[int]:
        ctx, node = self._compiler.ctx, self._compiler.compile(expr)

        def sign(n: int) -> int | None:
            try:
                value = node((ctx.convert(n),))
            except (ArithmeticError, ValueError, TypeError):
                return None
            return None if is_complex(value) or ctx.isnan(value) else int(ctx.sign(value))

        def bisect(low: int, high: int) -> int:
            if not (start := sign(low)):
                return low
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if sign(middle) == start else (low, middle)
            return high

        with ctx.workprec(SEARCH_BITS):
            signs = [(n, s) for n in indices if (s := sign(n)) is not None]
            changes = [(a, b) for (a, s), (b, t) in pairwise(signs) if s != t]
            return {bisect(*ends) for ends in changes} if len(changes) <= MOST_CHANGES else set()


def deciders(expr: Any) -> list[sympy.Expr]:
    """The expressions at whose zeros the outermost operation of ``expr`` jumps or bends."""
    if isinstance(expr, (Relational, sympy.KroneckerDelta, sympy.SingularityFunction)):
        return [expr.args[0] - expr.args[1]] if isinstance(expr.args[0], sympy.Expr) else []
    if isinstance(expr, (sympy.Max, sympy.Min)):
        return [a - b for a, b in combinations(expr.args, 2)]
    if isinstance(expr, _JUMPS_AT_ZERO):
        return list(expr.args)
    if isinstance(expr, _STAIRS):
        # The steps next to 0 are the first of n/999 and the last of 999/n.
        x, step = (*expr.args, 1)[:2]
        return [x - j * step for j in (_FAR_STEPS if _period(expr) > LONG_PERIOD else (-1, 0, 1))]
    if isinstance(expr, sympy.Contains):
        x, members = expr.args
        return [x - end for end in members.atoms(sympy.Rational)]
    return [expr.exp] if getattr(expr, "is_Pow", False) and expr.base == 0 else []


def _period(stairs: sympy.Expr) -> Any:
    """The width of the steps, or 0 if they have no constant one."""
    x, step = (*stairs.args, sympy.S.One)[:2]
    slopes = (sympy.diff(x / step, n) for n in x.free_symbols if x.is_polynomial(n))
    return max((1 / abs(slope) for slope in slopes if slope.is_number and slope != 0), default=0)


def _without_tables(expr: sympy.Expr) -> sympy.Expr:
    """A remainder that picks from a table, as in a SeqPer, changes the term at every index."""
    tests = expr.atoms(sympy.Eq)
    tables = (
        r for r in expr.atoms(sympy.Mod) if 0 < _period(r) <= 2 * sum(t.has(r) for t in tests)
    )
    return expr.xreplace({remainder: sympy.Dummy() for remainder in tables})


def _unrolled(switch: sympy.Expr) -> list[sympy.Expr]:
    """``switch`` within single long periods of its remainders, where it is no longer periodic."""
    found = [switch]
    for remainder in switch.atoms(sympy.Mod, sympy.frac):
        if _period(remainder) > LONG_PERIOD:
            found += [switch.xreplace({remainder: x}) for x in deciders(remainder)]
    return found


def _switches(compiler: Scope, expr: Any) -> list[sympy.Expr]:
    """The expressions at whose zeros some part of ``expr`` changes its formula, innermost first."""
    if isinstance(expr, (sympy.Sum, sympy.Product)):
        return _switches_of_total(compiler, expr)
    found = [x for part in expr.args for x in _switches(compiler, part)]
    found += [x for decider in deciders(expr) for x in _unrolled(decider)]
    # Roots start and binomial(1, n − 999) has its spike where an argument passes 0.
    singular = []
    if isinstance(expr, sympy.sinc) or (getattr(expr, "is_Pow", False) and not expr.exp.is_integer):
        singular = [expr.args[0]]
    elif isinstance(expr, sympy.Function) and (call := counterpart(compiler.ctx, expr)):
        pairs = zip(call.args, call.critical, strict=True)
        singular = [x for x, lines in pairs if lines not in (None, jumps.periodic)]
    found += [
        x
        for x in singular
        if x.is_rational_function() or any(_is_monotonic(x, n) for n in x.free_symbols)
    ]
    return list(dict.fromkeys(found))


def _divisors(expr: sympy.Expr, n: sympy.Symbol) -> list[sympy.Expr]:
    """The divisors in ``expr`` whose zeros can be found."""
    bases = (x.base for x in expr.atoms(sympy.Pow) if x.exp.is_integer and not x.exp.is_nonnegative)
    return [x for x in bases if x.is_rational_function(n) or _is_monotonic(x, n)]


def _is_monotonic(expr: sympy.Expr, n: sympy.Symbol) -> bool:
    """Whether ``expr`` is by its form monotonic in n between the breaks of its parts."""
    inner = [x for x in expr.args if n in x.free_symbols]
    if len(inner) != 1 or _is_tower(expr):
        return bool(expr == n)
    if expr.is_Pow:  # a whole power may turn at a zero of its base, which is no break
        is_steady = expr.base.is_positive if expr.exp.has(n) else not expr.exp.is_integer
    else:
        is_steady = expr.is_Add or expr.is_Mul or isinstance(expr, (*_MONOTONIC, sympy.Abs))
    return bool(is_steady) and _is_monotonic(inner[0], n)


def _is_tower(expr: sympy.Expr) -> bool:
    """Whether ``expr`` is like exp(exp(n)), whose exponent outgrows the memory far out."""

    def exponent(x: Any) -> Any:
        if isinstance(x, _GROWING) or (isinstance(x, sympy.Pow) and x.exp.free_symbols):
            return x.args[-1]
        return sympy.S.Zero

    return any(exponent(x).free_symbols for x in sympy.preorder_traversal(exponent(expr)))


def _is_opaque(ctx: Context, part: Any) -> bool:
    """Whether the outermost operation has endless steps, or may have jumps that we cannot see."""
    if isinstance(part, (sympy.Piecewise, sympy.Heaviside)):
        return False
    if isinstance(part, (*_STAIRS, sympy.Contains, sympy.Integral)):
        return True
    return isinstance(part, sympy.Function) and not counterpart(ctx, part)


def _switches_of_total(compiler: Scope, total: sympy.Sum | sympy.Product) -> list[sympy.Expr]:
    """A total changes where a break of its term crosses a limit, or meets another break."""
    found = _switches(compiler, total.function)
    for k, lower, upper in total.limits:
        places = [x for x in (lower, upper) if not x.is_infinite]
        if (upper - lower).is_Integer and upper - lower < SHORT_RANGE:
            places += [lower + j for j in range(1, upper - lower)]
        inner = [x for x in found if k in x.free_symbols]
        for x in inner:
            if x.free_symbols == {k} and x.is_rational_function(k):
                places += map(sympy.Integer, _rational_zeros(x, k))
        found = [x for x in found if k not in x.free_symbols]
        found += [x.subs(k, place) for x in inner for place in places]
        found += _switches(compiler, sympy.Tuple(lower, upper))
    return list(dict.fromkeys(found))


@lru_cache(maxsize=256)
def _rational_zeros(expr: sympy.Expr, n: sympy.Symbol) -> frozenset[int]:
    """Integers within 1 of the real zeros and poles of a rational function, or of its real part."""
    offset, rest = expr.as_coeff_Add(rational=True)
    slope, variable = rest.as_coeff_Mul(rational=True)
    if variable == n:  # the usual case, for which a Poly costs as much as a short sum
        return frozenset([int(-offset / slope)])
    found: set[int] = set()
    for part in expr.as_numer_denom():
        if not part.has(n) or not part.is_polynomial(n):
            continue
        given = sympy.Poly(part, n).all_coeffs()
        numbers = [c if c.is_Rational else c.evalf(SEARCH_BITS // 3) for c in given]
        coefficients = next(
            (cs for cs in (list(map(f, numbers)) for f in (sympy.re, sympy.im)) if any(cs)), []
        )
        if coefficients and all(c.is_Rational or c.is_Float for c in coefficients):
            found |= _whole_roots(sympy.Poly([sympy.Rational(c) for c in coefficients], n))
    return frozenset(found)


def _whole_roots(polynomial: sympy.Poly) -> set[int]:
    """Isolating the roots is much quicker than finding them, and exact at any distance."""
    intervals = polynomial.intervals(eps=sympy.Rational(1, 4), fast=True)
    found = set()
    for (low, high), _ in intervals:
        nearest = int(sympy.floor(high))
        found.add(nearest if nearest >= low else int(low))
    return found


def _can_be_searched(ctx: Context, expr: sympy.Expr) -> bool:
    """Whether ``expr`` is quick to compute far out, and not plainly periodic."""
    quick = (sympy.Piecewise, sympy.Heaviside)
    if any(map(_is_tower, sympy.preorder_traversal(expr))):
        return False
    return not expr.has(sympy.Sum, sympy.Product, sympy.Integral, *_PERIODIC) and all(
        isinstance(f, quick) or counterpart(ctx, f) for f in expr.atoms(sympy.Function)
    )
