"""An ε-table with an error: truncation from its history, noise from perturbed copies."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from statistics import median_low
from typing import Any

from .._core.numbers import INF, Context, Number, from_size, size, size_of_pair
from .._transformations.running import JITTER_BITS, RunningTable, passing_precision
from .convergence import truncation_error

#: Perturbed copies of a table of inexact data. One alone is too often close by chance.
SHADOWS = 2

#: Bits by which the effect of the real noise may exceed that of the trial perturbations.
NOISE_SAFETY = 2.0

#: For an ill-conditioned table, this share of the bits that it loses is added, up to a limit.
STALL_SHARE = 1 / 6
MOST_STALL = 4.0

#: Bits by which a well-conditioned table may amplify its jitter.
JITTER_GROWTH = 8

#: A smaller gain in one order, in bits, is no sign of a kernel.
LEAST_JUMP = 16

#: Bits by which an estimate from the newest members must be off to contradict the value.
CONTRADICTION_BITS = 12

#: Estimates converge if their error is this many bits below the terms, and if they have closed in
#: by as many from the second quarter of the table to the last.
TELLING_BITS = 6

#: The most points kept for a plot.
TRACE_POINTS = 12


class Extrapolator:
    """Members are trusted down to the size ``jitter``, or to their own noise if ``noisy``.

    A ``thorough`` table has the precision to pass through singularities, at a higher cost.
    """

    def __init__(self, ctx: Context, m: int, jitter: float, thorough: bool, noisy: bool) -> None:
        self._ctx = ctx
        self._jitter = int(jitter)
        self._thorough = thorough
        self._largest = self._input_noise = jitter
        self._table = RunningTable(ctx, m, self._jitter)
        seeds = range(1, SHADOWS + 1) if noisy else ()
        self._shadows = [_Shadow(ctx, m, self._jitter, seed) for seed in seeds]

    def __len__(self) -> int:
        return len(self._table)

    def extend(
        self, members: Sequence[Number], noise: Sequence[float] = (), accumulates: bool = False
    ) -> None:
        """Add members. Their ``noise`` is that of the terms if it ``accumulates``."""
        self._largest = max(self._largest, size(members[0]), size(members[-1]))
        self._input_noise = max((self._input_noise, *noise))
        bits = int(self._largest - self._jitter)
        prec = passing_precision(bits, self._table.m) if self._thorough else bits + JITTER_BITS
        self._table.extend(members, prec)
        for shadow in self._shadows:
            shadow.extend(members, noise, accumulates, prec)

    def value(self) -> Number:
        return self._table.estimate()

    def noise(self) -> float:
        """The size of what the errors in the members do to the value."""
        table = self._table
        newest = range(-min(2, len(table)), 0)
        effects = [
            size(s.table.estimate(t) - table.estimate(t)) for s in self._shadows for t in newest
        ]
        effect = max(effects, default=-INF)
        # Heavily amplified noise also stalls all the estimates alike, short of the limit.
        stall = min(MOST_STALL, STALL_SHARE * max(0.0, effect - self._input_noise))
        return max(self._jitter + JITTER_GROWTH, effect + NOISE_SAFETY + stall)

    def error(self, gap: int, enough: float = -INF) -> float:
        """The size of the value's error, if up to ``gap`` members in a row repeat the one before.

        Agreement finer than ``enough`` is not analysed.
        """
        noise = self.noise()
        truncation = truncation_error(
            self._table.distances(), self._table.m + 1, max(noise, enough), gap
        )
        return size_of_pair(truncation, noise)

    def is_in_kernel(self, scale: float) -> bool:
        """Whether one order took the estimates halfway from ``scale`` to the noise, for good."""
        period, floor = self._table.m + 1, self.noise()
        envelope = [floor]
        for distance in reversed(self._table.distances()):
            envelope.append(max(distance, envelope[-1]))
        gains = [b - a for a, b in zip(envelope[1:], envelope[1 + period :], strict=False)]
        return max(gains, default=0) > max(LEAST_JUMP, (scale - floor) / 2)

    def is_telling(self, error: float, scale: float) -> bool:
        """Whether estimates with this error are on their way to a limit, for terms of ``scale``.

        On a branch cut they are not: they wander for ever by the size of the jump.
        """
        if error > scale - TELLING_BITS:
            return False
        d, t = self._table.distances(), len(self) - 1
        return median_low(d[3 * t // 4 :]) <= median_low(d[t // 4 : t // 2 + 1]) - TELLING_BITS

    def ignores_newest(self, steps: Sequence[float], noise: float) -> bool:
        """Whether the newest members lead elsewhere than the value. ``steps`` are sizes of ΔS.

        Once the estimates have settled, a later change of course can leave them where they are for
        as many members again. An estimate of low order from the newest members does move, and
        then lies further off than the one of that order from the oldest.
        """
        table, value = self._table, self.value()
        period, distances = table.m + 1, table.distances()
        floor = max(self.noise(), noise)
        orders = min(max(3, len(table) // (2 * period)), (len(distances) - 1) // period + 1)
        for k, newest in enumerate(table.newest_estimates()[1:orders], 1):
            t = k * period
            growth = max(0.0, max(steps[-t - 2 :]) - max(steps[: t + 2]))
            expected = max(floor, max(distances[t:]) + growth)
            if size(newest - value) > expected + CONTRADICTION_BITS:
                return True
        return False

    def traces(self, counts: Sequence[int]) -> dict[str, Any]:
        """Samples of the estimates and members for an ``Estimate``, by ``counts`` of terms."""
        table = self._table
        sample = range(len(self) - 1, -1, -(len(self) // TRACE_POINTS + 1))[::-1]
        return {
            "estimates": tuple((counts[t], table.estimate(t)) for t in sample),
            "partial_sums": tuple((counts[t], table.members[t]) for t in sample),
        }


class _Shadow:
    def __init__(self, ctx: Context, m: int, jitter: int, seed: int) -> None:
        self.table = RunningTable(ctx, m, jitter, seed)
        self._ctx = ctx
        self._uniform = Random(seed).uniform
        self._offset = ctx.zero

    def extend(
        self, members: Sequence[Number], noise: Sequence[float], accumulates: bool, prec: int
    ) -> None:
        perturbed = []
        with self._ctx.workprec(prec):
            for member, amplitude in zip(members, noise, strict=True):
                step = from_size(self._ctx, amplitude) * self._uniform(-1, 1)
                self._offset = self._offset + step if accumulates else step
                perturbed.append(member + self._offset)
        self.table.extend(perturbed, prec)
