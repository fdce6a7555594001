"""Telling a failure of the user's function from an exception that interrupts it."""

from __future__ import annotations

import signal
from collections.abc import Callable
from traceback import walk_tb
from typing import Any, TypeVar

from .._core.estimate import Stop

T = TypeVar("T")

#: These mean that the function has run out of range: its list has ended, or a float, the stack or
#: the memory has overflowed.
RANGE_EXCEPTIONS = (IndexError, OverflowError, RecursionError, MemoryError)


def is_own(error: Exception, call: Callable[[], Any]) -> bool:
    """Whether ``call`` itself raises ``error``: an exception from elsewhere does not come again."""
    # What a signal has cut short must not be repeated, for it may never end.
    if is_from_signal(error):
        return False
    if isinstance(error, (Stop, *RANGE_EXCEPTIONS)):
        return True
    try:
        call()
    except type(error) as again:
        if is_from_signal(again):
            raise
        return True
    return False


def unless_it_fails(call: Callable[[], T]) -> T | None:
    """The result of a call that we can do without; None if it fails by its own fault."""
    try:
        return call()
    except Exception as error:
        if not is_own(error, call):
            raise
        return None


def is_from_signal(error: Exception) -> bool:
    handlers = {getattr(signal.getsignal(number), "__code__", None) for number in _SIGNALS}
    return any(frame.f_code in handlers for frame, _ in walk_tb(error.__traceback__))


#: The signals by which programs cut a computation short.
_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGALRM", "SIGVTALRM", "SIGPROF", "SIGXCPU", "SIGINT", "SIGTERM", "SIGUSR1")
    if hasattr(signal, name)
]
