"""Sums over a finite range, at whatever precision their cancellation takes."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_pair, size_of_sum, sum_of_infinities
from .._core.options import Options
from .._core.progress import Bar
from .._extrapolation.margins import GUARD_BITS, MARGIN_BITS, ZERO_BITS
from .._input.reading import read_number
from .._summation.evaluation import SLOW_ZERO_BITS
from .._summation.grid import between
from .._summation.panels import Rough, SmoothSum
from .._summation.peaks import climb, summits
from .._terms.floats import is_float_zero
from .._terms.function import FIRST_TERMS, InfiniteTerm, Restart
from .._terms.source import Source
from .._terms.terms import Terms

#: Unless maxterms is larger, a longer range is summed from samples.
LONGEST_RANGE = 10**6

#: So many terms at each end of the range, and twice as many in between, are evaluated again.
CHECKED_TERMS = 1024

#: A sampled range is checked at so many first terms, and at as many that are scattered over it. If
#: all that were seen are 0, those take a quarter of maxterms.
SAMPLED_CHECKS = 2048

#: Terms are added in batches of so many, and then dropped.
BATCH = 4096

#: Gives the sum to so many bits, and the bits by which the terms rise above the first.
Adder = Callable[[Terms, int, int], tuple[Estimate, float]]


def sum_finite(source: Source, count: int, options: Options) -> Estimate:
    """The sum of the first ``count`` terms."""
    source = source._replace(length=count)
    is_long = count > max(LONGEST_RANGE, options.maxterms)
    terms = Terms(
        source, options if is_long else options._replace(maxterms=count, has_maxterms=True)
    )
    try:
        estimate = _refined(terms, count, _sampled if is_long else _added)
    except InfiniteTerm as infinite:
        if not (source.is_logarithm or is_long):
            ctx = terms.ctx
            values = (read_number(ctx, source.function(n), source.name(n)) for n in range(count))
            sum_of_infinities(ctx, values, "the range")  # this refuses opposite signs
        estimate = Estimate(infinite.value, -INF, Method.DIRECT)
    except Stop as stop:  # every index of a finite range is an ordinary one
        if stop.__cause__:
            raise stop.__cause__ from None
        estimate = Estimate(terms.ctx.zero, INF, Method.DIRECT, stop.cause)
        if is_long and stop.cause is not Cause.MAXPREC:
            advice = f", or give maxterms={count} to add every term"
            estimate = estimate._replace(cause=Cause.ROUGH_RANGE, detail=advice)
    return estimate._replace(terms=terms.count if is_long else count)


def refuse_long_range(count: int, options: Options) -> None:
    if count > max(LONGEST_RANGE, options.maxterms):
        raise ValueError(f"the interval has {count} terms; give maxterms={count} to add up so many")


def _refined(terms: Terms, count: int, add: Adder) -> Estimate:
    """The sum with ever more bits, for as long as cancellation is what spoils it."""
    options = terms.options
    bits = options.prec + GUARD_BITS
    while True:
        terms.work_at(bits, headroom=0)
        try:
            estimate, rise = add(terms, count, bits)
        except Restart:
            continue
        cause = terms.precision.cause if terms.precision and terms.precision.bits < bits else None
        estimate = estimate._replace(cause=estimate.cause or cause, exponent=terms.exponent or 0)
        if estimate.cause or (estimate.value and estimate.shortfall(options) < -2):
            return estimate
        depth = options.prec + options.zero_depth(SLOW_ZERO_BITS if estimate.is_far else ZERO_BITS)
        if bits >= depth and size(estimate.value) <= estimate.error:
            if bits >= depth + 3 * rise:
                return estimate._replace(
                    value=terms.ctx.zero, error=estimate.error + 2, is_zero=True
                )
            if estimate.is_far:
                return estimate._replace(cause=Cause.CANCELS)
        if bits >= options.maxprec or not terms.can_rise:
            return estimate._replace(cause=Cause.MAXPREC)
        bits = min(3 * bits, options.maxprec)
        bits = (
            min(bits, depth) if estimate.is_far and size(estimate.value) <= estimate.error else bits
        )


def _added(terms: Terms, count: int, bits: int) -> tuple[Estimate, float]:
    total, noise, first, (largest, peak) = terms.ctx.zero, -INF, -INF, (-INF, 0)
    bar = Bar(terms.options.verbose and count > BATCH, f"of {count} terms", count)
    for start in range(0, count, BATCH):
        indices = range(start, min(count, start + BATCH))
        values = terms.terms(indices)
        total, sizes = terms.ctx.fsum([total, *values]), [size(x) for x in values]
        if (top := max(sizes)) > largest:
            largest, peak = top, start + sizes.index(top)
            first = first if first > -INF else next(s for s in sizes if s > -INF)
        if terms.precision:
            noise = size_of_pair(noise, size_of_sum(terms.noise(indices)))
        terms.review_floats(largest - bits + GUARD_BITS - MARGIN_BITS)
        terms.forget()
        bar.show(indices.stop)
    ends = range(min(count, CHECKED_TERMS))
    inner = range(0, count, count // (2 * CHECKED_TERMS) + 1)
    terms.check(sorted({*ends, *(count - 1 - n for n in ends), *inner, peak}), largest - bits)
    terms.measure_noise(peak)
    error = size_of_pair(max(terms.rounding, largest - bits) + math.log2(count + 1), noise)
    return Estimate(total, error, Method.DIRECT), largest - first if largest > -INF else 0


def _sampled(terms: Terms, count: int, bits: int) -> tuple[Estimate, float]:
    def height(n: int) -> Number:
        if n > terms.reach:
            raise Rough
        return abs(terms.term(n))

    grid = [*range(FIRST_TERMS), *between(FIRST_TERMS, count - 2)]
    grid += count - 2, count - 1
    heights = [*map(height, grid)]
    best = max(range(len(grid)), key=heights.__getitem__)
    peaks = [climb(height, *grid[j - 1 : j + 2]) for j in summits(heights) if j == best]
    peak = peaks[0] if peaks else grid[best]
    terms.rescale(height(peak))
    scale = size(height(peak))
    if scale == -INF and is_float_zero(terms.source.function, grid[-2:]):
        return Estimate(terms.ctx.zero, INF, Method.DIRECT, Cause.UNDERFLOW), 0
    terms.check([0, 1], scale - bits)
    terms.review_floats(-INF)
    terms.measure_noise(peak)

    zero = -terms.origin  # the index 0 is often special
    smooth = SmoothSum(terms, bits - GUARD_BITS + MARGIN_BITS, scale)
    scattered = SAMPLED_CHECKS if scale > -INF else terms.options.maxterms // 4
    total, error = smooth.over(0, count, [*peaks, zero], SAMPLED_CHECKS, scattered)
    terms.review(smooth.scale, smooth.scale - bits)
    first = next((size(x) for x in heights if x), smooth.scale)
    return Estimate(total, error, Method.DIRECT, is_far=True), max(0, smooth.scale - first)
