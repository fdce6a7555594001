"""What a sparse sample of the terms' sizes says about a series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from .._core.numbers import INF, LARGEST_SIZE, size_of_pair, size_of_sum

#: An index and the size of the term there.
Sample = tuple[int, float]

#: Samples for each doubling of the index.
PER_OCTAVE = 3

#: Bits by which a term of a smooth series may miss the trend of the three samples before it.
SMOOTH_MISS = 0.25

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

#: Octaves whose sums shrink by fewer bits than this give no usable bound for the rest.
LEAST_SHRINKING = 1 / 8


@lru_cache(maxsize=64)
def octave_grid(start: int, stop: int, least_step: int = 1) -> tuple[int, ...]:
    """Indices after ``start`` that grow geometrically, alternately odd and even."""
    grid = [start]
    while grid[-1] < stop:
        step = max(least_step, round(grid[-1] * (2 ** (1 / PER_OCTAVE) - 1)))
        grid.append(grid[-1] + (step | 1 if least_step == 1 else step))
    return tuple(grid[1:])


def rebounds(sizes: Sequence[float], j: int) -> bool:
    """Whether size j rises after a fall. So does a second peak, and so does growing noise."""
    return (
        j > 1
        and sizes[j] > sizes[j - 1] + ROUGH_RISE
        and sizes[j - 1] < max(sizes[:j]) - 2 * ROUGH_RISE
    )


class Trend:
    def __init__(self, samples: Sequence[Sample]) -> None:
        self.indices = n = [n for n, _ in samples]
        self.sizes = s = [s if s > -LARGEST_SIZE else -INF for _, s in samples]
        slopes = [(s[j] - s[j - 1]) / (n[j] - n[j - 1]) for j in range(1, len(n))]
        #: How far each sample lies above the line through the two before it; NaN next to zeros.
        self._bends = [0.0, 0.0] + [
            (b - a) * (n[j] - n[j - 1]) for j, (a, b) in enumerate(pairwise(slopes), 2)
        ]
        zigzags = [a * b < 0 and abs(a - b) > SMOOTH_MISS / 2 for a, b in pairwise(self._bends)]
        self.is_rough = (
            any(
                sum(part) > max(2, ROUGH_SHARE * len(part))
                for part in (zigzags, zigzags[-4 * PER_OCTAVE :])
            )
            or sum(a == -INF < b for a, b in pairwise(s)) > 2
        )
        self.decays = self._decays()
        self._tails = self._measure_tails()

    def _miss(self, j: int) -> float:
        """By how much sample j is above or below what the curvature so far allows."""
        n, bends = self.indices, self._bends
        if self.sizes[j - 1] == -INF < self.sizes[j]:
            return INF
        if j < 3:
            return 0
        growth = (
            (n[j] - n[j - 1]) * (n[j] - n[j - 2]) / ((n[j - 1] - n[j - 2]) * (n[j - 1] - n[j - 3]))
        )
        return bends[j] if abs(bends[j]) > SMOOTH_MISS + 2 * growth * abs(bends[j - 1]) else 0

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

    def _measure_tails(self) -> list[float]:
        n, s = self.indices, self.sizes
        if len(n) < 2:
            return [INF] * len(n)
        blocks = [
            (a if a > b else b) + math.log2(j - i)
            for i, j, a, b in zip(n, n[1:], s, s[1:], strict=False)
        ]
        step = min(PER_OCTAVE, len(blocks) // 2)
        newer, older = size_of_sum(blocks[-step:]), size_of_sum(blocks[-2 * step : -step])
        if s[-1] == newer == -INF or (s[-1] == -INF and not self.is_rough):
            beyond = -INF
        elif (
            self.decays and newer < older - LEAST_SHRINKING
        ):  # later octaves shrink as the last one did
            beyond = newer - math.log2(2 ** min(older - newer, 64) - 1)
        else:
            beyond = INF
        tails = list(accumulate(reversed(blocks), size_of_pair, initial=beyond))[::-1]
        return [tail + ROUGH_RISE for tail in tails] if self.is_rough else tails

    def tail(self, start: int) -> float:
        """A bound for the sum of |term| from ``start`` on."""
        bounds = [tail for n, tail in zip(self.indices, self._tails, strict=True) if n <= start]
        return bounds[-1] if bounds else INF

    def end(self, negligible: float) -> float:
        """The first index from which all terms together are negligible; inf if none is in sight."""
        pairs = zip(self.indices, self._tails, strict=True)
        return next((n for n, tail in pairs if tail <= negligible), INF)

    def first_above(self, bound: float) -> float:
        """The last sampled index before the terms exceed ``bound``."""
        pairs = zip([0, *self.indices], self.sizes, strict=False)
        return next((n for n, s in pairs if s > bound), INF)

    def last_break(self, negligible: float) -> int:
        """An index after the last change of behaviour that could matter; 0 if there is none."""
        for j in reversed(range(1, len(self.indices))):
            if self.is_rough:
                recent = self._recent(j)
                is_break = self.sizes[j] > recent + 2 * ROUGH_RISE and recent <= self._recent(
                    j - PER_OCTAVE
                )
            else:
                miss = self._miss(j)
                is_break = miss > 0 or (miss < 0 and self._tails[j - 1] > negligible)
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
