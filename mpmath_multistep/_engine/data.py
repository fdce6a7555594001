"""The limit of a finite list of members, or the sum of a finite list of first terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, pairwise, repeat
from operator import mul

from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_sum
from .convergence import truncation_error
from .estimate import Cause, Estimate, vouched
from .extrapolator import TRACE_POINTS, Extrapolator
from .options import Options
from .survey import vanishes

#: Bits by which a rival must beat the best estimate so far. The smallest of several errors is often too small.
PREFERENCE_BITS = 4

#: An error within this many bits of the noise may be that of a table which the noise has stalled.
STALLED_BITS = 8

#: From one doubling of n to the next, the fall of n^−s stays the same and that of λ^n doubles.
POWER_LAW_RATIO = 1.5

#: The table takes the newest members only: this many, and 4 more for each digit.
LONGEST_TABLE = 256

#: Values of m other than the first compete on lists up to this length.
LONGEST_CONTEST = 256

#: Steps that have shrunk by less than this factor, in bits, from the second quarter of the list
#: to the last, do not tend to 0. Those of Σ (−1)^k/k^0.1 just pass.
LEAST_SHRINKING = 0.15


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
    jitter = max(jitter - bits, max(steps) - options.maxprec)
    kept = _informative(steps, data.noise, is_divergent, bits)[-LONGEST_TABLE - 4 * options.dps :]
    table = Data([members[n] for n in kept], [data.noise[n] for n in kept], data.are_terms)

    best = _contest(table, jitter, exponent, options, max(steps[n] for n in kept[-3:]), is_divergent)

    # Errors that all members share move the limit with them, and no disagreement shows them.
    shared = size_of_sum(data.noise[: kept[0] + 1]) if data.are_terms else -INF
    if not data.are_terms and not is_divergent:
        shared = data.noise[-1] + math.log2(count) / 2
    stride = count // (2 * TRACE_POINTS) + 1
    return replace(
        best,
        error=size_of_sum((best.error, shared)),
        diverges=is_divergent,
        terms=count,
        estimates=tuple((kept[t] + 1, x) for t, x in best.estimates),
        partial_sums=tuple((n + 1, members[n]) for n in range(count - 1, -1, -stride))[::-1],
    )


def diverges(steps: Sequence[float], noise: float) -> bool:
    """Whether steps of these sizes, the last one uncertain by ``noise``, fail to tend to 0."""
    n = len(steps)
    if n < 2:
        return False
    late, early = max(steps[3 * n // 4 :]), max(steps[n // 4 : max(n // 2, n // 4 + 1)])
    return late > max(early - LEAST_SHRINKING, noise + 4)


def _informative(
    steps: Sequence[float], noise: Sequence[float], is_divergent: bool, bits: int
) -> list[int]:
    """The members that do not merely repeat the one before, as after a zero term."""
    kept, last = [], -INF
    for n, step in enumerate(steps):
        precision = min(bits, last - noise[kept[-1]]) if kept else bits
        if not vanishes(step, last, int(precision)):
            kept.append(n)
            last = step
    gaps = [b - a for a, b in pairwise(kept)]
    if kept[0]:  # the last of the leading zeros is a member like any other
        kept.insert(0, kept[0] - 1)
    if is_divergent and len(set(gaps[1:])) > 1:  # uneven zeros change an antilimit
        return list(range(kept[0], kept[-1] + 1))
    # A run of repeats longer than any before it is no pattern: the sequence has arrived.
    if len(steps) - kept[-1] > 2 * max(gaps, default=1):
        kept += range(kept[-1] + 1, len(steps))
    return kept


def _plain(data: Data, m: int, jitter: float) -> Estimate:
    """The newest member, which is best where convergence is faster than geometric."""
    *earlier, newest = data.values
    noise = max(jitter, size_of_sum(data.noise) if data.are_terms else data.noise[-1] + 1)
    truncation = truncation_error([size(x - newest) for x in earlier], 2, noise)
    return _estimate(newest, truncation, noise, m)


def _contest(
    data: Data, jitter: float, exponent: int, options: Options, step: float, is_divergent: bool
) -> Estimate:
    """The best among the values of m. ``step`` is the size of the newest steps."""
    plain = replace(_plain(data, options.ms[0], jitter), exponent=exponent)

    power_tail, largest = _power_law_tail(data.values), max(map(size, data.values))

    def by_table(m: int) -> tuple[Estimate, bool]:
        for thorough in (False, True):
            extrapolator = Extrapolator(options.work, m, jitter, thorough, noisy=True)
            extrapolator.extend(data.values, data.noise, data.are_terms)
            estimate = _estimate(
                extrapolator.value(), extrapolator.error(), extrapolator.noise(), m
            )
            estimate = replace(estimate, exponent=exponent, estimates=tuple(extrapolator.trace()))
            if estimate.shortfall(options) <= 0:
                break
        if size(estimate.value) > (3 * largest - jitter) / 2:  # the jitter's image of infinity
            return replace(plain, error=INF, m=m, cause=Cause.DIVERGES), False
        if estimate.error < min(power_tail, extrapolator.noise() + STALLED_BITS):
            estimate = replace(estimate, error=power_tail, cause=Cause.FEW_DATA)
        return estimate, extrapolator.is_in_kernel(step)

    shanks, _ = by_table(1)

    def candidate(m: int) -> Estimate:
        if m == 1:
            return shanks
        estimate, is_in_kernel = by_table(m)
        return vouched(estimate, shanks, step, is_in_kernel)

    best = candidate(options.ms[0])
    others = options.ms[1:] if len(data.values) <= LONGEST_CONTEST else ()
    rivals = chain([] if is_divergent else [plain], map(candidate, others))
    while best.shortfall(options) > 0 and (rival := next(rivals, None)):
        if rival.error + PREFERENCE_BITS < best.error:
            best = rival
    return best


def _power_law_tail(members: Sequence[Number]) -> float:
    """The size of the remainder if the steps keep one direction and fall like n^−s; else −inf.

    On such members noise stalls the table at a wrong value, and its estimates agree on it.
    """
    n = len(members) - 1
    if n < 8:
        return -INF
    quarter, half, last = (size(members[i] - members[i - 1]) for i in (n // 4, n // 2, n))
    is_one_way = size(members[n] - members[n // 2]) >= last + math.log2(n / 2) - 1
    s = half - last
    if not (is_one_way and 0 < s < POWER_LAW_RATIO * (quarter - half)):
        return -INF
    return last + math.log2(2 * n / (s - 1)) if s > 1 else INF


def _estimate(value: Number, truncation: float, noise: float, m: int) -> Estimate:
    cause = Cause.DATA_PRECISION if truncation < noise + 4 else Cause.FEW_DATA
    return Estimate(value, max(truncation, noise), m, cause)
