"""The sum or limit of a function's terms, repeated at a higher precision where they cancel."""

from __future__ import annotations

import math
from contextlib import nullcontext, suppress
from itertools import accumulate

from .._core.estimate import Cause, Estimate, Method, Stop, traced
from .._core.numbers import INF, Number, size, size_of_pair
from .._core.options import Options
from .._extrapolation.margins import (
    ACCELERATION_BITS,
    CREEPING_EXPONENT,
    GUARD_BITS,
    MARGIN_BITS,
    ZERO_BITS,
)
from .._extrapolation.run import NEAR_ZERO_BITS
from .._extrapolation.search import solve
from .._input.keywords import default_maxterms
from .._input.reading import DOUBLE_BITS
from .._terms.derived import Differences, Grouped
from .._terms.function import FIRST_TERMS, SPARE_FACTOR, InfiniteTerm, Restart
from .._terms.source import Source
from .._terms.terms import Terms
from .far_members import SPARSE, FarMembers
from .grid import HORIZON
from .routes import QUICK_ROUTES, ROUTES, SKIPPED_IF_M_IS_FIXED, Routes
from .task import SeriesKind, Task

#: Bits of the margin that must be left for the result to stand without another attempt.
LEAST_MARGIN = 6

#: A slow sum that cancels by this many bits more than the precision is reported as 0. It would
#: take minutes to go as deep as for other sums.
SLOW_ZERO_BITS = 256

#: Terms that rise by more than this share of maxprec and then cancel are not followed to the end.
REACH_SHARE = 0.8

#: So many times the index of the last change leave room for a table or for nodes beyond it.
ROOM_FACTOR = 4

#: So many first members of a sequence show whether it computes in floats.
FIRST_MEMBERS = 4

#: The rounding of a constant lies within so many bits of the precision below the terms.
ROUNDING_SPREAD = 12

#: Noise in the terms can be what is behind these.
_VAGUE = (Cause.SLOW, Cause.FAR_TERMS, Cause.UNCONFIRMED)
_MAYBE_NOISE = (*_VAGUE, Cause.DIVERGES, Cause.IRREGULAR, Cause.LATE_CHANGE)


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


def _obstacle(task: Task) -> Cause | None:
    """What the outlook says about why no route has found any digit."""
    outlook = task.outlook
    if task.kind is SeriesKind.UNSETTLED and (
        outlook.first.are_rough() or not outlook.is_cut_short
    ):
        return Cause.IRREGULAR
    return Cause.FAR_TERMS if outlook.is_cut_short else None


def _is_by_rounding(task: Task) -> bool:
    """Whether the farthest terms, traced back to the first, are a rounding error of those."""
    scan = task.outlook.scan
    depth = task.scale - scan.sizes[-1] + scan.exponent() * math.log2(scan.positions[-1])
    return any(abs(depth - bits) < ROUNDING_SPREAD for bits in (task.options.prec, DOUBLE_BITS))


