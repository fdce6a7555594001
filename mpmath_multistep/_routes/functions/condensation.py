"""Van Wijngaarden's condensation, which makes a slowly convergent series an alternating one.

Σ_{t≥1} c_t = Σ_{t≥1} (−1)^(t−1) A_t, where A_t = Σ_{i≥0} 2^i c_{2^i·t} and A_{2t} = (A_t − c_t)/2.
It takes terms at huge indices, and so sees a far pole or cut-off that the first terms do not show.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, Number, size, size_of_sum
from ..._lookahead.grids import HORIZON, far_boost
from ..._lookahead.smoothness import LONGEST_PERIOD, grouped, is_smooth_before, is_steady
from ..._sources.pace import HUGE_INDEX
from ..._sources.terms import Term
from ..._sums.dyadic import Dyadic, dyadic_effort
from ..._sums.head import Head
from ..._sums.window import sum_tail
from ..._tasks.plan import Plan
from .epsilon import borne_out

#: Terms, and groups of terms, summed directly before condensation, which only samples the rest.
HEAD_TERMS = 256
HEAD_GROUPS = 32

#: Bits by which each A_t must beat the aim, since the errors of all of them add up.
INNER_MARGIN = 6

#: The A_t are also wanted this many bits below the first term, so that their table can gain.
INNER_BITS = 24


def condensed(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """For terms that are a smooth function of the index, perhaps after grouping by a period."""
    decays = plan.survey.decays
    # A frequency that drifts would do so in the A_t too, where nothing looks ahead.
    if plan.is_limit or plan.drift.end:
        return
    if not plan.reaches_far:
        if decays:
            raise Stop(Cause.FAR_TERMS)
        return
    head = Head(plan, plan.term_bits)
    for period, phase in plan.groupings(LONGEST_PERIOD if decays else 1):  # never group 1 − 1 + 1
        start = max(HEAD_TERMS, HEAD_GROUPS * period)
        if start > max(plan.room(), plan.settled):
            raise Stop(Cause.MAXTERMS)
        # A sign that drifts never settles, and is a plain wave in the number of doublings.
        last_change = max((HORIZON // 2, *plan.terms.source.breaks))
        start = int(max(start, 2 * (plan.settled if plan.settled < INF else last_change)))
        start += (phase - start) % period
        if not _is_wave(plan, start, period) and is_smooth_before(head.term, start, period):
            estimate = _from_index(plan, head, start, period)
            # Erratic samples of smooth terms may be due to rare steps, which condensation misreads.
            if period == 1 and plan.may_have_steps and estimate.cause is not Cause.DIVERGES:
                estimate = borne_out(plan, estimate, _from_index(plan, head, 2 * start + 1, 1))
            yield estimate
            return


def _is_wave(plan: Plan, start: int, period: int) -> bool:
    """A slow wave is smooth too, but no less a wave at huge indices."""
    if not plan.trend.is_rough or is_steady(plan.terms, grouped(plan.term, start, period)):
        return False
    # Unless the terms fall geometrically, and so are gone by then.
    far = plan.terms.probe(plan.term, HUGE_INDEX, far_boost(HUGE_INDEX))
    return far is None or size(far) > plan.scale - plan.options.maxprec


def _from_index(plan: Plan, head: Head, start: int, period: int) -> Estimate:
    head.extend(start)
    tail = _condense(plan, grouped(plan.term, start, period), start + period)
    rounding = head.error(start)
    return tail.plus(head.total, rounding)


def _condense(plan: Plan, term: Term, index_factor: int) -> Estimate:
    """Sum a smooth series whose term j calls the function below ``index_factor``·(j + 1)."""
    terms, effort = plan.terms, dyadic_effort(plan)
    inner_aim = min(plan.aim, size(term(0, 0)) - INNER_BITS) - INNER_MARGIN
    dyadic = Dyadic(
        terms, lambda t, boost: term(t - 1, boost) * t, index_factor, effort.bits, inner_aim
    )
    if not dyadic.trend.decays:
        cause = dyadic.why_not_falling()
        # Terms that grow geometrically may still have an antilimit.
        is_unsure = cause is Cause.DIVERGES and not is_steady(terms, term)
        return Estimate(terms.ctx.zero, INF, Method.DIRECT, Cause.SLOW if is_unsure else cause)

    A: dict[int, Number] = {}
    errors: list[float] = []

    def alternating(j: int, boost: int) -> Number:
        t = j + 1
        if t % 2:
            inner = dyadic.sum(t, inner_aim + math.log2(t), effort)
            if inner.cause:
                raise Stop(inner.cause)
            errors.append(inner.error - math.log2(t))
            A[t] = inner.value / t
            return A[t]
        c = dyadic.step(t // 2, 0) / (t // 2)
        A[t] = (A[t // 2] - c) / 2
        return -A[t]

    outer = sum_tail(terms, alternating, 0, plan.aim, effort._replace(thorough=False)).estimate
    error = size_of_sum((outer.error, size_of_sum(errors) + 1))
    if outer.cause is Cause.SLOW and not terms.precision:  # the terms are not smooth enough
        error = INF
    # The counts in the trace are those of the A_t; each took about as many terms as the others.
    per_member = terms.count / max(1, len(A))
    return outer._replace(
        error=error,
        method=Method.CONDENSATION,
        is_far=True,
        estimates=lambda: [(round(t * per_member), x) for t, x in outer.estimates()],
    )
