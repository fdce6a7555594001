"""The amplitude of a real wave, which shows a pole or a step where the terms' sizes do not."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

from .._core.numbers import INF, Number, size
from .._sources.terms import FIRST_TERMS, Term, Terms
from .frequency import late_places
from .grids import DENSE_HORIZON, FAR_HORIZON, HORIZON, far_boost, near_grid
from .peaks import climb, summits
from .sampling import sample
from .smoothness import period_near
from .trend import PER_OCTAVE, Trend

#: An amplitude is a plain power if its exponent changes by less than this. A pole changes it by 1.
SAME_EXPONENT = 1 / 16

#: It has a constant ratio if its rates of fall agree to this share.
SAME_RATE = 2**-20

#: A pole stands this many bits above the samples on either side of it.
POLE_BITS = 3


class Changes(NamedTuple):
    """The last pole, and an index after the last step up to the horizon; 0 if there is none."""

    pole: int
    step: int


def _amplitude(term: Term) -> Term:
    def height(n: int, boost: int) -> Number:
        """For a·sin(θn + φ) this is |a·sin θ|."""
        a, b, c = (term(n + i, boost) for i in (-1, 0, 1))
        return abs(b * b - a * c) ** 0.5

    return height


def is_plain_wave(terms: Terms, term: Term, trend: Trend, falls_late: bool) -> bool:
    """Whether the amplitude follows one power or ratio, at places that are needed in any case.

    A power is not the whole of it if the terms are known to fall only late, beyond those places.
    """
    places = sorted({FIRST_TERMS - 2, *late_places(trend)})
    heights = [terms.probe(_amplitude(term), n, far_boost(n)) for n in places]
    if not all(heights):
        return False
    steps = [*pairwise(zip(places, map(size, heights), strict=True))]
    exponents = [(t - s) / math.log2((n + 1) / (i + 1)) for (i, s), (n, t) in steps]
    rates = [(t - s) / (n - i) for (i, s), (n, t) in steps]
    is_geometric = min(rates, default=0) < 0 and max(rates) < min(rates) * (1 - SAME_RATE)
    is_power = max(exponents, default=0) - min(exponents, default=0) < SAME_EXPONENT
    return is_geometric or (is_power and not falls_late)


def last_changes(terms: Terms, term: Term, negligible: float, bits: float) -> Changes | None:
    """Those of one wave, or of terms with a period; None if unsure."""
    found = _last_changes_of(terms, _amplitude(term), negligible)
    if found is None and (period := period_near(terms, term, DENSE_HORIZON, bits)):
        first = range(DENSE_HORIZON, DENSE_HORIZON + period)
        phase = max(first, key=lambda n: size(term(n, 0)))
        found = _last_changes_of(
            terms, lambda n, boost: abs(term(n + (phase - n) % period, boost)), negligible
        )
    return found


def _last_changes_of(terms: Terms, height: Term, negligible: float) -> Changes | None:
    """None if the heights are too rough to tell."""
    step = 0
    for horizon in (HORIZON, FAR_HORIZON):
        grid = [n for n in near_grid(terms, 3, horizon) if n >= FIRST_TERMS]
        samples, _ = sample(terms, height, grid, 1)
        if len(samples) < PER_OCTAVE or (trend := Trend(samples)).is_rough:
            return None
        if horizon == HORIZON:
            step = trend.last_break(negligible)
        if trend.end(negligible) < INF:
            break
    for j in reversed([*summits(trend.sizes)]):
        top = climb(lambda n: height(n, far_boost(n)), *trend.indices[j - 1 : j + 2])
        flanks = max(trend.sizes[j - 1], trend.sizes[j + 1])
        if size(height(top, far_boost(top))) > max(flanks + POLE_BITS, negligible):
            return Changes(top, step)
    return Changes(0, step)
