"""Least squares from a Gram matrix, for its first 1, 2, 3, ... columns in turn.

The normal equations square the condition, so they need several times the bits of the data.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from .._core.numbers import Number


class Solution(NamedTuple):
    #: The x with G·x = b.
    x: list[Number]
    #: b·x, by which the fit lowers the sum of squares.
    explained: Number
    #: The first diagonal entry of the inverse of G, which is the variance of x[0].
    variance: Number


def dot(u: Sequence[Number], v: Sequence[Number]) -> Number:
    """Over the length of the shorter."""
    return sum(map(mul, u, v))


def nested_solutions(gram: Sequence[Sequence[Number]], b: Sequence[Number]) -> Iterator[Solution]:
    """Gram–Schmidt on a real G, given by its lower rows. It ends at a dependent column."""
    basis: list[tuple[list[Number], Number]] = []
    x: list[Number] = []
    explained = variance = 0
    for j, row in enumerate(gram):
        q: list[Number] = [0] * j + [1]
        for earlier, its_norm in basis:
            share = dot(earlier, row) / its_norm
            q[: len(earlier)] = [u - share * v for u, v in zip(q, earlier, strict=False)]
        if (norm := dot(q, row)) <= 0:
            return
        basis.append((q, norm))
        step = dot(q, b) / norm
        x = [u + step * v for u, v in zip([*x, 0], q, strict=True)]
        explained, variance = explained + abs(step) ** 2 * norm, variance + q[0] ** 2 / norm
        yield Solution(x, explained, variance)
