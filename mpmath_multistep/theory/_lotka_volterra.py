"""The extended discrete Lotka–Volterra system, which the ε-table solves.

The system's variable a_{k−(m−1)/2}^(n) is stored as ``a[k][n]``: k is the column of the ε-table
whose differences give it, so that no index is a half-integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain
from operator import mul
from typing import Any

from .._api.inputs import finite_members
from .._core.linear import difference
from .._core.numbers import Context, Number
from .._input.fields import Field
from .._input.reading import read_count, read_m
from .._transformations.epsilon import EpsilonTable
from ._determinants import Determinants, evaluated
from ._field import field_for, quotient

Variables = dict[int, list[Any]]


def lv_miura(seq: Iterable[Any], m: int, *, ctx: Context = None) -> Variables:
    """The Miura map a[k][n] = 1/(ε_k^(n+1) − ε_k^(n)) of the ε-table of ``seq``, for k > −m.

    A singular table has no such map, and raises ``ZeroDivisionError``.

    >>> theory.lv_miura([0, 1, 3], 1)
    {0: [mpf('1.0'), mpf('0.5')], 1: [mpf('-2.0')]}
    """
    m, items = read_m(m), finite_members("seq", seq)
    with field_for(ctx, items) as field:
        one = field.enter(1)
        diagonals = [*map(EpsilonTable(m, one).push, map(field.enter, items))]
        if any(len(diagonal) <= t for t, diagonal in enumerate(diagonals)):
            raise ZeroDivisionError("the ε-table of seq has a zero difference")
        a = _initial(m, len(items) - 1, one)
        for k in range(len(items) - 1):
            a[k] = [one / x for x in difference([diagonal[k] for diagonal in diagonals[k:]])]
        return _leave(field, a)


def lv_evolve(a0: Iterable[Any], m: int, *, ctx: Context = None) -> Variables:
    """The system's own evolution from a[0] = ``a0``, which is 1/ΔS_n for a sequence S.

    The other initial values are a[−m] = ∞ and a[k] = 1 for −m < k < 0. An infinite variable raises
    ``ZeroDivisionError``.

    >>> theory.lv_evolve([1, 0.5], 1)
    {0: [mpf('1.0'), mpf('0.5')], 1: [mpf('-2.0')]}
    """
    m, items = read_m(m), finite_members("a0", a0)
    with field_for(ctx, items) as field:
        one = field.enter(1)
        a = _initial(m, len(items), one) | {0: [field.enter(x) for x in items]}
        for k in range(len(items) - 1):
            factors = zip(*(a[k - i] for i in range(m)), strict=False)
            inverses = difference([reduce(mul, column) for column in factors])
            if k:  # 1/a[−m] = 0
                inverses = [x + one / y for x, y in zip(inverses, a[k - m][1:], strict=False)]
            if not all(inverses):
                raise ZeroDivisionError(f"a[{k + 1}] has an infinite entry")
            a[k + 1] = [one / x for x in inverses]
        return _leave(field, a)


def lv_solution(seq: Iterable[Any], k: int, m: int, n: int = 0, *, ctx: Context = None) -> Any:
    """a[k][n] as a quotient of the determinants H, for k > −m; NaN where it is infinite.

    >>> theory.lv_solution([0, 1, 3], 1, 1)
    mpf('-2.0')
    """
    k, n = read_count("k", k, 1 - read_m(m)), read_count("n", n)

    def solution(d: Determinants) -> tuple[Number, Number]:
        sign = -1 if k % (m + 1) == 1 else 1
        return d.F(k, n) * d.F(k, n + 1) * sign, d.F(k + 1, n) * d.F(k - 1, n + 1)

    return evaluated(seq, m, ctx, solution)


def lv_u(a: Mapping[int, Sequence[Any]], *, ctx: Context = None) -> Variables:
    """The solution u[k][n] = −1/(1 + a[k][n]·a[k+1][n]) of the discrete Lotka–Volterra equation.

    ``a`` holds the variables for m = 1. An infinite u is NaN.

    >>> theory.lv_u(theory.lv_miura([0, 1, 3], 1))
    {0: [mpf('1.0')]}
    """
    if min(a, default=0) < 0:
        raise ValueError("u is defined for the variables of m = 1 only")
    with field_for(ctx, [*chain(*a.values())]) as field:
        one = field.enter(1)
        return {
            k: [
                quotient(field, one * -1, one + field.enter(x) * field.enter(y))
                for x, y in zip(a[k], a[k + 1], strict=False)
            ]
            for k in a
            if k + 1 in a
        }


def lv_equation(m: int, N: int = -1, *, a: Any = None, k: Any = None, t: Any = None) -> Any:
    """The continuous extended Lotka–Volterra equation for m ≥ 1 and N ≤ −1, as a SymPy ``Eq``.

    The unknown is ``a(index, t)``, whose index is a half-integer away from ``k`` for even m.

    >>> theory.lv_equation(1)
    Eq(Derivative(a(k, t), t), 1/a(k + 1, t) - 1/a(k - 1, t))
    """
    import sympy

    m, N = read_m(m), read_count("N", N, -(10**4), -1)
    a = sympy.Function("a") if a is None else a
    k = sympy.Symbol("k") if k is None else k
    t = sympy.Symbol("t") if t is None else t
    half = sympy.Rational(m + 1, 2)
    product = sympy.Mul(*(a(k - half + 1 + i, t) for i in range(m)))
    right, left = (
        sympy.Mul(*(1 / a(k + side * (half + i), t) for i in range(-N))) for side in (1, -1)
    )
    return sympy.Eq(sympy.Derivative(product, t), right - left)


def _initial(m: int, length: int, one: Number) -> Variables:
    return {k: [one] * length for k in range(1 - m, 0)}


def _leave(field: Field, a: Variables) -> Variables:
    return {k: [field.leave(x) for x in column] for k, column in a.items()}