class _Evaluation:
    def __init__(self, terms: Terms, is_limit: bool, routes: Routes) -> None:
        self._terms, self._is_limit, self._routes = terms, is_limit, routes
        self._is_inner_sum = routes is QUICK_ROUTES
        self._task: Task | None = None

    def run(self) -> Estimate:
        estimate = self._refined()
        is_short = estimate.cause and estimate.shortfall(self._terms.options) > -1
        return self._explained(estimate) if is_short else estimate

    def _explained(self, estimate: Estimate) -> Estimate:
        """``estimate`` with the cause behind its symptom, and what the message needs to know."""
        terms, cause = self._terms, estimate.cause
        is_noisy = terms.precision and terms.precision.bits < terms.options.bits + GUARD_BITS
        is_cut_short = cause is Cause.FAR_TERMS and not (terms.failure or terms.is_expensive)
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
            and not terms.is_expensive
            and (enough := self._enough_terms())
        ):
            return estimate._replace(detail=f", or give maxterms={enough} to add every term")
        return estimate._replace(detail=terms.failure if cause is Cause.FAR_TERMS else "")

    def _enough_terms(self) -> int:
        """A larger maxterms that allows what the default does, and passes the last change; or 0."""
        terms, task = self._terms, self._task
        known = min(task.outlook.start, task.outlook.end) if task else INF
        settled = task.series.count_to(int(known)) if task and 0 < known < INF else 0
        usual = SPARE_FACTOR * default_maxterms(terms.options.dps)
        enough = usual + ROOM_FACTOR * int(settled) * (settled > terms.options.maxterms / 2)
        return enough if enough > terms.budget else 0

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
                rise = self._task.outlook.rise if self._task else 0
                is_slow = estimate.method is Method.LEVIN_SIDI
                is_sampled = estimate.is_far and not self._is_limit
                depth = options.zero_depth(
                    3 * rise + (SLOW_ZERO_BITS if is_slow or is_sampled else ZERO_BITS)
                )
                if bits >= options.prec + depth:
                    zero, error = terms.ctx.zero, estimate.error + 2
                    return estimate._replace(value=zero, error=error, is_zero=True)
                deepest = (
                    min(depth, options.zero_depth(2 * SLOW_ZERO_BITS)) if is_sampled else depth
                )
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
        terms = self._terms
        while True:
            terms.work_at(bits + GUARD_BITS)
            try:
                terms.check_first(FIRST_MEMBERS if self._is_limit else FIRST_TERMS)
                return self._limit(bits) if self._is_limit else self._reviewed(Task(terms, bits))
            except Restart:
                continue
            except Stop as stop:  # even the first terms could not be had
                known = terms.first_known()
                value = terms.ctx.fsum(known[-1:] if self._is_limit else known)
                return Estimate(value, INF, Method.DIRECT, stop.cause)

    def _limit(self, bits: int) -> Estimate:
        """A far member, or else the sum of the differences."""
        if estimate := FarMembers(self._terms, bits, SPARSE).limit():
            return estimate
        members = FarMembers(self._terms, bits)
        estimate = self._reviewed(Task(Differences(self._terms, members.last_jump), bits))
        is_far = bool(self._task and not self._task.outlook.is_cut_short)
        estimate = estimate._replace(
            is_far=is_far,
            is_unsettled=is_far and self._terms.is_cheap_far_out,
            runaway=estimate.runaway * members.run_towards(estimate.runaway),
        )
        if not estimate.diverges and members.contradict(estimate):
            return estimate._replace(error=INF, cause=Cause.IRREGULAR)
        return (
            estimate._replace(method=Method.MEMBER)
            if estimate.method is Method.DIRECT
            else estimate
        )

    def _reviewed(self, task: Task) -> Estimate:
        """The best estimate that the routes give, once the terms that it rests on are checked."""
        self._task, terms, outlook = task, self._terms, task.outlook
        terms.options.report(terms.count, terms.ctx.zero, INF, f"; the kind is {task.kind.value!r}")
        routes = [
            x
            for x in self._routes.get(task.kind, ())
            if not (task.options.m and x in SKIPPED_IF_M_IS_FIXED)
        ]
        best = solve(task, routes) or task.unknown(Cause.SLOW)
        if best.cause is Cause.SLOW and best.error < task.needed(best.value):
            best = best._replace(cause=None)
        if best.cause is Cause.SLOW and outlook.decays and (period := outlook.period()) > 1:
            return self._reviewed(Task(Grouped(task.series, period), task.term_bits - GUARD_BITS))
        if best.cause in (Cause.SLOW, Cause.FAR_TERMS) and best.error == INF:
            best = best._replace(cause=_obstacle(task) or best.cause)
        if best.cause is Cause.DIVERGES and not self._is_limit and _is_by_rounding(task):
            return best._replace(cause=Cause.ROUNDED_CONSTANT)
        with suppress(Stop) if best.error == INF else nullcontext():  # nothing rests on the terms
            terms.review(task.scale, -INF if best.cause else task.aim)
        if best.cause in _MAYBE_NOISE and not self._is_inner_sum:
            terms.distrust_low_precision()
            terms.seek_noise()
        if self._is_limit and (last := outlook.scan.last_surprise) > HORIZON:
            terms.seek_noise([last >> 8, last >> 16])  # far members may have collapsed
        if best.method is Method.DIRECT and not best.cause:
            terms.seek_noise_in_sum()
            if not self._is_limit and terms.has_underflowed(task.aim):
                best = best._replace(error=INF, cause=Cause.UNDERFLOW)
        best = best._replace(
            diverges=not outlook.decays, error=size_of_pair(best.error, terms.rounding)
        )
        if best.cause or terms.precision:
            best = self._without_vague_error(task, best)
        # An antilimit is the value of a sum, but not of a limit or a product.
        has_no_value = best.error == INF or self._is_limit or terms.source.is_logarithm
        if (
            has_no_value
            and (best.diverges or best.cause is Cause.DIVERGES)
            and not self._is_inner_sum
        ):
            return best._replace(runaway=outlook.far_sign())
        return best

    def _without_vague_error(self, task: Task, best: Estimate) -> Estimate:
        # Terms that fall so slowly may converge like 1/log n, or not at all.
        if task.kind is SeriesKind.POWER and task.outlook.scan.exponent() > CREEPING_EXPONENT:
            return best._replace(error=INF) if best.error > task.scale - ACCELERATION_BITS else best
        # An antilimit near 0 needs a tiny error, unless it is only a row or a Borel node.
        is_strict = best.diverges and not self._is_inner_sum
        return best.unless_vague(task.scale - task.outlook.rise - NEAR_ZERO_BITS * is_strict)
