"""A polynomial through values at integers, and its sum over a range of integers, in any field."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

from .._core.numbers import Number

#: Nodes are chosen among so many times as many of Chebyshev's points.
CANDIDATES = 3

#: Those points are all distinct integers in a range of this multiple of their number squared.
LONG_RANGE = 4

#: So many nodes are chosen at first, and then twice as many in turn.
FIRST_BATCH = 16


def leja_nodes(length: int, most: int) -> Iterator[int]:
    """Up to ``most`` integers in range(length), its ends first, for interpolation at any first few.

    Each lies where the polynomial through those before is least sure, so it is their best test.
    """
    model, taken = min(length, LONG_RANGE * (CANDIDATES * most) ** 2), 0
    while batch := _leja(model, most, min(most, 2 * taken or FIRST_BATCH))[taken:]:
        yield from (x * (length - 1) // (model - 1) for x in batch)
        taken += len(batch)


@lru_cache(maxsize=512)
def _leja(length: int, most: int, count: int) -> list[int]:
    points = CANDIDATES * most
    places = (math.sin(math.pi * j / (2 * points)) ** 2 for j in range(points + 1))
    candidates = sorted({round(place * (length - 1)) for place in places})
    products, nodes, largest = [1.0] * len(candidates), [0], 1.0
    while len(nodes) < min(count, len(candidates)):
        last = nodes[-1]
        products = [p * abs(x - last) / largest for p, x in zip(products, candidates, strict=True)]
        nodes.append(candidates[products.index(largest := max(products))])
    return nodes


class NewtonPolynomial:
    """Σ c_j·(x − x_0)···(x − x_{j−1}), which gains a degree with each node."""

    def __init__(self) -> None:
        self.nodes: set[int] = set()
        self._pairs: list[tuple[int, Number]] = []

    def __call__(self, x: int) -> Number:
        value: Number = 0
        for x_j, c in reversed(self._pairs):
            value = value * (x - x_j) + c
        return value

    def add(self, x: int, y: Number) -> Number:
        """Pass through y at a new node x. The result is by how much y was missed before."""
        miss = y - self(x)
        self._pairs.append((x, miss / math.prod([x - x_j for x_j, _ in self._pairs])))
        self.nodes.add(x)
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
