"""Direct summation, for terms that become negligible."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from operator import sub

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, size_of_pair, size_of_sum
from ..grid import DENSE_HORIZON, HORIZON
from ..head import Head
from ..task import Task

#: A term followed by one this many bits smaller stands alone, and says nothing about the next.
CLIFF_BITS = 24

#: After such a term the search for another goes on to this multiple of its position.
SEARCH_FACTOR = 8

#: If the terms have not ended where they were expected to, this share of them is added in turn.
FURTHER_SHARE = 1 / 16

#: Octaves that shrink by fewer bits than this may have a logarithm in them, and bound nothing.
LEAST_OCTAVE_FALL = 0.45


def diverging(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """A slow part whose octaves do not shrink has no sum, and no antilimit either."""
    outlook = task.outlook
    is_slow = outlook.is_power or outlook.has_slow_part or outlook.start == INF
    if is_slow and not outlook.is_cut_short and outlook.octave_fall() == 0:
        yield task.unknown(Cause.DIVERGES)


def summed(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """All terms that matter, if their end is in sight."""
    outlook, head = task.outlook, Head(task, task.term_bits)
    if outlook.end == INF:
        return
    if outlook.is_wave and not outlook.is_slow_wave and outlook.end > task.series.room:
        raise Stop(
            Cause.MAXTERMS if task.options.has_maxterms else Cause.SLOW
        )  # samples are no use
    head.extend(max(outlook.end, len(outlook.first.values)))
    latest = -INF if head.is_sampled else _read_on(task, head)
    if outlook.scan.top == -INF and not head.total:
        yield Estimate(head.total, -INF, Method.DIRECT)
        return
    rest = outlook.negligible if head.is_sampled else max(latest, outlook.remainder(head.stop))
    yield Estimate(
        head.total, size_of_pair(head.error, rest), Method.DIRECT, is_far=head.is_sampled
    )


def partly(task: Task, best: Estimate | None) -> Iterator[Estimate]:
    """If nothing else is known: the first terms, and a bound from the moduli of the last ones."""
    outlook = task.outlook
    stop = min(DENSE_HORIZON if task.series.is_expensive else HORIZON, task.affordable)
    if (
        (best and best.error < INF)
        or not (outlook.decays and task.series.adds_up)
        or outlook.scan.last_change > stop / 4
    ):
        return
    if stop < DENSE_HORIZON:
        return
    head = Head(task, task.term_bits)
    head.add_each(stop)
    earlier, later = (size_of_sum(head.sizes[stop // 2**i : 2 * stop // 2**i]) for i in (2, 1))
    if (fall := earlier - later) > LEAST_OCTAVE_FALL:
        rest = later - math.log2(2**fall - 1) + 1
        yield Estimate(head.total, size_of_pair(head.error, rest), Method.DIRECT, Cause.SLOW)


def _read_on(task: Task, head: Head) -> float:
    """Add terms while the latest still matter, or stand alone. The result bounds the rest."""
    s, series, first = head.sizes, task.series, task.outlook.first
    width = first.width + (not first.have_pattern)  # a single term of a wave may be small by chance
    while True:
        latest = max(s[-width:]) + math.log2(head.stop)
        if latest > task.outlook.negligible + 1:
            needed = wanted = int(head.stop * (1 + FURTHER_SHARE)) + 2
        elif (spike := _last_spike(task, s)) is not None:
            needed = 2 * (spike + 1)
            wanted = max(SEARCH_FACTOR * (spike + 1), DENSE_HORIZON * (s[-1] == -INF))
        else:
            return latest
        room = min(series.room, task.options.maxterms)
        if (stop := max(needed, min(wanted, room // 2))) <= head.stop:
            return latest
        if head.stop >= room:
            raise Stop(Cause.IRREGULAR if needed < wanted else Cause.MAXTERMS)
        head.add_each(min(stop, 2 * head.stop, room))


def _last_spike(task: Task, s: Sequence[float]) -> int | None:
    """The last term that matters and is followed by a cliff, unless the rest fall as steeply."""
    cliffs = [n for n, fall in enumerate(map(sub, s, s[1:])) if fall > CLIFF_BITS]
    mattering = [n for n in cliffs if s[n] + math.log2(n + 1) > task.aim]
    if not mattering:
        return None
    # The steps of an inexact sequence turn to 0 when they sink into its noise.
    if (
        not task.series.adds_up
        and s[mattering[-1]] < task.series.sample_noise(mattering[-1]) + CLIFF_BITS
    ):
        return None
    if cliffs[-1] == mattering[-1]:
        return cliffs[-1]
    return max((n for n in mattering if n and s[n - 1] < s[n] - CLIFF_BITS), default=None)
