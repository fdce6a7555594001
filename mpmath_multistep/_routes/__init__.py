"""The routes to a value, and the order in which they are tried.

A route is a generator. It takes its task and the best estimate so far, and yields estimates, or
nothing if the task is not for it. An estimate without a cause ends the search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from .._core.estimate import Cause, Estimate, Method, Stop
from .._errors.run import ERROR_SLACK
from .._tasks.listed import Listed
from .._tasks.members import Members
from .._tasks.plan import Plan
from .functions import condensation, direct, doubling, epsilon, far_members, levin_sidi, weights
from .lists import epsilon as listed_epsilon
from .lists import levin_sidi as listed_levin_sidi


class Route(NamedTuple):
    #: What it works on: the members of a sequence, a surveyed function, or a list.
    task: type
    estimates: Callable[[Any, Estimate | None], Iterator[Estimate]]
    #: The route is skipped if the user has fixed m, which asks for the ε-table alone.
    needs_open_m: bool = False


ROUTES = (
    Route(Members, far_members.read_off),
    Route(Plan, doubling.limit),
    Route(Plan, direct.summed),
    Route(Plan, weights.after_the_table, needs_open_m=True),
    Route(Plan, epsilon.near),
    Route(Plan, levin_sidi.power_law, needs_open_m=True),
    Route(Plan, levin_sidi.inexact, needs_open_m=True),
    Route(Plan, levin_sidi.divergent, needs_open_m=True),
    Route(Plan, epsilon.further),
    Route(Plan, condensation.condensed),
    Route(Plan, doubling.runaway),
    Route(Plan, direct.at_length),
    Route(Plan, levin_sidi.dense, needs_open_m=True),
    Route(Plan, epsilon.farthest),
    Route(Plan, epsilon.larger_m, needs_open_m=True),
    Route(Listed, listed_epsilon.table),
    Route(Listed, listed_epsilon.last_member),
    Route(Listed, listed_levin_sidi.fitted, needs_open_m=True),
    Route(Listed, listed_levin_sidi.richardson, needs_open_m=True),
    Route(Listed, listed_epsilon.larger_m, needs_open_m=True),
)

#: For one of hundreds of like series, such as the rows of a double sum.
QUICK_ROUTES = (
    Route(Plan, direct.summed),
    Route(Plan, epsilon.quick),
    Route(Listed, listed_epsilon.quick),
    Route(Listed, listed_epsilon.last_member),
)

#: These end the search: success, and the failures that no other route can mend.
_FINAL = (None, Cause.DIVERGES, Cause.LATE_CHANGE, Cause.IRREGULAR, Cause.UNDERFLOW)

#: These go further out than what came before them. Any other method must agree with that.
_OVERRULING = (Method.EPSILON, Method.CONDENSATION, Method.DIRECT, Method.MEMBER)


def solve(task: Members | Plan | Listed, routes: Sequence[Route]) -> Estimate | None:
    """The first estimate that is good enough, or else the best; None if no route applies."""
    best = None
    for route in routes:
        if not isinstance(task, route.task) or (route.needs_open_m and task.options.m):
            continue
        try:
            for estimate in route.estimates(task, best):
                best = _better(best, estimate)
                if best.cause in _FINAL or task.is_spent(best):
                    return best
        except Stop as stop:
            best = _better(best, task.unknown(stop.cause))
    return best


def _better(earlier: Estimate | None, newer: Estimate) -> Estimate:
    """The better of two estimates, with an error that covers both if they contradict each other."""
    if earlier is None:
        return newer
    is_checked = newer.method not in _OVERRULING
    is_consistent = newer.agrees_with(earlier)
    if newer.cause in _FINAL and (is_consistent or not is_checked):
        return newer
    is_ahead = newer.error + ERROR_SLACK < earlier.error
    best, other = (newer, earlier) if is_ahead else (earlier, newer)
    if not is_consistent:
        best = best.covering(other)
    # Any other cause says more than that the estimates are slow.
    return (
        best._replace(cause=other.cause or Cause.SLOW) if best.cause in (None, Cause.SLOW) else best
    )
