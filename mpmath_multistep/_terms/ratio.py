"""Guessing from a few dozen terms that the ratio of neighbours is a rational function."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import Context, Number, size
from .._input.fields import Gaussian, rational
from .._transformations.polynomials import Polynomial
from .._transformations.thiele import RationalFunction, rational_function
from .series import Series

#: The terms of a guess have so many bits. Half of them must survive the continued fraction.
GUESS_BITS = 1024
#: A ratio must predict so many points beyond those that determine it.
WITNESSES = 6
#: So many first terms may be 0.
LEADING_ZEROS = 1024

#: The bits that coefficients lose against the terms, for each point that determines them.
LOSS_PER_POINT = 24
#: A coefficient is tried as a fraction with a denominator up to this, which chance does not give.
LARGEST_DENOMINATOR = 2 ** (GUESS_BITS // 5)


class Ratio(NamedTuple):
    """z·p(n)/q(n) with monic p and q. What was recognised as a fraction is a ``Gaussian``."""

    z: Number
    p: Polynomial
    q: Polynomial

    @property
    def is_exact(self) -> bool:
        return all(isinstance(x, Gaussian) for x in (self.z, *self.p, *self.q))


class Guess(NamedTuple):
    #: The position from which the ratio holds, and the number of ratios that determine it.
    start: int
    points: int

    @property
    def loss(self) -> int:
        """The bits that the terms must have beyond those wanted in the coefficients."""
        return LOSS_PER_POINT * (self.points + 2)

    def ratio(self, ctx: Context, terms: Sequence[Number], bits: int) -> Ratio | None:
        """The ratio to ``bits``, from ``points`` + 2 terms. Its n counts from the first of them."""
        if not all(terms):
            return None
        if not (found := _fitted(ctx, dict(enumerate(terms)), 1, bits + self.loss)):
            return None
        with ctx.workprec(bits + self.loss):
            p, q = (_without_rounded_zeros(x, bits) for x in (found.p, found.q))
            z = _recognised(ctx, p[-1] / q[-1], bits, is_zero_allowed=False)
            return Ratio(z, *([_recognised(ctx, x / c[-1], bits) for x in c] for c in (p, q)))


def guess_ratio(series: Series, count: int) -> Guess | None:
    """What ``count`` terms show, from the first that is not 0."""
    first = 0
    while not any(terms := series.terms(range(first, first + count), GUESS_BITS)):
        if (first := first + count) > LEADING_ZEROS:
            return None
    first += next(n for n, x in enumerate(terms) if x)
    terms = series.terms(range(first, first + count), GUESS_BITS)
    kept = max((n + 1 for n, x in enumerate(terms) if not x), default=0)
    values = dict(enumerate(terms[kept:], first + kept))
    if not (found := _fitted(series.ctx, values, WITNESSES, GUESS_BITS)):
        return None
    return Guess(max(found.misfits, default=first + kept - 1) + 1, found.degrees_of_freedom)


def _fitted(
    ctx: Context, terms: Mapping[int, Number], witnesses: int, prec: int
) -> RationalFunction | None:
    def run(arithmetic: Arithmetic) -> RationalFunction | None:
        with arithmetic.at(prec):
            a = {n: arithmetic.enter(x) for n, x in terms.items()}
            ratios = {n: a[n + 1] / a[n] for n in a if n + 1 in a}
            found = rational_function(ratios, witnesses, arithmetic.from_size(-prec / 2))
        if not found:
            return None
        p, q = ([*map(arithmetic.leave, c)] for c in (found.p, found.q))
        return found._replace(p=p, q=q)

    return on_fastest(ctx, run)


def _without_rounded_zeros(p: Polynomial, bits: int) -> Polynomial:
    sizes = [*map(size, p)]
    return p[: max(i for i, s in enumerate(sizes) if s >= max(sizes) - bits) + 1]


def _recognised(ctx: Context, x: Number, bits: int, is_zero_allowed: bool = True) -> Number:
    """``x`` as a Gaussian rational, if it agrees with a short one to ``bits``; else as it is."""
    if abs(size(x)) > GUESS_BITS / 2 and not (is_zero_allowed and size(x) < 0):
        return x
    scaled = (int(ctx.ldexp(y, GUESS_BITS)) for y in (x.real, x.imag))
    parts = [Fraction(y, 1 << GUESS_BITS).limit_denominator(LARGEST_DENOMINATOR) for y in scaled]
    real, imag = (ctx.fdiv(y.numerator, y.denominator) for y in parts)
    floor = (max(0, size(x)) if is_zero_allowed else size(x)) - bits
    if max(size(x.real - real), size(x.imag - imag)) > floor:
        return x
    return Gaussian(*(rational(y.numerator, y.denominator) for y in parts))
