"""Trying routes in turn. A route is a generator that takes a task and the best estimate so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from .._core.estimate import Cause, Estimate, Method, Stop
from .run import ERROR_SLACK

#: These end the search: success, and the failures that no other route can mend.
FINAL = (None, Cause.DIVERGES, Cause.LATE_CHANGE, Cause.IRREGULAR, Cause.UNDERFLOW)
#: These go further out than what came before them. Any other method must agree with that.
_OVERRULING = (Method.EPSILON, Method.DIRECT, Method.MEMBER)


class Task(Protocol):
    def suffices(self, best: Estimate) -> bool:
        """Whether ``best`` leaves little for another route to gain."""

    def unknown(self, cause: Cause) -> Estimate:
        """A value about which nothing is claimed."""


T = TypeVar("T", bound=Task)
Route = Callable[[T, Estimate | None], Iterator[Estimate]]


def solve(task: T, routes: Iterable[Route[T]]) -> Estimate | None:
    """The first estimate that is good enough, or else the best; None if no route gives one."""
    best = None
    for route in routes:
        try:
            for estimate in route(task, best):
                best = better(best, estimate)
                if best.cause in FINAL or task.suffices(best):
                    return best
        except Stop as stop:
            best = better(best, task.unknown(stop.cause))
            if best.cause in FINAL:
                return best
    return best


def better(earlier: Estimate | None, newer: Estimate) -> Estimate:
    """The better of two estimates, with an error that covers both if they contradict each other."""
    if earlier is None:
        return newer
    is_consistent = newer.agrees_with(earlier)
    if newer.cause in FINAL and (is_consistent or newer.is_far or newer.method in _OVERRULING):
        return newer
    is_ahead = newer.error + ERROR_SLACK < earlier.error
    best, other = (newer, earlier) if is_ahead else (earlier, newer)
    if not is_consistent:
        best = best.covering(other)
    # Any other cause says more than that the estimates are slow.
    return (
        best._replace(cause=other.cause or Cause.SLOW) if best.cause in (None, Cause.SLOW) else best
    )
