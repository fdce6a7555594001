"""Cutting the range of a sum into stretches, in each of which one ratio leads from term to term."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from .._core.numbers import INF, Context, Number
from . import jumps
from .arithmetic import Floats
from .compiler import Compiler, evaluate
from .exact import point, substituted
from .nodes import Summand
from .ratios import NoRatio, Ratio, gaussian, is_power_law, period, products


class Stretch(NamedTuple):
    """The terms of one product from j = ``start`` on. Its core is 0 for all of them or for none."""

    ratio: Ratio
    start: int
    length: float
    summand: Summand

    def first(self, ctx: Context) -> Number:
        """The core at the start, right to the precision."""
        ratio, (_, k, variables, values) = self.ratio, self.summand
        index = ratio.step * self.start + ratio.shift
        # mpmath's Γ takes minutes at many digits, where SymPy's exact values mostly do without it.
        reach = (index, *values, *(x.p // x.q for x in ratio.roots if x.is_Rational))
        if all(abs(x) <= ctx.prec for x in reach) and (exact := self._exact(index)) is not None:
            return number(ctx, exact)
        core = sympy.Mul(*(x**power for x, power in ratio.core))
        compiler = Compiler(Floats(ctx), (*variables, k), _no_total)
        return +compiler.settled(core, jumps.origin)((*values, ctx.convert(index)))

    def _exact(self, index: int) -> sympy.Expr | None:
        at = {**self.ratio.outer, self.ratio.k: sympy.Integer(index)}
        try:
            factors = [_by_gamma(substituted(x, at, False)) ** e for x, e in self.ratio.core]
        except (OverflowError, ValueError):
            return None
        value = sympy.Mul(*factors)
        if value.has(sympy.zoo, sympy.nan):
            raise ZeroDivisionError
        return value


def _by_gamma(x: sympy.Expr) -> sympy.Expr:
    """``x`` in a form that shows its poles, and in which Γ(4/3) cancels against Γ(1/3)."""
    kin = sympy.factorial, sympy.beta
    return sympy.expand_func(x.rewrite(kin, sympy.gamma)) if x.has(sympy.gamma, *kin) else x


def stretches(ctx: Context, summand: Summand, a: float, b: float) -> Iterator[Stretch]:
    """Stretches that together hold the sum from a to b, which are integers or infinite."""
    term, k, variables, values = summand
    outer = point(ctx, variables, values)
    if term.has(sympy.Sum, sympy.Product) or any(x.has(sympy.Float) for x in outer.values()):
        raise NoRatio
    for factors in products(term, k):
        if b - a == INF and is_power_law(factors):  # the commonest slow series leave at once
            raise NoRatio
        for step, shift, length in _progressions(a, b, period(factors, k)):
            ratio = Ratio(factors, k, step, shift, outer)
            if any(0 <= j < length for j in ratio.poles) or not all(map(gaussian, ratio.weight)):
                raise NoRatio
            turns = sorted(j for j in ratio.turns if 0 < j < length)
            for start, end in pairwise([0, *turns, length]):
                yield Stretch(ratio, int(start), end - start, summand)


def _progressions(a: float, b: float, stride: int) -> list[tuple[int, int, float]]:
    """The step, the first index and the length of each residue class in the range."""
    if a == -INF and b == INF:
        return _progressions(0, b, stride) + _progressions(a, -1, stride)
    if a == -INF:
        return [(-stride, int(b) - r, INF) for r in range(stride)]
    firsts = (int(a) + r for r in range(stride))
    return [(stride, k, INF if b == INF else (b - k) // stride + 1) for k in firsts if k <= b]


def number(ctx: Context, x: sympy.Expr) -> Number:
    return ctx.fdiv(x.p, x.q) if x.is_Rational else evaluate(ctx, x, _no_total)


def _no_total(*_: Any) -> Number:
    raise NoRatio
