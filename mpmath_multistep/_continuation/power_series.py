"""The value of Σ c_j z^j on the branch that the straight line from 0 reaches.

The terms give it if they can. Outside the disc their value is checked for its branch.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count, takewhile
from typing import Any

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_sum
from .._core.options import Options
from .._extrapolation.lists.routes import QUICK_ROUTES, from_data
from .._extrapolation.run import LEAST_JUMP, LEAST_PROGRESS
from .._problems.data import DATA_GUARD_BITS, from_feed
from .._problems.finite import sum_finite
from .._summation.evaluation import evaluate
from .._terms.axis import exactly
from .._terms.data import Data
from .._terms.feed import FIRST_ITEMS, Feed
from .._terms.source import Source
from .arcs import worst_on_the_way
from .coefficients import Coefficients, ComputedCoefficients, ListedCoefficients, most_coefficients
from .continued import Continued, better

#: If the first terms give fewer bits, the table would need hundreds, at an ever higher precision.
BRISK_BITS = 20

#: What the terms say about the coefficients themselves holds for any way of continuing them.
_FAULTS = (Cause.BREAK, Cause.UNREPEATABLE, Cause.UNDERFLOW)


class PowerSeries:
    """z is as the user gave it, so that it can be read at any precision."""

    def __init__(self, z: Any, side: int, options: Options) -> None:
        self._z, self._side, self._options = exactly(options.work, z, "z"), side, options

    def of_function(self, source: Source) -> Estimate:
        options = self._options
        if not self._z():
            return sum_finite(source, 1, options)
        seen: dict[int, Number] = {}

        def term(j: int, c: Number) -> Number:
            t = c * self._z() ** j
            if j < most:
                seen[j] = t
            return t

        def used() -> Data:
            values = [seen[j] for j in takewhile(seen.__contains__, count())]
            return Data(values, [-INF] * len(values))

        most, terms = most_coefficients(options), source._replace(finish=term)
        coefficients = ComputedCoefficients(source, options)
        return self._best(coefficients, lambda: evaluate(terms, options), used, is_costly=True)

    def of_feed(self, feed: Feed) -> Estimate:
        if not self._z():
            self._options.work.prec += DATA_GUARD_BITS
            c, noise, exponent, _ = feed.data()
            cause = Cause.DATA_PRECISION
            return Estimate(c[0], noise[0], Method.DIRECT, cause, exponent=exponent, terms=1)
        latest: list[Data] = []

        def terms(data: Data) -> Data:
            latest[:] = [data.times_powers(self._z())]
            return latest[0]

        is_costly = len(feed.items) > FIRST_ITEMS or feed.has_more
        best = self._best(
            ListedCoefficients(feed), lambda: from_feed(feed, terms), lambda: latest[0], is_costly
        )
        return best._replace(terms=best.terms or len(feed.items))

    def _best(
        self,
        coefficients: Coefficients,
        of_terms: Callable[[], Estimate],
        used: Callable[[], Data],
        is_costly: bool,
    ) -> Estimate:
        """The terms come first, unless they promise little and more of them are costly."""
        continued = Continued(coefficients, self._z, self._side)
        is_first = is_costly and self._crawls(coefficients) and not continued.suits_the_table
        first = continued.best if is_first else None
        if first and (self._is_met(first) or self._overrules(first, continued)):
            return first._replace(diverges=not continued.is_inside_disc)
        plain, terms = of_terms(), used()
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

    def _crawls(self, coefficients: Coefficients) -> bool:
        """Whether the first terms grow, and the ε-table gets few digits from them."""
        options, bits = self._options, DATA_GUARD_BITS
        with options.work.workprec(min(3 * bits, options.maxprec)):
            terms = coefficients.read(FIRST_ITEMS).times_powers(self._z())
            first = from_data(terms, options._replace(m=1), bits, QUICK_ROUTES)
        return first.diverges and first.error > size(first.value) - BRISK_BITS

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


def counted(job: Callable[[Source], Estimate], source: Source, options: Options) -> Estimate:
    """Run ``job``, which may read ``source`` several times over, on one count of its terms."""
    seen: set[int] = set()

    def function(j: int) -> Any:
        if type(j) is not int:  # the noise of floats is measured between the integers
            return source.function(j)
        if options.has_maxterms and len(seen) >= options.maxterms and j not in seen:
            raise Stop(Cause.MAXTERMS)
        value = source.function(j)
        seen.add(j)
        return value

    return job(source._replace(function=function))._replace(terms=len(seen))
