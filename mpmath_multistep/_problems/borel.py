"""Borel summation: Σ c_j z^j = ∫_0^∞ t^(β−1) e^(−t) B(z·t^α) dt, where B has c_j/Γ(αj + β).

B is continued to each node of the quadrature by the ε-table, which for m = 1 gives its Padé
approximants. A spurious pole thus touches only the nodes next to it, and shows in their errors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._core.reading import read_finite, stated_bits
from .._routes import QUICK_ROUTES
from .._routes.listed import diverges
from .._sources.data import Data
from .._sources.feed import Feed
from .._sources.precision import Precision
from .._sources.terms import Source
from .data import GUARD_BITS, from_data
from .function import evaluate
from .quadrature import Integrand, laplace_integral

#: Bits by which the integral aims to beat the tolerance.
MARGIN_BITS = 8

#: An integral that cancels by more than this multiple of the precision is given up.
DEEPEST_CANCELLATION = 4

#: A node takes this many of the listed coefficients first, and then half as many again in turn.
FIRST_COEFFICIENTS = 64

#: The most listed coefficients for a node: this many, and 4 more for each digit.
MOST_COEFFICIENTS = 256

#: More coefficients that gain fewer bits than this at a node are the last that it gets.
LEAST_GAIN = 8

#: Bits for each listed coefficient, since the terms of B grow by about so many at a far node.
BITS_PER_COEFFICIENT = 8


@dataclass(frozen=True)
class Borel:
    """z, α and β as the user gave them, so that they can be read at any precision."""

    z: Any
    alpha: Any
    beta: Any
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
        """The sum for coefficients c(j). Each node is a series of its own."""
        ctx, c, name = self.options.work, source.function, source.name
        used: set[int] = set()

        @cache
        def b(j: int, prec: int) -> Number:
            used.add(j)
            return read_finite(ctx, c(j), name(j)) / self._divisor(j)

        with ctx.extraprec(GUARD_BITS):
            raw = [c(j) for j in range(min(FIRST_COEFFICIENTS // 2, self.options.maxterms))]
            first = [read_finite(ctx, x, name(j)) for j, x in enumerate(raw)]
        stated = [bits for x in raw[2:] if x and (bits := stated_bits(x)) is not None]
        precision = source.precision or (Precision(min(stated), Cause.DOUBLES) if stated else None)

        def B(t: Number, aim: float) -> Estimate:
            w = self._argument(t)
            terms = Source(lambda j: b(j, ctx.prec) * w**j, name, precision)
            estimate = evaluate(terms, self.options.for_part(aim), routes=QUICK_ROUTES)
            return estimate.unscaled(ctx)

        estimate = self._integral(B, first, 0)
        return estimate._replace(terms=len(used))

    def of_feed(self, feed: Feed) -> Estimate:
        """The sum for the first coefficients, or for as many as an iterator needs to give."""
        options, ctx = self.options, self.options.work
        most = MOST_COEFFICIENTS + 4 * options.dps
        used = 0

        @cache
        def coefficients(count: int, prec: int) -> Data:
            c, noise, *_ = feed.data(count)
            divisors = [self._divisor(j) for j in range(len(c))]
            b = [x / divisor for x, divisor in zip(c, divisors, strict=True)]
            return Data(b, [s - size(divisor) for s, divisor in zip(noise, divisors, strict=True)])

        def B(t: Number, aim: float) -> Estimate:
            nonlocal used
            w, bits, part = self._argument(t), ctx.prec, options.for_part(aim)
            count, earlier = FIRST_COEFFICIENTS, INF
            while True:
                feed.read(count + 1)
                ctx.prec = bits + GUARD_BITS + BITS_PER_COEFFICIENT * min(count, len(feed.items))
                estimate = from_data(
                    coefficients(count, ctx.prec).times_powers(w), part, bits, QUICK_ROUTES
                )
                used = max(used, estimate.terms)
                has_stalled = (
                    count > 2 * FIRST_COEFFICIENTS and estimate.error > earlier - LEAST_GAIN
                )
                if estimate.error <= aim or has_stalled or count >= min(most, len(feed.items)):
                    return estimate
                count, earlier = count + count // 2, estimate.error

        first = feed.data(FIRST_COEFFICIENTS)
        estimate = self._integral(B, list(first.values), first.exponent)
        return estimate._replace(terms=used)

    def _integral(self, B: Integrand, first: list[Number], exponent: int) -> Estimate:
        options, ctx = self.options, self.options.work
        step = size(self._read()[0])
        sizes = [size(c) + j * step for j, c in enumerate(first)]
        scale = next((s for s in sizes if s > -INF), 0)
        bits = options.bits + MARGIN_BITS
        while True:
            ctx.prec = bits + GUARD_BITS
            aim = max(scale - bits, options.tolerance(-INF, exponent) - MARGIN_BITS)
            estimate = laplace_integral(ctx, B, self._read()[2], aim)
            estimate = estimate._replace(exponent=exponent, diverges=diverges(sizes, -INF))
            options.report(len(first), estimate.value, estimate.error)
            shortfall = estimate.shortfall(options)
            if shortfall <= 0 or estimate.cause:
                return estimate
            if bits > DEEPEST_CANCELLATION * options.bits:
                return estimate._replace(cause=Cause.MAXPREC)
            bits += math.ceil(min(shortfall, bits)) + MARGIN_BITS
