"""The first terms of a function, and a sample of later ones, before any is summed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from .._core.estimate import Stop
from .._core.numbers import INF, Number, is_complex, size
from .._sources.pace import HUGE_INDEX
from .._sources.terms import FIRST_TERMS, Term, Terms
from .cancellation import without_noise
from .grids import DENSE_HORIZON, FAR_HORIZON, FAR_STRIDE, HORIZON, far_boost, far_grid, near_grid
from .peaks import climb, summits
from .sampling import first_beyond, sample, sampled_trend
from .signs import is_calm, is_negative, sign_change
from .trend import LEAST_FALL, PER_OCTAVE, ROUGH_RISE, Trend

#: A term that lies this share of the precision below the one before it is a rounded zero.
ZERO_SHARE = 3 / 4

#: Non-zero terms that the survey wants to have seen before it samples.
LEAST_NONZERO = 6

#: The most neighbours that are tried so that a sample does not land on a periodic zero.
WIDEST_SAMPLE = 32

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
    #: The first terms keep their direction, or turn as slowly as those of a slow wave.
    is_calm: bool
    #: One more than the longest run of zeros between two first terms, up to ``WIDEST_SAMPLE``.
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
    #: The indices of the tops of far peaks and poles.
    peaks: tuple[int, ...] = ()

    def settled(self, negligible: float, affordable: float) -> float:
        """The index from which the terms keep to one behaviour, and may be extrapolated."""
        trend = self.trend
        peak = self.far_peak or (trend.last_peak() if self.decays else 0)
        # Terms that turn fast cancel along a gentle, unbroken rise, as that of k/(k² + 10^12).
        if (
            peak > affordable
            and not self.is_calm
            and self.first < max(trend.sizes) < self.first + STEEP_RISE
        ):
            rise = trend.sizes[: trend.sizes.index(max(trend.sizes)) + 1]
            peak = 0 if all(b > a for a, b in pairwise(rise)) else peak
        # Direct summation does not mind what the terms do, so long as they become negligible.
        changes = min(INF if trend.has_recurring_steps else self.sign_change, trend.end(negligible))
        return max(self.start, peak, changes, trend.last_break(negligible, affordable))


def vanishes(term_size: float, last_size: float, bits: float) -> bool:
    """Whether a term is zero, or a rounded zero like sin(πk), next to the last one that is not."""
    return term_size == -INF or term_size < last_size - ZERO_SHARE * bits


def survey(terms: Terms, term: Term, bits: int, horizon: int = HORIZON) -> Survey:
    """Survey a series whose terms are good to ``bits``."""
    values, sizes = _first_terms(terms, term, bits)
    present = _present(sizes, min(bits, terms.precision.bits) if terms.precision else bits)
    gaps = [b - a - 1 for a, b in pairwise(present)]
    width = min(max(gaps, default=0) + 1, WIDEST_SAMPLE)

    trend, pole = sampled_trend(terms, term, sizes, near_grid(terms, width, horizon), width, bits)
    if not present and max(trend.sizes) == -INF and (found := first_beyond(terms, term)):
        grid = sorted({*near_grid(terms, width, FAR_HORIZON), found})
        trend, pole = sampled_trend(terms, term, sizes, grid, width, bits)
    decays, far_peak = (True, 0) if trend.decays else _far_fall(terms, term, trend, width)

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
        is_calm=not alternates if alternates is not None else is_calm([values[n] for n in present]),
        width=width,
        even_gap=gaps[-1] if len(set(gaps[1:])) == 1 else 0,
        seen=len(sizes),
        start=max(pole, present[0] if present else len(sizes)),
        far_peak=far_peak,
        sign_change=sign_change(term, trend, len(sizes), bool(alternates)) if has_pattern else 0,
    )


def _present(sizes: Sequence[float], bits: float) -> list[int]:
    """The indices of the terms that are neither zero nor a rounded zero."""
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, bits):
            present.append(n)
            last = s
    return present


def with_peaks(terms: Terms, term: Term, found: Survey) -> Survey:
    """``found``, with the top of each far peak or pole in place of the sample next to it."""
    trend = found.trend
    if trend.indices[-1] <= DENSE_HORIZON or not trend.decays:
        return found
    samples, sizes = list(trend.samples), trend.sizes

    def height(n: int) -> Number:
        return max(abs(term(i, far_boost(i))) for i in range(n, n + found.width))

    peaks = []
    for j in summits(trend.sizes):
        low, top, high = trend.indices[j - 1 : j + 2]
        flanks = max(sizes[max(0, j - 3) : j - 1] + sizes[j + 2 : j + 4], default=-INF)
        if top > DENSE_HORIZON and (not trend.is_rough or sizes[j] > flanks + 4 * ROUGH_RISE):
            peaks.append(n := climb(height, low, top, high))
            samples[j] = n, size(height(n))
    if not peaks:
        return found
    scale = max(found.scale, *(s for _, s in samples))
    if size(highest := max(map(height, peaks))) == scale:
        terms.rescale(highest)
    return found._replace(trend=Trend(samples, trend.has_ended), scale=scale, peaks=tuple(peaks))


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
        while nonzero < LEAST_NONZERO and len(values) < min(most, terms.costly_at):
            values.append(x := term(len(values), 0))
            sizes.append(size(x))
            nonzero += sizes[-1] > -INF
    return values, sizes


def _far_fall(terms: Terms, term: Term, trend: Trend, width: int) -> tuple[bool, int]:
    """Whether sparse far samples end well below their highest, and an index after any peak."""
    last, start_bits = trend.indices[-1], terms.source.index_bits
    # Terms from a far start begin to fall only beyond it.
    beyond = [HUGE_INDEX**j << start_bits for j in (1, 2, 3) if start_bits]
    grid = [*far_grid(last), FAR_HORIZON >> 4 * FAR_STRIDE, FAR_HORIZON + 1, *beyond]
    grid = [n for n in grid if HORIZON <= last < n]
    far = without_noise(terms, sample(terms, term, grid, width)[0])
    sizes = [max(trend.sizes[-PER_OCTAVE:]), *(s for _, s in far)]
    scatter = ROUGH_RISE if trend.is_rough else 1
    if len(sizes) <= 2 or max(sizes[-2:]) >= max(sizes) - scatter:
        return False, 0
    top = sizes.index(max(sizes))
    is_rising = trend.sizes[-1] > max(trend.sizes[-2 * PER_OCTAVE : -1]) + LEAST_FALL
    return True, far[top][0] if is_rising or sizes[top] > sizes[0] + scatter else 0
