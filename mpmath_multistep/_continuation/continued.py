"""The value of a power series where its terms do not give it.

An exact differential equation comes first. Then comes the conformal map, which serves one cut and
can afford hundreds of coefficients, and last a family of differential approximants.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property
from itertools import takewhile

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, LARGEST_SIZE, Context, Number, size, size_of_pair, whole_steps
from .._extrapolation.epsilon_run import CONVERGING_BITS
from .._extrapolation.margins import MARGIN_BITS, ZERO_BITS
from .._problems.data import DATA_GUARD_BITS
from .coefficients import Coefficients
from .conformal.mapped import MappedSeries
from .conformal.rays import rays
from .conformal.search import Stages, by_map
from .equations.along_line import Line
from .equations.approximants import QUICKLY_FITTED, Approximants
from .sides import from_either_side, is_met

#: A value that an equation cancels by so many bits more than the precision is reported as 0.
EQUATION_ZERO_BITS = 256


class Fits:
    """What depends on the coefficients alone, and so serves every point of a curve."""

    def __init__(self, coefficients: Coefficients, is_curve: bool) -> None:
        self.coefficients, self.is_curve = coefficients, is_curve
        #: Gives the approximants for a count of coefficients and of bits.
        self.approximants = cache(lambda count, bits: Approximants(coefficients, count, bits))
        self.stages: Stages = {}

    @cached_property
    def first(self) -> Approximants:
        """That of few coefficients, if it shows anything."""
        fit = self.approximants(QUICKLY_FITTED, self.coefficients.options.bits)
        is_clear = fit.exact or fit.grows_factorially or fit.singular_points
        return fit if is_clear else fit.widened


#: A point this near the circle of convergence may be on it but for rounding.
CIRCLE_WIDTH = 1e-12


class Continued:
    """``z`` gives the point at the precision in force."""

    def __init__(self, fits: Fits, z: Callable[[], Number], side: int) -> None:
        self._fits, self._coefficients, self._z, self._side = fits, fits.coefficients, z, side
        self._options, self._ctx = fits.coefficients.options, fits.coefficients.options.work
        #: The map has found z on the cut of a branch point.
        self.is_on_cut = False

    @cached_property
    def fit(self) -> Approximants:
        """It is widened as the need arises."""
        return self._fits.first

    @property
    def last_break(self) -> int:
        """An index at which the coefficients have been found to leave their equation, or 0."""
        return self.fit.last_break if "fit" in vars(self) else 0

    @property
    def suits_the_table(self) -> bool:
        """Whether only poles show, and no exact equation. The table passes those at less cost."""
        return not self.fit.exact and next((ray.is_pole for ray in rays(self.fit)), False)

    @property
    def is_inside_disc(self) -> bool:
        """Whether the singular points say that the series converges at z, whatever its start."""
        return bool(self._over_radius() < 1)

    @property
    def is_on_circle(self) -> bool:
        """Whether only the terms can tell if the series converges at z."""
        return bool(abs(self._over_radius() - 1) < CIRCLE_WIDTH)

    def _over_radius(self) -> Number:
        """|z|^stride over the distance of the nearest singular point; inf if none is known."""
        fit = self.fit
        points = fit.exact.roots if fit.exact else [x.point.value for x in fit.singular_points]
        if fit.grows_factorially or not (fit.exact or points):
            return INF
        return max((abs(self._z()) ** fit.stride / abs(x) for x in points if x), default=0)

    @cached_property
    def best(self) -> Estimate | None:
        """With a fixed m, only the table after the map counts."""
        if self.fit.grows_factorially:
            return None
        if self._options.m:
            return self._mapped()
        if self.fit.exact and (exact := self.by_approximants) and _is_final(exact):
            return exact
        mapped, is_real = self._mapped(), self.fit.is_real and not self._z().imag
        # Off the real axis, better approximants may tell z from the cut.
        if mapped and (is_met(mapped, self._options) or (mapped.cause is Cause.ON_CUT and is_real)):
            return mapped
        return better(mapped, self.by_approximants, self._ctx)

    @cached_property
    def by_approximants(self) -> Estimate | None:
        best = None
        if not self.fit.exact and self.fit.count <= QUICKLY_FITTED:
            self.fit = self.fit.widened
        while not self.fit.exact:
            estimate = self._by_family(self.fit)
            best = estimate and better(best, estimate, self._ctx)
            is_done = best and (is_met(best, self._options) or best.cause is Cause.ON_CUT)
            if is_done or self.fit.is_at_noise or (wider := self.fit.widened) is self.fit:
                return best
            self.fit = wider
        return self._by_equation()

    def _by_equation(self) -> Estimate | None:
        """The walk is repeated with more bits for as long as cancellation is what limits it."""
        options, fit, bits = self._options, self.fit, self._options.bits + MARGIN_BITS
        if not fit.is_settled:
            return None
        while True:
            with self._ctx.workprec(fit.prec):
                estimate = Line(fit, self._z(), self._side).value(bits)
                scale = size(fit.g.values[0]) + fit.offset * size(self._z())
            options.report(fit.terms, estimate.value, estimate.error)
            if estimate.cause or is_met(estimate, self._options):
                return estimate
            if not fit.is_exact or bits >= min(options.prec + ZERO_BITS, options.maxprec):
                return self._bounded(estimate._replace(cause=self._coefficients.imprecision))
            if size(estimate.value) <= estimate.error < scale - options.prec - EQUATION_ZERO_BITS:
                return estimate._replace(
                    value=self._ctx.zero, error=estimate.error + 1, is_zero=True
                )
            if size(estimate.value) > estimate.error + 1:
                bits += math.ceil(estimate.shortfall(options)) + MARGIN_BITS
            else:  # how much cancels is not known yet
                bits += max(bits, EQUATION_ZERO_BITS)
            if not (fit := self._fits.approximants(fit.count, whole_steps(bits))).exact:
                return None

    def _by_family(self, fit: Approximants) -> Estimate | None:
        if not (fit.family and fit.is_settled):
            return None
        with self._ctx.workprec(fit.prec):
            estimate = Line(fit, self._z(), self._side).value(self._options.bits + MARGIN_BITS)
        self._options.report(fit.terms, estimate.value, estimate.error)
        if estimate.cause or is_met(estimate, self._options):
            return estimate
        shortage = Cause.NEAR_SINGULARITY if fit.has_more else self._coefficients.shortage
        cause = self._coefficients.imprecision if fit.is_at_noise else shortage
        return self._bounded(estimate._replace(cause=cause))

    def _bounded(self, estimate: Estimate) -> Estimate:
        return estimate if estimate.shortfall(self._options) < 0 else estimate.unless_vague()

    def _mapped(self) -> Estimate | None:
        with self._ctx.workprec(2 * self._options.prec + DATA_GUARD_BITS):
            z, is_curve = self._z(), self._fits.is_curve
            # The map would put z among the poles on its circle. But a pole can hide a weaker branch
            # point, and a user who gives a side expects one.
            cuts = (x for x in rays(self.fit) if self._side or not (x.is_pole and x.holds(z)))
            mapped = by_map(
                self.fit,
                self._fits.stages,
                takewhile(lambda ray: not ray.starts_at(z), cuts),
                lambda x: (is_curve and x.holds_everywhere) or x.has_only_poles(x.radius(z)),
                self._mapped_value,
            )
        return mapped if mapped is None or mapped.cause is Cause.ON_CUT else self._bounded(mapped)

    def _mapped_value(self, series: MappedSeries) -> Estimate:
        # With an aim, however far off, one continued fraction serves all points.
        z, aim = self._z(), -LARGEST_SIZE if self._fits.is_curve else -INF
        self.is_on_cut = series.ray.holds(z) and not series.ray.is_pole
        if not series.ray.holds(z):
            return series.at(z, 0, aim)
        if self._side:
            return series.at(z, self._side, aim)
        below = None if series.is_real and not z.imag else series.at(z, -1, aim)
        above = series.at(z, 1, aim)._replace(exponent=series.exponent)
        return from_either_side(above, below, self._options)


def _is_final(estimate: Estimate) -> bool:
    return estimate.error < INF or estimate.cause is Cause.AT_SINGULARITY


def better(old: Estimate | None, new: Estimate | None, ctx: Context) -> Estimate | None:
    """The one with the smaller error. Both tend to one branch, so in a conflict neither stands."""
    if old is None or new is None:
        return old or new
    a, b = old.unscaled(ctx), new.unscaled(ctx)
    if size(a.value - b.value) > size_of_pair(a.error, b.error) + CONVERGING_BITS:
        best, other = (b, a) if b.error < a.error else (a, b)
        return (
            best.covering(other)
            .unless_vague()
            ._replace(cause=best.cause or other.cause or Cause.SLOW, is_zero=False)
        )
    return new if b.error < a.error or new.cause is Cause.ON_CUT else old
