"""The direct sum of a series' first terms."""

from __future__ import annotations

import math

from .._core.numbers import INF, Number, size, size_of_sum
from .estimate import Trace
from .survey import DENSE_HORIZON
from .terms import TERM_SLACK, Term, Terms

#: Precision is raised in steps of this many bits, so that cached constants are used again.
BOOST_STEP = 64

#: A term followed by one this many bits smaller stands alone, and says nothing about the next.
CLIFF_BITS = 24

#: After such a term the search for another goes on to this multiple of its index.
SEARCH_FACTOR = 8

#: So many of the latest terms stand for their present size.
LATEST_TERMS = 2

#: Terms are added in about this many batches for each doubling of their number.
BATCHES = 4


def whole_boost(bits: float) -> int:
    return BOOST_STEP * math.ceil(bits / BOOST_STEP)


class Head:
    """A running sum whose terms are all good to ``bits`` below the size ``scale``.

    If the series ``diverges``, terms that outgrow the scale get the extra precision that this
    takes, and ``term`` gives them so to the rest of the series too. Otherwise they raise the scale.
    """

    def __init__(
        self, terms: Terms, term: Term, scale: float, bits: int, diverges: bool, boost: int = 0
    ) -> None:
        self.n = 0
        self.total = terms.ctx.zero
        self.trace: Trace = ()
        self._terms, self._plain_term = terms, term
        self._bits, self._diverges = bits, diverges
        self._floor = scale - bits
        self._boost = boost
        self._ceiling = scale + TERM_SLACK / 2
        self._size = -INF  # of the latest term
        self._sizes: list[float] = []

    def term(self, n: int, boost: int) -> Number:
        value = self._plain_term(n, self._boost + boost)
        self._size = s = size(value)
        if s > self._ceiling and not self._diverges:
            self._floor, self._ceiling = s - self._bits, s
        elif s > self._ceiling and self._terms.data_bits is None:
            rise = whole_boost(s - self._ceiling)
            self._boost += rise
            self._ceiling += rise
            value = self._plain_term(n, self._boost + boost)
        return value

    def extend(self, stop: int) -> None:
        """Add the terms before index ``stop``."""
        while self.n < stop:
            batch = []
            try:
                for n in range(self.n, min(stop, self.n + 8 + self.n // BATCHES)):
                    batch.append(self.term(n, 0))
                    self._sizes.append(self._size)
            finally:
                self.n += len(batch)
                self.total = self._terms.ctx.fsum([self.total, *batch])
                self.trace += ((self.n, self.total),)
            self._terms.options.report(
                self._terms.count, self.total, max(self._sizes[-LATEST_TERMS:])
            )

    def bound_before(self, stop: float) -> float:
        """The size of the sum from here to ``stop``, if no term is larger than the latest ones."""
        if stop <= self.n:
            return -INF
        return max(self._sizes[-LATEST_TERMS:]) + math.log2(stop - self.n)

    def pass_last_spike(self, negligible: float, room: float) -> None:
        """Go on while the terms that matter stand alone, since sampling cannot find those."""
        while (spike := self._last_spike()) is not None:
            # The spike may be where the function collapses for want of precision.
            self._terms.check([spike], self._floor, self._boost)
            if self._sizes[spike] + math.log2(spike + 1) <= negligible:
                return
            wanted = SEARCH_FACTOR * (spike + 1)
            if self._sizes[-1] == -INF:
                wanted = max(wanted, DENSE_HORIZON)
            stop = int(max(2 * (spike + 1), min(wanted, room)))
            if stop <= self.n:
                return
            self.extend(min(stop, 2 * self.n))

    def _last_spike(self) -> int | None:
        s = self._sizes
        return next((n for n in reversed(range(len(s) - 1)) if s[n + 1] < s[n] - CLIFF_BITS), None)

    def error(self, stop: int) -> float:
        """The rounding error in the terms before ``stop``, after checking a sample of them."""
        terms, sizes = self._terms, self._sizes
        largest = sizes.index(max(sizes)) if sizes else 0
        sample = {largest, stop // 2, stop - 2, stop - 1}
        terms.check(sorted(n for n in sample if n >= 0), self._floor, self._boost)
        error = max(terms.noise, self._floor) + math.log2(max(1, stop))
        if terms.data_bits is None:
            return error
        return size_of_sum((error, size_of_sum(sizes) - terms.data_bits + 1))
