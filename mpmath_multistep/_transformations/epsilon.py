"""The multistep ε-algorithm, over any field."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from itertools import chain, repeat
from operator import mul

from .._core.numbers import Number


class EpsilonTable:
    """The last m ascending diagonals of the ε-table of a growing sequence.

    With D_k = ε_k^(n+1) − ε_k^(n), the rule is ε_{k+1}^(n) = ε_{k−m}^(n+1) + R_k, where
    R_k = 1/(D_{k−m+1}···D_k). Since R_k = R_{k−1}·D_{k−m}/D_k, an entry costs the same for every m.

    A zero difference ends its diagonal. Later diagonals grow again by one entry each, so every
    entry that is returned is finite and is the one that the rule defines.
    """

    def __init__(self, m: int, one: Number, last_column: int | None = None) -> None:
        self._m = m
        self._one = one
        self._last_column = last_column
        self._count = 0
        self._diagonals: deque[list[Number]] = deque([[]] * m, maxlen=m)
        self._differences: deque[list[Number]] = deque([[]] * m, maxlen=m)
        self._reciprocals: list[Number] = []

    def push(self, member: Number) -> list[Number]:
        """Take S_t and return its diagonal ε_0^(t), ε_1^(t−1), ..."""
        m, t = self._m, self._count
        # Column −m holds zeros, and columns −m+1 .. −1 hold n, whose differences are 1.
        bases = [0, *range(t - 1, t - m, -1), *self._diagonals[0]]
        numerators: Iterable[Number] = repeat(self._one)
        if m > 1:
            R = self._reciprocals
            numerators = chain((self._one,), R[: m - 1], map(mul, R[m - 1 :], self._differences[0]))

        entry = member
        diagonal, differences, reciprocals = [entry], [], []
        previous = self._diagonals[-1][: self._last_column]
        for above, numerator, base in zip(previous, numerators, bases, strict=False):
            difference = entry - above
            if not difference:
                break
            try:
                reciprocal = numerator / difference
            except ZeroDivisionError:  # gmpy2's complex zero is true
                break
            entry = reciprocal + base
            diagonal.append(entry)
            if m > 1:
                differences.append(difference)
                reciprocals.append(reciprocal)

        self._count += 1
        self._diagonals.append(diagonal)
        self._differences.append(differences)
        self._reciprocals = reciprocals
        return diagonal


def top_column(diagonal: list[Number], m: int) -> int:
    """The highest column of ``diagonal`` that holds an estimate of the limit."""
    return (len(diagonal) - 1) // (m + 1) * (m + 1)
