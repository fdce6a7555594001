"""One attempt at a series or a limit: the routes to its value, tried in order of their cost."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

from .._core.numbers import INF, size, size_of_pair
from .condensation import condense
from .estimate import Cause, Estimate, Stop, better
from .head import Head
from .limits import limit_by_doubling
from .options import TERMS_PER_DIGIT
from .plan import SHORTEST_SUM, Plan
from .smoothness import LONGEST_PERIOD, grouped, groupings, is_smooth_before, is_steady
from .survey import DENSE_HORIZON, HORIZON
from .trend import is_monotone
from .window import ACCELERATION_BITS, Effort, Tail, sum_tail

#: Tables that are tried, each further out and more precise than the last.
LEVELS = 6

#: A level that multiplies the bits gained by this much has made progress.
PROGRESS_FACTOR = 1.25

#: Levels without progress end after this many seconds, unless maxterms is given.
PATIENCE_SECONDS = 1.5

#: Terms, and groups of terms, summed directly before condensation, which only samples the rest.
CONDENSATION_HEAD = 256
CONDENSATION_GROUPS = 32

#: Condensation costs in proportion to the period. Up to this one it comes before a second table.
SHORT_PERIOD = 4

#: Estimates for a divergent series mean nothing unless they agree to this many bits of its terms.
LEAST_GAIN = 6

#: Nor do they bound anything unless they are sure to its first terms, or to this many bits.
SHARED_BITS = 4

#: What another level may cure, and what nothing will.
_CURABLE = (Cause.SLOW, Cause.DATA_PRECISION, Cause.ORDER)
_FINAL = (None, Cause.DIVERGES, Cause.IRREGULAR)


class Attempt:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._terms, self._survey = plan, plan.terms, plan.survey
        self._m = plan.terms.options.ms[0]
        self._head = self._new_head(plan.term_bits)
        self._began = perf_counter()
        self._is_accelerating = False

    def _new_head(self, bits: int) -> Head:
        plan = self._plan
        boost = bits - plan.term_bits
        return Head(plan.terms, plan.term, plan.scale, bits, not plan.survey.decays, boost)

    def run(self) -> Estimate:
        best = None
        try:
            for estimate in self._estimates():
                best = estimate if estimate.cause in _FINAL else _combined(best, estimate)
                if estimate.cause in _FINAL:
                    break
        except Stop as stop:
            head = self._head
            bound = self._survey.trend.tail(head.n) if head.n >= self._plan.settled else INF
            best = replace(better(best, Estimate(head.total, bound, self._m)), cause=stop.cause)
        assert best is not None
        diverges = not (self._survey.decays or (best.is_dyadic and best.cause is None))
        is_vague = best.error > max(self._plan.scale, size(best.value) - SHARED_BITS)
        if diverges and best.cause and is_vague:
            best = replace(best, error=INF)
        partial_sums = tuple(sorted(dict(self._head.trace + best.partial_sums).items()))
        return replace(best, diverges=diverges, partial_sums=partial_sums)

    def _estimates(self) -> Iterator[Estimate]:
        plan, terms, options = self._plan, self._terms, self._terms.options
        if plan.settled >= options.maxterms:
            self._head.extend(min(SHORTEST_SUM, options.maxterms // 2))
            raise Stop(Cause.IRREGULAR)
        if plan.is_limit and self._survey.decays:
            yield self._by_doubling()

        previous_error, has_slow_route = INF, not options.is_part
        for level in range(LEVELS):
            if plan.is_direct(level):
                yield self._directly()
                return
            estimate = self._by_table(plan.start(level), level, self._m)
            yield estimate
            if estimate.cause not in _CURABLE:
                break
            is_stuck = level > 1 or not self._is_accelerating
            if has_slow_route and is_stuck and (slow := self._by_slow_route(level)):
                has_slow_route = False
                yield slow
            if not self._is_worth_another(level, previous_error, estimate.error):
                break
            previous_error = estimate.error

        # A larger m can only save terms, so it matters only where they are scarce.
        is_scarce = options.has_maxterms or terms.reach < INF
        if is_scarce and terms.data_bits is None:
            for m in options.ms[1:]:
                yield _inconclusive(self._by_table(int(plan.settled), 0, m))

    def _is_worth_another(self, level: int, previous_error: float, error: float) -> bool:
        plan, options = self._plan, self._terms.options
        if options.is_part:
            return level == 0 and error < INF
        gain, previous_gain = plan.scale - error, max(LEAST_GAIN, plan.scale - previous_error)
        if level == 0 or gain > PROGRESS_FACTOR * previous_gain:
            return True
        has_time = options.has_maxterms or perf_counter() - self._began < PATIENCE_SECONDS
        return has_time and plan.start(LEVELS) > plan.start(level)

    def _directly(self) -> Estimate:
        plan, head = self._plan, self._head
        # Only terms without gaps show their own size when they stop between two samples.
        likely_end = (
            plan.end if self._survey.has_gaps else self._survey.trend.likely_end(plan.aim - 4)
        )
        least = max(plan.settled, self._survey.seen)
        head.extend(int(max(least, likely_end)))
        if head.bound_before(plan.end) > plan.aim - 1:
            head.extend(int(plan.end))
        with suppress(Stop):  # these terms are only a precaution
            head.extend(int(min(SHORTEST_SUM, plan.room())))
        try:
            head.pass_last_spike(plan.aim, plan.room())
        except Stop:
            return Estimate(head.total, INF, self._m, Cause.IRREGULAR)
        if self._survey.scale == -INF and not head.total:
            return Estimate(head.total, -INF, self._m)
        tail = size_of_pair(
            head.bound_before(plan.end), self._survey.trend.tail(max(head.n, plan.end))
        )
        return Estimate(head.total, size_of_pair(tail, head.error(head.n)), self._m)

    def _by_table(self, start: int, level: int, m: int) -> Estimate:
        plan, effort = self._plan, self._plan.effort(level, m)
        if level or start < self._head.n:
            self._head = self._new_head(effort.bits)
        estimate, tail = self._window(start, effort)

        if estimate.cause or not tail.sizes or plan.terms.options.is_part:
            return estimate

        # Terms that are calm here and erratic in the samples may have steps, as ⌊log k⌋ has.
        if plan.may_have_steps and is_monotone(tail.sizes) and not tail.is_in_kernel:
            if (further := plan.second_start(max(HORIZON, 2 * start))) > start:
                later, _ = self._window(further, effort)
                if later.cause or not self._agree(estimate, later):
                    return replace(later, error=INF, cause=later.cause or Cause.IRREGULAR)
            return estimate

        # An exactly geometric start is no evidence about later terms: see that it lasts.
        further = plan.second_start(DENSE_HORIZON) if tail.is_in_kernel else 0
        while tail.is_in_kernel and estimate.cause is None and further > start:
            earlier, start = estimate, further
            estimate, tail = self._window(start, effort)
            if not self._agree(earlier, estimate):
                further = 2 * start
        return estimate

    def _agree(self, first: Estimate, second: Estimate) -> bool:
        allowed = max(self._plan.aim + ACCELERATION_BITS / 2, first.error + 1, second.error + 1)
        return size(first.value - second.value) <= allowed

    def _window(self, start: int, effort: Effort) -> tuple[Estimate, Tail]:
        plan, head = self._plan, self._head
        head.extend(start)
        tail = sum_tail(self._terms, head.term, start, plan.aim, effort, plan.end)
        if tail.stop >= plan.end:
            return self._directly(), tail
        rounding = head.error(tail.stop)
        estimate = tail.estimate.plus(self._terms.ctx, head.total, rounding)
        self._is_accelerating = tail.gain >= ACCELERATION_BITS
        if tail.gain < (ACCELERATION_BITS if self._survey.decays else LEAST_GAIN):
            error = max(estimate.error, self._survey.trend.tail(start) + 1)
            estimate = replace(estimate, error=error)
        return estimate, tail

    def _by_slow_route(self, level: int) -> Estimate | None:
        """Condensation or doubling; None if the terms are not smooth enough, or not yet."""
        plan, terms, decays = self._plan, self._terms, self._survey.decays
        if plan.is_limit and decays:  # doubling came first
            return None
        if min(terms.reach, terms.clock.costly_at) <= 2 * HORIZON:
            return Estimate(self._head.total, INF, self._m, Cause.FAR_TERMS) if decays else None
        longest = 1  # 1 − 1 + 1 − ... must not be grouped
        if decays:
            longest = LONGEST_PERIOD if level else SHORT_PERIOD
        for period, phase in groupings(terms, plan.term, plan.term_bits, longest):
            if plan.is_limit:
                limit = self._by_doubling()  # geometric growth may still have an antilimit
                return limit if is_steady(terms, plan.term) else _inconclusive(limit)
            start = max(CONDENSATION_HEAD, CONDENSATION_GROUPS * period)
            if start > max(plan.room(), plan.settled):
                return Estimate(self._head.total, INF, self._m, Cause.MAXTERMS)
            start = int(max(start, 2 * plan.settled, self._head.n))
            start += (phase - start) % period
            if is_smooth_before(self._head.term, start, period):
                return self._by_condensation(start, period)
        return None

    def _by_doubling(self) -> Estimate:
        try:
            return limit_by_doubling(self._terms, self._plan.aim, self._plan.dyadic_effort())
        except Stop as stop:
            return Estimate(self._terms(0, 0), INF, self._m, stop.cause)

    def _by_condensation(self, start: int, period: int) -> Estimate:
        plan, head = self._plan, self._head
        if not (options := self._terms.options).has_maxterms:  # the default counts groups
            self._terms.options = options.but(
                maxterms=options.maxterms + (period - 1) * TERMS_PER_DIGIT * options.dps
            )

        def from_index(start: int) -> Estimate:
            head.extend(start)
            smooth = grouped(plan.term, start, period)
            tail = condense(self._terms, smooth, start + period, plan.aim, plan.dyadic_effort())
            return tail.plus(self._terms.ctx, head.total, head.error(start))

        estimate = from_index(start)
        # Erratic samples of smooth terms may be due to rare steps, which condensation misreads.
        if period == 1 and plan.may_have_steps:
            if estimate.cause:
                return replace(estimate, error=INF)
            later = from_index(2 * start + 1)
            if later.cause or not self._agree(estimate, later):
                return replace(estimate, error=INF, cause=later.cause or Cause.IRREGULAR)
        return estimate


def _inconclusive(estimate: Estimate) -> Estimate:
    """``estimate``, with no say in why the attempt fails if it does."""
    return replace(estimate, cause=estimate.cause and Cause.SLOW)


def _combined(earlier: Estimate | None, newer: Estimate) -> Estimate:
    """The better of two estimates that fell short, with the more telling of their causes."""
    if earlier is None:
        return newer
    best, gap = better(earlier, newer), size(earlier.value - newer.value)
    if gap > size_of_pair(earlier.error, newer.error):  # one of the errors is too small
        best = replace(best, error=gap + 1)
    return replace(best, cause=earlier.cause if newer.cause is Cause.SLOW else newer.cause)
