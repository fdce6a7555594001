"""Measuring the noise in a function's values, as Moré and Wild do.

Differences of a smooth function's logarithm fall with their order. Those of noise grow like
√C(2j, j), so after that factor is taken out they level off at the size of the noise.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import truediv

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Cause
from .._core.linear import difference
from .._core.numbers import INF, Context, Number, is_complex, size, size_of_sum, whole_boost
from .._input.reading import DOUBLE_BITS
from .._sources.floats import LITERAL_BITS
from .._sources.precision import Precision
from .._sources.terms import TERM_SLACK, Terms
from .grids import far_boost, far_grid, near_grid
from .phase_noise import SPAN, allow_for_phase_noise
from .sampling import sample
from .trend import ROUGH_RISE, Sample, Trend, is_monotone

#: The fewest values that one measurement takes. At index 64, differences of a smooth term have then
#: fallen below the noise of doubles.
WINDOW = 22

#: The orders of difference that are compared leave so many values.
VALUES_LEFT = (10, 6)

#: Levels that differ by fewer bits than this are the same.
LEVEL_BITS = 3

#: A larger third difference of sizes marks a zero nearby, which makes the logarithm look noisy.
KINK_BITS = 1 / 64

#: The indices around which the noise of a function is measured.
PLACES = (2**6, 2**10, 2**20)


def noise_bits(ctx: Context, values: Sequence[Number], prec: int) -> float | None:
    """How many bits of values at evenly spaced indices are good; None if no noise shows."""
    if len(values) < WINDOW or not all(values):
        return None
    if max(map(abs, difference([size(x) for x in values], 3))) > KINK_BITS:
        return None
    lower, higher = noise_levels(ctx, values, prec)
    is_noise = abs(lower - higher) < LEVEL_BITS and LITERAL_BITS < -higher < prec - 2 * TERM_SLACK
    return -max(lower, higher) - 1 if is_noise else None


def noise_levels(ctx: Context, values: Sequence[Number], prec: int) -> list[float]:
    """The relative size of the noise that differences of a lower and a higher order suggest."""

    def levels(arithmetic: Arithmetic) -> list[float]:
        found = []
        with arithmetic.at(prec):
            ratios = list(map(abs, arithmetic.rounded(values)))
            for j in range(1, len(values) - VALUES_LEFT[1] + 1):
                ratios = list(map(truediv, ratios[1:], ratios))
                if len(ratios) in VALUES_LEFT:
                    sizes = arithmetic.sizes([x - 1 for x in ratios])
                    mean = size_of_sum(sizes) - math.log2(len(sizes))
                    found.append(mean - math.log2(math.comb(2 * j, j)) / 2)
        return found

    return on_fastest(ctx, levels)


def noise_at_peak(terms: Terms, n: int) -> None:
    """Restart if inexact terms are noisier than was known near their largest, at index n."""
    known = terms.precision
    if known and n >= PLACES[0] and not terms.options.data_bits:
        bits = noise_near(terms, n - WINDOW // 2)
        if bits and bits < known.at(n) - LEVEL_BITS:
            terms.restart_with(known._replace(bits=known.bits - known.at(n) + bits))


def noise_near(terms: Terms, n: int, count: int = WINDOW) -> float | None:
    """How many bits of the values from index n on are good, however high the precision."""
    # Neighbours of a huge index would all round to the same number inside the function.
    step, boost = n // PLACES[-1] | 1, far_boost(n)
    bits = _noise_with(terms, range(n, n + count * step, step), boost)
    if bits is None or terms.precision:
        return bits
    # A faint part that alternates looks like noise too, but not in every other value.
    every_other = range(n, n + 2 * count * step, 2 * step)
    again = _noise_with(terms, every_other, boost + whole_boost(terms.prec))
    return again if again and again < bits + LEVEL_BITS else None


def _noise_with(terms: Terms, indices: range, boost: int) -> float | None:
    values = [terms.probe(terms, n, boost) for n in indices]
    if any(x is None for x in values):
        return None
    if terms.source.is_logarithm:
        values = [terms.ctx.exp(x) for x in values]
    return noise_bits(terms.ctx, values, terms.prec + boost)


def unresponsive(bits: float, loss: float = 0) -> Precision:
    """The precision of a function whose noise stays as it is at any working precision."""
    is_double = bits < DOUBLE_BITS + LEVEL_BITS
    return Precision(bits, Cause.DOUBLES if is_double else Cause.FIXED_PRECISION, loss)


def limit_to_noise(terms: Terms, is_limit: bool) -> bool:
    """Tell ``terms`` the precision that the function shows near and far; False if it is exact."""
    known = terms.precision
    if terms.options.data_bits:
        return True
    grid = [*near_grid(terms)]
    grid += [n for n in far_grid(grid[-1]) if n <= 2 * PLACES[-1]]
    samples: list[Sample] = []

    def while_they_matter() -> Iterator[int]:
        """Negligible terms may be about to underflow, and their noise does no harm."""
        for n in grid:
            yield n
            if (
                not is_limit
                and len(samples) > 1
                and max(s for _, s in samples[-2:]) < _floor(terms, samples)
            ):
                return

    sample(terms, terms, while_they_matter(), 1, into=samples)
    floor = _floor(terms, samples)
    reached = min(max((n for n, s in samples if s > floor), default=0), terms.pace.cheap_count)
    places = [n for n in PLACES if n <= reached and terms.budget > 3 * len(PLACES) * WINDOW]
    levels = [(math.log2(n), bits) for n in places if (bits := noise_near(terms, n))]
    # Noise does not fade with the index. What shows only far out is a wave that has become faint.
    is_wave = [x for x, _ in levels] == [math.log2(PLACES[-1])]
    precision = _fitted([] if is_wave else levels, known)
    if precision and is_limit and not (precision.loss and len(levels) > 1):
        precision = _before_collapse(terms, [n for n, _ in samples], precision)
    if precision:
        terms.limit_precision(precision)
        if not is_limit and reached and (Trend(samples).is_rough or is_complex(terms(1, 0))):
            allow_for_phase_noise(terms, int(min(reached, PLACES[-1] + SPAN)))
    return precision is not None


def _floor(terms: Terms, samples: Sequence[Sample]) -> float:
    return max((s for _, s in samples), default=0) - 2 * terms.prec


def _fitted(levels: Sequence[tuple[float, float]], known: Precision | None) -> Precision | None:
    """The precision that fits pairs of log₂ n and the good bits there."""
    stated = known.bits if known else INF
    if not levels or min(bits for _, bits in levels) > stated - LEVEL_BITS:
        return known
    # Near a power of two, rounding errors can be smooth, and so pass for less noise than before.
    is_fluke = len(levels) > 2 and levels[-1][1] > levels[-2][1] + LEVEL_BITS
    (x0, first), (x1, last) = levels[0], levels[-1 - is_fluke]
    if x0 == x1:  # nothing tells a low precision from cancellation, so allow for both
        bits, loss = first, 1.0
    else:
        loss = (first - last) / (x1 - x0) if first - last > LEVEL_BITS else 0
        bits = min(stated, *(bits + loss * x for x, bits in levels))
    return known._replace(bits=bits, loss=loss) if known else unresponsive(bits, loss)


def _before_collapse(terms: Terms, indices: Sequence[int], precision: Precision) -> Precision:
    """End a sequence where its members stop closing in, if they go on to underflow or to noise.

    That happens too quickly to be measured where the function cancels exponentially.
    """
    indices = [0, *indices]
    members = [terms(n, far_boost(n)) for n in indices]
    steps = [max(size(b - a), size(a) - precision.bits) for a, b in pairwise(members)]
    least = list(accumulate(steps, min))
    rise = next((j for j, s in enumerate(steps) if s > least[j] + 2 * ROUGH_RISE), None)
    if rise is None or least[rise] == -INF:
        return precision
    best = steps.index(least[rise])
    is_abrupt = steps[rise - 1] < least[rise] + LEVEL_BITS and not members[rise + 1]
    is_erratic = not is_monotone(steps[best : steps.index(max(steps[rise:]), rise) + 1])
    if all(members[rise:]) and not is_erratic:  # a true change of course
        return precision
    terms.end_after(indices[rise if is_abrupt else best + 1], least=0)
    left = precision.bits if is_abrupt else size(members[best]) - least[rise] - LEVEL_BITS
    lost = precision.bits - max(1, min(left, precision.bits))
    return precision._replace(loss=lost / math.log2(indices[best + 1] + 1))
