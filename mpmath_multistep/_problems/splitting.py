"""Series whose terms have a rational ratio, added by binary splitting with the bits they need."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Context, Number, size, size_of_sum
from .._core.options import Options
from .._core.progress import Bar
from .._extrapolation.margins import MARGIN_BITS, ZERO_BITS
from .._input.fields import Gaussian, rational
from .._transformations.horner import horner
from .._transformations.hypergeometric import Hypergeometric, as_number, integer_size
from .._transformations.splitting import split

#: Above so many bits, a first pass with few finds out cheaply how deeply the terms cancel.
TRIAL_ABOVE, TRIAL_BITS = 2048, 32

#: Extra bits for what is rounded. An irrational parameter passes its error on at each step.
ROUNDING_BITS = 64

#: An irrational parameter of a size beyond this is too long as a fraction.
LARGEST_PARAMETER = 2**16

#: For so many bits below the largest part: an estimate, and by how many bits it may cancel.
Enclosure = Callable[[int], tuple[Estimate, float]]


class Declined(Exception):
    """The engine is the better way."""


class Part:
    """``first`` times a series, with the place at which it can be cut off."""

    def __init__(
        self, ctx: Context, first: Number, series: Hypergeometric, is_exact: bool, bits: int
    ) -> None:
        """The parameters of a series that is not exact are rounded to the precision of ``ctx``."""
        self._ctx, self.first, self.series, self.is_exact = ctx, first, series, is_exact
        self.cut = series.cut(bits)
        self.method = Method.SPLITTING if is_exact else Method.DIRECT

    def total(self, bits: int, advance: Callable[[int], None]) -> tuple[Number, float]:
        """The sum, and the size of its error."""
        ctx, series, terms = self._ctx, self.series, int(self.cut.terms)
        if self.is_exact:
            top, bottom, error = split(series, terms, self.cut.peak - bits, advance)
            value = as_number(ctx, top) / as_number(ctx, bottom)
        else:
            value, error = horner(ctx, series, terms, advance)
        value *= (unit := self.first / series.denominator)
        return value, size_of_sum((error + size(unit), size(value) + MARGIN_BITS - ctx.prec))

    def denominator_size(self) -> float:
        """About the size of the common denominator, if every term is added; otherwise 0."""
        n = int(self.cut.terms)
        if n < self.series.length:
            return 0
        return n * max(integer_size(x) + i * math.log2(n) for i, x in enumerate(self.series.q))


def as_fraction(ctx: Context, x: Number) -> Gaussian:
    """A rounded parameter as the fraction that it is."""
    parts = x.real, x.imag
    if any(y and abs(size(y)) > LARGEST_PARAMETER for y in parts):
        raise Declined
    return Gaussian(
        *(rational(int(ctx.ldexp(y, -y.exp))) * rational(2) ** int(y.exp) for y in parts)
    )


def added(parts: Sequence[Part], bits: int, options: Options) -> tuple[Estimate, float]:
    """What an ``Enclosure`` gives for these parts, at the precision in force."""
    terms = sum(x.cut.terms for x in parts)
    bar, done = Bar(options.verbose, f"of {terms} terms, to {bits} bits", terms), 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        bar.show(done)

    sums = [x.total(bits, advance) for x in parts]
    value, error = options.work.fsum(x for x, _ in sums), size_of_sum(error for _, error in sums)
    method = next((x.method for x in parts if x.method is not Method.SPLITTING), Method.SPLITTING)
    # Terms that rise by so many bits, like those of exp(−x), leave as many below 1. And a finite
    # sum that is not 0 can be as small as 1 over its denominator.
    rise = max((x.cut.rise for x in parts), default=0)
    denominator = min(sum(x.denominator_size() for x in parts), options.maxprec / 2)
    return Estimate(value, error, method, terms=int(terms)), max(2 * rise, denominator)


def refined(enclosure: Enclosure, options: Options) -> Estimate:
    """Raise the bits until the error meets the target, or the value is 0 to a great depth."""
    is_trial = options.bits > TRIAL_ABOVE or options.tol > -INF
    bits = (min(TRIAL_BITS, options.bits) if is_trial else options.bits) + MARGIN_BITS
    while True:
        estimate, cancellation = enclosure(bits)
        shortfall = estimate.shortfall(options) + MARGIN_BITS / 2
        if shortfall <= 0:
            return estimate._replace(is_zero=not estimate.value)
        if size(estimate.value) > estimate.error + 1:
            wanted = bits + shortfall + MARGIN_BITS
        else:
            depth = options.prec + options.zero_depth(1.5 * cancellation + ZERO_BITS)
            if bits >= depth:
                zero, error = options.work.zero, estimate.error + 2
                return estimate._replace(value=zero, error=error, is_zero=True)
            wanted = min(depth, max(3 * bits, bits + 1.125 * cancellation))
        if bits >= options.maxprec:
            return estimate._replace(cause=Cause.MAXPREC)
        bits = min(math.ceil(wanted), options.maxprec)
