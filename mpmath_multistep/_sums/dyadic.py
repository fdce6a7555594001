"""Sums over t, 2t, 4t, ...: what is a power of t becomes geometric, which the ε-table can sum.

What is a power of log t becomes a power of the number of doublings, for the d-transformation.
"""

from __future__ import annotations

from collections.abc import Iterator

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, whole_boost
from .._errors.levin_sidi_run import SPREAD
from .._errors.margins import LEAST_DOUBLINGS, SHORT_WINDOW
from .._lookahead.trend import PER_OCTAVE, Sample, Trend, octave_grid, rebounds
from .._sources.pace import HUGE_INDEX
from .._sources.precision import CHECK_BITS
from .._sources.terms import TERM_SLACK, Term, Terms
from .._tasks.plan import Plan
from .stretch import Layout, Stretch
from .window import Effort, effort, sum_tail

#: The steps are followed to t = 2^4096 while they still matter.
MOST_DOUBLINGS = 4096

#: Doublings between samples. A change from one power of t to another is abrupt on this scale.
SAMPLE_STEP = 4
SAMPLED_DOUBLINGS = (0, *octave_grid(0, MOST_DOUBLINGS, SAMPLE_STEP))

#: The most bits that a step may lose for each bit of t.
STEEPEST_LOSS = 64

#: Steps this many bits above the first are not going to be summed.
HOPELESS_GROWTH = 2**16

#: Doublings past the last peak at which a table starts. A few more terms are cheaper than the
#: members that they save.
LEAD_IN = 32

#: In twice the doublings, geometric steps fall twice as far, and a power of log t just as far.
LOGARITHMIC_RATIO = 1.25


class _NeedsBits(Exception):
    """The function cancels at huge indices by more than was allowed for."""


def dyadic_effort(plan: Plan) -> Effort:
    first = effort(plan, 0)
    return first._replace(shortest=SHORT_WINDOW, gap=0, longest=2 * first.longest)


