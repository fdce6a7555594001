"""The coefficients of a power series, at whatever precision and length a method takes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number, size, whole_steps
from .._core.options import Options
from .._summation.grid import DENSE_HORIZON, between
from .._summation.regularity import Scan
from .._terms.data import Data
from .._terms.feed import Feed
from .._terms.function import InfiniteTerm, Restart
from .._terms.source import Source
from .._terms.terms import Terms
from .patterns import pattern, without_rounded_zeros

#: What coefficient j is divided by, at the precision in force.
Divisor = Callable[[int], Number]

#: Gives z at the precision in force.
Point = Callable[[], Number]

#: The most coefficients that a map takes for each cut: this many, and so many more for each digit.
MOST_COEFFICIENTS = (800, 4)

#: For a series in z^stride, up to so many times as many coefficients are read.
WIDEST_STRIDE = 8

#: A smaller second difference of sizes may be the rounding of the floats that hold them.
LEAST_BEND = 1e-9


def most_coefficients(options: Options) -> int:
    return MOST_COEFFICIENTS[0] + MOST_COEFFICIENTS[1] * options.dps


class Section(NamedTuple):
    """The coefficients of g, where f(z) = z^offset·g(z^stride)."""

    g: Data
    offset: int
    stride: int
    #: How many of f were read.
    terms: int
    #: A function or an iterator can give more.
    has_more: bool


class Coefficients(ABC):
    options: Options
    #: How many are at hand already. All of these count, however few would do.
    given = 0
    #: There are no others than those.
    is_complete = False
    #: Why there are no more, once a request has not been met.
    shortage = Cause.FEW_DATA
    #: Why they are no more precise.
    imprecision = Cause.DATA_PRECISION

    def first(self, count: int) -> Data:
        """Up to ``count`` coefficients. Their noise includes rounding to the precision in force."""
        ctx = self.options.work
        with ctx.workprec(ctx.prec):
            data = self.read(count)
        pairs = zip(data.values, data.noise, strict=True)
        return data._replace(noise=[max(s, size(x) - ctx.prec) for x, s in pairs])

    def section(self, count: int, asked: int) -> Section:
        """``count`` of g. How many of f that takes shows only once some, ``asked``, are read."""
        while True:
            read = self.first(asked)
            data = without_rounded_zeros(read)
            offset, stride = pattern(data.values)
            needed = offset + min(stride, WIDEST_STRIDE) * count
            if not any(data.values):
                needed = min(2 * asked, DENSE_HORIZON)
            if len(read.values) < asked or needed <= asked:
                break
            asked = needed
        g = Data(data.values[offset::stride], data.noise[offset::stride], data.exponent)
        has_more = len(read.values) == asked and not self.is_complete
        return Section(g, offset, stride, len(read.values), has_more)

    @abstractmethod
    def read(self, count: int) -> Data:
        """Up to ``count`` coefficients, with the noise that they have of their own."""

    @abstractmethod
    def samples(self, start: int, offset: int, stride: int) -> dict[int, tuple[Number, float]]:
        """Some later c_{stride·n + offset} with their noise, by n, from index ``start`` on."""

    @abstractmethod
    def settled(self, stride: int, offset: int, z0: Number, taken: int = 0) -> float:
        """The n from which c_{stride·n + offset}·z₀^n keep to one law, as far as can be seen.

        The caller sees the first ``taken`` for itself, by default as many as any table takes.
        """


class ListedCoefficients(Coefficients):
    def __init__(self, feed: Feed, divisor: Divisor | None = None) -> None:
        self.options, self._feed, self._divisor = feed.options, feed, divisor
        self.given, self.is_complete = len(feed.items), not feed.has_more

    def read(self, count: int) -> Data:
        self._feed.read(count)
        data = self._feed.data(count)
        if self._divisor is None:
            return data
        divisors = [self._divisor(j) for j in range(len(data.values))]
        return data._replace(
            values=[x / divisor for x, divisor in zip(data.values, divisors, strict=True)],
            noise=[s - size(divisor) for s, divisor in zip(data.noise, divisors, strict=True)],
        )

    def samples(self, start: int, offset: int, stride: int) -> dict[int, tuple[Number, float]]:
        """As elsewhere, an iterator confirms a result with twice the items."""
        c, noise, *_ = self.first(2 * start)
        return dict(enumerate(zip(c[offset::stride], noise[offset::stride], strict=True)))

    def settled(self, stride: int, offset: int, z0: Number, taken: int = 0) -> float:
        taken = taken or most_coefficients(self.options)
        if len(self._feed.items) <= stride * taken:
            return 0
        sizes = [size(x) for x in self.first(len(self._feed.items)).values[offset::stride]]
        bends = [abs(a - 2 * b + c) for a, b, c in zip(sizes, sizes[1:], sizes[2:], strict=False)]
        allowed = 2 * max(bends[taken // 2 : taken - 2]) + LEAST_BEND
        return 0 if all(bend <= allowed for bend in bends[taken - 2 :]) else INF


class ComputedCoefficients(Coefficients):
    imprecision = Cause.MAXPREC

    def __init__(self, source: Source, options: Options, divisor: Divisor | None = None) -> None:
        if divisor:
            source = source._replace(finish=lambda j, c: c / divisor(j))
        self.options, self._terms = options, Terms(source, options)
        self._bits = 0

    def read(self, count: int) -> Data:
        terms, prec = self._terms, self.options.work.prec
        while True:
            if prec > self._bits:  # this discards the values at hand
                self._bits = whole_steps(prec)
                terms.work_at(self._bits)
            values: list[Number] = []
            try:
                self._extend(values, count)
                sizes = [size(x) for x in values]
                terms.review_floats(-INF)
                # Cancellation inside the function is at its worst at one end or the other.
                for j in {*range(len(values))[:3], *range(len(values))[-2:]}:
                    if (nearby := max(sizes[max(0, j - 2) : j + 3])) > -INF:
                        with suppress(Stop):  # the last ones may be too costly to repeat
                            terms.check([j], nearby - prec)
            except Restart:
                self._bits = 0
                continue
            if terms.precision:
                self.imprecision = terms.precision.cause
            good = terms.prec - terms.cancelled
            noise = [max(terms.sample_noise(j), s - good) for j, s in enumerate(sizes)]
            return Data(values, noise, terms.exponent or 0)

    def _extend(self, values: list[Number], count: int) -> None:
        try:
            for j in range(count):
                values.append(self._terms.term(j))
        except Stop as stop:
            self.shortage = stop.cause
        except InfiniteTerm:
            self.shortage = Cause.FAR_TERMS

    def samples(self, start: int, offset: int, stride: int) -> dict[int, tuple[Number, float]]:
        """The next ones without a gap, and then a few in each octave, while they are cheap."""
        terms, prec, first = self._terms, self.options.work.prec, (start - offset) // stride
        found = {}
        for n in (*range(first, 2 * first), *between(first.bit_length(), DENSE_HORIZON + 1)):
            j = stride * n + offset
            if j > terms.reach:
                break
            with suppress(Restart):
                for x in terms.sample([j]) or ():
                    lost = terms.cancelled + max(0, prec - terms.prec)
                    found[n] = x, max(terms.sample_noise(j), size(x) - prec + lost)
        return found

    def settled(self, stride: int, offset: int, z0: Number, taken: int = 0) -> float:
        whole, options = self._terms.source, self.options

        def finish(n: int, c: Number) -> Number:
            return (whole.finish(stride * n + offset, c) if whole.finish else c) * z0**n

        section = Source(
            lambda n: whole.function(stride * n + offset),
            lambda n: whole.name(stride * n + offset),
            self._terms.precision,
            finish=finish,
        )
        terms = Terms(section, options)
        with options.work.workprec(options.work.prec):
            while True:
                terms.work_at(options.bits)
                try:
                    scan = Scan(terms, lambda _: -INF)
                    scan.run_near()
                    break
                except Restart:
                    continue
                except (Stop, InfiniteTerm):
                    return INF
        return max(
            scan.last_change * bool(scan.last_surprise), max(whole.breaks, default=0) / stride
        )


def coefficients_of(
    given: Source | Feed, options: Options, divisor: Divisor | None = None
) -> Coefficients:
    if isinstance(given, Source):
        return ComputedCoefficients(given, options, divisor)
    return ListedCoefficients(given, divisor)
