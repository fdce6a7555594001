"""Numbers in pickles: plain data, so that they open whatever the context, backend or release."""

from __future__ import annotations

import math
from typing import Any

import mpmath

from ._core.numbers import is_complex


def pack(x: Any) -> tuple[str, Any]:
    if x != x:  # the same NaN each time, so that equal results compare equal
        return "special" if hasattr(x, "context") else "plain", math.nan
    if not hasattr(x, "context"):
        return "plain", x
    if is_complex(x):
        return "mpc", (pack(x.real), pack(x.imag))
    if not x.context.isfinite(x):
        return "special", float(x)
    negative, mantissa, exponent, _ = x._mpf_
    return "mpf", (int(-mantissa if negative else mantissa), int(exponent))


def unpack(packed: tuple[str, Any]) -> Any:
    """The packed number, with every bit; an mpmath number belongs to ``mp`` now."""
    kind, data = packed
    mp = mpmath.mp
    if kind == "mpc":
        return mp.make_mpc(tuple(unpack(part)._mpf_ for part in data))
    if kind == "mpf":
        return mp.ldexp(mp.convert(data[0]), data[1])
    return mp.mpf(data) if kind == "special" else data


def check_version(kind: str, version: int, newest: int) -> None:
    if version > newest:
        raise ValueError(f"this {kind} was stored by a newer mpmath-multistep; upgrade to open it")
