"""One attempt at a series or a limit, at a fixed accuracy: which route to take, and how far."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from .._core.numbers import BITS_PER_DIGIT, INF, size, size_of_sum
from .condensation import LONGEST_PERIOD, condense, find_period, grouped, is_smooth_before, is_steady
from .estimate import Cause, Estimate, Stop, better
from .head import Head, whole_boost
from .limits import differences, limit_by_doubling
from .survey import DENSE_HORIZON, HORIZON, survey
from .terms import Term, Terms
from .window import ACCELERATION_BITS, Effort, Tail, sum_tail

#: Bits of the terms beyond the accuracy wanted, for rounding in long sums and in the table.
GUARD_BITS = 48

#: Terms summed directly before the table starts. The table's cost is quadratic in its length,
#: and it needs far fewer members out there.
HEAD_PER_DIGIT = 3
SHORTEST_HEAD = 48

#: The fewest terms, and the fewest members, on which a result is based when more can be had.
SHORTEST_SUM = 32
SHORTEST_WINDOW = 24

#: Each further round starts the table this many times further out, at a higher precision.
HEAD_GROWTH = 4
ROUNDS = 6

#: Rounds that bring no progress end after this many seconds, unless maxterms is given.
PATIENCE_SECONDS = 1.5

#: Terms summed directly before condensation, which sees only a sample of the later ones.
CONDENSATION_HEAD = 256

#: Condensation costs in proportion to the period. Up to this one it comes before a second table.
SHORT_PERIOD = 4

#: Bits of inexact terms that summing them is expected to cost.
DATA_LOSS = 6

#: Estimates for a divergent series mean nothing unless they agree to this many bits of its terms.
LEAST_GAIN = 6

#: Optional work stays below this share of the index at which the terms became costly.
AFFORDABLE_SHARE = 1 / 8


class Attempt:
    """Sums a series, or finds the limit of a sequence, to ``bits`` below the size of its terms."""

    def __init__(self, terms: Terms, is_limit: bool, bits: int, margin: int) -> None:
        self._began = perf_counter()
        self._terms, self._is_limit = terms, is_limit
        self._term: Term = differences(terms) if is_limit else terms
        self._bits = bits + GUARD_BITS
        terms.restart(self._bits)
        self.survey = survey(terms, self._term, self._bits)
        self._scale = self.survey.scale if self.survey.scale > -INF else 0
        tolerated = terms.options.tolerance(-INF, terms.exponent or 0) - margin
        if terms.data_bits is not None:
            bits = min(bits, int(terms.data_bits) - DATA_LOSS)
        self.aim = max(self._scale - bits, min(tolerated, self._scale - 16))
        self._digits = int((self._scale - self.aim) / BITS_PER_DIGIT) + 1
        self._end = self.survey.trend.end(self.aim - 2)
        self._settled = self.survey.settled(self.aim, self._room())
        self._is_accelerating = False
        self._periods: dict[int, int | None] = {}
        self._head = Head(terms, self._term, self._scale, self._bits)

    def run(self) -> Estimate:
        best = None
        try:
            for estimate in self._estimates():
                if estimate.cause in (None, Cause.DIVERGES, Cause.IRREGULAR):
                    best = estimate
                    break
                best = _combined(best, estimate)
        except Stop as stop:
            partial = Estimate(self._head.total, self._tail_bound(), self._terms.options.ms[0])
            best = replace(better(best, partial), cause=stop.cause)
        assert best is not None
        diverges = not (self.survey.decays or (best.is_dyadic and best.cause is None))
        return replace(best, diverges=diverges, partial_sums=self._head.trace)

    def _tail_bound(self) -> float:
        return self.survey.trend.tail(self._head.n) if self._head.n >= self._settled else INF

    def _room(self) -> float:
        """How many terms optional work may ask for."""
        terms = self._terms
        budget = max(0, terms.options.maxterms - 4 * self._digits - 4 * SHORTEST_WINDOW) * 3 // 4
        return min(budget, terms.reach / 2, terms.costly_at * AFFORDABLE_SHARE)

    def _estimates(self) -> Iterator[Estimate]:
        """Estimates by ever more costly means."""
        terms, ms = self._terms, self._terms.options.ms
        if self._settled >= terms.options.maxterms:
            self._head.extend(min(SHORTEST_SUM, terms.options.maxterms // 2))
            raise Stop(Cause.IRREGULAR)
        if self._is_limit and self.survey.decays:
            yield self._by_doubling()

        previous, is_condensable = Estimate(None, INF, 0), not (self._is_limit or terms.options.is_part)
        for level in range(ROUNDS):
            start = self._start(level)
            if self._end is not None and self._end <= min(
                2 * start + SHORTEST_SUM, self._direct_room()
            ):
                yield self._directly()
                return
            estimate = self._by_table(start, level, ms[0])
            yield estimate
            if estimate.cause not in (Cause.SLOW, Cause.DATA_PRECISION, Cause.ORDER):
                break
            if terms.options.is_part and (level or estimate.error == INF):
                break
            is_stuck = level > 1 or not self._is_accelerating
            if is_condensable and is_stuck and (condensed := self._by_condensation(level, start)):
                is_condensable = False
                yield condensed
            if self._is_limit and not self.survey.decays and not level and self._period(0):
                limit = self._by_doubling()  # geometric growth may still have an antilimit
                yield limit if is_steady(terms, self._term) else replace(limit, cause=limit.cause and Cause.SLOW)
            if level and not self._is_worth_another(level, start, previous, estimate):
                break
            previous = estimate
        for m in ms[1:]:
            yield replace(other := self._by_table(self._settled, 0, m), cause=other.cause and Cause.SLOW)

    def _direct_room(self) -> float:
        terms = self._terms
        return max(self._settled, min(terms.options.maxterms - terms.count, terms.costly_at / 2))

    def _start(self, level: int) -> int:
        wanted = max(SHORTEST_HEAD, HEAD_PER_DIGIT * self._digits) * HEAD_GROWTH**level
        # Starting after much growth costs more in precision than it saves in members.
        growth = 2 if self._terms.data_bits else (self._scale - self.aim) / 8
        before_growth = self.survey.trend.first_above(self._scale + growth)
        return int(max(self._settled, min(wanted, self._room(), before_growth)))

    def _is_worth_another(
        self, level: int, start: int, previous: Estimate, latest: Estimate
    ) -> bool:
        if self._scale - latest.error > 1.25 * max(8, self._scale - previous.error):
            return True
        has_time = perf_counter() - self._began < PATIENCE_SECONDS
        return self._start(ROUNDS) > start and (has_time or self._terms.options.has_maxterms)

    def _effort(self, level: int, m: int) -> Effort:
        longest = 400 + 8 * self._digits
        if self._start(level + 1) > self._start(level):  # a later start is the cheaper remedy
            longest = min(longest, (64 + 2 * self._digits) << level)
        skips_zeros = self.survey.decays or self.survey.has_even_gaps
        return Effort(
            m=m,
            bits=self._bits + whole_boost(level * (self._scale - self.aim)),
            shortest=8 if self._terms.data_bits else SHORTEST_WINDOW,
            patience=(SHORTEST_WINDOW << min(level, 3)) * (m + 1) // 2,
            longest=longest * (m + 1) // 2,
            thorough=level > 0 or bool(self._terms.data_bits),
            skips_zeros=skips_zeros,
            gap=0 if skips_zeros else self.survey.gap,
            origin=self._scale if self._is_limit else -INF,
        )

    def _directly(self) -> Estimate:
        head, end = self._head, max(self._end or 0, self._settled, self.survey.seen)
        head.extend(end)
        try:
            head.extend(int(min(SHORTEST_SUM, self._room())))
        except Stop:
            pass  # these terms were a precaution
        try:
            head.pass_last_spike(self.aim, self._room())
        except Stop:
            return Estimate(head.total, INF, self._terms.options.ms[0], Cause.IRREGULAR)
        if self.survey.scale == -INF and not head.total:
            return Estimate(head.total, -INF, self._terms.options.ms[0])
        error = size_of_sum((self.survey.trend.tail(head.n), head.error(head.n)))
        return Estimate(head.total, error, self._terms.options.ms[0])

    def _by_table(self, start: int, level: int, m: int) -> Estimate:
        effort = self._effort(level, m)
        if level or start < self._head.n:
            boost = effort.bits - self._bits
            self._head = Head(self._terms, self._term, self._scale, effort.bits, boost)
        estimate, tail = self._window(start, effort)

        # An exactly geometric start is no evidence about later terms: see that it lasts.
        further = int(min(DENSE_HORIZON, self._room(), self._kernel_room()))
        while tail.is_in_kernel and estimate.cause is None and further > start:
            earlier, start = estimate, further
            estimate, tail = self._window(start, effort)
            if size(estimate.value - earlier.value) > max(self.aim, estimate.error) + 4:
                further = 2 * start
        return estimate

    def _kernel_room(self) -> float:
        if self._terms.options.is_part:
            return 0
        headroom = 2 if self._terms.data_bits else self._terms.options.maxprec / 4
        return min(self.survey.trend.first_above(self._scale + headroom), self._end or INF)

    def _window(self, start: int, effort: Effort) -> tuple[Estimate, Tail]:
        terms, head = self._terms, self._head
        head.extend(start)
        tail = sum_tail(terms, head.term, start, self.aim, effort, self._end or INF)
        if self._end is not None and tail.stop >= self._end:
            return self._directly(), tail
        rounding = head.error(tail.stop)
        estimate = tail.estimate.plus(terms.ctx, head.total, rounding)
        self._is_accelerating = tail.gain >= ACCELERATION_BITS
        if tail.gain < (ACCELERATION_BITS if self.survey.decays else LEAST_GAIN):
            estimate = replace(
                estimate, error=max(estimate.error, self.survey.trend.tail(start) + 1)
            )
        return estimate, tail

    def _period(self, level: int) -> int | None:
        """The period that makes the far terms smooth. A long one waits for the table to fail twice."""
        terms = self._terms
        longest = LONGEST_PERIOD if level else SHORT_PERIOD
        longest = longest if self.survey.decays else 1  # 1 − 1 + 1 − ... must not be grouped
        if longest not in self._periods and min(terms.reach, terms.costly_at) > 2 * HORIZON:
            self._periods[longest] = find_period(terms, self._term, self._bits, longest)
        return self._periods.get(longest)

    def _slow_effort(self) -> Effort:
        effort = self._effort(0, self._terms.options.ms[0])
        return replace(effort, shortest=8, skips_zeros=True, gap=0, longest=2 * effort.longest)

    def _by_doubling(self) -> Estimate:
        try:
            return limit_by_doubling(self._terms, self.aim, self._slow_effort())
        except Stop as stop:
            return Estimate(self._terms(0, 0), INF, self._terms.options.ms[0], stop.cause)

    def _by_condensation(self, level: int, start: int) -> Estimate | None:
        """None if the terms are not smooth enough yet."""
        terms, m = self._terms, self._terms.options.ms[0]
        if not (period := self._period(level)):
            is_limited = min(terms.reach, terms.costly_at) < INF and self.survey.decays
            return Estimate(self._head.total, INF, m, Cause.FAR_TERMS) if is_limited else None
        start = max(CONDENSATION_HEAD, 32 * period, 2 * self._settled, start)
        if start > max(self._room(), 2 * self._settled):
            return Estimate(self._head.total, INF, m, Cause.MAXTERMS)
        head = self._head
        head.extend(start)
        if not is_smooth_before(head.term, start, period):
            return None
        smooth = grouped(self._term, start, period)
        tail = condense(terms, smooth, start + period, self.aim, self._slow_effort())
        return tail.plus(terms.ctx, head.total, head.error(start))


def _combined(earlier: Estimate | None, newer: Estimate) -> Estimate:
    """The better of two estimates that fell short, with the more telling of their causes."""
    if earlier is None:
        return newer
    best, gap = better(earlier, newer), size(earlier.value - newer.value)
    if gap > size_of_sum((earlier.error, newer.error)):  # one of the errors is too small
        best = replace(best, error=gap + 1)
    return replace(best, cause=earlier.cause if newer.cause is Cause.SLOW else newer.cause)
