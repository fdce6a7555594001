"""The routes to a value: which each kind of series tries, and in what order.

A route is a generator. It takes its task and the best estimate so far, and yields estimates. The
first that is good enough ends the search. ``Plan.kind`` names the kind of a function's terms.
``Result.method`` is named after the route's file, except that ``blocks`` and ``doubling`` use the
ε-table, ``levin_sidi`` is the d-transformation, and ``far_members`` gives the last member.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .._core.estimate import Cause, Estimate, Method, Stop
from .._errors.run import ERROR_SLACK
from .._tasks.kinds import SeriesKind
from .._tasks.listed import Listed
from .._tasks.members import Members
from .._tasks.plan import Plan
from .functions import (
    blocks,
    condensation,
    direct,
    doubling,
    epsilon,
    far_members,
    levin_sidi,
    weights,
)
from .lists import epsilon as listed_epsilon
from .lists import levin_sidi as listed_levin_sidi

Route = Callable[[Any, Estimate | None], Iterator[Estimate]]
Routes = Mapping[SeriesKind, Sequence[Route]]

ROUTES: Routes = {
    # Σ 1/k!, Σ 17000^k/k!. "Soon" is within about 100 terms at 15 digits.
    SeriesKind.VANISHING: (direct.summed,),
    # Σ (−1)^k/k, Σ 0.9^k/k², Σ e^(ik)/k; also falling terms that fit no other kind: Σ exp(−√k)
    SeriesKind.ALTERNATING: (
        weights.after_the_table,  # only from 120 digits on
        epsilon.near,  # the usual one
        levin_sidi.power_law,  # sizes like a power, and a slow turn: Σ k^(−2+3i)
        epsilon.further,  # a ratio near 1
        condensation.condensed,  # a ratio very near 1
        direct.summed,  # erratic terms that end within reach
        levin_sidi.dense,  # a wave on a slow part
        epsilon.larger_m,  # only if terms are scarce
    ),
    # Σ 1/k², Σ log k/k², Σ 1/(k² − 57929.25²)
    SeriesKind.POWER: (
        levin_sidi.power_law,  # the usual one, if the power sets in before index 512
        condensation.condensed,  # a later power, a far pole, or Σ 1/(k log²k)
        direct.summed,  # erratic terms that end within reach
        levin_sidi.dense,  # a later power, if far terms cannot be had
        epsilon.few_digits,  # the last resort, and all that a fixed m has for dear terms
    ),
    # Σ sin k/k, Σ sin²k/k², Σ (k mod 7)/k²
    SeriesKind.WAVES: (
        epsilon.near,  # waves whose mean is 0
        epsilon.further,  # many or slow ones
        condensation.condensed,  # a period of up to 64 terms, or a wave in log k
        direct.summed,  # erratic terms that end within reach
        levin_sidi.dense,  # waves on a slow part
        epsilon.larger_m,  # only if terms are scarce
    ),
    # Σ sin(k/2000)/k
    SeriesKind.SLOW_WAVE: (
        epsilon.near,  # a period of a few hundred terms
        epsilon.further,
        blocks.summed,  # a longer one: the ε-table on sums over blocks
    ),
    # Σ cos(log k)/k². A drift that is much slower or faster counts as ALTERNATING or WAVES.
    SeriesKind.DRIFTING: (condensation.condensed,),
    # Σ (−9)^k/k, Σ (−1)^k k!
    SeriesKind.GROWING: (
        weights.after_the_table,  # from 120 digits on, or for growth that is steep or complex
        epsilon.near,  # the usual one
        levin_sidi.divergent,  # growth that is too steep for the table
        epsilon.further,
        condensation.condensed,  # it shows that Σ √k has no antilimit
        epsilon.larger_m,  # only if terms are scarce
    ),
    # Σ sin(log k)
    SeriesKind.UNSETTLED: (),
    # (1 + 1/n)^n. If these fall short, the kind of the members' differences is tried.
    SeriesKind.LIMIT: (
        far_members.read_off,  # the usual one
        doubling.limit,  # a limit that is approached too slowly, or a function that cancels
    ),
    SeriesKind.LIST: (
        listed_epsilon.table,  # alternating or geometric steps
        listed_epsilon.last_member,  # steps that have already vanished
        listed_levin_sidi.fitted,  # slow steps, or more digits from few members
        listed_levin_sidi.richardson,  # an error that is a series in 1/n
        listed_epsilon.larger_m,  # modes that come in symmetric sets
    ),
}

#: These use another transformation or another m, so they are skipped if the user has fixed m.
_NEED_OPEN_M = {
    weights.after_the_table,
    levin_sidi.power_law,
    levin_sidi.divergent,
    levin_sidi.dense,
    epsilon.larger_m,
    listed_levin_sidi.fitted,
    listed_levin_sidi.richardson,
    listed_epsilon.larger_m,
}

#: For a list whose value is wanted from the ε-table only.
TABLE_ROUTES: Routes = {
    SeriesKind.LIST: [x for x in ROUTES[SeriesKind.LIST] if x not in _NEED_OPEN_M]
}

#: For one of hundreds of like series, such as the rows of a double sum.
QUICK_ROUTES: Routes = {
    SeriesKind.VANISHING: (direct.summed,),
    **dict.fromkeys(
        (SeriesKind.ALTERNATING, SeriesKind.POWER, SeriesKind.WAVES, SeriesKind.GROWING),
        (epsilon.quick,),
    ),
    SeriesKind.LIST: (listed_epsilon.quick, listed_epsilon.last_member),
}

#: These end the search: success, and the failures that no other route can mend.
_FINAL = (None, Cause.DIVERGES, Cause.LATE_CHANGE, Cause.IRREGULAR, Cause.UNDERFLOW)

#: These go further out than what came before them. Any other method must agree with that.
_OVERRULING = (Method.EPSILON, Method.CONDENSATION, Method.DIRECT, Method.MEMBER)


def solve(
    task: Members | Plan | Listed, routes: Routes, best: Estimate | None = None
) -> Estimate | None:
    """The first estimate that is good enough, or else the best; None if no route gives one."""
    if best and best.cause in _FINAL:
        return best
    for route in routes.get(task.kind, ()):
        if task.options.m and route in _NEED_OPEN_M:
            continue
        try:
            for estimate in route(task, best):
                best = _better(best, estimate)
                if best.cause in _FINAL or task.is_spent(best):
                    return best
        except Stop as stop:
            best = _better(best, task.unknown(stop.cause))
            if best.cause in _FINAL:
                return best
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
