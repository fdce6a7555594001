"""The sum of a series' tail, by an ε-table over a window of its partial sums."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .._core.numbers import INF, Number, size
from .estimate import Cause, Estimate, Stop, vouched
from .extrapolator import Extrapolator
from .survey import vanishes
from .terms import Term, Terms

#: The error must end this many bits below the terms. Estimates also agree, and mean nothing,
#: when tiny terms add up slowly.
ACCELERATION_BITS = 16

#: Terms given as floats are taken to be this many bits off in their last place.
FLOAT_TERM_SLACK = 1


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
    #: Zero terms give no member. Where that is not allowed, agreement must outlast their ``gap``.
    skips_zeros: bool = True
    gap: int = 0
    #: The size of the numbers whose differences the terms are, if they are.
    origin: float = -INF


@dataclass(frozen=True)
class Tail:
    estimate: Estimate
    #: The index after the last term used.
    stop: int
    #: The terms obey a short linear recurrence exactly, as geometric ones do.
    is_in_kernel: bool = False
    #: Bits by which the error is below the terms.
    gain: float = INF


class _Members:
    """The partial sums from ``start`` on."""

    def __init__(self, terms: Terms, term: Term, start: int, end: float, effort: Effort) -> None:
        self.n = start
        self.total = terms.ctx.zero
        self.peak = -INF
        self.cause: Cause | None = None
        self.indices: list[int] = []
        self._terms, self._term, self._end, self._effort = terms, term, end, effort
        self._last = -INF

    def take(self, count: int) -> Iterator[tuple[Number, float]]:
        """Up to ``count`` members, each with the size of its last term."""
        bits = min(self._effort.bits, int(self._terms.data_bits or self._effort.bits))
        while count > 0 and self.n < self._end:
            try:
                x = self._term(self.n, 0)
            except Stop as stop:
                self.cause = stop.cause
                return
            self.n += 1
            self.total += x
            s = size(x)
            if not vanishes(s, self._last, bits):
                self._last, self.peak = s, max(s, self.peak)
            elif self._effort.skips_zeros:
                continue
            count -= 1
            self.indices.append(self.n)
            yield self.total, s


def sum_tail(
    terms: Terms, term: Term, start: int, aim: float, effort: Effort, end: float = INF
) -> Tail:
    """Sum from ``start`` on, to an error of size ``aim``. From ``end`` on the terms are negligible."""
    tail = _by_table(terms, term, start, aim, effort, end)
    if effort.m == 1 or not 0 < tail.gain < INF:
        return tail
    shanks = _by_table(terms, term, start, aim, replace(effort, m=1), end).estimate
    estimate = vouched(tail.estimate, shanks, tail.estimate.error + tail.gain, tail.is_in_kernel)
    return replace(tail, estimate=estimate)


def _by_table(terms: Terms, term: Term, start: int, aim: float, effort: Effort, end: float) -> Tail:
    ctx, m = terms.ctx, effort.m
    members = _Members(terms, term, start, end, effort)
    extrapolator = None
    best = (INF, ctx.zero)
    checkpoint, mark = effort.patience, (0, INF)
    count = effort.shortest + 2 * effort.gap
    cause: Cause | None = None
    while cause is None:
        batch = list(members.take(count))
        if members.n >= end:
            return Tail(Estimate(members.total, aim, m), members.n)
        if members.peak == -INF or not batch:
            cause = members.cause
            continue
        if extrapolator is None:
            scale = min(members.peak, max(s for _, s in batch[: 3 + 3 * effort.gap]))
            scale = members.peak if scale == -INF else scale
            jitter = min(scale - effort.bits, aim - 2 * ACCELERATION_BITS)
            extrapolator = Extrapolator(ctx, m, jitter, effort.thorough, bool(terms.data_bits))
            mark = (0, scale)
        noise = (terms.data_bits or 0) - FLOAT_TERM_SLACK
        noises = [max(s, effort.origin) - noise for _, s in batch] if terms.data_bits else []
        extrapolator.extend([x for x, _ in batch], noises, accumulates=True)

        goal = min(aim, scale - ACCELERATION_BITS)
        length, error = len(extrapolator), extrapolator.error(goal - 4)
        if error <= best[0]:
            best = (error, extrapolator.value())
        if terms.options.verbose and length >= checkpoint:
            terms.options.report(terms.count, best[1], best[0])
        if error <= goal:
            break

        rate = (mark[1] - best[0]) / (length - mark[0])
        remaining = (error - goal) / rate if rate > 0 else INF
        cause = members.cause
        if length >= checkpoint:
            if length + remaining > effort.longest:
                cause = cause or (Cause.DATA_PRECISION if terms.data_bits else Cause.SLOW)
            checkpoint, mark = math.ceil(1.5 * length), (length, best[0])
        count = max(m + 1 + 2 * effort.gap, math.ceil(min(remaining, length / 4)))
    else:
        if extrapolator is None:
            return Tail(Estimate(members.total, INF, m, cause), members.n, gain=0)

    assert extrapolator is not None
    trace = tuple((members.indices[t], x) for t, x in extrapolator.trace())
    return Tail(
        Estimate(best[1], best[0], m, None if best[0] <= goal else cause, estimates=trace),
        members.n,
        is_in_kernel=extrapolator.is_in_kernel(scale),
        gain=scale - best[0],
    )
