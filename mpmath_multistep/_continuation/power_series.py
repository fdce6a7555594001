"""The value of Σ c_j z^j: from its terms if they give it, and else through a conformal map."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import chain, takewhile
from typing import Any

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, size, size_of_pair
from .._core.options import Options
from .._errors.epsilon_run import CONVERGING_BITS
from .._problems.data import DATA_GUARD_BITS, from_data, from_feed
from .._problems.finite import sum_finite
from .._problems.function import evaluate
from .._routes import QUICK_ROUTES
from .._sources.axis import exactly
from .._sources.feed import FIRST_ITEMS, Feed
from .._sources.terms import Source
from .coefficients import Coefficients, ComputedCoefficients, ListedCoefficients
from .mapped import MAP_LOSS, MappedSeries, by_map, from_either_side
from .poles import has_only_poles
from .rays import SEARCHED, rays

#: If the first terms give fewer bits, the table would need hundreds, at an ever higher precision.
BRISK_BITS = 20

#: A branch point within this multiple of |z| may bend the cut of the plain table past z.
JUST_BEYOND = 1.125


class PowerSeries:
    """z is as the user gave it, so that it can be read at any precision."""

    def __init__(self, z: Any, side: int, options: Options) -> None:
        self._z, self._side, self._options = exactly(options.work, z, "z"), side, options
        self._is_on_cut = self._is_behind_branch_point = False

    def of_function(self, source: Source) -> Estimate:
        options = self._options
        if not self._z():
            return sum_finite(source, 1, options)
        terms = source._replace(finish=lambda j, c: c * self._z() ** j)
        coefficients = ComputedCoefficients(source, options)
        return self._best(coefficients, lambda: evaluate(terms, options), is_dear=True)

    def of_feed(self, feed: Feed) -> Estimate:
        if not self._z():
            self._options.work.prec += DATA_GUARD_BITS
            c, noise, exponent, _ = feed.data()
            cause = Cause.DATA_PRECISION
            return Estimate(c[0], noise[0], Method.DIRECT, cause, exponent=exponent, terms=1)
        best = self._best(
            ListedCoefficients(feed),
            lambda: from_feed(feed, lambda data: data.times_powers(self._z())),
            is_dear=len(feed.items) > FIRST_ITEMS or feed.has_more,
        )
        return best._replace(terms=len(feed.items)) if best.method is Method.CONFORMAL else best

    def _best(
        self, coefficients: Coefficients, of_terms: Callable[[], Estimate], is_dear: bool
    ) -> Estimate:
        """The terms come first, unless they promise little and more of them are dear."""
        mapped = cache(lambda: self._mapped(coefficients))
        first = mapped() if is_dear and self._crawls(coefficients) else None
        if first and (self._is_met(first) or (self._is_on_cut and first.error < INF)):
            return first._replace(diverges=True)
        plain = of_terms()
        # Between several branch points the cuts of the plain table bend, whatever side is wanted.
        if self._is_met(plain) and not (self._side and plain.diverges):
            return plain
        return self._better(plain, mapped())

    def _is_met(self, estimate: Estimate) -> bool:
        return estimate.is_zero or estimate.shortfall(self._options) < 0

    def _crawls(self, coefficients: Coefficients, count: int = FIRST_ITEMS) -> bool:
        """Whether the first terms grow, and the ε-table gets few digits from them."""
        options, bits = self._options, DATA_GUARD_BITS * count // FIRST_ITEMS
        with options.work.workprec(min(3 * bits, options.maxprec)):
            terms = coefficients.read(count).times_powers(self._z())
            first = from_data(terms, options._replace(m=1), bits, QUICK_ROUTES)
        return first.diverges and first.error > size(first.value) - BRISK_BITS

    def _mapped(self, coefficients: Coefficients) -> Estimate | None:
        options = self._options
        with options.work.workprec(2 * options.prec + DATA_GUARD_BITS):
            z = self._z()
            is_meromorphic = cache(lambda: self._is_meromorphic(coefficients))
            candidates = (
                ray
                for ray in takewhile(lambda ray: not ray.starts_at(z), rays(coefficients))
                if not (ray.holds(z) and is_meromorphic())  # a multiple pole passes for a cut
            )
            if (nearest := next(candidates, None)) is None:
                return None
            self._is_behind_branch_point = nearest.holds(z) and not nearest.is_pole
            mapped = by_map(
                coefficients,
                chain([nearest], candidates),
                lambda x: x.has_only_poles(x.radius(z)),
                self._value,
            )
        if mapped is None or mapped.cause is Cause.ON_CUT:
            return mapped
        return mapped if self._is_met(mapped) else mapped.unless_vague()

    def _is_meromorphic(self, coefficients: Coefficients) -> bool:
        """Whether the function shows nothing but poles, out to a little beyond z."""
        ctx, count = self._options.work, 2 * SEARCHED
        # Noisy coefficients fit a few poles in any case, but then the table does not converge.
        if self._crawls(coefficients, count):
            return False
        with ctx.workprec(min(ctx.prec + math.ceil(MAP_LOSS * count), self._options.maxprec)):
            # This puts z at 1/2, well away from the points ±1 at which poles are excused.
            scaled = coefficients.first(count).times_powers(2 * self._z())
            return has_only_poles(ctx, scaled, JUST_BEYOND / 2)

    def _better(self, plain: Estimate, mapped: Estimate | None) -> Estimate:
        if mapped is None:
            if self._side and self._is_behind_branch_point:
                return plain._replace(error=INF, cause=Cause.NO_SIDES, detail="", is_zero=False)
            return plain
        mapped = mapped._replace(diverges=plain.diverges)
        old, new = plain.unscaled(self._options.work), mapped.unscaled(self._options.work)
        distance = size(old.value - new.value)
        has_conflict = distance > size_of_pair(old.error, new.error) + CONVERGING_BITS
        if self._is_met(plain) and not (has_conflict and self._is_on_cut):
            return plain
        if self._is_on_cut:
            return mapped
        if has_conflict:  # off the cut both tend to one branch, so one of them is misled
            return old.covering(new).unless_vague()
        return mapped if new.error < old.error else plain

    def _value(self, series: MappedSeries) -> Estimate:
        z = self._z()
        self._is_on_cut = series.ray.holds(z)
        if not self._is_on_cut:
            return series.at(z)
        if self._side:
            return series.at(z, self._side)
        below = None if series.is_real and not z.imag else series.at(z, -1)
        above = series.at(z, 1)._replace(exponent=series.exponent)
        return from_either_side(above, below, self._options)


def counted(job: Callable[[Source], Estimate], source: Source, options: Options) -> Estimate:
    """Run ``job``, which may read ``source`` several times over, on one count of its terms."""
    seen: set[int] = set()

    def function(j: int) -> Any:
        if options.has_maxterms and len(seen) >= options.maxterms and j not in seen:
            raise Stop(Cause.MAXTERMS)
        value = source.function(j)
        seen.add(j)
        return value

    return job(source._replace(function=function))._replace(terms=len(seen))
