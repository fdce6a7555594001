"""Measuring the noise in a function's values, as Moré and Wild do.

Differences of a smooth function's logarithm fall with their order. Those of noise grow like
√C(2j, j), so after that factor is taken out they level off at the size of the noise.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import truediv

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Cause
from .._core.numbers import INF, Context, Number, size_of_sum, whole_boost
from .._core.reading import DOUBLE_BITS
from .._sources.precision import LITERAL_BITS, Precision
from .._sources.terms import TERM_SLACK, Terms
from .survey import far_boost, far_grid, near_grid, sample

#: The values that one measurement takes, and the orders of difference that it compares. At index
#: 64, differences of a smooth term have fallen below the noise of doubles by the lower order.
WINDOW = 22
ORDERS = (12, 16)

#: Levels that differ by fewer bits than this are the same.
LEVEL_BITS = 3

#: The indices around which the noise of a function is measured.
PLACES = (2**6, 2**10, 2**20)


def noise_bits(ctx: Context, values: Sequence[Number], prec: int) -> float | None:
    """How many bits of values at evenly spaced indices are good; None if no noise shows."""

    def levels(arithmetic: Arithmetic) -> list[float]:
        found = []
        with arithmetic.at(prec):
            ratios = list(map(abs, arithmetic.rounded(values)))
            for j in range(1, ORDERS[1] + 1):
                ratios = list(map(truediv, ratios[1:], ratios))
                if j in ORDERS:
                    sizes = arithmetic.sizes([x - 1 for x in ratios])
                    mean = size_of_sum(sizes) - math.log2(len(sizes))
                    found.append(mean - math.log2(math.comb(2 * j, j)) / 2)
        return found

    if len(values) < WINDOW or not all(values):
        return None
    lower, higher = on_fastest(ctx, levels)
    is_noise = abs(lower - higher) < LEVEL_BITS and LITERAL_BITS < -higher < prec - 2 * TERM_SLACK
    return -max(lower, higher) - 1 if is_noise else None


def noise_near(terms: Terms, n: int) -> float | None:
    """How many bits of the values from index n on are good, however high the precision."""
    bits = _noise_with(terms, n, far_boost(n))
    if bits is None or terms.precision:
        return bits
    return _noise_with(terms, n, far_boost(n) + whole_boost(terms.prec), bits + LEVEL_BITS)


def _noise_with(terms: Terms, n: int, boost: int, most: float = INF) -> float | None:
    # Neighbours of a huge index would all round to the same number inside the function.
    step = n // PLACES[-1] | 1
    values = [terms.probe(terms, n + step * i, boost) for i in range(WINDOW)]
    if any(x is None for x in values):
        return None
    if terms.source.is_logarithm:
        values = [terms.ctx.exp(x) for x in values]
    bits = noise_bits(terms.ctx, values, terms.prec + boost)
    return bits if bits is not None and bits < most else None


def unresponsive(bits: float, loss: float = 0) -> Precision:
    """The precision of a function whose noise stays as it is at any working precision."""
    is_double = bits < DOUBLE_BITS + LEVEL_BITS
    return Precision(bits, Cause.DOUBLES if is_double else Cause.FIXED_PRECISION, loss)


def measured_precision(terms: Terms) -> Precision | None:
    """The function's precision, corrected by the noise that it shows near and far."""
    known = terms.precision
    if terms.options.data_bits or terms.options.maxterms < PLACES[1]:
        return known
    grid = [*near_grid(terms)]
    grid += [n for n in far_grid(grid[-1]) if n <= 2 * PLACES[-1]]
    samples, _ = sample(terms, terms, grid, 1)
    reached = min(samples[-1][0] if samples else 0, terms.costly_at / 8)
    levels = [(math.log2(n), noise_near(terms, n)) for n in PLACES if n <= reached]
    found = [(x, bits) for x, bits in levels if bits is not None]
    stated = known.bits if known else INF
    if not found or min(bits for _, bits in found) > stated - LEVEL_BITS:
        return known
    (x0, first), (x1, last) = found[0], found[-1]
    if x0 == x1:  # nothing tells a low precision from cancellation, so allow for both
        bits, loss = first, 1.0
    else:
        loss = (first - last) / (x1 - x0) if first - last > LEVEL_BITS else 0
        bits = min(stated, *(bits + loss * x for x, bits in found))
    return known._replace(bits=bits, loss=loss) if known else unresponsive(bits, loss)
