"""The truncation error of the newest of a run of estimates, judged from those before it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median

from .._core.numbers import INF

#: Earlier estimates are credited with this share of the progress that the rate promises since.
RATE_CREDIT = 0.5

#: Added to every truncation error, in bits.
SAFETY = 2.0

#: Fewer bits gained than this each time the members double is convergence like a power of n,
#: where nearby estimates say little about the distance to the limit.
SLOW_GAIN = 6.0


def truncation_error(distances: Sequence[float], period: int, floor: float) -> float:
    """The size of the newest estimate's error, from the sizes of the earlier ones' distances to it.

    The order of the estimates rises every ``period`` members. Distances below ``floor`` are
    rounding noise, or too small to matter.
    """
    t = len(distances)
    if t < 2:
        return INF
    if t > period and max(distances[-period:]) <= floor:
        return max(distances[-period:])
    d = [max(x, floor) for x in distances]
    halfway = _around(d, t // 2)
    recent = max(d[-period:])
    rate = max(0.0, halfway - recent) / max(1, t - period - t // 2)
    span = min(t, max(period + 1, t // 4))
    error = max(d[-j] - RATE_CREDIT * rate * j for j in range(1, span + 1))
    return max(error, _slow_remainder(_around(d, t // 4), halfway, floor)) + SAFETY


def _around(d: Sequence[float], i: int) -> float:
    """A median, since one estimate may sit on a spurious pole."""
    return median(d[i - 1 : i + 2]) if 0 < i < len(d) - 1 else d[i]


def _slow_remainder(quarter: float, halfway: float, floor: float) -> float:
    """What is still to come if the error shrinks by the same factor at each doubling."""
    if halfway <= floor + SAFETY or quarter - halfway > SLOW_GAIN:
        return -INF
    factor = 2.0 ** (quarter - halfway) - 1
    return halfway - math.log2(factor - 1) if factor > 1 else INF
