"""Reading what users pass: counts, and numbers of every kind together with their precision."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath

from .numbers import BITS_PER_DIGIT, Context, Number, size

#: One estimate takes m + 2 members and the table keeps m diagonals; more than this is a slip.
LARGEST_M = 100

DOUBLE_BITS = 53

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_COMPLEX = re.compile(rf"(?P<real>[+-]?{_REAL}(?=[+-]|$))?(?:(?P<imag>[+-]?{_REAL})j)?")
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*")
_SPECIAL = re.compile(r"[+-]?(inf|infinity|nan)")


def is_sympy(x: object) -> bool:
    """Whether ``x`` is a SymPy object, found out without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(x, sympy.Basic)


def read_count(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """``value`` as an int from ``least`` to ``most``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}")
    count = int(value)
    if count < least or (most is not None and count > most):
        bounds = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {bounds}, not {count}")
    return count


def read_m(m: Any) -> int:
    return read_count("m", m, 1, LARGEST_M)


def iterate(name: str, data: Any) -> Iterator[Any]:
    """The items of an ordered, one-dimensional collection or of an iterator."""
    if isinstance(data, (str, bytes, Mapping, Set)):
        raise TypeError(f"{name} must be an ordered collection of numbers, not {_kind(data)}")
    shape = (data.rows, data.cols) if hasattr(data, "cols") else getattr(data, "shape", ())
    if sum(length > 1 for length in shape) > 1:
        raise TypeError(f"{name} must be a vector, not a matrix of shape {tuple(shape)}")
    try:
        items: Iterator[Any] = iter(data)
    except TypeError:
        raise TypeError(f"{name} must be an iterable of numbers, not {_kind(data)}") from None
    return items


def read_number(ctx: Context, x: Any, name: str) -> Number:
    """``x`` as an mpf or mpc of ``ctx``. Infinities pass; NaN does not."""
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
    return [read_finite(ctx, x, f"{name}[{i}]") for i, x in enumerate(items, first)]


def _convert(ctx: Context, x: Any, name: str) -> Number:
    if isinstance(x, (ctx.mpf, ctx.mpc, int, float, complex)):
        return ctx.convert(x)
    if hasattr(x, "_mpi_") or hasattr(x, "_mpci_"):
        raise TypeError(f"{name} is an interval, and extrapolation cannot give an enclosure")
    if isinstance(x, (str, Decimal)):
        return _parse(ctx, str(x), name)
    if isinstance(x, numbers.Rational):
        return ctx.fdiv(int(x.numerator), int(x.denominator))
    if is_sympy(x):
        return _evaluate_sympy(ctx, x, name)
    if getattr(x, "ndim", None) == 0 and not isinstance(x, numbers.Number):
        return _convert(ctx, x.item(), name)
    if hasattr(x, "context") and isinstance(x, numbers.Complex):
        # Of another context, or a constant such as pi, which is called to fix its precision.
        return ctx.convert(x(prec=ctx.prec) if callable(x) else x)
    if isinstance(x, numbers.Real) and hasattr(x, "as_integer_ratio") and math.isfinite(x):
        numerator, denominator = x.as_integer_ratio()  # NumPy's and gmpy2's floats
        if denominator.bit_length() < 2**16:
            return ctx.ldexp(ctx.convert(int(numerator)), 1 - denominator.bit_length())
    if isinstance(x, numbers.Complex) or hasattr(x, "_mpmath_"):
        return ctx.convert(x)
    raise TypeError(f"{name} must be a number, not {_kind(x)}")


def _evaluate_sympy(ctx: Context, x: Any, name: str) -> Number:
    if x.free_symbols:
        symbols = ", ".join(sorted(map(str, x.free_symbols)))
        raise ValueError(f"{name} has the free symbol {symbols}; substitute a number")
    if x.is_Float:
        return ctx.make_mpf(x._mpf_)
    value = x.evalf(ctx.dps + 3, maxn=4 * ctx.dps + 100) if hasattr(x, "evalf") else x
    if value is sys.modules["sympy"].zoo:
        raise ZeroDivisionError(f"{name} is complex infinity")
    try:
        return ctx.convert(value._to_mpmath(ctx.prec, allow_ints=False))
    except (ValueError, AttributeError):
        raise ValueError(f"{name} does not evaluate to a number: {x}") from None


def _parse(ctx: Context, text: str, name: str) -> Number:
    plain = _tidy(text)
    if _RATIO.fullmatch(plain):
        return _convert(ctx, Fraction(plain), name)
    if _SPECIAL.fullmatch(plain):
        return ctx.convert(float(plain))
    match = _COMPLEX.fullmatch(plain)
    if not plain or not match:
        raise ValueError(f"{name} is not a number: {reprlib.repr(text)}")
    real, imag = (ctx.mpf(format(Decimal(part or 0), "e")) for part in match.groups())
    return real if match["imag"] is None else ctx.mpc(real, imag)


def _tidy(text: str) -> str:
    inside = text.strip().lower().removeprefix("(").removesuffix(")")
    return re.sub(r"\s*([+-])\s*", r"\1", inside)


def written_digits(x: Any) -> int | None:
    """The significant digits of a string or Decimal; None for an integer, a ratio or other type."""
    if not isinstance(x, (str, Decimal)):
        return None
    match = _COMPLEX.fullmatch(_tidy(str(x)))
    parts = [part for part in match.groups() if part] if match else []
    if all(part.lstrip("+-").isdigit() for part in parts):
        return None
    return max(len(Decimal(part).as_tuple().digits) for part in parts)


def stated_bits(x: Any) -> float | None:
    """The relative precision that the type of ``x`` allows; None for exact and mpmath numbers."""
    if isinstance(x, (float, complex)):
        return DOUBLE_BITS
    if hasattr(x, "converged"):  # the Result of an inner sum
        ctx = mpmath.mp
        if x.converged or not ctx.isfinite(x.error):
            return None if x.converged else 0
        return max(0, size(ctx.convert(x.value)) - size(ctx.convert(x.error)))
    if getattr(getattr(x, "dtype", None), "kind", "") in ("f", "c"):
        return int(sys.modules["numpy"].finfo(x.dtype).nmant) + 1
    if is_sympy(x):
        return min((f._prec for f in x.atoms(sys.modules["sympy"].Float)), default=None)
    if hasattr(x, "precision"):  # gmpy2's mpfr and mpc
        return int(min(x.precision) if isinstance(x.precision, tuple) else x.precision)
    digits = written_digits(x)
    return None if digits is None else (digits - 1) * BITS_PER_DIGIT + 1


def _kind(x: object) -> str:
    return f"{type(x).__name__} ({reprlib.repr(x)})"
