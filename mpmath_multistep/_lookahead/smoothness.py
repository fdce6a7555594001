"""Whether terms are a smooth function of their index, perhaps after grouping by a period."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .._core.linear import difference
from .._core.numbers import Number, size
from .._sources.terms import Term, Terms
from .grids import DENSE_HORIZON, HORIZON, far_boost, far_grid

#: The longest period that is looked for.
LONGEST_PERIOD = 64

#: Differences of a smooth function shrink by this many bits in two orders, for this many orders.
SMOOTH_FALL = 4
SMOOTH_ORDERS = 24

#: Extra bits for these tests, in which cancellation must not pass for roughness.
SMOOTH_BOOST = 128

#: Differences within this many bits of the terms' rounding say nothing more.
ROUNDING_BITS = 8

#: Just before the tail, fourth differences of terms a period apart are this many bits below them.
NEAR_SMOOTHNESS = 8

#: Terms whose ratio is this near 1, in bits, neither oscillate nor grow geometrically.
STEADY_BITS = 24


def grouped(term: Term, start: int, period: int) -> Term:
    """The series whose term j is the sum of the j-th ``period`` terms from ``start``."""

    def group(j: int, boost: int) -> Number:
        first = start + period * j
        total = term(first, boost)
        for n in range(first + 1, first + period):
            total += term(n, boost)
        return total

    return group


def groupings(
    terms: Terms, term: Term, bits: float, longest: int, far: int
) -> Iterator[tuple[int, int]]:
    """The periods, each with an index at which a group starts, whose sums are smooth at ``far``."""
    for period in range(1, longest + 1):
        # Groups that cancel exactly, as in 1 − 1 + 1/2 − 1/2 + ..., do not when they start later.
        for phase in range(far, far + min(period, 2)):
            if _is_smooth(terms, grouped(term, phase, period), bits):
                yield period, phase
                break


def period_near(terms: Terms, term: Term, n: int, bits: float, least: int = 1) -> int:
    """The shortest multiple of ``least`` whose residue classes are smooth from n on; else 0."""
    for period in range(least, LONGEST_PERIOD + 1, least):
        if all(is_smooth_from(terms, term, n + r, bits, period) for r in range(period)):
            return period
    return 0


def is_smooth_from(terms: Terms, term: Term, n: int, bits: float, stride: int = 1) -> bool:
    """Single differences vanish by chance near a peak, so several of each order are taken."""
    if terms.precision:
        bits = min(bits, terms.precision.at(n))
    values: list[Number] = []
    for orders in ((0, 2), (SMOOTH_ORDERS // 2, SMOOTH_ORDERS)):
        for j in range(len(values), orders[1] + 3):
            values.append(terms.probe(term, n + j * stride, far_boost(n) + SMOOTH_BOOST))
        if any(x is None for x in values):
            return False
        top, lower, higher = (max(map(size, difference(values, j))) for j in (0, *orders))
        rounding = top - bits + orders[1] + ROUNDING_BITS
        if higher > max(lower - (orders[1] - orders[0]), rounding):
            return False
    return True


def _is_smooth(terms: Terms, term: Term, bits: float) -> bool:
    diagonal: list[Number] = []  # the newest difference of each order
    sizes: list[float] = []
    for order in range(SMOOTH_ORDERS):
        newest = [terms.probe(term, order, SMOOTH_BOOST)]
        if not newest[0]:
            return False
        for above in diagonal:
            newest.append(newest[-1] - above)
        diagonal = newest
        sizes.append(size(newest[-1]))
        rounding = sizes[0] - bits + order + ROUNDING_BITS  # it doubles with each order
        if order > 2 and sizes[-1] < rounding:
            return True
        if order > 1 and sizes[-1] > max(sizes[-3] - SMOOTH_FALL, rounding):
            return False
    return True


def is_smooth_before(term: Term, stop: int, period: int) -> bool:
    """Whether the terms just before ``stop`` are smooth too: no rare spikes, no longer period."""
    values = [term(n, 0) for n in range(max(stop // 2, stop - DENSE_HORIZON), stop)]
    roughness = max(size(x) for r in range(period) for x in difference(values[r::period], 4))
    return roughness <= max(map(size, values)) - NEAR_SMOOTHNESS


def is_steady(terms: Terms, term: Term) -> bool:
    """Whether very far terms neither oscillate nor grow geometrically."""

    def change(j: int, boost: int) -> Number:
        return term(j + 1, boost) / term(j, boost) - 1

    measured = None
    for n in far_grid(HORIZON):  # step by step, since the terms may be costly
        if n > terms.costly_at or (measured := terms.probe(change, n, far_boost(n))) is None:
            return False
    return size(measured) < -STEADY_BITS


def swings_for_ever(terms: Terms, term: Term) -> bool:
    """Whether far terms turn too slowly to cancel, and their octaves do not shrink either.

    Those of cos(log k)/k do so. The d-transformation would give it a value all the same.
    """
    if not is_steady(terms, term):
        return False
    octaves = [size(term(n, far_boost(n))) + math.log2(n) for n in far_grid(HORIZON)]
    half = len(octaves) // 2
    return max(octaves[-half:]) > max(octaves[:half]) - 1
