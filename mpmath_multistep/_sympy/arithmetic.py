"""The two arithmetics of a compiled expression: floating point, and balls that know their error."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

import sympy

from .._core.numbers import Context, Number, is_complex, mantissa_bits

#: A ``Ball``, or an exact rational.
Value = Any

#: The fastest rationals that are installed.
Rational = sympy.QQ.dtype

#: Rationals stay exact up to this multiple of the precision, so that more precision settles more.
EXACT_FACTOR = 8

#: mpmath's functions may be this many bits less accurate than a correct rounding.
FUNCTION_LOSS = 4

#: A function is nearly linear over a ball only if that is this many bits narrower than its scale.
NARROW_BITS = 8

#: A radius needs no more bits than this, and a long division is slow.
RADIUS_BITS = 32


class Ball(NamedTuple):
    """A number within ``radius`` of ``mid``. It is real if ``mid`` is."""

    mid: Number
    radius: Number


class Vague(ArithmeticError):
    """At this precision a ball is too wide to compute with."""


class Floats:
    """Plain mpmath numbers, which serve wherever a rounding error stays small."""

    add, sub, mul, div = operator.add, operator.sub, operator.mul, operator.truediv

    def __init__(self, ctx: Context) -> None:
        self.ctx, self.sum, self.product = ctx, ctx.fsum, ctx.fprod
        self.power = operator.pow

    def rational(self, p: int, q: int = 1) -> Number:
        return self.ctx.convert(p) if q == 1 else self.ctx.fdiv(p, q)

    def rounded(self, x: Number) -> Number:
        return x


class Balls:
    """Rationals for as long as they are short, and balls from there on."""

    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx

    def rational(self, p: int, q: int = 1) -> Value:
        return Rational(p, q)

    def exact(self, x: Number) -> Value:
        """An mpf or mpc that has no error."""
        if is_complex(x):
            return Ball(x, self.ctx.zero)
        sign, mantissa, exponent, bits = map(int, x._mpf_)
        if bits < 0 or self._is_long(abs(exponent)):  # infinities and NaN have no bits
            return Ball(x, self.ctx.zero)
        p = -mantissa if sign else mantissa
        return Rational(p << exponent) if exponent >= 0 else Rational(p, 1 << -exponent)

    def rounded(self, x: Number, inherited: Number = 0) -> Ball:
        """A computed number, with its own rounding error and that ``inherited`` from its input."""
        ctx = self.ctx
        if not ctx.isfinite(x) or not ctx.isfinite(inherited):
            return Ball(x, ctx.zero)
        return Ball(x, ctx.ldexp(abs(x), FUNCTION_LOSS - ctx.prec) + inherited)

    def mid(self, x: Value) -> Number:
        """``x`` as an mpf or mpc. A rational keeps its distance from every integer in full."""
        if isinstance(x, Ball):
            return x.mid
        ctx, p, q = self.ctx, int(x.numerator), int(x.denominator)
        return ctx.convert(p) if q == 1 else ctx.fdiv(p, q, prec=ctx.prec + p.bit_length())

    def ball(self, x: Value) -> Ball:
        if isinstance(x, Ball):
            return x
        ctx, mid, q = self.ctx, self.mid(x), int(x.denominator)
        return Ball(mid, ctx.ldexp(1, 1 - ctx.prec - q.bit_length()) if q & (q - 1) else ctx.zero)

    def add(self, x: Value, y: Value) -> Value:
        if self._stay_exact(x, y):
            return x + y
        (a, r), (b, s) = self.ball(x), self.ball(y)
        return self.rounded(a + b, r + s)

    def sub(self, x: Value, y: Value) -> Value:
        if self._stay_exact(x, y):
            return x - y
        (a, r), (b, s) = self.ball(x), self.ball(y)
        return self.rounded(a - b, r + s)

    def mul(self, x: Value, y: Value) -> Value:
        if self._stay_exact(x, y):
            return x * y
        (a, r), (b, s) = self.ball(x), self.ball(y)
        return self.rounded(a * b, r * abs(b) + s * (abs(a) + r))

    def div(self, x: Value, y: Value) -> Value:
        if self._stay_exact(x, y):
            return x / y
        (a, r), (b, s) = self.ball(x), self.ball(y)
        if s and abs(b) <= 2 * s:
            raise Vague
        quotient = a / b
        return self.rounded(
            quotient, self.ctx.fdiv(2 * (r + s * abs(quotient)), abs(b), prec=RADIUS_BITS)
        )

    def sum(self, terms: Iterable[Value]) -> Value:
        return reduce(self.add, terms, Rational(0))

    def product(self, factors: Iterable[Value]) -> Value:
        return reduce(self.mul, factors, Rational(1))

    def power(self, x: Value, y: Value) -> Value:
        if not isinstance(x, Ball) and not isinstance(y, Ball) and y.denominator == 1:
            exponent = int(y.numerator)
            if abs(x) == 1:
                return x ** (exponent % 2)
            if not self._is_long(_length(x) * abs(exponent)):
                return x**exponent
        return self.smooth(operator.pow, x, y)

    def smooth(self, function: Callable[..., Number], *arguments: Value) -> Ball:
        """An analytic function, whose error shows when each argument moves by its own."""
        ctx, balls = self.ctx, [self.ball(x) for x in arguments]
        mids = [x.mid for x in balls]
        value, error = function(*mids), ctx.zero
        for i, (mid, radius) in enumerate(balls):
            if not radius:
                continue
            if ctx.ldexp(radius, NARROW_BITS) > max(1, abs(mid)):
                raise Vague
            # Along its own ray, an argument on a cut stays on the cut.
            step = 2 * radius * (ctx.sign(mid) or 1)
            bits = ctx.prec + max(0, int(ctx.mag(abs(mid) + radius) - ctx.mag(radius)))
            # Fewer bits than the argument has could round it onto a pole.
            most = 2 * EXACT_FACTOR * ctx.prec + mantissa_bits(mid)
            moved = ctx.fadd(mid, step, prec=min(bits, most))
            other = function(*mids[:i], moved, *mids[i + 1 :])
            value = ctx.mpc(value) if is_complex(other) else value
            error += abs(other - value)
        return self.rounded(value, error)

    def step(self, function: Callable[..., Number], *arguments: Value) -> Value:
        """A function that is constant between its jumps, at arguments whose side is settled."""
        value = function(*map(self.mid, arguments))
        return self.rounded(value) if is_complex(value) else self.exact(value)

    def nonexpansive(self, function: Callable[..., Number], *arguments: Value) -> Value:
        """A function such as abs or max, which passes errors on and never magnifies them."""
        if function in (abs, max, min) and self._stay_exact(*arguments):
            return function(*arguments)
        mids, radii = zip(*map(self.ball, arguments), strict=True)
        return self.rounded(function(*mids), max(radii))

    def _stay_exact(self, *values: Value) -> bool:
        return Ball not in map(type, values) and not self._is_long(max(map(_length, values)))

    def _is_long(self, bits: int) -> bool:
        return bool(bits > EXACT_FACTOR * self.ctx.prec)


def _length(rational: Value) -> int:
    return int(max(rational.numerator.bit_length(), rational.denominator.bit_length()))
