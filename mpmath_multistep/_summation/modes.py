"""What a wave is made of: terms like Σ λ^n·g(n), with a few modes λ, or with a period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._core.linear import Elimination, difference
from .._core.numbers import INF, Context, Number, size
from .._extrapolation.levin_sidi_run import HIGHEST_ORDER
from .._terms.derived import Filtered
from .._terms.series import Series
from .._transformations.roots import roots
from .grid import FAR_SAMPLES, position

#: The longest period that is looked for.
LONGEST_PERIOD = 64
#: The modes are measured at the last far sample but at most here, or there if terms are inexact.
MODE_POSITION = 2**64
INEXACT_MODE_POSITION = 2**21
#: A recurrence with constant coefficients misses terms at n by 1/n², and must do so by this power.
RECURRENCE_POWER = 1.5
#: A mode is removed by this power of E − λ, which leaves that power of 1/n of it.
FILTER_ORDER = 4
#: Differences of smooth terms fall by a bit with each order, up to this one.
SMOOTH_ORDERS = 24
#: Differences within this many bits of the terms' errors say nothing more.
ROUNDING_BITS = 8


class Modes(NamedTuple):
    #: Where they were measured, and the size of the terms there.
    position: int
    height: float
    #: The λ; none if no short recurrence holds.
    ratios: Sequence[Number]

    def is_one(self, ratio: Number) -> bool:
        return size(ratio - 1) < -RECURRENCE_POWER / 2 * math.log2(self.position)


def far_position(series: Series, known: int) -> int:
    """The farthest position worth having, approached in steps since the terms may be costly."""
    wanted = max(MODE_POSITION, known**2) if series.is_exact else INEXACT_MODE_POSITION
    n = known
    for far in (x for x in map(position, FAR_SAMPLES) if known < x <= 2 * wanted):
        if series.is_expensive or not series.sample([far + 2 * LONGEST_PERIOD]):
            break
        n = far
    return n if n > known else known // 2  # the terms after the last sample may not exist


def modes_at(series: Series, n: int) -> Modes:
    """The roots of the shortest recurrence that the terms from n on obey, by Prony's method."""
    ctx, height = series.ctx, -INF
    bits = series.options.bits + 4 * n.bit_length()
    for r in range(1, HIGHEST_ORDER + 1):
        if not (a := series.sample(range(n, n + 2 * r + 3), bits)) or not any(a):
            continue
        height = max(map(size, a))
        rows = [a[i : i + r + 1] for i in range(r + 3)]
        elimination = Elimination(rows[:r])
        if not all(map(elimination.reduce, range(r))):
            continue
        c = [*(-x for x in elimination.combination(r, ctx.zero)), ctx.one]
        share = max(
            -RECURRENCE_POWER * math.log2(n), series.sample_noise(n) - height + ROUNDING_BITS + r
        )
        if all(_cancels(ctx, c, row, share) for row in rows[r:]):
            return Modes(n, height, _roots(ctx, c))
    return Modes(n, height, ())


def _cancels(ctx: Context, c: Sequence[Number], a: Sequence[Number], share: float) -> bool:
    return size(ctx.fdot(c, a)) <= max(size(x) + size(y) for x, y in zip(c, a, strict=True)) + share


def _roots(ctx: Context, c: Sequence[Number]) -> list[Number]:
    if len(c) > 3:
        return roots(ctx, c)
    if len(c) == 2:
        return [-c[0]]
    root = ctx.sqrt(ctx.mpc(c[1] ** 2 / 4 - c[0]))
    return [z if z.imag else z.real for z in (root - c[1] / 2, -root - c[1] / 2)]


def isolated(series: Series, ratios: Sequence[Number], i: int) -> tuple[Series, float]:
    """The series of mode i alone, and the size of its distance from the nearest other mode."""
    ctx, own = series.ctx, ratios[i]
    weights, gaps = [ctx.one], []
    for other in (*ratios[:i], *ratios[i + 1 :]):
        gaps.append(min(0, size(own - other) - size(own)))
        for _ in range(FILTER_ORDER):
            pairs = zip([0, *weights], [*weights, 0], strict=True)
            weights = [(a - other * b) / (own - other) for a, b in pairs]
    return Filtered(series, weights, FILTER_ORDER * (len(gaps) - sum(gaps))), min(gaps)


def period_at(series: Series, n: int, least: int = 1) -> int:
    """The shortest multiple of ``least`` whose residue classes are smooth from n on; else 0."""
    for period in range(least, LONGEST_PERIOD + 1, least):
        if all(_is_smooth(series, n + r, period) for r in range(period)):
            return period
    return 0


def _is_smooth(series: Series, n: int, stride: int) -> bool:
    """Single differences vanish by chance near a peak, so several of each order are taken."""
    for orders in ((0, 2), (SMOOTH_ORDERS // 2, SMOOTH_ORDERS)):
        if not (values := series.sample(range(n, n + (orders[1] + 3) * stride, stride))):
            return False
        top, lower, higher = (max(map(size, difference(values, j))) for j in (0, *orders))
        error = max(top - series.options.bits - ROUNDING_BITS, series.sample_noise(n))
        if higher > max(lower - (orders[1] - orders[0]), error + orders[1] + ROUNDING_BITS):
            return False
    return True
