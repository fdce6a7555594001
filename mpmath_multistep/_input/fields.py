"""Choosing the field in which a list of numbers is processed: exact where the input is."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._core.arithmetic import gmpy2
from .._core.numbers import Context, Number, is_complex
from .reading import is_sympy

rational: Callable[..., Number] = gmpy2.mpq if gmpy2 else Fraction
common_divisor: Callable[..., Number] = gmpy2.gcd if gmpy2 else math.gcd

#: A power of two beyond this takes megabytes as an integer, and minutes to compute with.
LARGEST_EXACT_EXPONENT = 2**24


@dataclass(frozen=True)
class Field:
    """Conversions between the caller's numbers and those that we compute with."""

    enter: Callable[[Any], Number]
    leave: Callable[[Number], Any]
    undefined: Any


def to_rational(x: Any) -> Number:
    return rational(int(x.numerator), int(x.denominator))


def without_denominators(values: Sequence[Number]) -> tuple[list[Number], Number]:
    """Rationals as integers over their least common denominator, and that denominator."""
    scale = (gmpy2 or math).lcm(*(x.denominator for x in values))
    return [x.numerator * (scale // x.denominator) for x in values], scale


@numbers.Rational.register
@dataclass(frozen=True)
class _Reduced:
    """Parts that Fraction takes as they are. Given two ints it runs a gcd, slow on long ones."""

    numerator: int
    denominator: int


def _to_fraction(x: Number) -> Fraction:
    reduced: Any = _Reduced(int(x.numerator), int(x.denominator))
    return Fraction(reduced)


def exact_field(ctx: Context, items: Sequence[Any]) -> Field | None:
    """The field for Fractions or exact SymPy objects, with ints mixed in; None for the rest."""
    if not all(isinstance(x, numbers.Rational) or is_sympy(x) for x in items):
        return None
    if any(map(is_sympy, items)):
        from .symbolic import Symbolic, is_floating, symbolic_entry, sympy

        if is_floating(items):
            return None
        if all(isinstance(x, numbers.Rational) for x in items):
            return Field(to_rational, lambda x: sympy.Rational(_to_fraction(x)), sympy.nan)
        return Field(symbolic_entry(items), Symbolic.simplified, sympy.nan)
    if all(isinstance(x, numbers.Integral) for x in items):
        return None
    return Field(to_rational, _to_fraction, ctx.nan)


class Gaussian:
    """A complex number with rational parts."""

    def __init__(self, real: Number, imag: Number) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: Number) -> Gaussian:
        real, imag = _parts(other)
        return Gaussian(self.real + real, self.imag + imag)

    def __sub__(self, other: Number) -> Gaussian:
        real, imag = _parts(other)
        return Gaussian(self.real - real, self.imag - imag)

    def __mul__(self, other: Number) -> Gaussian:
        real, imag = _parts(other)
        return Gaussian(self.real * real - self.imag * imag, self.real * imag + self.imag * real)

    def __truediv__(self, other: Number) -> Gaussian:
        real, imag = _parts(other)
        norm = rational(real * real + imag * imag)
        return self * Gaussian(real / norm, -imag / norm)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)


def _parts(x: Number) -> tuple[Number, Number]:
    return (x.real, x.imag) if isinstance(x, Gaussian) else (x, 0)


def dyadic_field(work: Context, values: Sequence[Number]) -> Field:
    """The field in which mpf and mpc values are the exact rationals that they stand for."""

    def enter(x: Number) -> Number:
        negative, mantissa, exponent, _ = x._mpf_
        if abs(exponent) > LARGEST_EXACT_EXPONENT:
            raise ValueError(f"{work.nstr(x)} has too large an exponent for exact arithmetic")
        return rational(int(-mantissa if negative else mantissa)) * rational(2) ** exponent

    def leave(x: Number) -> Number:
        return work.fdiv(int(x.numerator), int(x.denominator))

    if not any(map(is_complex, values)):
        return Field(enter, leave, work.nan)
    return Field(
        lambda x: Gaussian(enter(x.real), enter(x.imag)),
        lambda x: work.mpc(*map(leave, _parts(x))),
        work.nan,
    )
