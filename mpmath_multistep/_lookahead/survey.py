"""The first terms of a function, and a sample of later ones, before any is summed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import compress, pairwise, takewhile
from operator import itemgetter
from typing import NamedTuple

from .._core.estimate import Stop
from .._core.numbers import INF, Number, is_complex, size, whole_boost
from .._sources.precision import looking_ahead
from .._sources.terms import FIRST_TERMS, HUGE_INDEX, Restart, Term, Terms
from .trend import (
    LEAST_FALL,
    PER_OCTAVE,
    RECURRING_SIGNS,
    ROUGH_RISE,
    Sample,
    Trend,
    octave_grid,
    rebounds,
)

#: Later terms are sampled up to here, or to this multiple of the precision or of a known break.
HORIZON = 2**14
HORIZON_FACTOR = 16

#: A term that lies this share of the precision below the one before it is a rounded zero.
ZERO_SHARE = 3 / 4

#: How far consecutive terms are read where samples would not do, as in a search for non-zero ones.
DENSE_HORIZON = 1024

#: Beyond the horizon the index grows by this many bits from one sample to the next. A term whose
#: cost grows with its index is then noticed before it takes more than a second.
FAR_STRIDE = 3

#: Extra bits for each bit of a far index: one holds the index, the others are for cancellation.
FAR_BOOST = 3

#: The share of a given maxterms that may go to looking ahead.
PROBE_SHARE = 1 / 4

#: Non-zero terms that the survey wants to have seen before it samples.
LEAST_NONZERO = 6

#: The most neighbours that are tried so that a sample does not land on a periodic zero.
WIDEST_SAMPLE = 32

#: A sample that is not sure to this many bits is noise.
SURE_BITS = 12

#: Terms that grow by more bits than this before their peak are no mere power of the index.
STEEP_RISE = 256


class Survey(NamedTuple):
    trend: Trend
    #: The terms tend to 0.
    decays: bool
    #: The sizes of the first non-zero terms, and of the terms that decide the sum.
    first: float
    scale: float
    #: Whether the later of the first terms alternate in sign; None if they follow neither that
    #: pattern nor keep one sign, or are not real.
    alternates: bool | None
    is_complex: bool
    #: One more than the longest run of zeros among the first terms.
    width: int
    #: The number of zeros between two terms, if it is always the same; else 0.
    even_gap: int
    #: How many first terms were looked at.
    seen: int
    #: An index after the leading zeros, and after the last sample that hit a pole.
    start: int
    #: An index after the peak of terms that were still growing at the horizon; 0 if there is none.
    far_peak: int
    #: An index after the last change in the pattern of the signs; inf if they go on changing.
    sign_change: float

    def settled(self, negligible: float, affordable: float) -> float:
        """The index from which the terms keep to one behaviour, and may be extrapolated."""
        trend = self.trend
        peak = self.far_peak or (trend.last_peak() if self.decays else 0)
        # Extrapolation may start on a gentle, unbroken rise, as that of k/(k² + 10^12).
        if peak > affordable and self.first < max(trend.sizes) < self.first + STEEP_RISE:
            rise = trend.sizes[: trend.sizes.index(max(trend.sizes)) + 1]
            peak = 0 if all(b > a for a, b in pairwise(rise)) else peak
        # Direct summation does not mind what the terms do, so long as they become negligible.
        changes = min(INF if trend.has_recurring_steps else self.sign_change, trend.end(negligible))
        return max(self.start, peak, changes, trend.last_break(negligible))


def vanishes(term_size: float, last_size: float, bits: float) -> bool:
    """Whether a term is zero, or a rounded zero like sin(πk), next to the last one that is not."""
    return term_size == -INF or term_size < last_size - ZERO_SHARE * bits


def near_grid(terms: Terms, width: int = 1) -> Sequence[int]:
    """The indices up to the horizon at which terms are sampled."""
    options = terms.options
    last_break = max((n for n in terms.source.breaks if n < options.maxterms), default=0)
    grid = octave_grid(3, max(HORIZON, HORIZON_FACTOR * max(options.prec, last_break)))
    return grid[: int(PROBE_SHARE * options.maxterms / width) + PER_OCTAVE * 2]


def far_grid(start: int) -> list[int]:
    """Indices from ``start`` towards the huge ones, alternately odd and even."""
    strides = (HUGE_INDEX // start).bit_length() // FAR_STRIDE if start >= HORIZON else 0
    return [(start << FAR_STRIDE * j) + j for j in range(1, strides + 1)]


def far_boost(n: int) -> int:
    return whole_boost(FAR_BOOST * n.bit_length()) if n > 2 * HORIZON else 0


def survey(terms: Terms, term: Term, bits: int) -> Survey:
    """Survey a series whose terms are good to ``bits``."""
    values, sizes = _first_terms(terms, term, bits)
    good_bits = min(bits, terms.precision.bits) if terms.precision else bits
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, good_bits):
            present.append(n)
            last = s
    gaps = [b - a - 1 for a, b in pairwise(present)]
    width = min(max(gaps, default=0) + 1, WIDEST_SAMPLE)

    grid = near_grid(terms, width)
    known = [n for n in grid if n + width <= len(sizes)]
    early = [max(range(n, n + width), key=sizes.__getitem__) for n in known] if width > 1 else known
    # Where terms are already known to become costly, samples stop well short of that.
    later, pole = sample(
        terms, term, [n for n in grid[len(known) :] if 2 * n <= terms.costly_at], width
    )
    first_samples = [(n, sizes[n]) for n in dict.fromkeys(early)] or [(0, max(sizes))]
    trend = Trend(sorted({*first_samples, *later}))
    if terms.precision or not trend.ends_smoothly:
        trend = Trend(sorted({*first_samples, *_without_noise(terms, later)}))

    decays, far_peak = trend.decays, 0
    if not decays:
        grid = far_grid(trend.indices[-1])
        if grid and terms.source.index_bits:  # such terms begin to fall only beyond their start
            grid += [HUGE_INDEX**j << terms.source.index_bits for j in (1, 2, 3)]
        far, _ = sample(terms, term, grid, width)
        decays, far_peak = _far_fall(trend, _without_noise(terms, far))
    leading = [sizes[n] for n in present[:3]] or [max(trend.sizes)]
    signs = [is_negative(x) for x in values[len(sizes) // 2 :]]
    flips = {a != b for a, b in pairwise(signs)}
    alternates = flips.pop() if len(flips) == 1 and None not in signs else None
    has_pattern = alternates is not None and width == 1 and not trend.is_rough
    return Survey(
        trend=trend,
        decays=decays,
        first=max(leading[:2]),
        scale=max(sizes + trend.sizes) if trend.decays else max(leading),
        alternates=alternates,
        is_complex=is_complex(values[-1]),
        width=width,
        even_gap=gaps[-1] if len(set(gaps[1:])) == 1 else 0,
        seen=len(sizes),
        start=max(pole, present[0] if present else len(sizes)),
        far_peak=far_peak,
        sign_change=_sign_change(term, trend, len(sizes), bool(alternates)) if has_pattern else 0,
    )


def is_negative(x: Number) -> bool | None:
    """None for zero and for a complex number."""
    raw = getattr(x, "_mpf_", None)
    return bool(raw[0]) if raw and raw[1] else None


def _sign_change(term: Term, trend: Trend, seen: int, alternates: bool) -> float:
    """Where real terms that start out with one sign, or alternating, settle on either pattern."""
    indices = [seen - 1, *(n for n in trend.indices if n >= seen)]
    signs = [(n, sign) for n in indices if (sign := is_negative(term(n, 0))) is not None]
    for pattern in (alternates, not alternates):
        changes = [(a != b) != (pattern and (n - i) % 2 == 1) for (i, a), (n, b) in pairwise(signs)]
        if not trend.recurs(changes, RECURRING_SIGNS):
            return max((n for n, _ in compress(signs[1:], changes)), default=0)
    return INF


def _first_terms(terms: Terms, term: Term, bits: int) -> tuple[list[Number], list[float]]:
    """The first terms and their sizes. They are checked for cancellation on the way."""
    values = [term(0, 0)]
    while len(values) < min(FIRST_TERMS, terms.options.maxterms, terms.reach, terms.costly_at + 1):
        values.append(term(len(values), 0))
    sizes = [size(x) for x in values]
    largest = max(sizes)
    if largest == -INF:
        terms.check_zeros(range(min(3, len(sizes))))
    terms.check({0, min(1, len(sizes) - 1), sizes.index(largest), len(sizes) - 1}, largest - bits)

    nonzero = len(sizes) - sizes.count(-INF)
    most = min(DENSE_HORIZON, terms.options.maxterms // 2)
    with suppress(Stop):
        while nonzero < LEAST_NONZERO and len(values) < most and len(values) < terms.costly_at:
            values.append(x := term(len(values), 0))
            sizes.append(size(x))
            nonzero += sizes[-1] > -INF
    return values, sizes


def sample(
    terms: Terms, term: Term, grid: Iterable[int], width: int, into: list[Sample] | None = None
) -> tuple[list[Sample], int]:
    """Sizes along ``grid`` for as long as the function obliges, and an index after its last pole.

    Each sample is the largest of ``width`` neighbours, and goes ``into`` a given list at once.
    """
    samples, pole = [] if into is None else into, 0
    with looking_ahead():
        for n in grid:
            if n > terms.costly_at or n > terms.reach:
                break
            boost = far_boost(n) if n > HORIZON else 0
            try:
                largest = n, size(term(n, boost))
                for i in range(n + 1, n + width):
                    largest = max(largest, (i, size(term(i, boost))), key=itemgetter(1))
                samples.append(largest)
            except Restart:
                raise
            except Exception:
                if terms.probe(term, n + width + 1, boost) is None:
                    if terms.count < terms.budget:
                        terms.end_after(samples[-1][0] if samples else n >> FAR_STRIDE)
                    break
                pole = n + width
    return samples, pole


def _without_noise(terms: Terms, samples: list[Sample]) -> list[Sample]:
    """Drop the far samples in which cancellation has left only rounding error."""

    def is_noise(n: int, s: float) -> bool:
        error = terms.far_error(lambda n, boost: terms(n, boost + far_boost(n)), n)
        return error > s - SURE_BITS

    if terms.precision:
        pairs = zip(samples, [INF, *(s for _, s in samples)], strict=False)
        return [
            x for x, _ in takewhile(lambda pair: _is_above_noise(terms, *pair[0], pair[1]), pairs)
        ]
    sizes = [s for _, s in samples]
    rebound = next(rebounds(sizes), None)
    if rebound is not None and is_noise(*samples[rebound]):
        samples = samples[:rebound]
    kept = len(samples)
    first_zero = next((j for j in range(1, kept) if max(sizes[j:kept]) == -INF), 0)
    matters = sizes[first_zero - 1] > max(sizes) - terms.prec / 2 if first_zero else False
    if matters and is_noise(*samples[first_zero]):  # as in (exp(2^−k) − 1)·2^k
        terms.end_after(samples[first_zero - 1][0])
        kept = first_zero
    for j in reversed(range(kept)):
        n, s = samples[j]
        if s > -INF:
            if n > terms.costly_at / 2 or not is_noise(n, s):
                break
            kept = j
    return samples[:kept]


def _is_above_noise(terms: Terms, n: int, s: float, before: float) -> bool:
    """Whether a sample of an inexact function is more than noise, or has plunged into it."""
    noise = terms.noise(n, size(terms(n, far_boost(n))))
    return s > noise + SURE_BITS or s < before - ROUGH_RISE or s == before == -INF


def _far_fall(trend: Trend, far: list[Sample]) -> tuple[bool, int]:
    """Whether the far samples end well below their highest, and an index after any peak in them."""
    sizes = [max(trend.sizes[-PER_OCTAVE:]), *(s for _, s in far)]
    scatter = ROUGH_RISE if trend.is_rough else 1
    if len(sizes) <= 2 or max(sizes[-2:]) >= max(sizes) - scatter:
        return False, 0
    top = sizes.index(max(sizes))
    is_rising = trend.sizes[-1] > max(trend.sizes[-2 * PER_OCTAVE : -1]) + LEAST_FALL
    return True, far[top][0] if is_rising or sizes[top] > sizes[0] + scatter else 0
