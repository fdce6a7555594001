"""The value of Σ c_j z^j on the branch that the straight line from 0 reaches.

The terms give it if they can. Outside the disc their value is checked for its branch.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import count, takewhile

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Number, size, size_of_sum
from .._core.options import Options
from .._extrapolation.lists.routes import QUICK_ROUTES, from_data
from .._extrapolation.lists.task import diverges
from .._extrapolation.run import LEAST_JUMP, LEAST_PROGRESS
from .._problems.data import DATA_GUARD_BITS, from_feed
from .._problems.finite import sum_finite
from .._summation.evaluation import evaluate
from .._terms.data import Data
from .._terms.feed import FIRST_ITEMS, Feed
from .._terms.source import Source
from .arcs import worst_on_the_way
from .coefficients import Point, coefficients_of, most_coefficients
from .continued import Continued, Fits, better
from .equations.approximants import FIRST_FITTED, LONG_LIST
from .short import of_short_series

#: If the first terms give fewer bits, or a smaller share of those wanted, the table would need
#: hundreds, at an ever higher precision. With more than the last number it fits them exactly.
BRISK_BITS = 20
BRISK_SHARE = 1 / 8
EXACT_FIT_BITS = 256

#: More coefficients would not mend these.
_FINAL = (Cause.ON_CUT, Cause.AT_SINGULARITY, Cause.DATA_PRECISION)

#: What the terms say about the coefficients themselves holds for any way of continuing them.
_FAULTS = (Cause.BREAK, Cause.UNREPEATABLE, Cause.UNDERFLOW)


def at_origin(given: Source | Feed, options: Options) -> Estimate:
    """The first coefficient."""
    if isinstance(given, Source):
        return sum_finite(given, 1, options)
    options.work.prec += DATA_GUARD_BITS
    c, noise, exponent, _ = given.data()
    return Estimate(c[0], noise[0], Method.DIRECT, Cause.DATA_PRECISION, exponent=exponent, terms=1)


class PowerSeries:
    """One series, for one point or for those of a curve in their order."""

    def __init__(self, given: Source | Feed, side: int, options: Options, is_curve: bool) -> None:
        self._given, self._side, self._options = given, side, options
        self._fits = Fits(coefficients_of(given, options), is_curve)
        #: The series of the first coefficients of a long list.
        self._shorter: dict[int, PowerSeries] = {}
        #: The last point of a curve was beyond the easy reach of the terms.
        self._is_beyond_terms = False

    def at(self, z: Point) -> Estimate:
        """The value at z ≠ 0."""
        given = self._given
        return self._of_source(given, z) if isinstance(given, Source) else self._of_feed(given, z)

    def _of_source(self, source: Source, z: Point) -> Estimate:
        options, seen = self._options, dict[int, Number]()

        def term(j: int, c: Number) -> Number:
            t = c * z() ** j
            if j < most:
                seen[j] = t
            return t

        def used() -> Data:
            values = [seen[j] for j in takewhile(seen.__contains__, count())]
            return Data(values, [-INF] * len(values))

        most, terms = most_coefficients(options), source._replace(finish=term)
        return self._best(z, lambda: evaluate(terms, options), used, is_costly=True)

    def _of_feed(self, feed: Feed, z: Point) -> Estimate:
        if early := self._of_first_items(feed, z):
            return early
        latest: list[Data] = []

        def terms(data: Data) -> Data:
            latest[:] = [data.times_powers(z())]
            return latest[0]

        is_costly = len(feed.items) > FIRST_ITEMS or feed.has_more
        best = self._best(z, lambda: from_feed(feed, terms), lambda: latest[0], is_costly)
        return best._replace(terms=best.terms or len(feed.items))

    def _of_first_items(self, feed: Feed, z: Point) -> Estimate | None:
        """The value from as little of a long list as suffices, if the rest keep to the same law."""
        length, total, options = FIRST_FITTED, len(feed.items), self._options
        if feed.has_more or total < LONG_LIST * length:
            return None
        step, sizes = size(z()), self._sizes
        if not diverges([s + j * step for j, s in enumerate(sizes)], -INF):
            return None  # the later terms are then the best ones, and cost little
        while LONG_LIST * length <= total:
            if length not in self._shorter:
                first = Feed(feed.name, feed.items[:length], options)
                self._shorter[length] = PowerSeries(first, self._side, options, self._fits.is_curve)
            with options.work.workprec(options.prec):
                estimate = self._shorter[length].at(z)
            if self._is_met(estimate) or estimate.cause in _FINAL:
                fit = self._fits.first
                is_confirmed = estimate.diverges and fit.is_law_of_first(length // fit.stride)
                return estimate._replace(terms=total) if is_confirmed else None
            length *= 2
        return None

    @cached_property
    def _sizes(self) -> list[float]:
        coefficients = self._fits.coefficients
        return [*map(size, coefficients.read(coefficients.given).values)]

    def _best(
        self, z: Point, of_terms: Callable[[], Estimate], used: Callable[[], Data], is_costly: bool
    ) -> Estimate:
        """The terms come first, unless they promise little and more of them are costly.

        On a curve they come last where the other ways have less to do for each point.
        """
        continued = Continued(self._fits, z, self._side)
        if self._fits.is_curve and (first := self._from_last_point(continued)):
            return first._replace(diverges=not continued.is_inside_disc)
        is_first = is_costly and self._crawls(z) and not continued.suits_the_table
        first = continued.best if is_first else None
        if first and (self._is_met(first) or self._overrules(first, continued)):
            return first._replace(diverges=not continued.is_inside_disc)
        plain, terms = of_terms(), used()
        if plain.cause in (Cause.FEW_DATA, Cause.DATA_PRECISION):
            short = of_short_series(self._fits.coefficients, z)
            plain = better(plain, short, self._options.work) or plain
        self._is_beyond_terms = plain.diverges or not self._is_met(plain)
        plain = self._on_its_branch(plain, terms, continued)
        if plain.diverges and continued.last_break >= len(terms.values):
            plain = plain._replace(error=INF, cause=Cause.LATE_CHANGE, detail="", is_zero=False)
        if self._is_met(plain) or self._is_at_noise(plain, terms) or plain.cause in _FAULTS:
            return plain
        if (other := continued.best) is None:
            return plain
        other = other._replace(diverges=plain.diverges and not continued.is_inside_disc)
        ctx = self._options.work
        old, new = plain.unscaled(ctx), other.unscaled(ctx)
        # Near a singular point the terms can mislead all their transformations alike.
        is_far_ahead = new.error < old.error - LEAST_JUMP
        is_as_good = (
            old.error < new.error and old.agrees_with(new) and new.cause is not Cause.ON_CUT
        )
        if is_far_ahead or (self._overrules(other, continued) and not is_as_good):
            return other
        return better(plain, other, ctx) or plain

    def _from_last_point(self, continued: Continued) -> Estimate | None:
        """The next value on a curve, if the terms could add nothing to it."""
        fit = continued.fit
        is_quicker = fit.exact or (self._is_beyond_terms and not continued.suits_the_table)
        if not (is_quicker and fit.is_exact) or continued.is_on_circle:
            return None
        if not (found := continued.best):
            return None
        return found if self._is_met(found) or self._overrules(found, continued) else None

    def _is_met(self, estimate: Estimate) -> bool:
        return estimate.is_zero or estimate.shortfall(self._options) < 0

    def _is_at_noise(self, estimate: Estimate, terms: Data) -> bool:
        """Whether the error is about that of the first terms themselves, which nothing can mend."""
        return estimate.error < size_of_sum(terms.noise[:2]) + LEAST_PROGRESS

    def _overrules(self, estimate: Estimate, continued: Continued) -> bool:
        """Whether the table has nothing to add: z is on a cut, or the equation is known."""
        is_sure = estimate.method is Method.EQUATION or continued.is_on_cut
        is_final = estimate.cause in (Cause.ON_CUT, Cause.AT_SINGULARITY)
        return is_final or (is_sure and estimate.error < INF)

    def _crawls(self, z: Point) -> bool:
        """Whether the first terms grow, and the ε-table gets few digits from them."""
        options = self._options
        brisk = min(max(BRISK_BITS, int(BRISK_SHARE * options.bits)), EXACT_FIT_BITS)
        bits = DATA_GUARD_BITS + brisk - BRISK_BITS
        with options.work.workprec(min(3 * bits, options.maxprec)):
            terms = self._fits.coefficients.read(FIRST_ITEMS).times_powers(z())
            first = from_data(terms, options._replace(m=1), bits, QUICK_ROUTES)
        return first.diverges and first.error > size(first.value) - brisk

    def _on_its_branch(self, plain: Estimate, terms: Data, continued: Continued) -> Estimate:
        """``plain``, flagged if it may be behind an arc, unless the approximants clear it."""
        ctx = self._options.work
        if not plain.diverges or plain.error == INF or not terms.values:
            return plain
        own = plain if terms.exponent else plain.unscaled(ctx)  # in the units of the terms
        rounding = size(next(filter(None, terms.values), ctx.one)) - ctx.prec
        error = own.error if own.error > -INF else rounding
        if (worst := worst_on_the_way(ctx, terms, own.value, error)) is None:
            return plain
        # Without a disc there is no line to follow, and the d-transformation has no arcs.
        if plain.method is not Method.EPSILON and continued.fit.grows_factorially:
            return plain
        flagged = plain._replace(error=INF, cause=Cause.OTHER_BRANCH, detail="", is_zero=False)
        witness = continued.by_approximants
        if witness is None or witness.cause is Cause.ON_CUT:
            return flagged
        a, b = plain.unscaled(ctx), witness.unscaled(ctx)
        # The two branches differ by at least as much as the approximants do between them.
        is_sharp = witness.error <= max(worst, error) + LEAST_PROGRESS
        return plain if is_sharp and witness.error < INF and a.agrees_with(b) else flagged
