"""The frequency of a wave: whether it is slow, and whether it drifts as that of k^(−it) does.

Where a drifting one passes a multiple of 2π, the terms add up for a while. Their sizes do not show
this, and extrapolation from before that place converges to a value that leaves their sum out.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from .._core.linear import difference
from .._core.numbers import size, whole_boost
from .._sources.terms import FIRST_TERMS, Term, Terms
from .grids import FAR_STRIDE, HORIZON, far_boost, far_grid
from .phase_noise import allow_for_phase_noise
from .smoothness import grouped
from .trend import PER_OCTAVE, Trend

#: A frequency that is the same at the last sample and so many octaves nearer does not drift.
NEARER = (3, 6)

#: Frequencies closer than this, in radians for each term, are the same.
SAME_FREQUENCY = 0.02

#: At so many of the farthest samples, the frequencies of a single wave agree to this share. Among
#: several waves, that is rare luck.
FAR_PLACES = 3
FAR_AGREEMENT = 2**-10

#: A wave of a lower frequency has over a hundred terms in a period, and is summed by blocks.
SLOW_FREQUENCY = 0.05

#: The same for inexact terms, whose noise the table amplifies the more the slower the wave.
SLOW_NOISY_FREQUENCY = 0.7

#: The wave turns by this angle in a block. Half a period is never met exactly, and would beat.
BLOCK_ANGLE = 2.0

#: A slow frequency is measured by differences of these orders. The first removes a slow part, and
#: they are far apart so that the phase of the wave hardly matters.
DIFFERENCE_ORDERS = (2, 8)


class Drift(NamedTuple):
    #: An index from which the frequency stays near its limit; 0 if it does so from the start.
    end: int = 0
    #: The frequency tends to 0, so the wave will not make the series converge.
    dies_out: bool = False


def late_places(trend: Trend) -> list[int]:
    """The last sampled index, and a few nearer ones."""
    return [trend.indices[-1 - PER_OCTAVE * x :][0] for x in (0, *NEARER)]


def drift(terms: Terms, term: Term, trend: Trend) -> Drift:
    """Where the frequency of a single wave settles. That of several waves has no limit."""
    measure, last_sample = _fitted_frequency if trend.is_rough else _turn, trend.indices[-1]

    def frequency(n: int) -> float:
        return measure(terms, term, n) if n <= min(terms.costly_at, terms.reach) else math.nan

    here, *nearer = map(frequency, late_places(trend))
    if all(abs(theta - here) < SAME_FREQUENCY for theta in nearer):
        return Drift()
    far = [(n, theta) for n in far_grid(last_sample) if not math.isnan(theta := frequency(n))]
    if len(far) < FAR_PLACES:
        return Drift()
    n, limit = far[-1]
    # A frequency that tends to 0 never gets there, so then the nearest multiple of 2π is the next.
    dies_out = limit < math.pi * FAR_AGREEMENT
    gap = math.pi if dies_out else limit
    others = frequency(n + 1), *(theta for _, theta in far[-FAR_PLACES:])
    if not all(abs(theta - limit) < gap * FAR_AGREEMENT for theta in others):
        return Drift()
    # Only from a drift that is known to be small can halving the index not skip a whole turn.
    n = max((n for n, theta in far if abs(theta - limit) > SAME_FREQUENCY), default=last_sample)
    n <<= FAR_STRIDE
    while (n := n // 2) > FIRST_TERMS:
        if abs(frequency(n) - limit) > gap / 2:
            return Drift(2 * n, dies_out)
    return Drift(0, dies_out)


def _turn(terms: Terms, term: Term, n: int) -> float:
    """The angle in [0, π] between term n and the next."""
    a, b = (terms.probe(term, i, far_boost(n)) for i in (n, n + 1))
    return abs(cmath.phase(b / a)) if a and b else math.nan


def _fitted_frequency(terms: Terms, term: Term, n: int) -> float:
    """The θ in [0, π] with which the terms near n best fit a_(i−1) + a_(i+1) = 2·cos θ·a_i."""
    probed = (terms.probe(term, i, far_boost(n)) for i in range(n - 1, n + 3))
    values = [x for x in probed if x is not None]
    if len(values) < 4 or not (unit := max(map(abs, values[1:3]))):
        return math.nan
    a = [complex(x / unit) for x in values]
    overlap = sum((a[i - 1] + a[i + 1]) * a[i].conjugate() for i in (1, 2)).real
    return math.acos(max(-1, min(1, overlap / (2 * (abs(a[1]) ** 2 + abs(a[2]) ** 2)))))


def block_length(terms: Terms, term: Term, stride: int, is_wave: bool = False) -> int:
    """The terms in a block of a slow wave that lasts; 0 if the far terms are no such wave.

    The terms are taken in groups of ``stride``, which pass over evenly spaced zeros. Unless they
    are known to be a wave, an exponential fall would pass for one.
    """
    precision, far = terms.precision, far_grid(HORIZON)
    far = [n for n in far if not precision or precision.at(n) > precision.bits / 2]
    for n in far:  # step by step, since the terms may be costly
        if n > min(terms.costly_at, terms.reach) or terms.probe(term, n, far_boost(n)) is None:
            return 0
    if is_wave and far:
        allow_for_phase_noise(terms, far[-1])
    if len(places := [n // stride for n in far[-2:]]) < 2:
        return 0
    groups = grouped(term, 0, stride)
    (theta, earlier), (other, later) = (_slow_frequency(terms, groups, n) for n in places)
    growth = (later - earlier) / (places[1] - places[0])
    is_steady = (growth if is_wave else abs(growth)) < theta / 4 and abs(other - theta) < theta / 2
    is_slow = theta < (SLOW_NOISY_FREQUENCY if precision else SLOW_FREQUENCY)
    return stride * round(BLOCK_ANGLE / other) if is_steady and is_slow else 0


def _slow_frequency(terms: Terms, term: Term, n: int) -> tuple[float, float]:
    """The frequency θ near n, where each difference is θ times the one before; and the size there.

    Where noise hides the higher differences, the terms are taken further apart.
    """
    lower, higher = DIFFERENCE_ORDERS
    boost = far_boost(n) + whole_boost(higher * n.bit_length())
    for h in (2**i for i in range(0, n.bit_length() - higher, 2)):
        values = [terms.probe(term, n + j * h, boost) for j in range(higher + 2)]
        if not all(values):
            break
        height, low, high = (max(map(size, difference(values, j))) for j in (0, lower, higher))
        if high > terms.noise(n, height) + 2 * higher:
            return 2 ** min(1, (high - low) / (higher - lower)) / h, height
        if not terms.precision:
            break
    return math.nan, math.nan
