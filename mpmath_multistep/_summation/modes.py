"""What a wave is made of: terms like Σ λ^n·g(n), with a few modes λ, or with a period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._core.linear import Elimination
from .._core.numbers import INF, Context, Number, size
from .._extrapolation.levin_sidi_run import HIGHEST_ORDER
from .._terms.derived import Filtered
from .._terms.series import Series
from .._transformations.roots import roots
from .grid import FAR_SAMPLES, position
from .samples import LEAST_FALL

#: Periods are looked for up to each of these in turn, since a search takes three times the terms.
SOUGHT_PERIODS = (64, 256, 2048)
SHORT_PERIOD = SOUGHT_PERIODS[0]
#: A series of groups takes about so many of them.
ROOM_PER_PERIOD = 128
#: Modes are first sought here, where even the longest period is short. Then they are measured at
#: the far position, where a slow wave has turned often and the faintest parts have died out.
NEAR_POSITION = 2**24
FAR_POSITION = 2**64
#: Erratic terms with few different values obey a recurrence by chance, but not so many times.
CHECKS_NEAR = 12
#: Inexact terms are too noisy beyond here.
INEXACT_POSITION = 2**21
#: Expensive terms are too slow beyond here.
EXPENSIVE_POSITION = 256
#: A recurrence with constant coefficients misses terms at n by 1/n², and must do so by this power.
RECURRENCE_POWER = 1.5
#: A mode is removed by this power of E − λ, which leaves that power of 1/n of it.
FILTER_ORDER = 4
#: Whether terms fall shows between positions this factor apart, as it does between far samples.
FALL_SPAN = 32
#: Bits by which a recurrence amplifies the noise in its terms.
RECURRENCE_LOSS = 10


class Modes(NamedTuple):
    #: Where they were measured, and the size of the terms there.
    position: int
    height: float
    #: The λ; none if no short recurrence holds.
    ratios: Sequence[Number]

    @property
    def is_wave(self) -> bool:
        return len(self.ratios) > 1 or (not self.ratios and self.height > -INF)

    @property
    def has_slow_part(self) -> bool:
        return len(self.ratios) > 1 and any(map(self.is_one, self.ratios))

    @property
    def suit_the_table(self) -> bool:
        """Whether they are waves without a slow part."""
        return len(self.ratios) > 1 and not self.has_slow_part

    def turn(self) -> float:
        """How far a wave is from 1: the nearest if all are slow, and else the farthest."""
        turns = [float(abs(x - 1)) for x in self.ratios if not self.is_one(x)]
        return min(turns, default=0) if max(turns, default=0) < 1 else max(turns)

    def period(self) -> int:
        periods = range(1, SHORT_PERIOD + 1)
        return next((p for p in periods if all(self.is_one(x**p) for x in self.ratios)), 0)

    def is_one(self, ratio: Number) -> bool:
        return size(ratio - 1) < -RECURRENCE_POWER / 2 * math.log2(self.position)


def far_modes(series: Series, known: int) -> Modes:
    """The modes far beyond position ``known``. Erratic terms show that they have none earlier."""
    near = _reached(series, known, NEAR_POSITION if series.is_exact else INEXACT_POSITION)
    modes = modes_at(series, near, CHECKS_NEAR)
    if not (modes.ratios and series.is_exact):
        return modes
    far = _reached(series, near, max(FAR_POSITION, known**2, series.origin**2))
    return modes_at(series, far) if far > near else modes


def _reached(series: Series, known: int, wanted: int) -> int:
    """The farthest sample up to about ``wanted``, approached in steps since it may be costly."""
    n = known
    for far in (x for x in map(position, FAR_SAMPLES) if known < x <= 2 * wanted):
        if series.is_expensive or not series.sample([far + 3 * SHORT_PERIOD]):
            break
        n = far
    if n > known or n >= wanted:
        return n
    # The terms after the last sample may not exist.
    return min(known // 2, EXPENSIVE_POSITION) if series.is_expensive else known // 2


def modes_at(series: Series, n: int, checks: int = 3) -> Modes:
    """The roots of the shortest recurrence that the terms from n on obey, by Prony's method."""
    ctx, height = series.ctx, -INF
    bits = _bits_at(series, n)
    for r in range(1, HIGHEST_ORDER + 1):
        if not (a := series.sample(range(n, n + 2 * r), bits)) or not any(a):
            continue
        height = max(map(size, a))
        elimination = Elimination([a[i : i + r + 1] for i in range(r)])
        if not all(map(elimination.reduce, range(r))):
            continue
        c = [*(-x for x in elimination.combination(r, ctx.zero)), ctx.one]
        share = _allowed_miss(series, n, height)
        later = (
            series.sample(range(i, i + r + 1), bits) or () for i in range(n + r, n + r + checks)
        )
        if all(row and _cancels(ctx, c, row, share) for row in later):
            ratios = _roots(ctx, c)
            return Modes(n, height, ratios if len({0, *ratios}) == r + 1 else ())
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


def period_at(series: Series, n: int, end: float) -> int:
    """The shortest period with which the terms from n on are a single mode each; else 0.

    No search takes more than half of the terms before their ``end``.
    """
    a: list[Number] = []
    shorter = 0
    for longest in SOUGHT_PERIODS:
        if n < longest**2 or end < 6 * longest or series.room < ROOM_PER_PERIOD * shorter:
            return 0
        if not (more := series.sample(range(n + len(a), n + 3 * longest), _bits_at(series, n))):
            return 0
        a += more
        top = max(map(size, a))
        floor = 2 * top + _allowed_miss(series, n, top) + 2 * math.log2(longest)
        for p in range(1, longest + 1):
            if all(
                size(a[i] * a[i + 2 * p] - a[i + p] ** 2) <= floor for i in range(len(a) - 2 * p)
            ):
                return p
        shorter = longest
    return 0


def has_fallen(series: Series, n: int, period: int) -> bool:
    """Whether the largest term of a period is smaller at n than at a far earlier position."""
    periods = (series.sample(range(i, i + period)) or () for i in (n // FALL_SPAN, n))
    earlier, later = (max(map(size, values), default=-INF) for values in periods)
    return later < earlier - LEAST_FALL


def _bits_at(series: Series, n: int) -> int:
    return series.options.bits + 4 * n.bit_length()


def _allowed_miss(series: Series, n: int, height: float) -> float:
    """The size of the share by which a true recurrence may miss terms of this height at n."""
    return max(-RECURRENCE_POWER * math.log2(n), series.sample_noise(n) - height + RECURRENCE_LOSS)
