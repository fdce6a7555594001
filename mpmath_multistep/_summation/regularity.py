"""The one test for regularity: each sample of a series is predicted from those before it.

The misses of a regular series keep falling. A step, a peak, a pole, a plateau and a late power all
make them rise, and the series is regular from where they last did.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from operator import mul

from .._core.numbers import INF, Number, is_complex, size
from .._terms.series import LEADING_ONLY, Series
from .grid import (
    FAR_SAMPLES,
    FIRST_READ,
    HORIZON,
    POWER_STENCIL,
    STENCIL,
    first_sample,
    position,
    predictor,
)
from .peaks import climb

#: A miss has risen if it is this multiple of the lowest that three in a row have been.
RISE = 4
#: With a smaller miss, in bits for each bit by which the sizes move, the stencil holds no change.
SMALL_MISS = 2**-10
#: The samples that must follow the last change without a surprise: two octaves.
CALM_SAMPLES = 4
#: A size is a float of up to a thousand bits' worth, and good to this share of that.
SIZE_ROUNDING = 2**-50
#: The largest correction c/log n in the size of a power. What needs more is a change.
LARGEST_CORRECTION = 64
#: Terms that grow faster than this power are no power, and are only watched for a fall.
STEEP_EXPONENT = 64
#: Terms that turn or grow steeply are followed so far, and a series that never settles.
FAR_HORIZON = 2**64
#: The farthest change whose head could still be summed.
LAST_CHANGE = 2**257
#: A summit that is so many bits above a neighbour may hide a far higher peak.
STEEP_SUMMIT = 8
#: A peak beyond the first position is reason to look for others up to the second.
LATE_PEAK = 256
PEAK_HORIZON = 2**40
#: A peak can hide another from the next samples, so the head goes on to this multiple of it.
PEAK_ROOM = 3
#: Terms that are so many bits too small to matter are sampled four times as sparsely, for as long
#: as their depth keeps this share of its exponent. Beyond the last number nothing is resolved.
DEEP_BITS = 1000
DEPTH_SHARE = 0.88
DEEPEST_BITS = 2**80
#: A turn has settled if it changes by less than this share. That of k^(it) changes by 0.48.
SETTLED_TURN = 0.6
#: Terms that are within so many bits of their noise say nothing more.
NOISE_BITS = 8


class Misses:
    def __init__(self) -> None:
        self._latest, self._level = [INF, INF], INF

    def has_risen(self, miss: float, floor: float) -> bool:
        a, b = self._latest
        self._latest = [b, miss]
        if miss > RISE * self._level + floor:
            self._level = miss
            return True
        self._level = min(self._level, max(a, b, miss))
        return False


class Scan:
    """The samples of a series from position ``first`` on.

    ``aim`` gives the size below which nothing matters, from that of the largest term, ``top``.
    Real terms keep their sign or ``alternate``, for as long as no sample says otherwise.
    """

    def __init__(
        self,
        series: Series,
        aim: Callable[[float], float],
        top: float,
        alternate: bool,
        first: int = 0,
    ) -> None:
        self.series, self._aim, self.top, self.alternate = series, aim, top, alternate
        self.positions: list[int] = []
        self.sizes: list[float] = []
        #: The far samples after those, as positions, sizes and values.
        self.far: list[tuple[int, float, Number]] = []
        #: The positions and sizes of the peaks that were climbed.
        self.peaks: dict[int, float] = {}
        #: The series is regular from the first position on, and like a power not before the other.
        self.start: float = INF
        self.onset = 0
        self.last_surprise = 0
        #: The angle from a complex term to the next, at the latest sample.
        self.turn: float | None = None
        #: The function could not be sampled as far as we wanted.
        self.is_cut_short = False
        self._j, self._calm = first_sample(first), 0
        self.horizon = max(
            HORIZON, 16 * series.options.prec, 16 * max(series.breaks, default=0), 256 * first
        )
        self._least_horizon = self.horizon
        self._value: Number = None
        self._doubts: list[float] = []
        self._size_misses, self._phase_misses = Misses(), Misses()
        self._is_exact = series.is_exact

    @property
    def is_settled(self) -> bool:
        return self.start < INF and self._calm >= CALM_SAMPLES

    @property
    def is_over(self) -> bool:
        """Whether all terms after the last sample add up to nothing that matters."""
        if len(self.sizes) < 2:
            return False
        (m, before), (n, last) = self.last_samples(2)
        if last == -INF or last < self.top - DEEPEST_BITS:
            return self.top > -INF
        fall = (before - last) / math.log2(n / m if n < LAST_CHANGE else n // m) - 1
        return fall > 0 and last + math.log2(n) - math.log2(min(1, fall)) < self._aim(self.top)

    def last_samples(self, count: int) -> list[tuple[int, float]]:
        near = zip(self.positions[-count:], self.sizes[-count:], strict=True)
        return [*near, *(x[:2] for x in self.far)][-count:]

    def run(self, patience: float = 0) -> None:
        """Sample until the series is over, or has settled for good.

        One that has not settled at its horizon is given up there, or at position ``patience``.
        """
        while self._run_near(patience) and not self.is_over and (n := self._far_surprise()):
            self.far = []
            self.horizon = self.onset = n
            if n > LAST_CHANGE * (1 + self.series.origin**2):
                self.start = INF
                return

    def _run_near(self, patience: float) -> bool:
        """Sample two in an octave. The result is whether far samples are to follow."""
        n = self.positions[-1] if self.positions else 0
        while True:
            if n + 1 >= self._least_horizon:
                if self.is_over and (
                    self.sizes[-1] < self.top - DEEP_BITS or self._has_stayed_over()
                ):
                    return False
                if n + 1 >= self.horizon and (self.is_settled or self.top == -INF):
                    return True
                if n + 1 >= max(self.horizon, patience):
                    return False
            elif (
                n > DEEP_BITS / 8 and self.series.is_expensive and (self.is_settled or self.is_over)
            ):
                self.is_cut_short = True
            if self.is_cut_short or not (self._leap() or self._step()):
                self.is_cut_short = True
                return False
            if self.sizes[-1] > -INF and self.top - self.sizes[-1] > DEEPEST_BITS and self.is_over:
                return False
            n = self.positions[-1]

    def _has_stayed_over(self) -> bool:
        """One sample of a wave may be small by chance."""
        return self.sizes[-2] + math.log2(self.positions[-2]) < self._aim(self.top)

    def _sample(self, n: int) -> Number | None:
        found = self.series.sample((n,), spare=LEADING_ONLY)
        return found[0] if found else None

    def _leap(self) -> bool:
        """Leave out three samples of terms that are deep down, and go on falling as they did."""
        s, positions = self.sizes, self.positions
        if len(s) < 2 or not -INF < s[-1] < s[-2] < self._aim(self.top) - DEEP_BITS:
            return False
        n, depths = position(self._j + 3), [self.top - x for x in s[-2:]]
        exponent = math.log(depths[1] / depths[0]) / math.log(positions[-1] / positions[-2])
        if self.series.is_expensive or (x := self._sample(n)) is None or not x:
            return False
        if self.top - size(x) < depths[1] * (n / positions[-1]) ** min(
            STEEP_EXPONENT, DEPTH_SHARE * exponent
        ):
            return False
        self._j += 4
        self._record(n, x, size(x), 0)
        return True

    def _record(self, n: int, x: Number, s: float, doubt: float) -> None:
        self.positions.append(n)
        self.sizes.append(s)
        self._doubts.append(doubt + SIZE_ROUNDING * (abs(s) + DEEP_BITS))
        self._value, self.top = x, max(self.top, s)

    def _doubt(self, n: int, s: float) -> float:
        """The share of a term that is noise."""
        if self._is_exact or s == -INF:
            return 0
        noise = self.series.sample_noise(n)
        return math.pow(2, min(0, noise - s + 1))

    def _step(self) -> bool:
        """Take the next sample, unless it cannot be had."""
        n = position(self._j)
        if (x := self._sample(n)) is None:
            if n not in self.series.breaks or (x := self._sample(n := n + 2)) is None:  # a pole
                return False
        s, sizes, aim = size(x), self.sizes, self._aim(self.top)
        before, earlier = (sizes[-1], self.positions[-1]) if sizes else (s, n)
        weight = max(s, before) + math.log2(n) - aim
        if (doubt := self._doubt(n, s)) > 2**-NOISE_BITS and n > FIRST_READ:
            return False
        previous, self._j = self._value, self._j + 1
        self._record(n, x, s, doubt)
        if weight > 0:
            miss, is_surprise = self._size_miss(weight)
            if previous and x and self._has_turned_away(earlier, previous, n, x):
                miss, is_surprise = INF, True
        else:
            miss, is_surprise = INF, False
        is_rebound = (
            s > before and before + math.log2(n) < aim and len(sizes) > 2 and before <= sizes[-3]
        )
        if n > FIRST_READ and ((is_surprise and self._calm) or is_rebound):
            if not self.series.verify(n, earlier, aim - math.log2(n)):
                del sizes[-1], self.positions[-1]
                return False
        self._calm = 0 if is_surprise else self._calm + 1
        if is_surprise:
            self.start, self.last_surprise = INF, n
        elif self.start == INF and miss < SMALL_MISS:
            self.start = max(self.last_surprise, self.positions[-STENCIL - 1])
        if len(sizes) > 2 and sizes[-3] < before > s and earlier >= FIRST_READ - 1:
            self._climb()
        return True

    def _size_miss(self, weight: float) -> tuple[float, bool]:
        """The miss of the latest size, and whether it has risen and matters."""
        s = self.sizes[-STENCIL - 1 :]
        if len(s) > 1 and (s[-1] == -INF) != (s[-2] == -INF):
            self._size_misses = Misses()
            return INF, True
        if len(s) <= STENCIL or -INF in s:
            return INF, False
        weights, gain, _ = predictor(*self.positions[-STENCIL - 1 :])
        miss, floor = (
            abs(s[-1] - sum(map(mul, weights, s))),
            gain * max(self._doubts[-STENCIL - 1 :]),
        )
        unit = 1 + abs(s[-1] - s[-2])
        has_risen = self._size_misses.has_risen(miss / unit, floor / unit)
        return max(0, miss - floor) / unit, has_risen and math.log2(miss) + weight > 0

    def _has_turned_away(self, m: int, previous: Number, n: int, x: Number) -> bool:
        """Whether the sign or the phase of term n is not what term m has led us to expect."""
        if is_complex(x) and x.imag or is_complex(previous) and previous.imag:
            return self._has_phase_change(m, previous, n, x)
        has_flipped = x.real._mpf_[0] != previous.real._mpf_[0]
        if has_flipped == (self.alternate and (n - m) % 2 == 1):
            return False
        if n > FIRST_READ and (following := self._sample(n + 1)):
            self.alternate = (following.real < 0) != (x.real < 0)
        return True

    def _turn_at(self, n: int, x: Number) -> float | None:
        following = self._sample(n + 1)
        return _angle(following, x) if following else None

    def _has_phase_change(self, m: int, previous: Number, n: int, x: Number) -> bool:
        """The turn is taken to be α + β/n. Where it passes 0 the terms add up, unseen by sizes."""
        if n < FIRST_READ / 4:
            return False
        earlier, self.turn = self.turn, self._turn_at(n, x)
        if earlier is None or self.turn is None:
            return self.turn is None
        change = math.remainder(self.turn - earlier, math.tau)
        if abs(change) * n > 1 and abs(change) > SETTLED_TURN * min(abs(earlier), abs(self.turn)):
            return True
        beta = change / (1 / (n + 0.5) - 1 / (m + 0.5))
        expected = (self.turn - beta / (n + 0.5)) * (n - m) + beta * math.log(n / m)
        miss = abs(math.remainder(_angle(x, previous) - expected, math.tau))
        floor = n * (
            SIZE_ROUNDING * abs(self.turn) + RISE * self._doubts[-1] * (not self._is_exact)
        )
        return self._phase_misses.has_risen(miss, floor + DEEP_BITS * SIZE_ROUNDING)

    def _climb(self) -> None:
        """Find the peak around the last sample but one."""
        (low, top, high), (left, middle, right) = self.positions[-3:], self.sizes[-3:]
        if middle - min(left, right) > STEEP_SUMMIT:
            top = climb(lambda n: abs(self.series.term(n)), low, top, high)
            self.series.rescale(highest := self.series.term(top))
            self.peaks[top] = size(highest)
            self.top = max(self.top, self.peaks[top])
            if top > LATE_PEAK:
                self.horizon = self._least_horizon = max(self.horizon, PEAK_HORIZON)

    def _far_surprise(self) -> int:
        """The first far position at which the terms are not the power that they were; or 0."""
        positions, s = self.positions[-POWER_STENCIL - 1 :], self.sizes[-POWER_STENCIL - 1 :]
        is_steep = s[-1] - s[-2] > STEEP_EXPONENT / 2
        levels = [0.0 if is_steep or self.top == -INF else self._correction(positions, s, 0)]
        turns, value = self.alternate, self._value
        for n in map(position, FAR_SAMPLES):
            m = positions[-1]
            if n < 8 * m:
                continue
            is_last = is_steep or turns or self.top == -INF
            if (is_last and m > FAR_HORIZON / 2 * (1 + self.series.origin**2)) or (
                self.far and self.is_over
            ):
                break
            x = None if self.series.is_expensive else self._sample(n)
            if x is None or (doubt := self._doubt(n, size(x))) > 2**-NOISE_BITS:
                self.is_cut_short = m < FAR_HORIZON / 2
                break
            positions, s = [*positions[1:], n], [*s[1:], size(x)]
            if is_steep or not (x and value):
                is_surprise = s[-1] < s[-2] or bool(x) != bool(value)
            else:
                levels.append(self._correction(positions, s, doubt))
                is_surprise = levels[-1] > min(LARGEST_CORRECTION, RISE * max(levels[-3:-1]))
                if self.turn is None:
                    is_surprise |= self._has_turned_away(m, value, n, x)
                else:
                    earlier, self.turn = self.turn, self._turn_at(n, x) or 0
                    is_surprise |= (
                        earlier * self.turn < 0
                        and 1 / m < abs(earlier) < 1
                        and abs(self.turn) > 1 / n
                    )
                    turns = abs(self.turn) > abs(earlier) / 2 > 0
            if is_surprise:
                self.turn = None
                if self.series.verify(n, m, self._aim(self.top) - math.log2(n)):
                    return n
                break
            self.far.append((n, s[-1], value := x))
        return 0

    def _correction(self, positions: list[int], s: list[float], doubt: float) -> float:
        """The c for which c/log n would be missed by as much as the last size is, by a power."""
        weights, gain, slowest_miss = predictor(*positions)
        doubt = max(
            doubt + SIZE_ROUNDING * (abs(s[-1]) + DEEP_BITS), *self._doubts[-POWER_STENCIL:]
        )
        return max(0, abs(s[-1] - sum(map(mul, weights, s))) - gain * doubt) / slowest_miss


def _angle(x: Number, reference: Number) -> float:
    ratio = x / reference
    return cmath.phase(complex(ratio if abs(size(ratio)) < DEEP_BITS / 2 else ratio / abs(ratio)))
