"""Borel summation: Σ c_j z^j = ∫_0^∞ t^(β−1) e^(−t) B(z·t^α) dt, where B has c_j/Γ(αj + β).

B is continued to each node of the quadrature by the ε-table, in the variable of a conformal map
where one holds. The path is turned away from the singularities of B, and to either side of those
that lie on it. A spurious pole touches only the nodes next to it, and shows in their errors.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, Number, size, size_of_pair
from ..._core.options import Options
from ..._extrapolation.lists.task import diverges
from ..._problems.data import DATA_GUARD_BITS
from ..._terms.feed import Feed
from ..._terms.source import Source
from ..coefficients import Point, coefficients_of
from ..conformal.mapped import MappedSeries
from ..conformal.rays import Ray, lie_on_one_line, no_cut, rays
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

#: B is continued in two ways, with and without a map.
WAYS = 2

#: From so many coefficients on, differential approximants show a second cut that Padé's show.
TELLING_COUNT = 28


class Growth(NamedTuple):
    """The c_j grow like Γ(αj + β). Each gives its number at the precision in force."""

    alpha: Callable[[], Number]
    beta: Callable[[], Number]


class Borel:
    """One series, for one point or for those of a curve in their order."""

    def __init__(
        self, given: Source | Feed, growth: Growth, side: int, options: Options, is_curve: bool
    ) -> None:
        self._growth, self._side, self._options, self._is_curve = growth, side, options, is_curve
        self._transform = coefficients_of(given, options, self._divisor)
        self._stages: Stages = {}
        self._integrand = lru_cache(WAYS)(self._new_integrand)

    def _divisor(self, j: int) -> Number:
        alpha, beta = self._growth
        return self._options.work.gamma(alpha() * j + beta())

    @cached_property
    def _fit(self) -> Approximants:
        fit = Approximants(self._transform, QUICKLY_FITTED, self._options.bits)
        return fit if fit.exact or fit.singular_points else fit.widened

    @cached_property
    def _rays(self) -> list[Ray]:
        """With and without a map. It need not hold everywhere: a bad node shows in its error."""
        fit = self._fit
        ways = [*islice(rays(fit), 1), *([] if fit.ends_in_block else [no_cut(fit)])]
        # Poles do better without the map, unless each node takes a whole table.
        return ways[::-1] if ways and ways[0].is_pole and (self._options.m or 1) == 1 else ways

    @cached_property
    def _first_sizes(self) -> list[float]:
        """Those of the first c_j."""
        b = self._transform.first(self._fit.offset + FIRST_TERMS).values
        return [size(x * self._divisor(j)) for j, x in enumerate(b)]

    def at(self, z: Point) -> Estimate:
        """The first sum at z ≠ 0 that nothing could improve on, or else the best."""
        found, transform, ctx = [], self._transform, self._options.work
        for estimate in filter(None, self._attempts(z)):
            found.append(estimate)
            is_final = estimate.cause in (Cause.ON_CUT, Cause.NEAR_SINGULARITY)
            if estimate.shortfall(self._options) < 0 or (is_final and estimate.error < INF):
                return estimate
        if not found:
            cause = transform.shortage if transform.is_complete else Cause.LATE_CHANGE
            return Estimate(ctx.zero, INF, Method.BOREL, cause)
        best = min(found, key=lambda x: x.unscaled(ctx).error)
        for other in (x.unscaled(ctx) for x in found):
            if not best.unscaled(ctx).agrees_with(other):
                best = best.unscaled(ctx).covering(other)
        return best

    def _attempts(self, z: Point) -> Iterator[Estimate | None]:
        fit = self._fit
        if not any(fit.g.values):
            error = -INF if fit.terms > 2 else INF
            yield Estimate(fit.ctx.zero, error, Method.BOREL, Cause.FEW_DATA)
            return
        for ray in self._rays:
            found = by_map(fit, self._stages, [ray], lambda _: True, partial(self._summed, z))
            if found and found.cause and fit.grows_factorially:
                found = found._replace(cause=Cause.BOREL_NODES)
            yield found

    def _has_one_line(self) -> bool:
        """Whether differential approximants, which see further than Padé's, find nothing off it."""
        fit = self._fit if self._fit.exact else self._fit.widened
        is_telling = fit.exact or fit.count >= TELLING_COUNT
        return bool(is_telling) and fit.is_exact and lie_on_one_line(fit)

    def _new_integrand(self, series: MappedSeries, z: Number) -> Integrand:
        alpha, beta = self._growth
        spare = self._options.bits * self._is_curve  # the next points may need more

        def B(t: Number, aim: float) -> Estimate:
            return series.at(z * t ** alpha(), aim=aim - spare)

        return Integrand(self._options.work, B, beta)

    def _summed(self, point: Point, series: MappedSeries) -> Estimate:
        options, ctx, z = self._options, self._options.work, point()
        alpha, beta = (x() for x in self._growth)
        paths = Paths(series, z, alpha, beta, options, self._has_one_line)
        sizes = [s + j * size(z) for j, s in enumerate(self._first_sizes)]
        scale = next(s for s in (*sizes, 0) if s > -INF)
        # With t = rate·τ, the points of a curve whose rates are within an octave share B(c·τ^α).
        octave = round(size(z) / float(alpha))
        c = ctx.sign(z) * 2 ** (alpha * octave) if self._is_curve else z
        integrand, rate = self._integrand(series, c), (abs(c) / abs(z)) ** (1 / alpha)

        def along(side: int) -> Estimate:
            path = paths.best(side, scale - options.bits - INTEGRAL_MARGIN)
            estimate = self._integral(integrand, rate, scale, series.exponent, path.angle)
            is_spoilt = path.crossed > estimate.error
            return estimate._replace(
                error=size_of_pair(estimate.error, path.crossed),
                cause=estimate.cause or (Cause.BOREL_NODES if is_spoilt else None),
                diverges=diverges(sizes, -INF),
            )

        if self._side or not paths.is_blocked:
            return along(self._side)
        below = None if series.is_real and not z.imag else along(-1)
        return from_either_side(along(1), below, options)

    def _integral(
        self, integrand: Integrand, rate: Number, scale: float, exponent: int, angle: float
    ) -> Estimate:
        """``scale`` is the size of the first term of the series."""
        options, ctx = self._options, self._options.work
        bits = options.bits + INTEGRAL_MARGIN
        while True:
            ctx.prec = bits + DATA_GUARD_BITS
            aim = max(scale - bits, options.tolerance(-INF, exponent) - INTEGRAL_MARGIN)
            estimate = laplace_integral(ctx, integrand, rate, aim, angle)
            estimate = estimate._replace(exponent=exponent)
            shortfall = estimate.shortfall(options)
            if shortfall <= 0 or estimate.cause:
                return estimate
            if bits > DEEPEST_CANCELLATION * options.bits:
                return estimate._replace(cause=Cause.MAXPREC)
            bits += math.ceil(min(shortfall, bits)) + INTEGRAL_MARGIN
