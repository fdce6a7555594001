"""Borel summation: Σ c_j z^j = ∫_0^∞ t^(β−1) e^(−t) B(z·t^α) dt, where B has c_j/Γ(αj + β).

B is continued to each node of the quadrature by the ε-table, which for m = 1 gives its Padé
approximants. A spurious pole thus touches only the nodes next to it, and shows in their errors.

Where a conformal map holds for B, the table works in its variable. The singularities are then
known, so the path can be turned away from them, and to either side of those that lie on it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice, tee
from typing import Any

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._errors.run import LEAST_PROGRESS
from .._input.reading import read_finite, stated_bits
from .._problems.data import DATA_GUARD_BITS, from_data
from .._problems.function import evaluate
from .._routes import QUICK_ROUTES
from .._routes.lists.epsilon import longest_table
from .._sources.data import Data
from .._sources.feed import Feed
from .._sources.precision import Precision
from .._sources.terms import FIRST_TERMS, Source
from .._tasks.listed import diverges
from .coefficients import Coefficients, ComputedCoefficients, ListedCoefficients
from .mapped import MappedSeries, by_map, from_either_side
from .quadrature import Integrand, laplace_integral
from .rays import rays

#: Bits by which the integral aims to beat the tolerance.
INTEGRAL_MARGIN = 8

#: An integral that cancels by more than this multiple of the precision is given up.
DEEPEST_CANCELLATION = 4

#: A node takes this many of the listed coefficients first, and then half as many again in turn.
FIRST_COEFFICIENTS = 64

#: Bits for each listed coefficient, since the terms of B grow by about so many at a far node.
BITS_PER_COEFFICIENT = 8

#: The size of the angle within which a pole of an approximant is on the path: it is known only to
#: the precision of floats.
POLE_WIDTH = -40


@dataclass(frozen=True)
class Borel:
    """z, α and β as the user gave them, so that they can be read at any precision."""

    z: Any
    alpha: Any
    beta: Any
    side: int
    options: Options

    def _read(self) -> list[Number]:
        return [read_finite(self.options.work, x, "z") for x in (self.z, self.alpha, self.beta)]

    def _divisor(self, j: int) -> Number:
        _, alpha, beta = self._read()
        return self.options.work.gamma(alpha * j + beta)

    def _argument(self, t: Number) -> Number:
        z, alpha, _ = self._read()
        return z * t**alpha

    def of_function(self, source: Source) -> Estimate:
        """The sum for coefficients c(j)."""
        transform = ComputedCoefficients(source, self.options, self._divisor)
        return self._best(transform, lambda: self._plain_of_function(source))

    def of_feed(self, feed: Feed) -> Estimate:
        """The sum for the first coefficients, or for as many as an iterator needs to give."""
        transform = ListedCoefficients(feed, self._divisor)
        estimate = self._best(transform, lambda: self._plain_of_feed(feed))
        is_short = estimate.cause is Cause.BOREL_NODES and not feed.has_more
        detail = ". More coefficients, or more precise ones, may also help" * is_short
        return estimate._replace(terms=len(feed.items), detail=detail)

    def _best(self, transform: Coefficients, plain: Callable[[], Estimate]) -> Estimate:
        """The first sum that nothing could improve on, or else the one with the least error."""
        found = []
        for estimate in filter(None, self._attempts(transform, plain)):
            found.append(estimate)
            is_final = estimate.cause in (Cause.ON_CUT, Cause.NEAR_SINGULARITY)
            if estimate.shortfall(self.options) < 0 or (is_final and estimate.error < INF):
                return estimate
        ctx = self.options.work
        best = min(found, key=lambda x: x.unscaled(ctx).error)
        for other in (x.unscaled(ctx) for x in found):
            if not best.unscaled(ctx).agrees_with(other):
                best = best.unscaled(ctx).covering(other)
        return best

    def _attempts(
        self, transform: Coefficients, plain: Callable[[], Estimate]
    ) -> Iterator[Estimate | None]:
        """The map comes first: where it holds, the plain table needs more coefficients."""
        ctx, (candidates, again) = self.options.work, tee(rays(transform))
        is_blocked = False

        def along(series: MappedSeries, angle: float = 0) -> Estimate:
            b = transform.first(FIRST_COEFFICIENTS // 2).values
            first = [x * self._divisor(j) for j, x in enumerate(b)]
            return self._integral(
                lambda t, aim: series.at(self._argument(t), aim=aim), first, series.exponent, angle
            )

        def turned(series: MappedSeries) -> Estimate:
            nonlocal is_blocked
            below, is_blocked, above = self._free_sector(series)
            if not is_blocked:
                # The real axis is the cheapest path, and a real sum stays real on it.
                is_clear = min(above, -below) > math.pi / 4
                return along(series, 0 if is_clear else (above + below) / 2)
            if self.side:
                return along(series, (above if self.side > 0 else below) / 2)
            is_symmetric = series.is_real and not self._read()[0].imag
            other = None if is_symmetric else along(series, below / 2)
            return from_either_side(along(series, above / 2), other, self.options)

        def avoids_cut(series: MappedSeries) -> bool:
            return not series.ray.points_at(self._read()[0])

        yield (mapped := by_map(transform, candidates, MappedSeries.has_only_poles, turned))
        if mapped and is_blocked:
            return
        ctx.prec = self.options.prec
        yield (unmapped := plain())
        if mapped is None and unmapped.cause is Cause.BOREL_NODES:
            # On the real axis any map may serve. Were a node on another branch, the integrand
            # would jump, and the quadrature would not settle.
            yield by_map(transform, islice(again, 1), avoids_cut, along)

    def _free_sector(self, series: MappedSeries) -> tuple[float, bool, float]:
        """How far t can turn either way, and between the two whether B is singular for t > 0."""
        ctx, ray = self.options.work, series.ray
        z, alpha, _ = self._read()
        points = [(ray.singularity, ray.width), *((x, POLE_WIDTH) for x in series.poles())]
        angles, is_blocked = [-math.pi / 2, math.pi / 2], False  # e^(−t) must decay
        for point, width in points:
            angle = ctx.arg(point / z**ray.stride)
            if size(angle) <= width:
                angle, is_blocked = 0, True
            turns = (angle - 2 * ctx.pi, angle, angle + 2 * ctx.pi)
            angles += [x / (ray.stride * alpha) for x in turns if x]
        below, above = max(x for x in angles if x < 0), min(x for x in angles if x > 0)
        return float(below), is_blocked, float(above)

    def _plain_of_function(self, source: Source) -> Estimate:
        """Each node is a series of its own."""
        ctx, c, name = self.options.work, source.function, source.name

        @cache
        def b(j: int, prec: int) -> Number:
            return read_finite(ctx, c(j), name(j)) / self._divisor(j)

        with ctx.extraprec(DATA_GUARD_BITS):
            raw = [c(j) for j in range(min(FIRST_TERMS, self.options.maxterms))]
            first = [read_finite(ctx, x, name(j)) for j, x in enumerate(raw)]
        stated = [bits for x in raw[2:] if x and (bits := stated_bits(x)) is not None]
        precision = source.precision or (Precision(min(stated), Cause.DOUBLES) if stated else None)

        def B(t: Number, aim: float) -> Estimate:
            w = self._argument(t)
            terms = Source(lambda j: b(j, ctx.prec) * w**j, name, precision)
            estimate = evaluate(terms, self.options.for_part(aim), routes=QUICK_ROUTES)
            return estimate.unscaled(ctx)

        return self._integral(B, first, 0)

    def _plain_of_feed(self, feed: Feed) -> Estimate:
        options, ctx = self.options, self.options.work
        most = longest_table(options)
        transform = ListedCoefficients(feed, self._divisor)

        @cache
        def coefficients(count: int, prec: int) -> Data:
            return transform.read(count)._replace(exponent=0)

        def B(t: Number, aim: float) -> Estimate:
            w, bits, part = self._argument(t), ctx.prec, options.for_part(aim)
            count, earlier = FIRST_COEFFICIENTS, INF
            while True:
                feed.read(count + 1)
                ctx.prec = (
                    bits + DATA_GUARD_BITS + BITS_PER_COEFFICIENT * min(count, len(feed.items))
                )
                estimate = from_data(
                    coefficients(count, ctx.prec).times_powers(w), part, bits, QUICK_ROUTES
                )
                has_stalled = (
                    count > 2 * FIRST_COEFFICIENTS and estimate.error > earlier - LEAST_PROGRESS
                )
                if estimate.error <= aim or has_stalled or count >= min(most, len(feed.items)):
                    return estimate
                count, earlier = count + count // 2, estimate.error

        first = feed.data(FIRST_COEFFICIENTS)
        return self._integral(B, list(first.values), first.exponent)

    def _integral(
        self, B: Integrand, first: list[Number], exponent: int, angle: float = 0
    ) -> Estimate:
        options, ctx = self.options, self.options.work
        step = size(self._read()[0])
        sizes = [size(c) + j * step for j, c in enumerate(first)]
        scale = next((s for s in sizes if s > -INF), 0)
        bits = options.bits + INTEGRAL_MARGIN
        while True:
            ctx.prec = bits + DATA_GUARD_BITS
            aim = max(scale - bits, options.tolerance(-INF, exponent) - INTEGRAL_MARGIN)
            estimate = laplace_integral(ctx, B, self._read()[2], aim, angle)
            estimate = estimate._replace(exponent=exponent, diverges=diverges(sizes, -INF))
            options.report(len(first), estimate.value, estimate.error)
            shortfall = estimate.shortfall(options)
            if shortfall <= 0 or estimate.cause:
                return estimate
            if bits > DEEPEST_CANCELLATION * options.bits:
                return estimate._replace(cause=Cause.MAXPREC)
            bits += math.ceil(min(shortfall, bits)) + INTEGRAL_MARGIN
