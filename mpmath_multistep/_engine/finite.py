"""Sums over a finite range, at whatever precision their cancellation takes."""

from __future__ import annotations

import math
from dataclasses import replace

from .._core.numbers import INF, size, size_of_sum
from .driver import ZERO_BITS
from .estimate import Cause, Estimate, Stop
from .options import Options
from .plan import GUARD_BITS
from .terms import InfiniteTerm, Source, Terms

#: Unless maxterms is larger, a longer range is refused: adding it up would look like a hang.
LONGEST_RANGE = 10**6


def sum_finite(source: Source, count: int, options: Options) -> Estimate:
    """The sum of the first ``count`` terms, from two precisions that agree."""
    if count > max(LONGEST_RANGE, options.maxterms):
        raise ValueError(f"the interval has {count} terms; raise maxterms to add up so many")
    terms = Terms(source, options.but(maxterms=count, has_maxterms=True))
    terms.can_rise = False  # the precision doubles here in any case
    try:
        estimate = _refine(terms, count)
    except InfiniteTerm as infinite:
        estimate = Estimate(infinite.value, -INF, options.ms[0])
    except Stop as stop:  # every index of a finite range is an ordinary one
        raise (stop.__cause__ or stop) from None
    return replace(estimate, terms=count, data_bits=terms.data_bits)


def _refine(terms: Terms, count: int) -> Estimate:
    ctx, options = terms.ctx, terms.options
    bits, earlier = options.prec + GUARD_BITS, ctx.inf
    while True:
        terms.restart(bits)
        values = [terms(n, 0) for n in range(count)]
        sizes = [size(x) for x in values if x]
        total, magnitude = ctx.fsum(values), size_of_sum(sizes)
        estimate = Estimate(total, INF, options.ms[0], exponent=terms.exponent or 0)
        if terms.data_bits is not None:
            error = magnitude - terms.data_bits + 1
            return replace(estimate, error=error, cause=Cause.DATA_PRECISION)
        if ctx.isfinite(earlier):
            error = max(size(total - earlier), magnitude - bits + math.log2(count + 1))
            estimate = replace(estimate, error=error)
            if total and estimate.shortfall(options) < -2:
                return estimate
            rise = max(sizes) - sizes[0] if sizes else 0
            is_deep = bits >= options.prec + ZERO_BITS + 3 * rise
            if is_deep and size(total) <= error + 1 <= magnitude - ZERO_BITS:
                return replace(estimate, value=ctx.zero, error=error + 2, is_zero=True)
        if bits >= options.maxprec:
            return replace(estimate, cause=Cause.MAXPREC)
        earlier, bits = total, min(2 * bits, options.maxprec)
