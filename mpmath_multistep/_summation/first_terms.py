"""The first terms of a series, which are all read: their zeros, their signs and their outliers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import ge, ne

from .._core.estimate import Stop
from .._core.linear import difference
from .._core.numbers import INF, ZERO_SHARE, Number, is_negative, size, vanishes
from .._terms.series import Series
from .grid import DENSE_HORIZON, FIRST_READ
from .prediction import angle

#: So many terms that are not zero show whether they are evenly spaced.
FEWEST_PRESENT = 6

#: Third differences of smooth sizes keep falling. One that is this multiple of those before it, and
#: above the noise of floats, marks a term that is out of line.
OUTLIER_FACTOR = 8
LEAST_OUTLIER = 1e-5
#: So many terms hold an outlier of every period up to 64, and the terms that show it as one.
OUTLIER_READ = 72
#: Smooth sizes have far smaller third differences than this.
ROUGH_BEND = 0.01


class FirstTerms:
    def __init__(self, series: Series, bits: float, count: int = FIRST_READ) -> None:
        self._series = series
        self.values = values = _read(series, count)
        self.sizes = sizes = [*map(size, values)]
        present = _present(sizes, min(series.bits, series.most_bits))
        gaps = difference(present[-len(present) // 2 - 2 :])
        #: The distance between the terms that are not zero, if it is always the same; else 1.
        self.spacing = 1
        if len(present) >= FEWEST_PRESENT and min(gaps) == max(gaps) >= len(sizes) - present[-1]:
            self.spacing = gaps[0]
        #: So many terms in a row hold one that is not zero. A single gap is no pattern.
        self.width = max(gaps) if len(gaps) - gaps.count(1) > 1 else 1
        signs = [is_negative(x) for x in values[len(values) // 2 :] if x]
        flips = sum(map(ne, signs, signs[1:]))
        #: The last three have a constant ratio, to all ``bits``.
        self.are_geometric = _are_geometric(values, sizes, bits)
        #: The angle from one of the last to the next, if they are real or geometric.
        self.turn = math.pi * (self.width == 1 and len(signs) > 1 and signs[-1] != signs[-2])
        if self.are_geometric and signs[-1] is None:
            self.turn = angle(values[-1], values[-2])
        #: The later ones keep their sign or alternate, one change aside, and have no gaps.
        self.have_pattern = self.width == 1 and min(flips, len(signs) - 1 - flips) < 2

    def read_on(self, stop: float) -> None:
        """Read enough terms before ``stop`` to meet an outlier that comes with a short period."""
        positions = range(len(self.values), int(min(stop, OUTLIER_READ, self._series.room // 2)))
        if positions and (more := self._series.sample(positions)):
            self.values, self.sizes = self.values + more, [*self.sizes, *map(size, more)]

    def are_rough(self) -> bool:
        """Whether terms of one pattern of signs have erratic sizes, as those of primes do."""
        bends = sorted(map(abs, difference(self.sizes[FIRST_READ // 4 :], 3)))
        return self.have_pattern and bool(bends) and bends[len(bends) // 2] > ROUGH_BEND

    def have_outlier(self) -> bool:
        later = self.sizes[max(FIRST_READ // 4, len(self.sizes) - OUTLIER_READ) :]
        if len(later) < FEWEST_PRESENT:
            return False
        if -INF in later:
            return any(a == -INF < b for a, b in pairwise(later[later.index(max(later)) :]))
        bends = [*map(abs, difference(later, 3))]
        if all(map(ge, bends, bends[1:])) or max(bends) < LEAST_OUTLIER:  # the usual case
            return False
        return any(
            bends[i] > LEAST_OUTLIER and bends[i] > OUTLIER_FACTOR * max(bends[i - 3 : i])
            for i in range(3, len(bends))
        )


def _read(series: Series, count: int) -> list[Number]:
    """The first terms, and more of them for as long as nearly all are zero."""
    values: list[Number] = []
    most = min(DENSE_HORIZON, (room := series.room) // 2)
    try:
        values += series.terms(range(min(count, room)))
        while len(values) < most and sum(map(bool, values)) < FEWEST_PRESENT:
            values += series.terms(range(len(values), 2 * len(values)))
    except Stop:
        while len(values) < DENSE_HORIZON and (found := series.sample([len(values)])):
            values += found
        if not values:
            raise
    return values


def _are_geometric(values: Sequence[Number], s: Sequence[float], bits: float) -> bool:
    if len(s) < 3 or not abs(s[-3] - 2 * s[-2] + s[-1]) < LEAST_OUTLIER:
        return False
    a, b, c = values[-3:]
    return size(a * c - b * b) < 2 * s[-2] - bits


def _present(sizes: Sequence[float], bits: float) -> list[int]:
    """The positions of the terms that are not zero, and no rounded zero like sin(πk)."""
    if min(sizes) > max(sizes) - ZERO_SHARE * bits:  # the usual case
        return [*range(len(sizes))]
    present, last = [], -INF
    for n, s in enumerate(sizes):
        if not vanishes(s, last, bits):
            present.append(n)
            last = s
    return present
