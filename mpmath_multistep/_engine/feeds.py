"""Lists and iterators: reading them at a sufficient precision, and as far as is useful."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sized
from dataclasses import replace
from itertools import islice
from time import perf_counter
from typing import Any

from .._core.numbers import INF, Number, size, size_of_sum
from .._core.reading import iterate, read_all, read_number
from .._sources.uncertainty import uncertainties
from .data import Data, from_data
from .estimate import Cause, Estimate
from .options import Options
from .survey import DENSE_HORIZON
from .terms import scaling_exponent

#: Bits beyond the tolerance with which data are first processed.
GUARD_BITS = 64

#: Exact data are processed again with up to this many bits more, if rounding is what limits them.
DEEPEST_RETRY = 2048

#: An iterator is first asked for this many items, and then each time for as many again.
FIRST_ITEMS = 32

#: An iterator that shows no progress is read no further than this.
PATIENCE_ITEMS = 512

#: Bits that doubling the items must gain to count as progress.
LEAST_PROGRESS = 16

#: An iterator ends for us with an item that takes this many seconds and many times the first's.
SLOW_ITEM_SECONDS = 0.25
SLOW_ITEM_FACTOR = 1000

#: Turns the values of the items and their uncertainties into the data to be extrapolated.
Shape = Callable[[list[Number], list[float]], Data]


class Feed:
    """The items of a collection, or those that an iterator has given so far."""

    def __init__(self, name: str, source: Any, options: Options) -> None:
        self.name, self.options = name, options
        self.items: list[Any] = []
        self._iterator: Iterator[Any] | None = iterate(name, source)
        self._fastest = INF
        #: The values are given in units of 2^exponent.
        self.exponent = 0
        if isinstance(source, Sized):
            self.items = list(
                islice(self._iterator, options.maxterms if options.has_maxterms else None)
            )
            self._iterator = None
        self.read(FIRST_ITEMS)
        if not self.items:
            raise ValueError(f"{name} is empty")

    @property
    def has_more(self) -> bool:
        return self._iterator is not None and len(self.items) < self.options.maxterms

    def read(self, count: int) -> None:
        """Have ``count`` items if possible. A generator computes them at a raised precision."""
        options = self.options
        with options.work.workprec(max(2 * options.prec + GUARD_BITS, options.workprec)):
            while self._iterator is not None and len(self.items) < min(count, options.maxterms):
                began = perf_counter()
                self.items += (batch := list(islice(self._iterator, 1)))
                seconds = perf_counter() - began
                if not batch or seconds > max(SLOW_ITEM_SECONDS, SLOW_ITEM_FACTOR * self._fastest):
                    self._iterator = None
                self._fastest = min(self._fastest, seconds)

    def values(self, count: int | None = None) -> tuple[list[Number], list[float]]:
        """The first items at the current precision, and the sizes of their uncertainties."""
        options, items = self.options, self.items[:count]
        values = read_all(options.work, items, self.name)
        self.exponent = scaling_exponent(options.work, next(filter(None, values), 1))
        if self.exponent:
            values = [x * options.work.ldexp(1, -self.exponent) for x in values]
        return values, uncertainties(items, values, self.exponent, options.prec, options.data_bits)


def from_feed(feed: Feed, shape: Shape) -> Estimate:
    """Extrapolate a whole collection, or an iterator until twice the items confirm the result."""
    options = feed.options
    while feed.has_more and len(feed.items) < DENSE_HORIZON and not any(feed.values()[0]):
        feed.read(2 * len(feed.items))
    estimate = _from_items(feed, shape)
    while feed.has_more:
        options.report(estimate.terms, estimate.value, estimate.error)
        feed.read(2 * len(feed.items))
        earlier, estimate = estimate, _from_items(feed, shape)
        shortfall = estimate.shortfall(options)
        has_moved = size(estimate.value - earlier.value) > size_of_sum(
            (earlier.error, estimate.error)
        )
        if (
            estimate.is_zero
            or estimate.cause is Cause.DIVERGES
            or (max(earlier.shortfall(options), shortfall) <= 0 and not has_moved)
        ):
            break
        has_stalled = shortfall > 0 and estimate.error >= earlier.error - LEAST_PROGRESS
        is_spent = estimate.cause is Cause.DATA_PRECISION and not has_moved
        if has_stalled and (is_spent or len(feed.items) >= PATIENCE_ITEMS):
            return earlier if earlier.error < estimate.error and not has_moved else estimate
    return estimate


def _from_items(feed: Feed, shape: Shape) -> Estimate:
    options, ctx = feed.options, feed.options.work
    bits = options.prec + GUARD_BITS
    while True:
        ctx.prec = bits + GUARD_BITS
        data = shape(*feed.values())
        sizes = [s for s in map(size, data.values) if s > -INF] or [0.0]
        spread = math.ceil(min(max(sizes) - sizes[0], options.maxprec))
        if spread > GUARD_BITS / 2:  # growing data must be good to the last bit of the first
            ctx.prec += spread
            data = shape(*feed.values())
        estimate = from_data(data, options, bits, feed.exponent)

        is_exact = max(data.noise) < sizes[0] - bits
        if (
            estimate.shortfall(options) <= 0
            or not is_exact
            or estimate.cause is not Cause.DATA_PRECISION
        ):
            return estimate
        if bits >= min(options.prec + DEEPEST_RETRY, options.maxprec):
            is_zero = size(estimate.value) <= estimate.error < sizes[0] - bits / 2
            return replace(estimate, value=ctx.zero, is_zero=True) if is_zero else estimate
        bits *= 3


def first_infinity(feed: Feed) -> Number | None:
    """The sum of the infinite items, if there are any."""
    ctx = feed.options.work
    values = [read_number(ctx, x, f"{feed.name}[{i}]") for i, x in enumerate(feed.items)]
    infinite = [x for x in values if ctx.isinf(x)]
    if infinite and ctx.isnan(ctx.fsum(infinite)):
        raise ValueError(f"{feed.name} holds infinities of opposite sign")
    return ctx.fsum(infinite) if infinite else None
