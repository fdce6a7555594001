"""The sum of a series' tail, by an ε-table over a window of its partial sums."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, whole_boost
from .._errors.epsilon_run import EpsilonRun, confirmed
from .._errors.margins import ACCELERATION_BITS, SHORT_WINDOW, SHORTEST_WINDOW
from .._errors.run import AMPLE_BITS, COPIES
from .._lookahead.survey import vanishes
from .._sources.terms import Term, Terms
from .._tasks.plan import Plan
from .streams import refuse_large

#: Members, and members for each digit, of the longest table, and of the longest at level 0 if a
#: later start is the cheaper remedy. Σ (−100)^k/k takes 12 a digit.
LONGEST_WINDOW = (400, 12)
FIRST_WINDOW = (64, 2)

#: Progress is judged again each time the table has grown by this factor.
CHECKPOINT_GROWTH = 1.5

#: A table holds each member, its estimate, and its entry in three lists.
HELD_PER_MEMBER = 5


class Effort(NamedTuple):
    m: int
    #: How many bits of the terms are good.
    bits: int
    #: Members that are always taken, taken before progress is demanded, and never exceeded.
    shortest: int
    patience: int
    longest: int
    #: Whether to work at the precision that passes through singular entries.
    thorough: bool = False
    #: Zeros after each term that give no member, as in an even series. Other zeros must stay, or
    #: the members would obey no linear recurrence.
    gap: int = 0
    #: The size of the numbers whose differences the terms are, if they are.
    origin: float = -INF


def effort(plan: Plan, level: int) -> Effort:
    m, digits, is_inexact = plan.options.m or 1, plan.digits, plan.terms.precision is not None
    longest = LONGEST_WINDOW[0] + LONGEST_WINDOW[1] * digits
    if plan.settled < INF and plan.start(level + 1) > plan.start(level):
        longest = min(longest, (FIRST_WINDOW[0] + FIRST_WINDOW[1] * digits) << level)
    return Effort(
        m=m,
        bits=plan.term_bits + whole_boost(level * (plan.scale - plan.aim)),
        shortest=SHORT_WINDOW if is_inexact or plan.is_geometric else SHORTEST_WINDOW,
        patience=(SHORTEST_WINDOW << min(level, 3)) * (m + 1) // 2,
        longest=longest * (m + 1) // 2,
        thorough=level > 0 or is_inexact,
        gap=plan.survey.even_gap,
        origin=plan.scale if plan.is_limit else -INF,
    )


class Tail(NamedTuple):
    estimate: Estimate
    #: The index after the last term used.
    stop: int
    #: The terms obey a short linear recurrence exactly, as geometric ones do.
    is_in_kernel: bool = False
    #: Bits by which the error is below the terms.
    gain: float = INF
    #: The sizes of the terms in the window.
    sizes: Sequence[float] = ()
    #: The estimates have converged, or are on their way.
    is_converging: bool = True


class _PartialSums:
    """The partial sums from ``start`` on."""

    def __init__(
        self, terms: Terms, term: Term, start: int, end: float, aim: float, effort: Effort
    ) -> None:
        self.n = start
        self.total = terms.ctx.zero
        self.cause: Cause | None = None
        #: For each member, the index after it and the size of its last term.
        self.stops: list[int] = []
        self.sizes: list[float] = []
        #: The size of the first terms that are not zero.
        self.scale = -INF
        #: The most members in a row whose terms were zero.
        self.gap = 0
        self._term, self._end, self._effort = term, end, effort
        self._ceiling = aim + 2 * terms.options.maxprec  # no table could hold larger terms
        self._bits = min(effort.bits, terms.precision.bits if terms.precision else INF)
        self._last, self._present, self._skipped, self._repeats = -INF, 0, 0, 0

    def take(self, count: int) -> list[Number]:
        """Further members, up to and including the ``count``-th that has a non-zero term."""
        members, wanted = [], self._present + count
        while self._present < wanted and self.n < self._end:
            try:
                if len(self.stops) >= 2 * self._effort.longest:
                    raise Stop(Cause.SLOW)
                x = self._term(self.n, 0)
                if (s := size(x)) > self._ceiling:
                    raise Stop(Cause.MAXPREC)
            except Stop as stop:
                self.cause = stop.cause
                break
            self.n += 1
            self.total += x
            if not vanishes(s, self._last, self._bits):
                self._last, self._present, self._repeats = s, self._present + 1, 0
                self.scale = max(self.scale, s) if self._present <= 3 else self.scale
            elif self._skipped < self._effort.gap:
                self._skipped += 1
                continue
            else:
                self._repeats += 1
                self.gap = max(self.gap, self._repeats)
            self._skipped = 0
            members.append(self.total)
            self.stops.append(self.n)
            self.sizes.append(s)
        # Estimates that agree only because the latest terms are zero show nothing.
        return members if self._present > wanted - count else []


def sum_tail(
    terms: Terms, term: Term, start: int, aim: float, effort: Effort, end: float = INF
) -> Tail:
    """Sum from ``start`` on, to an error of size ``aim``. Terms from ``end`` on are negligible."""
    tail = _by_table(terms, term, start, aim, effort, end)
    if effort.m == 1 or not 0 < tail.gain < INF:
        return tail
    shanks = _by_table(terms, term, start, aim, effort._replace(m=1), end)
    is_converging = tail.is_in_kernel or shanks.is_converging
    return tail._replace(estimate=confirmed(tail.estimate, shanks.estimate, is_converging))


def _by_table(terms: Terms, term: Term, start: int, aim: float, effort: Effort, end: float) -> Tail:
    m, sums = effort.m, _PartialSums(terms, term, start, end, aim, effort)
    batch = sums.take(effort.shortest)
    if sums.n >= end:
        return Tail(Estimate(sums.total, aim, Method.DIRECT), sums.n)
    if not batch:
        nothing = Estimate(sums.total, INF, Method.DIRECT, sums.cause)
        return Tail(nothing, sums.n, gain=0, is_converging=False)

    scale, precision = sums.scale, terms.precision
    goal = min(aim, scale - ACCELERATION_BITS)
    jitter = min(scale - effort.bits, goal - 2 * ACCELERATION_BITS)
    run = EpsilonRun(
        terms.ctx, m, jitter, effort.thorough or sums.gap > 0, COPIES if precision else 0
    )
    best_error, best_value = INF, sums.total
    checkpoint, marked_length, marked_error = float(effort.patience), 0, scale
    while batch:
        newest = range(len(run), len(sums.stops)) if precision else ()
        noise = [terms.noise(sums.stops[i], max(sums.sizes[i], effort.origin)) for i in newest]
        run.extend(batch, noise, accumulates=True)
        length, error = len(run), run.error(sums.gap, goal - AMPLE_BITS)
        if error <= best_error and (sums.cause is None or sums.sizes[-1] > -INF):
            best_error, best_value = error, run.value()
        if best_error <= goal or sums.cause:
            break

        rate = (marked_error - best_error) / (length - marked_length)
        remaining = (error - goal) / rate if rate > 0 else INF
        if length >= checkpoint:
            refuse_large(HELD_PER_MEMBER * min(length + remaining, effort.longest), effort.bits)
            terms.options.report(terms.count, best_value, best_error)
            if length + remaining > effort.longest:
                break
            checkpoint, marked_length, marked_error = CHECKPOINT_GROWTH * length, length, best_error
        batch = sums.take(max(m + 1, math.ceil(min(remaining, length / 4))))
        if sums.n >= end:
            return Tail(Estimate(sums.total, aim, Method.DIRECT), sums.n)

    is_met = best_error <= goal
    cause = None if is_met else sums.cause or Cause.SLOW
    return Tail(
        Estimate(best_value, best_error, Method.EPSILON, cause, m, estimates=run.trace(sums.stops)),
        stop=sums.n,
        is_in_kernel=run.is_in_kernel(scale),
        gain=scale - best_error,
        sizes=sums.sizes,
        is_converging=is_met or run.is_converging(best_error, scale),
    )
