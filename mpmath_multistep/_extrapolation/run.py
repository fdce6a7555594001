"""The error of the newest of a run of estimates. Every transformation gets its error here.

The truncation error is judged from the earlier estimates, and the effect of noise in the terms from
copies of the run whose terms have been perturbed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from random import Random

from .._core.arithmetic import DISTANCE_BITS
from .._core.numbers import INF, Context, Number, size_of_pair

#: Agreement this many bits finer than the error wanted is enough, whatever its pattern.
AMPLE_BITS = 8

#: An antilimit near 0 shares no bits between its estimates. Its error counts if it is so many bits
#: below the first terms.
NEAR_ZERO_BITS = 40

#: Bits by which an error may be too small when its run is short, or is the best of several.
ERROR_SLACK = 4

#: Twice as many members that gain fewer bits than this show no progress.
LEAST_PROGRESS = 8

#: A smaller gain in one step, in bits, is no sign that a model is exact.
LEAST_JUMP = 16

#: Perturbed copies of a run on inexact terms. One alone is too often close by chance.
COPIES = 2

#: If a transformation amplifies noise, this share of the bits that it loses is added to the
#: effect, up to a limit: heavy noise also stalls all estimates alike, short of the limit.
STALL_SHARE = 1 / 6

#: Earlier estimates are credited with the progress that the rate promises since, less half of it
#: or this many bits.
MOST_DOUBT = 4.0

#: Added to every truncation error and to every effect of noise, in bits.
SAFETY = 2.0

#: Half a bit more is added for each earlier estimate short of this many.
FEW_ESTIMATES = 10

#: Fewer bits gained than this each time the members double is convergence like a power of n,
#: where nearby estimates say little about the distance to the limit.
SLOW_GAIN = 6.0

#: If each of the latest orders gained this many bits, the convergence is no longer slow.
BRISK_STEP = 3.0

#: Convergence is brisk if the last three orders gained this many bits. A missed slow part can hide
#: behind that only for an order or two, so only this share of the pile-up counts then.
BRISK_GAIN = 7.5
BRISK_PILE_UP_SHARE = 0.25


def run_error(
    distances: Sequence[float],
    period: int,
    noise: float,
    *,
    gap: int = 0,
    enough: float = -INF,
    pile_up: float = 0,
) -> float:
    """The size of the newest estimate's error, from the sizes of the earlier ones' distances to it.

    The order of the estimates rises every ``period`` members, and ``gap`` is the longest run of
    zero terms. Agreement finer than ``enough`` is not analysed. ``pile_up`` is the bits by which
    the newest terms add up: a slow part that the transformation has missed would do so too.
    """
    t, floor = len(distances), max(noise, enough)
    if t < 2:
        return INF
    # A block in the table repeats an estimate, longer for each zero term, so agreement has to last.
    lasting = max(2, period * (1 + gap), t // 4)
    if t > lasting and max(distances[-lasting:]) <= floor:
        return size_of_pair(max(distances[-lasting:]), noise)
    d, span = [max(x, floor) for x in distances], min(t, max(period + 1, lasting))
    error = _projected(d[-span:], _rate(d, period, span)) + pile_up * _hidden_share(d, period)
    if _least_gain(d[-span - period :], period) <= BRISK_STEP:
        error = max(error, _slow_remainder(_around(d, t // 4), _around(d, t // 2), floor))
    return size_of_pair(error + SAFETY + max(0, FEW_ESTIMATES - t) / 2, noise)


def perturbations(ctx: Context, noise: Iterable[float], random: Random) -> list[Number]:
    """Random numbers up to the sizes of ``noise``, by which the terms of one copy are moved."""
    scale, zero = 2**DISTANCE_BITS, ctx.zero
    return [
        ctx.mpf((int(random.uniform(-scale, scale) * 2 ** (s % 1)), int(s // 1) - DISTANCE_BITS))
        if s > -INF
        else zero
        for s in noise
    ]


def amplified_noise(effects: Iterable[float], input_noise: float) -> float:
    """The size of what noise does to an estimate, from how far its perturbed copies are off."""
    effect = max(effects, default=-INF)
    if effect == -INF:
        return effect
    return effect + SAFETY + min(MOST_DOUBT, STALL_SHARE * max(0.0, effect - input_noise))


def _least_gain(d: Sequence[float], period: int) -> float:
    """The fewest bits that one order has gained."""
    return min((a - b for a, b in zip(d, d[period:], strict=False)), default=0.0)


def _rate(d: Sequence[float], period: int, span: int) -> float:
    """The bits gained for each member from the middle to either end of the newest ``span``."""
    t = len(d)
    anchor = min(t // 2, t - period - 1)
    fewest = period if t <= 2 * period else 1  # a lone jump is the gain of a whole order
    rates = [
        (_around(d, anchor) - max(d[-j:][:period])) / max(t - j - anchor, fewest)
        for j in (period, span)
        if t - j > anchor >= 0
    ]
    return max(0.0, min(rates, default=0.0))


def _projected(d: Sequence[float], rate: float) -> float:
    """The largest of these errors, each credited with the progress that ``rate`` promises since."""
    return max(x - rate * j + min(rate * j / 2, MOST_DOUBT) for j, x in enumerate(d[::-1], 1))


def _hidden_share(d: Sequence[float], period: int) -> float:
    """The share of the pile-up that counts. Single orders may gain little, so three decide."""
    is_brisk = len(d) > 4 * period and d[-4 * period] - max(d[-period:]) > BRISK_GAIN
    return BRISK_PILE_UP_SHARE if is_brisk else 1


def _around(d: Sequence[float], i: int) -> float:
    """A median where there is room for one, since an estimate may sit on a spurious pole."""
    return sorted(d[i - 1 : i + 2])[1] if 1 < i < len(d) - 2 else d[i]


def _slow_remainder(quarter: float, halfway: float, floor: float) -> float:
    """What is still to come if the error shrinks by the same factor at each doubling."""
    if halfway <= floor + SAFETY or quarter - halfway > SLOW_GAIN:
        return -INF
    factor = 2.0 ** (quarter - halfway) - 1
    return halfway - math.log2(factor - 1) if factor > 1 else INF
