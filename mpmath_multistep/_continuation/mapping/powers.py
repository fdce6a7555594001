"""The value of a series with known powers at infinity, from as many coefficients as it takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, Number, size
from ..._extrapolation.lists.task import diverges
from ..._extrapolation.margins import GUARD_BITS
from ..._extrapolation.run import LEAST_PROGRESS, SAFETY
from ..._problems.data import DATA_GUARD_BITS
from ..coefficients import Coefficients, Point
from ..equations.approximants import QUICKLY_FITTED, Approximants
from ..patterns import LEAST_ALPHA, factorial_power
from ..sides import is_met
from .table import Table

#: The coefficients of g that are tried in turn. The work grows faster than their square.
COUNTS = (64, 128, 256)

#: With fewer, there are no earlier orders to compare with.
FEWEST = 5

#: Bits that each coefficient may cost, in the mapping and in δ.
LOSS = 6

#: The order is lowered to this share, until the noise lies so many bits below the least error.
#: Nearer than that it may still be what limits the error, through the neighbouring estimates.
LOWER_ORDER = 7 / 8
NOISE_ROOM = 16

#: The powers are borne out if so many coefficients or more give b_0 to so many bits.
TELLING_COUNT = 16
TELLING_BITS = 7


class Powers(NamedTuple):
    """f is like z^p·(b_0 + b_1·z^−q + ...). Each gives its number at the precision in force."""

    p: Callable[[], Number]
    q: Callable[[], Number]


class Mapping:
    """The mapping of each ray from 0 is fitted once, and serves all points on it."""

    def __init__(self, coefficients: Coefficients, powers: Powers) -> None:
        self._coefficients, self._options = coefficients, coefficients.options
        self._fit = cache(lambda count: _Fit(coefficients, powers, count))

    @property
    def grows_factorially(self) -> bool:
        return self._fit(COUNTS[0]).grows_factorially

    @cached_property
    def _has_break(self) -> bool:
        """Whether a list leaves its law. A small ρ hides that from all the estimates alike."""
        c = self._coefficients
        return c.given > 0 and Approximants(c, QUICKLY_FITTED, self._options.bits).last_break > 0

    def at(self, z: Point) -> Estimate:
        """f(z) for z ≠ 0, or b_0 for z = ∞."""
        if self._has_break:
            return self._fit(COUNTS[0]).at(z)._replace(error=INF, cause=Cause.BREAK)
        best = None
        for count in COUNTS:
            fit = self._fit(count)
            estimate = fit.at(z)
            self._options.report(fit.terms, estimate.value, estimate.error)
            if not fit.is_settled:
                best = None
                continue
            has_stalled = best is not None and estimate.error > best.error - LEAST_PROGRESS
            best = best if best and best.error < estimate.error else estimate
            if is_met(best, self._options) or has_stalled or best.cause is not Cause.SLOW:
                break
        return best or estimate._replace(error=INF, cause=Cause.LATE_CHANGE)


class _Fit:
    """The mapping of up to ``count`` coefficients of g, where f(z) = z^offset·g(z^stride)."""

    def __init__(self, coefficients: Coefficients, powers: Powers, count: int) -> None:
        self._coefficients, self._powers, self._count = coefficients, powers, count
        options = coefficients.options
        self._ctx, self._bits = options.work, options.bits + GUARD_BITS
        self._prec = min(self._bits + DATA_GUARD_BITS + LOSS * count, options.maxprec)
        with self._ctx.workprec(self._prec):
            g, self._offset, self._stride, self.terms, has_more = coefficients.section(count, count)
        self._g, self._has_more = g, has_more or coefficients.given > self.terms
        self.grows_factorially = factorial_power(g) > LEAST_ALPHA
        self._rays: dict[tuple[type, Number], tuple[Table, int, bool]] = {}

    @cached_property
    def is_settled(self) -> bool:
        """Whether the coefficients that are left out keep to the law of the others."""
        if not self._has_more:
            return True
        ctx, coefficients, taken = self._ctx, self._coefficients, len(self._g.values)
        if coefficients.given > self.terms:
            return Approximants(coefficients, QUICKLY_FITTED, self._bits).is_law_of_first(taken)
        with ctx.workprec(self._prec):
            onset = coefficients.settled(self._stride, self._offset, ctx.one, taken)
        return 2 * onset <= taken

    def at(self, z: Point) -> Estimate:
        ctx, g, coefficients = self._ctx, self._g, self._coefficients
        ctx.prec = self._prec
        factor = 1 if z() == ctx.inf else z() ** self._offset
        if len(g.values) < FEWEST or not g.values[0]:
            value = g.values[0] * factor
            return Estimate(value, INF, Method.MAPPING, coefficients.shortage, exponent=g.exponent)
        x = z() ** self._stride

        def job(arithmetic: Arithmetic) -> tuple[Estimate, float, bool]:
            with arithmetic.at(self._prec):
                table, n, is_borne_out = self._ray(arithmetic, ctx.sign(x if x.imag else x.real))
                return *table.at(abs(x), n), is_borne_out

        estimate, noise, is_borne_out = on_fastest(ctx, job)
        cause = Cause.SLOW if self._has_more else coefficients.shortage
        if _is_noisy(estimate, noise):
            is_capped = self._prec >= coefficients.options.maxprec
            cause = Cause.MAXPREC if is_capped else coefficients.imprecision
        elif not is_borne_out and x.real > 0 and not x.imag:  # elsewhere they need not hold
            cause = Cause.WRONG_POWERS
        has_bound = is_borne_out or x != ctx.inf
        return estimate._replace(
            value=estimate.value * factor,
            error=estimate.error + size(ctx.convert(factor)) if has_bound else INF,
            cause=cause,
            diverges=self._diverges(z()),
            exponent=g.exponent,
            estimates=lambda: [(n * self._stride, y * factor) for n, y in estimate.estimates()],
        ).unless_vague()

    def _diverges(self, z: Number) -> bool:
        """b_0 is no sum of the series, and so no antilimit either."""
        if z == self._ctx.inf:
            return False
        step = self._stride * size(z)
        sizes = [size(x) + j * step for j, x in enumerate(self._g.values)]
        return diverges(sizes, -INF)

    def _ray(self, arithmetic: Arithmetic, direction: Number) -> tuple[Table, int, bool]:
        """The table of g(direction·x), its best order, and whether it bears out the powers."""
        if (key := (type(arithmetic), direction)) not in self._rays:
            ctx, (p, q) = self._ctx, self._powers
            powers = (p() - self._offset) / self._stride, q() / self._stride
            table = Table(ctx, arithmetic, self._g.times_powers(direction), *powers, self._bits)
            n, found = len(self._g.values) - 1, []
            while n >= FEWEST - 1:
                b, noise = table.at(ctx.inf, n)
                found.append((b.error, n, size(b.value)))
                if noise + NOISE_ROOM < min(found)[0]:
                    break
                n = math.floor(LOWER_ORDER * n)
            error, n, scale = min(found)
            self._rays = {key: (table, n, n + 1 < TELLING_COUNT or error < scale - TELLING_BITS)}
        return self._rays[key]


def _is_noisy(estimate: Estimate, noise: float) -> bool:
    return estimate.error < noise + 2 * SAFETY
