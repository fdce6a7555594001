"""The integral of the user's function over a finite piece, by an adaptive Gauss–Legendre rule.

The polynomial through the nodes must predict the function at both ends. Its miss bounds the error
whether the function is smooth or not, and shows a jump or a peak outside the outermost nodes.
Where the function is smooth, the integral has twice the bits of the prediction.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from itertools import count, pairwise
from operator import mul
from typing import Any, NamedTuple

from mpmath.libmp import from_man_exp, fzero

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Context, Number, is_complex, size, size_of_sum
from .._core.options import Options
from .._input.reading import read_finite
from .._transformations.gauss_legendre import Rule, gauss_legendre
from .failures import unless_it_fails
from .precision import Precision

#: An mpf as mpmath holds it: its sign, mantissa, exponent and length.
Raw = tuple[int, int, int, int]

#: The integrand is evaluated with so many bits beyond those of the integral, for its cancellation.
SPARE_BITS = 48

#: A piece that is short for its distance from 0 gets so many bits for each bit of that ratio: one
#: holds x, and the others are for cancellation, as in √(x² + 1) − x.
BITS_PER_SHORTNESS_BIT = 3

#: Cancellation towards the finite end is measured after so many halvings, up to this order.
PROBE_HALVINGS = 24
HIGHEST_ORDER = 32

#: The bits by which extrapolation to the ends magnifies the noise of floats.
NOISE_GAIN = 7

#: The ends are probed from inside, since the function may jump or be undefined on them. The
#: distance is so many bits below what would matter.
INSET_BITS = 4

#: With fewer good bits than this, a function in floats says nothing about a piece.
LEAST_BITS = 12

#: A piece that starts the interval is cut into parts that shrink towards its start by so many bits.
#: The nodes then meet every scale, however slow the wave is against the rest of the integrand.
GRADING_BITS = 8

#: A singularity like 1/√|x − c| takes two bisections for each bit. A piece may hold two of them.
BISECTIONS_PER_BIT = 4

#: One integral may take so many bisections for each bit, some seconds' worth at 15 digits.
ALL_BISECTIONS_PER_BIT = 100

#: The error of a jump or a singularity stays in one part. One that exceeds that of any part by so
#: many bits is noise, if it lies further below the integrand than that of a fast wave would.
SPREAD_BITS = 4
NOISE_DEPTH = 6

#: Beside a singularity, the error may exceed the miss times the length by so many bits.
SINGULAR_MARGIN = 4


class Integrand(NamedTuple):
    function: Callable[[Number], Any]
    #: What to call its value at x in a message.
    name: Callable[[Number], str]
    #: Set if a higher working precision does not improve its values.
    precision: Precision | None = None
    #: The bits that it loses by cancellation.
    cancelled: int = 0
    #: The bits that it needs for each halving of the distance from the finite end.
    end_loss: int = BITS_PER_SHORTNESS_BIT


class Piece(NamedTuple):
    value: Number
    error: float
    #: The size of the integral of the modulus.
    norm: float
    #: False if the bisections ran out before the error was small enough.
    is_resolved: bool = True
    bisections: int = 0


class Quadrature:
    """Integrates with an error that lies ``bits`` below the integral of the modulus.

    ``half_period`` is the size of the first.
    """

    def __init__(
        self, integrand: Integrand, options: Options, bits: int, half_period: float
    ) -> None:
        self.integrand, self.bits, self._ctx = integrand, bits, options.work
        self._half_period = half_period
        self._workprec, self._bisections_left = options.workprec, ALL_BISECTIONS_PER_BIT * bits
        self._good = integrand.precision.bits if integrand.precision else INF
        self._rule = self._rule_for(2 * math.pi)

    def _rule_for(self, angle: float) -> Rule:
        order = _order(min(self.bits, self._good), angle)
        return gauss_legendre(order, 2 * self.bits + SPARE_BITS)

    def fitted_to(self, a: Number, b: Number) -> Quadrature:
        """This quadrature, with fewer nodes if those for half a period resolve such a piece."""
        shorter = copy(self)
        shorter._rule = self._rule_for(math.pi)
        return self if shorter.over([a, b], bisections=1).bisections else shorter

    def graded(self, a: Number, b: Number) -> list[Number]:
        """Rising points from a to b that crowd towards a."""
        depth = min(self.bits, self._good - self._shortness(a, b) - LEAST_BITS)
        steps = range(0, max(1, int(depth)), GRADING_BITS)
        return [a, *(halved(self._ctx, a, b, n) for n in reversed(steps))]

    def over(self, points: Sequence[Number], floor: float = -INF, bisections: int = 0) -> Piece:
        """The integral along rising points. An error of size ``floor`` is small enough.

        It takes at most so many ``bisections``, if they are given.
        """
        ctx = self._ctx
        # Floats round x too, which moves a wave by more the further out it is.
        bits = min(self.bits, self._good - NOISE_GAIN - self._shortness(points[0], points[-1]))
        if bits < LEAST_BITS and self.integrand.precision:
            raise Stop(self.integrand.precision.cause)
        parts = {ends: self._by_rule(*ends, bits) for ends in pairwise(points)}
        for done in count():
            error = size_of_sum(x.error for x in parts.values())
            norm = size_of_sum(x.norm for x in parts.values())
            is_resolved = error <= max(floor, norm - bits)
            left, right = max(parts, key=lambda ends: parts[ends].error)
            is_noise = self._good < INF and (
                parts[left, right].error + SPREAD_BITS < error < norm - NOISE_DEPTH
            )
            if (
                is_resolved
                or done == (bisections or BISECTIONS_PER_BIT * self.bits)
                or is_noise
                or self._shortness(left, right) > self._good - LEAST_BITS
            ):
                break
            if not self._bisections_left:
                raise Stop(Cause.QUADRATURE)
            self._bisections_left -= 1
            del parts[left, right]
            middle = halved(ctx, left, right, 1)
            for ends in (left, middle), (middle, right):
                parts[ends] = self._by_rule(*ends, bits)
        value = ctx.fsum(x.value for x in parts.values())
        return Piece(value, error + SINGULAR_MARGIN * (not is_resolved), norm, is_resolved, done)

    def _shortness(self, a: Number, b: Number) -> float:
        return max(0, max(size(a), size(b)) - size(b - a))

    def _by_rule(self, a: Number, b: Number, bits: float) -> Piece:
        ctx, rule, shortness = self._ctx, self._rule, self._shortness(a, b)
        halvings = self._half_period - size(b - a)
        extra = int(max(BITS_PER_SHORTNESS_BIT * shortness, self.integrand.end_loss * halvings))
        ctx.prec = prec = max(rule.bits + extra + self.integrand.cancelled, self._workprec)
        (left, right), unit = _fixed([a._mpf_, b._mpf_], prec)
        centre, radius = (left + right) >> 1, (right - left) >> 1
        depth = min(bits + INSET_BITS, self._good - shortness - 2)  # a float must tell it apart
        inset = radius >> int(depth)
        inner = (centre + (radius * t >> rule.bits) for t in rule.nodes)
        points = (from_man_exp(x, unit) for x in (left + inset, right - inset, *inner))
        raws, unit_of_values = _fixed(self._values(map(ctx.make_mpf, points)), rule.bits)

        unit += unit_of_values - rule.bits
        integrals, miss, norm = [], 0, 0
        has_two_parts = len(raws) > len(rule.nodes) + 2  # real and imaginary, in turn
        for first, last, *y in (raws[::2], raws[1::2]) if has_two_parts else [raws]:
            # The ends weigh one unit, so that a piece too steep for the nodes is not taken for 0.
            integral = sum(map(mul, rule.weights, y), first + last)
            integrals.append(from_man_exp(radius * integral, unit))
            norm += sum(map(mul, rule.weights, map(abs, y)), abs(first) + abs(last))
            for end, values in (last, y), (first, y[::-1]):
                miss += abs(sum(map(mul, rule.end_weights, values)) - (end << rule.bits))
        value = ctx.make_mpf(*integrals) if len(integrals) == 1 else ctx.make_mpc(tuple(integrals))
        error, total = (size(ctx.make_mpf(from_man_exp(radius * x, unit))) for x in (miss, norm))
        return Piece(value, max(error, total - 2 * self.bits), total)

    def _values(self, points: Iterable[Number]) -> list[Raw]:
        """The values; or, if any is complex, the real and the imaginary part of each."""
        ctx, f = self._ctx, self.integrand.function
        prec, mpf, mpc, values, is_real = ctx.prec, ctx.mpf, ctx.mpc, [], True
        for x in points:
            try:
                y = f(x)
            except ZeroDivisionError:
                if not self.integrand.precision:
                    raise
                y = ctx.zero  # floats cancel near an end, as in exp(x) − 1. The miss will show it.
            if ctx.prec != prec:  # the function has set a precision of its own
                ctx.prec = prec
            if not (type(y) is mpf and y._mpf_[1]):  # else it is finite, as nearly all are
                if not (type(y) is mpc and y._mpc_[0][1] and y._mpc_[1][1]):
                    y = read_finite(ctx, y, self.integrand.name(x))
                is_real = is_real and not is_complex(y)
            values.append(y)
        if is_real:
            return [y._mpf_ for y in values]
        return [x for y in values for x in (y._mpc_ if is_complex(y) else (y._mpf_, fzero))]


def end_loss(ctx: Context, f: Callable[[Number], Any], a: Number, b: Number) -> int:
    """The bits that f loses for each halving of the distance from a: 2 for 1 − cos x at 0."""
    x, prec = halved(ctx, a, b, PROBE_HALVINGS), HIGHEST_ORDER * PROBE_HALVINGS

    def at(bits: int) -> Number:
        with ctx.workprec(bits):
            return read_finite(ctx, f(x), "the integrand")

    rough, precise = unless_it_fails(lambda: (at(prec), at(prec + SPARE_BITS))) or (0, 0)
    lost = prec + size(rough - precise) - size(precise) if precise and rough != precise else 0
    return max(BITS_PER_SHORTNESS_BIT, math.ceil(lost / PROBE_HALVINGS) + 1)


def halved(ctx: Context, a: Number, b: Number, n: int) -> Number:
    """a + (b − a)/2^n, exactly."""
    return ctx.fadd(a, ctx.ldexp(ctx.fsub(b, a, exact=True), -n), exact=True)


def _fixed(raws: list[Raw], bits: int) -> tuple[list[int], int]:
    """Integers of up to so many bits, and the power of two that is their unit."""
    unit = max((exp + length for _, man, exp, length in raws if man), default=0) - bits
    # Rounding towards 0 keeps f and −f exactly opposite. A far longer shift would overflow.
    return [
        (1 - 2 * sign) * (man << exp + length - unit >> length)
        if man and exp + length > unit
        else 0
        for sign, man, exp, length in raws
    ], unit


def _order(bits: float, angle: float) -> int:
    """The nodes that predict a sine over this angle, which they miss by 2·(angle/4)^n/n!."""
    return next(
        n
        for n in count(8, 2)
        if math.lgamma(n + 1) - n * math.log(angle / 4) > (bits + 3) * math.log(2)
    )
