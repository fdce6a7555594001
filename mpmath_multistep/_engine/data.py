"""The limit of a finite list of members, or the sum of a finite list of first terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, repeat
from operator import mul

from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_pair, size_of_sum
from .contest import Contest
from .estimate import Cause, Estimate
from .extrapolator import TRACE_POINTS
from .options import Options
from .survey import vanishes

#: The table takes the newest members only: this many, and so many more for each digit.
LONGEST_TABLE = (256, 4)

#: Steps within this many bits of their uncertainty are noise, and no sign of divergence.
NOISE_BITS = 4

#: Steps that have shrunk by less than this factor, in bits, from the second quarter of the list
#: to the last, do not tend to 0. Those of Σ (−1)^k/k^0.1 just pass.
LEAST_SHRINKING = 0.15

#: From one doubling of n to the next, the fall of n^−s stays the same and that of λ^n doubles.
POWER_LAW_RATIO = 1.5

#: Fewer members than this show no law.
FEWEST_FOR_LAW = 9


@dataclass(frozen=True)
class Data:
    """Members or terms, with the size of each one's uncertainty."""

    values: Sequence[Number]
    noise: Sequence[float]
    are_terms: bool


def power_terms(c: Sequence[Number], noise: Sequence[float], z: Number) -> Data:
    """The terms c_j z^j, for z ≠ 0."""
    powers = accumulate(repeat(z, len(c) - 1), mul, initial=1)
    step = size(z)
    return Data(list(map(mul, c, powers)), [s + j * step for j, s in enumerate(noise)], True)


def from_data(data: Data, options: Options, bits: int, exponent: int) -> Estimate:
    """The best estimate that ``data`` allows, with rounding kept ``bits`` below its scale."""
    ctx, count = options.work, len(data.values)
    members = list(accumulate(data.values)) if data.are_terms else list(data.values)
    steps = [
        size(x) for x in (data.values if data.are_terms else [members[0], *difference(members)])
    ]
    if max(steps) == -INF:
        return Estimate(
            ctx.zero, -INF if count > 2 else INF, options.ms[0], Cause.FEW_DATA, terms=count
        )

    is_divergent = diverges(steps[1:], data.noise[-1])
    jitter = min(s for s in (*steps[: steps.index(max(steps)) + 1], size(members[-1])) if s > -INF)
    # The members are no better than our own rounding of the largest, which adds up along them.
    rounding = max(steps) - min(ctx.prec, options.maxprec) + 2 * math.log2(count)
    jitter = max(jitter - bits, rounding)
    longest = LONGEST_TABLE[0] + LONGEST_TABLE[1] * options.dps
    kept, gap = _informative(steps, data.noise, bits)
    slow_tail = _power_law_tail([members[n] for n in kept])
    kept = kept[-longest:]
    best = Contest(
        [members[n] for n in kept],
        [n + 1 for n in kept],
        [data.noise[n] for n in kept],
        data.are_terms,
        jitter,
        max(steps[n] for n in kept[-3:]),
        gap,
        slow_tail,
        exponent,
        options,
    ).winner(is_divergent)

    # Errors that all members share move the limit with them, and no disagreement shows them.
    shared = size_of_sum(data.noise[: kept[0] + 1]) if data.are_terms else -INF
    if not data.are_terms and not is_divergent:
        shared = data.noise[-1] + math.log2(count) / 2
    stride = count // (2 * TRACE_POINTS) + 1
    return replace(
        best,
        error=size_of_pair(best.error, shared),
        diverges=is_divergent,
        terms=count,
        partial_sums=tuple((n + 1, members[n]) for n in range(count - 1, -1, -stride))[::-1],
    )


def diverges(steps: Sequence[float], noise: float) -> bool:
    """Whether steps of these sizes, the last one uncertain by ``noise``, fail to tend to 0."""
    n = len(steps)
    if n < 2:
        return False
    late, early = max(steps[3 * n // 4 :]), max(steps[n // 4 : max(n // 2, n // 4 + 1)])
    return late > max(early - LEAST_SHRINKING, noise + NOISE_BITS)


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
