"""From the survey of a series to a plan for it: where to start, and how hard to try."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from .._core.numbers import BITS_PER_DIGIT, INF
from .head import whole_boost
from .survey import survey
from .terms import Term, Terms
from .window import ACCELERATION_BITS, Effort

#: Bits by which we aim to beat the tolerance. They absorb a sum somewhat smaller than its terms,
#: and a poor estimate of the error.
MARGIN_BITS = 16

#: Bits of the terms beyond the accuracy wanted, for rounding in long sums and in the table.
GUARD_BITS = 48

#: Bits of inexact terms that summing them is expected to cost.
DATA_LOSS = 6

#: Terms summed directly before the table starts. The table's cost is quadratic in its length, and
#: it needs far fewer members out there. Its entries get dearer with precision faster than terms
#: do, so each digit gets one term more for every HEAD_STEP_DIGITS.
SHORTEST_HEAD = 36
HEAD_PER_DIGIT = 2.5
HEAD_STEP_DIGITS = 300

#: Each further level starts the table this many times further out, at a higher precision.
HEAD_GROWTH = 4

#: A table starts before the terms have grown by this share of the bits wanted. More growth costs
#: more in precision than it saves in members.
GROWTH_SHARE = 1 / 8

#: Bits by which floats may grow before a table starts: their errors grow with them.
FLOAT_GROWTH = 2

#: The fewest terms, and the fewest members, on which a result rests when more can be had.
SHORTEST_SUM = 32
SHORTEST_WINDOW = 20

#: Tables over floats or inner sums are judged from this length on.
SHORT_WINDOW = 8

#: Members, and members for each digit, of the longest table, and of the longest at level 0 if a
#: later start is the cheaper remedy. Σ (−100)^k/k takes 12 a digit.
LONGEST_WINDOW = (400, 12)
FIRST_WINDOW = (64, 2)

#: Up to this index a break in the trend is the usual start of a series, and no sign of steps.
EARLY_BREAKS = 64

#: Optional work stays below this share of the index at which the terms became costly.
AFFORDABLE_SHARE = 1 / 8


class Plan:
    """How to sum a series to ``bits`` below the size of its terms."""

    def __init__(self, terms: Terms, term: Term, bits: int, is_limit: bool) -> None:
        self.terms, self.term, self.is_limit = terms, term, is_limit
        self.term_bits = bits + GUARD_BITS
        terms.restart(self.term_bits)
        self.survey = survey(terms, term, self.term_bits)
        self.scale = self.survey.scale if self.survey.scale > -INF else 0

        if terms.data_bits is not None:
            bits = min(bits, int(terms.data_bits) - DATA_LOSS)
        tolerated = terms.options.tolerance(-INF, terms.exponent or 0) - MARGIN_BITS
        #: The size of the error to work for.
        self.aim = max(self.scale - bits, min(tolerated, self.scale - ACCELERATION_BITS))
        self._digits = max(1, int((self.scale - self.aim - MARGIN_BITS) / BITS_PER_DIGIT))
        #: The terms are negligible from here on, and keep to one behaviour from there on.
        self.end = self.survey.trend.end(self.aim - 2)
        self.settled = max(self.survey.settled(self.aim, self.room()), self._after_known_breaks())

    def _after_known_breaks(self) -> int:
        """An index after the last known change of formula around which the terms matter."""
        for n in self.terms.breaks:
            sizes = (self.terms.probe(self.term, i) for i in (n - 1, n, n + 1, 2 * n + 1))
            if any(s is None or s + math.log2(n) > self.aim - MARGIN_BITS for s in sizes):
                return n + 2
        return 0

    @cached_property
    def may_have_steps(self) -> bool:
        """Whether the samples are erratic enough for smooth stretches to end in steps."""
        trend = self.survey.trend
        return trend.is_rough or (
            self.settled > EARLY_BREAKS and trend.last_break(self.aim) > EARLY_BREAKS
        )

    def room(self) -> float:
        """How many terms optional work may ask for, leaving enough for a table."""
        terms = self.terms
        spare = max(0, terms.options.maxterms - 4 * (self._digits + SHORTEST_WINDOW))
        return min(spare * 3 // 4, terms.reach / 2, terms.clock.costly_at * AFFORDABLE_SHARE)

    def start(self, level: int) -> int:
        """Where the table of this level starts."""
        per_digit = HEAD_PER_DIGIT + self._digits // HEAD_STEP_DIGITS
        wanted = max(SHORTEST_HEAD, int(per_digit * self._digits)) * HEAD_GROWTH**level
        growth = (self.scale - self.aim) * GROWTH_SHARE
        return int(max(self.settled, min(wanted, self.room(), self._before_growth(growth))))

    def second_start(self, wanted: int) -> int:
        """How near to ``wanted`` a table can start, to see that what an earlier one found lasts."""
        before_growth = self._before_growth(self.terms.options.maxprec / 4)
        return int(min(wanted, self.room(), self.end, before_growth))

    def _before_growth(self, bits: float) -> float:
        bits = FLOAT_GROWTH if self.terms.data_bits else bits
        return self.survey.trend.first_above(self.scale + bits)

    def is_direct(self, level: int) -> bool:
        """Whether plain summation is done about as soon as the table of this level would be."""
        terms = self.terms
        possible = max(
            self.settled, min(terms.options.maxterms - terms.count, terms.clock.costly_at / 2)
        )
        return self.end <= min(2 * self.start(level) + SHORTEST_SUM, possible)

    def effort(self, level: int, m: int) -> Effort:
        longest = LONGEST_WINDOW[0] + LONGEST_WINDOW[1] * self._digits
        if self.start(level + 1) > self.start(level):
            longest = min(longest, (FIRST_WINDOW[0] + FIRST_WINDOW[1] * self._digits) << level)
        is_inexact = self.terms.data_bits is not None
        return Effort(
            m=m,
            bits=self.term_bits + whole_boost(level * (self.scale - self.aim)),
            shortest=SHORT_WINDOW if is_inexact else SHORTEST_WINDOW,
            patience=(SHORTEST_WINDOW << min(level, 3)) * (m + 1) // 2,
            longest=longest * (m + 1) // 2,
            thorough=level > 0 or is_inexact,
            gap=self.survey.even_gap,
            origin=self.scale if self.is_limit else -INF,
            keeps_trace=self.terms.options.keeps_trace,
        )

    def dyadic_effort(self) -> Effort:
        effort = self.effort(0, self.terms.options.ms[0])
        return replace(effort, shortest=SHORT_WINDOW, gap=0, longest=2 * effort.longest)
