"""Noticing that a user's terms grow dearer with their index, before they make us hang.

``Terms`` and ``Feed`` read the clock for this purpose alone. Costs count in units of a fixed piece
of arithmetic, about 25 µs on a desktop, so the speed of the machine drops out.
"""

from __future__ import annotations

import time
from functools import cached_property
from timeit import repeat

from .._core.numbers import INF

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


class CostWatch:
    def __init__(self) -> None:
        self._quickest = self._first_slow = INF
        #: The highest cost that two terms have confirmed, if that is slow.
        self.level = 0.0
        #: The cost of the term before, if that was slow.
        self.last = 0.0

    @property
    def has_grown(self) -> bool:
        return self.level >= GROWTH_FACTOR * self._first_slow

    def cost(self, seconds: float, prec: int) -> float:
        """Record the time of a term, and give its cost if it was slow; else 0."""
        if 0 < seconds < self._quickest:
            self._quickest = seconds
        if seconds <= QUICK_SECONDS or seconds <= SLOW_FACTOR * self._quickest:
            return 0
        cost: float = seconds / self._unit / (1 + (prec / LONG_BITS) ** LONG_POWER)
        return cost if cost > SLOW_UNITS else 0

    def confirm(self, cost: float, later_cost: float) -> None:
        """Take the costs of two terms. The machine may have stalled, but hardly during both."""
        if confirmed := min(cost, later_cost):
            self._first_slow = min(self._first_slow, confirmed)
            self.level = max(self.level, confirmed)

    def confirm_by_last(self, cost: float) -> None:
        """Take the cost of the next term, which the one before must confirm."""
        self.confirm(self.last, cost)
        self.last = cost

    @cached_property
    def _unit(self) -> float:
        # A quarter of the unit is timed, since everyday sums take only a few dozen units in all.
        return 4 * min(repeat(lambda: sum(range(500)), timer=time.perf_counter, repeat=3, number=1))
