"""The best estimate from a fixed list of members, among those of several m and the last member."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_pair, size_of_sum
from .convergence import truncation_error
from .estimate import Cause, Estimate, vouched
from .extrapolator import Extrapolator
from .options import Options
from .outliers import has_late_break

#: Bits by which a rival must beat the best so far: the least of several errors is often too small.
PREFERENCE_BITS = 4

#: Values of m other than the first compete on lists up to this length.
LONGEST_CONTEST = 256

#: An error within this many bits of the noise is due to it.
NOISY_BITS = 4

#: An error within this many bits of the noise may be that of a table which the noise has stalled,
#: and may then be too small by as many.
STALLED_BITS = 8


@dataclass(frozen=True)
class Contest:
    members: Sequence[Number]
    #: How many terms went into each member.
    counts: Sequence[int]
    #: The size of each member's uncertainty, or of its last term's if that ``accumulates``.
    noise: Sequence[float]
    accumulates: bool
    #: The sizes of the table's own rounding, and of the newest steps.
    jitter: float
    step: float
    #: The most members in a row that repeat the one before, on the way.
    gap: int
    #: The size of the remainder if the members creep on like a power of n; else −inf.
    slow_tail: float
    exponent: int
    options: Options

    def winner(self, diverges: bool) -> Estimate:
        options = self.options
        shanks, shanks_table = self._by_table(1)

        def candidate(m: int) -> Estimate:
            if m == 1:
                return shanks
            estimate, table = self._by_table(m)
            is_telling = shanks_table.is_telling(shanks.error, self.step)
            return vouched(estimate, shanks, is_telling or table.is_in_kernel(self.step))

        best = candidate(options.ms[0])
        others = options.ms[1:] if len(self.members) <= LONGEST_CONTEST else ()
        rivals = chain([] if diverges else [self._newest_member()], map(candidate, others))
        while best.shortfall(options) > 0 and (rival := next(rivals, None)):
            if rival.error + PREFERENCE_BITS < best.error:
                best = rival
        return best

    def _estimate(self, value: Number, error: float, noise: float, m: int) -> Estimate:
        cause = Cause.DATA_PRECISION if error < noise + NOISY_BITS else Cause.FEW_DATA
        return Estimate(value, max(error, noise), m, cause, exponent=self.exponent)

    def _newest_member(self) -> Estimate:
        """It wins where convergence is faster than geometric."""
        *earlier, newest = self.members
        noise = max(
            self.jitter, size_of_sum(self.noise) if self.accumulates else self.noise[-1] + 1
        )
        error = truncation_error([size(x - newest) for x in earlier], 2, noise, self.gap)
        return self._estimate(newest, error, noise, self.options.ms[0])

    def _has_late_break(self, table: Extrapolator) -> bool:
        if self.options.is_part:
            return False
        noise = max(table.noise(), self.noise[-1])
        return has_late_break(self.members, table.value(), noise, self.gap)

    def _by_table(self, m: int) -> tuple[Estimate, Extrapolator]:
        for thorough in (True,) if self.gap else (False, True):
            table = Extrapolator(self.options.work, m, self.jitter, thorough, noisy=True)
            table.extend(self.members, self.noise, self.accumulates)
            estimate = self._estimate(table.value(), table.error(self.gap), table.noise(), m)
            if estimate.shortfall(self.options) <= 0:
                break
        steps = [size(x) for x in difference(self.members)]
        has_break = self._has_late_break(table)
        if table.ignores_newest(steps, self.noise[-1]):
            half = len(self.members) // 2
            newer = {name: getattr(self, name)[half:] for name in ("members", "counts", "noise")}
            later, later_table = replace(self, **newer)._by_table(m)
            doubt = size_of_pair(later.error, estimate.error) + PREFERENCE_BITS
            if not has_break or size(later.value - estimate.value) > doubt:  # a new course
                return later, later_table
        if has_break:
            errors = estimate.error, size(self.members[-1] - estimate.value) + 1, self.step
            return replace(estimate, error=size_of_sum(errors), cause=Cause.BREAK), table
        largest = max(map(size, self.members))
        if size(estimate.value) > largest + (largest - self.jitter) / 2:
            # This is what the jitter makes of an infinite estimate, as that of 1, 2, 3, ...
            return replace(estimate, value=self.members[-1], error=INF, cause=Cause.DIVERGES), table
        tail = self.slow_tail
        if estimate.error < min(tail, table.noise() + STALLED_BITS):
            error = tail if tail == INF else min(tail, estimate.error + STALLED_BITS)
            estimate = replace(estimate, error=error, cause=Cause.FEW_DATA)
        return replace(estimate, **table.traces(self.counts)), table
