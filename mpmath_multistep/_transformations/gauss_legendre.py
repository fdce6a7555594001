"""mpmath's Gauss–Legendre rules in fixed point, with weights that extrapolate to the ends."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import mpmath


class Rule(NamedTuple):
    """A rule on [−1, 1] with rising nodes, in units of 2^−bits."""

    bits: int
    nodes: list[int]
    weights: list[int]
    #: Give the value at 1 of the polynomial through the nodes; in reverse, that at −1.
    end_weights: list[int]


@lru_cache(maxsize=32)
def gauss_legendre(order: int, bits: int) -> Rule:
    ctx = mpmath.mp.clone()
    ctx.prec = bits
    nodes, weights = ctx.gauss_quadrature(order, "legendre")
    # The barycentric weights ±√((1 − x²)·w), over the distance 1 − x.
    ends = [(-1) ** k * ctx.sqrt(weights[k] * (1 + x) / (1 - x)) for k, x in enumerate(nodes)]
    total = ctx.fsum(ends)
    rows = nodes, weights, [x / total for x in ends]
    return Rule(bits, *([int(ctx.ldexp(x, bits)) for x in row] for row in rows))
