"""The amplitude of a real wave, which is smooth and shows a pole where the terms' sizes do not."""

from __future__ import annotations

import math
from itertools import pairwise

from .._core.numbers import INF, Number, size
from .._sources.terms import FIRST_TERMS, Term, Terms
from .frequency import NEARER
from .grids import FAR_HORIZON, HORIZON, far_boost, near_grid
from .peaks import climb, summits
from .sampling import sample
from .trend import PER_OCTAVE, Trend

#: An amplitude is a plain power if its exponent changes by less than this. A pole changes it by 1.
SAME_EXPONENT = 1 / 16

#: A pole stands this many bits above the samples on either side of it.
POLE_BITS = 3


def _amplitude(term: Term) -> Term:
    def height(n: int, boost: int) -> Number:
        """For a·sin(θn + φ) this is |a·sin θ|."""
        a, b, c = (term(n + i, boost) for i in (-1, 0, 1))
        return abs(b * b - a * c) ** 0.5

    return height


def is_plain_wave(terms: Terms, term: Term, trend: Trend) -> bool:
    """Whether the amplitude follows one power, at places whose terms are needed in any case."""
    places = [trend.indices[-1 - PER_OCTAVE * x :][0] for x in (*NEARER[::-1], 0)]
    places = sorted({FIRST_TERMS - 2, *places})
    heights = [terms.probe(_amplitude(term), n, far_boost(n)) for n in places]
    if not all(heights):
        return False
    points = [(math.log2(n + 1), size(x)) for n, x in zip(places, heights, strict=True)]
    exponents = [(t - s) / (y - x) for (x, s), (y, t) in pairwise(points)]
    return max(exponents, default=0) - min(exponents, default=0) < SAME_EXPONENT


def last_pole(terms: Terms, term: Term, negligible: float) -> int:
    """The index of the last pole of a single wave; 0 if it has none, or is several waves."""
    height = _amplitude(term)
    for horizon in (HORIZON, FAR_HORIZON):
        grid = [n for n in near_grid(terms, 3, horizon) if n >= FIRST_TERMS]
        samples, _ = sample(terms, height, grid, 1)
        if len(samples) < PER_OCTAVE or (trend := Trend(samples)).is_rough:
            return 0
        if trend.end(negligible) < INF:
            break
    for j in reversed([*summits(trend.sizes)]):
        top = climb(lambda n: height(n, far_boost(n)), *trend.indices[j - 1 : j + 2])
        flanks = max(trend.sizes[j - 1], trend.sizes[j + 1])
        if size(height(top, far_boost(top))) > max(flanks + POLE_BITS, negligible):
            return top
    return 0
