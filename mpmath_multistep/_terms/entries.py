"""One function or one iterator of arrays, as a source of numbers for each entry in turn."""

from __future__ import annotations

import cmath
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import count
from typing import Any, NamedTuple

from .._core.numbers import Context, Number
from .._input.arrays import Array, split
from .cost import CostWatch
from .floats import conversions

#: The stored values of a function are dropped when they take more bytes than this.
MOST_STORED_BYTES = 2**28

#: The bytes of an entry that is an object, without those of its mantissa.
OBJECT_BYTES = 200


class Misfit(BaseException):
    """A change of shape. It must pass the engine, which forgives errors in far terms."""


class Entries:
    """Arrays that must all have the shape of ``model``."""

    def __init__(self, model: Array) -> None:
        if not len(model.entries):
            raise ValueError(f"an array of the shape {model.shape} has no entries")
        self.model = model
        #: NumPy's letters for the types of the arrays so far.
        self.numpy_kinds: set[str] = set()
        self._raised: set[tuple[type, str]] = set()

    def has_raised(self, error: Exception) -> bool:
        """Whether ``error`` comes from the user's own code, and is thus no fault of one entry."""
        return (type(error), str(error)) in self._raised

    def _note(self, error: Exception) -> None:
        self._raised.add((type(error), str(error)))

    def _fitted(self, array: Array, name: Callable[[], str]) -> Array:
        self.numpy_kinds.add(array.numpy_kind)
        if array.shape == self.model.shape:
            return array
        try:
            return array.shaped_like(self.model, name())
        except ValueError as error:
            raise Misfit(str(error)) from None


class _Evaluation(NamedTuple):
    entries: Any
    #: The function's conversions to and from floats, which every entry must be told of.
    events: list[Any]
    has_overflow: bool


class SharedFunction(Entries):
    """Evaluates a function once for all entries, while each sees it as if it were alone."""

    def __init__(self, function: Callable[..., Array], model: Array, ctx: Context) -> None:
        super().__init__(model)
        self._function, self._ctx = function, ctx
        self._stored: dict[Any, _Evaluation] = {}
        self._bytes = 0
        self._cost = CostWatch()
        self._has_overflow = False

    def entry(self, position: int) -> Callable[..., Any]:
        repeats: dict[Any, int] = {}

        def function(*indices: Number) -> Any:
            record = conversions()
            call = (self._ctx.prec, record.wants_zeros, *[getattr(k, "_mpf_", k) for k in indices])
            # A call is repeated to see whether the value is, so a repetition has its own value.
            repeats[call] = repeat = repeats.get(call, 0) + 1
            if (found := self._stored.get((call, repeat))) is None:
                found = self._evaluated(indices, (call, repeat), record.events)
            else:
                record.events += found.events
            x = found.entries[position]
            if found.has_overflow and isinstance(x, (float, complex)) and not cmath.isfinite(x):
                raise OverflowError("a float has overflowed")  # as Python's own floats report it
            return x

        return function

    def _evaluated(self, indices: tuple[Number, ...], key: Any, events: list[Any]) -> _Evaluation:
        known, began, self._has_overflow = len(events), time.perf_counter(), False
        try:
            array = self._function(*indices)
        except (ValueError, ArithmeticError) as error:
            self._note(error)
            raise
        cost = self._cost.cost(time.perf_counter() - began, self._ctx.prec)
        self._cost.confirm(cost)
        array = self._fitted(array, lambda: f"the value at {', '.join(map(str, indices))}")
        found = _Evaluation(array.entries, events[known:], self._has_overflow)
        # If costly values came at no cost, each entry would venture further than the last.
        if not (cost and self._cost.has_grown):
            self._store(key, found, array.numpy_kind)
        return found

    def _store(self, key: Any, found: _Evaluation, numpy_kind: str) -> None:
        entries = found.entries
        each = OBJECT_BYTES + self._ctx.prec // 8 if numpy_kind in ("", "O") else entries.itemsize
        self._bytes += (needed := each * len(entries) + 3 * OBJECT_BYTES)
        if self._bytes > MOST_STORED_BYTES:
            self._stored, self._bytes = {}, needed
        self._stored[key] = found

    def noting_overflow(self) -> AbstractContextManager[Any]:
        """NumPy then does not warn of far terms, which only we have asked for."""
        if (numpy := sys.modules.get("numpy")) is None:
            return nullcontext()
        state: AbstractContextManager[Any] = numpy.errstate(
            all="ignore", over="call", call=lambda *_: setattr(self, "_has_overflow", True)
        )
        return state


class SharedItems(Entries):
    """Reads a collection or an iterator of arrays once, and no further than some entry asks."""

    def __init__(self, name: str, first: list[Any], rest: Iterator[Any] | None = None) -> None:
        arrays = [split(x, f"{name}[{i}]") for i, x in enumerate(first)]
        super().__init__(next(array for array in arrays if array.shape))
        self._name, self._rest = name, rest
        self._rows: list[Any] = []
        for array in arrays:
            self._append(array)

    def entry(self, position: int) -> Any:
        """A list if the arrays are all known, and otherwise an iterator."""
        numbers = self._numbers(position)
        return numbers if self._rest else list(numbers)

    def _numbers(self, position: int) -> Iterator[Any]:
        for n in count():
            if n == len(self._rows) and not self._read_next():
                return
            x = self._rows[n][position]
            yield float(x) if isinstance(x, float) else x  # Python's are read quicker than NumPy's

    def _read_next(self) -> bool:
        try:
            for item in self._rest or ():
                self._append(split(item, f"{self._name}[{len(self._rows)}]"))
                return True
        except (ValueError, ArithmeticError) as error:
            self._note(error)
            raise
        return False

    def _append(self, array: Array) -> None:
        self._rows.append(self._fitted(array, lambda: f"{self._name}[{len(self._rows)}]").entries)
