"""The truncation error of the newest of a run of estimates, judged from those before it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._core.numbers import INF

#: Earlier estimates are credited with the progress that the rate promises since, less half of it
#: or this many bits.
MOST_DOUBT = 4.0

#: Added to every truncation error, in bits.
SAFETY = 2.0

#: A bit more is added for each earlier estimate short of this many.
FEW_ESTIMATES = 6

#: Fewer bits gained than this each time the members double is convergence like a power of n,
#: where nearby estimates say little about the distance to the limit.
SLOW_GAIN = 6.0

#: If each of the latest orders gained this many bits, the convergence is no longer slow; and if
#: this many, their rate counts instead of the average. Entire functions start slowly and speed up.
BRISK_STEP = 3.0
STEEP_STEP = 6.0


def truncation_error(distances: Sequence[float], period: int, floor: float, gap: int = 0) -> float:
    """The size of the newest estimate's error, from the sizes of the earlier ones' distances to it.

    The order of the estimates rises every ``period`` members. Distances below ``floor`` are
    rounding noise, or too small to matter. ``gap`` is the longest run of zero terms.
    """
    t = len(distances)
    if t < 2:
        return INF
    # A block in the table repeats an estimate, longer for each zero term, so agreement has to last.
    lasting = max(period * (1 + gap), t // 4)
    if t > lasting and max(distances[-lasting:]) <= floor:
        return max(distances[-lasting:])
    d = [max(x, floor) for x in distances]
    span = min(t, max(period + 1, lasting))
    anchor = min(t // 2, t - period - 1)
    rates = [
        (_around(d, anchor) - max(d[-j:][:period])) / (t - j - anchor)
        for j in (period, span)
        if t - j > anchor >= 0
    ]
    late = d[-span - period :]
    least_step = min((a - b for a, b in zip(late, late[period:], strict=False)), default=0.0)
    rate = max(0.0, min(rates, default=0.0), least_step / period if least_step > STEEP_STEP else 0)
    error = max(d[-j] - rate * j + min(rate * j / 2, MOST_DOUBT) for j in range(1, span + 1))
    if least_step <= BRISK_STEP:
        error = max(error, _slow_remainder(_around(d, t // 4), _around(d, t // 2), floor))
    return error + SAFETY + max(0, FEW_ESTIMATES - t)


def _around(d: Sequence[float], i: int) -> float:
    """A median where there is room for one, since an estimate may sit on a spurious pole."""
    return sorted(d[i - 1 : i + 2])[1] if 1 < i < len(d) - 2 else d[i]


def _slow_remainder(quarter: float, halfway: float, floor: float) -> float:
    """What is still to come if the error shrinks by the same factor at each doubling."""
    if halfway <= floor + SAFETY or quarter - halfway > SLOW_GAIN:
        return -INF
    factor = 2.0 ** (quarter - halfway) - 1
    return halfway - math.log2(factor - 1) if factor > 1 else INF
