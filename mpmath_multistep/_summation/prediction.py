"""Predicting the size, the sign and the phase of a sample from those before it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import mul

from .._core.numbers import INF, Number, phase
from .grid import FIRST_READ, predictor

#: A miss has risen if it is this multiple of the lowest that three in a row have been.
RISE = 4
#: A size is the logarithm of a mantissa of up to 1000 bits, and good to this share of that.
SIZE_ROUNDING = 2**-50
MANTISSA_SIZE = 1000
#: A turn has settled if it changes by less than this share. That of k^(it) changes by 0.48.
SETTLED_TURN = 0.6
#: A phase that is missed by this angle has changed, whatever the misses before it were.
LARGE_PHASE_MISS = 0.25
#: A smaller difference of two phases has lost too many bits.
SMALL_ANGLE = 0.25


class Misses:
    def __init__(self) -> None:
        self._latest, self._level = (0.0, 0.0), INF

    def has_risen(self, miss: float, floor: float) -> bool:
        a, b = self._latest
        self._latest = b, miss
        if miss > RISE * self._level + floor:
            self._level = miss
            return True
        self._level = min(self._level, max(a, b, miss))
        return False


def size_miss(
    positions: Sequence[int], shift: int, sizes: Sequence[float], noise: float
) -> tuple[float, float, float]:
    """By how much the last size is missed, by how much ``noise`` may do so, and 1/log n does."""
    weights, gain, slowest_miss = predictor(shift, *positions)
    rounding = SIZE_ROUNDING * (abs(sizes[-1]) + abs(sizes[0]) + MANTISSA_SIZE)
    # Until the samples pass a far first index, the corrections that the basis lacks seem to grow.
    noise += shift**-3 if shift else 0
    return abs(sizes[-1] - sum(map(mul, weights, sizes))), gain * (noise + rounding), slowest_miss


class Phases:
    """Real terms keep their sign or alternate. Complex ones turn by an angle α + β/n.

    Where that angle passes 0 the terms add up for a while, and their sizes do not show it.
    """

    def __init__(
        self, sample: Callable[[int], Number | None], turn: float, is_fixed: bool, shift: int
    ) -> None:
        self._sample, self._misses, self._shift = sample, Misses(), shift
        #: The angle from a term to the next at the latest sample, and whether it was measured.
        self.turn, self._is_measured = turn, False
        #: That angle is known to be constant, as in a geometric series.
        self.is_fixed = is_fixed

    def has_changed(self, m: int, previous: Number, n: int, x: Number, noise: float) -> bool:
        """Whether term n is not what term m has led us to expect. ``noise`` is a share of it."""
        if hasattr(x, "_mpc_") or hasattr(previous, "_mpc_"):
            if x.imag or previous.imag:
                return n > FIRST_READ / 4 and self._has_phase_change(m, previous, n, x, noise)
            x, previous = x.real, previous.real
        if (x._mpf_[0] != previous._mpf_[0]) == (abs(self.turn) > 1 and (n - m) % 2 == 1):
            return False
        if following := self._sample(n + 1):
            self.turn = math.pi * ((following.real < 0) != (x < 0))
        return True

    def forget(self) -> None:
        self._is_measured = False

    def _has_phase_change(self, m: int, previous: Number, n: int, x: Number, noise: float) -> bool:
        if self.is_fixed:
            miss = abs(math.remainder(angle(x, previous) - self.turn * (n - m), math.tau))
            return miss > (n + MANTISSA_SIZE) * (RISE * SIZE_ROUNDING + noise)
        if not (following := self._sample(n + 1)):
            return True
        earlier, turn, was_measured = self.turn, angle(following, x), self._is_measured
        self.turn, self._is_measured = turn, True
        if not was_measured:
            return False
        if n > 2 * m:  # too far for the phase itself to be followed
            return earlier * turn < 0 and 1 / m < abs(earlier) < 1 and abs(turn) > 1 / n
        change = math.remainder(turn - earlier, math.tau)
        if abs(change) * n > 1 and abs(change) > SETTLED_TURN * min(abs(earlier), abs(turn)):
            return True
        a, b = m + self._shift, n + self._shift
        beta = change * (b + 0.5) / (a - b) * (a + 0.5)
        expected = (turn - beta / (b + 0.5)) * (b - a) + beta * math.log1p((b - a) / a)
        miss = abs(math.remainder(angle(x, previous) - expected, math.tau))
        floor = (
            n * (SIZE_ROUNDING * RISE * abs(turn) + RISE * noise) + SIZE_ROUNDING * MANTISSA_SIZE
        )
        floor += 1 / self._shift if self._shift else 0
        return self._misses.has_risen(miss, floor) or miss > LARGE_PHASE_MISS + floor


def angle(x: Number, reference: Number) -> float:
    """The angle from ``reference`` to ``x``, with all its digits even if it is tiny."""
    rough = math.remainder(phase(x) - phase(reference), math.tau)
    return rough if abs(rough) > SMALL_ANGLE else phase(x / reference)
