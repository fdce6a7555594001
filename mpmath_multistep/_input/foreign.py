"""The numbers of NumPy, pandas, gmpy2 and python-flint, known without importing those."""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any

from .._core.numbers import Context, Number

#: Stands for an entry that its container marks as absent.
MISSING = object()


class ShortFloat(float):
    """A float that was stored with fewer ``bits`` than a double has."""

    bits: int

    def __new__(cls, value: float, bits: int) -> ShortFloat:
        self = super().__new__(cls, value)
        self.bits = bits
        return self


class FreeSymbol(ValueError):
    """What should be a number is a SymPy expression with a symbol."""


def is_instance(x: object, module: str, *names: str) -> bool:
    """Whether ``x`` is of one of these classes of a module, which is loaded if it is."""
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(x, getattr(loaded, name, ())) for name in names)


def flint_type(x: object) -> str:
    """The name of the type of a python-flint object; empty for any other."""
    return type(x).__name__ if type(x).__module__.partition(".")[0] == "flint" else ""


def plain(x: Any) -> Any:
    """``x`` out of its array of no dimensions; flint's exact numbers as Python's; or MISSING."""
    if kind := flint_type(x):
        if kind == "fmpq":
            return Fraction(int(x.p), int(x.q))
        return int(x) if kind == "fmpz" else x
    if getattr(x, "ndim", None) == 0 and hasattr(x, "__array__"):
        if getattr(x, "mask", False):
            return MISSING
        x = x.__array__()[()]
        return x if is_instance(x, "numpy", "generic") else plain(x)
    return MISSING if type(x).__name__ == "NAType" else x


def is_ball(x: object) -> bool:
    return flint_type(x) in ("arb", "acb")


def ball(ctx: Context, x: Any) -> tuple[Number, Number]:
    """The centre and radius of an arb or acb. One that holds 0 has no digit, and is put there."""
    centre, radius = x.mid(), binary_float(ctx, x.rad())
    parts = (centre.real, centre.imag) if flint_type(x) == "acb" else (centre,)
    value = joined(ctx, *(binary_float(ctx, part) for part in parts))
    if x.is_finite() and x.contains(0):
        return 0 * value, radius + abs(value)
    return value, radius


def binary_float(ctx: Context, x: Any) -> Number:
    """The exact value of a real float of NumPy, gmpy2 or flint."""
    if flint_type(x) and not x.is_finite():  # its mantissa would pass for 0
        return ctx.convert(float(x))
    try:
        if split := getattr(x, "man_exp", None) or getattr(x, "as_mantissa_exp", None):
            mantissa, exponent = split()
        else:
            mantissa, denominator = x.as_integer_ratio()
            exponent = 1 - denominator.bit_length()
    except (OverflowError, ValueError):  # an infinity or NaN
        return ctx.convert(float(x))
    return ctx.ldexp(ctx.convert(int(mantissa)), int(exponent))


def joined(ctx: Context, real: Number, imag: Number = None) -> Number:
    """The number with these parts, which ``ctx.mpc`` would round."""
    return real if imag is None else ctx.make_mpc((real._mpf_, imag._mpf_))
