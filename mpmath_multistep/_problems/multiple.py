"""Sums over several ranges of indices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_sum
from .._core.options import Options
from .._errors.margins import GUARD_BITS, MARGIN_BITS
from .._errors.run import LEAST_PROGRESS
from .._lookahead.survey import DENSE_HORIZON
from .._lookahead.trend import ROUGH_RISE
from .._routes import ROUTES
from .._routes.lists import epsilon as listed_epsilon
from .._sources.axis import Axis
from .._sources.data import Data
from .._sources.precision import Precision, hidden_precision, looking_ahead
from .._sources.shells import Lattice, Point
from .._sources.terms import FIRST_TERMS, InfiniteTerm, Restart, Source, Terms
from .._tasks.plan import Plan
from .data import from_reader
from .finite import LONGEST_RANGE, refuse_long_range, sum_finite
from .function import LEAST_MARGIN, evaluate
from .rows import by_rows
from .sums import Function

#: The shells of a first trial, and the fewest that are added for another.
FIRST_SHELLS = 10
LEAST_SHELLS = 4

#: If the ε-table gains this many bits for each shell, and they hold fewer terms than this, more
#: shells cost less than trying other routes.
BRISK_SHELL_RATE = 2
CHEAP_TERMS = 2000

#: Shells that show no progress are not given up before so many.
PATIENCE_SHELLS = 96


def sum_over_lattice(f: Function, axes: Sequence[Axis], options: Options) -> Estimate:
    ctx = options.work
    if not all(axis.length for axis in axes):
        return Estimate(ctx.zero, -INF, Method.DIRECT)
    refuse_long_range(math.prod(int(x.length) for x in axes if x.length < INF), options)
    lattice = Lattice(ctx, f, axes)
    index_bits = max(axis.start_bits for axis in axes)

    def on_diagonal(n: int) -> Any:
        return f(*(axis.at(int(min(n, axis.length - 1))) for axis in axes))

    precision = hidden_precision(on_diagonal, max(axis.length for axis in axes), options)

    if not lattice.infinite:
        everything = list(lattice.shell(0))
        source = Source(
            lambda n: f(*everything[n]),
            lambda n: _name(everything[n]),
            precision,
            index_bits=index_bits,
        )
        return sum_finite(source, len(everything), options)
    if len(lattice.infinite) == 1:  # every shell costs the same
        source = Source(
            lambda n: ctx.fsum(lattice.values(lattice.shell(n))),
            _shell_name,
            precision,
            index_bits=index_bits,
        )
        return evaluate(source, options)
    try:
        shells = _Shells(lattice, precision, index_bits, options).summed()
    except InfiniteTerm as infinite:
        return Estimate(infinite.value, -INF, Method.DIRECT)
    if len(axes) == 2 and shells.cause in (Cause.SLOW, Cause.MAXTERMS) and not precision:
        return by_rows(f, axes, shells, options)
    return shells


def _name(point: Point) -> str:
    return f"the term at {', '.join(map(str, point))}"


def _shell_name(n: int) -> str:
    return f"the sum of the terms at position {n}"


class _Shells:
    """Shells grow dearer, so they are taken as a list that is extended no further than it must be.

    To look ahead, the terms are sampled along the axes and diagonals instead.
    """

    def __init__(
        self, lattice: Lattice, precision: Precision | None, index_bits: int, options: Options
    ) -> None:
        self._lattice, self._options = lattice, options
        ctx = options.work

        def corners(n: int) -> Number:
            return ctx.fsum(lattice.values(lattice.corners(n)), absolute=True)

        unlimited = options._replace(maxterms=LONGEST_RANGE, has_maxterms=False)
        self._corners = Terms(
            Source(corners, _shell_name, precision, index_bits=index_bits), unlimited
        )
        self._prec = 0
        self._sums: list[Number] = []
        self._noise: list[float] = []

    def summed(self) -> Estimate:
        options = self._options
        try:
            plan = self._look_ahead()
        except Stop as stop:
            return Estimate(options.work.zero, INF, Method.DIRECT, stop.cause)
        most = options.maxterms if options.has_maxterms else self._affordable()
        peak = self._peak_between_corners(plan)
        settled = max(plan.settled, peak)
        if settled + FIRST_SHELLS / 2 > most:
            cause = Cause.LATE_CHANGE if settled < INF else Cause.IRREGULAR
            return self._from_first(min(most, FIRST_SHELLS))._replace(error=INF, cause=cause)

        count = int(
            min(most, FIRST_SHELLS + 2 * settled, max(plan.end, 2 * peak) + FIRST_SHELLS / 2)
        )
        history: list[Estimate] = []
        while True:
            estimate = self._from_first(count)
            if estimate.method in _FROM_A_LAW and plan.end == INF and plan.onset > count / 2:
                cause = Cause.LATE_CHANGE if plan.onset > most / 2 else Cause.FEW_DATA
                estimate = estimate._replace(error=INF, cause=cause)
            options.report(count, estimate.value, estimate.error)
            shortfall = estimate.shortfall(options) + LEAST_MARGIN / 2
            if shortfall <= 0 or estimate.is_zero or estimate.cause in _FINAL:
                return self._worded(estimate)
            half = next((x for x in reversed(history) if x.terms <= count // 2), None)
            is_stuck = half is not None and not estimate.error < half.error - LEAST_PROGRESS
            if count >= most or (is_stuck and count >= PATIENCE_SHELLS):
                cause = Cause.SLOW if is_stuck else Cause.MAXTERMS
                return self._worded(estimate._replace(cause=cause))
            history.append(estimate)
            rate = _rate(estimate)
            more = shortfall / rate + 1 if rate > 0 else INF
            is_cheap = rate >= BRISK_SHELL_RATE and self._lattice.count(2 * count) < CHEAP_TERMS
            more = min(more, 2 * count if is_cheap else count / 2)
            count = int(min(most, count + max(LEAST_SHELLS, more)))

    def _worded(self, estimate: Estimate) -> Estimate:
        precision = self._corners.precision
        if estimate.cause is Cause.DATA_PRECISION:
            return estimate._replace(cause=precision.cause if precision else Cause.MAXPREC)
        return estimate

    def _look_ahead(self) -> Plan:
        bits = self._options.bits + MARGIN_BITS
        while True:
            self._corners.work_at(bits + GUARD_BITS)
            try:
                return Plan(self._corners, bits, is_limit=False)
            except Restart:
                continue

    def _peak_between_corners(self, plan: Plan) -> int:
        """The last shell on which the terms between the corners stand out for a while; or 0."""
        lattice, excesses = self._lattice, []
        for n, corners in plan.trend.samples:
            if FIRST_SHELLS <= n <= DENSE_HORIZON:
                with looking_ahead(), suppress(Exception):
                    largest = max(map(size, lattice.values(lattice.between_corners(n))))
                    excesses.append((n, largest - corners if largest > -INF else -INF))
        usual = max(0.0, excesses[0][1], excesses[-1][1]) if excesses else 0
        return max((n for n, excess in excesses if excess > usual + ROUGH_RISE), default=0)

    def _affordable(self) -> int:
        """How many shells hold no more terms than the longest finite range."""
        lattice = self._lattice
        return max(
            FIRST_TERMS, int((LONGEST_RANGE / lattice.count(1)) ** (1 / len(lattice.infinite)))
        )

    def _from_first(self, count: int) -> Estimate:
        options = self._options
        tighter = options._replace(
            tol=options.tol - LEAST_MARGIN,
            rtol=options.rtol - LEAST_MARGIN,
            full_precision=options.full_precision - LEAST_MARGIN,
        )
        estimate = from_reader(lambda: self._data(count), tighter, _TABLE_ROUTES)
        is_cheap = _rate(estimate) >= BRISK_SHELL_RATE and self._lattice.count(count) < CHEAP_TERMS
        if is_cheap or not estimate.cause or options.m:
            return estimate
        return from_reader(lambda: self._data(count), tighter, _SHELL_ROUTES)

    def _data(self, count: int) -> Data:
        ctx, corners = self._options.work, self._corners
        prec = ctx.prec
        if prec > self._prec:
            self._prec, self._sums, self._noise = prec + GUARD_BITS, [], []
        for n in range(len(self._sums), count):
            ctx.prec = self._prec + corners.cancelled
            values = self._lattice.values(self._lattice.shell(n))
            total = ctx.fsum(values)
            if not ctx.isfinite(total):
                raise (
                    ValueError(f"{_shell_name(n)} is NaN")
                    if ctx.isnan(total)
                    else InfiniteTerm(total)
                )
            self._sums.append(total)
            magnitude = size_of_sum(map(size, values)) if corners.precision else -INF
            self._noise.append(corners.noise(n, magnitude))
        ctx.prec = prec
        return Data(self._sums[:count], self._noise[:count])


def _rate(estimate: Estimate) -> float:
    """The bits gained for each shell."""
    return (size(estimate.value) - estimate.error) / estimate.terms if estimate.value else 0


# A larger m only saves members where modes come in symmetric sets, as those of shells do not.
_SHELL_ROUTES = [route for route in ROUTES if route.estimates is not listed_epsilon.larger_m]
_TABLE_ROUTES = [route for route in ROUTES if not route.needs_open_m]
_FROM_A_LAW = (Method.LEVIN_SIDI, Method.RICHARDSON)
_FINAL = (Cause.DIVERGES, Cause.LATE_CHANGE, Cause.DATA_PRECISION)
