"""The ε-table on a list, where the newest members always count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, size, size_of_pair, size_of_sum
from ..._core.options import Options
from ..breaks import has_late_break
from ..epsilon_run import LARGER_MS, EpsilonRun, confirmed
from ..margins import GUARD_BITS
from ..run import COPIES, run_error
from .task import NOISE_BITS, Listed

#: The table takes the newest members only: this many, and so many more for each digit.
LONGEST_TABLE = (256, 4)

#: An error within this many bits of the noise may be that of a table which the noise has stalled,
#: and may then be too small by as many.
STALLED_BITS = 8


def table(task: Listed, _: Estimate | None) -> Iterator[Estimate]:
    yield from _confirmed(task, [task.options.m or 1], looks_for_breaks=True)


def quick(task: Listed, _: Estimate | None) -> Iterator[Estimate]:
    yield from _confirmed(task, [task.options.m or 1], looks_for_breaks=False)


def larger_m(task: Listed, best: Estimate | None) -> Iterator[Estimate]:
    """A larger m saves members on sums of geometric modes that come in symmetric sets."""
    is_plain = not (task.has_waves or task.diverges)
    is_one_mode = is_plain and best is not None and best.method is Method.LEVIN_SIDI
    if len(task.kept) <= LONGEST_TABLE[0] and task.slow_tail == -INF and not is_one_mode:
        yield from _confirmed(task, LARGER_MS, looks_for_breaks=True)


def last_member(task: Listed, _: Estimate | None) -> Iterator[Estimate]:
    """The newest member as it is. It wins where convergence is faster than geometric."""
    if not task.diverges:
        *earlier, newest = (task.members[n] for n in _newest(task))
        noise = max(task.jitter, task.least_noise + task.data.are_members)
        error = run_error(
            [size(x - newest) for x in earlier], 2, noise, gap=task.gap, pile_up=task.pile_up
        )
        method = Method.MEMBER if task.data.are_members else Method.DIRECT
        yield task.judged(Estimate(newest, error, method), noise)


def longest_table(options: Options) -> int:
    return LONGEST_TABLE[0] + LONGEST_TABLE[1] * options.dps


def _newest(task: Listed) -> list[int]:
    return task.kept[-longest_table(task.options) :]


def _confirmed(task: Listed, ms: Sequence[int], looks_for_breaks: bool) -> Iterator[Estimate]:
    kept = _newest(task)
    step = max(task.sizes[n] for n in kept[-3:])
    shanks, shanks_run = _checked(task, kept, 1, looks_for_breaks)
    if shanks.cause and shanks_run.spare_members():
        task.exact_fit = shanks
    for m in ms:
        if m == 1:
            yield shanks
            continue
        estimate, run = _checked(task, kept, m, looks_for_breaks)
        is_converging = shanks_run.is_converging(shanks.error, step) or run.is_in_kernel(step)
        yield confirmed(estimate, shanks, is_converging)


def _run(task: Listed, kept: Sequence[int], m: int) -> tuple[Estimate, EpsilonRun]:
    data = task.data
    members, noise = [task.members[n] for n in kept], [data.noise[n] for n in kept]
    # The noise must be measured with care only where it can be what limits the table.
    copies = 1 if task.is_exact or task.slow_tail > -INF else COPIES
    for thorough in (True,) if task.gap else (False, True):
        run = EpsilonRun(task.options.work, m, task.jitter, thorough, copies)
        run.extend(members, noise, accumulates=not data.are_members)
        trace = run.trace([n + 1 for n in kept])
        estimate = Estimate(
            run.value(), run.error(task.gap, pile_up=task.pile_up), Method.EPSILON, None, m
        )
        # Noise in the terms before the table moves all its members alike.
        shared = -INF if data.are_members else size_of_sum(data.noise[: kept[0] + 1])
        estimate = estimate._replace(error=size_of_pair(estimate.error, shared), estimates=trace)
        estimate = task.judged(estimate, max(run.noise, shared))
        # A singular entry shows as heavy noise. The precision that passes through it is costly.
        is_heavy = task.is_exact or run.noise > task.least_noise + GUARD_BITS
        if estimate.cause is not Cause.DATA_PRECISION or not is_heavy:
            break
    return estimate, run


def _checked(
    task: Listed, kept: Sequence[int], m: int, looks_for_breaks: bool
) -> tuple[Estimate, EpsilonRun]:
    """The table's estimate on the course that the newest members take."""
    estimate, run = _run(task, kept, m)
    members, newest_noise = [task.members[n] for n in kept], task.data.noise[kept[-1]]
    value, floor = estimate.value, max(run.noise, newest_noise)
    has_break = looks_for_breaks and has_late_break(members, value, floor, task.gap)
    if run.ignores_newest(newest_noise):
        later, later_run = _checked(task, kept[len(kept) // 2 :], m, looks_for_breaks)
        doubt = size_of_pair(later.error, estimate.error) + NOISE_BITS
        if not has_break or size(later.value - value) > doubt:
            return later, later_run
    if has_break:  # too late for the new course to show
        errors = estimate.error, size(members[-1] - value) + 1, *(task.sizes[n] for n in kept[-3:])
        return estimate._replace(error=size_of_sum(errors), cause=Cause.BREAK), run
    return _unless_made_by_noise(task, estimate, run, max(map(size, members))), run


def _unless_made_by_noise(
    task: Listed, estimate: Estimate, run: EpsilonRun, largest: float
) -> Estimate:
    """Noise makes an infinite estimate finite, and brings those of creeping members to a halt."""
    if size(estimate.value) > largest + (largest - task.jitter) / 2:  # as for 1, 2, 3, ...
        return task.unknown(Cause.DIVERGES if run.m == 1 else Cause.FEW_DATA)
    tail = task.slow_tail
    if estimate.error < min(tail, run.noise + STALLED_BITS):
        error = tail if tail == INF else min(tail, estimate.error + STALLED_BITS)
        return task.judged(estimate._replace(error=error), run.noise)
    return estimate
