"""Noticing that a user's terms grow dearer with their index, before they make us hang.

``Terms`` and ``Feed`` read the clock for this purpose alone. Times count in units of a fixed piece
of arithmetic, so the speed of the machine drops out.
"""

from __future__ import annotations

import time
from functools import cached_property
from timeit import repeat

from .._core.numbers import INF

#: A term is slow if it takes SLOW_FACTOR times as long as the fastest term, and SLOW_UNITS times as
#: long as the unit. That is about 25 µs on a desktop, where a slow term thus takes 10 ms.
SLOW_FACTOR = 100
SLOW_UNITS = 400


class CostWatch:
    def __init__(self) -> None:
        self._fastest = INF

    def slowness(self, seconds: float) -> float:
        """Record the time of a term. A result above 1 tells how many times too slow it was."""
        if seconds <= SLOW_FACTOR * self._fastest:
            if 0 < seconds < self._fastest:
                self._fastest = seconds
            return 0
        return seconds / max(SLOW_FACTOR * self._fastest, SLOW_UNITS * self._unit)

    @cached_property
    def _unit(self) -> float:
        return min(repeat(lambda: sum(range(2000)), timer=time.perf_counter, repeat=3, number=1))
