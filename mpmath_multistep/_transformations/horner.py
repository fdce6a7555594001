"""Terms with a rational ratio whose parameters are too long to split, in floating point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import accumulate

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import Context, Number, size_of_pair
from .._input.fields import Gaussian
from .hypergeometric import SHORT_BITS, Hypergeometric
from .polynomials import evaluate

#: The precision changes after so many terms.
BLOCK = 128


def horner(
    ctx: Context, series: Hypergeometric, terms: int, advance: Callable[[int], None]
) -> tuple[Number, float]:
    """Σ a(n)·h(n) from its first ``terms``, and the size of its error.

    Each term has the precision of ``ctx`` less the bits by which the rest is below the largest.
    """
    h, sizes = series.exact_sizes(terms)
    heights, prec = [*accumulate(reversed(sizes), max)][::-1], ctx.prec

    def run(arithmetic: Arithmetic) -> Number:
        total = arithmetic.enter(ctx.zero)
        for start in reversed(range(0, terms, BLOCK)):
            positions = range(start, min(terms, start + BLOCK))[::-1]
            bits = max(SHORT_BITS, math.ceil(prec + max(-prec, heights[start] - heights[0])))
            with arithmetic.at(bits):
                steps = ratios(arithmetic, series, positions)
                for n, (p, q) in zip(positions, steps, strict=True):
                    weight = entered(arithmetic, evaluate(series.a, n))
                    total = weight + (total * p / q if n + 1 < terms else total)
            advance(len(positions))
        return arithmetic.leave(total)

    # Term n has n times the relative errors of the parameters and of a step.
    rounding = math.log2(terms**2 * (len(series.p) + len(series.q))) + 5 - prec
    return on_fastest(ctx, run), size_of_pair(heights[0] + rounding, h + series.tail(terms - 1) + 1)


def ratios(
    arithmetic: Arithmetic, series: Hypergeometric, positions: range
) -> Iterator[tuple[Number, Number]]:
    """p(n) and q(n), as factors for the numbers of ``arithmetic``."""
    # A rounded z puts a long power of two into q, by which a floating-point number divides at once.
    shift = min((x & -x).bit_length() for x in series.q if x) - 1
    if shift < SHORT_BITS and not isinstance(series.p[0], Gaussian):
        return ((evaluate(series.p, n), evaluate(series.q, n)) for n in positions)
    q = [x >> shift for x in series.q]
    return ((entered(arithmetic, evaluate(series.p, n), -shift), evaluate(q, n)) for n in positions)


def entered(arithmetic: Arithmetic, x: Number, exponent: int = 0) -> Number:
    """x·2^exponent for a real or Gaussian integer x, as a factor for numbers of ``arithmetic``."""
    if not isinstance(x, Gaussian):
        return arithmetic.scaled(x, exponent) if exponent else x
    return arithmetic.scaled(x.real, exponent) + arithmetic.scaled(x.imag, exponent) * 1j
