"""The ε-table on a function's terms: a head is summed directly, and the table takes the tail.

Each level starts further out than the one before, and works at a higher precision.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, size
from ..._errors.epsilon_run import CONVERGING_BITS, LARGER_MS
from ..._errors.margins import ACCELERATION_BITS
from ..._lookahead.grids import DENSE_HORIZON, HORIZON
from ..._lookahead.trend import has_outlier, is_monotone
from ..._sums.head import Head
from ..._sums.window import Effort, Tail, effort, sum_tail
from ..._tasks.plan import Plan
from . import direct

#: The last level starts near the default maxterms.
LEVELS = 6

#: A level that multiplies the bits gained by this much has made progress.
PROGRESS_FACTOR = 1.25

#: A second table starts before the terms have grown by this multiple of the bits wanted. All of
#: its head needs that much more precision.
CONFIRMING_GROWTH = 8

#: Summing a slow wave by blocks takes at least so many terms.
BLOCKS_COST = 4096

#: What another level may cure.
_CURABLE = (Cause.SLOW, Cause.UNCONFIRMED)


def near(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """Level 0. A slow wave may be unsettled, or settle only where its blocks are cheaper."""
    if not plan.block_length or plan.settled < BLOCKS_COST:
        yield at_level(plan, 0)


def further(plan: Plan, best: Estimate | None) -> Iterator[Estimate]:
    """Further levels, for as long as the table gains ever more on the terms."""
    if best is None:
        return
    previous_gain = _gain(plan, 0, best)
    for level in range(1, LEVELS):
        yield (estimate := at_level(plan, level))
        gain = _gain(plan, level, estimate)
        has_progress = gain > PROGRESS_FACTOR * max(CONVERGING_BITS, previous_gain)
        if estimate.cause not in _CURABLE or not has_progress:
            return
        previous_gain = gain


def few_digits(plan: Plan, best: Estimate | None) -> Iterator[Estimate]:
    """For a slow series of which nothing is known yet: the sum of its first thousands of terms."""
    if not best or best.error == INF:
        yield at_level(plan, LEVELS // 2)


def larger_m(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """A larger m can only save terms, so it matters only where they are scarce."""
    is_scarce = plan.options.has_maxterms or plan.terms.reach < INF
    if is_scarce and not plan.terms.precision:
        for m in LARGER_MS:
            estimate = _lasting(plan, int(plan.settled), effort(plan, 0)._replace(m=m))
            yield estimate._replace(cause=estimate.cause and Cause.SLOW)


def quick(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """Two levels, without the second tables that see whether a pattern lasts."""
    for level in (0, 1):
        trial = effort(plan, level)
        estimate, _tail = window(plan, Head(plan, trial.bits), plan.start(level), trial)
        yield estimate
        if estimate.cause not in _CURABLE or estimate.error == INF:
            return


def _gain(plan: Plan, level: int, estimate: Estimate) -> float:
    """Bits by which the error is below the terms at which the table of this level starts."""
    return min(plan.scale, plan.trend.height(plan.start(level))) - estimate.error


def at_level(plan: Plan, level: int) -> Estimate:
    return _lasting(plan, plan.start(level), effort(plan, level))


def _lasting(plan: Plan, start: int, effort: Effort) -> Estimate:
    """The table from ``start``, confirmed by a later one if its window gives cause for doubt."""
    head = Head(plan, effort.bits)
    estimate, tail = window(plan, head, start, effort)
    if estimate.cause or not tail.sizes:
        return estimate
    # Terms that are calm here and erratic in the samples may have steps, as ⌊log k⌋ has.
    looks_calm = plan.may_have_steps and is_monotone(tail.sizes)
    if (looks_calm or (plan.expects_faint_steps and start < HORIZON)) and not tail.is_in_kernel:
        return _confirmed_from(max(HORIZON, 2 * start), plan, head, effort, estimate)
    # An outlier may come again, and at either end of the window it has next to no weight.
    sizes = [*head.sizes[max(start // 2, int(plan.settled)) :], *tail.sizes]
    if not plan.trend.is_rough and has_outlier(sizes):
        later = _confirmed_from(max(DENSE_HORIZON, 2 * start), plan, head, effort, estimate)
        return later._replace(cause=later.cause and Cause.SLOW)  # another route may find its period
    if tail.is_in_kernel and not plan.is_geometric:
        return _after_exact_start(plan, head, effort, estimate)
    return estimate


def _reachable(plan: Plan, wanted: int) -> int:
    return int(min(plan.end, plan.before_growth(wanted, CONFIRMING_GROWTH * plan.bits)))


def _confirmed_from(
    wanted: int, plan: Plan, head: Head, effort: Effort, estimate: Estimate
) -> Estimate:
    start = _reachable(plan, wanted)
    if start <= head.stop:
        return estimate
    return borne_out(plan, estimate, window(plan, head, start, effort)[0])


def _after_exact_start(plan: Plan, head: Head, effort: Effort, estimate: Estimate) -> Estimate:
    """An exact recurrence is no evidence about later terms, so move on until two tables agree."""
    start = _reachable(plan, DENSE_HORIZON)
    while start > head.stop:
        earlier, (estimate, tail) = estimate, window(plan, head, start, effort)
        if estimate.cause or not (tail.is_in_kernel and borne_out(plan, earlier, estimate).cause):
            break
        start *= 2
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
    estimate = tail.estimate.plus(head.total, rounding)._replace(is_far=plan.is_far(start))
    if tail.gain < (ACCELERATION_BITS if plan.survey.decays else CONVERGING_BITS):
        estimate = estimate._replace(error=max(estimate.error, plan.trend.tail(start) + 1))
    if plan.drift.dies_out and plan.trend.tail(start) == INF:  # it would sum k^(−1/2 + 100i)
        estimate = estimate._replace(error=INF, cause=Cause.SLOW)
    return estimate, tail
