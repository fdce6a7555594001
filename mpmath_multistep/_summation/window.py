"""The sum of a series' tail, by an ε-table over a window of its partial sums."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, vanishes
from .._extrapolation.epsilon_run import EpsilonRun, confirmed
from .._extrapolation.margins import ACCELERATION_BITS
from .._extrapolation.run import AMPLE_BITS, COPIES
from .._terms.series import Series
from .._terms.terms import TERM_SLACK
from .streams import refuse_large

#: Progress is judged again each time the table has grown by this factor.
REVIEW_GROWTH = 1.5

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


class Tail(NamedTuple):
    estimate: Estimate
    #: The position after the last term used.
    stop: int
    #: The terms obey a short linear recurrence exactly, as geometric ones do.
    is_in_kernel: bool = False
    #: Bits by which the error is below the terms.
    gain: float = INF
    #: The estimates have converged, or are on their way.
    is_converging: bool = True


class _PartialSums:
    """The partial sums from ``start`` on, each as precise as the first however the terms grow."""

    def __init__(self, series: Series, start: int, effort: Effort) -> None:
        self.stop, self.total = start, series.ctx.zero
        self.cause: Cause | None = None
        #: The size of the first terms that are not zero.
        self.scale = -INF
        #: The most members in a row whose terms were zero.
        self.gap = 0
        self._series, self._bits, self._growth = series, effort.bits, 0.0
        self._start = start
        self._last_stop = start + 2 * effort.longest
        self._last, self._repeats = -INF, 0

    def take(self, count: int) -> list[Number]:
        """At least ``count`` further members, if they can be had."""
        members: list[Number] = []
        while not self.cause and (not members or self._repeats):
            for x, s in self._terms(1 if members else count):
                self.total += x
                members.append(self.total)
                if vanishes(s, self._last, min(self._bits, self._series.most_bits)):
                    self._repeats += 1
                    self.gap = max(self.gap, self._repeats)
                else:
                    self._last, self._repeats = s, 0
        # Estimates that agree only because the latest terms are zero show nothing.
        return members[: max(0, len(members) - self._repeats)]

    def _terms(self, count: int) -> list[tuple[Number, float]]:
        series = self._series
        positions = range(self.stop, self.stop + count)
        if self._growth:  # expect as much again, which spares a second evaluation
            self._growth += self._growth * count / (self.stop - self._start)
        try:
            if self.stop >= self._last_stop:
                raise Stop(Cause.SLOW)
            sizes = [*map(size, values := series.terms(positions, self._bits + self._growth))]
            if self.scale == -INF:
                self.scale = max([s for s in sizes if s > -INF][:3], default=-INF)
            if max(sizes) > self.scale + self._growth + TERM_SLACK and series.is_exact:
                self._growth = max(sizes) - self.scale + TERM_SLACK
                values = series.terms(positions, self._bits + self._growth)
        except Stop as stop:
            if count > 1:
                return self._terms(count // 2)
            self.cause = stop.cause
            return []
        self.stop = positions.stop
        self._growth = min(self._growth, max(0, max(sizes) - self.scale + TERM_SLACK))
        return [*zip(values, sizes, strict=True)]


def sum_tail(series: Series, start: int, aim: float, effort: Effort) -> Tail:
    """The sum from ``start`` on, to an error of size ``aim``."""
    tail = _by_table(series, start, aim, effort)
    if effort.m == 1 or not 0 < tail.gain < INF:
        return tail
    shanks = _by_table(series, start, aim, effort._replace(m=1))
    is_converging = tail.is_in_kernel or shanks.is_converging
    return tail._replace(estimate=confirmed(tail.estimate, shanks.estimate, is_converging))


def _by_table(series: Series, start: int, aim: float, effort: Effort) -> Tail:
    m, sums, is_exact = effort.m, _PartialSums(series, start, effort), series.is_exact
    if not (batch := sums.take(effort.shortest)):
        nothing = Estimate(sums.total, INF, Method.DIRECT, sums.cause)
        return Tail(nothing, sums.stop, gain=0, is_converging=False)

    scale = sums.scale
    goal = min(aim, scale - ACCELERATION_BITS)
    jitter = min(scale - effort.bits, goal - 2 * ACCELERATION_BITS)
    run = EpsilonRun(
        series.ctx, m, jitter, effort.thorough or sums.gap > 0, 0 if is_exact else COPIES
    )
    best_error, best_value = INF, sums.total
    review, marked_length, marked_error = float(effort.patience), 0, scale
    while batch:
        newest = range(start + len(run), start + len(run) + len(batch))
        run.extend(batch, () if is_exact else series.noise(newest), series.adds_up)
        length, error = len(run), run.error(sums.gap, goal - AMPLE_BITS)
        if error <= best_error:
            best_error, best_value = error, run.value()
        if best_error <= goal or sums.cause:
            break

        rate = (marked_error - best_error) / (length - marked_length)
        remaining = (error - goal) / rate if rate > 0 else INF
        if length >= review:
            refuse_large(HELD_PER_MEMBER * min(length + remaining, effort.longest), effort.bits)
            series.options.report(series.count_to(sums.stop), best_value, best_error)
            if length + remaining > effort.longest:
                break
            review, marked_length, marked_error = REVIEW_GROWTH * length, length, best_error
        batch = sums.take(max(m + 1, math.ceil(min(remaining, length / 4))))

    is_met = best_error <= goal
    cause = None if is_met else sums.cause or Cause.SLOW
    trace = run.trace([*map(series.count_to, range(start + 1, sums.stop + 1))])
    return Tail(
        Estimate(best_value, best_error, Method.EPSILON, cause, m, estimates=trace),
        stop=sums.stop,
        is_in_kernel=run.is_in_kernel(scale),
        gain=scale - best_error,
        is_converging=is_met or run.is_converging(best_error, scale),
    )
