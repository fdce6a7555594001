"""Borel summation: Σ c_j z^j = ∫_0^∞ t^(β−1) e^(−t) B(z·t^α) dt, where B has c_j/Γ(αj + β).

B is continued to each node of the quadrature by the ε-table, in the variable of a conformal map
where one holds. The path is turned away from the singularities of B, and to either side of those
that lie on it. A spurious pole touches only the nodes next to it, and shows in their errors.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, Number, size, size_of_pair
from ..._core.options import Options
from ..._extrapolation.lists.task import diverges
from ..._problems.data import DATA_GUARD_BITS
from ..._terms.feed import Feed
from ..._terms.source import Source
from ..coefficients import Coefficients, Point, coefficients_of
from ..conformal.mapped import MappedSeries
from ..conformal.rays import no_cut, rays
from ..conformal.search import Stages, by_map
from ..equations.approximants import QUICKLY_FITTED, Approximants
from ..sides import from_either_side
from .paths import Paths
from .quadrature import Integrand, laplace_integral

#: Bits by which the integral aims to beat the tolerance.
INTEGRAL_MARGIN = 8

#: An integral that cancels by more than this multiple of the precision is given up.
DEEPEST_CANCELLATION = 4

#: So many first terms give the scale of the sum, and tell whether the series diverges.
FIRST_TERMS = 32


class Growth(NamedTuple):
    """The c_j grow like Γ(αj + β). Each gives its number at the precision in force."""

    alpha: Callable[[], Number]
    beta: Callable[[], Number]


class Borel:
    """One series, for one point or for those of a curve in their order."""

    def __init__(
        self, given: Source | Feed, growth: Growth, side: int, options: Options, is_curve: bool
    ) -> None:
        self._growth, self.side, self.options, self._is_curve = growth, side, options, is_curve
        self._transform = coefficients_of(given, options, self._divisor)
        self._stages: Stages = {}

    def _divisor(self, j: int) -> Number:
        alpha, beta = self._growth
        return self.options.work.gamma(alpha() * j + beta())

    def at(self, z: Point) -> Estimate:
        """The sum at z ≠ 0."""
        self._z = z
        return self._best(self._transform)

    def _read(self):
        return [self._z(), *(x() for x in self._growth)]

    def _argument(self, t: Number) -> Number:
        z, alpha, _ = self._read()
        return z * t**alpha

    def _best(self, transform: Coefficients) -> Estimate:
        """The first sum that nothing could improve on, or else the one with the least error."""
        found = []
        for estimate in filter(None, self._attempts(transform)):
            found.append(estimate)
            is_final = estimate.cause in (Cause.ON_CUT, Cause.NEAR_SINGULARITY)
            if estimate.shortfall(self.options) < 0 or (is_final and estimate.error < INF):
                return estimate
        ctx = self.options.work
        if not found:
            cause = transform.shortage if transform.is_complete else Cause.LATE_CHANGE
            return Estimate(ctx.zero, INF, Method.BOREL, cause)
        best = min(found, key=lambda x: x.unscaled(ctx).error)
        for other in (x.unscaled(ctx) for x in found):
            if not best.unscaled(ctx).agrees_with(other):
                best = best.unscaled(ctx).covering(other)
        return best

    def _attempts(self, transform: Coefficients) -> Iterator[Estimate | None]:
        """With and without a map. It need not hold everywhere: a bad node shows in its error."""
        fit = Approximants(transform, QUICKLY_FITTED, self.options.bits)
        fit = fit if fit.exact or fit.singular_points else fit.widened
        if not any(fit.g.values):
            error = -INF if fit.terms > 2 else INF
            yield Estimate(fit.ctx.zero, error, Method.BOREL, Cause.FEW_DATA)
            return
        ways = [*islice(rays(fit), 1), *([] if fit.ends_in_block else [no_cut(fit)])]
        # Poles do better without the map, unless each node takes a whole table.
        if ways and ways[0].is_pole and (self.options.m or 1) == 1:
            ways.reverse()
        for ray in ways:
            found = by_map(
                fit, self._stages, [ray], lambda _: True, partial(self._summed, transform)
            )
            if found and found.cause and fit.grows_factorially:
                found = found._replace(cause=Cause.BOREL_NODES)
            yield found

    def _summed(self, transform: Coefficients, series: MappedSeries) -> Estimate:
        z, alpha, beta = self._read()
        paths, b = (
            Paths(series, z, alpha, beta, self.options),
            transform.first(min(series.offsets, default=0) + FIRST_TERMS).values,
        )
        sizes = [size(x * self._divisor(j)) + j * size(z) for j, x in enumerate(b)]
        scale = next(s for s in (*sizes, 0) if s > -INF)

        def B(t: Number, aim: float) -> Estimate:
            return series.at(self._argument(t), aim=aim)

        def along(side: int) -> Estimate:
            path = paths.best(side, scale - self.options.bits - INTEGRAL_MARGIN)
            estimate = self._integral(B, scale, series.exponent, path.angle)
            is_spoilt = path.crossed > estimate.error
            return estimate._replace(
                error=size_of_pair(estimate.error, path.crossed),
                cause=estimate.cause or (Cause.BOREL_NODES if is_spoilt else None),
                diverges=diverges(sizes, -INF),
            )

        if self.side or not paths.is_blocked:
            return along(self.side)
        below = None if series.is_real and not z.imag else along(-1)
        return from_either_side(along(1), below, self.options)

    def _integral(self, B: Integrand, scale: float, exponent: int, angle: float) -> Estimate:
        """``scale`` is the size of the first term of the series."""
        options, ctx = self.options, self.options.work
        bits = options.bits + INTEGRAL_MARGIN
        while True:
            ctx.prec = bits + DATA_GUARD_BITS
            aim = max(scale - bits, options.tolerance(-INF, exponent) - INTEGRAL_MARGIN)
            estimate = laplace_integral(ctx, B, self._read()[2], aim, angle)
            estimate = estimate._replace(exponent=exponent)
            shortfall = estimate.shortfall(options)
            if shortfall <= 0 or estimate.cause:
                return estimate
            if bits > DEEPEST_CANCELLATION * options.bits:
                return estimate._replace(cause=Cause.MAXPREC)
            bits += math.ceil(min(shortfall, bits)) + INTEGRAL_MARGIN
