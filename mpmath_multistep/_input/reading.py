"""Reading what users pass: counts, and numbers of every kind together with their precision."""

from __future__ import annotations

import math
import numbers
import reprlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import mpmath

from .._core.numbers import BITS_PER_DIGIT, INF, Context, Number, size
from .arrays import is_array
from .containers import described
from .containers import iterate as iterate
from .foreign import (
    MISSING,
    ShortFloat,
    ball,
    binary_float,
    flint_type,
    is_ball,
    is_instance,
    joined,
    plain,
)
from .text import TEXT, Part, marked_radius, parse, written_digits

#: One estimate takes m + 2 members and the table keeps m diagonals; more than this is a slip.
LARGEST_M = 100

DOUBLE_BITS = 53

#: The bits of the largest float. An mpf beyond it may not fit into memory as an int.
LONGEST_COUNT = sys.float_info.max_exp

#: Powers of ten up to this are cheap to form exactly, so that a decimal is rounded only once.
LARGEST_EXACT_POWER = 10_000

#: Larger powers of ten are formed with this many extra bits.
POWER_GUARD_BITS = 32

_Mantissa = type(mpmath.mpf(1)._mpf_[1])


def is_sympy(x: object) -> bool:
    """Whether ``x`` is a SymPy object, found out without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(x, sympy.Basic)


def read_count(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A whole number of any type, such as 1e4, as an int from ``least`` to ``most``."""
    count = value if type(value) is int else _whole_number(name, value)
    if count < least or (most is not None and count > most):
        bounds = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {bounds}, not {count}")
    return count


def _whole_number(name: str, value: Any) -> int:
    mp = mpmath.mp
    with suppress(TypeError, ValueError):
        x = _convert(mp, value, name)
        is_flag = type(value).__name__.startswith("bool")  # NumPy's is no subclass of Python's
        if mp.isint(x) and size(x) < LONGEST_COUNT and not is_flag:
            return int(x.real)
    raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}")


def read_m(m: Any) -> int:
    return read_count("m", m, 1, LARGEST_M)


def read_number(ctx: Context, x: Any, name: str) -> Number:
    """``x`` as an mpf or mpc of ``ctx``. Integers are exact. Infinities pass; NaN does not."""
    value = _convert(ctx, x, name)
    if ctx.isnan(value):
        raise ValueError(f"{name} is NaN")
    return value


def read_finite(ctx: Context, x: Any, name: str) -> Number:
    value = read_number(ctx, x, name)
    if ctx.isinf(value):
        raise ValueError(f"{name} is infinite")
    return value


def read_all(ctx: Context, items: Iterable[Any], name: str, first: int = 0) -> list[Number]:
    """``read_finite`` of each item. The usual ones skip mpmath's conversion, which is slow."""
    mpf, make, prec = ctx.mpf, ctx.make_mpf, ctx.prec
    values: list[Number] = []
    for x in items:
        kind = type(x)
        if kind is mpf and x._mpf_[1]:
            values.append(x)
        elif kind is float and x % 1 > 0:  # finite and no integer, so its numerator is odd
            numerator, denominator = x.as_integer_ratio()
            mantissa, exponent = _Mantissa(abs(numerator)), 1 - denominator.bit_length()
            values.append(make((1 if x < 0 else 0, mantissa, exponent, numerator.bit_length())))
        elif kind is Fraction:
            numerator, denominator = x.as_integer_ratio()
            values.append(_ratio(ctx, numerator, denominator, prec))
        elif kind is int or (kind is float and math.isfinite(x)):
            values.append(ctx.convert(x))
        else:
            values.append(read_finite(ctx, x, f"{name}[{first + len(values)}]"))
    return values


