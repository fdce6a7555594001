"""The first terms of a function, and a sample of later ones, before any is summed."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice, pairwise, takewhile
from operator import itemgetter
from typing import NamedTuple

from .._core.estimate import Stop
from .._core.numbers import INF, LARGEST_SIZE, Number, is_complex, size, whole_boost
from .._sources.precision import looking_ahead
from .._sources.terms import FIRST_TERMS, HUGE_INDEX, Term, Terms
from .peaks import climb, summits
from .trend import (
    LEAST_FALL,
    PER_OCTAVE,
    RECURRING_SIGNS,
    ROUGH_RISE,
    STEADY_FALL,
    Sample,
    Trend,
    octave_grid,
    rebounds,
)

#: Later terms are sampled up to here, or to this multiple of the precision or of a known break.
HORIZON = 2**14
HORIZON_FACTOR = 16

#: Where the terms have not settled by then, they are sampled as densely up to here.
FAR_HORIZON = 2**64

#: Terms that lie this many bits below what matters, and fall at least like a geometric series, are
#: sampled on a grid that is so many times coarser. A broad peak still shows above them.
DEEP_BITS = 1000
DEEP_STRIDE = 5

#: If every term seen is 0, the search for another takes this many samples in each octave.
SEARCH_PER_OCTAVE = 12

#: Terms turn slowly if the angle between neighbours is below this, in radians.
SLOW_TURN = 0.3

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
    #: The first terms keep their direction, or turn as slowly as those of a slow wave.
    is_calm: bool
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


def near_grid(terms: Terms, width: int = 1, horizon: int = HORIZON) -> Sequence[int]:
    """The indices up to the horizon at which terms are sampled."""
    options = terms.options
    last_break = max((n for n in terms.source.breaks if n < options.maxterms), default=0)
    grid = octave_grid(3, max(horizon, HORIZON_FACTOR * max(options.prec, last_break)))
    return grid[: int(PROBE_SHARE * options.maxterms / width) + PER_OCTAVE * 2]


def far_grid(start: int) -> list[int]:
    """Indices from ``start`` towards the huge ones, alternately odd and even."""
    strides = (HUGE_INDEX // start).bit_length() // FAR_STRIDE if start >= HORIZON else 0
    return [(start << FAR_STRIDE * j) + j for j in range(1, strides + 1)]


def far_boost(n: int) -> int:
    return whole_boost(FAR_BOOST * n.bit_length()) if n > 2 * HORIZON else 0


def survey(terms: Terms, term: Term, bits: int, horizon: int = HORIZON) -> Survey:
    """Survey a series whose terms are good to ``bits``."""
    values, sizes = _first_terms(terms, term, bits)
    present = _present(sizes, min(bits, terms.precision.bits) if terms.precision else bits)
    gaps = [b - a - 1 for a, b in pairwise(present)]
    width = min(max(gaps, default=0) + 1, WIDEST_SAMPLE)

    trend, pole = _sampled(terms, term, sizes, near_grid(terms, width, horizon), width, bits)
    if not present and max(trend.sizes) == -INF and (found := _first_beyond(terms, term)):
        grid = sorted({*near_grid(terms, width, FAR_HORIZON), found})
        trend, pole = _sampled(terms, term, sizes, grid, width, bits)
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
        is_calm=not alternates
        if alternates is not None
        else _is_calm([values[n] for n in present]),
        width=width,
        even_gap=gaps[-1] if len(set(gaps[1:])) == 1 else 0,
        seen=len(sizes),
        start=max(pole, present[0] if present else len(sizes)),
        far_peak=far_peak,
        sign_change=_sign_change(term, trend, len(sizes), bool(alternates)) if has_pattern else 0,
    )


def _present(sizes: Sequence[float], bits: float) -> list[int]:
    """The indices of the terms that are neither zero nor a rounded zero."""
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, bits):
            present.append(n)
            last = s
    return present


def _is_calm(values: Sequence[Number]) -> bool:
    """Whether the later values turn slowly, except perhaps where they pass through 0."""
    later = values[len(values) // 2 :]
    turns = (abs(cmath.phase(complex(b / abs(b) / (a / abs(a))))) for a, b in pairwise(later))
    return len([*islice((x for x in turns if x > SLOW_TURN), 2)]) < 2


def _sampled(
    terms: Terms, term: Term, sizes: Sequence[float], grid: Sequence[int], width: int, bits: int
) -> tuple[Trend, int]:
    """The trend of the first ``sizes`` and of samples along ``grid``; an index after any pole."""
    known = [n for n in grid if n + width <= len(sizes)]
    early = [max(range(n, n + width), key=sizes.__getitem__) for n in known] if width > 1 else known
    first = [(n, sizes[n]) for n in dict.fromkeys(early)] or [(0, max(sizes))]
    # Where terms are already known to become costly, samples stop well short of that.
    ahead = [n for n in grid[len(known) :] if 2 * n <= terms.costly_at]
    later: list[Sample] = []
    has_ended = False

    def while_in_doubt() -> Iterator[int]:
        nonlocal has_ended
        top, may_end = max(sizes), width == 1
        for j, n in enumerate(ahead):
            yield n
            if len(later) < 2:
                continue
            top = max(top, later[-1][1])
            if may_end and _has_plunged(later[-2][1], later[-1][1], top - bits):
                has_ended = _stay_deep(terms, term, later[-2:], ahead[j + 1 :])
                if has_ended:
                    return
                may_end = False
            if terms.has_grown_dear and _keep_falling([*first, *later]):
                terms.spare_dear_samples()

    _, pole = sample(terms, term, while_in_doubt(), width, into=later)
    trend = Trend(sorted({*first, *later}), has_ended)
    if not has_ended and (terms.precision or not trend.ends_smoothly):
        trend = Trend(sorted({*first, *without_noise(terms, later)}))
    return trend, pole


def _has_plunged(before: float, s: float, negligible: float) -> bool:
    """Whether a sample is deep, or has underflowed after one that was negligible already."""
    return s < before and (s if s > -INF else before - DEEP_BITS) < negligible - DEEP_BITS


def _keep_falling(samples: Sequence[Sample]) -> bool:
    """Whether the last octaves of samples leave no doubt that the terms have passed their peak."""
    return all(b <= a for (_, a), (_, b) in pairwise(samples[-3 * PER_OCTAVE :]))


def _stay_deep(terms: Terms, term: Term, last: Sequence[Sample], grid: Sequence[int]) -> bool:
    """Whether a few rough samples along ``grid`` fall about as fast as the ``last`` two, or faster.

    The end of the grid is among them, so that a step that lasts must show.
    """
    (i, earlier), (n, s) = last
    slope, boost = (s - earlier) / (n - i), terms.thrift(INF)
    for i in grid[::-DEEP_STRIDE][::-1]:
        # A term whose very exponent has hundreds of digits soon takes long to compute.
        if terms.spare_dear_samples() or (s <= -LARGEST_SIZE and i > HORIZON):
            break
        x = terms.probe(term, i, boost + far_boost(i))
        if x is None or (later := size(x)) > max(s + STEADY_FALL * slope * (i - n), -LARGEST_SIZE):
            return False
        if x:
            n, s, slope = i, later, (later - s) / (i - n)
        elif boost and terms.probe(term, i, far_boost(i)):  # it has cancelled for want of bits
            return False
    return True


def _first_beyond(terms: Terms, term: Term) -> int | None:
    """An index beyond the horizon whose term is not 0, if a search finds one."""
    steps = (HUGE_INDEX // HORIZON).bit_length() * SEARCH_PER_OCTAVE
    grid = [round(HORIZON * 2 ** (j / SEARCH_PER_OCTAVE)) + j for j in range(steps)]
    for n in [*grid, *octave_grid(grid[-1], FAR_HORIZON)][: terms.options.maxterms // 4]:
        if n > min(terms.costly_at, terms.reach):
            break
        if (x := terms.probe(term, n, far_boost(n))) is None or x:
            return n if x else None
    return None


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


def is_negative(x: Number) -> bool | None:
    """None for zero and for a complex number."""
    raw = getattr(x, "_mpf_", None)
    return bool(raw[0]) if raw and raw[1] else None


def far_sign(terms: Terms, term: Term) -> int:
    """The sign that all far terms share, zeros aside; 0 if they share none, or cannot be had."""
    signs = set()
    for n in (n + i for n in far_grid(HORIZON) for i in (0, 1)):
        x = None if n > terms.costly_at else terms.probe(term, n, far_boost(n))
        if x is None or is_complex(x):
            return 0
        signs.add(is_negative(x))
    signs.discard(None)
    return (-1 if signs.pop() else 1) if len(signs) == 1 else 0


def _sign_change(term: Term, trend: Trend, seen: int, alternates: bool) -> float:
    """Where real terms that start out with one sign, or alternating, settle on either pattern."""
    indices = [seen - 1, *(n for n in trend.indices if n >= seen)]
    signs = [(n, sign) for n in indices if (sign := is_negative(term(n, far_boost(n)))) is not None]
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
        # A run of first terms that ends for good is a polynomial's, and the samples check that.
        is_finite = nonzero >= PER_OCTAVE and -INF not in sizes[:nonzero]
        while (
            nonzero < LEAST_NONZERO and not is_finite and len(values) < min(most, terms.costly_at)
        ):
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
            except Exception as error:
                if not terms.is_failure(error):
                    raise
                if terms.probe(term, n + width + 1, boost) is None:
                    if terms.count < terms.budget:
                        terms.end_after(samples[-1][0] if samples else n >> FAR_STRIDE)
                    break
                pole = n + width
    return samples, pole


def without_noise(terms: Terms, samples: list[Sample]) -> list[Sample]:
    """The samples up to the first in which cancellation has left only rounding error.

    Such noise shows in one of three places, so only those are evaluated again.
    """
    if terms.precision:
        pairs = zip(samples, [INF, *(s for _, s in samples)], strict=False)
        return [
            x for x, _ in takewhile(lambda pair: _is_above_noise(terms, *pair[0], pair[1]), pairs)
        ]
    for suspect in (_rebound, _collapse):
        if (j := suspect([s for _, s in samples], terms.prec)) and _is_noise(terms, *samples[j]):
            if suspect is _collapse:
                terms.end_after(samples[j - 1][0])
            samples = samples[:j]
    # Noise that only grows more slowly than the terms fall is at the end.
    for j in reversed([j for j, (_, s) in enumerate(samples) if s > -INF]):
        if samples[j][0] > terms.costly_at / 2 or not _is_noise(terms, *samples[j]):
            break
        samples = samples[:j]
    return samples


def _rebound(sizes: Sequence[float], prec: int) -> int:
    """Where the sizes first rise after a fall, as growing noise makes them; else 0."""
    return next(rebounds(sizes), 0)


def _collapse(sizes: Sequence[float], prec: int) -> int:
    """Where terms that still matter turn to 0 for good, as (exp(2^−k) − 1)·2^k does; else 0."""
    j = max((j + 1 for j, s in enumerate(sizes) if s > -INF), default=0)
    return j if 0 < j < len(sizes) and sizes[j - 1] > max(sizes) - prec / 2 else 0


def _is_noise(terms: Terms, n: int, s: float) -> bool:
    return terms.far_error(lambda n, boost: terms(n, boost + far_boost(n)), n) > s - SURE_BITS


def _is_above_noise(terms: Terms, n: int, s: float, before: float) -> bool:
    """Whether a sample of an inexact function is more than noise, or has plunged into it."""
    noise = terms.noise(n, size(terms(n, far_boost(n))))
    return s > noise + SURE_BITS or s < before - ROUGH_RISE or s == before == -INF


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
