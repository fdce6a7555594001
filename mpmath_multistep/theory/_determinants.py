"""The determinants H and Φ, Hirota's F and G, and the ε-table as their quotients."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._api.inputs import finite_members
from .._core.linear import determinant, difference
from .._core.numbers import Context, Number
from .._input.reading import read_count, read_m
from ._field import field_for, quotient


class Determinants:
    """The determinants of one sequence S for one m. ``i`` is the order of Δ applied to S."""

    def __init__(self, S: Sequence[Number], m: int, one: Number) -> None:
        self.S, self.m, self.one = S, m, one

    def _rows(self, count: int, width: int, i: int, n: int) -> list[list[Number]]:
        needed = n + i + (count - 1) * self.m + width
        if count > 0 and len(self.S) < needed:
            raise ValueError(f"this needs {needed} members, but seq has {len(self.S)}")
        rows = [difference(self.S[n:needed], i)] if count > 0 else []
        while len(rows) < count:
            rows.append(difference(rows[-1], self.m))
        return [row[:width] for row in rows]

    def H(self, k: int, i: int, n: int) -> Number:
        return determinant(self._rows(k, k, i, n), self.one) if k >= 0 else self.one * 0

    def Phi(self, k: int, i: int, n: int) -> Number:
        if k <= 0:
            return self.H(k, i, n)
        indices = [self.one * (n + j) for j in range(k)]
        return determinant([indices, *self._rows(k - 1, k, i, n)], self.one)

    def _split(self, column: int) -> tuple[int, int]:
        """k and i from 1 to m + 1 with column = (m + 1)(k − 1) + i."""
        k, rest = divmod(column + self.m, self.m + 1)
        return k, rest + 1

    def F(self, column: int, n: int) -> Number:
        return self.H(*self._split(column), n)

    def G(self, column: int, n: int) -> Number:
        k, i = self._split(column)
        if i == self.m + 1:
            return self.H(k + 1, 0, n)
        return self.H(k - 1, self.m + 2, n) if i == 1 else self.Phi(k + 1, i - 1, n)


def evaluated(
    seq: Iterable[Any],
    m: int,
    ctx: Context,
    formula: Callable[[Determinants], tuple[Number, Number]],
) -> Any:
    """The quotient of the two numbers that ``formula`` makes of the determinants of ``seq``."""
    items = finite_members("seq", seq)
    with field_for(ctx, items) as field:
        determinants = Determinants([field.enter(x) for x in items], read_m(m), field.enter(1))
        return quotient(field, *formula(determinants))


def H(
    seq: Iterable[Any], k: int, m: int, n: int = 0, *, delta: int = 0, ctx: Context = None
) -> Any:
    """The determinant H_k(Δ^delta S_n), for k ≥ −1. For m = 1 it is Hankel's.

    >>> theory.H([1, 2, 5], 2, 1)
    mpf('1.0')
    """
    indices = read_count("k", k, -1), read_count("delta", delta), read_count("n", n)
    return evaluated(seq, m, ctx, lambda d: (d.H(*indices), d.one))


def Phi(
    seq: Iterable[Any], k: int, m: int, n: int = 0, *, delta: int = 0, ctx: Context = None
) -> Any:
    """The determinant Φ_k(Δ^delta S_n), for k ≥ −1.

    >>> theory.Phi([3, 5], 2, 1)
    mpf('-3.0')
    """
    indices = read_count("k", k, -1), read_count("delta", delta), read_count("n", n)
    return evaluated(seq, m, ctx, lambda d: (d.Phi(*indices), d.one))


def F(seq: Iterable[Any], k: int, m: int, n: int = 0, *, ctx: Context = None) -> Any:
    """Hirota's F_k^n, the denominator of ε_k^(n), for k ≥ −2m − 1.

    >>> theory.F([1, 3], 1, 1)
    mpf('2.0')
    """
    indices = read_count("k", k, -2 * read_m(m) - 1), read_count("n", n)
    return evaluated(seq, m, ctx, lambda d: (d.F(*indices), d.one))


def G(seq: Iterable[Any], k: int, m: int, n: int = 0, *, ctx: Context = None) -> Any:
    """Hirota's G_k^n, the numerator of ε_k^(n), for k ≥ −2m − 1.

    >>> theory.G([1, 3], 1, 1)
    mpf('1.0')
    """
    indices = read_count("k", k, -2 * read_m(m) - 1), read_count("n", n)
    return evaluated(seq, m, ctx, lambda d: (d.G(*indices), d.one))


def epsilon(seq: Iterable[Any], k: int, m: int, n: int = 0, *, ctx: Context = None) -> Any:
    """The entry ε_k^(n) of the table as G_k^n/F_k^n, for k ≥ −m; NaN where F vanishes.

    >>> theory.epsilon([1, 3], 1, 1)
    mpf('0.5')
    """
    indices = read_count("k", k, -read_m(m)), read_count("n", n)
    return evaluated(seq, m, ctx, lambda d: (d.G(*indices), d.F(*indices)))
