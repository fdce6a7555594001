"""Three routes to the multistep Shanks transformation that do not use its ε-table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

from .._api.inputs import finite_members
from .._api.tables import require_members
from .._core.linear import difference
from .._core.numbers import Context, Number
from .._input.fields import Field
from .._input.reading import read_count, read_m
from .._transformations.e_algorithm import e_columns
from ._determinants import Determinants
from ._field import field_for, quotient


def determinant_transform(seq: Iterable[Any], k: int, m: int, *, ctx: Context = None) -> list[Any]:
    """e_{k,m}(S_n) = H_{k+1}(S_n)/H_k(Δ^(m+1) S_n) for n = 0, 1, ...; NaN where that is undefined.

    >>> theory.determinant_transform([2, 4, 10, 28], 1, 2)
    [mpf('1.0')]
    """

    def route(field: Field, S: list[Number], count: int) -> list[Any]:
        d = Determinants(S, m, field.enter(1))
        return [quotient(field, d.H(k + 1, 0, n), d.H(k, m + 1, n)) for n in range(count)]

    return _transform(seq, k, m, ctx, route)


def e_algorithm(seq: Iterable[Any], g: Sequence[Any], *, ctx: Context = None) -> list[Any]:
    """The E-algorithm: for each n, the S with S_j = S + Σ a_i g_i(j) for j = n .. n + k.

    Each of the k items of ``g`` is a list g_i(0), g_i(1), ... or a function of the integer n. An
    entry is NaN where the algorithm would divide by zero. With g_i(n) = (n + 1)^−i it is
    Richardson's extrapolation:

    >>> from fractions import Fraction
    >>> S = [7 + Fraction(3, n + 1) for n in range(3)]
    >>> theory.e_algorithm(S, [lambda n: Fraction(1, n + 1)])
    [Fraction(7, 1), Fraction(7, 1)]
    """
    items = finite_members("seq", seq)
    rows = [[*map(x, range(len(items)))] if callable(x) else finite_members("g", x) for x in g]
    length = min(map(len, (items, *rows)))
    if length <= len(rows):
        raise ValueError(f"seq and each item of g need {len(rows) + 1} members, not {length}")
    with field_for(ctx, [*chain(items, *rows)]) as field:
        return _eliminate(field, [[field.enter(x) for x in row[:length]] for row in (items, *rows)])


def e_transform(seq: Iterable[Any], k: int, m: int, *, ctx: Context = None) -> list[Any]:
    """e_{k,m}(S_n) by the E-algorithm with g_i(n) = Δ^(im) S_n; NaN where it breaks down.

    >>> theory.e_transform([2, 4, 10, 28], 1, 2)
    [mpf('1.0')]
    """

    def route(field: Field, S: list[Number], count: int) -> list[Any]:
        return _eliminate(field, [difference(S, i * m)[: count + k] for i in range(k + 1)])

    return _transform(seq, k, m, ctx, route)


def cross_rule_transform(seq: Iterable[Any], k: int, *, ctx: Context = None) -> list[Any]:
    """Shanks' e_k(S_n) by Wynn's cross rule, which skips the odd columns; NaN where it breaks down.

    >>> theory.cross_rule_transform([2, 4, 10, 28], 1)
    [mpf('1.0'), mpf('1.0')]
    """

    def route(field: Field, S: list[Number], count: int) -> list[Any]:
        one = field.enter(1)

        def east(north: Number, centre: Number, south: Number, *west: Number) -> Number:
            if centre is None or any(x is None or not x - centre for x in (north, south, *west)):
                return None
            total = one / (north - centre) + one / (south - centre)
            total = total - one / (west[0] - centre) if west else total
            return centre + one / total if total else None

        west: list[list[Number]] = []  # the column before the first is infinite, and drops out
        for _ in range(k):
            S, west = [*map(east, S, S[1:], S[2:], *west)], [S[2:]]
        return _leave(field, S)

    return _transform(seq, k, 1, ctx, route)


def _transform(
    seq: Iterable[Any],
    k: int,
    m: int,
    ctx: Context,
    route: Callable[[Field, list[Number], int], list[Any]],
) -> list[Any]:
    items = finite_members("seq", seq)
    count = len(items) - require_members(items, read_count("k", k), read_m(m)) + 1
    with field_for(ctx, items) as field:
        return route(field, [field.enter(x) for x in items], count)


def _eliminate(field: Field, rows: list[list[Number]]) -> list[Any]:
    """Remove from the first row each of the others, which are the g_i."""
    *_, (column,) = e_columns(rows[:1], rows[1:])
    return _leave(field, column)


def _leave(field: Field, entries: list[Number]) -> list[Any]:
    return [field.undefined if x is None else field.leave(x) for x in entries]
