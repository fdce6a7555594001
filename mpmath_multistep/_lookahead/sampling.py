"""Taking samples of later terms, as many as the doubt about them calls for."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

from .._core.numbers import INF, LARGEST_SIZE, size
from .._sources.pace import HUGE_INDEX
from .._sources.precision import looking_ahead
from .._sources.terms import Term, Terms
from .cancellation import without_noise
from .grids import DENSE_HORIZON, FAR_HORIZON, FAR_STRIDE, HORIZON, far_boost
from .trend import (
    PER_OCTAVE,
    Sample,
    Trend,
    octave_grid,
    rebounds,
)

#: Terms that lie this many bits below what matters, and fall at least like a geometric series, are
#: sampled on a grid that is so many times coarser. A broad peak still shows above them.
DEEP_BITS = 1000
DEEP_STRIDE = 5

#: Each such sample must reach this share of the depth that those before it promise. 1/k! has 0.93.
DEEP_SHARE = 0.88

#: If every term seen is 0, the search for another takes such strides to the horizon, and then this
#: many samples in each octave.
SEARCH_STRIDE = 31
SEARCH_PER_OCTAVE = 12


def sampled_trend(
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
        # First terms that rise again after a fall have a second part, which may be a sparse one.
        top, may_end = max(sizes), width == 1 and not any(rebounds(sizes))
        for j, n in enumerate(ahead):
            yield n
            if len(later) < 2:
                continue
            top = max(top, later[-1][1])
            if may_end and _has_plunged(later[-2][1], later[-1][1], top - bits):
                has_ended = _stay_deep(terms, term, later[-2:], top, ahead[j + 1 :])
                if has_ended:
                    return
                may_end = False
            if terms.pace.has_grown_dear and _keep_falling([*first, *later]):
                terms.pace.spare_dear_samples()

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


def _stay_deep(
    terms: Terms, term: Term, last: Sequence[Sample], top: float, grid: Sequence[int]
) -> bool:
    """Whether a few rough samples along ``grid`` go on sinking below ``top`` as the ``last`` did.

    Their depth must keep to its power of the index, which the foot of a later peak would not.
    The end of the grid is among them, so that a step that lasts must show.
    """
    (i, earlier), (n, s) = last
    boost = terms.thrift(INF)
    for later in grid[::-DEEP_STRIDE][::-1]:
        # A term whose very exponent has hundreds of digits soon takes long to compute.
        if terms.pace.spare_dear_samples() or (s == -LARGEST_SIZE and later > HORIZON):
            break
        if (x := terms.probe(term, later, boost + far_boost(later))) is None:
            return False
        if not x:
            if boost and terms.probe(
                term, later, far_boost(later)
            ):  # it cancelled for want of bits
                return False
            continue
        if s == -INF:
            return False
        power = math.log((top - s) / max(1, top - earlier)) / math.log(n / i)
        expected = math.log2(DEEP_SHARE * (top - s)) + max(1, power) * math.log2(later / n)
        i, earlier, n, s = n, s, later, size(x)
        if s > -LARGEST_SIZE and math.log2(max(1, top - s)) < expected:
            return False
    return True


def first_beyond(terms: Terms, term: Term) -> int | None:
    """An index beyond the first terms whose term is not 0, if a search finds one."""
    steps = (HUGE_INDEX // HORIZON).bit_length() * SEARCH_PER_OCTAVE
    grid = [round(HORIZON * 2 ** (j / SEARCH_PER_OCTAVE)) + j for j in range(steps)]
    grid = [
        *range(DENSE_HORIZON, HORIZON, SEARCH_STRIDE),
        *grid,
        *octave_grid(grid[-1], FAR_HORIZON),
    ]
    for n in grid[: terms.options.maxterms // 4]:
        if n > min(terms.costly_at, terms.reach):
            break
        if (x := terms.probe(term, n, far_boost(n))) is None or x:
            return n if x else None
    return None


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
            boost = far_boost(n)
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
