"""The sum or limit of a function's terms, repeated at rising precision until it is good enough."""

from __future__ import annotations

import math
from itertools import accumulate

from .._core.estimate import Cause, Estimate, Method, Stop, traced
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._errors.margins import ACCELERATION_BITS, GUARD_BITS, MARGIN_BITS, ZERO_BITS
from .._errors.run import NEAR_ZERO_BITS
from .._input.keywords import default_maxterms
from .._lookahead.floats import review_floats
from .._lookahead.noise import limit_to_noise
from .._lookahead.signs import far_sign
from .._routes import QUICK_ROUTES, ROUTES, Routes, solve
from .._sources.source import Source
from .._sources.terms import SPARE_FACTOR, InfiniteTerm, Restart, Terms
from .._tasks.kinds import SeriesKind
from .._tasks.members import Members
from .._tasks.plan import Plan, unknown

#: Bits of the margin that must be left for the result to stand without another attempt.
LEAST_MARGIN = 6

#: A slow sum that cancels by this many bits more than the precision is reported as 0. It would
#: take minutes to go as deep as for other sums.
SLOW_ZERO_BITS = 256

#: Terms that rise by more than this share of maxprec and then cancel are not followed to the end.
REACH_SHARE = 0.8

#: So many times the index of the last change leave room for a table or for nodes beyond it.
ROOM_FACTOR = 4

#: Noise in the terms can be what is behind these.
_VAGUE = (Cause.SLOW, Cause.FAR_TERMS, Cause.UNCONFIRMED)
_MAYBE_NOISE = (*_VAGUE, Cause.DIVERGES)


def evaluate(
    source: Source, options: Options, is_limit: bool = False, routes: Routes = ROUTES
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
        exponent=terms.exponent or 0, terms=terms.count, partial_sums=partial_sums
    )


