"""Whether the terms follow a power of their index, and from where on.

For terms like n^σ·(c_0 + c_1/n + ...), the exponent that a few neighbouring samples give comes ever
closer to σ. A step, a far pole or a cut-off disturbs that, however little it shows in the sizes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._core.numbers import INF
from .._input.reading import DOUBLE_BITS
from .._sources.terms import Term, Terms
from .grids import HORIZON, far_boost, far_grid
from .sampling import sample
from .signs import is_negative
from .survey import Survey
from .trend import PER_OCTAVE, ROUGH_RISE, Sample

#: Powers of 1/n that are eliminated from the sizes before the exponent is measured.
ELIMINATED_POWERS = 3

#: Bits by which that elimination amplifies errors in the sizes.
AMPLIFICATION = 14

#: A drift of the exponent that grows by the first factor marks a change of behaviour; one that
#: grows by the second from one sample to the next marks a step.
RISE_FACTOR = 4
STEP_FACTOR = 256

#: Terms follow a power if its exponent drifts by less than this in an octave. log^5 n passes.
LARGEST_DRIFT = 1 / 8

#: Terms that fall more slowly than this power may really be like 1/(n·log² n).
CREEPING_EXPONENT = -1.45

#: Samples go on to these indices while the terms beyond still matter, so that a cut-off shows.
HUGE_GRID = (2**64 + 1, 2**128, 2**256 + 1)


class PowerLaw(NamedTuple):
    #: The index from which the exponent settles; inf if it does not.
    onset: float
    #: An index after the last step in the sizes; 0 if there is none.
    last_step: int
    #: The exponent at the last sample.
    exponent: float = INF


def power_law(samples: Sequence[Sample], negligible: float, terms: Terms) -> PowerLaw:
    """What the samples whose octave is not ``negligible`` say."""
    kept = [(n + 1, s) for n, s in samples if s + math.log2(n + 1) > negligible]
    if len(kept) < ELIMINATED_POWERS + 2 * PER_OCTAVE:
        return PowerLaw(INF, 0)
    n = [float(n) for n, _ in kept]
    x, s = [math.log2(i) for i in n], [s for _, s in kept]
    # A size is a float, and the sum of an exponent and the logarithm of a long mantissa.
    error = math.log2(terms.prec + abs(s[0]) + abs(s[-1])) + 2 - DOUBLE_BITS
    floor = 2 ** (max(error, terms.noise(kept[-1][0], 0)) + AMPLIFICATION)
    for q in range(1, ELIMINATED_POWERS + 1):  # Neville's rule for n → ∞
        weights = [a / (b - a) for a, b in zip(n, n[q:], strict=False)]
        x, s = (
            [b + w * (b - a) for w, a, b in zip(weights, u, u[1:], strict=False)] for u in (x, s)
        )
    exponents = [(d - c) / (b - a) for a, b, c, d in zip(x, x[1:], s, s[1:], strict=False)]
    drifts = [
        abs(d - c) * 2 / (b - a) + floor
        for a, b, c, d in zip(x, x[2:], exponents, exponents[1:], strict=False)
    ]
    # The drift may pass through 0, so go by the largest of an octave.
    envelope = [drifts[0], max(drifts[:2]), *map(max, drifts, drifts[1:], drifts[2:])]
    ends = [n for n, _ in kept[-len(drifts) :]]

    steps = zip(ends[1:], drifts[1:], envelope, strict=False)
    last_step = max((n for n, drift, before in steps if drift > STEP_FACTOR * before), default=0)
    peak = len(envelope) - 1
    for j in reversed(range(peak)):
        if envelope[j] >= envelope[peak]:
            peak = j
        elif RISE_FACTOR * envelope[j] < envelope[peak]:
            break
    else:
        peak = -1
    if envelope[-1] > LARGEST_DRIFT or peak >= len(envelope) - PER_OCTAVE:
        return PowerLaw(INF, last_step)
    return PowerLaw(ends[peak] if peak >= 0 else 0, last_step, exponents[-1])


def far_law(terms: Terms, term: Term, survey: Survey, negligible: float) -> PowerLaw:
    """What the terms that matter do beyond the horizon, as far out as they can be sampled."""
    trend = survey.trend
    near, width = trend.samples, max(survey.width, PER_OCTAVE if trend.is_rough else 1)
    far: list[Sample] = []

    def while_they_matter(grid: Sequence[int]) -> Iterator[int]:
        for n in [*grid, *(n for n in HUGE_GRID if HORIZON <= near[-1][0] < n // 8)]:
            last, s = (far or near)[-1]
            if s + math.log2(last) < negligible:
                return
            yield n

    sample(terms, term, while_they_matter(far_grid(near[-1][0])), width, into=far)
    if far and (far[-1][1] == -INF or not _stays_near_line(near, far)):
        return PowerLaw(INF, 0)
    if trend.is_rough:
        return PowerLaw(0, 0)
    keeps_sign = survey.alternates is False and width == 1
    if keeps_sign and len({is_negative(term(n, far_boost(n))) for n, _ in (near[-1], *far)}) > 1:
        return PowerLaw(INF, 0)
    return power_law([*near, *far], negligible, terms)


def _stays_near_line(near: Sequence[Sample], far: Sequence[Sample]) -> bool:
    """Whether no far sample is much off the power that the largest of the ones before follow."""
    chunks = (near[-6 * PER_OCTAVE : -3 * PER_OCTAVE] or near[:1], near[-2 * PER_OCTAVE :])
    points = [(math.log2(n), s) for n, s in (*(max(c, key=lambda x: x[1]) for c in chunks), *far)]
    (x0, s0), (x1, s1) = points[:2]
    for x, s in points[2:]:
        if abs(s - s1 - (s1 - s0) / (x1 - x0) * (x - x1)) > 2 * ROUGH_RISE + (x - x1) / 4:
            return False
        x1, s1 = x, s
    return True
