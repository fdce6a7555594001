"""What the samples of a series say together: where it becomes regular, and where it ends."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import takewhile

from .._core.numbers import INF, size
from .._extrapolation.margins import MARGIN_BITS
from .._terms.series import Series
from .first_terms import FirstTerms
from .modes import Modes
from .regularity import LAST_POSITION, Scan

#: A change before this position is the usual start of a series.
EARLY = 8
#: A peak can hide another from the next samples, so the head goes on to this multiple of it.
PEAK_ROOM = 3
#: In twice as many octaves a power of n falls twice as far, and one of log n less than this.
LOGARITHMIC_RATIO = 1.25
#: A mode is weak if it falls faster than the strongest by this power.
WEAK_EXPONENT = 0.5
#: Bits of inexact terms that a transformation is expected to lose.
NOISE_LOSS = 6
#: A mode this near 1 has over thirty terms in a period. For inexact terms the second number
#: holds, since the table amplifies their noise the more the slower the wave.
SLOW_TURN = 0.2
SLOW_NOISY_TURN = 0.7


class Outlook:
    """``scan`` has sampled the terms. If they have several ``modes``, each has its own scan."""

    def __init__(
        self,
        series: Series,
        first: FirstTerms,
        scan: Scan,
        modes: Modes | None = None,
        mode_scans: Sequence[Scan] = (),
        start: float | None = None,
    ) -> None:
        """A given ``start`` overrules the scans. It is 0 for a period that does not tend to 0."""
        self.series, self.first, self.scan = series, first, scan
        scans = mode_scans or [scan]
        self.decays = start != 0 and all(x.decays() for x in scans)
        # Blocks of terms that grow geometrically would have other branch cuts than the terms.
        self._is_tame = all(x.decays() or x.is_power() for x in scans)
        self.is_cut_short = any(x.is_cut_short for x in scans)
        #: The last position at which the terms are known to be worth having.
        self.reach = max(scan.positions, default=0) if self.is_cut_short else INF

        earliest = next((s for s in first.sizes if s > -INF), scan.top if scan.top > -INF else 0)
        #: The size of the largest term, or of the first if the terms do not tend to 0.
        self.scale = max(scan.top, earliest) if self.decays else earliest
        #: By how many bits that is above the first term.
        self.rise = self.scale - earliest
        #: The size of what does not matter, and of the error to work for.
        self.negligible = floor = scan.negligible_below(self.scale)
        self.aim = max(floor, self.scale - series.most_bits + NOISE_LOSS)

        #: The positions of the peaks that matter.
        self.peaks = [n for x in scans for n, s in x.peaks.items() if s + math.log2(n) > floor]
        known = max(PEAK_ROOM * max(self.peaks, default=0), self._after_breaks())
        ends = [scan.end(floor), 2 * max(x.end(floor) for x in scans)]
        #: The terms are negligible from here on.
        self.end = max(known, min(ends))
        #: The terms are a sum of several modes, or of more than can be told apart.
        self.is_wave = bool(modes and modes.is_wave)
        telling = _telling(scans, series.room // 2)
        if start is None:
            has_gaps = self.is_wave and first.width > 1 and not mode_scans
            start = INF if has_gaps else max(x.start for x in telling)
        start = max(known, start)
        #: The terms are regular from the first position on, and like a power from the other.
        self.start = 0 if start < EARLY else start
        self.onset = max(self.start, scan.shift, 0 if mode_scans else scan.last_far_surprise)

        #: The terms keep their sign or turn ever more slowly, so that they add up.
        self.keeps_direction = not (self.is_wave or scan.is_turning())
        self.is_power = not self.is_wave and start < INF and scan.is_power()
        self.alternates = not self.is_wave and abs(scan.phases.turn) == math.pi
        #: The angle by which the terms turn from one to the next, in the slowest of slow waves.
        self.turn = modes.turn() if modes and mode_scans else abs(scan.phases.turn)
        #: The terms are a wave whose frequency tends to 0, as that of sin √k does.
        self.slows_down = (
            self.is_wave and not mode_scans and bool(modes and 0 < modes.turn() < SLOW_TURN)
        )
        self._modes = modes if mode_scans else None
        self.has_slow_part = bool(modes and mode_scans and modes.has_slow_part)
        slow_scans = [x for x in mode_scans if not x.is_turning()] or [scan] * self.keeps_direction
        self._slow_scan = slow_scans[0] if slow_scans else None

    def _after_breaks(self) -> int:
        """A position after the last known change of formula around which the terms matter."""
        for n in sorted(self.series.breaks, reverse=True):
            samples = (self.series.sample([i]) for i in (n - 1, n, n + 1, 2 * n + 1))
            if not self.series.adds_up or any(
                not x or size(x[0]) + math.log2(n) > self.aim - MARGIN_BITS for x in samples
            ):
                return 2 * n + 2  # what begins there may be gone before the next sample
        return 0

    @property
    def is_slow_wave(self) -> bool:
        slow = SLOW_TURN if self.series.is_exact else SLOW_NOISY_TURN
        return (
            self._is_tame and not self.keeps_direction and 0 < self.turn < slow and self.start < INF
        )

    def period(self) -> int:
        """The period of a wave whose modes are roots of unity; else 0."""
        return self._modes.period() if self._modes else 0

    def octave_fall(self) -> float:
        """The bits by which the last octaves of a slow part shrink; inf if there is none."""
        bits = min(self.series.bits, self.series.most_bits) - MARGIN_BITS
        return self._slow_scan.octave_fall(bits) if self._slow_scan else INF

    def is_logarithmic(self) -> bool:
        """Whether the sums over the farthest octaves fall like a power of log n."""
        scan = self.scan
        if not (self.is_power and self.keeps_direction and scan.positions[-1] > LAST_POSITION):
            return False
        a, b, c = map(scan.octave, (-3, -2, -1))
        return 0 < b - c < LOGARITHMIC_RATIO * (a - b)

    def height(self, n: float) -> float:
        """The size of the largest term up to about position n."""
        near = self.scan.sizes[: bisect_left(self.scan.positions, n) + 1]
        return max(near + self.first.sizes[: int(min(n, len(self.first.sizes))) + 1])

    def last_below(self, ceiling: float) -> int:
        """The last known position before the terms first exceed the size ``ceiling``."""
        later = zip(self.scan.positions, self.scan.sizes, strict=True)
        known = [*enumerate(self.first.sizes), *(x for x in later if x[0] >= len(self.first.sizes))]
        return max((n for n, _ in takewhile(lambda x: x[1] <= ceiling, known)), default=0)

    def remainder(self, n: float) -> float:
        """The size of the sum of the moduli of the terms from n on, by the samples."""
        if self.end == INF:
            return INF
        return (
            self.scan.remainder(n if n >= self.end else n / 2) if self.scan.is_over() else self.aim
        )

    def far_sign(self) -> int:
        """The sign that the farthest terms share; 0 if there is none to be seen."""
        if not (
            (self.scan.far_count or self.scan.phases.is_fixed)
            and self.start < INF
            and self.keeps_direction
        ):
            return 0
        x = self.scan.values[-1]
        return 0 if x.imag or not x else 1 if x.real > 0 else -1


def _telling(scans: Sequence[Scan], latest: int) -> Sequence[Scan]:
    """The scans that say where the terms are regular.

    Harmonics that were too faint to be found keep a weak mode from settling: log(1 + sin k/k).
    If it does so only after position ``latest``, and has shown no break, it does not count.
    """
    if len(scans) == 1:
        return scans
    least = max(x.exponent() for x in scans) - WEAK_EXPONENT
    return [x for x in scans if x.start < latest or x.has_broken or not x.exponent() < least]
