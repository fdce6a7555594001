"""The ε-table on consecutive partial sums: a head is added, and the table takes the tail.

Each level starts further out than the one before, and works at a higher precision.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, size, whole_steps
from ..._extrapolation.epsilon_run import CONVERGING_BITS
from ..._extrapolation.margins import ACCELERATION_BITS, SHORT_WINDOW
from ..grid import DENSE_HORIZON, HORIZON
from ..head import Head
from ..task import Task
from ..window import Effort, Tail, sum_tail

#: The last level starts near the default maxterms.
LEVELS = 6

#: A level that multiplies the bits gained by this much has made progress.
PROGRESS_FACTOR = 1.25

#: The fewest members of a table that is not exact at once.
USUAL_WINDOW = 16

#: Two tables that start this factor apart have a change of any pattern in log n between them.
CONFIRMING_FACTOR = 16

#: What another level may cure.
CURABLE = (Cause.SLOW, Cause.UNCONFIRMED)


def effort(task: Task, level: int) -> Effort:
    m, digits, is_exact = task.options.m or 1, task.digits, task.series.is_exact
    longest = 400 + 12 * digits  # Σ (−100)^k/k takes 12 members a digit
    if task.start(level + 1) > task.start(level):  # a later start is the cheaper remedy
        longest = min(longest, (64 + 2 * digits) << level)
    # An alternating power gains four to five bits for each member, unless the table is exact.
    expected = task.bits // 4 if task.outlook.is_power and not level else 0
    usual = max(USUAL_WINDOW, min(expected, 4 * USUAL_WINDOW))
    return Effort(
        m=m,
        bits=task.term_bits + whole_steps(level * task.bits),
        shortest=usual if is_exact and not task.is_geometric else SHORT_WINDOW,
        patience=(2 * USUAL_WINDOW << min(level, 3)) * (m + 1) // 2,
        longest=longest * (m + 1) // 2,
        thorough=level > 0 or not is_exact,
    )


def near(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    yield from_position(task, task.start(0), effort(task, 0))[0]


def further(task: Task, best: Estimate | None) -> Iterator[Estimate]:
    """Further levels, for as long as the table gains ever more on the terms."""
    if not best or best.cause not in CURABLE:
        return
    previous_gain, least_error = 0.0, best.error
    for level in range(1, LEVELS):
        estimate, tail = from_position(task, task.start(level), effort(task, level))
        yield estimate
        has_progress = tail.gain > PROGRESS_FACTOR * max(CONVERGING_BITS, previous_gain)
        if estimate.cause not in CURABLE or not has_progress:
            return
        if not task.series.is_exact and least_error < INF and estimate.error > least_error - 1:
            return  # the noise of the longer head has outweighed the gain
        previous_gain, least_error = tail.gain, estimate.error


def twice(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """For terms that the samples cannot follow: two tables that start far apart must agree."""
    outlook, room = task.outlook, task.affordable
    if outlook.keeps_direction or task.series.is_expensive or not outlook.decays:
        return
    if outlook.height(DENSE_HORIZON) < task.scale - ACCELERATION_BITS:  # the bulk lies beyond both
        return
    for start in (DENSE_HORIZON, 4 * DENSE_HORIZON):
        later = min(CONFIRMING_FACTOR * start, room // 2)
        if later < HORIZON and not outlook.is_cut_short:
            yield task.unknown(Cause.MAXTERMS)
            return
        trial = effort(task, 2)
        head = Head(task, trial.bits)
        first, _tail = from_position(task, later // CONFIRMING_FACTOR, trial, head)
        if first.error > task.scale - ACCELERATION_BITS:
            continue
        second, _tail = from_position(task, later, trial, head)
        if size(first.value - second.value) <= max(first.error, second.error, task.aim) + 1:
            yield second._replace(
                error=max(first.error, second.error), cause=first.cause or second.cause
            )
            if not first.cause:
                return
    yield task.unknown(Cause.SLOW)


def from_position(
    task: Task, start: int, effort: Effort, head: Head | None = None
) -> tuple[Estimate, Tail]:
    head, outlook = head or Head(task, effort.bits), task.outlook
    head.extend(start)
    bits = int(task.bits_at(start, effort.bits))
    tail = sum_tail(task.series, start, task.aim, effort._replace(bits=bits))
    task.series.round_to(bits)
    estimate = tail.estimate.plus(head.total, head.error)._replace(is_far=head.is_sampled)
    # Estimates also agree, and mean nothing, when tiny terms add up slowly.
    if tail.gain < (ACCELERATION_BITS if outlook.decays else CONVERGING_BITS):
        estimate = estimate._replace(error=max(estimate.error, outlook.remainder(start) + 1))
    return estimate, tail
