"""Seeing that a user's function computes in floats.

``math.exp(-k) / k`` is an mpf like any other, with 53 good bits. Its only trace is that a float was
made from an mpf, and another taken into mpmath. So while a call of ours runs, mpmath's two
conversions report what they convert. Their results stay as they are, so nothing computes
differently, even if an interrupt keeps us from putting their code back.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from contextvars import ContextVar, copy_context
from functools import partial
from types import CodeType, FrameType, FunctionType
from typing import Any, TypeVar

from mpmath.libmp import from_float, to_float

from .._input.reading import DOUBLE_BITS, stated_bits
from .failures import unless_it_fails
from .uncertainty import MANTISSA_SPREAD, SINGLE_BITS

T = TypeVar("T")

#: A mantissa this short is that of an exact number like 1.0 or 0.375, not a rounded one.
LITERAL_BITS = 16

#: All but one in 256 rounded doubles have a mantissa at least this long.
ROUNDED_BITS = DOUBLE_BITS - 7

#: Exact powers like 1.5^k pass through the lengths of singles at fewer indices than this.
LEAST_SINGLES = 6

#: The floats of so many terms say all that there is to know, and more would fill the memory.
MOST_NOTED = 2**16

#: These packages use floats for their own estimates, which do not reach their results.
_LIBRARIES = ("mpmath_multistep", "sympy")


class Conversions:
    """What the user's code has converted since this record was last cleared."""

    def __init__(self) -> None:
        #: For each float made from an mpf, None if it is exact and else the float. For each float
        #: taken into mpmath that may be rounded, a pair of it and the length of its mantissa.
        self.events: list[float | tuple[float, int] | None] = []
        #: Zeros are common, and are reported only on request.
        self.wants_zeros = False


_conversions: ContextVar[Conversions | None] = ContextVar("conversions", default=None)
_open_watches: set[Conversions] = set()


def conversions() -> Conversions:
    """The record of the call that is running."""
    return _conversions.get() or Conversions()


def watched(job: Callable[[], T]) -> T:
    """Run ``job`` with its conversions recorded, in a context that ends with it."""
    record, context = Conversions(), copy_context()
    context.run(_conversions.set, record)
    try:
        _open_watches.add(record)
        from_float.__code__, to_float.__code__ = _REPORTING
        return context.run(job)
    finally:
        _open_watches.discard(record)
        # One statement without a call, so that no other thread comes between its test and its act.
        from_float.__code__, to_float.__code__ = _REPORTING if _open_watches else _PLAIN


def _taken(x: float, *args: Any, **kwargs: Any) -> Any:
    raw = _plain_from_float(x, *args, **kwargs)
    record = _conversions.get()
    is_wanted = record is not None and (raw[3] > LITERAL_BITS or (record.wants_zeros and not x))
    if is_wanted and record and _comes_from_user(x, sys._getframe(2)):
        record.events.append((x, raw[3]))
    return raw


def _made(raw: Any, *args: Any, **kwargs: Any) -> Any:
    x = _plain_to_float(raw, *args, **kwargs)
    if (record := _conversions.get()) and _comes_from_user(None, sys._getframe(2)):
        record.events.append(x if raw[3] > DOUBLE_BITS else None)
    return x


def _comes_from_user(x: float | None, frame: FrameType) -> bool:
    """Whether the user's code asked for this conversion, or passed ``x`` to the function that did.

    A starting value for ``findroot`` or another of mpmath's iterations does not count.
    """
    entry, is_direct = frame, True
    while (module := frame.f_globals.get("__name__", "")).startswith("mpmath.") and frame.f_back:
        is_direct = is_direct and module.startswith(("mpmath.ctx_", "mpmath.libmp.libmpc"))
        entry, frame = frame, frame.f_back
    if module.partition(".")[0] in _LIBRARIES:
        return False
    if is_direct or x is None:
        return is_direct
    if entry.f_globals["__name__"].startswith("mpmath.calculus"):
        return False
    local = entry.f_locals
    named = [local.get(name) for name in entry.f_code.co_varnames[: entry.f_code.co_argcount]]
    for argument in (*named, local.get("args")):
        for y in argument if isinstance(argument, (list, tuple)) else (argument,):
            if isinstance(y, (float, complex)) and x in (y.real, y.imag):
                return True
    return False


def _stub(*args: Any, **kwargs: Any) -> Any:
    # This runs with mpmath's globals, so a constant is its only way to us.
    target: Any = "TARGET"
    return target(*args, **kwargs)


def _forwarding(target: Callable[..., Any]) -> CodeType:
    code = _stub.__code__
    return code.replace(co_consts=tuple(target if x == "TARGET" else x for x in code.co_consts))


def _copy(function: Any) -> Callable[..., Any]:
    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


_plain_from_float, _plain_to_float = _copy(from_float), _copy(to_float)
_PLAIN = from_float.__code__, to_float.__code__
_REPORTING = _forwarding(_taken), _forwarding(_made)


class FloatUse:
    """The indices at which one function has used floats."""

    def __init__(self) -> None:
        #: For each index at which it made a float, whether that rounded the number.
        self.made: dict[int, bool] = {}
        #: The floats that look as if they were rounded to single precision, each with an index.
        self._singles: dict[float, int] = {}
        #: The indices whose floats have been looked into.
        self.cleared: set[int] = set()
        #: For each float that it took, the one index that did so; None for a constant like 0.1.
        self._takers: dict[float, int | None] = {}

    def note(self, n: int, events: list[Any]) -> None:
        if max(len(self.made), len(self._takers), len(self._singles)) > MOST_NOTED:
            return
        taken = [x for x in events if type(x) is tuple]
        if len(taken) < len(events):
            self.made[n] = any(type(x) is float for x in events)
        for x, length in taken:
            if length >= ROUNDED_BITS or (n in self.made and x % 1):
                self._takers[x] = n if self._takers.get(x, n) == n else None
            elif x % 1 and 0 <= SINGLE_BITS - length < MANTISSA_SPREAD:
                self._singles.setdefault(x, n)

    def suspects(self) -> set[int]:
        """The indices whose terms took a rounded float of their own. One alone is a literal."""
        found = self._doubles() | self.singles()
        return found if len(found) > 1 else found & self.made.keys()

    def singles(self) -> set[int]:
        """The indices whose terms took floats of single precision.

        Doubles that cancel ever more pass through that length too, after they were longer.
        """
        found = set(self._singles.values())
        is_passing = min(self._doubles(), default=math.inf) < min(found, default=0)
        return found if len(found) >= LEAST_SINGLES and not is_passing else set()

    def _doubles(self) -> set[int]:
        return {n for n in self._takers.values() if n is not None}


def is_float_zero(function: Callable[[int], Any], indices: list[int]) -> bool:
    """Whether the zeros at two ``indices`` were computed in floats, and so may have underflowed.

    A parameter that is 0.0 is one and the same object each time, and a computed zero is not.
    """
    record = conversions()
    record.events.clear()
    record.wants_zeros = True
    values = [unless_it_fails(partial(function, n)) for n in indices]
    events, record.events[:], record.wants_zeros = record.events[:], [], False
    taken = [x for x in events if type(x) is tuple]
    zeros = {id(x) for x, length in taken if not length}
    is_float = any(stated_bits(x) for x in values if x is not None)
    return is_float or len(taken) < len(events) or len(zeros) > 1
