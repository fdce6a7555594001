"""What the samples of a series say: its kind, where it becomes regular, and where it ends."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise

from .._core.estimate import Stop
from .._core.numbers import INF, Number, is_negative, size, vanishes
from .._extrapolation.margins import ACCELERATION_BITS, MARGIN_BITS
from .._terms.derived import Envelope, Grouped
from .._terms.series import Series
from .grid import DENSE_HORIZON, FIRST_READ, HORIZON, between
from .modes import Modes, far_position, isolated, modes_at, period_at
from .regularity import FAR_HORIZON, PEAK_HORIZON, PEAK_ROOM, Scan

#: So many terms that are not zero show whether they are evenly spaced.
FEWEST_PRESENT = 6
#: If every sample is zero, every so-manyth term is looked at up to the horizon.
SEARCH_STRIDE = 7
#: A change before this position is the usual start of a series.
EARLY = 8
#: Terms that end before this position are added, whatever they are made of.
SOON = 128
#: The exponent of a power changes by less than this between samples, and sizes that fall by less
#: than the other number of bits between far samples tend to a constant.
EXPONENT_CHANGE = 0.5
LEAST_FALL = 0.01
#: A mode this near 1 has over a hundred terms in a period. For inexact terms the second number
#: holds, since the table amplifies their noise the more the slower the wave.
SLOW_TURN = 0.05
SLOW_NOISY_TURN = 0.7
#: Erratic samples are compared in runs of so many, which hold a whole turn of sin(log k).
ERRATIC_RUN = 20
#: Bits of inexact terms that summing them is expected to cost.
NOISE_LOSS = 6


class SeriesKind(Enum):
    """In the words of the manual. ``routes.ROUTES`` says what each kind tries."""

    VANISHING = "terms that vanish, soon or after a far peak"
    TURNING = "terms that alternate, turn or fall geometrically"
    POWER = "terms like a power of the index"
    SLOW_WAVE = "a slow wave"
    MIXED = "waves on a slow part"
    GROWING = "terms that do not tend to 0"
    UNSETTLED = "terms that keep changing"


class Outlook:
    """A ``series`` that is wanted to ``bits`` below its largest term. It may have been grouped."""

    #: The terms are regular from the first position on, and like a power from the other.
    start: float
    onset: float
    #: The terms are negligible from here on.
    end: float

    def __init__(self, series: Series, bits: int) -> None:
        self._bits, self._tolerated = bits, series.tolerance - MARGIN_BITS
        #: The angle by which the slowest wave turns from one term to the next.
        self.turn = 0.0
        #: The terms keep their sign or turn ever more slowly, so that they add up.
        self.is_calm = False
        self.is_wave = self.has_slow_part = False
        self._look_at(series)

    def aim_below(self, top: float) -> float:
        """The size of the error to work for, if the largest term has size ``top``."""
        bits = min(self._bits, self.series.most_bits - NOISE_LOSS)
        return max(top - bits, min(self._tolerated, top - ACCELERATION_BITS))

    def _look_at(self, series: Series, may_group: bool = True) -> None:
        self.series = series
        self.first = first = _first_terms(series)
        self.first_sizes = s = [*map(size, first)]
        present = _present(s, min(series.bits, series.most_bits))
        gaps = [b - a for a, b in pairwise(present[-len(present) // 2 - 2 :])]
        #: The longest run of zeros between two terms, plus one.
        self.width = max(gaps, default=1)
        is_even = (
            len(present) >= FEWEST_PRESENT and min(gaps) == self.width > len(s) - 1 - present[-1]
        )
        if is_even and self.width > 1 and may_group:
            return self._look_at(Grouped(series, self.width), may_group=False)
        signs = [is_negative(x) for x in first[len(first) // 2 :] if x]
        flips = [a != b for a, b in pairwise(signs)]
        has_zeros = (
            sum(gap > 1 for gap in gaps) > 1 or 0 < len(present) < FEWEST_PRESENT < self.width
        )
        self.width = self.width if has_zeros else 1
        sampled = Envelope(series, self.width) if has_zeros else series
        self.scan = scan = Scan(
            sampled, self.aim_below, max(s), flips[-1:] == [True] and not has_zeros
        )
        scan.run()
        if scan.top == -INF:
            self._search()
        self._read([scan])
        has_pattern = min(sum(flips), len(flips) - sum(flips)) < 2 and not has_zeros
        if self.end > SOON and not (
            has_pattern and (scan.is_settled or self.start < self.end < INF)
        ):
            self._look_at_modes(may_group)

    def _search(self) -> None:
        """Look harder for a term that is not 0."""
        series, scan = self.series, self.scan
        near = range(DENSE_HORIZON, min(HORIZON, series.room), SEARCH_STRIDE)
        for n in (*near, *between(HORIZON, PEAK_HORIZON)):
            if series.is_expensive or not (found := series.sample([n])):
                return
            if found[0]:
                scan.peaks[n] = scan.top = size(found[0])
                return

    def _look_at_modes(self, may_group: bool) -> None:
        """Sizes and signs have shown no pattern, so the terms may be a sum of several that do."""
        series, scan = self.series, self.scan
        modes = modes_at(series, far_position(series, scan.positions[-1]))
        ratios, ones = modes.ratios, [x for x in modes.ratios if modes.is_one(x)]
        decays = modes.height < max(self.first_sizes + scan.sizes) - 1
        if (
            (not ratios or (ones and len(ratios) > 1))
            and may_group
            and decays
            and self.end > DENSE_HORIZON
        ):
            if (period := period_at(series, modes.position)) > 1:
                return self._look_at(Grouped(series, period), may_group=False)
        self.is_wave = len(ratios) > 1 or (not ratios and modes.height > -INF)
        if len(ratios) > 1 and self._follow(modes):
            return
        scan.run(patience=FAR_HORIZON * max(1, scan.horizon // PEAK_HORIZON))
        self._read([scan])
        if self.width > 1 and self.is_wave:
            self.start = self.onset = INF
        if self.start == INF:
            self.is_calm, self.is_power = bool(ones) and not self.is_wave, False
        elif self.is_wave:
            self.is_calm = self.is_power = False

    def _follow(self, modes: Modes) -> bool:
        """Scan each mode alone. The result is whether all of them settle."""
        series, ratios, scans = self.series, modes.ratios, []
        is_real = not any(x.imag for x in self.first)
        aim = self.aim_below(self.scan.top)
        for i, ratio in enumerate(ratios):
            if is_real and ratio.imag < 0:  # its conjugate stands for it
                continue
            mode, gap = isolated(series, ratios, i)
            first = int(EARLY * 2**-gap)
            scan = Scan(mode, lambda _: aim, -INF, ratio.real < 0, first)
            scan.run(patience=max(PEAK_HORIZON, first * HORIZON))
            if len(scan.sizes) < 2 or not (scan.start < INF or scan.is_over):
                return False
            scans.append(scan)
        end = self.end
        self._read(scans)
        self.end = min(end, 2 * self.end)
        self.has_slow_part = any(map(modes.is_one, ratios))
        self.is_calm = self.is_power = False
        turns = [float(abs(x - 1)) for x in ratios if not modes.is_one(x)]
        self.turn = min(turns) if max(turns) < 1 else max(turns)
        self._slow_scan = next((x for x in scans if x.turn is None and not x.alternate), None)
        return True

    def _read(self, scans: Sequence[Scan]) -> None:
        """Take what the scans of all modes say together."""
        series, scan = self.series, scans[0]
        self.decays = all(map(_decays, scans))
        first = [s for s in self.first_sizes if s > -INF] or [max(0, self.scan.top)]
        #: The size of the largest term, or of the first ones if the terms do not tend to 0.
        self.scale = max(self.scan.top, *first) if self.decays else max(first[:3])
        #: By how many bits that is above the first term.
        self.rise = self.scale - first[0]
        self.aim = aim = self.aim_below(self.scale)
        peaks = {n: s for x in (self.scan, *scans) for n, s in x.peaks.items()}
        #: The positions of the peaks that matter.
        self.peaks = [n for n, s in peaks.items() if s + math.log2(n) > aim]
        known = max([PEAK_ROOM * max(self.peaks, default=0), *self._after_breaks()])
        self.end = max(known, *(_end(x, aim) for x in scans))
        self.start = max(known, *(x.start for x in scans))
        self.start = 0 if self.start < EARLY else self.start
        self.onset = max(self.start, *(x.onset for x in scans))
        (l, r), (m, s), (n, t) = (
            scan.last_samples(3) if len(scan.sizes) > 2 else [(1, -INF), (2, -INF), (3, -INF)]
        )
        #: The power of the index that the farthest terms are like.
        self.exponent = (t - s) / (math.log2(n) - math.log2(m))
        self.is_power = (
            abs(self.exponent - (s - r) / (math.log2(m) - math.log2(l))) < EXPONENT_CHANGE
        )
        self.turn = math.pi if scan.alternate and scan.turn is None else abs(scan.turn or 0)
        is_turning = (
            self.turn > 0 and math.log2(self.turn) > -math.log2(n) / 2
            if scan.far
            else self.turn > SLOW_TURN
        )
        self.is_calm = not is_turning
        self.alternates = self.turn == math.pi
        self._slow_scan = scan if self.is_calm else None
        self.is_cut_short = any(x.is_cut_short for x in scans)
        #: The last position at which the terms are known to be worth having.
        self.reach = n if self.is_cut_short else INF

    def _after_breaks(self) -> list[int]:
        """A position after the last known change of formula around which the terms matter."""
        for n in sorted(self.series.breaks, reverse=True):
            samples = (self.series.sample([i]) for i in (n - 1, n, n + 1, 2 * n + 1))
            if any(
                x is None or size(x[0]) + math.log2(n) > self.aim - MARGIN_BITS for x in samples
            ):
                return [2 * n + 2]
        return []

    @property
    def is_slow_wave(self) -> bool:
        slow = SLOW_TURN if self.series.is_exact else SLOW_NOISY_TURN
        return not self.is_calm and 0 < self.turn < slow and self.start < INF

    def octave_fall(self) -> float:
        """The bits by which the sum over an octave falls between the last samples of a slow part.

        It is inf if there is no slow part, and 0 unless the fall is more than a fading correction.
        """
        if (scan := self._slow_scan) is None or scan.is_over or len(scan.sizes) < 2:
            return INF
        if scan.start == INF:
            octaves = [s + math.log2(n) for n, s in scan.last_samples(2 * ERRATIC_RUN)]
            half = len(octaves) // 2
            return max(0, max(octaves[:half]) - max(octaves[half:]) - 1)
        if len(scan.far) < 2:
            (m, s), (n, t) = scan.last_samples(2)
            return max(0, s - t - math.log2(n / m))
        (m, _, x), (n, _, y) = scan.far[-2:]
        earlier, later = abs(x) * m, abs(y) * n
        bits = min(self._bits, self.series.most_bits - MARGIN_BITS, math.log2(m) / 2)
        has_fallen = later < earlier and size(earlier - later) > size(earlier) - bits
        return max(2.0**-bits, size(earlier) - size(later)) if has_fallen else 0

    def height(self, n: float) -> float:
        """The size of the largest term up to about position n."""
        scan = self.scan
        near = scan.sizes[: bisect_left(scan.positions, n) + 1]
        return max(near + self.first_sizes[: int(min(n, DENSE_HORIZON)) + 1])

    def remainder(self, n: float) -> float:
        """The size of the sum of the moduli of the terms from n on, by the samples."""
        if self.end == INF:
            return INF
        scan = self.scan
        samples = [*zip(scan.positions, scan.sizes, strict=True), *(x[:2] for x in scan.far)]
        later = samples[max(0, bisect_left(samples, (n,)) - (n < self.end)) :]
        slowness = -math.log2(-self.exponent - 1) if -2 < self.exponent < -1 else 0
        return max((s + math.log2(m) for m, s in later), default=-INF) + slowness

    def far_sign(self) -> int:
        """The sign that the farthest terms share; 0 if there is none to be seen."""
        if not self.scan.far or self.start == INF or not self.is_calm:
            return 0
        x = self.scan.far[-1][2]
        return 0 if x.imag or not x else 1 if x.real > 0 else -1


def _first_terms(series: Series) -> list[Number]:
    """The first terms, and more of them for as long as nearly all are zero."""
    first: list[Number] = []
    try:
        first += series.terms(range(min(FIRST_READ, series.room)))
        while sum(map(bool, first)) < FEWEST_PRESENT and len(first) < min(
            DENSE_HORIZON, series.room // 2
        ):
            first += series.terms(range(len(first), 2 * len(first)))
    except Stop:
        while len(first) < DENSE_HORIZON and (found := series.sample([len(first)])):
            first += found
        if not first:
            raise
    return first


def _present(sizes: Sequence[float], bits: float) -> list[int]:
    """The positions of the terms that are not zero, and no rounded zero like sin(πk)."""
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, bits):
            present.append(n)
            last = s
    return present


def _decays(scan: Scan) -> bool:
    if scan.is_over or scan.top == -INF or len(scan.sizes) < 2:
        return True
    if scan.start < INF:
        (_, before), (_, last) = scan.last_samples(2)
        return last < before - LEAST_FALL
    s = scan.sizes[-2 * ERRATIC_RUN :]
    return max(s[len(s) // 2 :]) < max(s[: len(s) // 2]) - 1


def _end(scan: Scan, aim: float) -> float:
    """Where the samples stop mattering for good, between two of them if they fall steadily."""
    if scan.top == -INF:
        return 0
    if not scan.is_over:
        return INF
    samples = [*zip(scan.positions, scan.sizes, strict=True), *(x[:2] for x in scan.far)]
    for (m, s), (n, t) in zip(samples[-2::-1], samples[::-1], strict=False):
        if (excess := s + math.log2(n) - aim) > 0:
            is_steady = scan.start < m and -INF < t < s - excess and n < 2 * m
            return m + math.ceil((n - m) * excess / (s - t)) if is_steady else n
    return scan.positions[0]
