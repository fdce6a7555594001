"""The best estimate from a fixed list of members, among those of several m and the last member."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_sum
from .convergence import truncation_error
from .estimate import Cause, Estimate, vouched
from .extrapolator import Extrapolator
from .options import Options

#: Bits by which a rival must beat the best so far: the least of several errors is often too small.
PREFERENCE_BITS = 4

#: Values of m other than the first compete on lists up to this length.
LONGEST_CONTEST = 256

#: An error within this many bits of the noise is due to it.
NOISY_BITS = 4

#: An error within this many bits of the noise may be that of a table which the noise has stalled,
#: and may then be too small by as many.
STALLED_BITS = 8

#: From one doubling of n to the next, the fall of n^−s stays the same and that of λ^n doubles.
POWER_LAW_RATIO = 1.5

#: Fewer members than this show no law.
FEWEST_FOR_LAW = 9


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

    def _by_table(self, m: int) -> tuple[Estimate, Extrapolator]:
        for thorough in (True,) if self.gap else (False, True):
            table = Extrapolator(self.options.work, m, self.jitter, thorough, noisy=True)
            table.extend(self.members, self.noise, self.accumulates)
            estimate = self._estimate(table.value(), table.error(self.gap), table.noise(), m)
            if estimate.shortfall(self.options) <= 0:
                break
        steps = [size(x) for x in difference(self.members)]
        if table.ignores_newest(steps, self.noise[-1]):
            half = len(self.members) // 2
            newer = {name: getattr(self, name)[half:] for name in ("members", "counts", "noise")}
            return replace(self, **newer)._by_table(m)
        largest = max(map(size, self.members))
        if size(estimate.value) > largest + (largest - self.jitter) / 2:
            # This is what the jitter makes of an infinite estimate, as that of 1, 2, 3, ...
            return replace(estimate, value=self.members[-1], error=INF, cause=Cause.DIVERGES), table
        tail = _power_law_tail(self.members)
        if estimate.error < min(tail, table.noise() + STALLED_BITS):
            error = tail if tail == INF else min(tail, estimate.error + STALLED_BITS)
            estimate = replace(estimate, error=error, cause=Cause.FEW_DATA)
        return replace(estimate, **table.traces(self.counts)), table


def _power_law_tail(members: Sequence[Number]) -> float:
    """The size of the remainder if the steps keep one direction and fall like n^−s; else −inf.

    On such members noise stalls the table at a wrong value, and its estimates agree on it.
    """
    if len(members) < FEWEST_FOR_LAW:
        return -INF
    n = len(members) - 1
    quarter, half, last = (size(members[i] - members[i - 1]) for i in (n // 4, n // 2, n))
    is_one_way = size(members[n] - members[n // 2]) >= last + math.log2(n / 2) - 1
    s = half - last
    if not (is_one_way and 0 < s < POWER_LAW_RATIO * (quarter - half)):
        return -INF
    return last + math.log2(2 * n / (s - 1)) if s > 1 else INF
