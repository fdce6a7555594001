"""Noticing that a user's terms get slower with their index, before they make us hang.

Only this file reads the clock. Costs count in units of a fixed piece of arithmetic, about 25 µs on
a desktop, so the speed of the machine drops out.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

from .._core.estimate import Cause, Stop
from .._core.numbers import INF
from .failures import unless_it_fails
from .floats import conversions
from .source import Source

#: A term is slow if it costs so many units, and so many times as much as the quickest term.
SLOW_UNITS = 5
SLOW_FACTOR = 8
#: No machine is so fast that fewer seconds than this make a slow term.
QUICK_SECONDS = 5e-5
#: The cost has grown once a term costs this many times as much as the first slow one. A single
#: rise proves nothing: the terms before it may have come from a cache.
GROWTH_FACTOR = 4
#: Arithmetic takes twice as long at so many bits as at few, and then grows with this power of them.
LONG_BITS = 1000
LONG_POWER = 1.6
#: From this index on, a cost that grows with the index would have shown.
HUGE_INDEX = 2**38
#: Terms whose cost has grown are expensive from about 2 ms on, and are not sampled beyond 10 ms.
EXPENSIVE_UNITS = 90
MOST_SAMPLE_UNITS = 400
#: Unless maxterms is given, expensive terms may cost about 4 s in all.
ALLOWANCE = 160_000
#: No cache reaches so far, so terms that are first slow beyond here have grown.
LARGEST_CACHE = 2**12
#: After a slow term, the farthest index grows by at most this factor at a time.
LONGEST_LEAP = 4


def least_seconds(*jobs: Callable[[], Any]) -> float:
    """The time of the quickest of like jobs. The first may have filled a cache."""
    readings = [time.perf_counter()]
    for job in jobs:
        job()
        readings.append(time.perf_counter())
    return min(b - a for a, b in pairwise(readings))


class CostWatch:
    def __init__(self) -> None:
        self.quickest = self._first_slow = INF
        #: The highest cost that two terms have confirmed, if that is slow.
        self.level = 0.0
        #: The cost of the term before, if that was slow.
        self.last = 0.0

    @property
    def has_grown(self) -> bool:
        return self.level >= GROWTH_FACTOR * self._first_slow

    def cost(self, seconds: float, prec: int) -> float:
        """Record the time of a term, and give its cost if it was slow; else 0."""
        if 0 < seconds < self.quickest:
            self.quickest = seconds
        if seconds <= QUICK_SECONDS or seconds <= SLOW_FACTOR * self.quickest:
            return 0
        cost: float = seconds / self._unit / (1 + (prec / LONG_BITS) ** LONG_POWER)
        return cost if cost > SLOW_UNITS else 0

    def confirm(self, cost: float) -> None:
        """Take the cost of the next term. The machine may have stalled, but hardly during two."""
        if confirmed := min(self.last, cost):
            self._first_slow = min(self._first_slow, confirmed)
            self.level = max(self.level, confirmed)
        self.last = cost

    @cached_property
    def _unit(self) -> float:
        # A quarter of the unit is timed, since everyday sums take only a few dozen units in all.
        # A coarse clock, such as a browser's, needs many repetitions to move at all.
        for count in (1, 16, 256):
            if seconds := least_seconds(*[partial(sum, range(500 * count))] * 3):
                return 4 * seconds / count
        return QUICK_SECONDS / 2


class Clock:
    """Times the terms that lie further out than all before, and all once they are expensive."""

    def __init__(self, source: Source, allowance: float) -> None:
        self._source, self._allowance = source, allowance
        self.watch = CostWatch()
        self.farthest = 0
        #: Terms up to here are known to be cheap, and need no timing.
        self.cheap_to = 0
        #: The indices at which the terms became expensive, and too expensive to sample.
        self.cheap_reach = self.reach = INF
        self._first_slow = 0

    def timed(self, n: int, prec: int) -> Any:
        """The function's value at n, computed with ``prec`` bits."""
        watch = self.watch
        if watch.level or watch.last:
            return self._warily(n, prec)
        began = time.perf_counter()
        value = self._source.function(n)
        if (seconds := time.perf_counter() - began) > QUICK_SECONDS:
            self._follow_up(n, prec, self._note(n, prec, seconds))
        else:  # the usual case, which must take next to no time itself
            self.farthest = self.cheap_to = n
            if 0 < seconds < watch.quickest:
                watch.quickest = seconds
        return value

    def _warily(self, n: int, prec: int) -> Any:
        while self.watch.last and LONGEST_LEAP * self.farthest < n and self.farthest < HUGE_INDEX:
            if self.reach < INF or not self._try(LONGEST_LEAP * self.farthest, prec):
                break
        if self._allowance < 0 or n > max(self.reach, 2 * self.farthest):
            raise Stop(Cause.FAR_TERMS)
        value, cost = self._call(n, prec)
        self._follow_up(n, prec, cost)
        return value

    def _follow_up(self, n: int, prec: int, cost: float) -> None:
        """The machine may have stalled. If the function is to blame, a later term is slow too."""
        level = self.watch.level if self.watch.level > EXPENSIVE_UNITS else 0
        if cost > max(EXPENSIVE_UNITS, GROWTH_FACTOR * level) and self.reach > n:
            self._try(n + max(1, n // 8), prec)

    def _try(self, n: int, prec: int) -> bool:
        """Evaluate a term only to see what it costs."""
        if n >= min(HUGE_INDEX, self._source.length):
            return False
        events = conversions().events
        known, found = len(events), unless_it_fails(lambda: self._call(n, prec))
        del events[known:]
        return found is not None

    def _call(self, n: int, prec: int) -> tuple[Any, float]:
        began = time.perf_counter()
        value = self._source.function(n)
        return value, self._note(n, prec, time.perf_counter() - began)

    def _note(self, n: int, prec: int, seconds: float) -> float:
        """Record the time of a term, and give its cost if it is slow and the farthest so far."""
        watch = self.watch
        cost = watch.cost(seconds, prec) if n < HUGE_INDEX else 0
        if self.cheap_reach < INF:
            self._allowance -= cost
        if n <= self.farthest:
            return 0
        before, self.farthest = self.farthest, n
        if cost or watch.last:
            watch.confirm(cost)
            self._first_slow = self._first_slow or (n if watch.level else 0)
            has_grown = watch.has_grown or self._first_slow > LARGEST_CACHE
            if has_grown and watch.level > EXPENSIVE_UNITS:
                self.cheap_reach = min(self.cheap_reach, before)
            if has_grown and watch.level > MOST_SAMPLE_UNITS:
                self.reach = min(self.reach, n)
        self.cheap_to = 0 if self.cheap_reach < INF else n
        return cost