def _convert(ctx: Context, x: Any, name: str) -> Number:
    if isinstance(x, (ctx.mpf, ctx.mpc, int, float, complex)):
        return ctx.convert(x)
    if type(x) is Fraction:
        return _ratio(ctx, x.numerator, x.denominator, ctx.prec)
    if hasattr(x, "_mpi_") or hasattr(x, "_mpci_"):
        raise TypeError(f"{name} is an interval, and extrapolation cannot give an enclosure")
    x = plain(x)
    if x is MISSING:
        raise ValueError(f"{name} is missing (masked, NA or NaN); fill it in or end the data there")
    if isinstance(x, TEXT):
        parts = parse(x, name)
        if isinstance(parts, float):
            return ctx.convert(parts)
        return joined(ctx, *(_from_digits(ctx, part) for part in parts))
    if is_array(x):
        raise TypeError(f"{name} must be a number, not an array of another shape: {described(x)}")
    kind = getattr(getattr(x, "dtype", None), "kind", "")
    if kind == "b":
        return ctx.convert(int(x))
    if isinstance(x, numbers.Rational) and kind != "m":  # NumPy counts durations as integers
        return _ratio(ctx, int(x.numerator), int(x.denominator), ctx.prec)
    if is_sympy(x):
        from .symbolic import evaluate_sympy

        return evaluate_sympy(ctx, x, name)
    if is_ball(x):
        centre, radius = ball(ctx, x)
        if ctx.isfinite(centre) and not ctx.isfinite(radius):
            raise ValueError(f"{name} is a ball of infinite radius")
        return centre
    if hasattr(x, "context") and isinstance(x, numbers.Complex):
        # Of another context, or a constant such as pi, which is called to fix its precision.
        return ctx.convert(x(prec=ctx.prec) if callable(x) else x)
    if kind == "f" or is_instance(x, "gmpy2", "mpfr") or flint_type(x) == "arf":
        return binary_float(ctx, x)
    if kind == "c" or is_instance(x, "gmpy2", "mpc"):
        return joined(ctx, binary_float(ctx, x.real), binary_float(ctx, x.imag))
    if (isinstance(x, numbers.Complex) and kind != "m") or hasattr(x, "_mpmath_"):
        return ctx.convert(x)
    raise TypeError(f"{name} must be a number, not {described(x)}")


def _ratio(ctx: Context, numerator: int, denominator: int, prec: int) -> Number:
    """An integer exactly, and any other ratio rounded to the nearest number of ``prec`` bits."""
    if denominator == 1 or not numerator:
        return ctx.convert(numerator)
    above = abs(numerator)
    shift = prec + denominator.bit_length() - above.bit_length()
    above, below = (above << shift, denominator) if shift > 0 else (above, denominator << -shift)
    if above >= below << prec:
        below, shift = 2 * below, shift - 1
    quotient, rest = divmod(above, below)
    if 2 * rest + (quotient & 1) > below:  # a tie goes to the even neighbour
        quotient += 1
    zeros = (quotient & -quotient).bit_length() - 1
    odd = quotient >> zeros
    return ctx.make_mpf(
        (1 if numerator < 0 else 0, _Mantissa(odd), zeros - shift, odd.bit_length())
    )


def _from_digits(ctx: Context, part: Part) -> Number:
    if abs(part.exponent) > LARGEST_EXACT_POWER:
        with ctx.extraprec(POWER_GUARD_BITS):
            power = ctx.mpf(10) ** part.exponent
        return power * part.numerator
    above = part.numerator * 10 ** max(0, part.exponent)
    below = part.denominator * 10 ** max(0, -part.exponent)
    return _ratio(ctx, above, below, ctx.prec) if above % below else ctx.convert(above // below)


def stated_radius(x: Any) -> tuple[float, float] | None:
    """The sizes of a number that carries its own error, and of that error; None for the rest."""
    ctx = mpmath.mp
    if hasattr(x, "converged"):  # a Result
        value, error = ctx.convert(x.value), ctx.convert(x.error)
    elif is_ball(x):
        value, error = ball(ctx, x)
    elif isinstance(x, TEXT) and not isinstance(parts := parse(x), float):
        radius = marked_radius(parts)
        return None if radius is None else (max(part.size for part in parts), radius)
    else:
        return None
    return size(value), size(error if ctx.isfinite(error) else value)


def stated_bits(x: Any) -> float | None:
    """The relative precision that the type of ``x`` allows; None for exact and mpmath numbers."""
    if isinstance(x, (float, complex)):
        return x.bits if isinstance(x, ShortFloat) else DOUBLE_BITS
    if type(x) in (int, Fraction):
        return None
    x = plain(x)
    if hasattr(x, "converged") and (x.converged or not mpmath.isfinite(x.error)):
        return None if x.converged else 0  # an inner sum that converges follows the precision
    if stated := stated_radius(x):
        return None if stated[1] == -INF else max(0, stated[0] - stated[1])
    if isinstance(x, TEXT):
        digits = 0 if isinstance(parts := parse(x), float) else written_digits(parts)
        return (digits - 1) * BITS_PER_DIGIT + 1 if digits else None
    if getattr(getattr(x, "dtype", None), "kind", "") in ("f", "c"):
        return int(sys.modules["numpy"].finfo(x.dtype).nmant) + 1
    if is_sympy(x):
        return min((f._prec for f in x.atoms(sys.modules["sympy"].Float)), default=None)
    if hasattr(x, "precision"):  # gmpy2's mpfr and mpc
        return int(min(x.precision) if isinstance(x.precision, tuple) else x.precision)
    if flint_type(x) == "arf":  # it does not record its precision
        return max(int(sys.modules["flint"].ctx.prec), int(x.man_exp()[0]).bit_length())
    return DOUBLE_BITS if isinstance(x, (float, complex)) else None
