"""The noise in a wave whose phase is a float: the rounding of k·x costs a bit in each octave.

Differences cannot show it, since a wave is not smooth. The pivots of the terms' Hankel matrix can:
those of the waves stay, those of their changing sizes shrink further out, and those of noise grow.
"""

from __future__ import annotations

import math

from .._core.linear import pivot_sizes
from .._core.numbers import INF, size
from .._sources.floats import LITERAL_BITS
from .._sources.precision import CHECK_BITS
from .._sources.terms import Terms
from .grids import far_boost

#: The order of the Hankel matrix. A real wave takes two pivots, and its changing size a few more.
ORDER = 14

#: The values that one measurement takes.
SPAN = 2 * ORDER - 1

#: Rounding errors can be smooth by chance, so the noise is sought at up to so many places, so many
#: octaves apart.
PLACES = 4
OCTAVES = 2

#: Noise grows by a bit in each octave, give or take so many bits in all.
SCATTER = 1.5

#: A pivot of noise exceeds the largest rounding error by at least so many bits.
PIVOT_EXCESS = 1

#: Pivots within so many bits of the terms' known precision tell nothing new.
KNOWN_MARGIN = 4


def allow_for_phase_noise(terms: Terms, stop: int) -> None:
    """Restart if inexact terms have noise that grows, as far as those before ``stop`` show."""
    known = terms.precision
    if not known or known.loss or terms.options.data_bits or terms.source.is_logarithm:
        return
    # For each place so far and each pivot there, the bits that such noise would leave at index 0.
    further: list[dict[int, float]] = []
    for n in (stop >> OCTAVES * i for i in range(PLACES)):
        if n < SPAN:
            return
        here = {
            j: depth + PIVOT_EXCESS + math.log2(n)
            for j, depth in enumerate(_pivot_depths(terms, n - SPAN))
            if LITERAL_BITS < depth < known.bits - KNOWN_MARGIN
        }
        for there in further:
            same = {j for j in here if abs(here[j] - there.get(j, INF)) < SCATTER}
            if pairs := [j for j in same if j + 1 in same]:  # one alone may be chance
                terms.restart_with(known.losing(1, there[min(pairs)]))
        further.append(here)


def _pivot_depths(terms: Terms, n: int) -> list[float]:
    """How many bits each pivot lies below the first, for the terms from n on; [] if unknown."""
    # At the sum's own precision, probes would be cached for it, and their floats go unreviewed.
    ctx, boost = terms.ctx, far_boost(n) + CHECK_BITS
    values = [terms.probe(terms, i, boost) for i in range(n, n + SPAN)]
    if any(x is None for x in values):
        return []
    first, last = (max(map(size, half)) for half in (values[:ORDER], values[-ORDER:]))
    if min(first, last) == -INF:
        return []
    ratio, unit = ctx.mpf(2) ** ((first - last) / (ORDER - 1)), ctx.ldexp(1, -int(first))
    level = []
    for x in values:  # without their rise or fall
        level.append(complex(x * unit))
        unit *= ratio
    sizes = pivot_sizes([level[i : i + ORDER] for i in range(ORDER)])
    return [sizes[0] - s for s in sizes]
