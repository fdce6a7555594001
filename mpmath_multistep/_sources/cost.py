"""Noticing that a user's terms grow dearer with their index, before they make us hang.

This is the only use of the clock. Times count in units of a fixed piece of arithmetic, so the
speed of the machine drops out.
"""

from __future__ import annotations

import time
from functools import cached_property
from timeit import repeat

from .._core.numbers import INF

#: A term is slow if it takes this many times as long as the fastest, and as the unit. The unit
#: takes about 25 µs on a desktop, where a slow term thus takes 10 ms.
SLOW_FACTOR = 100
SLOW_UNITS = 400


class CostWatch:
    def __init__(self) -> None:
        self._fastest = INF

    def slowness(self, seconds: float) -> float:
        """Record the time of a term, and return its ratio to that of a barely slow one, or 0."""
        if seconds <= SLOW_FACTOR * self._fastest:
            if 0 < seconds < self._fastest:
                self._fastest = seconds
            return 0
        return seconds / max(SLOW_FACTOR * self._fastest, SLOW_UNITS * self._unit)

    @cached_property
    def _unit(self) -> float:
        return min(repeat(lambda: sum(range(2000)), timer=time.perf_counter, repeat=3, number=1))
