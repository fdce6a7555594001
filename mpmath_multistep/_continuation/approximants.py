"""The differential approximants of a power series, f(z) = z^offset·g(z^stride)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from statistics import median
from typing import NamedTuple

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import INF, Number, size, size_of_pair
from .._core.progress import Bar
from .._problems.data import DATA_GUARD_BITS
from .._sources.data import Data
from .coefficients import Coefficients
from .fitting import CLEAR_BITS, EXACT_EXCESS, SPARE, Approximant, Fitter, Run, Shape

#: The coefficients of g that are asked of a function first, and the most that are ever fitted.
FIRST_FITTED = 64
MOST_FITTED = 128

#: Bits that each fitted coefficient may cost.
FIT_LOSS = 6

#: An exact equation is looked for in these, the simplest first. Order 0 is a rational function.
SHAPES = (Shape(0, True), *(Shape(r, has_P) for r in range(1, 7) for has_P in (False, True)))

#: A family has two approximants of each of so many shapes: those of the highest orders up to this
#: one for which the coefficients suffice.
FAMILY_SHAPES = 9
FAMILY_ORDER = 5

#: Approximants agree on a number if one of them is near so many others. The error is so many bits
#: more than their spread, which was up to 2 bits too small in trials.
QUORUM = 6
SPREAD_BITS = 4

#: A rounded zero, such as sin(πj), lies within so many bits of the noise of so many neighbours.
ZERO_SLACK = 8
NEIGHBOURS = 4


class Approximants:
    """Those for ``count`` coefficients of g, or all that are given, and values good to ``bits``.

    With ``takes_newest`` they describe the tail of a long list, which has the same singularities.
    """

    def __init__(
        self, coefficients: Coefficients, count: int, bits: int, takes_newest: bool = False
    ) -> None:
        self.coefficients, self.options = coefficients, coefficients.options
        self.ctx, self._runs = self.options.work, dict[Shape, Run]()
        fitted = min(coefficients.given if coefficients.is_complete else count, MOST_FITTED)
        self.prec = min(bits + 2 * DATA_GUARD_BITS + FIT_LOSS * fitted, self.options.maxprec)
        with self.ctx.workprec(self.prec):
            g = self._read(count)
            if takes_newest:
                g = Data(g.values[-MOST_FITTED:], g.noise[-MOST_FITTED:])
            self.is_real = not any(x.imag for x in g.values)
            self.g = g._replace(values=[x.real for x in g.values]) if self.is_real else g
            self.count = min(len(g.values), MOST_FITTED)
            #: The coefficients have no noise but our own rounding.
            self.is_exact = all(
                s <= size(x) - self.prec + EXACT_EXCESS or not x
                for x, s in zip(g.values, g.noise, strict=True)
            )
            self._fitter = Fitter(self.ctx, self.g, self.count, self.is_exact)

    def _read(self, count: int) -> Data:
        """The coefficients of g. How many of f that takes shows only once some have been read."""
        asked = max(count, self.coefficients.given)
        while True:
            read = self.coefficients.first(asked)
            data = _without_rounded_zeros(read)
            present = [j for j, x in enumerate(data.values) if x] or [0]
            self.offset, self.stride = present[0], math.gcd(*(j - present[0] for j in present)) or 1
            needed = self.offset + min(self.stride, NEIGHBOURS) * count
            if len(read.values) < asked or needed <= asked:
                break
            asked = needed
        self.terms, self.exponent = len(read.values), data.exponent
        self.has_more = len(read.values) == asked and not self.coefficients.is_complete
        return Data(data.values[self.offset :: self.stride], data.noise[self.offset :: self.stride])

    def run(self, shape: Shape) -> Run:
        if shape not in self._runs:
            self._runs[shape] = self._fitter.run(shape)
        return self._runs[shape]

    @cached_property
    def _exact_run(self) -> Run | None:
        shapes = [x for x in SHAPES if 2 * (x.order + 1) + SPARE <= self.count + 1]
        bar = Bar(self.options.verbose, "fitting differential equations", len(shapes))
        for done, shape in enumerate(shapes, 1):
            is_exact = self.run(shape).spare >= SPARE
            bar.show(len(shapes) if is_exact else done)
            if is_exact:
                return self.run(shape)
        return None

    @cached_property
    def _candidate(self) -> Approximant | None:
        return next(self._exact_run.newest(), None) if self._exact_run else None

    @property
    def exact(self) -> Approximant | None:
        """The equation that all coefficients satisfy, with enough of them to spare."""
        return None if self.last_break else self._candidate

    @cached_property
    def last_break(self) -> int:
        """An index of f at which the coefficients leave an equation, too late for a fit; or 0."""
        if self._exact_run:
            n = self._far_break(self._candidate) if self._candidate and self.has_more else 0
        else:
            n = max((run.last_break for run in self._runs.values()), default=0)
        return self.offset + self.stride * n if 2 * n > self.count else 0

    def _far_break(self, exact: Approximant) -> int:
        """Where a sample of a function's later coefficients is not what ``exact`` predicts."""
        with self.ctx.workprec(self.prec):
            samples = self.coefficients.samples(self.terms, self.offset, self.stride)

        def job(arithmetic: Arithmetic) -> list[list[Number]]:
            with arithmetic.at(self.prec):
                count, one = max(samples, default=0) + 1, arithmetic.enter(self.ctx.one)
                equations = (x.equation.converted(arithmetic.enter) for x in (exact, *exact.copies))
                series = ([jet[0] for jet in islice(x.about_origin(one), count)] for x in equations)
                return [[arithmetic.leave(c[n]) for n in samples] for c in series]

        try:
            predicted, *copies = on_fastest(self.ctx, job)
        except ZeroDivisionError:  # the equation leaves a later coefficient open
            return max(samples)
        for i, (n, (value, noise)) in enumerate(samples.items()):
            doubt = max(noise, *(size(copy[i] - predicted[i]) for copy in copies))
            if size(value - predicted[i]) > doubt + CLEAR_BITS:
                return n
        return 0

    @cached_property
    def family(self) -> list[Approximant]:
        """Approximants of several shapes, if there is no exact equation and they are of use."""
        count = self.count
        if self._exact_run or self.last_break:
            return []
        shapes = [x for x in SHAPES if 0 < x.order <= min(FAMILY_ORDER, (count - 2) / 2)]
        runs = [self.run(shape) for shape in shapes[-FAMILY_SHAPES:]]
        # An equation that predicts a few coefficients only makes all shapes agree, right or wrong.
        if any(run.spare for run in self._runs.values()):
            return []
        return [x for run in runs for x in islice(run.newest(), 2)]

    @property
    def is_singular_at_origin(self) -> bool:
        """Whether there is an exact equation, but one of a series that converges nowhere."""
        return self._exact_run is not None and self._candidate is None


