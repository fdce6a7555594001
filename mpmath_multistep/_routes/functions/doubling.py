"""The limit of a sequence from its members at n = 2^j, where a power of n becomes geometric."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, Number, size
from ..._lookahead.smoothness import is_steady
from ..._sources.terms import change
from ..._sums.dyadic import Dyadic, dyadic_effort
from ..._tasks.members import Members
from ..._tasks.plan import Plan

#: An inexact function cannot be checked, and one like (1 + 1/n)^n loses a bit for each bit of n.
#: So n gets only this share of the function's bits.
INEXACT_REACH = 0.4


def limit(task: Members, _: Estimate | None) -> Iterator[Estimate]:
    """Far members say more than any near ones, if the steps die down or are smooth."""
    plan = task.plan
    if not plan.reaches_far:
        return
    if plan.survey.decays:
        yield by_doubling(plan)
    elif any(plan.groupings(1)):
        estimate = by_doubling(plan)
        # Geometric growth may still have an antilimit.
        is_final = estimate.cause is None or is_steady(plan.terms, plan.term)
        yield estimate if is_final else estimate._replace(cause=Cause.SLOW)


def by_doubling(plan: Plan) -> Estimate:
    """The limit, if the members at n = 2^j and at n = 3·2^j + 1 have the same one."""
    first = _along(plan, 1, -1)
    if first.error == INF:
        return first._replace(is_far=first.cause is Cause.DIVERGES)
    second = _along(plan, 3, 0)
    gap = size(first.value - second.value)
    if gap > max(first.error, second.error) + 2:
        if first.cause or second.cause:
            return first._replace(error=gap + 2, cause=Cause.SLOW)
        return first._replace(error=INF, cause=Cause.DIVERGES)
    error, cause = max(first.error, second.error), first.cause or second.cause
    return first._replace(error=error, cause=cause, estimates=tuple, is_far=True)


def _along(plan: Plan, factor: int, offset: int) -> Estimate:
    terms, effort = plan.terms, dyadic_effort(plan)

    def step(t: int, boost: int) -> Number:
        if terms.precision and t.bit_length() > INEXACT_REACH * terms.precision.bits:
            raise Stop(terms.precision.cause)
        return change(terms, factor * t + offset, 2 * factor * t + offset, boost)

    def member(t: int, boost: int) -> Number:
        return terms(factor * t + offset, boost)

    dyadic = Dyadic(terms, step, 2 * factor, effort.bits, plan.aim, member)
    if not dyadic.trend.decays:
        return plan.unknown(dyadic.why_not_falling())
    if dyadic.is_logarithmic:
        return dyadic.sum(1, plan.aim, effort).plus(member(1, 0))
    # Nothing has to be summed on the way to a far member, so start as far out as we can.
    needs_members = dyadic.is_cut_short and dyadic.trend.end(plan.aim) == INF
    skip = dyadic.settled if needs_members else dyadic.doublings
    tail, _ = dyadic.tail(1, skip, plan.aim, effort)
    start = member(2**skip, dyadic.boost(2**skip))
    if tail.cause is Cause.SLOW and not terms.precision:  # it may diverge like log log n
        tail = tail._replace(error=INF)
    if tail.method is Method.DIRECT:
        tail = tail._replace(method=Method.MEMBER)
    return tail.plus(start, terms.noise(0, size(start)))
