"""Measuring the noise in a function's values, as Moré and Wild do.

Differences of a smooth function's logarithm fall with their order. Those of noise grow like
√C(2j, j), so after that factor is taken out they level off at the size of the noise.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from operator import truediv
from typing import Any

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Context, Number, size, size_of_sum, whole_boost
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_finite
from .._sources.failures import unless_it_fails
from .._sources.floats import LITERAL_BITS, conversions
from .._sources.precision import CHECK_BITS, Precision, looking_ahead
from .._sources.terms import FIRST_TERMS, TERM_SLACK, InfiniteTerm, Restart, Source, Terms
from .survey import far_boost, far_grid, near_grid, sample
from .trend import ROUGH_RISE, Sample, is_monotone

#: The fewest values that one measurement takes. At index 64, differences of a smooth term have then
#: fallen below the noise of doubles.
WINDOW = 22

#: The orders of difference that are compared leave so many values.
VALUES_LEFT = (10, 6)

#: Levels that differ by fewer bits than this are the same.
LEVEL_BITS = 3

#: The indices around which the noise of a function is measured.
PLACES = (2**6, 2**10, 2**20)

#: Steps of the index between integers. Even single precision feels the first, and the square of a
#: small index stays exact; the second is for fast waves. Powers of two would not make floats round.
SHIFTS = (17 * 2.0**-22, 17 * 2.0**-38)

#: The noise is measured again so many times further out, to see whether it grows.
LOSS_SPAN = 120

#: At such steps, the differences of a smooth function fall by more bits than this.
HARMLESS_BITS = 160

#: So many of the first terms that use floats are compared, to find the one that matters most.
MOST_SUSPECTS = 2**16


def noise_bits(ctx: Context, values: Sequence[Number], prec: int) -> float | None:
    """How many bits of values at evenly spaced indices are good; None if no noise shows."""
    if len(values) < WINDOW or not all(values):
        return None
    lower, higher = _levels(ctx, values, prec)
    is_noise = abs(lower - higher) < LEVEL_BITS and LITERAL_BITS < -higher < prec - 2 * TERM_SLACK
    return -max(lower, higher) - 1 if is_noise else None


def _levels(ctx: Context, values: Sequence[Number], prec: int) -> list[float]:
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


def review_floats(terms: Terms, floor: float, is_limit: bool = False) -> None:
    """Restart with less precise terms, if floats have put errors above ``floor`` into them.

    The members of a limit that are only sampled decide its value too.
    """
    use, known = terms.sampled_floats if is_limit else terms.floats, terms.precision
    if terms.options.data_bits or (known and known.cause is not Cause.DOUBLES):
        return
    suspects = sorted((use.suspects() or set(use.made if known else ())) - use.cleared)
    sizes = {n: size(x) for n in suspects[:MOST_SUSPECTS] if (x := terms.probe(terms, n))}
    if not sizes:
        return
    n = suspects[0] if is_limit else max(sizes, key=sizes.__getitem__)
    if terms.source.is_logarithm or sizes.get(n, INF) - DOUBLE_BITS + LITERAL_BITS > floor:
        use.cleared.update(suspects)
        bits = _between_integers(terms, n, use.made[n]) if n in use.made else _at_integers(terms, n)
        loss = known.loss if known else 0
        further = n + LOSS_SPAN * (n + 1)
        if (
            n in use.made
            and bits < INF
            and further + 1 < terms.source.length
            and not (loss or is_limit)
        ):
            # The rounding of an argument like k·a grows with the index.
            later = _between_integers(terms, further, use.made[n])
            loss = int(later < bits - LEVEL_BITS)
        found = Precision(
            min(DOUBLE_BITS, bits + loss * math.log2(n + 1)) if bits <= DOUBLE_BITS else bits,
            Cause.DOUBLES,
            loss,
        )
        if bits < INF and (not known or found.bits < known.bits - 1 or loss > known.loss):
            terms.restart_with(found._replace(bits=min(found.bits, known.bits)) if known else found)


def _at_integers(terms: Terms, n: int) -> float:
    """The bits that floats of an integer index leave in term n; inf if no noise follows."""
    values = [terms.probe(terms, i, CHECK_BITS) for i in range(n, n + WINDOW)]
    is_smooth = (
        all(values) and -_levels(terms.ctx, values, terms.prec + CHECK_BITS)[1] > HARMLESS_BITS
    )
    return INF if is_smooth else DOUBLE_BITS


def _between_integers(terms: Terms, n: int, rounds_argument: bool) -> float:
    """The bits that floats leave in term n, by its noise just beside n; inf if they do no harm.

    If the floats that the function makes at n are exact, as float(n) is, they are kept so.
    """
    ctx, source, record = terms.ctx, terms.source, conversions()
    prec, inwards = terms.prec + CHECK_BITS, 1 if n + 1 < source.length else -1

    def value(position: Number) -> tuple[Number, tuple[Any, ...]]:
        ctx.prec = prec
        record.events.clear()
        raw = source.function(position)
        floats = (*(x for x in record.events if type(x) is tuple), isinstance(raw, float) and raw)
        return read_finite(ctx, raw, "a term"), floats

    for shift in SHIFTS:
        ctx.prec = prec
        step = ctx.sqrt(shift * shift * 2) if rounds_argument else ctx.mpf(shift)
        with looking_ahead():
            found = [
                unless_it_fails(partial(value, n + inwards * j * step))
                for j in range(1, WINDOW + 1)
            ]
        record.events.clear()
        values = [x[0] for x in found if x and x[0]]
        if len(values) < WINDOW or len({x[1] for x in found if x}) < WINDOW / 2:
            break  # its floats do not follow the index between the integers
        lower, higher = _levels(ctx, values, prec)
        if -higher > min(terms.prec, HARMLESS_BITS):
            return INF
        if abs(lower - higher) < LEVEL_BITS and -higher > LITERAL_BITS / 2:
            bits = -max(lower, higher) - 1
            return DOUBLE_BITS if abs(bits - DOUBLE_BITS) < LEVEL_BITS else bits
    return DOUBLE_BITS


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
    reached = min(max((n for n, s in samples if s > floor), default=0), terms.cheap_count)
    places = [n for n in PLACES if n <= reached and terms.budget > 3 * len(PLACES) * WINDOW]
    levels = [(math.log2(n), bits) for n in places if (bits := noise_near(terms, n))]
    # Noise does not fade with the index. What shows only far out is a wave that has become faint.
    is_wave = [x for x, _ in levels] == [math.log2(PLACES[-1])]
    precision = _fitted([] if is_wave else levels, known)
    if precision and is_limit and not (precision.loss and len(levels) > 1):
        precision = _before_collapse(terms, [n for n, _ in samples], precision)
    if precision:
        terms.limit_precision(precision)
    return precision is not None


def _floor(terms: Terms, samples: Sequence[Sample]) -> float:
    return max((s for _, s in samples), default=0) - 2 * terms.prec


def _fitted(levels: Sequence[tuple[float, float]], known: Precision | None) -> Precision | None:
    """The precision that fits pairs of log₂ n and the good bits there."""
    stated = known.bits if known else INF
    if not levels or min(bits for _, bits in levels) > stated - LEVEL_BITS:
        return known
    (x0, first), (x1, last) = levels[0], levels[-1]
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


def with_float_precision(source: Source, options: Options) -> Source:
    """``source`` with the precision that floats leave in its first terms, for several readers."""
    terms = Terms(source, options._replace(has_maxterms=True))
    while True:
        terms.work_at(options.prec)
        try:
            for n in range(min(FIRST_TERMS, options.maxterms)):
                terms(n, 0)
            review_floats(terms, -INF)
        except Restart:
            continue
        except (Stop, InfiniteTerm):  # the summation meets these itself
            pass
        return source._replace(precision=terms.precision)