class Consensus(NamedTuple):
    value: Number
    error: float
    #: The position of the value that is nearest to a quorum of others.
    centre: int


def consensus(values: Sequence[Number]) -> Consensus:
    """The median of the tightest cluster. Single approximants, and whole shapes, can be far off."""
    if len(values) <= QUORUM:
        return Consensus(values[0], INF, 0)
    spread, centre = min(
        (sorted(size(x - y) for y in values)[QUORUM], i) for i, x in enumerate(values)
    )
    near = [x for x in values if size(x - values[centre]) <= spread + SPREAD_BITS]
    real, imag = median(x.real for x in near), median(x.imag for x in near)
    value = real + 1j * imag if imag else real
    return Consensus(
        value, size_of_pair(spread + SPREAD_BITS, size(value - values[centre])), centre
    )


def _without_rounded_zeros(data: Data) -> Data:
    values, noise = list(data.values), list(data.noise)
    for j, x in enumerate(data.values):
        after = max(data.noise[j + 1 : j + 1 + NEIGHBOURS], default=-INF)
        before = max(data.noise[max(0, j - NEIGHBOURS) : j], default=after)
        if x and size(x) < min(before, after) + ZERO_SLACK:
            values[j], noise[j] = x * 0, max(noise[j], size(x) + 1)
    end = None if values == data.values else -NEIGHBOURS  # the last ones cannot be judged
    return data._replace(values=values[:end], noise=noise[:end])
