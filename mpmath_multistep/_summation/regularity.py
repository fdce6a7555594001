"""The one test for regularity: each sample of a series is predicted from those before it.

The misses of a regular series keep falling. A step, a peak, a pole, a plateau and a late power all
make them rise, and the series is regular from where they last did. Two samples an octave are taken
up to a horizon. Sparse ones follow, and a surprise among those moves the horizon there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .._core.numbers import INF, Number, size
from .._terms.cost import HUGE_INDEX
from .._terms.series import LEADING_ONLY, Series
from .grid import (
    FAR_SAMPLES,
    FIRST_READ,
    HORIZON,
    POWER_STENCIL,
    STENCIL,
    between,
    first_sample,
    position,
)
from .modes import FILTER_ORDER
from .peaks import climb
from .prediction import RISE, Misses, Phases, size_miss
from .samples import DEEPEST_BITS, Samples

#: With a smaller miss, in bits, the stencil holds no change.
SMALL_MISS = 2**-10
#: A larger miss is no chance rise of a small one.
LARGE_MISS = 2**-5
#: The samples that must follow the last change without a surprise: two octaves.
QUIET_SAMPLES = 4
#: A term says nothing more if this share of it is noise.
MOST_NOISE = 2**-8
#: After a term with this share of noise, a zero is one that cancellation has swallowed whole.
DROWNING_NOISE = 2**-24
#: Terms that fall faster than this power leave no tail that exceeds their noise.
PLUNGING_EXPONENT = 8
#: Bits by which a factor or a filter may magnify the rounding of the index.
INDEX_NOISE_BITS = 8

#: So many samples are evaluated together, which is quicker.
BATCH = 6
#: That is done while their sizes differ by fewer bits than this, as those of a power do.
GENTLE_STEP = 4
#: The horizon lies this factor beyond a known break, and beyond one term for each bit wanted.
HORIZON_ROOM = 16

#: The largest correction c/log n in the size of a power. What needs more is a change.
LARGEST_CORRECTION = 64
#: Terms that grow faster than this power are no power, and are only watched for a fall.
STEEP_EXPONENT = 64
#: A far sample is left out unless it lies this factor beyond the last.
LEAST_FAR_STEP = 8
#: Terms that turn or grow steeply are followed so far, and so is a series that never settles.
FAR_HORIZON = 2**64
#: The head before a later change would take too long to sum, unless the first index is that far.
LAST_CHANGE = 2**257
#: Beyond this, positions are no floats.
LAST_POSITION = 2**1000

#: A summit that is so many bits above a neighbour may hide a far higher peak.
STEEP_SUMMIT = 8
#: A peak beyond this position is reason to look for others.
LATE_PEAK = 256
#: They are looked for up to here.
PEAK_HORIZON = 2**40

#: Terms that are far too small to matter, or grow geometrically, leave out so many samples in turn.
LEAP = 3
#: So many bits too small is far enough in any case.
DEEP_BITS = 1000
#: A leap stands if the depth of the terms has kept this share of its exponent.
DEPTH_SHARE = 0.88


class Scan(Samples):
    """The samples of ``series`` from position ``first`` on."""

    def __init__(
        self,
        series: Series,
        negligible_below: Callable[[float], float],
        top: float = -INF,
        first: int = 0,
        turn: float = 0,
        known: Sequence[Number] = (),
        is_geometric: bool = False,
    ) -> None:
        """The terms that are ``known`` already end with this ``turn`` from one to the next."""
        super().__init__(negligible_below, top)
        #: A far first index makes the terms regular in n + shift, long before they are so in n.
        self.shift = series.origin if FIRST_READ < series.origin <= HUGE_INDEX else 0
        self.series, self.phases = series, Phases(self._sample, turn, is_geometric, self.shift)
        #: The positions and sizes of the peaks that were climbed.
        self.peaks: dict[int, float] = {}
        #: The position of the last surprise, and of the last among the far samples.
        self.last_surprise = self.last_far_surprise = 0
        #: How many of the samples are far ones.
        self.far_count = 0
        #: The function could not be sampled as far as we wanted.
        self.is_cut_short = False
        #: The series has been regular for a while, whatever it did later.
        self.was_regular = False
        #: After that it has been missed by far, or its sizes have risen.
        self.has_broken = False
        last_known = max(series.options.prec, HORIZON_ROOM * first, *series.breaks)
        self._horizon = self._least_horizon = max(HORIZON, HORIZON_ROOM * last_known)
        self._j, self._unsurprising, self._misses = first_sample(first), 0, Misses()
        #: For each sample, the share of it that may be noise; and what was measured at the last.
        self._noise: list[float] = []
        self._measured_noise, self._first = 0.0, first
        self._is_exact, self._floor = series.is_exact, negligible_below(top)
        #: A leap has found a change here, which another one must not pass over.
        self._no_leap_before = 0
        #: Values that have been evaluated, and are not yet samples.
        self._ahead = {n: known[n] for n in between(first, len(known))}

    @property
    def is_settled(self) -> bool:
        return self.start < INF and self._unsurprising >= QUIET_SAMPLES

    @property
    def last_change(self) -> float:
        """Where the series last changed its behaviour; 0 if it has been erratic throughout."""
        return self.start if self.start < INF else self.last_surprise if self.was_regular else 0

    def run(self, patience: float = 0) -> None:
        """Sample until the series is over, or has settled for good.

        One that has not settled at its horizon is given up there, or at position ``patience``.
        """
        self._drop(self.far_count)
        while self.run_near(patience) and (n := self._far_surprise()):
            self._drop(self.far_count)
            self._horizon = self.last_far_surprise = n
            if min(n, LAST_POSITION) > LAST_CHANGE * max(1, self.series.origin**2):
                self.start = INF
                return

    def run_near(self, patience: float = 0) -> bool:
        """Take two samples an octave. The result is whether far ones are to follow."""
        positions, s, series = self.positions, self.sizes, self.series
        while not self.is_cut_short:
            n = positions[-1] + 1 if positions else 0
            is_deep = len(s) > 1 and s[-1] < s[-2] < self._floor and self._is_deep()
            if n >= self._least_horizon:
                # One sample of a wave may be small by chance.
                if self.is_over() and (is_deep or self.octave(-2) < self._floor):
                    return False
                if n >= self._horizon and (self.is_settled or self.top == -INF):
                    return not self.is_over()
                if n >= min(LAST_POSITION, max(self._horizon, patience)):
                    self.start = INF
                    return False
            elif not self._ahead and n > series.cheap_reach and (self.is_settled or self.is_over()):
                break
            if is_deep and -INF < s[-1] < self.top - DEEPEST_BITS:
                return False
            if not ((is_deep and self._leap()) or self._step()):
                break
        self.is_cut_short = True
        return False

    def _is_deep(self) -> bool:
        """Whether the flank of a Poisson peak would show above the terms an octave from its top."""
        return self._floor - self.sizes[-1] > min(DEEP_BITS, self.positions[-1] / 2)

    def _sample(self, n: int) -> Number | None:
        if n in self._ahead:
            return self._ahead.pop(n)
        found = self.series.sample((n,), 0, LEADING_ONLY)
        return found[0] if found else None

    def _read_ahead(self) -> None:
        """Evaluate the next samples together, which is quicker, if all are sure to be wanted."""
        s = self.sizes
        if len(s) < 2 or abs(s[-1] - s[-2]) < GENTLE_STEP:
            wanted = [n for j in range(BATCH) if (n := position(self._j + j)) < self._horizon]
            if len(wanted) > 1 and (found := self.series.sample(wanted, 0, LEADING_ONLY)):
                self._ahead = dict(zip(wanted, found, strict=True))

    def _take(self, n: int) -> bool:
        """Add the sample at n, unless it cannot be had or is mostly noise."""
        if (x := self._sample(n)) is None:
            return False
        s, noise = size(x), 0.0
        # Terms that plunge into their noise have ended. Slow ones have only become unknown.
        has_plunged = not self._is_exact and (
            -INF in self.sizes[-1:] or self.exponent() < -PLUNGING_EXPONENT
        )
        if s == -INF and self._measured_noise > DROWNING_NOISE and not has_plunged:
            return False
        if not self._is_exact and s + math.log2(n) > self._floor:
            # A measurement may miss that the index was rounded, which costs a bit in each octave.
            least = math.pow(2, min(0, math.log2(n) + INDEX_NOISE_BITS - self.series.most_bits))
            self._measured_noise = math.pow(2, min(0, self.series.sample_noise(n) - s + 1))
            noise = max(least, self._measured_noise)
            if noise > MOST_NOISE and n > STENCIL:
                if not (has_plunged and s < self._floor + 2 * INDEX_NOISE_BITS):
                    return False
                s, noise = -INF, 0.0
        self.positions.append(n)
        self.sizes.append(s)
        self.values.append(x)
        self._noise.append(noise)
        return True

    def _drop(self, count: int) -> None:
        for column in (self.positions, self.sizes, self.values, self._noise) if count else ():
            del column[-count:]
        self.far_count = max(0, self.far_count - count)

    def _leap(self) -> bool:
        """Leave out three samples, if the terms go on falling as they did."""
        (m, n), (before, last) = self.positions[-2:], (self.top - s for s in self.sizes[-2:])
        if (
            not 0 < before < last < INF
            or not self._no_leap_before <= n <= self.series.cheap_reach / 4
            or not self._take(far := position(self._j + LEAP))
        ):
            return False
        exponent = DEPTH_SHARE * math.log(last / before) / math.log(n / m)
        if INF > self.top - self.sizes[-1] >= last * (far / n) ** min(STEEP_EXPONENT, exponent):
            self._j += LEAP + 1
            return True
        self._drop(1)
        self._no_leap_before = far
        return False

    def _step(self) -> bool:
        """Take the next sample and judge it. The result is False if it cannot be had."""
        if not self._ahead:
            self._read_ahead()
        n, s = position(self._j), self.sizes
        if not (self._take(n) or (n in self.series.breaks and self._take(n := n + 2))):  # a pole
            return False
        self._j += 1
        if s[-1] > self.top:
            self._raise_top(s[-1])
            if self.phases.is_fixed and self.is_settled and self.exponent() > STEEP_EXPONENT:
                self._j += LEAP
        if len(s) < 2:
            return True
        excess = math.log2(n) - self._floor
        miss, is_surprise = INF, False
        if (weight := max(s[-1], s[-2]) + excess) > 0:
            miss, is_surprise = self._size_miss(weight)
            self.has_broken |= is_surprise and self.was_regular and miss > LARGE_MISS
            self.has_broken |= s[-1] > s[-2] and n > HORIZON_ROOM * self._first
            if self._has_turned():
                miss, is_surprise = INF, True
        # Rounding errors that outgrow the terms make them rise again, as a second peak does.
        is_rebound = s[-1] > s[-2] and s[-2] + excess < 0 and len(s) > 2 and s[-2] <= s[-3]
        if (
            n > FIRST_READ
            and ((is_surprise and self._unsurprising) or is_rebound)
            and not self._survives_more_bits()
        ):
            return False
        self._unsurprising = 0 if is_surprise else self._unsurprising + 1
        if is_surprise:
            self.start, self.last_surprise, self.phases.is_fixed = INF, n, False
        elif self.start == INF and miss < SMALL_MISS:
            self.start = max(self.last_surprise, self.positions[-STENCIL - 1])
            self.was_regular = True
        if n > FIRST_READ and len(s) > 2 and s[-3] < s[-2] > s[-1]:
            self._climb()
        return True

    def _raise_top(self, top: float) -> None:
        self.top, self._floor = top, self.negligible_below(top)

    def _size_miss(self, weight: float) -> tuple[float, bool]:
        """The miss of the latest size, and whether it has risen and matters."""
        stencil = slice(-STENCIL - 1, None)
        s = self.sizes[stencil]
        if -INF in s:
            self._misses = Misses()
            return INF, (s[-1] == -INF) != (s[-2] == -INF)
        if len(s) <= STENCIL:
            return INF, False
        (k, m, n), noise = self.positions[-3:], max(self._noise[stencil])
        miss, floor, _ = size_miss(self.positions[stencil], self.shift, s, noise)
        # Sizes like √n are smooth too, but are missed in proportion to how they bend.
        unit = 1 + abs(s[-1] - s[-2] - (s[-2] - s[-3]) * ((n - m) / (m - k)))
        has_risen = self._misses.has_risen(miss / unit, floor / unit) and n > FIRST_READ
        return max(0, miss - floor) / unit, has_risen and math.log2(miss) + weight > 0

    def _has_turned(self) -> bool:
        if self.sizes[-1] == -INF or self.sizes[-2] == -INF:
            return False
        (m, n), (previous, x) = self.positions[-2:], self.values[-2:]
        return self.phases.has_changed(m, previous, n, x, self._noise[-1])

    def _survives_more_bits(self) -> bool:
        """Whether a surprising last sample is no artefact of rounding. If it is, it is dropped."""
        (before, n), top = self.positions[-2:], max(self.top, self.sizes[-1])
        if not (
            is_sound := self.series.verify(n, before, self.negligible_below(top) - math.log2(n))
        ):
            self._drop(1)
        return is_sound

    def _climb(self) -> None:
        """Find the peak around the last sample but one."""
        (low, n, high), (left, middle, right) = self.positions[-3:], self.sizes[-3:]
        if middle - min(left, right) <= STEEP_SUMMIT:
            return
        n = climb(lambda n: abs(self.series.term(n)), low, n, high)
        self.peaks[n] = size(highest := self.series.term(n))
        if self.peaks[n] >= self.top:
            self._raise_top(self.peaks[n])
            self.series.rescale(highest)
            self.series.verify(n, low, self.negligible_below(self.top) - math.log2(n))
        is_prominent = (
            -INF < min(left, right) <= max(left, right) < self.peaks[n] - STEEP_SUMMIT / 2
        )
        if n > LATE_PEAK and is_prominent:
            self._horizon = self._least_horizon = max(self._horizon, PEAK_HORIZON)

    def _far_surprise(self) -> int:
        """The first far position at which the terms are not the power that they were; or 0."""
        is_steep = self.top == -INF or self.exponent() > STEEP_EXPONENT
        if is_steep and self.phases.is_fixed:  # geometric growth that no sample has denied
            return 0
        origin = self.series.origin
        corrections = [0 if is_steep else self._correction()]
        for n in map(position, FAR_SAMPLES):
            m, turns = self.positions[-1], self.is_turning()
            if n < LEAST_FAR_STEP * m:
                continue
            if ((is_steep or turns) and 2 * m > FAR_HORIZON * max(1, origin**2)) or self.is_over():
                break
            if self.series.is_expensive or not self._take(n):
                self.is_cut_short = m < HUGE_INDEX
                break
            self.far_count += 1
            before, last = self.sizes[-2:]
            if is_steep or last == -INF:
                is_surprise = last < before or before == -INF < last
            else:
                corrections.append(self._correction())
                allowed = min(LARGEST_CORRECTION, RISE * max(corrections[-3:-1]))
                # Turning terms need no head before the power of a far first index sets in.
                is_expected = turns and origin > HUGE_INDEX
                is_surprise = self._has_turned() | (corrections[-1] > allowed and not is_expected)
            if is_surprise:
                self.phases.forget()
                return n if self._survives_more_bits() else 0
        return 0

    def _correction(self) -> float:
        """The c for which a power would miss c/log n by as much as it misses the last size."""
        stencil = slice(-POWER_STENCIL - 1, None)
        # The filter that isolates a mode has left this share of the others in the oldest sample.
        leak = (2 * self._first / self.positions[stencil][0]) ** FILTER_ORDER
        noise = max(leak, *self._noise[stencil])
        miss, floor, slowest_miss = size_miss(
            self.positions[stencil], self.shift, self.sizes[stencil], noise
        )
        return max(0, miss - floor) / slowest_miss

    def is_turning(self) -> bool:
        """Whether the terms keep turning, and do not slow down as k^(it) does."""
        n = self.positions[-1] if self.positions else 1
        return bool(self.phases.turn) and math.log2(abs(self.phases.turn)) > -math.log2(n) / 2
