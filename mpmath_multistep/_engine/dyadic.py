"""Sums over t, 2t, 4t, ...: what is a power of t becomes geometric, which the ε-table can sum."""

from __future__ import annotations

from dataclasses import replace

from .._core.numbers import INF, Number, size
from .estimate import Cause, Estimate, Stop
from .head import whole_boost
from .terms import CHECK_BITS, TERM_SLACK, Term, Terms
from .trend import PER_OCTAVE, Sample, Trend, octave_grid, rebounds
from .window import Effort, sum_tail

#: The steps are followed at least to t = 2^256, and to 2^4096 while they still matter.
NEAR_DOUBLINGS = 256
FAR_DOUBLINGS = 4096

#: Up to here every doubling is tried, so that a cost like O(t) is noticed in time.
CAUTIOUS_DOUBLINGS = 40

#: Doublings between samples. A change from one power of t to another is abrupt on this scale.
SAMPLE_STEP = 4

#: The most bits that a step may lose for each bit of t.
STEEPEST_LOSS = 64

#: Steps this many bits above the first are not going to be summed.
HOPELESS_GROWTH = 2**16

#: Doublings past the last peak at which a table starts. A few more terms are cheaper than the
#: members that they save.
LEAD_IN = 32


class Dyadic:
    """Sums of ``step(2^i·t)`` over i ≥ 0, for a function that is smooth at huge t.

    ``step`` is good to ``bits`` and evaluates the user's function near index ``stretch``·t. If
    it is ``member(2t) − member(t)``, the members are checked, since errors in them can cancel.
    """

    def __init__(
        self,
        terms: Terms,
        step: Term,
        stretch: int,
        bits: int,
        aim: float,
        member: Term | None = None,
    ) -> None:
        self._terms, self._step, self._stretch, self._bits = terms, step, stretch, bits
        #: Extra bits for each bit of t: one to hold the index, more if the function cancels.
        self._loss = 1
        self._aim, self._member = aim, member
        self._members = 0
        #: The doublings that can be had, and whether it was the function that set this limit.
        self.reach, self.is_cut_short = 0, False
        while (samples := self._scout()) is None:
            self._loss *= 2
        # Steps after the first negligible one are often mere rounding, and must not shape a trend.
        live = max((j + 1 for j, (_, s) in enumerate(samples) if s > aim - TERM_SLACK), default=0)
        self.trend = Trend(samples[: live + 1] or [(0, INF)], is_spent=len(samples) > live + 1)
        #: The doublings after which the steps keep to one behaviour.
        self.settled = max(self.trend.last_peak(), self.trend.last_break(aim))
        self._start = self.settled + (0 if self.is_cut_short else LEAD_IN)

    def boost(self, t: int) -> int:
        return whole_boost(self._loss * (t * self._stretch).bit_length())

    def step(self, t: int, boost: int) -> Number:
        return self._step(t, boost + self.boost(t))

    def _scout(self) -> list[Sample] | None:
        """The sizes of the steps from t = 1; None if they need more precision."""
        terms, negligible = self._terms, self._aim - TERM_SLACK
        samples: list[Sample] = []
        sizes: list[float] = []
        wanted = [0, *octave_grid(0, FAR_DOUBLINGS, SAMPLE_STEP)]
        self.reach, self.is_cut_short = 0, True
        for i in sorted({*wanted, *range(CAUTIOUS_DOUBLINGS)}):
            s = (
                None
                if self._stretch << i > terms.clock.costly_at
                else terms.probe(self.step, 1 << i)
            )
            if s is None:
                return samples
            sizes.append(s)
            is_suspect = rebounds(sizes, len(sizes) - 1)
            if is_suspect and (self._loss > 1 or terms.spare) and sizes[-2] < negligible:
                return samples  # the function cancels, perhaps faster than any check can follow
            error = self._error(1 << i, i in wanted, is_suspect)
            if error > max(max(sizes) - self._bits + TERM_SLACK, negligible):
                return None if error < INF and self._loss < STEEPEST_LOSS else samples
            self.reach = i
            if i in wanted:
                samples.append((i, sizes[-1]))
            is_over = i >= NEAR_DOUBLINGS and max(sizes[-PER_OCTAVE:]) < negligible
            if is_over or s > max(sizes[0], self._aim) + HOPELESS_GROWTH:
                break
        self.is_cut_short = False
        return samples

    def _error(self, t: int, is_sample: bool, is_suspect: bool) -> float:
        """The size of the rounding error in a step, looked for as hard as there is reason to."""
        terms, member = self._terms, self._member
        if terms.data_bits:
            return -INF
        if member:
            return terms.far_error(lambda t, boost: member(2 * t, boost + self.boost(t)), t)
        if is_suspect:
            return terms.far_error(self.step, t)
        if not is_sample:
            return -INF
        error = terms.probe(lambda t, boost: self.step(t, 0) - self.step(t, CHECK_BITS), t)
        return INF if error is None else error

    def sum(self, t: int, aim: float, effort: Effort, skip: int | None = None) -> Estimate:
        """The sum from t on; or, if ``skip`` is given, from 2^skip·t on."""
        terms, used = self._terms, t.bit_length() - 1
        last = max(0, self.trend.end(aim) - used) + 1

        def term(i: int, boost: int) -> Number:
            if self.is_cut_short and i + used >= self.reach:
                raise Stop(Cause.FAR_TERMS)
            return self.step(t << i, boost + effort.bits - self._bits)

        if skip is not None:
            return sum_tail(
                terms, term, skip, aim, replace(effort, keeps_trace=False), last
            ).estimate
        start = int(min(last, max(0, self._start - used)))
        head = [term(i, 0) for i in range(start)]
        # Each sum takes about as many members as the one before, and checks cost time.
        hinted = replace(
            effort, shortest=max(effort.shortest, self._members - 2), keeps_trace=False
        )
        window = sum_tail(terms, term, start, aim, hinted, last)
        tail, self._members = window.estimate, 0 if terms.data_bits else window.stop - start
        noise = -INF
        if terms.data_bits:
            noise = max(map(size, head), default=-INF) - terms.data_bits + 2
        return tail.plus(terms.ctx, terms.ctx.fsum(head), noise)
