"""A function of arrays, evaluated once for all entries while each sees it as if it were alone."""

from __future__ import annotations

import cmath
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from copy import copy
from types import TracebackType
from typing import Any, NamedTuple

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number
from .._core.options import Options
from .._input.arrays import Array
from .cost import ALLOWANCE, EXPENSIVE_UNITS, MOST_SAMPLE_UNITS, CostWatch
from .entries import Entries
from .floats import conversions
from .packed import OBJECT_BYTES, compact
from .precision import probing
from .zero_entries import ZeroEntries

#: Values are stored for a block of as many entries as fit into so many bytes.
MOST_STORED_BYTES = 2**28

#: A block that has filled the store shrinks to this share of it.
KEPT_SHARE = 7 / 8

Indices = tuple[Number, ...]


class _Evaluation(NamedTuple):
    #: Those of the block.
    entries: Any
    #: The function's conversions to and from floats, which every entry must be told of.
    events: list[Any]
    has_overflow: bool


class SharedFunction(Entries):
    def __init__(self, function: Callable[..., Array], model: Array, options: Options) -> None:
        super().__init__(model)
        self._function, self._ctx = function, options.work
        self._failures: dict[Any, tuple[Exception, TracebackType | None]] = {}
        self.zeros, self._floats = ZeroEntries(model), _Floats()
        self._signals: set[str] = set()
        self._cost = CostWatch()
        self._allowance = INF if options.has_maxterms else ALLOWANCE * len(model.entries)
        #: How many entries the next block will have.
        self._width = len(model.entries)
        self._start_block(range(self._width))

    def _start_block(self, block: range) -> None:
        self._stored: dict[Any, _Evaluation] = {}
        self._block, self._entry_bytes, self._farthest = block, 0, self._ctx.zero

    def entry(self, position: int) -> Callable[..., Any]:
        repeats: dict[Any, int] = {}
        followed_to = self._farthest if position in self._block else 0

        def function(*indices: Number) -> Any:
            record, prec = conversions(), self._ctx.prec
            call = (prec, record.wants_zeros, *[getattr(k, "_mpf_", k) for k in indices])
            # A call is repeated to see whether the value is, so a repetition has its own value.
            repeats[call] = repeat = repeats.get(call, 0) + 1
            if position not in self._block or not (found := self._stored.get((call, repeat))):
                if self.zeros.vanishes(position, indices, prec):
                    return 0
                # Stored values cost nothing, so each entry would venture further than the last.
                if probing.get() and self._is_costly() and 0 < followed_to < _distance(indices):
                    raise Stop(Cause.FAR_TERMS)
                found = self._evaluated(position, indices, (call, repeat), record.events)
            if found.events:
                record.events += self._floats.without_constants(found.events)
            x = found.entries[position - self._block.start]
            if found.has_overflow and isinstance(x, (float, complex)) and not cmath.isfinite(x):
                raise OverflowError("a float has overflowed")  # as Python's own floats report it
            return x

        return function

    def _is_costly(self) -> bool:
        return self._cost.has_grown and self._cost.level > MOST_SAMPLE_UNITS

    def _evaluated(
        self, position: int, indices: Indices, key: Any, events: list[Any]
    ) -> _Evaluation:
        if failure := self._failures.get(key):
            raise failure[0].with_traceback(failure[1])
        if self._allowance < 0:
            raise Stop(Cause.FAR_TERMS)
        if position not in self._block:
            stop = min(position + self._width, len(self.model.entries))
            self._start_block(range(position, stop))
        known, began, prec = len(events), time.perf_counter(), self._ctx.prec
        self._signals.clear()
        try:
            array = self._function(*indices)
        except (ValueError, ArithmeticError, TypeError) as error:
            self._note(error)
            self._failures[key] = error, error.__traceback__
            raise
        finally:
            own, events[known:] = events[known:], []
        self._charge(time.perf_counter() - began, _distance(indices))
        array = self._fitted(array, lambda: f"the value at {', '.join(map(str, indices))}")
        digest = self._floats.digest(indices, own)
        if any(type(x) is not tuple for x in digest):
            self._signals.add("floats")
        self.zeros.note(indices, array.entries, prec, self._signals)
        block, added_bytes = compact(self._ctx, array.entries[self._block.start : self._block.stop])
        self._stored[key] = _Evaluation(block, digest, "overflow" in self._signals)
        self._make_room(position, added_bytes)
        return self._stored[key]

    def _charge(self, seconds: float, distance: Number) -> None:
        cost = self._cost.cost(seconds, self._ctx.prec)
        if distance > self._farthest:
            self._farthest = distance
            self._cost.confirm(cost)
        if self._cost.has_grown and self._cost.level > EXPENSIVE_UNITS:
            self._allowance -= cost

    def _make_room(self, position: int, added_bytes: int) -> None:
        """Shrink the block to the entries from ``position`` on that fit into the store."""
        self._entry_bytes += added_bytes
        room = MOST_STORED_BYTES - 3 * OBJECT_BYTES * len(self._stored)
        if self._entry_bytes * len(self._block) <= room:
            return
        self._width = max(1, int(KEPT_SHARE * room / self._entry_bytes))
        kept = range(position, min(position + self._width, self._block.stop))
        if self._entry_bytes > room:  # not even one entry fits, so only the newest value stays
            self._stored, self._entry_bytes = dict([self._stored.popitem()]), added_bytes
        part = slice(kept.start - self._block.start, kept.stop - self._block.start)
        for key, x in self._stored.items():
            self._stored[key] = x._replace(entries=copy(x.entries[part]))
        self._block = kept

    def noting_overflow(self) -> AbstractContextManager[Any]:
        """NumPy then does not warn of far terms, which only we have asked for."""
        if (numpy := sys.modules.get("numpy")) is None:
            return nullcontext()
        state: AbstractContextManager[Any] = numpy.errstate(
            all="ignore", over="call", under="call", call=lambda name, _: self._signals.add(name)
        )
        return state


def _distance(indices: Indices) -> Number:
    return max(map(abs, indices))


class _Floats:
    """Shortens the record of conversions, which is as long as the array and is read for each entry.

    What counts is whether floats were made, and the lengths of those that belong to one index.
    """

    def __init__(self) -> None:
        self._constants: set[float] = set()
        self._indices: Indices = ()
        self._taken: set[float] = set()

    def digest(self, indices: Indices, events: list[Any]) -> list[Any]:
        floats = {x[0] for x in events if type(x) is tuple and x[0]}
        if indices != self._indices:
            self._constants |= floats & self._taken
        self._indices, self._taken = indices, floats
        kinds = {x[1] if type(x) is tuple else type(x): x for x in self.without_constants(events)}
        return [*kinds.values()]

    def without_constants(self, events: list[Any]) -> list[Any]:
        return [x for x in events if type(x) is not tuple or x[0] not in self._constants]
