"""Measuring the noise in the values of a function that computes in floats, as Moré and Wild do.

Differences of a smooth function fall with their order j. Those of noise grow like √C(2j, j), so
after that factor is taken out they level off at the size of the noise.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from operator import sub, truediv
from typing import Any

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Cause
from .._core.linear import pivot_sizes
from .._core.numbers import INF, Context, Number
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_finite
from .failures import unless_it_fails
from .floats import LITERAL_BITS, conversions
from .precision import CHECK_BITS, Precision, looking_ahead
from .source import Source

#: The values of one measurement between two integers, and at integers. From index 63 on,
#: differences of that many smooth terms fall below the noise of doubles.
FINE_WINDOW = 17
WINDOW = 23
FIRST_SMOOTH = 63
#: The two orders of difference that are compared leave so many values.
VALUES_LEFT = (10, 6)
#: Levels that differ by fewer bits than this are the same.
LEVEL_BITS = 3
#: Steps between integers: the second is for fast waves. Powers of two would not make floats round.
STEPS = (1137 * 2.0**-19, 1137 * 2.0**-35)
#: At the finer step, the differences of a function without noise fall by more bits than this.
HARMLESS_BITS = 160
#: The order of the Hankel matrix that shows noise in waves. Each takes two pivots, and its changing
#: size a few more.
HANKEL_ORDER = 14
#: Pivots of noise fall by no more bits than this before the last.
MOST_PIVOT_FALL = 10
#: A loss of more bits than this for each octave may be an exponential cancellation.
STEEP_LOSS = 2.5
#: No measurement at integers takes a longer stride.
LONGEST_STRIDE = 63
#: The positions at which the noise is measured. In between, its size is linear in log n.
PLACES: list[int] = [2**j - 1 for j in (*range(0, 15, 2), *range(19, 40, 5), 64, 128, 256)]
#: Where noise is sought that nothing else has shown. The further out, the fainter it may be.
SOUGHT = (FIRST_SMOOTH, 2**10 - 1, 2**14 - 1)


def noise_levels(ctx: Context, values: Sequence[Number], are_ratios: bool = False) -> list[float]:
    """The good bits that differences of a lower and a higher order suggest.

    With ``are_ratios``, they are taken of the ratios of neighbours, for terms that rise or fall.
    """

    def levels(x: Sequence[Number], size_of: Callable[[Number], float]) -> list[float]:
        x = list(map(truediv, x[1:], x)) if are_ratios else x
        top, found = size_of(max(map(abs, x))), []
        for j in range(1 + are_ratios, len(values) - VALUES_LEFT[1] + 1):
            x = list(map(sub, x[1:], x))
            if len(x) in VALUES_LEFT:
                mean = size_of(sum(map(abs, x))) - math.log2(len(x))
                found.append(top - mean + math.log2(math.comb(2 * j, j)) / 2)
        return found

    def exactly(arithmetic: Arithmetic) -> list[float]:
        with arithmetic.at(ctx.prec):
            return levels(arithmetic.rounded(values), arithmetic.size)

    if isinstance(values[0], (float, complex)):
        return levels(values, lambda x: math.log2(x) if x else -INF)
    return on_fastest(ctx, exactly)


def levelled(levels: Sequence[float]) -> float | None:
    """The good bits, if the differences have levelled off."""
    lower, higher = levels
    is_noise = abs(lower - higher) < LEVEL_BITS and higher > LITERAL_BITS / 2
    return min(levels) - 1 if is_noise else None


class NoiseMeter:
    """Measures how many bits of a function's values are good near a position."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._ctx = source, options.work
        self._prec = max(options.prec + CHECK_BITS, options.workprec)

    def between_integers(self, n: int, rounds_argument: bool) -> float | None:
        """The good bits just beside n; inf if there is no noise, and None if that is unknown.

        If the floats that the function makes at n are exact, as float(n) is, they are kept so.
        """
        ctx, inwards = self._ctx, 1 if n + 1 < self._source.length else -1
        for step in STEPS:
            ctx.prec = self._prec + n.bit_length()
            is_short = not rounds_argument and n < 1 / STEPS[0] ** 2
            h = inwards * (step if is_short else ctx.sqrt(2 if rounds_argument else 1) * step)
            values, floats = self._values([n + j * h for j in range(1, FINE_WINDOW + 1)])
            if not values or floats < FINE_WINDOW / 2:  # they do not follow the index
                return None
            levels = noise_levels(ctx, values)
            if bits := INF if levels[1] > HARMLESS_BITS else levelled(levels):
                return bits
        return None

    def at_integers(self, n: int, stride: int = 1, extra: int = 0) -> list[float]:
        """The ``noise_levels`` of the values from n on; [] if those cannot be had."""
        self._ctx.prec = self._prec + n.bit_length() + extra
        values, _ = self._values(self._window(n, WINDOW, stride))
        return noise_levels(self._ctx, values, are_ratios=True) if values else []

    def _pivot_depths(self, n: int, stride: int) -> list[float]:
        """The bits by which the pivots of a Hankel matrix fall. They level off at the noise."""
        values, _ = self._values(self._window(n, 2 * HANKEL_ORDER - 1, stride))
        if not values:
            return []
        ctx, order = self._ctx, HANKEL_ORDER
        values = [*map(ctx.convert, values)]
        first, last = (max(map(abs, half)) for half in (values[:order], values[-order:]))
        ratio = ctx.root(first / last, order - 1)
        level = [complex(x / first * ratio**i) for i, x in enumerate(values)]
        sizes = pivot_sizes([level[i : i + order] for i in range(order)])
        return [sizes[0] - s for s in sizes]

    def unresponsive(self, n: int) -> Precision | None:
        """The precision of a function whose noise near n stays at any working precision."""
        if not ((levels := self.at_integers(n)) and (bits := levelled(levels))):
            return None
        # A faint part that alternates looks like noise too, but not in every other value.
        again = self.at_integers(n, stride=2, extra=self._prec)
        if bits < LITERAL_BITS or not (again and (levelled(again) or INF) < bits + LEVEL_BITS):
            return None
        if self._pivot_depths(n, 1)[-2:-1] > [bits + MOST_PIVOT_FALL]:  # a faint wave
            return None
        bits += max(0, math.log2(n / SOUGHT[-1]))  # so far out, the index itself takes bits
        is_double = bits < DOUBLE_BITS + LEVEL_BITS
        return Precision(bits, Cause.DOUBLES if is_double else Cause.FIXED_PRECISION)

    def near(self, n: int, known: Precision) -> float | None:
        """The good bits near n, by the first way that tells."""
        is_double = known.cause is Cause.DOUBLES
        if is_double and (bits := self.between_integers(n, known.rounds_argument)):
            return bits
        # The rounding of k·x can be linear in k for a while. A longer stride shows it then.
        found = [
            self._at_stride(n, stride, known) for stride in (1, min(n >> 5, LONGEST_STRIDE) | 7)
        ]
        return min(filter(None, found), default=None)

    def _at_stride(self, n: int, stride: int, known: Precision) -> float | None:
        if n < FIRST_SMOOTH or not (levels := self.at_integers(n, stride)):
            return None
        smooth = levelled(levels) if levels[0] > LITERAL_BITS else 0
        if levels[1] > known.bits or known.bits > DOUBLE_BITS + LEVEL_BITS:
            return smooth or None
        # The ratios of a wave look like noise near its zeros, and hide it near its peaks.
        depths = self._pivot_depths(n, stride)
        pairs = zip(depths, depths[3:], strict=False)
        level = (a for a, b in pairs if b - a < LEVEL_BITS and depths[-2] - a < MOST_PIVOT_FALL)
        if (bits := next((a for a in level if a > LITERAL_BITS), None)) is not None:
            return bits + 1  # a pivot of noise exceeds the largest error
        return smooth if smooth and depths[-2:-1] < [smooth + MOST_PIVOT_FALL] else None

    def _window(self, n: int, count: int, stride: int = 1) -> range:
        """Positions from n on, or the last ones of a finite range."""
        # Neighbours of a huge index would all round to the same number inside the function.
        stride *= n >> 20 | 1
        first = int(min(n, self._source.length - count * stride))
        return range(first, first + count * stride, stride) if first >= 0 else range(0)

    def _values(self, positions: Sequence[Any]) -> tuple[list[Number], int]:
        """The values, unless one is zero or fails; and how many took floats of their own."""
        ctx, events, prec = self._ctx, conversions().events, self._ctx.prec
        floats: set[tuple[Any, ...]] = set()

        def value(position: Any) -> Number:
            del events[known:]
            raw = self._source.function(position)
            is_float = isinstance(raw, (float, complex)) and abs(raw) < INF
            floats.add((is_float and raw, *[x for x in events[known:] if type(x) is tuple]))
            if ctx.prec != prec:
                ctx.prec = prec
            return raw if is_float else read_finite(ctx, raw, "a term")

        known = len(events)
        with looking_ahead():
            values = unless_it_fails(lambda: [*map(value, positions)]) or []
        del events[known:]
        if len({isinstance(x, (float, complex)) for x in values}) > 1:
            values = [*map(ctx.convert, values)]
        return (values if all(values) else []), len(floats)


