"""Direct summation, for terms that become negligible."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, size, size_of_pair
from ..._errors.margins import MARGIN_BITS
from ..._input.reading import DOUBLE_BITS
from ..._lookahead.grids import DENSE_HORIZON
from ..._lookahead.noise import LEVEL_BITS, WINDOW, noise_bits, noise_near, unresponsive
from ..._lookahead.trend import ROUGH_RISE, Sample
from ..._sources.floats import is_float_zero
from ..._sources.terms import FIRST_TERMS, LEAST_PREC
from ..._sums.head import Head
from ..._tasks.plan import SHORTEST_HEAD, Plan

#: A term followed by one this many bits smaller stands alone, and says nothing about the next.
CLIFF_BITS = 24

#: After such a term the search for another goes on to this multiple of its index.
SEARCH_FACTOR = 8

#: If the terms have not ended where they were expected to, this share of them is added in turn.
FURTHER_SHARE = 1 / 32


def summed(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """All terms that matter, if their end is in sight and in reach."""
    most = min(4 * plan.affordable(), plan.options.maxterms, plan.terms.reach)
    if plan.end <= max(most, plan.settled) or plan.is_far(plan.end):
        yield to_the_end(plan, Head(plan, plan.term_bits))


def to_the_end(plan: Plan, head: Head) -> Estimate:
    method = Method.MEMBER if plan.is_limit else Method.DIRECT
    cause = _add_all(plan, head) or _doubt(plan, head)
    if head.stop < plan.settled or cause in (Cause.IRREGULAR, Cause.UNDERFLOW):
        return Estimate(head.total, INF, method, cause)
    if plan.survey.scale == -INF and not head.total:
        return Estimate(head.total, -INF, method)
    tail = size_of_pair(_bound_before(head, plan.end), plan.trend.tail(max(head.stop, plan.end)))
    error = size_of_pair(tail, head.error(head.stop))
    return Estimate(head.total, error, method, cause, is_far=plan.is_far(head.stop))


def _add_all(plan: Plan, head: Head) -> Cause | None:
    """Extend ``head`` until the rest is negligible, or tell why that cannot be done."""
    # Only terms without gaps show their own size when they stop between two samples.
    likely_end = plan.end if plan.survey.width > 1 else plan.trend.likely_end(plan.aim - 4)
    try:
        head.extend(max(plan.settled, plan.survey.seen, min(likely_end, 2 * plan.end)))
        while _bound_before(head, plan.end) > plan.aim - 1:
            is_stepwise = not (head.is_sampled or plan.trend.is_rough) and plan.end < INF
            head.extend(
                min(plan.end, head.stop * (1 + FURTHER_SHARE) + 2) if is_stepwise else plan.end
            )
    except Stop as stop:
        return stop.cause
    return None


def _doubt(plan: Plan, head: Head) -> Cause | None:
    """Why the terms may not have ended where they seem to."""
    if head.is_sampled:
        return Cause.UNDERFLOW if _has_underflowed(plan, plan.trend.samples) else None
    with suppress(Stop):  # these terms are only a precaution
        head.extend(min(SHORTEST_HEAD, plan.room()))
    try:
        _pass_last_spike(plan, head)
    except Stop:
        return Cause.IRREGULAR
    _look_for_noise(plan, head)
    is_suspect = head.sizes[-1] == -INF and not plan.is_limit
    return (
        Cause.UNDERFLOW if is_suspect and _has_underflowed(plan, [*enumerate(head.sizes)]) else None
    )


def _bound_before(head: Head, stop: float) -> float:
    """The size of the sum from the head to ``stop``, if no term is larger than the latest two."""
    if stop <= head.stop:
        return -INF
    latest = INF if head.is_sampled else max(head.sizes[-2:], default=INF)
    return latest + math.log2(stop - head.stop)


def _pass_last_spike(plan: Plan, head: Head) -> None:
    """Go on while the terms that matter stand alone, since sampling cannot find those."""
    s = head.sizes
    while True:
        if (spike := _last_spike(s, plan.aim)) is None:
            return
        # The spike may be where the function collapses for want of precision.
        plan.terms.check([spike, spike + 1], head.floor, head.boost)
        # The steps of an inexact sequence turn to 0 when they sink into its noise.
        noise = plan.terms.noise(spike + 1, size(head.total)) if plan.is_limit else -INF
        if s[spike] + math.log2(spike + 1) <= plan.aim or s[spike] < noise + CLIFF_BITS:
            return
        wanted = max(SEARCH_FACTOR * (spike + 1), DENSE_HORIZON * (s[-1] == -INF))
        stop = int(max(2 * (spike + 1), min(wanted, plan.room())))
        if stop <= head.stop:
            return
        if head.stop >= plan.options.maxterms:
            raise Stop(Cause.MAXTERMS)
        head.add_each(min(stop, 2 * head.stop, plan.options.maxterms))


def _last_spike(s: Sequence[float], aim: float) -> int | None:
    """The last cliff, if it matters or ends in 0; else the last lone term that matters."""
    cliffs = [n for n in range(len(s) - 1) if s[n + 1] < s[n] - CLIFF_BITS]
    mattering = [n for n in cliffs if s[n] + math.log2(n + 1) > aim]
    if cliffs and (cliffs[-1] in mattering or s[cliffs[-1] + 1] == -INF):
        return cliffs[-1]
    return max((n for n in mattering if n and s[n - 1] < s[n] - CLIFF_BITS), default=None)


def _look_for_noise(plan: Plan, head: Head) -> None:
    """Noise would stall a transformation, but nothing in a direct sum shows it."""
    terms, count = plan.terms, min(head.stop // 2, 2 * WINDOW)
    if terms.precision or plan.is_limit or plan.bits - MARGIN_BITS < DOUBLE_BITS:
        return
    bits = noise_bits(terms.ctx, [*head.latest][-count:], min(terms.prec, LEAST_PREC))
    # Unlike a faint second part of the terms, noise is the same further on.
    if bits and DOUBLE_BITS - MARGIN_BITS < bits < plan.bits:
        further = noise_near(terms, head.stop, count)
        if further and abs(further - bits) < LEVEL_BITS:
            terms.restart_with(unresponsive(min(bits, further)))


def _has_underflowed(plan: Plan, samples: Sequence[Sample]) -> bool:
    """Whether the terms drop to zeros that were computed in floats, while they may still matter."""
    present = [j for j, (_, s) in enumerate(samples) if s > -INF]
    if not present:
        return is_float_zero(plan.terms.source.function, [n for n, _ in samples[-2:]])
    (_, before), (n, last) = samples[present[-1] - 1], samples[present[-1]]
    zeros = [n for n, _ in samples[present[-1] + 1 :][:2]]
    # As many terms may have been lost as came before. Factors that round to 1 count as noise.
    lost = 0 if plan.terms.source.is_logarithm else math.log2(n + 1)
    is_abrupt = n >= FIRST_TERMS and last > max(plan.aim - lost, before - ROUGH_RISE)
    is_inexact = plan.terms.precision is not None
    return is_abrupt and is_inexact and is_float_zero(plan.terms.source.function, zeros)
