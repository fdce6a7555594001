"""Whether partial sums approach a value.

The d-transformation gives ζ(1/2) for Σ k^−1/2 as readily as ζ(3/2) for Σ k^−3/2. Only the
remainders tell the two apart: they must fall like a power of the index, or faster.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import mul, sub

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import INF, Context, Number

#: From one doubling of n to the next, the fall of remainders that tend to a constant halves, and
#: that of a power of n stays the same. A fall of half a bit is beyond doubt.
POWER_FALL = 2 / 3
CLEAR_FALL = 0.5

#: Remainders fall by no more bits than their terms, times the first number and plus the second;
#: those of Σ 1/n! come closest. One that falls faster is on its way through 0.
STEEPEST_FALL = (7 / 6, 0.25)

#: Powers of a sine that weigh the remainders of the latest doubling so that waves average out. If
#: the two means agree to this share, they are those of a slow part and no leftover of the waves.
WINDOW_POWERS = (6, 10)
MEAN_AGREEMENT = 1 / 8


def approach(ctx: Context, terms: Sequence[Number], value: Number, prec: int) -> bool:
    """Whether the partial sums of ``terms``, which tend to 0, are on their way to ``value``."""

    def run(arithmetic: Arithmetic) -> bool:
        with arithmetic.at(prec):
            entered = arithmetic.rounded(terms)
            R = list(accumulate(entered, sub, initial=arithmetic.enter(value)))
            unit = max(map(abs, R[len(R) // 8 :]))
            return unit == 0 or _falls([complex(x / unit) for x in R[len(R) // 8 :]], len(terms))

    return on_fastest(ctx, run)


def _falls(R: list[complex], n: int) -> bool:
    """``R`` holds the remainders after the terms from an eighth of n up to n."""
    skipped = n + 1 - len(R)
    doublings = [R[max(0, (n >> i + 1) - skipped) : (n >> i) + 1 - skipped] for i in (2, 1, 0)]
    sizes = [[abs(x) for x in part] for part in doublings]
    is_monotone = sizes[2] == sorted(sizes[2], reverse=True)
    heights = [part[-1] if is_monotone else max(part) for part in sizes]
    if not all(heights):
        return False
    earlier, later = math.log2(heights[0] / heights[1]), math.log2(heights[1] / heights[2])
    if is_monotone:
        steps = [
            max(abs(b - a) for a, b in pairwise(part[-len(part) // 8 - 1 :]))
            for part in doublings[1:]
        ]
        fall = math.log2(steps[0] / steps[1]) if all(steps) else INF
        steepest = STEEPEST_FALL[0] * fall + STEEPEST_FALL[1]
        return min(CLEAR_FALL, max(0, POWER_FALL * earlier)) < later < steepest
    before, now = (_slow_part(part) for part in doublings[1:])
    return later > 0 and not 0 < before <= now


def _slow_part(R: Sequence[complex]) -> float:
    """The modulus of what is left of ``R`` without its waves; 0 if that is too small to tell."""
    sines = [math.sin(math.pi * (i + 1) / (len(R) + 1)) for i in range(len(R))]
    windows = ([x**power for x in sines] for power in WINDOW_POWERS)
    first, second = (sum(map(mul, R, weights)) / sum(weights) for weights in windows)
    return abs(first) if abs(first - second) < MEAN_AGREEMENT * abs(first) else 0
