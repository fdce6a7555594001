"""What a sparse sample of the terms' sizes says about a series."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import gt, sub

from .._core.numbers import INF, LARGEST_SIZE, size_of_pair, size_of_sum

#: An index and the size of the term there.
Sample = tuple[int, float]

#: Samples for each doubling of the index.
PER_OCTAVE = 3

#: A smooth series bends at each sample by between these shares of what a power of the index and
#: a Gaussian would after the bend before, give or take so many bits.
BEND_SHARES = (0.25, 1.5)
BEND_SLACK = 0.06

#: Opposite bends in a row that differ by this many bits are a zigzag. A step makes two.
ZIGZAG_BITS = 0.125

#: So many zigzags or changes of sign, the last within so many octaves of the last sample, make a
#: pattern that goes on.
RECURRING_STEPS = 5
RECURRING_SIGNS = 3
RECENT_OCTAVES = 4

#: A series is rough, like sin(k)/k, if its sizes zigzag at more than this share of the samples:
#: of all, or of the last four octaves. Random sizes do so at three in four.
ROUGH_SHARE = 0.25

#: Bits by which a rough series must exceed its recent terms to be called rising.
ROUGH_RISE = 4.0

#: A fall of fewer bits than this in an octave is no fall: k^(−1e-6) is about the limit.
LEAST_FALL = 1e-6

#: Terms that tend to 0 fall in each octave by at least this share of their fall in the one before.
#: 1/log k passes, 1 + 1/√k does not.
STEADY_FALL = 0.75

#: A second difference of sizes that is this many times those before it is due to an outlier.
OUTLIER_FACTOR = 4

#: Relative differences below this are the rounding of the sizes, which are floats.
SIZE_ROUNDING = 2.0**-38

#: Octaves whose sums shrink by fewer bits than this give no usable bound for the rest.
LEAST_OCTAVE_FALL = 1 / 8


@lru_cache(maxsize=64)
def octave_grid(start: int, stop: int, least_step: int = 1) -> tuple[int, ...]:
    """Indices after ``start`` that grow geometrically, alternately odd and even."""
    grid = [start]
    while grid[-1] < stop:
        step = max(least_step, round(grid[-1] * (2 ** (1 / PER_OCTAVE) - 1)))
        grid.append(grid[-1] + (step | 1 if least_step == 1 else step))
    return tuple(grid[1:])


def rebounds(sizes: Sequence[float]) -> Iterator[int]:
    """The places where sizes rise after a fall. A second peak does, and so does growing noise."""
    for j in range(2, len(sizes)):
        before = sizes[j - 1]
        if sizes[j] > before + ROUGH_RISE and before < max(sizes[:j]) - 2 * ROUGH_RISE:
            yield j


def is_monotone(sizes: Sequence[float]) -> bool:
    """Whether the sizes of consecutive terms go one way, apart from one step at most."""
    rises = sum(b > a for a, b in pairwise(sizes))
    return min(rises, len(sizes) - 1 - rises) <= 1


def has_outlier(sizes: Sequence[float]) -> bool:
    """Whether one of these consecutive terms is abruptly out of line with those before it."""
    if not sizes or min(sizes) == -INF:
        return False
    floor = SIZE_ROUNDING * (1 + abs(sizes[0]) + abs(sizes[-1]))
    for _ in range(2):  # a lag of 2 lets the sizes of odd and even terms differ
        sizes = list(map(sub, sizes[2:], sizes))
    bends = [abs(x) + floor for x in sizes]
    return any(
        map(gt, bends[3:], (OUTLIER_FACTOR * x for x in map(max, bends, bends[1:], bends[2:])))
    )


class Trend:
    """The course of the sampled sizes: their decay, peaks and breaks, and bounds for the tail.

    ``has_ended`` tells that the terms after the last sample are known to be negligible, and
    ``is_wave`` that the terms are known to oscillate, whatever the samples show.
    """

    def __init__(
        self, samples: Sequence[Sample], has_ended: bool = False, is_wave: bool = False
    ) -> None:
        self.samples, self.has_ended = samples, has_ended
        self.indices = n = [n for n, _ in samples]
        self.sizes = s = [s if s > -LARGEST_SIZE else -INF for _, s in samples]
        slopes = [(s[j] - s[j - 1]) / (n[j] - n[j - 1]) for j in range(1, len(n))]
        #: How far each sample lies above the line through the two before it; NaN next to zeros.
        self._bends = [0.0, 0.0] + [
            (b - a) * (n[j] - n[j - 1]) for j, (a, b) in enumerate(pairwise(slopes), 2)
        ]
        self._zigzags = [a * b < 0 and abs(a - b) > ZIGZAG_BITS for a, b in pairwise(self._bends)]
        parts = self._zigzags, self._zigzags[-RECENT_OCTAVES * PER_OCTAVE :]
        has_holes = sum(a == -INF < b for a, b in pairwise(s)) > 2
        zigzags = any(sum(x) > max(2, ROUGH_SHARE * len(x)) for x in parts)
        self.is_rough = is_wave or has_holes or zigzags
        self.decays = has_ended or self._decays()
        self._tails = self._measure_tails(has_ended)

    def _miss(self, j: int) -> float:
        """By how much sample j is above or below what the curvature so far allows."""
        n, bends = self.indices, self._bends
        if self.sizes[j - 1] == -INF < self.sizes[j]:
            return INF
        if j < 3 or abs(bends[j] - bends[j - 1]) < BEND_SLACK:
            return 0
        gaussian = (
            (n[j] - n[j - 1]) / (n[j - 1] - n[j - 2]) * (n[j] - n[j - 2]) / (n[j - 1] - n[j - 3])
        )
        power = gaussian * ((n[j - 2] + 1) / (n[j - 1] + 1)) ** 2
        low, high = sorted(
            (BEND_SHARES[0] * power * bends[j - 1], BEND_SHARES[1] * gaussian * bends[j - 1])
        )
        if bends[j] > high + BEND_SLACK:
            return bends[j] - high
        return bends[j] - low if bends[j] < low - BEND_SLACK else 0

    @property
    def ends_smoothly(self) -> bool:
        """Whether the last samples are in line with those before, which noise would not be."""
        last = range(len(self.sizes))[-PER_OCTAVE:]
        is_whole = min(self.sizes) > -INF and not any(rebounds(self.sizes))
        return is_whole and not self.is_rough and not any(map(self._miss, last))

    def is_geometric(self, start: float, stop: float) -> bool:
        """Whether the samples in between lie on one line, so that not even a small step does."""
        j, k = bisect_right(self.indices, start), bisect_right(self.indices, stop)
        pairs = zip(self._bends[j:k], self.sizes[j:k], strict=True)
        return j < k and all(abs(bend) < SIZE_ROUNDING * (1 + abs(s)) for bend, s in pairs)

    def recurs(self, events: Sequence[bool], least: int) -> bool:
        """Whether something happens at so many samples, up to the last, that it will again."""
        return sum(events) >= least and any(events[-RECENT_OCTAVES * PER_OCTAVE :])

    @property
    def has_recurring_steps(self) -> bool:
        """Whether smooth stretches alternate with steps, as for ⌊log₁₀ k⌋/k."""
        return not self.is_rough and self.recurs(self._zigzags, RECURRING_STEPS)

    def _decays(self) -> bool:
        s = self.sizes
        step = min(2 * PER_OCTAVE if self.is_rough else PER_OCTAVE, len(s) // 3)
        if not step:
            return s[-1] < s[0] or s[-1] == -INF
        newest, older, oldest = (max(s[len(s) - i * step :][:step]) for i in (1, 2, 3))
        if self.is_rough:
            return newest == -INF or newest < max(older, oldest) - 1
        fall = older - newest
        is_steady = fall > max(LEAST_FALL, min(1, STEADY_FALL * (oldest - older)))
        return s[-1] == -INF or (is_steady and s[-1] < s[-step - 1] - STEADY_FALL * min(1, fall))

    def _measure_tails(self, has_ended: bool) -> list[float]:
        n, s = self.indices, self.sizes
        if len(n) < 2:
            return [s[0] if has_ended else INF]
        blocks = [
            (a if a > b else b) + math.log2(j - i)
            for i, j, a, b in zip(n, n[1:], s, s[1:], strict=False)
        ]
        step = min(PER_OCTAVE if self.is_rough else 1, len(blocks) // 2)
        newer, older = size_of_sum(blocks[-step:]), size_of_sum(blocks[-2 * step : -step])
        if has_ended:
            beyond = s[-1]
        elif s[-1] == newer == -INF or (s[-1] == -INF and not self.is_rough):
            beyond = -INF
        elif self.decays and newer < older - LEAST_OCTAVE_FALL * step / PER_OCTAVE:
            # A geometric series: later blocks shrink as the last did.
            beyond = 2 * newer - older - math.log2(1 - 2 ** (newer - older))
        else:
            beyond = INF
        tails = list(accumulate(reversed(blocks), size_of_pair, initial=beyond))[::-1]
        return [tail + ROUGH_RISE for tail in tails] if self.is_rough else tails

    def tail(self, start: float) -> float:
        """A bound for the sum of |term| from ``start`` on."""
        j = bisect_right(self.indices, start)
        return self._tails[j - 1] if j else INF

    def end(self, negligible: float) -> float:
        """The first index from which all terms together are negligible; inf if none is in sight."""
        pairs = zip(self.indices, self._tails, strict=True)
        return next((n for n, tail in pairs if tail <= negligible), INF)

    def likely_end(self, negligible: float) -> float:
        """Where between two samples ``end`` should lie, for terms that fall smoothly."""
        end = self.end(negligible)
        j = self.indices.index(int(end)) if end < INF else 0
        if self.is_rough or not j or not -INF < self._tails[j] < self._tails[j - 1] < INF:
            return end
        share = (negligible - self._tails[j]) / (self._tails[j - 1] - self._tails[j])
        return end - int(share * (end - self.indices[j - 1]))

    def height(self, n: float) -> float:
        """The size of the terms just before index n."""
        return self._recent(bisect_right(self.indices, n))

    def first_above(self, bound: float) -> float:
        """The last sampled index before the terms exceed ``bound``."""
        pairs = zip([0, *self.indices], self.sizes, strict=False)
        return next((n for n, s in pairs if s > bound), INF)

    def last_break(self, negligible: float, horizon: float = INF) -> int:
        """An index after the last change of behaviour that could matter; 0 if there is none.

        Beyond ``horizon`` only a sharp change counts.
        """
        for j in reversed(range(1, len(self.indices))):
            if self.is_rough:
                recent = self._recent(j)
                was_growing = recent > self._recent(j - PER_OCTAVE)
                is_break = self.sizes[j] > recent + 2 * ROUGH_RISE and not was_growing
            else:
                miss = self._miss(j)
                miss *= abs(miss) > 1 or self.indices[j] <= horizon
                # Among negligible terms only a marked rise matters: it may be the foot of a peak.
                is_break = miss > 1 or (miss != 0 and self._tails[j - 1] > negligible)
            if is_break:
                return self._after(j)
        return 0

    def last_peak(self) -> int:
        """An index after the last rise, however low: a narrow peak may lie between samples."""
        for j in reversed(range(1, len(self.indices))):
            before = self._recent(j) + ROUGH_RISE if self.is_rough else self.sizes[j - 1]
            if self.sizes[j] > before + LEAST_FALL:
                return self._after(j)
        return 0

    def _recent(self, j: int) -> float:
        return max(self.sizes[max(0, j - 2 * PER_OCTAVE) : max(1, j)])

    def _after(self, j: int) -> int:
        return self.indices[min(j + 1, len(self.indices) - 1)]
