"""The task of summing a series: its outlook, and the terms and the precision that it may take."""

from __future__ import annotations

from copy import copy
from enum import Enum
from functools import cached_property

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import BITS_PER_DIGIT, INF, Number, size
from .._extrapolation.margins import GUARD_BITS, MARGIN_BITS, SHORT_WINDOW
from .._terms.series import Series
from .grid import FIRST_READ, HORIZON
from .survey import survey

#: An estimate that has lost no more bits of inexact terms than this is not worth improving. The
#: tolerance of ``fp`` allows 11.
ACCEPTED_LOSS = 10

#: Terms that are added for each digit before a table starts. Its cost is quadratic in its length,
#: and it needs far fewer members out there. Its entries get slower with the precision than terms
#: do, so each digit gets one term more for every 300.
HEAD_PER_DIGIT = 1.2
HEAD_STEP_DIGITS = 300
#: Each further level starts the table this many times further out, at a higher precision.
HEAD_GROWTH = 4

#: A table starts before the terms have grown by this share of the bits wanted. More growth costs
#: more in precision than it saves in members. The noise of inexact terms grows with them.
GROWTH_SHARE = 1 / 8


class SeriesKind(Enum):
    """In the words of the manual. ``routes.ROUTES`` says what each kind tries."""

    VANISHING = "terms that vanish, soon or after a far peak"
    TURNING = "terms that alternate, turn or fall geometrically"
    POWER = "terms like a power of the index"
    SLOW_WAVE = "a slow wave"
    MIXED = "waves on a slow part"
    GROWING = "terms that do not tend to 0"
    UNSETTLED = "terms that keep changing"


class Task:
    def __init__(self, series: Series, bits: int) -> None:
        self.outlook = outlook = survey(series, bits)
        self.series, self.options, self.ctx = outlook.series, series.options, series.ctx
        self.scale, self.aim = outlook.scale, outlook.aim
        #: The relative accuracy to work for, and that of the terms.
        self.bits, self.term_bits = (
            int(self.scale - self.aim),
            min(bits + GUARD_BITS, self.options.maxprec),
        )

    @cached_property
    def kind(self) -> SeriesKind:
        """The first kind whose description fits."""
        outlook = self.outlook
        if outlook.end < INF and self._is_cheaper_to_add():
            return SeriesKind.VANISHING
        if outlook.start == INF:
            return SeriesKind.UNSETTLED
        if outlook.has_slow_part:
            return SeriesKind.MIXED
        if outlook.is_slow_wave and not self.is_geometric:
            return SeriesKind.SLOW_WAVE
        if not outlook.decays:
            return SeriesKind.GROWING
        return (
            SeriesKind.POWER if outlook.keeps_direction and outlook.is_power else SeriesKind.TURNING
        )

    def _is_cheaper_to_add(self) -> bool:
        """Adding and accelerating both take the head. A table costs about twice as much again."""
        outlook = self.outlook
        if outlook.end <= outlook.start < INF or outlook.end <= len(outlook.first.values):
            return True
        if self.is_geometric:
            return outlook.end <= 2 * FIRST_READ
        if outlook.end > HORIZON and outlook.keeps_direction and not outlook.is_power:
            return not outlook.is_cut_short  # samples of smooth terms cost next to nothing
        return outlook.end <= min(self.series.room, 3 * self.start(0) + FIRST_READ)

    @property
    def is_geometric(self) -> bool:
        """Whether the terms soon have a constant ratio, for which the table is exact."""
        first = self.outlook.first
        return first.are_geometric and self.outlook.start < len(first.values) - 3

    @property
    def affordable(self) -> int:
        """How many first terms a transformation may ask for."""
        outlook = self.outlook
        return int(min(self.series.room, max(len(outlook.first.values), outlook.reach)))

    @property
    def digits(self) -> int:
        return max(1, int((self.bits - MARGIN_BITS) / BITS_PER_DIGIT))

    def start(self, level: int) -> int:
        """Where the table of this level starts."""
        outlook, digits = self.outlook, self.digits
        per_digit = 0 if self.is_geometric else HEAD_PER_DIGIT + digits // HEAD_STEP_DIGITS
        known = max(FIRST_READ, len(outlook.first.values))  # the table ends on those that were read
        regular = int(outlook.start) if outlook.start < INF else 0
        wanted = (
            max(
                known - SHORT_WINDOW * (1 if self.is_geometric else 2),
                int(per_digit * digits),
                regular,
            )
            * HEAD_GROWTH**level
        )
        # Room is left for the table itself.
        wanted = min(wanted, max(0, self.series.room - 4 * (digits + FIRST_READ)) * 3 // 4)
        if not outlook.decays:
            growth = self.bits * GROWTH_SHARE if self.series.is_exact else 0
            wanted = min(wanted, outlook.last_below(self.scale + growth))
        return max(wanted, regular)

    def bits_at(self, n: int, bits: float) -> float:
        """The precision at which terms up to n are good to ``bits`` below the scale."""
        if self.outlook.decays or not self.series.is_exact:
            return bits
        return bits + max(0, self.outlook.height(n) - self.scale)

    def wanted(self, value: Number) -> float:
        """The error to work for in a value that may have turned out far larger than the terms."""
        return max(self.aim, size(value) - self.bits)

    def relaxed(self, bits: int) -> Task:
        """The task of finding the leading ``bits`` only."""
        task = copy(self)
        task.bits, task.term_bits, task.aim = bits, bits + GUARD_BITS, self.scale - bits
        return task

    def needed(self, value: Number) -> float:
        """The error that is good enough for ``value``, with half of the margin that we aim at."""
        allowed = max(self.series.tolerance, size(value) - self.options.bits)
        return min(allowed - MARGIN_BITS / 2, self.aim + MARGIN_BITS / 2)

    def suffices(self, best: Estimate) -> bool:
        at_noise = self.scale - self.series.most_bits + ACCEPTED_LOSS
        return best.error < max(at_noise, self.needed(best.value))

    def unknown(self, cause: Cause) -> Estimate:
        return Estimate(self.ctx.fsum(self.outlook.first.values), INF, Method.DIRECT, cause)
