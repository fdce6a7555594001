"""A polynomial through values at integers, and its sum over a range of integers, in any field."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

from .._core.numbers import Number

#: The bits to which a node's place in its range is given.
PLACE_BITS = 52


def leja_nodes(length: int) -> Iterator[int]:
    """Integers in range(length), its ends first, that suit interpolation however many are taken.

    They are the nearest to Chebyshev's points in Leja's order. Some repeat in a short range.
    """
    angles = [0.0, math.pi, math.pi / 2]
    for j in count():
        if j == len(angles):
            half = angles[(j + 1) // 2] / 2
            angles += half, half + math.pi
        place = round((1 - math.cos(angles[j])) * 2 ** (PLACE_BITS - 1))
        yield place * (length - 1) >> PLACE_BITS


class NewtonPolynomial:
    """Σ c_j·(x − x_0)···(x − x_{j−1}), which gains a degree with each node."""

    def __init__(self) -> None:
        self._pairs: list[tuple[int, Number]] = []

    def __len__(self) -> int:
        return len(self._pairs)

    def __call__(self, x: int) -> Number:
        value: Number = 0
        for x_j, c in reversed(self._pairs):
            value = value * (x - x_j) + c
        return value

    def add(self, x: int, y: Number) -> Number:
        """Pass through y at a new node x. The result is by how much y was missed before."""
        miss = y - self(x)
        self._pairs.append((x, miss / math.prod([x - x_j for x_j, _ in self._pairs])))
        return miss

    def sum_below(self, length: int) -> Number:
        """The sum over range(length). That of x(x−1)···(x−m+1) is L(L−1)···(L−m)/(m + 1)."""
        q: list[Number] = []
        for x_j, c in reversed(self._pairs):
            lower = [c, *q]
            q = [lower[m] + (m - x_j) * b for m, b in enumerate(q)] + lower[-1:]
        total: Number = 0
        for m in reversed(range(len(q))):
            total = (total + q[m] / (m + 1)) * (length - m)
        return total