class NoiseProfile:
    """The good bits of a function at each position: at most ``bits``, and fewer where it cancels.

    A difference quotient loses bits as its index grows, and so does the rounded phase of a wave.
    """

    def __init__(self, bits: float, measure: Callable[[int], float | None]) -> None:
        self._bits, self._measure = bits, measure
        self._measured: dict[int, float | None] = {}
        self._losses: list[float] = []
        self._checked: set[int] = set()
        self._corrections: dict[int, float] = {}

    def at(self, n: int) -> float:
        bits = usual = self._between_places(n)
        for m, measured in self._corrections.items():  # each sets in over the octave before it
            bits = min(bits, usual + (measured - usual) * (1 if n >= m else max(0, 2 * n / m - 1)))
        return bits

    def corrected_at(self, n: int) -> bool:
        """Measure at n, and tell whether that has shown more noise than was known."""
        if n in self._checked or (expected := self.at(n)) < LITERAL_BITS / 2:
            return False
        self._checked.add(n)
        if (measured := self._measure(n)) and measured < expected - LEVEL_BITS:
            self._corrections[n] = measured
        return n in self._corrections

    def _between_places(self, n: int) -> float:
        j = min(bisect_right(PLACES, n), len(PLACES) - 1)
        while len(self._losses) <= j:
            self._losses.append(self._next_loss())
        a, b = self._losses[j - 1 : j + 1]
        if a == b:
            return self._bits - a
        share = math.log2((n + 1) / (PLACES[j - 1] + 1)) / _octaves(j - 1, j)
        return self._bits - a - share * (b - a)

    def _next_loss(self) -> float:
        losses, j = self._losses, len(self._losses)
        # What cannot be measured here is inferred from further out, less a bit for each octave.
        later = (i for i in range(j, len(PLACES)) if i == j or PLACES[i] <= SOUGHT[1])
        found = (self._bits - x - _octaves(j, i) for i in later if (x := self._measured_at(i)))
        loss = next(found, 0.0)
        loss = loss if loss >= LEVEL_BITS - 1 else 0.0
        if j < 2 or losses[-1] < losses[0] + LEVEL_BITS or losses[-1] < losses[-2]:
            return loss
        if loss > losses[-1] - LEVEL_BITS:
            return max(loss, losses[-1])
        # A growing loss goes on, although it swallows the step of a measurement or all of a value.
        rate = (losses[-1] - losses[0]) / _octaves(0, j - 1)
        rate = 4 * rate if rate > STEEP_LOSS else max(1, rate)  # as for a loss in proportion to n
        return losses[-1] + rate * _octaves(j - 1, j)

    def _measured_at(self, j: int) -> float | None:
        if j not in self._measured:
            self._measured[j] = self._measure(PLACES[j])
        return self._measured[j]


def _octaves(i: int, j: int) -> int:
    return PLACES[j].bit_length() - PLACES[i].bit_length()
