"""How far a function is followed whose terms grow dearer with their index."""

from __future__ import annotations

import math
import time
from typing import Any

from .._core.estimate import Cause, Stop
from .._core.numbers import INF
from .cost import GROWTH_FACTOR, CostWatch
from .failures import unless_it_fails
from .floats import conversions
from .source import Source

#: From this index on, a cost that grows with the index would have shown.
HUGE_INDEX = 2**42

#: Terms whose cost has grown are not sampled once one costs so many units: about 2 ms if the
#: samples leave no doubt, and 10 ms in any case. Unless maxterms is given, later terms may then
#: cost the allowance in all.
DEAR_UNITS = 90
COSTLY_UNITS = 400
SLOW_ALLOWANCE = 400 * COSTLY_UNITS

#: Dear terms are not asked for at this multiple of the farthest index so far.
LONG_LEAP = 4


class Pace:
    """Times each term that lies further out than all before. A ``patient`` one waits for any."""

    def __init__(self, source: Source, is_patient: bool) -> None:
        self._source, self._watch = source, CostWatch()
        self._checks = CostWatch()
        self._allowance = INF if is_patient else SLOW_ALLOWANCE
        self._is_hasty = not is_patient
        self.farthest = 0
        #: The index at which the terms became too costly to sample.
        self.costly_at: float = INF
        #: So many first terms take little time even together.
        self.cheap_count: float = INF

    @property
    def is_spent(self) -> bool:
        return self._allowance < 0

    @property
    def _level(self) -> float:
        return max(self._watch.level, self._checks.level)

    @property
    def has_grown_dear(self) -> bool:
        return self._watch.has_grown and self._watch.level > DEAR_UNITS

    def timed(self, n: int, prec: int) -> Any:
        """The function's value at an n beyond the farthest, computed with ``prec`` bits."""
        watch = self._watch
        if watch.last > DEAR_UNITS and n > LONG_LEAP * self.farthest and self.has_grown_dear:
            self._end_sampling(min(self.farthest, self.costly_at))
            raise Stop(Cause.FAR_TERMS)
        if n >= self._source.length:
            raise Stop(Cause.FAR_TERMS)
        began = time.perf_counter()
        value = self._source.function(n)
        self.farthest = n
        if (cost := watch.cost(time.perf_counter() - began, prec)) or watch.last:
            self._note(n, cost, prec)
        return value

    def _note(self, n: int, cost: float, prec: int) -> None:
        watch = self._watch
        watch.confirm_by_last(cost if n < HUGE_INDEX else 0)
        if n > self.costly_at:
            self._allowance -= cost
            return
        # The machine may have stalled. If the function is to blame, a later term is slow too.
        later = n + max(1, n // 8)
        is_sudden = cost > max(DEAR_UNITS, GROWTH_FACTOR * watch.level)
        if is_sudden and later < min(HUGE_INDEX, self._source.length):
            events = conversions().events
            known, began = len(events), time.perf_counter()
            unless_it_fails(lambda: self._source.function(later))
            watch.confirm(cost, watch.cost(time.perf_counter() - began, prec))
            del events[known:]
        if watch.has_grown and watch.level > COSTLY_UNITS:
            self._end_sampling(n)

    def note_check(self, n: int, seconds: float, prec: int) -> None:
        """Take the time of a check. With its many more bits, a function may be far dearer."""
        checks = self._checks
        checks.confirm_by_last(checks.cost(seconds, prec) if n < HUGE_INDEX else 0)
        if checks.has_grown and checks.level > COSTLY_UNITS:
            self._end_sampling(min(n, self.costly_at))

    def _end_sampling(self, n: float) -> None:
        self.costly_at, level = n, self._level
        # If the cost grows like the index, N terms cost N²·level/2n. If it grows exponentially,
        # each doubling that it still has to go takes a fraction of n.
        affordable = math.sqrt(max(0, self._allowance) * n / level / 2)
        self.cheap_count = min(affordable, n / 4 * max(1, math.log2(COSTLY_UNITS / level) + 1))

    def spare_dear_samples(self) -> bool:
        """End the sampling here if the cost has grown, unless that has been regretted before."""
        if self._watch.has_grown and self._is_hasty and self.costly_at == INF:
            self._end_sampling(self.farthest)
        return self.costly_at < INF

    def regret_haste(self) -> bool:
        """Sample dear terms after all; False if none were spared."""
        if not (self._is_hasty and self.costly_at < INF and self._level <= COSTLY_UNITS):
            return False
        self._is_hasty, self.costly_at, self.cheap_count = False, INF, INF
        return not self.is_spent
