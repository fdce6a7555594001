"""The sum of a series' tail, by an ε-table over a window of its partial sums."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._core.numbers import INF, Number, size
from .estimate import Cause, Estimate, Stop, vouched
from .extrapolator import Extrapolator
from .survey import vanishes
from .terms import Term, Terms

#: The error must end this many bits below the terms. Estimates also agree, and mean nothing,
#: when tiny terms add up slowly.
ACCELERATION_BITS = 16

#: Agreement this many bits finer than the goal is enough, whatever its pattern.
AMPLE_BITS = 4

#: Terms given as floats are taken to be this many bits off in their last place.
FLOAT_TERM_SLACK = 1

#: Progress is judged again each time the table has grown by this factor.
CHECKPOINT_GROWTH = 1.5


@dataclass(frozen=True)
class Effort:
    m: int
    #: How many bits of the terms are good.
    bits: int
    #: Members that are always taken, taken before progress is demanded, and never exceeded.
    shortest: int
    patience: int
    longest: int
    thorough: bool = False
    #: Zeros after each term that give no member, as in an even series. Other zeros must stay, or
    #: the members would obey no linear recurrence.
    gap: int = 0
    #: The size of the numbers whose differences the terms are, if they are.
    origin: float = -INF
    keeps_trace: bool = False


@dataclass(frozen=True)
class Tail:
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
    is_telling: bool = True


class _Members:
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
        self._term, self._end, self._effort = term, end, effort
        self._ceiling = aim + 2 * terms.options.maxprec  # no table could hold larger terms
        self._bits = min(effort.bits, int(terms.data_bits or effort.bits))
        #: The most members in a row whose terms were zero.
        self.gap = 0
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
    shanks = _by_table(terms, term, start, aim, replace(effort, m=1), end)
    estimate = vouched(tail.estimate, shanks.estimate, tail.is_in_kernel or shanks.is_telling)
    return replace(tail, estimate=estimate)


def _by_table(terms: Terms, term: Term, start: int, aim: float, effort: Effort, end: float) -> Tail:
    m, members = effort.m, _Members(terms, term, start, end, aim, effort)
    batch = members.take(effort.shortest)
    if not batch and members.n < end:
        nothing = Estimate(members.total, INF, m, members.cause)
        return Tail(nothing, members.n, gain=0, is_telling=False)
    if members.n >= end:
        return Tail(Estimate(members.total, aim, m), members.n)

    scale = members.scale
    goal = min(aim, scale - ACCELERATION_BITS)
    jitter = min(scale - effort.bits, goal - 2 * ACCELERATION_BITS)
    thorough = effort.thorough or members.gap > 0
    table = Extrapolator(terms.ctx, m, jitter, thorough, noisy=bool(terms.data_bits))
    best_error, best_value = INF, members.total
    checkpoint, marked_length, marked_error = float(effort.patience), 0, scale
    while batch:
        table.extend(batch, _noise(terms, members.sizes[len(table) :], effort), accumulates=True)
        length, error = len(table), table.error(members.gap, goal - AMPLE_BITS)
        if error <= best_error and (members.cause is None or members.sizes[-1] > -INF):
            best_error, best_value = error, table.value()
        if best_error <= goal or members.cause:
            break

        rate = (marked_error - best_error) / (length - marked_length)
        remaining = (error - goal) / rate if rate > 0 else INF
        if length >= checkpoint:
            terms.options.report(terms.count, best_value, best_error)
            if length + remaining > effort.longest:
                break
            checkpoint, marked_length, marked_error = CHECKPOINT_GROWTH * length, length, best_error
        batch = members.take(max(m + 1, math.ceil(min(remaining, length / 4))))
        if members.n >= end:
            return Tail(Estimate(members.total, aim, m), members.n)

    cause = members.cause or (Cause.DATA_PRECISION if terms.data_bits else Cause.SLOW)
    estimate = Estimate(best_value, best_error, m, cause if best_error > goal else None)
    if effort.keeps_trace:
        estimate = replace(estimate, **table.traces(members.stops))
    is_telling = best_error <= goal or table.is_telling(best_error, scale)
    gain = scale - best_error
    return Tail(estimate, members.n, table.is_in_kernel(scale), gain, members.sizes, is_telling)


def _noise(terms: Terms, sizes: list[float], effort: Effort) -> list[float]:
    if terms.data_bits is None:
        return []
    return [max(s, effort.origin) - terms.data_bits + FLOAT_TERM_SLACK for s in sizes]
