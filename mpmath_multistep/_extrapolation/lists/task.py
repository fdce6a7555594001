"""The task of finding the limit of a finite list of members, or of a series' first partial sums."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from ..._core import chunks
from ..._core.estimate import Cause, Estimate, Method
from ..._core.linear import difference
from ..._core.numbers import INF, Number, is_negative, size, size_of_pair, size_of_sum, vanishes
from ..._core.options import Options
from ..._terms.data import Data
from ..epsilon_run import CONVERGING_BITS
from ..margins import CREEPING_EXPONENT

#: A step or an error within this many bits of the noise is due to it.
NOISE_BITS = 4

#: For exact data, our own rounding may be to blame until it is this many bits below the error.
ROUNDING_MARGIN = 20

#: Steps that have shrunk by less than this factor, in bits, from the second quarter of the list
#: to the last, do not tend to 0. Those of Σ (−1)^k/k^0.1 just pass.
LEAST_SHRINKING = 0.15

#: From one doubling of n to the next, the fall of n^−s stays the same and that of λ^n doubles.
POWER_LAW_RATIO = 1.5

#: Fewer members than this show no law.
FEWEST_FOR_LAW = 9


class Listed:
    """A list that is not all zero, to be extrapolated with rounding ``bits`` below its scale."""

    def __init__(self, data: Data, options: Options, bits: int) -> None:
        self.data, self.options, self.bits = data, options, bits
        values, ctx = data.values, options.work
        self.prec: int = ctx.prec
        #: Gives a block in which the context has this precision again.
        self.at_prec = at = partial(ctx.workprec, self.prec)
        self.members = values if data.are_members else chunks.partial_sums(values, at)
        self.terms = chunks.steps(values, at) if data.are_members else values
        #: The sizes of the terms.
        self.sizes = steps = [size(x) for x in self.terms]
        self.diverges = diverges(steps[1:], data.noise[-1])
        rising = (*steps[: steps.index(max(steps)) + 1], size(self.members[-1]))
        # The members are no better than our own rounding of the largest, which adds up along them.
        rounding = max(steps) - min(self.prec, options.maxprec) + 2 * math.log2(len(steps))
        #: The size of the rounding errors that the transformations may make.
        self.jitter = max(min(s for s in rising if s > -INF) - bits, rounding)
        self.is_exact = max(data.noise) < self.jitter - bits
        #: The positions of the members that are used, and the longest run of repeats among them.
        self.kept, self.gap = _informative(steps, data.noise, bits)
        self.kept_members = chunks.picked(self.members, self.kept)
        #: The size of the remainder if the members creep on like a power of n; else −inf.
        self.slow_tail = _power_law_tail(self.kept_members)
        self.has_waves = not _is_monotone([steps[n] for n in self.kept[len(self.kept) // 2 :]])
        #: Bits by which steps like the newest add up. Those of the estimates may do so too.
        self.pile_up = self._pile_up()
        #: The size of the noise in the last member, which no transformation can get below.
        self.least_noise = data.noise[-1] if data.are_members else size_of_sum(data.noise)
        #: Some estimate was held back by our own rounding, and not by the data.
        self.needs_precision = False
        #: What the ε-table gave, if it fits the newest members exactly without proof of its value.
        self.exact_fit: Estimate | None = None

    def _pile_up(self) -> float:
        first, *later = self.kept[-max(3, len(self.kept) // 4 + 1) :]
        step = max((self.sizes[n] for n in later), default=-INF)
        if step == -INF:
            return 0
        return max(0.0, size(self.members[later[-1]] - self.members[first]) + 1 - step)

    def wanted(self, value: Number) -> float:
        """The error to work for. It leaves room for rounding the value."""
        return self.options.target(size(value), self.data.exponent) - 1

    def judged(self, estimate: Estimate, noise: float) -> Estimate:
        """``estimate`` with the cause that fits its error, if ``noise`` is the data's share."""
        error = max(estimate.error, noise)
        margin = ROUNDING_MARGIN if self.is_exact else NOISE_BITS + self.pile_up
        cause = Cause.DATA_PRECISION if error < noise + margin else Cause.FEW_DATA
        self.needs_precision |= self.is_exact and cause is Cause.DATA_PRECISION
        if self.data.are_members and not self.diverges:
            # Errors that all members share move the limit with them, and no disagreement shows.
            error = size_of_pair(error, self.least_noise + math.log2(len(self.sizes)) / 2)
        is_met = error <= self.wanted(estimate.value)
        return estimate._replace(error=error, cause=None if is_met else cause)

    def is_unbounded(self, best: Estimate) -> bool:
        """Whether ``best`` hardly knows the remainder, and the steps give it no bound either."""
        is_vague = best.error > size(best.value - self.members[-1]) - CONVERGING_BITS
        return is_vague and not self.suffices(best) and self._steps_may_creep()

    def _steps_may_creep(self) -> bool:
        """Whether steps that add up are slow to fall, or small only on their way through 0."""
        newer = self.kept[len(self.kept) // 4 :]
        if self.pile_up <= 1 or self.gap or len(newer) < FEWEST_FOR_LAW:
            return False
        s = [self.sizes[n] for n in newer]
        if s[-1] - s[len(s) // 3] > CREEPING_EXPONENT and not self.has_waves:
            return True
        signs = [is_negative(self.terms[n]) for n in newer]
        return _has_dip(s) and sum(a != b for a, b in pairwise(signs)) <= 1

    def suffices(self, best: Estimate) -> bool:
        """Whether the noise of the data leaves little for another route to gain."""
        return not self.diverges and best.error < self.least_noise + NOISE_BITS + 2

    def unknown(self, cause: Cause) -> Estimate:
        return Estimate(self.members[-1], INF, Method.MEMBER, cause)


def diverges(steps: Sequence[float], noise: float) -> bool:
    """Whether steps of these sizes, the last one uncertain by ``noise``, fail to tend to 0."""
    n = len(steps)
    if n < 2:
        return False
    late, early = max(steps[3 * n // 4 :]), max(steps[n // 4 : max(n // 2, n // 4 + 1)])
    return late > max(early - LEAST_SHRINKING, noise + NOISE_BITS)


def _is_monotone(sizes: Sequence[float]) -> bool:
    """Whether the sizes of consecutive terms go one way, apart from one step at most."""
    rises = sum(b > a for a, b in pairwise(sizes))
    return min(rises, len(sizes) - 1 - rises) <= 1


def _has_dip(sizes: Sequence[float]) -> bool:
    """Whether the sizes bend down towards a zero, or have turned sharply at one."""
    bends = difference(sizes, 2)
    return bool(bends[0] > 0 > bends[-1] or (max(bends) > 1 and min(bends) < 0))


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


def _informative(
    steps: Sequence[float], noise: Sequence[float], bits: int
) -> tuple[list[int], int]:
    """All members but the repeats that evenly spaced zero terms leave; and the longest run kept."""
    moved: list[int] = []
    for n, step in enumerate(steps):
        last = steps[moved[-1]] if moved else -INF
        precision = min(bits, last - noise[moved[-1]]) if moved else bits
        if not vanishes(step, last, int(precision)):
            moved.append(n)
    gaps = [b - a for a, b in pairwise(moved)]
    is_even = len(set(gaps[1:])) <= 1
    kept = moved if is_even else list(range(moved[0], moved[-1] + 1))
    # The last of any leading zeros is a member like the others. A run of repeats at the end counts
    # only if it is too long to be part of a pattern: then the sequence has arrived.
    has_arrived = len(steps) - 1 - moved[-1] > max(2 * max(gaps, default=1), len(steps) / 3)
    repeats = range(moved[-1] + 1, len(steps)) if has_arrived else ()
    return [*range(moved[0])[-1:], *kept, *repeats], 0 if is_even else max(gaps) - 1
