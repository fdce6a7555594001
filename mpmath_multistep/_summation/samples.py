"""The sizes of a series at growing positions, and what they say about the rest of it."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable

from .._core.numbers import INF, Number, size

#: Sizes that fall by fewer bits than this between the last samples tend to a constant.
LEAST_FALL = 0.01
#: The exponent of a power changes by less than this from one sample to the next.
EXPONENT_CHANGE = 0.5
#: Erratic samples are compared in runs of so many, which hold a whole turn of sin(log k).
ERRATIC_RUN = 20
#: Fewer samples than this allow no prediction, and so cannot be called erratic.
FEWEST_ERRATIC = 8
#: No wave or power rises by so many bits in two octaves.
CLIMB_BITS = 32
#: So far below the largest term, a float no longer resolves sizes.
DEEPEST_BITS = 2**80


class Samples:
    """``negligible_below`` gives the size of what does not matter, from that of the top term."""

    def __init__(self, negligible_below: Callable[[float], float], top: float) -> None:
        self.negligible_below = negligible_below
        self.positions: list[int] = []
        self.sizes: list[float] = []
        self.values: list[Number] = []
        #: The size of the largest term so far.
        self.top = top
        #: The series is regular from here on.
        self.start: float = INF

    def exponent(self, j: int = -1) -> float:
        """The power of the position that leads from the sample before number j to that one."""
        if len(self.sizes) < 1 - j:
            return math.nan
        n, s = self.positions, self.sizes
        return (s[j] - s[j - 1]) / (math.log2(n[j]) - math.log2(n[j - 1]))

    def octave(self, j: int) -> float:
        """The size of the sum over an octave of terms like sample j."""
        return self.sizes[j] + math.log2(self.positions[j])

    def slowness(self) -> float:
        """The bits by which all further octaves exceed the last; inf unless they shrink."""
        fall = -self.exponent() - 1
        return -math.log2(min(1, fall)) if fall > 0 else INF

    def is_over(self) -> bool:
        """Whether all terms after the last sample add up to nothing that matters."""
        if len(self.sizes) < 2:
            return False
        if self.sizes[-1] <= self.top - DEEPEST_BITS:
            return self.top > -INF
        return self.octave(-1) + self.slowness() < self.negligible_below(self.top)

    def is_climbing(self) -> bool:
        """Whether the latest samples are far above those before, as on the flank of a peak."""
        return _erratic_fall(self.sizes[-FEWEST_ERRATIC:]) < -CLIMB_BITS

    def is_power(self) -> bool:
        return abs(self.exponent() - self.exponent(-2)) < EXPONENT_CHANGE

    def decays(self) -> bool:
        if self.top == -INF or len(self.sizes) < 2 or self.is_over():
            return True
        if self.start < INF or len(self.sizes) < FEWEST_ERRATIC:
            return self.sizes[-1] < self.sizes[-2] - LEAST_FALL
        return _erratic_fall(self.sizes) > 0

    def end(self, floor: float) -> float:
        """Where the terms stop mattering for good: between two samples, if they fall steadily."""
        if self.top == -INF:
            return 0
        if not self.is_over():
            return INF
        positions, sizes = self.positions, self.sizes
        for j in range(len(sizes) - 1, 0, -1):
            m, n, s, t = positions[j - 1], positions[j], sizes[j - 1], sizes[j]
            if (excess := s + math.log2(n) - floor) > 0:
                is_steady = self.start < m and -INF < t < s - excess and n < 2 * m
                return m + math.ceil((n - m) * excess / (s - t)) if is_steady else n
        return positions[0]

    def remainder(self, n: float) -> float:
        """The size of the sum from position n on, for a series that is over."""
        later = range(bisect_left(self.positions, n), len(self.sizes))
        slowness = self.slowness()
        return max(map(self.octave, later), default=-INF) + (slowness if slowness < INF else 0)

    def octave_fall(self, bits: float) -> float:
        """The bits by which the last octaves shrink, if that shows in ``bits`` of them; else 0."""
        if len(self.sizes) < 2 or self.is_over():
            return INF
        if self.start == INF:
            return max(0, _erratic_fall([*map(self.octave, range(len(self.sizes)))]))
        # Sizes are too coarse to show the fall of a power like n^(−1 − 10^−20).
        earlier, later = (abs(self.values[j]) * (self.positions[j] + 1) for j in (-2, -1))
        bits = min(bits, math.log2(self.positions[-2]) / 2)  # a correction like 1/n is no fall
        has_fallen = later < earlier and size(earlier - later) > size(earlier) - bits
        return max(2.0**-bits, size(earlier) - size(later)) if has_fallen else 0


def _erratic_fall(sizes: list[float]) -> float:
    """The bits by which the latest run of sizes lies below the run before, less one for chance."""
    s = sizes[-2 * ERRATIC_RUN :]
    return max(s[: len(s) // 2]) - max(s[len(s) // 2 :]) - 1