class Dyadic:
    """Sums of ``step(2^i·t)`` over i ≥ 0, for a function that is smooth at huge t.

    ``step`` is good to ``bits`` and evaluates the user's function near index ``index_factor``·t. If
    it is ``member(2t) − member(t)``, the members are checked, since errors in them can cancel.
    """

    def __init__(
        self,
        terms: Terms,
        step: Term,
        index_factor: int,
        bits: int,
        aim: float,
        member: Term | None = None,
    ) -> None:
        self._terms, self._step, self._index_factor, self._bits = terms, step, index_factor, bits
        #: Extra bits for each bit of t: one to hold the index, more if the function cancels.
        self._loss = 1
        self._aim, self._member = aim, member
        self._members = 0
        #: The doublings that can be had, and whether it was the function that set this limit.
        self.doublings, self.is_cut_short = 0, False
        samples = self._scout()
        # Steps after the first negligible one are often mere rounding, and must not shape a trend.
        live = max((j + 1 for j, (_, s) in enumerate(samples) if s > aim - TERM_SLACK), default=0)
        self.trend = Trend(samples[: live + 1] or [(0, INF)], has_ended=len(samples) > live + 1)
        #: The doublings after which the steps keep to one behaviour.
        self.settled = max(self.trend.last_peak(), self.trend.last_break(aim))
        self._start = self.settled + (0 if self.is_cut_short else LEAD_IN)

    def boost(self, t: int) -> int:
        return whole_boost(self._loss * (t * self._index_factor).bit_length())

    def step(self, t: int, boost: int) -> Number:
        return self._step(t, boost + self.boost(t))

    @property
    def is_logarithmic(self) -> bool:
        """Whether the steps fall like a power of log t, as far as they were followed."""
        s = self.trend.sizes[::-PER_OCTAVE]
        if self.trend.indices[-1] < MOST_DOUBLINGS or self._terms.options.m:
            return False
        return 0 < s[1] - s[0] < LOGARITHMIC_RATIO * (s[2] - s[1])

    def why_not_falling(self) -> Cause:
        """For steps that do not seem to tend to 0: divergence, if there is evidence for it."""
        terms = self._terms
        if terms.count >= terms.budget:
            return Cause.MAXTERMS
        if self.is_cut_short and 1 << self.doublings < HUGE_INDEX // 4:
            return Cause.FAR_TERMS
        if self.trend.is_rough:  # such members have no limit, but such terms may have a sum
            return Cause.DIVERGES if self._member else Cause.SLOW
        # Sizes are too coarse to show the fall of a power like t^(−10^−20).
        earlier, later = (abs(self.step(1 << i, 0)) for i in (self.doublings // 2, self.doublings))
        bits = min(
            self._bits, self.doublings // 2, terms.precision.bits if terms.precision else INF
        )
        has_fallen = later < earlier and size(earlier - later) > size(earlier) - bits + TERM_SLACK
        return Cause.SLOW if has_fallen else Cause.DIVERGES

    def _scout(self) -> list[Sample]:
        """Follow the steps from t = 1 until their fate is clear, or they can no longer be had."""
        sizes: dict[int, float] = {}
        self.is_cut_short = True
        try:
            for i, s in self._sound_sizes():
                sizes[i] = s
                is_over = i >= LEAST_DOUBLINGS and self._are_negligible([*sizes.values()])
                is_hopeless = s > max(sizes[0], self._aim) + HOPELESS_GROWTH
                if is_over or is_hopeless or i == SAMPLED_DOUBLINGS[-1]:
                    self.is_cut_short = False
                    break
        except _NeedsBits:
            self._loss *= 2
            return self._scout()
        self.doublings = max(sizes, default=0)
        return [(i, s) for i, s in sizes.items() if i in SAMPLED_DOUBLINGS]

    def _are_negligible(self, sizes: list[float]) -> bool:
        return max(sizes[-PER_OCTAVE:]) < self._aim - TERM_SLACK

    def _sound_sizes(self) -> Iterator[Sample]:
        """The size of the step after i doublings, for as long as it is cheap and not just noise."""
        terms, negligible = self._terms, self._aim - TERM_SLACK
        sizes: list[float] = []
        # Every doubling is tried until a cost that grows with the index would have shown.
        for i in sorted({*SAMPLED_DOUBLINGS, *range(HUGE_INDEX.bit_length())}):
            is_cheap = self._index_factor << i <= terms.costly_at
            if not is_cheap or (x := terms.probe(self.step, 1 << i)) is None:
                return
            sizes.append(size(x))
            is_suspect = len(sizes) - 1 in rebounds(sizes)
            if is_suspect and (self._loss > 1 or terms.cancelled) and sizes[-2] < negligible:
                return  # the function cancels, perhaps faster than any check can follow
            error = self._error(1 << i, i in SAMPLED_DOUBLINGS, is_suspect)
            if error > max(max(sizes) - self._bits + TERM_SLACK, negligible):
                if error < INF and self._loss < STEEPEST_LOSS:
                    raise _NeedsBits
                return
            yield i, sizes[-1]

    def _error(self, t: int, is_sample: bool, is_suspect: bool) -> float:
        """The size of the rounding error in a step, looked for as hard as there is reason to."""
        terms, member = self._terms, self._member
        if terms.precision:
            return -INF
        if member:
            return terms.far_error(lambda t, boost: member(2 * t, boost + self.boost(t)), t)
        if is_suspect:
            return terms.far_error(self.step, t)
        if not is_sample:
            return -INF
        error = terms.probe(lambda t, _: self.step(t, 0) - self.step(t, CHECK_BITS), t)
        return INF if error is None else size(error)

    def _doubled(self, t: int, extra_bits: int) -> Term:
        """The series whose term i is the step at 2^i·t."""

        def term(i: int, boost: int) -> Number:
            if self.is_cut_short and i + t.bit_length() > self.doublings:
                raise Stop(Cause.FAR_TERMS)
            return self.step(t << i, boost + extra_bits)

        return term

    def tail(self, t: int, start: int, aim: float, effort: Effort) -> tuple[Estimate, int]:
        """The sum from 2^start·t on, and the number of steps that it took."""
        last = max(0, self.trend.end(aim) - t.bit_length() + 1) + 1
        term = self._doubled(t, effort.bits - self._bits)
        tail = sum_tail(self._terms, term, start, aim, effort, last)
        return tail.estimate, tail.stop - start

    def sum(self, t: int, aim: float, effort: Effort) -> Estimate:
        """The sum from t on."""
        if self.is_logarithmic:
            return self._logarithmic_sum(t, aim)
        terms, term = self._terms, self._doubled(t, effort.bits - self._bits)
        start = int(max(0, min(self.trend.end(aim) + 1, self._start) - t.bit_length() + 1))
        head = [term(i, 0) for i in range(start)]
        # Each sum takes about as many members as the one before, and checks cost time.
        hinted = effort._replace(shortest=max(effort.shortest, self._members - 2))
        tail, members = self.tail(t, start, aim, hinted)
        self._members = 0 if terms.precision else members
        noise = terms.noise(0, max(map(size, head), default=-INF)) + 1
        return tail.plus(terms.ctx.fsum(head), noise)

    def _logarithmic_sum(self, t: int, aim: float) -> Estimate:
        # The nodes lie where corrections like 1/t, which are no power of log t, have died out.
        first, scale = self.settled + self._bits, max(self.trend.sizes)
        stretch = Stretch(self._terms, self._doubled(t, 0), scale, self._bits, lambda _: aim)
        layout = Layout(first, 2 * first, 2 * SPREAD * first, SPREAD, is_free_of_zeros=True)
        for fit in stretch.fits(range(1, 4), layout):
            if (estimate := stretch.verdict(fit)).cause is None and stretch.converges_to(fit):
                return estimate
        return Estimate(self._terms.ctx.zero, INF, Method.LEVIN_SIDI, Cause.SLOW)
