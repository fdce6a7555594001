"""Gauss–Legendre rules of any even order, with weights that extrapolate to the ends.

mpmath's orders double, which would waste up to half of the evaluations, and its nodes take
seconds at a few hundred digits. Here all is in fixed point, which is also quicker to apply.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

#: The last bits of a fixed-point number, which the recurrence spoils.
ROUNDING_BITS = 24


class Rule(NamedTuple):
    """A rule on [−1, 1] with rising nodes, in units of 2^−bits."""

    bits: int
    nodes: tuple[int, ...]
    weights: tuple[int, ...]
    #: Give the value at 1 of the polynomial through the nodes; in reverse, that at −1.
    end_weights: tuple[int, ...]


@lru_cache(maxsize=32)
def gauss_legendre(order: int, bits: int) -> Rule:
    one, rows = 1 << bits, []
    for k in range(order // 2):
        x, slope = _root(order, math.cos(math.pi * (4 * k + 3) / (4 * order + 2)), bits)
        weight = 2 * one**5 // ((one**2 - x**2) * slope**2)
        # Lagrange's polynomial P(t)/((t − x)·P′(x)) at t = 1, where P is 1.
        rows += [(s * x, weight, one**3 // ((one - s * x) * s * slope)) for s in (1, -1)]
    return Rule(bits, *zip(*sorted(rows), strict=True))


def _root(order: int, guess: float, bits: int) -> tuple[int, int]:
    """The root of Legendre's polynomial near ``guess`` by Newton's method, and its slope there."""
    one, (numerator, denominator) = 1 << bits, guess.as_integer_ratio()
    x = (numerator << bits) // denominator
    while True:
        lower, p = one, x
        for n in range(1, order):
            lower, p = p, ((2 * n + 1) * (x * p >> bits) - n * lower) // (n + 1)
        slope = order * (lower * one - x * p) // (one - (x * x >> bits))
        step = (p << bits) // slope
        x -= step
        if step.bit_length() < ROUNDING_BITS // 2:
            return x, slope
