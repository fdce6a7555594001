"""One power series with the user's choices, and its value at any number of points."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from .._core.estimate import Cause, Estimate, Stop
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._terms.feed import Feed
from .._terms.source import Source
from .._terms.terms import with_float_precision
from .borel.summation import Borel, Growth
from .coefficients import Point, coefficients_of
from .continued import better
from .mapping.powers import Mapping, Powers
from .power_series import PowerSeries, at_origin
from .short import of_short_series

#: Points whose directions agree to so many bits are on one ray.
RAY_BITS = 20

_TRY_POWERS = ". If you know the function's powers of z at infinity, pass at_infinity=(p, q)"


class Choices(NamedTuple):
    side: int
    #: If given, the sum is Borel's.
    growth: Growth | None
    powers: Powers | None
    #: There are several points, and neighbours follow each other.
    is_curve: bool


class Continuation:
    """All points share the coefficients, the count of them, and whatever is fitted to them."""

    def __init__(self, given: Source | Feed, choices: Choices, options: Options) -> None:
        self._given, self._choices, self._options = given, choices, options
        self._seen: set[int] = set()
        #: The direction of a ray on which the mapping has left the other ways behind.
        self._outrun: Number | None = None

    def at(self, z: Point) -> Estimate:
        given = self._given
        estimate = self._away(z) if z() else at_origin(self._counted(given), self._options)
        if isinstance(given, Source):
            return estimate._replace(terms=len(self._seen))
        return estimate._replace(terms=estimate.terms or len(given.items))

    def _away(self, z: Point) -> Estimate:
        if not (mapping := self._mapping):
            estimate = self._without_powers(z)
            is_far = estimate.diverges and estimate.cause is Cause.FEW_DATA and not self._options.m
            return estimate._replace(detail=estimate.detail or _TRY_POWERS) if is_far else estimate
        ctx = self._options.work
        with ctx.workprec(ctx.prec):
            known = mapping.at(z)
        # Of the other ways, only Borel's can add much for coefficients like a factorial.
        is_best = mapping.grows_factorially and not self._choices.growth
        is_best |= self._outrun is not None and size(ctx.sign(z()) - self._outrun) < -RAY_BITS
        is_sound = known.error < INF and known.cause is not Cause.WRONG_POWERS
        if z() == ctx.inf or known.shortfall(self._options) < 0 or (is_best and is_sound):
            return known
        other = self._without_powers(z)
        if is_sound and other.unscaled(ctx).error > known.unscaled(ctx).error:
            self._outrun = ctx.sign(z())
        if other.cause in (Cause.ON_CUT, Cause.AT_SINGULARITY) or other.is_zero:
            return other
        best = better(known, other, ctx) or known
        if known.cause is Cause.WRONG_POWERS and best.shortfall(self._options) >= 0:
            return best._replace(cause=Cause.WRONG_POWERS, detail="")
        return best

    def _without_powers(self, z: Point) -> Estimate:
        estimate = self._series.at(z)
        if not self._choices.growth or estimate.shortfall(self._options) < 0:
            return estimate
        # A few coefficients leave spurious poles in B, and tell more by their alternating terms.
        short = of_short_series(coefficients_of(self._shared, self._options), z)
        return short if short and short.error < estimate.error else estimate

    @cached_property
    def _series(self) -> Borel | PowerSeries:
        side, growth, _, is_curve = self._choices
        if growth:
            return Borel(self._shared, growth, side, self._options, is_curve)
        return PowerSeries(self._shared, side, self._options, is_curve)

    @cached_property
    def _mapping(self) -> Mapping | None:
        powers = self._choices.powers
        return powers and Mapping(coefficients_of(self._shared, self._options), powers)

    @cached_property
    def _shared(self) -> Source | Feed:
        """The origin does without this, since only the first coefficient counts there."""
        given, options = self._given, self._options
        return self._counted(
            with_float_precision(given, options) if isinstance(given, Source) else given
        )

    def _counted(self, given: Source | Feed) -> Source | Feed:
        """A source that may be read several times over, on one count of its terms."""
        if not isinstance(given, Source):
            return given
        seen, options = self._seen, self._options

        def function(j: int) -> Any:
            if type(j) is not int:  # the noise of floats is measured between the integers
                return given.function(j)
            if options.has_maxterms and len(seen) >= options.maxterms and j not in seen:
                raise Stop(Cause.MAXTERMS)
            value = given.function(j)
            seen.add(j)
            return value

        return given._replace(function=function)
