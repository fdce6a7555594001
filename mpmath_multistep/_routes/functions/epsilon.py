"""The ε-table on a function's terms: a head is summed directly, and the table takes the tail.

Each level starts further out than the one before, and works at a higher precision.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, size
from ..._errors.epsilon_run import CONVERGING_BITS, LARGER_MS
from ..._errors.margins import ACCELERATION_BITS
from ..._lookahead.survey import DENSE_HORIZON, HORIZON
from ..._lookahead.trend import has_outlier, is_monotone
from ..._sums.head import Head
from ..._sums.window import Effort, Tail, effort, sum_tail
from ..._tasks.plan import Plan
from . import direct

#: The last level starts near the default maxterms.
LEVELS = 6

#: A level that multiplies the bits gained by this much has made progress.
PROGRESS_FACTOR = 1.25

#: What another level may cure.
_CURABLE = (Cause.SLOW, Cause.UNCONFIRMED)


def near(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """Level 0, wherever the table can accelerate."""
    if plan.can_settle and not plan.is_slow:
        yield at_level(plan, 0)


def further(plan: Plan, best: Estimate | None) -> Iterator[Estimate]:
    """Further levels, for as long as the table gains ever more on the terms."""
    if plan.can_settle and not plan.is_slow and best:
        yield from _levels(plan, range(1, LEVELS), _gain(plan, 0, best))


def farthest(plan: Plan, best: Estimate | None) -> Iterator[Estimate]:
    """When all else has failed: a few digits of a slow series, or of a slow wave.

    Such a wave shows no progress before the table starts many of its periods out.
    """
    gain = _gain(plan, 0, best) if best else -INF
    if plan.can_settle and plan.is_slow and gain == -INF:
        yield at_level(plan, LEVELS // 2)
    elif (
        plan.can_settle
        and plan.trend.is_rough
        and gain < 2 * ACCELERATION_BITS
        and any(plan.groupings(1))
    ):
        yield from _levels(plan, range(LEVELS // 2, LEVELS), -INF)


def larger_m(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """A larger m can only save terms, so it matters only where they are scarce."""
    is_scarce = plan.options.has_maxterms or plan.terms.reach < INF
    if is_scarce and plan.can_settle and not (plan.is_slow or plan.terms.precision):
        for m in LARGER_MS:
            estimate = _lasting(plan, int(plan.settled), effort(plan, 0)._replace(m=m))
            yield estimate._replace(cause=estimate.cause and Cause.SLOW)


def quick(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """Two levels, without the second tables that see whether a pattern lasts."""
    for level in (0, 1) if plan.can_settle else ():
        trial = effort(plan, level)
        estimate, _tail = window(plan, Head(plan, trial.bits), plan.start(level), trial)
        yield estimate
        if estimate.cause not in _CURABLE or estimate.error == INF:
            return


def _levels(plan: Plan, levels: range, previous_gain: float) -> Iterator[Estimate]:
    for level in levels:
        yield (estimate := at_level(plan, level))
        gain = _gain(plan, level, estimate)
        has_progress = gain > PROGRESS_FACTOR * max(CONVERGING_BITS, previous_gain)
        if estimate.cause not in _CURABLE or not (
            has_progress or level == LEVELS // 2 == levels[0]
        ):
            return
        previous_gain = gain


def _gain(plan: Plan, level: int, estimate: Estimate) -> float:
    """Bits by which the error is below the terms at which the table of this level starts."""
    return min(plan.scale, plan.trend.height(plan.start(level))) - estimate.error


def at_level(plan: Plan, level: int) -> Estimate:
    return _lasting(plan, plan.start(level), effort(plan, level))


def _lasting(plan: Plan, start: int, effort: Effort) -> Estimate:
    """The table from ``start``, confirmed further out if its pattern may not last."""
    head = Head(plan, effort.bits)
    estimate, tail = window(plan, head, start, effort)
    if estimate.cause or not tail.sizes:
        return estimate

    def reachable(wanted: int) -> int:
        return int(min(plan.end, plan.before_growth(wanted, plan.options.maxprec / 4)))

    # Terms that are calm here and erratic in the samples may have steps, as ⌊log k⌋ has. An outlier
    # may come again, and at either end of the window it has next to no weight.
    has_steps = not tail.is_in_kernel and plan.may_have_steps and is_monotone(tail.sizes)
    if has_steps or (
        not plan.trend.is_rough
        and has_outlier([*head.sizes[max(start // 2, int(plan.settled)) :], *tail.sizes])
    ):
        later_start = reachable(max(HORIZON if has_steps else DENSE_HORIZON, 2 * start))
        if later_start <= start:
            return estimate
        later = borne_out(plan, estimate, window(plan, head, later_start, effort)[0])
        # Outliers may have a period that another route can allow for.
        return later if has_steps or not later.cause else later._replace(cause=Cause.SLOW)
    if plan.is_geometric:
        return estimate

    # An exact recurrence at the start is no evidence about later terms, unless the samples are.
    later_start = reachable(DENSE_HORIZON) if tail.is_in_kernel else 0
    while tail.is_in_kernel and estimate.cause is None and later_start > start:
        earlier, start = estimate, later_start
        estimate, tail = window(plan, head, start, effort)
        if borne_out(plan, earlier, estimate).cause:
            later_start = 2 * start
    return estimate


def borne_out(plan: Plan, estimate: Estimate, later: Estimate) -> Estimate:
    """``estimate``, if the one from a ``later`` start is the same."""
    allowed = max(plan.aim + ACCELERATION_BITS / 2, estimate.error + 1, later.error + 1)
    if later.cause or size(estimate.value - later.value) > allowed:
        is_short = later.cause is Cause.MAXTERMS
        return later._replace(error=INF, cause=Cause.LATE_CHANGE if is_short else Cause.IRREGULAR)
    return estimate


def window(plan: Plan, head: Head, start: int, effort: Effort) -> tuple[Estimate, Tail]:
    head.extend(start)
    tail = sum_tail(plan.terms, head.term, start, plan.aim, effort, plan.end)
    if tail.stop >= plan.end:
        return direct.to_the_end(plan, head), tail._replace(sizes=())
    rounding = head.error(tail.stop)
    estimate = tail.estimate.plus(head.total, rounding)
    if tail.gain < (ACCELERATION_BITS if plan.survey.decays else CONVERGING_BITS):
        estimate = estimate._replace(error=max(estimate.error, plan.trend.tail(start) + 1))
    if plan.drift.dies_out and plan.trend.tail(start) == INF:  # it would sum k^(−1/2 + 100i)
        estimate = estimate._replace(error=INF, cause=Cause.SLOW)
    return estimate, tail