class _Evaluation:
    def __init__(self, terms: Terms, is_limit: bool, routes: Routes) -> None:
        self._terms, self._is_limit, self._routes = terms, is_limit, routes
        self._is_part = routes is QUICK_ROUTES
        #: Looking for noise is done once, and would cost too much for one of many parts.
        self._may_measure = not self._is_part
        self._plan: Plan | None = None

    def run(self) -> Estimate:
        """The estimate, tried again where a precaution that was spared may be what it lacks."""
        estimate = self._refined()
        if estimate.cause and self._terms.pace.regret_haste():
            estimate = self._refined()
        if estimate.cause in _MAYBE_NOISE and self._may_measure and self._measure():
            noisy = self._refined()
            estimate = noisy if noisy.error < INF else estimate
        return self._explained(estimate) if estimate.cause else estimate

    def _explained(self, estimate: Estimate) -> Estimate:
        """``estimate`` with the cause behind its symptom, and what the message needs to know."""
        terms, cause = self._terms, estimate.cause
        is_noisy = terms.precision and terms.precision.bits < terms.options.bits + GUARD_BITS
        is_cut_short = cause is Cause.FAR_TERMS and not terms.failure and terms.costly_at == INF
        if terms.precision and (
            is_cut_short or (is_noisy and cause in _VAGUE and estimate.error < INF)
        ):
            return estimate._replace(cause=terms.precision.cause)
        if cause is Cause.MAXTERMS or (is_cut_short and terms.options.has_maxterms):
            enough = self._enough_terms()
            if not enough:  # nothing shows that more terms would help
                return estimate._replace(cause=Cause.SLOW)
            return estimate._replace(cause=Cause.MAXTERMS, detail=f" (try maxterms={enough})")
        if (
            cause is Cause.LATE_CHANGE
            and terms.costly_at == INF
            and (enough := self._enough_terms())
        ):
            return estimate._replace(detail=f", or give maxterms={enough} to add every term")
        return estimate._replace(detail=terms.failure if cause is Cause.FAR_TERMS else "")

    def _enough_terms(self) -> int:
        """A larger maxterms that allows what the default does, and passes the last change; or 0."""
        terms, plan = self._terms, self._plan
        settled = plan.settled if plan and plan.settled < INF else 0
        usual = SPARE_FACTOR * default_maxterms(terms.options.dps)
        enough = usual + ROOM_FACTOR * int(settled) * (settled > terms.options.maxterms / 2)
        return enough if enough > terms.budget else 0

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
        """Attempts with ever more bits, for as long as cancellation is what spoils the value."""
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

            wanted = bits + math.ceil(min(shortfall, 2 * bits)) + MARGIN_BITS
            if size(estimate.value) <= estimate.error + 1:  # how much they cancel is not known yet
                # Terms that rise by so many bits, like those of exp(−x), leave as many below 1.
                rise = self._plan.rise if self._plan else 0
                is_dear = estimate.method in (Method.CONDENSATION, Method.LEVIN_SIDI)
                is_sampled = estimate.is_far and not self._is_limit
                depth = 3 * rise + (SLOW_ZERO_BITS if is_dear or is_sampled else ZERO_BITS)
                if bits >= options.prec + depth:
                    zero, error = terms.ctx.zero, estimate.error + 2
                    return estimate._replace(value=zero, error=error, is_zero=True)
                deepest = min(depth, 2 * SLOW_ZERO_BITS) if is_sampled else depth
                if bits >= options.prec + deepest:
                    return estimate._replace(cause=Cause.CANCELS)
                # A sum that stays near its first terms would need all of the rise, and more.
                is_in_reach = rise < REACH_SHARE * options.maxprec
                if not is_in_reach and bits >= options.prec + SLOW_ZERO_BITS and not is_sampled:
                    return estimate._replace(cause=Cause.MAXPREC)
                leap = max(3 * bits, bits + 2 * rise * is_in_reach)
                wanted = math.ceil(min(options.prec + deepest, leap))
            room = options.maxprec - GUARD_BITS - terms.cancelled
            if bits >= room or not terms.can_rise:
                return estimate._replace(cause=Cause.MAXPREC)
            bits = min(wanted, room)

    def _attempt(self, bits: int) -> Estimate:
        """One pass over the routes, begun again whenever the terms change their precision."""
        while True:
            self._terms.work_at(bits + GUARD_BITS)
            try:
                if self._terms.precision and self._may_measure:
                    self._measure()
                return self._limit(bits) if self._is_limit else self._sum(bits)
            except Restart:
                continue
            except Stop as stop:  # even the first terms could not be had
                return unknown(self._terms, self._is_limit, stop.cause)

    def _limit(self, bits: int) -> Estimate:
        members = Members(self._terms, bits)
        self._announce(members.kind)
        best = solve(members, self._routes)
        if best and best.cause is None and not members.has_plan:
            return best
        return self._solved(members.plan, best)

    def _sum(self, bits: int) -> Estimate:
        return self._solved(Plan(self._terms, bits, is_limit=False), None)

    def _announce(self, kind: SeriesKind) -> None:
        terms = self._terms
        terms.options.report(terms.count, terms.ctx.zero, INF, f"; the kind is {kind.value!r}")

    def _solved(self, plan: Plan, best: Estimate | None) -> Estimate:
        self._plan = plan
        self._announce(plan.kind)
        best = solve(plan, self._routes, best) or plan.unknown(plan.obstacle)
        review_floats(plan.terms, -INF if best.cause else plan.aim, self._is_limit)
        converges = plan.survey.decays or (best.is_far and best.cause is None)
        best = best._replace(diverges=not converges)
        if best.cause or plan.terms.precision:
            best = self._without_vague_error(plan, best)
        # An antilimit is the value of a sum, but not of a limit or a product.
        has_no_value = best.error == INF or self._is_limit or plan.terms.source.is_logarithm
        if has_no_value and (best.diverges or best.cause is Cause.DIVERGES) and plan.reaches_far:
            return best._replace(runaway=0 if self._is_part else far_sign(plan.terms, plan.term))
        return best

    def _without_vague_error(self, plan: Plan, best: Estimate) -> Estimate:
        if plan.may_creep:
            return best._replace(error=INF) if best.error > plan.scale - ACCELERATION_BITS else best
        # An antilimit near 0 needs a tiny error, unless it is only a row or a Borel node.
        is_strict = best.diverges and not self._is_part
        return best.unless_vague(plan.scale - plan.rise - NEAR_ZERO_BITS * is_strict)
