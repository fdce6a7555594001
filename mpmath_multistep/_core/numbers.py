"""Contexts, and sizes: the binary logarithms in which magnitudes and errors are compared."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable
from math import log2
from typing import Any

import mpmath

Number = Any
Context = Any

INF = math.inf
BITS_PER_DIGIT = log2(10)

#: Sizes saturate here, so that sums and products of a few of them stay finite floats.
LARGEST_SIZE = 1e100
_LARGEST_EXPONENT = int(LARGEST_SIZE)

#: Precision is raised in steps of this many bits, so that cached constants are used again.
PRECISION_STEP = 64

#: A term that lies this share of the precision below the one before it is a rounded zero.
ZERO_SHARE = 3 / 4
#: Only the leading bits of a longer mantissa are converted for its logarithm.
_LONG_MANTISSA = 1000

_threads = threading.local()


def size(x: Number) -> float:
    """log₂|x| of a finite mpf or mpc; −inf for zero."""
    if raw := getattr(x, "_mpf_", None):
        _, mantissa, exponent, bits = raw
        if 0 < bits <= _LONG_MANTISSA and -_LARGEST_EXPONENT < exponent < _LARGEST_EXPONENT:
            return log2(mantissa) + int(exponent)  # the usual case, which saves a call
        return _size_of_raw(*raw)
    real, imag = x._mpc_
    return size_of_pair(2 * _size_of_raw(*real), 2 * _size_of_raw(*imag)) / 2


def _size_of_raw(_sign: int, mantissa: int, exponent: int, bits: int) -> float:
    if not mantissa:
        return -INF
    if bits > _LONG_MANTISSA:
        mantissa, exponent = mantissa >> bits - PRECISION_STEP, exponent + bits - PRECISION_STEP
    if -_LARGEST_EXPONENT < exponent < _LARGEST_EXPONENT:
        return log2(mantissa) + int(exponent)
    return LARGEST_SIZE if exponent > 0 else -LARGEST_SIZE


def phase(x: Number) -> float:
    """The argument of a non-zero mpf or mpc of any size."""
    parts = getattr(x, "_mpc_", None) or (x._mpf_, (0, 0, 0, 0))
    top = max(exponent + bits for _, mantissa, exponent, bits in parts if mantissa)
    real, imag = (
        math.ldexp(
            (1 - 2 * sign) * int(mantissa) / (1 << bits),
            int(max(-2 * _LONG_MANTISSA, exponent + bits - top)) * bool(mantissa),
        )
        for sign, mantissa, exponent, bits in parts
    )
    return math.atan2(imag, real)


def size_of_pair(a: float, b: float) -> float:
    """The size of the sum of two positive numbers, given theirs."""
    if a < b:
        a, b = b, a
    return a if b == -INF or a == INF else a + log2(1 + 2.0 ** (b - a))


def size_of_sum(sizes: Iterable[float]) -> float:
    """The size of a sum of positive numbers, given theirs."""
    parts = list(sizes)
    top = max(parts, default=-INF)
    return top if math.isinf(top) else top + log2(sum([2.0 ** (s - top) for s in parts]))


def from_size(ctx: Context, s: float) -> Number:
    """The positive number of size ``s``."""
    if math.isinf(s):
        return ctx.inf if s > 0 else ctx.zero
    whole = math.floor(s)
    return ctx.ldexp(2.0 ** (s - whole), whole)


def mantissa_bits(x: Number) -> int:
    """The length of the mantissa of an mpf, or of the longer part of an mpc."""
    return int(max(x._mpc_[0][3], x._mpc_[1][3]) if is_complex(x) else x._mpf_[3])


def is_complex(x: Number) -> bool:
    return hasattr(x, "_mpc_")


def is_negative(x: Number) -> bool | None:
    """None for zero and for a complex number."""
    raw = getattr(x, "_mpf_", None)
    return bool(raw[0]) if raw and raw[1] else None


def vanishes(term_size: float, last_size: float, bits: float) -> bool:
    """Whether a term is zero, or a rounded zero like sin(πk), next to the last one that is not."""
    return term_size == -INF or term_size < last_size - ZERO_SHARE * bits


def sum_of_infinities(ctx: Context, values: Iterable[Number], name: str) -> Number | None:
    """The sum of those ``values`` that are infinite; None if there are none."""
    infinite = [x for x in values if ctx.isinf(x)]
    if ctx.isnan(total := ctx.fsum(infinite)):
        raise ValueError(f"{name} holds infinities of opposite sign") from None
    return total if infinite else None


def whole_steps(bits: float) -> int:
    """``bits`` of extra precision, rounded up to a whole number of steps."""
    return PRECISION_STEP * math.ceil(bits / PRECISION_STEP)


def checked_context(ctx: Context | None) -> Context:
    """``ctx``, or ``mp`` for ``None``, provided that we can compute for it."""
    if ctx is None:
        return mpmath.mp
    if isinstance(ctx, type(mpmath.iv)):
        raise NotImplementedError(
            "multistep does not support the interval context iv: extrapolation gives an estimate "
            "of the error, never an enclosure. Use mp."
        )
    if not isinstance(ctx, (type(mpmath.mp), type(mpmath.fp))):
        raise TypeError(f"ctx must be an mpmath context such as mp or fp, not {ctx!r}")
    return ctx


def working_context(ctx: Context) -> Context:
    """The context in which to compute for ``ctx``: itself, unless its precision is fixed."""
    if isinstance(ctx, type(mpmath.mp)):
        return ctx
    if not hasattr(_threads, "context"):
        _threads.context = type(mpmath.mp)()
    return _threads.context


def rounded(ctx: Context, x: Number) -> Number:
    """An mpf or mpc as a number of ``ctx``, rounded to its precision."""
    if isinstance(ctx, type(mpmath.mp)):
        return +ctx.convert(x)
    return complex(x) if is_complex(x) else float(x)
