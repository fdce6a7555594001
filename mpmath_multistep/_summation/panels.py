"""The sum of a smooth stretch of any length, from a few dozen of its terms.

A *panel* is a range of indices. A polynomial is put through more and more of its terms until it
predicts the next ones, and every other term that is known there; then the polynomial is summed. A
panel on which that fails is halved, and a short one is added term by term. So the panels close in
on peaks, poles and steps, at a cost that grows with the logarithm of their distance.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Iterable
from enum import Enum, auto
from itertools import pairwise
from random import Random
from typing import NamedTuple

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Cause, Stop
from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_pair
from .._extrapolation.margins import GUARD_BITS
from .._terms.series import Series
from .._transformations.interpolation import NewtonPolynomial, leja_nodes
from .modes import SHORT_PERIOD
from .peaks import climb, summits

#: A polynomial has at least the first number of nodes, and has predicted so many of the last.
LEAST_NODES = 8
PREDICTED_NODES = 3

#: From so many nodes on, a polynomial must have gained this many bits for each. An octave of a
#: power gains 2.5; below half of that, two halves take fewer nodes than the whole.
TRIAL_NODES = 12
LEAST_RATE = 1.25

#: Bits by which a panel must beat the aim, since the errors of a hundred add up.
PANEL_MARGIN = 8

#: Bits by which a polynomial amplifies the noise in its nodes.
NOISE_GROWTH = 4

#: Bits of cancellation for each degree, in the sum of a polynomial.
SUM_LOSS = 3

#: A pole or a narrow peak takes a few short panels in a row. After so many, a period is looked for.
ROUGH_RUN = 12

#: Differences of smooth terms fall by a bit with each order, up to this one.
SMOOTH_ORDERS = 24

#: The first terms are often special. From here on, they check the sampling.
FIRST_CHECKED = 128


class Rough(Stop):
    """The terms are not smooth enough to be summed from samples."""

    def __init__(self) -> None:
        super().__init__(Cause.LATE_CHANGE)


class _Periodic(Exception):
    def __init__(self, period: int) -> None:
        self.period = period


class _Misfit(Enum):
    """Why a panel has no polynomial."""

    UNRESOLVED = auto()
    #: The nodes were fitted, but a check lies far off.
    MISSED = auto()


class _Panel(NamedTuple):
    start: int
    stop: int
    #: It holds something that the nodes of a panel around it missed, and a check hit by luck.
    was_missed: bool = False


class SmoothSum:
    """Sums that are good to ``bits`` below the largest term or panel, or below ``scale``.

    A sum is given up after ``budget`` terms, by default ``maxterms``.
    """

    def __init__(
        self, series: Series, bits: float, scale: float, budget: int | None = None, period: int = 1
    ) -> None:
        self._budget = budget or series.options.maxterms
        self._series, self._bits = series, bits
        self._term_bits = bits + GUARD_BITS
        self.scale = scale
        #: The terms are taken in groups of this many, whose sums are smooth where they are not.
        self.period = period
        self._most_nodes = TRIAL_NODES + math.ceil((bits + PANEL_MARGIN) / LEAST_RATE)

    def over(
        self, start: int, stop: int, marks: Iterable[int], dense: int, scattered: int = 0
    ) -> tuple[Number, float]:
        """The sum from ``start`` to before ``stop``, and the size of its error.

        The ``marks`` are indices at which something is known to happen. So many ``dense`` first
        terms and ``scattered`` ones serve as checks, which show if the nodes miss rare spikes.
        """
        if self._series.has_endless_breaks:
            raise Rough
        self._checked, self._scattered = max(0, dense - FIRST_CHECKED), scattered
        marks = [*marks, *self._series.breaks]
        while True:
            try:
                return self._grouped(start, stop, marks)
            except _Periodic as periodic:
                self.period = periodic.period

    def _grouped(self, start: int, stop: int, marks: list[int]) -> tuple[Number, float]:
        self._origin, count = start, (stop - start) // self.period
        self._known: dict[int, Number] = {}
        self._order: list[int] = []
        self._noise: dict[int, float] = {}
        self._rough_run = 0
        self._is_rough = self._rests_on_smoothness = False
        self._total, self._error = self._series.ctx.zero, -INF

        first = self._group(FIRST_CHECKED)
        self._dense = range(first, min(count, first + self._checked // self.period))
        random = Random(0)
        scattered = (random.randrange(count) for _ in range(self._scattered // self.period))
        for j in (*self._dense, *scattered):
            self._value(j)
        cuts = {self._group(FIRST_CHECKED << i) for i in range(stop.bit_length())}
        cuts |= {self._group(n) + shift for n in marks for shift in (-1, 2)}
        edges = sorted({0, count, *(j for j in cuts if 0 < j < count)})
        pending = [_Panel(a, b) for a, b in pairwise(edges)]
        # The heaviest panels go first: they set the scale below which the others do not matter.
        pending.sort(key=self._weight)
        while pending:
            pending += sorted(self._add_or_split(pending.pop()), key=self._weight)
            if self._is_hopeless(pending):
                raise Rough
        if rest := range(start + count * self.period, stop):
            self._add(self._series.total(rest, self._term_bits), self._series.noise_of_total(rest))
        return self._total, size_of_pair(self._error, self.scale - self._bits - PANEL_MARGIN)

    def _is_hopeless(self, pending: list[_Panel]) -> bool:
        """Once terms have been found rough, all that matter must be added, and be few enough."""
        count = len(self._known)
        if self._is_rough:
            if self._rests_on_smoothness:
                return True
            count += sum(x.stop - x.start for x in pending if self._matters_throughout(x))
        return count * self.period > self._budget + self._checked + self._scattered

    def _matters_throughout(self, panel: _Panel) -> bool:
        ends = (size(self._value(j)) for j in (panel.start, panel.stop - 1))
        return min(ends) > self._allowed(panel, -INF)

    def _group(self, n: int) -> int:
        return max(0, (n - self._origin) // self.period)

    def _value(self, j: int) -> Number:
        """The sum of group j."""
        if j not in self._known:
            series, first = self._series, self._origin + j * self.period
            positions = range(first, first + self.period)
            parts = series.terms(positions, self._term_bits)
            self.scale = max(self.scale, *map(size, parts))
            self._noise[j] = series.noise_of_total(positions)
            self._known[j] = sum(parts[1:], parts[0])
            insort(self._order, j)
        return self._known[j]

    def _inside(self, panel: _Panel) -> list[int]:
        order = self._order
        return order[bisect_left(order, panel.start) : bisect_left(order, panel.stop)]

    def _weight(self, panel: _Panel) -> float:
        return max(
            size(self._value(j)) for j in (panel.start, panel.stop - 1, *self._inside(panel))
        )

    def _add(self, value: Number, error: float) -> None:
        self._total = self._series.ctx.fadd(self._total, value, prec=math.ceil(self._term_bits))
        self._error, self.scale = size_of_pair(self._error, error), max(self.scale, size(value))

    def _add_or_split(self, panel: _Panel) -> list[_Panel]:
        """Add the sum of ``panel`` to the total, or give the parts that it must be split into."""
        start, stop, was_missed = panel
        if stop - start <= self._most_nodes:
            self._add_each(panel)
            return []
        middle = (start + stop) // 2
        fitted = on_fastest(self._series.ctx, lambda arithmetic: self._fit(arithmetic, panel))
        if isinstance(fitted, _Misfit):
            was_missed |= fitted is _Misfit.MISSED
            return [_Panel(start, middle, was_missed), _Panel(middle, stop, was_missed)]
        top = self._weight(panel)
        is_negligible = top < self._allowed(panel, -INF) + 2 * PANEL_MARGIN
        if is_negligible and (peak := self._hidden_peak(panel)):
            return [_Panel(start, peak), _Panel(peak, stop)]
        # Zeros between rough terms are no sign that the next term is zero too.
        self._rests_on_smoothness |= start >= self._dense.stop and not (
            is_negligible and top > -INF
        )
        self._rough_run = 0
        self._add(*fitted)
        return []

    def _add_each(self, panel: _Panel) -> None:
        indices = range(panel.start, panel.stop)
        values = [self._value(j) for j in indices]
        # A jump that was hit by luck may be one of many.
        if panel.was_missed and self._has_jump(panel):
            self._is_smooth_from(panel.start)  # unless it has a period
            raise Rough
        noise = max(self._noise[j] for j in indices) + math.log2(len(indices))
        self._add(self._series.ctx.fsum(values), noise)
        self._rough_run += panel.start >= self._dense.stop
        if self._rough_run == ROUGH_RUN and not self._is_rough:
            self._is_rough, self._rough_run = not self._is_smooth_from(panel.start), 0

    def _is_smooth_from(self, j: int) -> bool:
        """Whether the groups are smooth there. If longer ones would be, the sum starts again."""
        first = self._origin + j * self.period
        periods = range(self.period, SHORT_PERIOD + 1, self.period)
        period = next(
            (p for p in periods if all(self._is_smooth(first + r, p) for r in range(p))), 0
        )
        if period > self.period:
            raise _Periodic(period)
        return period > 0

    def _is_smooth(self, n: int, stride: int) -> bool:
        """Single differences vanish by chance near a peak, so several of each order are taken."""
        series = self._series
        for low, high in ((0, 2), (SMOOTH_ORDERS // 2, SMOOTH_ORDERS)):
            if not (
                values := series.sample(range(n, n + (high + 3) * stride, stride), self._term_bits)
            ):
                return False
            top, lower, higher = (max(map(size, difference(values, j))) for j in (0, low, high))
            error = max(top - self._bits, series.sample_noise(n)) + high + PANEL_MARGIN
            if higher > max(lower - (high - low), error):
                return False
        return True

    def _has_jump(self, panel: _Panel) -> bool:
        """Whether the differences in a short panel grow with their order, and matter."""
        values = [self._known[j] for j in range(panel.start, panel.stop)]
        lower, higher = (
            max(map(size, difference(values, j)), default=INF) for j in (2, LEAST_NODES)
        )
        return higher >= max(lower, self._allowed(panel, self._weight(panel)) + LEAST_NODES)

    def _allowed(self, panel: _Panel, top: float) -> float:
        """The size of the error allowed in each term of a panel whose largest has size ``top``."""
        share = self.scale - math.log2(panel.stop - panel.start)
        return max(share, top) - self._bits - PANEL_MARGIN

    def _fit(self, arithmetic: Arithmetic, panel: _Panel) -> tuple[Number, float] | _Misfit:
        """The sum of a panel, and the size of its error."""
        start, length = panel.start, panel.stop - panel.start
        prec = math.ceil(self._bits) + 4 * PANEL_MARGIN
        polynomial, misses, top, noise = NewtonPolynomial(), [], -INF, -INF

        def entered(j: int) -> Number:
            """What is far below the others counts as 0, which keeps the exponents in range."""
            y = self._known[j]
            return arithmetic.enter(y if size(y) > allowed - prec else y * 0)

        for x in leja_nodes(length, self._most_nodes):
            top = max(top, size(self._value(start + x)))
            noise = max(noise, self._noise[start + x])
            allowed = max(self._allowed(panel, top), noise + NOISE_GROWTH)
            with arithmetic.at(prec):
                misses.append(arithmetic.size(polynomial.add(x, entered(start + x))))
            count, miss = len(misses), max(misses[-PREDICTED_NODES:])
            if count >= LEAST_NODES and miss <= allowed:
                break
            if count >= TRIAL_NODES and top - miss < LEAST_RATE * (count - LEAST_NODES):
                return _Misfit.UNRESOLVED
        else:
            return _Misfit.UNRESOLVED

        for j in self._checks(panel):
            self._value(j)
        checks = [j for j in self._inside(panel) if j - start not in polynomial.nodes]
        noise = max([noise, *(self._noise[j] for j in checks)])
        allowed = max(allowed, noise + NOISE_GROWTH)
        with arithmetic.at(prec + SUM_LOSS * count):
            for j in checks:
                miss = max(miss, arithmetic.size(entered(j) - polynomial(j - start)))
                if miss > allowed + PANEL_MARGIN / 2:
                    is_far_off = miss > allowed + 2 * PANEL_MARGIN
                    return _Misfit.MISSED if is_far_off else _Misfit.UNRESOLVED
            total = arithmetic.leave(polynomial.sum_below(length))
        return total, size_of_pair(miss, noise) + math.log2(length)

    def _checks(self, panel: _Panel) -> list[int]:
        """Points that are no nodes: the neighbours of the ends, and the roundest index."""
        origin = self._series.origin + self._origin
        low, high = (origin + j * self.period for j in (panel.start, panel.stop - 1))
        unit = 10 ** int(math.log10(high - low))
        roundest = next(k for u in (10 * unit, unit, 1) if (k := high // u * u) >= low)
        inner = self._group(roundest - self._series.origin)
        return [panel.start + 1, panel.stop - 2, inner]

    def _hidden_peak(self, panel: _Panel) -> int | None:
        """Where terms that matter lie between the negligible samples, if the sizes point there."""
        indices = self._inside(panel)
        heights = [abs(self._known[j]) for j in indices]
        best = max(summits(heights), key=heights.__getitem__, default=None)
        if best is None:
            return None
        peak = climb(lambda j: abs(self._value(j)), *indices[best - 1 : best + 2])
        noise = self._noise[peak] + NOISE_GROWTH
        matters = size(self._known[peak]) > max(
            self._allowed(panel, -INF) + 2 * PANEL_MARGIN, noise
        )
        return peak if matters else None
