"""Sums over t, 2t, 4t, ...: what is a power of t becomes geometric, which the ε-table can sum."""

from __future__ import annotations

from dataclasses import replace

from .._core.numbers import INF, Number, size
from .estimate import Cause, Estimate, Stop
from .head import whole_boost
from .terms import TERM_SLACK, Term, Terms
from .trend import Sample, Trend, octave_grid
from .window import Effort, sum_tail

#: The steps are followed at least to t = 2^256, and to 2^4096 while they still matter.
NEAR_DOUBLINGS = 256
FAR_DOUBLINGS = 4096

#: Up to here every doubling is tried, so that a cost like O(t) is noticed in time.
CAUTIOUS_DOUBLINGS = 40

#: Doublings between samples. A change from one power of t to another is abrupt on this scale.
SAMPLE_STEP = 4

#: The most bits that a step may lose for each bit of t.
STEEPEST_LOSS = 16

#: Steps this many bits above the first are not going to be summed.
HOPELESS_GROWTH = 2**16

#: Doublings past the last peak at which a table starts. A few more terms are cheaper than the
#: members that they save.
LEAD_IN = 32


class Dyadic:
    """Sums of ``step(2^i·t)`` over i ≥ 0, for a function that is smooth at huge t.

    ``step`` is good to ``bits`` and evaluates the user's function near index ``stretch``·t.
    """

    def __init__(self, terms: Terms, step: Term, stretch: int, bits: int, aim: float) -> None:
        self._terms, self._step, self._stretch, self._bits = terms, step, stretch, bits
        #: Extra bits for each bit of t: one to hold the index, more if the function cancels.
        self._loss = 1
        self._aim = aim
        self._members = 0
        #: The doublings that can be had, and whether it was the function that set this limit.
        self.reach, self.is_cut_short = 0, False
        while (samples := self._scout()) is None:
            self._loss *= 2
        self.trend = Trend(samples or [(0, INF)])
        #: The doublings after which the steps keep to one behaviour.
        self.settled = max(self.trend.last_peak(), self.trend.last_break(aim))
        self._start = self.settled + (0 if self.is_cut_short else LEAD_IN)

    def boost(self, t: int) -> int:
        return whole_boost(self._loss * (t * self._stretch).bit_length())

    def step(self, t: int, boost: int) -> Number:
        return self._step(t, boost + self.boost(t))

    def _scout(self) -> list[Sample] | None:
        """The sizes of the steps from t = 1; None if they need more precision."""
        terms = self._terms
        samples: list[Sample] = []
        wanted = [0, *octave_grid(0, FAR_DOUBLINGS, SAMPLE_STEP)]
        self.reach, self.is_cut_short, largest = 0, True, -INF
        for i in sorted({*wanted, *range(CAUTIOUS_DOUBLINGS)}):
            s = None if self._stretch << i > terms.costly_at else terms.probe(self.step, 1 << i)
            if s is None:
                return samples
            self.reach, largest = i, max(largest, s)
            if i not in wanted:
                continue
            error = terms.probe(self._error, 1 << i)
            if error is None or error > max(largest - self._bits + TERM_SLACK, self._aim - 16):
                return None if error is not None and self._loss < STEEPEST_LOSS else samples
            samples.append((i, s))
            is_over = i >= NEAR_DOUBLINGS and max(s for _, s in samples[-3:]) < self._aim - 16
            if is_over or s > max(samples[0][1], self._aim) + HOPELESS_GROWTH:
                break
        self.is_cut_short = False
        return samples

    def _error(self, t: int, boost: int) -> Number:
        return self.step(t, boost) - self.step(t, boost + 2 * whole_boost(1))

    def sum(self, t: int, aim: float, effort: Effort, skip: int | None = None) -> Estimate:
        """The sum from t on; or, if ``skip`` is given, from 2^skip·t on."""
        terms, used = self._terms, t.bit_length() - 1
        last = max(0, self.trend.end(aim) - used) + 1

        def term(i: int, boost: int) -> Number:
            if self.is_cut_short and i + used >= self.reach:
                raise Stop(Cause.FAR_TERMS)
            return self.step(t << i, boost + effort.bits - self._bits)

        if skip is not None:
            return sum_tail(terms, term, skip, aim, effort, last).estimate
        start = int(min(last, max(0, self._start - used)))
        head = [term(i, 0) for i in range(start)]
        # Each sum takes about as many members as the one before, and checks cost time.
        window = sum_tail(
            terms,
            term,
            start,
            aim,
            replace(effort, shortest=max(effort.shortest, self._members - 2)),
            last,
        )
        tail, self._members = window.estimate, 0 if terms.data_bits else window.stop - start
        noise = -INF
        if terms.data_bits:
            noise = max(map(size, head), default=-INF) - terms.data_bits + 2
        return replace(tail, estimates=()).plus(terms.ctx, terms.ctx.fsum(head), noise)
