"""Sums over a finite range, at whatever precision their cancellation takes."""

from __future__ import annotations

import math

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, size, size_of_sum, sum_of_infinities
from .._core.options import Options
from .._errors.margins import GUARD_BITS, ZERO_BITS
from .._input.reading import read_number
from .._sources.terms import InfiniteTerm, Restart, Source, Terms

#: Unless maxterms is larger, a longer range is refused: adding it up would look like a hang.
LONGEST_RANGE = 10**6

#: So many terms at each end of the range, and twice as many in between, are evaluated again.
CHECKED_TERMS = 1024


def sum_finite(source: Source, count: int, options: Options) -> Estimate:
    """The sum of the first ``count`` terms."""
    refuse_long_range(count, options)
    terms = Terms(source, options._replace(maxterms=count, has_maxterms=True))
    bits = options.prec + GUARD_BITS
    while True:
        terms.work_at(bits, headroom=0)
        try:
            estimate, rise = _added(terms, count, bits)
        except Restart:
            continue
        except InfiniteTerm as infinite:
            if not source.is_logarithm:
                ctx = terms.ctx
                values = (
                    read_number(ctx, source.function(n), source.name(n)) for n in range(count)
                )
                sum_of_infinities(ctx, values, "the range")  # this refuses opposite signs
            return Estimate(infinite.value, -INF, Method.DIRECT, terms=count)
        except Stop as stop:  # every index of a finite range is an ordinary one
            if stop.__cause__:
                raise stop.__cause__ from None
            return Estimate(terms.ctx.zero, INF, Method.DIRECT, stop.cause, terms=count)
        if estimate.cause or (estimate.value and estimate.shortfall(options) < -2):
            return estimate
        if bits >= options.prec + ZERO_BITS + 3 * rise and size(estimate.value) <= estimate.error:
            return estimate._replace(value=terms.ctx.zero, error=estimate.error + 2, is_zero=True)
        if bits >= options.maxprec or not terms.can_rise:
            return estimate._replace(cause=Cause.MAXPREC)
        bits = min(3 * bits, options.maxprec)


def refuse_long_range(count: int, options: Options) -> None:
    if count > max(LONGEST_RANGE, options.maxterms):
        raise ValueError(f"the interval has {count} terms; raise maxterms to add up so many")


def _added(terms: Terms, count: int, bits: int) -> tuple[Estimate, float]:
    """The sum, and the bits by which the terms rise above the first that is not zero."""
    values = [terms(n, 0) for n in range(count)]
    total, sizes = terms.ctx.fsum(values), [size(x) for x in values]
    largest = max(sizes)
    ends = range(min(count, CHECKED_TERMS))
    between = range(0, count, count // (2 * CHECKED_TERMS) + 1)
    checked = {*ends, *(count - 1 - n for n in ends), *between, sizes.index(largest)}
    terms.check(sorted(checked), largest - bits)
    error = max(terms.rounding, largest - bits) + math.log2(count + 1)
    cause = None
    if terms.precision:
        error = size_of_sum((error, *map(terms.noise, range(count), sizes)))
        cause = terms.precision.cause if terms.precision.bits < bits else None
    estimate = Estimate(
        total, error, Method.DIRECT, cause, exponent=terms.exponent or 0, terms=count
    )
    return estimate, largest - next(s for s in sizes if s > -INF) if largest > -INF else 0
