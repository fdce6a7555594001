"""Noticing terms whose cost grows with their index, before they make us hang."""

from __future__ import annotations

from .._core.numbers import INF

#: A term is costly once two in a row take this many seconds, and this many times the fastest.
COSTLY_SECONDS = 0.01
COSTLY_FACTOR = 100

#: From this index on, one term that takes so many seconds is costly enough.
LATE_INDEX = 1024
LATE_SECONDS = 0.25

#: At indices this large a cost like O(n) is ruled out; what is left is the cost of precision.
HUGE_INDEX = 2**40

#: Terms beyond the first costly one get this many seconds in all, unless the caller is patient.
COSTLY_ALLOWANCE = 4


class Clock:
    def __init__(self, is_patient: bool) -> None:
        #: The index at which the terms became costly, and the one beyond which time is up.
        self.costly_at: float = INF
        self.deadline: float = INF
        self._allowance = INF if is_patient else COSTLY_ALLOWANCE
        self._fastest = INF
        self._was_slow = False

    def record(self, n: int, seconds: float) -> None:
        if seconds < COSTLY_SECONDS:
            self._was_slow = False
        else:
            usual = max(self._fastest, COSTLY_SECONDS if n > HUGE_INDEX else 0)
            self._judge(n, seconds, seconds > COSTLY_FACTOR * usual)
        if seconds < self._fastest and n:  # term 0 is often a special case
            self._fastest = seconds

    def _judge(self, n: int, seconds: float, is_slow: bool) -> None:
        if is_slow and (self._was_slow or (n > LATE_INDEX and seconds > LATE_SECONDS)):
            self.costly_at = min(self.costly_at, n)
        if is_slow and n > self.costly_at:
            self._allowance -= seconds
            self.deadline = self.costly_at if self._allowance < 0 else INF
        self._was_slow = is_slow
