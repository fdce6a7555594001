"""The estimates of an ε-table over a growing list of members, and what they are worth."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, takewhile
from operator import add
from random import Random
from statistics import median_low

from .._core.estimate import Cause, Estimate, Trace, traced
from .._core.numbers import INF, Context, Number, size, size_of_pair
from .._transformations.running import JITTER_BITS, RunningTable, passing_precision
from .run import LEAST_JUMP, amplified_noise, perturbations, run_error

#: The values of m that compete with 1 when none is given. Larger ones win on contrived data only.
LARGER_MS = (2, 3, 4)

#: Bits by which a well-conditioned table may amplify its jitter.
JITTER_GROWTH = 8

#: Bits by which an estimate from the newest members must be off to contradict the value.
CONTRADICTION_BITS = 12

#: Estimates converge if their error is this many bits below the terms, and if they have closed in
#: by as many from the second quarter of the table to the last.
CONVERGING_BITS = 6

#: An exact fit is believed if so many members, and a quarter of all, obey it without being needed.
SPARE_MEMBERS = 3

#: An estimate that is this many bits closer to the value than a later one marks a pause.
PAUSE_BITS = 3

#: Added to the error of a value that no further members will test.
UNTESTED_BITS = 1


class EpsilonRun:
    """Members are trusted down to ``jitter``, or to the noise that perturbed ``copies`` show.

    A ``thorough`` table has the precision to pass through singularities, at a higher cost.
    """

    def __init__(self, ctx: Context, m: int, jitter: float, thorough: bool, copies: int) -> None:
        self.m = m
        self._jitter = int(jitter)
        self._thorough = thorough
        self._largest = self._input_noise = jitter
        self._table = RunningTable(ctx, m, self._jitter)
        self._copies = [_PerturbedCopy(ctx, m, self._jitter, seed) for seed in range(1, copies + 1)]
        #: The size of what the errors in the members do to the value.
        self.noise = jitter

    def __len__(self) -> int:
        return len(self._table)

    def extend(
        self, members: Sequence[Number], noise: Sequence[float] = (), accumulates: bool = False
    ) -> None:
        """Add members. Their ``noise`` is that of the terms if it ``accumulates``."""
        table = self._table
        self._largest = max(self._largest, size(members[0]), size(members[-1]))
        self._input_noise = max((self._input_noise, *noise))
        bits = int(self._largest - self._jitter)
        prec = passing_precision(bits, self.m) if self._thorough else bits + JITTER_BITS
        table.extend(members, prec)
        effects = []
        for copy in self._copies:
            copy.extend(members, noise, accumulates, prec)
            newest = range(-min(2, len(table)), 0)
            effects += [size(copy.table.estimate(t) - table.estimate(t)) for t in newest]
        self.noise = max(self._jitter + JITTER_GROWTH, amplified_noise(effects, self._input_noise))

    def value(self) -> Number:
        return self._table.estimate()

    def error(self, gap: int, enough: float = -INF, pile_up: float = 0) -> float:
        """The size of the value's error. The arguments are those of ``run_error``.

        Estimates also pause by chance, at a block of the Padé table or near one. A run that is
        extended until it is good ``enough`` outlasts that, and so does a fit with members to spare.
        """
        error_of = partial(run_error, period=self.m + 1, noise=self.noise, gap=gap, pile_up=pile_up)
        d = self._table.distances()
        if enough > -INF or (spare := self.spare_members()) >= max(SPARE_MEMBERS, len(d) // 4):
            return error_of(d, enough=enough)
        tested, paused = self._tested_distances(), spare or self._paused()
        error = error_of(tested[: len(d) - paused])
        return error + UNTESTED_BITS if error > self.noise + JITTER_GROWTH else error

    def _paused(self) -> int:
        """How many of the newest estimates stand still: those of an order that ends further off."""
        d, period = self._table.distances(), self.m + 1
        if len(d) <= 2 * period:
            return 0
        return period if max(d[-period], self.noise + JITTER_GROWTH) < d[-1] - PAUSE_BITS else 0

    def spare_members(self) -> int:
        """How many members obey an exact fit to those before them; 0 if there is no such fit."""
        d = self._tested_distances()
        spare = len([*takewhile(lambda x: x <= self.noise + JITTER_GROWTH, reversed(d))])
        before = d[: len(d) - spare][-self.m - 1 :]
        is_sudden = max(before, default=INF) > self.noise + JITTER_GROWTH + LEAST_JUMP
        return spare if is_sudden else 0

    def _tested_distances(self) -> list[float]:
        """For each earlier estimate, the worse of it and that of its order from the newest members.

        A pause outlasts the members that cause it, but the newest diagonal has left it by then.
        """
        table, period = self._table, self.m + 1
        newest, peaks = table.newest_distances(), [*accumulate(table.steps(), max)]
        d = list(table.distances())
        for t in range(min(len(d), period * len(newest))):
            # In a divergent series the newer estimate is worse by as much as the steps have grown.
            growth = peaks[-1] - peaks[t] if peaks[t] > -INF else INF
            d[t] = max(d[t], newest[t // period] - growth)
        return d

    def is_in_kernel(self, scale: float) -> bool:
        """Whether one order took the estimates halfway from ``scale`` to the noise, for good."""
        envelope = [self.noise]
        for distance in reversed(self._table.distances()):
            envelope.append(max(distance, envelope[-1]))
        gains = [b - a for a, b in zip(envelope[1:], envelope[self.m + 2 :], strict=False)]
        return max(gains, default=0) > max(LEAST_JUMP, (scale - self.noise) / 2)

    def is_converging(self, error: float, scale: float) -> bool:
        """Whether estimates with this error are on their way to a limit, for terms of ``scale``.

        On a branch cut they are not: they wander for ever by the size of the jump.
        """
        if error > scale - CONVERGING_BITS:
            return False
        d, t = self._table.distances(), len(self) - 1
        return median_low(d[3 * t // 4 :]) <= median_low(d[t // 4 : t // 2 + 1]) - CONVERGING_BITS

    def ignores_newest(self, noise: float) -> bool:
        """Whether the newest members, the last uncertain by ``noise``, lead away from the value.

        Once the estimates have settled, a later change of course can leave them where they are for
        as many members again. An estimate of low order from the newest members does move, and
        then lies further off than the one of that order from the oldest.
        """
        table, steps = self._table, self._table.steps()
        period, distances = self.m + 1, table.distances()
        floor = max(self.noise, noise)
        orders = min(max(3, len(table) // (2 * period)), (len(distances) - 1) // period + 1)
        for k, newest in enumerate(table.newest_distances()[1:orders], 1):
            t = k * period
            growth = max(0.0, max(steps[-t - 2 :]) - max(steps[: t + 2]))
            expected = max(floor, max(distances[t:]) + growth)
            if newest > expected + CONTRADICTION_BITS:
                return True
        return False

    def trace(self, counts: Sequence[int]) -> Trace:
        """The estimates, by the ``counts`` of terms that went into each."""
        return lambda: [(counts[t], self._table.estimate(t)) for t in traced(len(self))]


def confirmed(estimate: Estimate, shanks: Estimate, is_converging: bool) -> Estimate:
    """``estimate``, its error widened unless estimates with m = 1 are converging to the same value.

    Other transformations can converge to a wrong value where Shanks' does not. For m > 1 the modes
    λ and 1 + ω(λ − 1), ω^m = 1, look alike, as they do in Σ sin(k/10)/k and on a branch cut.
    """
    if is_converging and estimate.agrees_with(shanks):
        return estimate
    error = size_of_pair(size(estimate.value - shanks.value), shanks.error)
    if error <= estimate.error:
        return estimate
    return estimate._replace(error=error, cause=Cause.UNCONFIRMED)


class _PerturbedCopy:
    def __init__(self, ctx: Context, m: int, jitter: int, seed: int) -> None:
        self.table = RunningTable(ctx, m, jitter, seed)
        self._ctx = ctx
        self._random = Random(seed)
        self._offset = ctx.zero

    def extend(
        self, members: Sequence[Number], noise: Sequence[float], accumulates: bool, prec: int
    ) -> None:
        if max(noise) > -INF:  # else a jitter of its own is what tells the copy apart
            with self._ctx.workprec(prec):
                moves = perturbations(self._ctx, noise, self._random)
                if accumulates:
                    moves = list(accumulate(moves, initial=self._offset))[1:]
                    self._offset = moves[-1]
                members = list(map(add, members, moves))
        self.table.extend(members, prec)
