"""Partial sums at checkpoints that lie far apart, between which the terms are summed from samples.

At N·2^j, a power of n becomes geometric. A third of a period apart, a slow wave becomes a fast one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate, Stop
from ..._core.numbers import INF, size
from ..._extrapolation.levin_sidi_run import HIGHEST_ORDER, SLOW_PARTS_AMONG_WAVES, SPREAD
from ..._extrapolation.margins import ACCELERATION_BITS, SHORT_WINDOW
from ..blocks import Blocks
from ..grid import DENSE_HORIZON, FIRST_READ
from ..head import Head
from ..stretch import Layout, Stretch
from ..task import HEAD_GROWTH, Task
from ..window import sum_tail
from . import epsilon

#: A slow wave turns by this angle in a block. Half a period is never met exactly, and would beat.
BLOCK_ANGLE = 2.0

#: The table starts after so many blocks of a wave at the earliest.
HEAD_BLOCKS = 4

#: The d-transformation takes a block of a wave on a slow part for each bit, and this many more.
SPARE_BLOCKS = 128

#: Doublings can be followed only if the function can be had up to this multiple of the first.
LEAST_SPAN = 2**10

#: Sums over octaves must fall by more bits than this while their number doubles, to have a sum.
SUMMABLE_FALL = 1 + 2**-10


def doubling(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """For smooth terms that add up."""
    outlook, series = task.outlook, task.series
    if not (outlook.keeps_direction and outlook.decays and (fall := outlook.octave_fall())):
        return
    if outlook.start == INF and outlook.first.are_rough():
        return
    onset = outlook.onset if outlook.onset < INF else outlook.scan.last_surprise
    # Noise grows with the position of a member, and nothing has to be added on the way to it.
    least = max(FIRST_READ, DENSE_HORIZON // series.count_to(1))
    least = least if series.adds_up or series.is_exact else 2
    first = 1 << int(max(least - 1, onset)).bit_length()
    if LEAST_SPAN * first > min(series.reach, series.cheap_reach):
        raise Stop(Cause.FAR_TERMS)
    if outlook.end < LEAST_SPAN * first:
        return
    head = Head(task, task.term_bits)
    head.extend(first, must_sample=True)
    head.extend(first := first * head.period)
    if outlook.is_logarithmic() and head.period == 1 and not task.options.m:
        if fall < SUMMABLE_FALL:  # as slow as 1/(n·log n)
            raise Stop(Cause.DIVERGES)
        yield from _by_powers_of_log(task, head)
        return
    for level in (0, 1):
        effort = epsilon.effort(task, level)._replace(shortest=SHORT_WINDOW)
        tail = sum_tail(
            Blocks(series, lambda j: first << j, task.scale, period=head.period),
            0,
            task.aim,
            effort,
        )
        estimate = tail.estimate.plus(head.total, head.error)._replace(is_far=True)
        # The estimates of a table that is too slow for these sums creep, and bound nothing.
        is_bounded = not estimate.cause or (not series.is_exact and tail.gain > 0)
        yield estimate if is_bounded else estimate._replace(error=INF)
        if estimate.cause not in epsilon.CURABLE or tail.gain < ACCELERATION_BITS:
            return


def _by_powers_of_log(task: Task, head: Head) -> Iterator[Estimate]:
    # The nodes lie where corrections like 1/n, which are no power of log n, have died out.
    first = head.stop.bit_length() + 2 * task.bits
    head.extend(1 << first)
    octaves = Blocks(task.series, lambda j: 1 << max(j, first), -INF)
    stretch = Stretch(octaves, task.scale, task.bits, task.wanted)
    layout = Layout(first, 0, 2 * first, is_free_of_zeros=True)
    for fit in stretch.fits((1, 2), layout):
        if fit.estimate.error <= task.aim:
            yield fit.estimate._replace(cause=None, is_far=True).plus(head.total, head.error)


def blocks(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """For a slow wave, perhaps on a slow part."""
    outlook, series = task.outlook, task.series
    if not outlook.is_slow_wave or outlook.reach * outlook.turn < SPARE_BLOCKS:
        return
    length = max(1, round(BLOCK_ANGLE / outlook.turn))
    first = max(HEAD_BLOCKS, math.ceil(outlook.start / length))
    waves = Blocks(series, lambda j: length * j, task.scale, outlook.peaks)
    if outlook.has_slow_part:
        yield from () if task.options.m else _on_slow_part(task, waves, first)
        return
    for level in (0, 1):
        effort, start = epsilon.effort(task, level), first * HEAD_GROWTH**level
        head = Head(task, effort.bits)
        head.extend(length * start)
        tail = sum_tail(waves, start, task.aim, effort)
        yield tail.estimate.plus(head.total, head.error)._replace(is_far=outlook.decays)
        if tail.estimate.cause not in epsilon.CURABLE:
            return


def _on_slow_part(task: Task, waves: Blocks, first: int) -> Iterator[Estimate]:
    stop = max(SPREAD * first, SPARE_BLOCKS + task.bits)
    layout = Layout(first, stop, stop, spread=2 * SPREAD, highest_power=SLOW_PARTS_AMONG_WAVES)
    stretch = Stretch(
        waves, max(task.scale, size(waves.term(0, task.term_bits))), task.term_bits, task.wanted
    )
    for fit in stretch.fits(range(2, HIGHEST_ORDER + 1), layout):
        if stretch.converges_to(fit):
            yield stretch.verdict(fit)._replace(is_far=True)
