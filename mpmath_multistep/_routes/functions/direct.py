"""Direct summation, for terms that soon become negligible."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, size, size_of_pair
from ..._errors.margins import MARGIN_BITS
from ..._input.reading import DOUBLE_BITS
from ..._lookahead.noise import LEVEL_BITS, WINDOW, noise_bits, noise_near, unresponsive
from ..._lookahead.survey import DENSE_HORIZON
from ..._lookahead.trend import ROUGH_RISE
from ..._sources.floats import floats_watched
from ..._sources.terms import FIRST_TERMS
from ..._sums.head import Head
from ..._tasks.plan import SHORTEST_HEAD, Plan

#: A term followed by one this many bits smaller stands alone, and says nothing about the next.
CLIFF_BITS = 24

#: After such a term the search for another goes on to this multiple of its index.
SEARCH_FACTOR = 8


def summed(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    if not plan.can_settle:
        # A slow wave seems to change its sign for ever too, but it is smooth.
        if plan.settled < INF or not any(plan.groupings(1)):
            yield plan.unknown(Cause.LATE_CHANGE if plan.settled < INF else Cause.IRREGULAR)
    elif _is_quick(plan):
        yield to_the_end(plan, Head(plan, plan.term_bits))


def at_length(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """However many terms it takes, if nothing quicker has served."""
    if plan.can_settle and plan.end <= min(
        plan.affordable() * 4, plan.options.maxterms, plan.terms.reach
    ):
        yield to_the_end(plan, Head(plan, plan.term_bits))


def _is_quick(plan: Plan) -> bool:
    """Whether direct summation is done about as soon as the first table would be."""
    terms = plan.terms
    possible = max(plan.settled, min(plan.options.maxterms - terms.count, terms.costly_at / 2))
    return (
        plan.end <= possible and plan.end <= plan.start(0) * (2 - plan.is_geometric) + SHORTEST_HEAD
    )


def to_the_end(plan: Plan, head: Head) -> Estimate:
    survey, method = plan.survey, Method.MEMBER if plan.is_limit else Method.DIRECT
    cause = None
    try:
        # Only terms without gaps show their own size when they stop between two samples.
        likely_end = plan.end if survey.width > 1 else plan.trend.likely_end(plan.aim - 4)
        head.extend(max(plan.settled, survey.seen, plan.end if likely_end == INF else likely_end))
        if _bound_before(head, plan.end) > plan.aim - 1:
            head.extend(plan.end)
    except Stop as stop:
        cause = stop.cause
    if cause is None:
        with suppress(Stop):  # these terms are only a precaution
            head.extend(min(SHORTEST_HEAD, plan.room()))
        try:
            _pass_last_spike(plan, head)
        except Stop:
            return Estimate(head.total, INF, method, Cause.IRREGULAR)
        _look_for_noise(plan, head)
        if not plan.is_limit and _has_underflowed(plan, head):
            return Estimate(head.total, INF, method, Cause.UNDERFLOW)
    if len(head) < plan.settled:
        return Estimate(head.total, INF, method, cause)
    if survey.scale == -INF and not head.total:
        return Estimate(head.total, -INF, method)
    tail = size_of_pair(_bound_before(head, plan.end), plan.trend.tail(max(len(head), plan.end)))
    return Estimate(head.total, size_of_pair(tail, head.error(len(head))), method, cause)


def _bound_before(head: Head, stop: float) -> float:
    """The size of the sum from the head to ``stop``, if no term is larger than the latest two."""
    return (
        max(head.sizes[-2:], default=INF) + math.log2(stop - len(head))
        if stop > len(head)
        else -INF
    )


def _pass_last_spike(plan: Plan, head: Head) -> None:
    """Go on while the terms that matter stand alone, since sampling cannot find those."""
    s = head.sizes
    while True:
        spike = next((n for n in reversed(range(len(s) - 1)) if s[n + 1] < s[n] - CLIFF_BITS), None)
        if spike is None:
            return
        # The spike may be where the function collapses for want of precision.
        plan.terms.check([spike, spike + 1], head.floor, head.boost)
        # The steps of an inexact sequence turn to 0 when they sink into its noise.
        noise = plan.terms.noise(spike + 1, size(head.total)) if plan.is_limit else -INF
        if s[spike] + math.log2(spike + 1) <= plan.aim or s[spike] < noise + CLIFF_BITS:
            return
        wanted = max(SEARCH_FACTOR * (spike + 1), DENSE_HORIZON if s[-1] == -INF else 0)
        stop = int(max(2 * (spike + 1), min(wanted, plan.room())))
        if stop <= len(head):
            return
        if len(head) >= plan.options.maxterms:
            raise Stop(Cause.MAXTERMS)
        head.extend(min(stop, 2 * len(head), plan.options.maxterms))


def _look_for_noise(plan: Plan, head: Head) -> None:
    """Noise would stall a transformation, but nothing in a direct sum shows it."""
    terms, count = plan.terms, min(len(head) // 2, 2 * WINDOW)
    if terms.precision or plan.is_limit or plan.bits - MARGIN_BITS < DOUBLE_BITS:
        return
    bits = noise_bits(terms.ctx, head.values[-count:], terms.prec)
    # Unlike a faint second part of the terms, noise is the same further on.
    if bits and DOUBLE_BITS - MARGIN_BITS < bits < plan.bits:
        further = noise_near(terms, len(head), count)
        if further and abs(further - bits) < LEVEL_BITS:
            terms.restart_with(unresponsive(min(bits, further)))


def _has_underflowed(plan: Plan, head: Head) -> bool:
    """Whether terms that still matter end in zeros that the function has computed in floats."""
    if not plan.terms.precision:
        return False
    last = max((n for n, s in enumerate(head.sizes) if s > -INF), default=0)
    is_abrupt = head.sizes[last] > max(plan.aim, head.sizes[last - 1] - ROUGH_RISE)
    if not (is_abrupt and FIRST_TERMS <= last < len(head) - 1):
        return False
    with floats_watched() as floats:
        plan.terms.probe(lambda n, _: plan.terms.source.function(n), last + 1)
    return bool(floats)
