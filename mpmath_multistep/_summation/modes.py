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

#: The longest period that is looked for.
LONGEST_PERIOD = 64
#: The modes are measured as far out as this, and nearer if the terms are inexact or expensive.
MODE_POSITION = 2**64
INEXACT_MODE_POSITION = 2**21
EXPENSIVE_MODE_POSITION = 256
#: A recurrence with constant coefficients misses terms at n by 1/n², and must do so by this power.
RECURRENCE_POWER = 1.5
#: A mode is removed by this power of E − λ, which leaves that power of 1/n of it.
FILTER_ORDER = 4
#: Bits by which a recurrence amplifies the noise in its terms.
NOISE_GROWTH = 10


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

    def slowest_turn(self) -> float:
        """The distance from 1 of the nearest wave if all are slow; else that of the fastest."""
        turns = [float(abs(x - 1)) for x in self.ratios if not self.is_one(x)]
        return min(turns, default=0) if max(turns, default=0) < 1 else max(turns)

    def period(self) -> int:
        periods = range(1, LONGEST_PERIOD + 1)
        return next((p for p in periods if all(self.is_one(x**p) for x in self.ratios)), 0)

    def is_one(self, ratio: Number) -> bool:
        return size(ratio - 1) < -RECURRENCE_POWER / 2 * math.log2(self.position)


def far_position(series: Series, known: int) -> int:
    """The farthest position worth having, approached in steps since the terms may be costly."""
    wanted = max(MODE_POSITION, known**2) if series.is_exact else INEXACT_MODE_POSITION
    n = known
    for far in (x for x in map(position, FAR_SAMPLES) if known < x <= 2 * wanted):
        if series.is_expensive or not series.sample([far + 3 * LONGEST_PERIOD]):
            break
        n = far
    if n > known:
        return n
    # The terms after the last sample may not exist.
    return min(known // 2, EXPENSIVE_MODE_POSITION) if series.is_expensive else known // 2


def modes_at(series: Series, n: int) -> Modes:
    """The roots of the shortest recurrence that the terms from n on obey, by Prony's method."""
    ctx, height = series.ctx, -INF
    bits = _bits_at(series, n)
    for r in range(1, HIGHEST_ORDER + 1):
        if not (a := series.sample(range(n, n + 2 * r + 3), bits)) or not any(a):
            continue
        height = max(map(size, a))
        rows = [a[i : i + r + 1] for i in range(r + 3)]
        elimination = Elimination(rows[:r])
        if not all(map(elimination.reduce, range(r))):
            continue
        c = [*(-x for x in elimination.combination(r, ctx.zero)), ctx.one]
        share = _allowed_miss(series, n, height)
        if all(_cancels(ctx, c, row, share) for row in rows[r:]):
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


def period_at(series: Series, n: int) -> int:
    """The shortest period with which the terms from n on are a single mode each; else 0."""
    if n < LONGEST_PERIOD**2:  # so near, any period would pass
        return 0
    if not (a := series.sample(range(n, n + 3 * LONGEST_PERIOD), _bits_at(series, n))):
        return 0
    top = max(map(size, a))
    floor = 2 * top + _allowed_miss(series, n, top) + 2 * math.log2(LONGEST_PERIOD)
    for p in range(1, LONGEST_PERIOD + 1):
        if all(size(a[i] * a[i + 2 * p] - a[i + p] ** 2) <= floor for i in range(LONGEST_PERIOD)):
            return p
    return 0


def _bits_at(series: Series, n: int) -> int:
    return series.options.bits + 4 * n.bit_length()


def _allowed_miss(series: Series, n: int, height: float) -> float:
    """The size of the share by which a true recurrence may miss terms of this height at n."""
    return max(-RECURRENCE_POWER * math.log2(n), series.sample_noise(n) - height + NOISE_GROWTH)
