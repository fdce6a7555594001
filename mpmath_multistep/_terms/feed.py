"""The items of a list or an iterator, read as far as they are wanted."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .._core.chunks import in_chunks
from .._core.numbers import Number, sum_of_infinities
from .._core.options import Options
from .._input.containers import is_collection, iterate
from .._input.reading import read_all, read_number
from .cost import CostWatch
from .data import Data
from .function import scaling_exponent
from .precision import CHECK_BITS
from .uncertainty import uncertainties

#: An iterator is first asked for this many items.
FIRST_ITEMS = 32

#: An iterator ends for us once its items have grown to cost so many units, about 0.1 s.
SLOWEST_ITEM = 4000


class Feed:
    """The items of a collection, or those that an iterator has given so far."""

    def __init__(self, name: str, source: Any, options: Options) -> None:
        self.name, self.options = name, options
        self.items: list[Any] = []
        self._iterator: Iterator[Any] | None = iterate(name, source)
        self._watch = CostWatch()
        if is_collection(source):
            self.items += islice(self._iterator, options.maxterms if options.has_maxterms else None)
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
        with options.work.workprec(max(2 * options.prec + CHECK_BITS, options.workprec)):
            while self._iterator is not None and len(self.items) < min(count, options.maxterms):
                began = time.perf_counter()
                self.items += (batch := list(islice(self._iterator, 1)))
                cost = self._watch.cost(time.perf_counter() - began, options.work.prec)
                self._watch.confirm(cost)
                is_slow = self._watch.has_grown and self._watch.level > SLOWEST_ITEM
                if not batch or (is_slow and not options.has_maxterms):
                    self._iterator = None

    def data(self, count: int | None = None) -> Data:
        """The first items at the current precision."""
        options, items = self.options, self.items[:count]
        ctx, prec, exponent = options.work, options.work.prec, 0

        def read(start: int, stop: int) -> list[Number]:
            with ctx.workprec(prec):
                values = read_all(ctx, items[start:stop], self.name, start)
                return [x * ctx.ldexp(1, -exponent) for x in values] if exponent else values

        values = in_chunks(len(items), read)
        if exponent := scaling_exponent(ctx, next(filter(None, values), 1)):
            values = in_chunks(len(items), read)
        noise = uncertainties(items, values, exponent, options.prec, options.data_bits)
        return Data(values, noise, exponent)

    def infinite_sum(self) -> Number | None:
        """The sum of the infinite items, if there are any."""
        ctx = self.options.work
        values = (read_number(ctx, x, f"{self.name}[{i}]") for i, x in enumerate(self.items))
        return sum_of_infinities(ctx, values, self.name)
