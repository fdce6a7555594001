"""The task of summing a function's terms: what the survey found, and what follows from it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from operator import itemgetter

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import BITS_PER_DIGIT, INF, Number, size
from .._errors.margins import ACCELERATION_BITS, GUARD_BITS, MARGIN_BITS, SHORTEST_WINDOW
from .._lookahead.amplitude import is_plain_wave, last_changes
from .._lookahead.floats import review_floats
from .._lookahead.frequency import Drift, block_length, drift
from .._lookahead.grids import FAR_HORIZON, HORIZON, far_boost
from .._lookahead.noise import noise_at_peak
from .._lookahead.power_law import CREEPING_EXPONENT, PowerLaw, far_law, power_law
from .._lookahead.smoothness import groupings, is_smooth_from
from .._lookahead.survey import Survey, survey, with_peaks
from .._lookahead.trend import Trend
from .._sources.terms import Terms, differences
from .kinds import SeriesKind

#: Bits of inexact terms that summing them is expected to cost.
DATA_LOSS = 6

#: An estimate that has lost no more bits than this is not worth improving. The tolerance of ``fp``
#: allows 11.
SPENT_BITS = 10

#: Terms summed directly before a table starts. The table's cost is quadratic in its length, and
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

#: Bits by which inexact terms may grow before a table starts: their errors grow with them.
INEXACT_GROWTH = 2

#: From this many digits on, the table's quadratic cost exceeds that of weights or of adding.
MANY_DIGITS = 120

#: Up to this index a break in the trend is the usual start of a series, and no sign of steps.
EARLY_BREAKS = 64

#: A peak beyond this index is reason to look for others, as far out as can be.
LATE_PEAK = 256

#: A peak can hide another from the next few samples, so the head goes on to this multiple of it.
PEAK_ROOM = 3


class Plan:
    """How to sum a series, or the differences of a sequence, to ``bits`` below its terms."""

    def __init__(self, terms: Terms, bits: int, is_limit: bool) -> None:
        self.terms, self.options, self.is_limit = terms, terms.options, is_limit
        self.term = differences(terms) if is_limit else terms
        self.term_bits = bits + GUARD_BITS
        #: The relative accuracy to work for.
        self.bits = min(bits, int(terms.precision.bits) - DATA_LOSS) if terms.precision else bits
        #: The terms in a block, if they are a slow wave; else 0.
        self.block_length = 0
        #: One step in the amplitude of a wave suggests others, too faint for the samples.
        self.expects_faint_steps = False
        self._read(survey(terms, self.term, self.term_bits))
        review_floats(terms, self.aim, is_limit)
        if not is_limit:
            self._look_further()
        after_breaks = self._after_known_breaks()
        # What begins at a known break may be gone again before the next sample.
        self.end: float = max(self.end, 2 * after_breaks)
        is_wave = self.end > EARLY_BREAKS and (self.trend.is_rough or self.survey.is_complex)
        self.drift = drift(terms, self.term, self.trend) if is_wave else Drift()
        #: The terms keep to one behaviour from here on.
        self.settled = max(
            self.survey.settled(self.aim, self.room()),
            self._law.last_step,
            self._far_onset(),
            self._wave_onset(),
            PEAK_ROOM * max(self.survey.peaks, default=0),
            min(self.drift.end, self.end),
            after_breaks,
        )

    def _read(self, found: Survey) -> None:
        """Take what follows from a survey."""
        self.survey, self.trend = found, found.trend
        self.scale = found.scale if found.scale > -INF else 0
        tolerated = self.options.tolerance(-INF, self.terms.exponent or 0) - MARGIN_BITS
        #: The size of the error to work for.
        self.aim = max(self.scale - self.bits, min(tolerated, self.scale - ACCELERATION_BITS))
        #: The terms are negligible from here on.
        self.end = self.trend.end(self.aim - 2)
        #: The terms that matter soon have a constant ratio, for which the table is exact.
        self.is_geometric = (
            self.trend.is_geometric(EARLY_BREAKS, self.end) and self._has_exact_ratio()
        )
        is_smooth = self.end > EARLY_BREAKS and not (self.trend.is_rough or self.is_geometric)
        self._law = power_law(self.trend.samples if is_smooth else (), self.aim, self.terms)
        vars(self).pop("far_law", None)

    def _has_exact_ratio(self) -> bool:
        """Whether a ratio that looks constant is so to all digits, if those are many."""
        if self.digits < MANY_DIGITS:
            return True
        a, b, c = (self.terms.probe(self.term, EARLY_BREAKS + i) or 0 for i in range(3))
        return bool(b) and size(a * c / b**2 - 1) < -self.bits

    def _look_further(self) -> None:
        """Find a slow wave, or the far peaks and poles, if the near samples leave room for them."""
        terms, found = self.terms, self.survey
        if self.end == INF and min(terms.reach, terms.costly_at) > 2 * HORIZON:
            is_lawless = not self._follows_its_law()
            # The sizes of a complex wave, or of one that has hardly begun, do follow a law.
            may_hide_wave = self.is_power_law and (found.is_complex or not found.decays)
            if found.is_calm and (is_lawless or may_hide_wave):
                is_wave = self.trend.is_rough or found.sign_change > 0
                self.block_length = block_length(terms, self.term, found.even_gap + 1, is_wave)
            if is_lawless and self.reaches_far and not self.block_length:
                found = self._far_survey()
        elif self.reaches_far and not self.trend.is_rough and self.trend.last_peak() > LATE_PEAK:
            found = survey(terms, self.term, self.term_bits, FAR_HORIZON)
        if (found := with_peaks(terms, self.term, found)) is not self.survey:
            self._read(found)
        if terms.precision and found.decays:
            noise_at_peak(terms, max(self.trend.samples, key=itemgetter(1))[0])

    def _far_survey(self) -> Survey:
        """A survey out to the far horizon, unless the terms are waves, whose sizes say little."""
        found = self.survey
        as_wave = found._replace(trend=Trend(self.trend.samples, is_wave=True))
        if found.alternates and (found.decays or found.sign_change) and self._beats():
            return as_wave._replace(sign_change=0, far_peak=0)
        if not found.decays or (self.trend.is_rough and not found.far_peak):
            return found
        if not found.far_peak and self._ripples():
            return as_wave
        return survey(self.terms, self.term, self.term_bits, FAR_HORIZON)

    def _ripples(self) -> bool:
        """Whether calm terms carry a wave that is too faint for their sizes to show."""
        is_calm = self.survey.is_calm and self.survey.width == 1
        return is_calm and not any(
            is_smooth_from(self.terms, self.term, n, self.bits) for n in (HORIZON, HORIZON // 3)
        )

    def _beats(self) -> bool:
        """Whether alternating terms have a slow wave as their size, and so are two fast waves."""

        def unsigned(n: int, boost: int) -> Number:
            return (-1) ** (n % 2) * self.term(n, boost)

        return block_length(self.terms, unsigned, 1) > 0

    def _wave_onset(self) -> float:
        """An index after a wave's poles and steps; inf if its blocks must find them."""
        terms, is_wave = self.terms, self.trend.is_rough or self.block_length
        if not is_wave or self.is_limit or self.end <= EARLY_BREAKS:
            return INF if self.block_length else 0
        falls_late = self.survey.decays and not self.trend.decays
        if is_plain_wave(terms, self.term, self.trend, falls_late):
            return 0
        if (last := last_changes(terms, self.term, self.aim, self.bits)) is None:
            return INF if self.block_length else 0
        self.expects_faint_steps = last.step > EARLY_BREAKS
        return max(PEAK_ROOM * last.pole, last.step)

    def _follows_its_law(self) -> bool:
        """Whether the terms show no sign of leaving their power or their ratio further out."""
        if self.survey.decays and not self.trend.decays:
            return False
        if self.is_power_law and self.survey.is_calm and self.survey.decays and self.reaches_far:
            return self.far_law.onset <= self.trend.indices[-1]
        return self.is_power_law or self.is_geometric

    def _far_onset(self) -> float:
        """Where a power sets in late, if the terms before it are smooth enough to be sampled."""
        is_late = HORIZON < self._law.onset < INF and self.trend.indices[-1] >= FAR_HORIZON
        return self._law.onset if is_late and (self.survey.alternates or self.survey.is_calm) else 0

    @cached_property
    def kind(self) -> SeriesKind:
        """The first kind whose description fits."""
        if self.block_length:
            return SeriesKind.SLOW_WAVE
        if not self.can_settle:
            is_smooth = self.settled == INF and self.survey.decays and any(self.groupings(1))
            return SeriesKind.DRIFTING if is_smooth else SeriesKind.UNSETTLED
        if not self.survey.decays:
            return SeriesKind.GROWING
        if self._is_cheaper_to_add():
            return SeriesKind.VANISHING
        if self.is_slow:
            return SeriesKind.POWER
        return SeriesKind.WAVES if self.trend.is_rough else SeriesKind.ALTERNATING

    def _is_cheaper_to_add(self) -> bool:
        """Whether adding all terms that matter takes fewer operations than accelerating them.

        Both add the head. A table that is not exact at once costs about as much again.
        """
        terms = self.terms
        if self.is_far(self.end) and self.survey.is_calm and not self.is_geometric:
            return True  # samples of smooth terms cost next to nothing
        possible = max(
            self.settled, min(self.options.maxterms - terms.count, terms.pace.cheap_count)
        )
        accelerating = self.start(0) * (1 if self.is_geometric else 2) + SHORTEST_HEAD
        return self.end <= min(possible, accelerating)

    def is_far(self, n: float) -> bool:
        """Whether the terms before index n are too many to add, and can be sampled."""
        is_beyond = self.options.maxterms <= n < INF
        return is_beyond and self.reaches_far and not self.is_limit

    def _after_known_breaks(self) -> int:
        """An index after the last known change of formula around which the terms matter."""
        for n in sorted(self.terms.source.breaks, reverse=True):
            values = (
                self.terms.probe(self.term, i, far_boost(i)) for i in (n - 1, n, n + 1, 2 * n + 1)
            )
            if any(x is None or size(x) + math.log2(n) > self.aim - MARGIN_BITS for x in values):
                return n + 2
        return 0

    @property
    def obstacle(self) -> Cause:
        """Why no route gives an estimate, if none does."""
        if self.kind is not SeriesKind.UNSETTLED:
            return Cause.SLOW
        return Cause.LATE_CHANGE if self.settled < INF else Cause.IRREGULAR

    @property
    def rise(self) -> float:
        """By how many bits the terms rise above the first ones."""
        return self.scale - self.survey.first if self.survey.first > -INF else 0

    @property
    def digits(self) -> int:
        return max(1, int((self.scale - self.aim - MARGIN_BITS) / BITS_PER_DIGIT))

    @property
    def can_settle(self) -> bool:
        """Whether the terms stop changing their behaviour early enough to be followed."""
        return self.settled < self.options.maxterms or self.is_far(self.settled)

    @property
    def is_power_law(self) -> bool:
        """Whether the sizes of the terms follow a power of the index, up to the horizon."""
        return self._law.onset < INF

    @property
    def is_slow(self) -> bool:
        """Whether the terms keep one sign and fall like a power. No m accelerates those."""
        return self.is_power_law and self.survey.decays and self.survey.alternates is False

    @property
    def may_creep(self) -> bool:
        """Whether the terms fall so slowly that they may converge like 1/log n, or not at all."""
        return self.is_slow and self._law.exponent > CREEPING_EXPONENT

    @property
    def reaches_far(self) -> bool:
        """Whether the function is cheap and meaningful at huge indices."""
        terms, precision = self.terms, self.terms.precision
        is_noise = precision is not None and (precision.loss > 0 or terms.source.is_logarithm)
        return min(terms.reach, terms.costly_at) > 2 * HORIZON and not is_noise

    @cached_property
    def far_law(self) -> PowerLaw:
        return far_law(self.terms, self.term, self.survey, self.aim)

    @property
    def onset(self) -> float:
        """The index from which the terms follow one power, also far beyond the horizon."""
        return max(self.settled, self.far_law.onset)

    @cached_property
    def may_have_steps(self) -> bool:
        """Whether the samples are erratic enough for smooth stretches to end in steps."""
        return self.trend.is_rough or (
            self.settled > EARLY_BREAKS and self.trend.last_break(self.aim) > EARLY_BREAKS
        )

    def groupings(self, longest: int) -> Iterator[tuple[int, int]]:
        """The periods up to ``longest`` whose sums are smooth far out, each with its phase."""
        precision = self.terms.precision
        bits = min(self.term_bits, precision.bits) if precision else self.term_bits
        far = max(HORIZON, 2 * int(self.settled) if self.settled < INF else 0)
        return groupings(self.terms, self.term, bits, longest, far)

    def wanted(self, value: Number) -> float:
        """The error to work for in a value that may have turned out far larger than the terms."""
        return max(self.aim, size(value) - self.bits)

    def relaxed(self, bits: int) -> Plan:
        """The plan for the leading ``bits`` only."""
        plan = copy(self)
        plan.bits, plan.term_bits, plan.aim = bits, bits + GUARD_BITS, self.scale - bits
        return plan

    def affordable(self) -> float:
        """How many consecutive terms optional work may ask for."""
        terms = self.terms
        most = min(terms.most_consecutive(), terms.reach)
        return min(most, max(terms.pace.cheap_count, self.survey.seen))

    def room(self) -> float:
        """How many terms a head may have that leaves enough for a table."""
        terms = self.terms
        spare = max(0, self.options.maxterms - 4 * (self.digits + SHORTEST_WINDOW))
        return min(spare * 3 // 4, terms.reach / 2, terms.pace.cheap_count)

    def start(self, level: int) -> int:
        """Where the table of this level starts."""
        digits = self.digits
        per_digit = HEAD_PER_DIGIT + digits // HEAD_STEP_DIGITS
        least = 0 if self.is_geometric else int(per_digit * digits)
        wanted = max(SHORTEST_HEAD, least) * HEAD_GROWTH**level
        return int(max(self.settled, self.before_growth(wanted, self.bits * GROWTH_SHARE)))

    def before_growth(self, wanted: float, bits: float) -> float:
        """How near to ``wanted`` a table can start before the terms have grown by ``bits``."""
        bound = self.scale + (INEXACT_GROWTH if self.terms.precision else bits)
        return min(wanted, self.room(), self.trend.first_above(bound))

    def is_spent(self, best: Estimate) -> bool:
        """Whether the function's own precision leaves little for another route to gain."""
        precision = self.terms.precision
        return precision is not None and best.error < self.scale - precision.bits + SPENT_BITS

    def unknown(self, cause: Cause) -> Estimate:
        return unknown(self.terms, self.is_limit, cause)


def unknown(terms: Terms, is_limit: bool, cause: Cause) -> Estimate:
    """The last partial sum or member at hand, about which nothing is claimed."""
    known = terms.first_known()
    value = terms.ctx.fsum(known[-1:] if is_limit else known)
    return Estimate(value, INF, Method.MEMBER if is_limit else Method.DIRECT, cause)
