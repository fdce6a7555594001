"""Sums over several ranges of indices."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_sum
from .._core.options import Options
from .._extrapolation.lists import epsilon as listed_epsilon
from .._extrapolation.lists.routes import ROUTES, TABLE_ROUTES
from .._extrapolation.margins import GUARD_BITS, MARGIN_BITS
from .._extrapolation.run import LEAST_PROGRESS
from .._summation.evaluation import LEAST_MARGIN, ROOM_FACTOR, evaluate
from .._summation.grid import DENSE_HORIZON
from .._summation.outlook import Outlook
from .._summation.survey import survey_of_sizes
from .._terms.axis import Axis
from .._terms.data import Data
from .._terms.failures import unless_it_fails
from .._terms.function import FIRST_TERMS, InfiniteTerm, Restart
from .._terms.precision import Precision, hidden_precision, looking_ahead
from .._terms.shells import Lattice, Point
from .._terms.source import Source
from .._terms.terms import Terms
from .data import from_reader
from .finite import LONGEST_RANGE, refuse_long_range, sum_finite
from .rows import by_rows
from .sums import Function

#: The shells of a first trial, the fewest that can give a value, and the fewest that are added.
FIRST_SHELLS = 10
FEWEST_SHELLS = 5
LEAST_SHELLS = 4

#: If the ε-table gains this many bits for each shell, and they hold fewer terms than this, more
#: shells cost less than trying other routes.
BRISK_SHELL_RATE = 2
CHEAP_TERMS = 2000

#: Shells that show no progress are not given up before so many.
PATIENCE_SHELLS = 96

#: Terms between the corners that stand out by so many bits more than usual are a peak.
PEAK_BITS = 4


def sum_over_lattice(f: Function, axes: Sequence[Axis], options: Options) -> Estimate:
    ctx = options.work
    if not all(axis.length for axis in axes):
        return Estimate(ctx.zero, -INF, Method.DIRECT)
    refuse_long_range(math.prod(int(x.length) for x in axes if x.length < INF), options)
    lattice = Lattice(ctx, f, axes)
    most = _most_shells(lattice, options)
    index_bits = max(axis.start_bits for axis in axes)
    length = max(axis.length for axis in axes)
    found = filter(None, (hidden_precision(line, length, options) for line in lattice.lines()))
    precision = min(found, key=lambda x: x.bits, default=None)

    if not lattice.infinite:
        source = Source(
            lambda n: f(*lattice.point(n)),
            lambda n: _name(lattice.point(n)),
            precision,
            index_bits=index_bits,
        )
        return sum_finite(source, lattice.width, options)
    if len(lattice.infinite) == 1:  # every shell costs the same
        source = Source(lattice.total, _shell_name, precision, index_bits=index_bits)
        return evaluate(source, options._replace(maxterms=min(most, options.maxterms)))
    try:
        shells = _Shells(lattice, precision, index_bits, options).summed(most)
    except InfiniteTerm as infinite:
        return Estimate(infinite.value, -INF, Method.DIRECT)
    if len(axes) == 2 and shells.cause in (Cause.SLOW, Cause.MAXTERMS) and not precision:
        return by_rows(f, axes, shells, options)
    return shells


def _most_shells(lattice: Lattice, options: Options) -> int:
    """Unless the user says otherwise, they hold no more terms than the longest finite range."""
    if options.has_maxterms or not lattice.infinite:
        return options.maxterms
    most = bisect_right(range(1, LONGEST_RANGE + 1), LONGEST_RANGE, key=lattice.count)
    if most < (least := FEWEST_SHELLS if len(lattice.infinite) > 1 else FIRST_TERMS):
        raise ValueError(
            f"this sum takes more than the limit of {LONGEST_RANGE:,} terms: its first {least} "
            f"shells hold {lattice.count(least):,}. Give maxterms, the number of shells, to go on"
        )
    return most


def _name(point: Point) -> str:
    return f"the term at {', '.join(map(str, point))}"


def _shell_name(n: int) -> str:
    return f"the sum of the terms at position {n}"


class _Shells:
    """Shells grow, so they are taken as a list that is extended no further than it must be.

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

    def summed(self, most: int) -> Estimate:
        """The sum from up to ``most`` shells, which reach past any change that can be foreseen."""
        try:
            outlook = self._look_ahead()
        except Stop as stop:
            return Estimate(self._options.work.zero, INF, Method.DIRECT, stop.cause)
        peak = self._peak_between_corners(outlook)
        # Corners that are erratic throughout, as those of waves are, show no change.
        settled = max(
            outlook.start if outlook.start < INF else outlook.scan.last_change, peak, *outlook.peaks
        )
        if settled + FEWEST_SHELLS > most:
            first = self._from_first(min(most, FIRST_SHELLS))._replace(
                error=INF, cause=Cause.LATE_CHANGE
            )
            enough = ROOM_FACTOR * int(settled) + PATIENCE_SHELLS
            return first._replace(detail=f", or give maxterms={enough} to add every shell")
        # A power of n shows only in many shells after the change, and a rapid fall in a few.
        after = settled if outlook.is_power else 0
        settled = (
            settled if outlook.is_power else max(outlook.scan.last_surprise, peak, *outlook.peaks)
        )
        count = min(
            most, FIRST_SHELLS + settled + after, max(outlook.end, 2 * peak) + FEWEST_SHELLS
        )
        onset = outlook.onset if outlook.onset < outlook.end == INF else 0
        return self._worded(self._extended(int(count), most, onset))

    def _extended(self, count: int, most: int, onset: float) -> Estimate:
        """Add shells for as long as that pays. They follow a power of n only from ``onset`` on."""
        options, history = self._options, list[Estimate]()
        while True:
            estimate = self._from_first(count)
            if estimate.method in _FROM_A_LAW and onset > count / 2:
                cause = Cause.LATE_CHANGE if onset > most / 2 else Cause.FEW_DATA
                estimate = estimate._replace(error=INF, cause=cause)
            options.report(count, estimate.value, estimate.error)
            shortfall = estimate.shortfall(options) + LEAST_MARGIN / 2
            if shortfall <= 0 or estimate.is_zero or estimate.cause in _FINAL:
                return estimate
            if count >= min(most, PATIENCE_SHELLS) and _is_stuck(estimate, history):
                return estimate._replace(cause=Cause.SLOW)
            if count >= most:
                # Extrapolation gains ever less for each shell, so twice what the rate calls for.
                enough = count + 2 * min(shortfall / max(_rate(estimate), 1 / count), count**2)
                detail = f" (try maxterms={math.ceil(max(enough, PATIENCE_SHELLS))})"
                return estimate._replace(cause=Cause.MAXTERMS, detail=detail)
            history.append(estimate)
            count = min(most, count + self._more(estimate, shortfall))

    def _more(self, estimate: Estimate, shortfall: float) -> int:
        """The further shells that the rate so far calls for, as far as it can be trusted."""
        count, rate = estimate.terms, _rate(estimate)
        trusted = 2 * count if self._is_cheap(estimate, 2 * count) else count / 2
        return int(max(LEAST_SHELLS, min(shortfall / rate + 1 if rate > 0 else INF, trusted)))

    def _is_cheap(self, estimate: Estimate, count: int) -> bool:
        return _rate(estimate) >= BRISK_SHELL_RATE and self._lattice.count(count) < CHEAP_TERMS

    def _worded(self, estimate: Estimate) -> Estimate:
        precision = self._corners.precision
        if estimate.cause is Cause.DATA_PRECISION:
            return estimate._replace(cause=precision.cause if precision else Cause.MAXPREC)
        return estimate

    def _look_ahead(self) -> Outlook:
        bits = self._options.bits + MARGIN_BITS
        while True:
            self._corners.work_at(bits + GUARD_BITS)
            try:
                self._corners.check_first(FEWEST_SHELLS)
                return survey_of_sizes(self._corners, bits, FEWEST_SHELLS + 1)
            except Restart:
                continue

    def _peak_between_corners(self, outlook: Outlook) -> int:
        """The last shell on which the terms between the corners stand out for a while; or 0."""
        lattice, excesses = self._lattice, []
        for n, corners in zip(outlook.scan.positions, outlook.scan.sizes, strict=True):
            if FIRST_SHELLS <= n <= DENSE_HORIZON:
                with looking_ahead():
                    values = unless_it_fails(partial(lattice.values, [*lattice.between_corners(n)]))
                if values:
                    largest = max(map(size, values))
                    excesses.append((n, largest - corners if largest > -INF else -INF))
        usual = max(0.0, excesses[0][1], excesses[-1][1]) if excesses else 0
        return max((n for n, excess in excesses if excess > usual + PEAK_BITS), default=0)

    def _from_first(self, count: int) -> Estimate:
        options = self._options
        tighter = options._replace(
            tol=options.tol - LEAST_MARGIN,
            rtol=options.rtol - LEAST_MARGIN,
            full_precision=options.full_precision - LEAST_MARGIN,
        )
        estimate = from_reader(lambda: self._data(count), tighter, TABLE_ROUTES)
        if self._is_cheap(estimate, count) or not estimate.cause or options.m:
            return estimate
        return from_reader(lambda: self._data(count), tighter, _SHELL_ROUTES)

    def _data(self, count: int) -> Data:
        ctx = self._options.work
        if ctx.prec > self._prec:
            self._prec, self._sums, self._noise = ctx.prec + GUARD_BITS, [], []
        with ctx.workprec(self._prec + self._corners.cancelled):
            for n in range(len(self._sums), count):
                self._add_shell(n)
        return Data(self._sums[:count], self._noise[:count])

    def _add_shell(self, n: int) -> None:
        ctx, corners = self._options.work, self._corners
        total, magnitude = ctx.zero, -INF
        for values in self._lattice.batches(n):
            total += ctx.fsum(values)
            if corners.precision and ctx.isfinite(total):
                magnitude = size_of_sum((magnitude, *map(size, values)))
        if ctx.isnan(total):
            raise ValueError(f"{_shell_name(n)} is NaN")
        if ctx.isinf(total):
            raise InfiniteTerm(total)
        self._sums.append(total)
        self._noise.append(magnitude + corners.relative_noise(n))


def _is_stuck(estimate: Estimate, history: Sequence[Estimate]) -> bool:
    """Whether half as many shells did about as well."""
    half = next((x for x in reversed(history) if x.terms <= estimate.terms // 2), None)
    return half is not None and not estimate.error < half.error - LEAST_PROGRESS


def _rate(estimate: Estimate) -> float:
    """The bits gained for each shell."""
    return (size(estimate.value) - estimate.error) / estimate.terms if estimate.value else 0


# A larger m only saves members where modes come in symmetric sets, as those of shells do not.
_SHELL_ROUTES = [x for x in ROUTES if x is not listed_epsilon.larger_m]
_FROM_A_LAW = (Method.LEVIN_SIDI, Method.RICHARDSON)
_FINAL = (Cause.DIVERGES, Cause.LATE_CHANGE, Cause.DATA_PRECISION)
