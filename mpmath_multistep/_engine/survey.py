"""Looking ahead: the first terms, and a sample of later ones, before any is summed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress, pairwise

from .._core.numbers import INF, Number, size
from .estimate import Stop
from .terms import FIRST_TERMS, Imprecise, Term, Terms
from .trend import PER_OCTAVE, RECURRING_SIGNS, ROUGH_RISE, Sample, Trend, octave_grid, rebounds

#: Later terms are sampled up to here, or to 16 times the precision or a known break if more.
HORIZON = 2**14

#: Terms that have not begun to fall at the horizon are followed for so many factors of 4.
FAR_STRIDES = 13

#: Where terms are exactly zero or exactly geometric, every one up to this index is looked at.
DENSE_HORIZON = 1024

#: The share of a given maxterms that may go to looking ahead.
PROBE_SHARE = 1 / 4

#: Non-zero terms that the survey wants to have seen before it samples.
LEAST_NONZERO = 6

#: The most neighbours that are tried so that a sample does not land on a periodic zero.
WIDEST_SAMPLE = 32

#: Extra bits with which all-zero terms are tried again, in case cancellation made them so.
ZERO_CHECK_BITS = 4096

#: A sample that is not sure to this many bits is noise.
NOISE_BITS = 8

#: Terms that grow by more bits than this before their peak are no mere power of the index.
STEEP_RISE = 256


@dataclass(frozen=True)
class Survey:
    trend: Trend
    #: The terms tend to 0.
    decays: bool
    #: The sizes of the first non-zero term, and of the terms that decide the sum.
    first: float
    scale: float
    has_gaps: bool
    #: The number of zeros between two terms, if it is always the same; else 0.
    even_gap: int
    #: How many first terms were looked at, and the index of the first that is not zero.
    seen: int
    start: int
    #: One past the last sampled term that failed while its neighbours did not.
    pole: int
    #: An index after the peak of terms that were still growing at the horizon; 0 if there is none.
    far_peak: int
    #: An index after the last change in the pattern of the signs; inf if they go on changing.
    sign_change: float

    def settled(self, negligible: float, affordable: float) -> float:
        """The index from which the terms keep to one behaviour, and may be extrapolated."""
        trend = self.trend
        peak = self.far_peak or (trend.last_peak() if self.decays else 0)
        # Extrapolation may start on a gentle, unbroken rise, as that of k/(k² + 10^12).
        rises_gently = max(trend.sizes) < self.first + STEEP_RISE and all(
            b > a for a, b in pairwise(trend.sizes[: trend.sizes.index(max(trend.sizes)) + 1])
        )
        if peak > affordable and rises_gently and max(trend.sizes) > self.first:
            peak = 0
        # Direct summation does not mind what the terms do, so long as they become negligible.
        changes = min(INF if trend.has_recurring_steps else self.sign_change, trend.end(negligible))
        return max(self.start, self.pole, peak, changes, trend.last_break(negligible))


def vanishes(term_size: float, last_size: float, bits: int) -> bool:
    """Whether a term is zero, or a rounded zero like sin(πk), next to the last one that is not."""
    return term_size == -INF or term_size < last_size - 0.75 * bits


def survey(terms: Terms, term: Term, bits: int) -> Survey:
    """Survey a series whose terms are good to ``bits``."""
    sizes = _first_sizes(terms, term, bits)
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, min(bits, int(terms.data_bits or bits))):
            present.append(n)
            last = s
    gaps = [b - a - 1 for a, b in pairwise(present)]
    width = min(max(gaps, default=0) + 1, WIDEST_SAMPLE)

    start = present[0] if present else len(sizes)
    known = [n for n in octave_grid(3, len(sizes)) if n + width <= len(sizes)]
    samples = [
        (i, sizes[i]) for i in (max(range(n, n + width), key=sizes.__getitem__) for n in known)
    ]
    last_break = next((n for n in terms.breaks if n < terms.options.maxterms), 0)
    grid = octave_grid(3, max(HORIZON, 16 * terms.options.prec, 16 * last_break))[len(known) :]
    if terms.options.has_maxterms:
        grid = grid[: int(PROBE_SHARE * terms.options.maxterms / width)]
    later, pole = _sample(terms, term, grid, width)
    trend = Trend(sorted(set(samples + _without_noise(terms, later))) or [(0, max(sizes))])

    decays, far_peak = trend.decays, 0
    if not decays:
        decays, far_peak = _far_fall(trend, _far_samples(terms, term, trend.indices[-1], width))
    leading = [sizes[n] for n in present[:3]] or [max(trend.sizes)]
    scale = max(sizes + trend.sizes) if trend.decays else max(leading)
    first = max(leading[:2])
    sign_change = 0 if trend.is_rough or width > 1 else _sign_change(term, trend, len(sizes))
    even_gap = gaps[-1] if len(set(gaps[1:])) == 1 else 0
    return Survey(
        trend,
        decays,
        first,
        scale,
        width > 1,
        even_gap,
        len(sizes),
        start,
        pole,
        far_peak,
        sign_change,
    )


def _sign_change(term: Term, trend: Trend, seen: int) -> float:
    """Where real terms that start out with one sign, or alternating, settle on either pattern."""

    def is_negative(n: int) -> bool | None:
        raw = getattr(term(n, 0), "_mpf_", None)
        return bool(raw[0]) if raw and raw[1] else None

    first = [is_negative(n) for n in range(seen // 2, seen)]
    flips = {a != b for a, b in pairwise(first)}
    if None in first or len(flips) != 1:
        return 0
    indices = [n for n in (seen - 1, *trend.indices) if n >= seen - 1]
    signs = [(n, sign) for n in indices if (sign := is_negative(n)) is not None]

    def last_change(alternates: bool) -> float:
        pairs = list(pairwise(signs))
        changes = [(a != b) != (alternates and (n - i) % 2 == 1) for (i, a), (n, b) in pairs]
        if trend.recurs(changes, RECURRING_SIGNS):
            return INF
        return max((n for _, (n, _) in compress(pairs, changes)), default=0)

    alternates = flips.pop()
    change = last_change(alternates)
    return last_change(not alternates) if change == INF else change


def _first_sizes(terms: Terms, term: Term, bits: int) -> list[float]:
    """The sizes of the first terms, which are checked for cancellation on the way."""
    sizes = [size(term(n, 0)) for n in range(min(FIRST_TERMS, terms.options.maxterms))]
    largest = max(sizes)
    if largest == -INF and terms.can_rise and terms.data_bits is None:
        boost = min(ZERO_CHECK_BITS, terms.options.maxprec - terms.prec)
        if any(term(n, boost) for n in range(min(3, len(sizes)))):
            raise Imprecise(terms.prec)
    terms.check({0, min(1, len(sizes) - 1), sizes.index(largest), len(sizes) - 1}, largest - bits)

    nonzero = sum(s > -INF for s in sizes)
    most = min(DENSE_HORIZON, terms.options.maxterms // 2)
    with suppress(Stop):
        while nonzero < LEAST_NONZERO and len(sizes) < min(most, terms.clock.costly_at):
            sizes.append(size(term(len(sizes), 0)))
            nonzero += sizes[-1] > -INF
    return sizes


def _sample(terms: Terms, term: Term, grid: Sequence[int], width: int) -> tuple[list[Sample], int]:
    """Sizes along ``grid`` for as long as the function obliges, and one past its last pole."""
    samples: list[Sample] = []
    pole = 0

    def size_at(n: int) -> float:
        return size(term(n, 0))

    def largest(n: int, boost: int) -> Number:
        return max((term(n + i, boost) for i in range(width)), key=size)

    for n in grid:
        if n > terms.clock.costly_at:
            break
        s = terms.probe(largest if width > 1 else term, n)
        if s is not None:
            samples.append((max(range(n, n + width), key=size_at) if width > 1 else n, s))
        elif terms.probe(term, n + width + 1) is not None:
            pole = n + width
        else:
            if terms.count < terms.options.maxterms:
                terms.reach = min(terms.reach, samples[-1][0] if samples else FIRST_TERMS)
            break
    return samples, pole


def _without_noise(terms: Terms, samples: list[Sample]) -> list[Sample]:
    """Drop the far samples in which cancellation has left only rounding error."""

    def is_noise(n: int, s: float) -> bool:
        return terms.far_error(terms, n) > s - NOISE_BITS

    sizes = [s for _, s in samples]
    rebound = next((j for j in range(len(sizes)) if rebounds(sizes, j)), None)
    if rebound is not None and is_noise(*samples[rebound]):
        samples = samples[:rebound]
    kept = len(samples)
    for j, (n, s) in reversed(list(enumerate(samples))):
        if s > -INF:
            if n > terms.clock.costly_at / 2 or not is_noise(n, s):
                break
            kept = j
    return samples[:kept]


def _far_samples(terms: Terms, term: Term, start: int, width: int) -> list[Sample]:
    # Long strides are safe only for a function whose cost has not grown on the way here.
    if start < HORIZON or terms.clock.costly_at < INF or terms.options.is_part:
        return []
    grid = [(start << 2 * j) + j for j in range(1, FAR_STRIDES + 1)]
    return _without_noise(terms, _sample(terms, term, grid, width)[0])


def _far_fall(trend: Trend, far: list[Sample]) -> tuple[bool, int]:
    """Whether the far samples end well below their highest, and an index after any peak in them."""
    sizes = [max(trend.sizes[-PER_OCTAVE:]), *(s for _, s in far)]
    noise = ROUGH_RISE if trend.is_rough else 1
    if len(sizes) <= 3 or max(sizes[-3:]) >= max(sizes) - noise:
        return False, 0
    top = sizes.index(max(sizes))
    rises = sizes[top] > sizes[0] + noise or trend.sizes[-1] == max(trend.sizes[-2 * PER_OCTAVE :])
    return True, far[top][0] if rises else 0
