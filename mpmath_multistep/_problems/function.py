"""The sum or limit of a function's terms, repeated at rising precision until it is good enough."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from .._core.estimate import Cause, Estimate, Method, Stop, traced
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._errors.margins import ACCELERATION_BITS, GUARD_BITS, MARGIN_BITS, ZERO_BITS
from .._errors.run import NEAR_ZERO_BITS, SHARED_BITS
from .._lookahead.noise import limit_to_noise
from .._routes import QUICK_ROUTES, ROUTES, Route, solve
from .._sources.terms import InfiniteTerm, Restart, Source, Terms
from .._tasks.members import Members
from .._tasks.plan import Plan, unknown

#: Bits of the margin that must be left for the result to stand without another attempt.
LEAST_MARGIN = 6

#: A slow sum that cancels by this many bits more than the precision is reported as 0. It would
#: take minutes to go as deep as for other sums.
SLOW_ZERO_BITS = 256

#: Noise in the terms can be what is behind these.
_VAGUE = (Cause.SLOW, Cause.FAR_TERMS, Cause.UNCONFIRMED)
_MAYBE_NOISE = (*_VAGUE, Cause.DIVERGES)


def evaluate(
    source: Source, options: Options, is_limit: bool = False, routes: Sequence[Route] = ROUTES
) -> Estimate:
    """The sum of the terms of ``source``, or their limit."""
    terms = Terms(source, options)
    try:
        estimate = _Evaluation(terms, is_limit, routes).run()
    except InfiniteTerm as infinite:
        return Estimate(infinite.value, -INF, Method.DIRECT, terms=terms.count + 1)

    def partial_sums() -> list[tuple[int, Number]]:
        known = terms.first_known()
        members = known if is_limit else list(accumulate(known))
        return [(n + 1, members[n]) for n in traced(len(members))]

    return estimate._replace(
        exponent=terms.exponent or 0,
        terms=terms.count,
        detail=terms.failure if estimate.cause is Cause.FAR_TERMS else "",
        partial_sums=partial_sums,
    )


class _Evaluation:
    def __init__(self, terms: Terms, is_limit: bool, routes: Sequence[Route]) -> None:
        self._terms, self._is_limit, self._routes = terms, is_limit, routes
        self._is_part = routes is QUICK_ROUTES
        #: Looking for noise is done once, and would cost too much for one of many parts.
        self._may_measure = not self._is_part
        #: By how many bits the terms rise above the first ones.
        self._rise = 0.0

    def run(self) -> Estimate:
        estimate = self._refined()
        if estimate.cause in _MAYBE_NOISE and self._may_measure and self._measure():
            noisy = self._refined()
            estimate = noisy if noisy.error < INF else estimate
        return estimate._replace(cause=self._first_cause(estimate))

    def _first_cause(self, estimate: Estimate) -> Cause | None:
        """What is behind a cause that only describes a symptom."""
        terms, cause = self._terms, estimate.cause
        is_noisy = terms.precision and terms.precision.bits < terms.options.bits + GUARD_BITS
        is_cut_short = cause is Cause.FAR_TERMS and not terms.failure and terms.costly_at == INF
        if terms.precision and (
            is_cut_short or (is_noisy and cause in _VAGUE and estimate.error < INF)
        ):
            return terms.precision.cause
        return Cause.MAXTERMS if is_cut_short and terms.options.has_maxterms else cause

    def _measure(self) -> bool:
        """Look for noise in the function's values, and tell whether there is any."""
        self._may_measure = False
        try:
            return limit_to_noise(self._terms, self._is_limit)
        except Restart:  # the type of a value has told
            return self._measure()
        except Stop:
            return False

    def _refined(self) -> Estimate:
        terms, options = self._terms, self._terms.options
        bits = options.bits + MARGIN_BITS
        while True:
            estimate = self._attempt(bits)._replace(exponent=terms.exponent or 0)
            options.report(terms.count, estimate.value, estimate.error)
            shortfall = estimate.shortfall(options) + LEAST_MARGIN
            if shortfall <= 0 or estimate.cause or estimate.is_zero:
                return estimate
            if terms.precision and bits >= terms.precision.bits - MARGIN_BITS:
                return estimate._replace(cause=terms.precision.cause)

            # The terms cancel. If they leave nothing, how much they cancel is not known yet.
            room = options.maxprec - GUARD_BITS - terms.cancelled
            wanted = bits + math.ceil(min(shortfall, 2 * bits)) + MARGIN_BITS
            if size(estimate.value) <= estimate.error + 1:
                # Terms that rise by so many bits, like those of exp(−x), leave as many below 1.
                is_dear = estimate.method in (Method.CONDENSATION, Method.LEVIN_SIDI)
                depth = options.prec + 3 * self._rise + (SLOW_ZERO_BITS if is_dear else ZERO_BITS)
                if bits >= depth:
                    zero, error = terms.ctx.zero, estimate.error + 2
                    return estimate._replace(value=zero, error=error, is_zero=True)
                wanted = math.ceil(min(depth, max(3 * bits, bits + 2 * self._rise)))
            if bits >= room or not terms.can_rise:
                return estimate._replace(cause=Cause.MAXPREC)
            bits = min(wanted, room)

    def _attempt(self, bits: int) -> Estimate:
        """One pass over the routes, repeated whenever the terms change their precision."""
        terms = self._terms
        while True:
            terms.work_at(bits + GUARD_BITS)
            try:
                if terms.precision and self._may_measure:
                    self._measure()
                far = solve(Members(terms, bits), self._routes) if self._is_limit else None
                return far if far and not far.cause else self._planned(bits)
            except Restart:
                continue
            except Stop as stop:  # even the first terms could not be had
                return unknown(terms, self._is_limit, stop.cause)

    def _planned(self, bits: int) -> Estimate:
        plan = Plan(self._terms, bits, self._is_limit)
        plan.options.report(plan.terms.count, plan.terms.ctx.zero, INF)
        self._rise = plan.scale - plan.survey.first if plan.survey.first > -INF else 0
        best = solve(plan, self._routes) or plan.unknown(Cause.SLOW)
        diverges = not (plan.survey.decays or (best.is_far and best.cause is None))
        # An antilimit near 0 needs a tiny error, unless it is only a row or a Borel node.
        is_strict = diverges and not self._is_part
        small = plan.scale - self._rise - NEAR_ZERO_BITS * is_strict
        vague = max(small, size(best.value) - SHARED_BITS)
        if plan.may_creep:
            vague = plan.scale - ACCELERATION_BITS
        if (best.cause or plan.terms.precision) and best.error > vague:
            best = best._replace(error=INF)
        return best._replace(diverges=diverges)
