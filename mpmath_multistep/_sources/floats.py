"""Seeing a user's function turn an mpmath number into a float.

``math.exp(-k) / k`` is an mpf like any other, with 53 good bits. Its only trace is the call of
``mpf.__float__``, so for the length of a watch that method's code is replaced by a stub. Replacing
the method on its class would slow down every later operation on an mpf.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from types import FunctionType
from typing import Any

import mpmath

#: These packages make floats for their own estimates, which do not reach their results.
_LIBRARIES = ("mpmath", "mpmath_multistep", "sympy")

#: The floats made so far in the current watch, and the relative amount by which each is moved.
_watch: ContextVar[tuple[list[complex], float] | None] = ContextVar("watch", default=None)


def _stub(x: Any, convert: Any = None) -> Any:
    return convert(x)  # this runs with mpmath's globals, so a default is its only way to us


def _convert(original: Callable[[Any], complex], x: Any) -> complex:
    value, watch = original(x), _watch.get()
    caller = sys._getframe(2).f_globals.get("__name__", "")
    if watch is None or caller.split(".")[0] in _LIBRARIES:
        return value
    watch[0].append(value)
    return value * (1 + watch[1])


_CONVERSIONS = [
    (method, method.__code__, partial(_convert, FunctionType(method.__code__, method.__globals__)))
    for method in (
        mpmath.mpf.__float__,
        getattr(mpmath.mpf, "__complex__", None),  # gone from mpmath 1.4 on
        mpmath.mpc.__complex__,
    )
    if isinstance(method, FunctionType) and not (method.__closure__ or method.__defaults__)
]
_lock = threading.Lock()
_open_watches: list[object] = []


@contextmanager
def floats_watched(nudge: float = 0) -> Iterator[list[complex]]:
    """Gives the list of the floats that are made in this block. Each is moved by ``nudge``."""
    floats: list[complex] = []
    token = _watch.set((floats, nudge))
    try:
        with _lock:
            _open_watches.append(token)
            for method, _, convert in _CONVERSIONS:
                method.__defaults__, method.__code__ = (convert,), _stub.__code__
        yield floats
    finally:
        with _lock:
            _open_watches.remove(token)
            for method, code, _ in () if _open_watches else _CONVERSIONS:
                method.__code__, method.__defaults__ = code, None
        _watch.reset(token)
