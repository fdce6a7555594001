"""Finding out that a function is less precise than the mpf that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from operator import pos
from typing import Any, NamedTuple

from .._core.estimate import Cause
from .._core.numbers import Context, Number, is_complex, mantissa_bits, size
from .._core.options import Options
from .._core.reading import DOUBLE_BITS, read_finite, stated_bits

#: True while a term is evaluated only to look ahead. A sum nested in it must then not warn.
probing: ContextVar[bool] = ContextVar("probing", default=False)

#: Added for a second evaluation of a term. Cancellation of this depth hides nothing from it.
CHECK_BITS = 256

#: The relative change in a float made from the index: even single precision feels it.
NUDGE = 2.0**-20

#: A mantissa this short is that of an exact number like 1.0 or 0.375, not a rounded one.
LITERAL_BITS = 16

_OPERATORS = "add sub mul truediv pow mod"


@contextmanager
def looking_ahead() -> Iterator[None]:
    token = probing.set(True)
    try:
        yield
    finally:
        probing.reset(token)


class Precision(NamedTuple):
    """How many bits of a function's values are good, if more working precision does not help."""

    bits: float
    cause: Cause
    #: Bits that cancellation inside the function takes each time the index doubles.
    loss: float = 0

    def at(self, n: int) -> float:
        return self.bits - self.loss * math.log2(n + 1)


def stated_precision(ctx: Context, raw: Any) -> Precision | None:
    """What the type of a function's value allows, or the other context that it belongs to."""
    other: Context = getattr(raw, "context", ctx)
    if other is not ctx and not callable(raw):
        return Precision(min(other.prec, ctx.prec), Cause.FIXED_PRECISION)
    bits = stated_bits(raw)
    if bits is None:
        return None
    return Precision(max(1, bits), Cause.DOUBLES if bits == DOUBLE_BITS else Cause.DATA_PRECISION)


def probed_positions(length: float) -> range:
    """Where ``hidden_precision`` should look. The very first terms are often special cases."""
    stop = int(min(length, 4))
    return range(max(0, stop - 2), stop)


def hidden_precision(
    f: Callable[..., Any], points: Iterable[Sequence[Number]], options: Options
) -> Precision | None:
    """The precision of ``f``, if at these arguments it computes in doubles or at its own precision.

    Either way its values look like any other, and evaluating it again shows nothing.
    """
    if options.data_bits:
        return Precision(options.data_bits, Cause.DATA_PRECISION)
    if options.ctx is not options.work:
        return Precision(DOUBLE_BITS, Cause.DOUBLES)
    ctx = options.work
    prec = min(max(options.prec + CHECK_BITS, options.workprec), options.maxprec)
    unrounded = set()
    with looking_ahead():
        for point in points:
            with suppress(Exception):  # the summation will meet this itself, if it matters
                raw, has_floats = _watched_call(ctx, f, point, prec)
                value = read_finite(ctx, raw, "a term")
                if has_floats and _computes_with_floats(ctx, f, point, value):
                    return Precision(DOUBLE_BITS, Cause.DOUBLES)
                if hasattr(raw, "context") and _ignores_precision(ctx, f, point, value, prec):
                    unrounded.add(value)
    if len(unrounded) < 2:  # a constant is exact
        return None
    return Precision(max(map(mantissa_bits, unrounded)), Cause.FIXED_PRECISION)


def _computes_with_floats(
    ctx: Context, f: Callable[..., Any], point: Sequence[Number], value: Number
) -> bool:
    """A float that is computed with moves the value both ways when it is nudged, and alike.

    One that only picks a branch, as in ``math.floor(k / 2)``, moves it on one side or not at all.
    """
    prec = ctx.prec
    up, down = (
        read_finite(ctx, _watched_call(ctx, f, point, prec, nudge)[0], "a term") - value
        for nudge in (NUDGE, -NUDGE)
    )
    return size(up - down) > max(size(up + down) + 2, size(value) - 2 * DOUBLE_BITS)


def _ignores_precision(
    ctx: Context, f: Callable[..., Any], point: Sequence[Number], value: Number, prec: int
) -> bool:
    bits = mantissa_bits(value)
    if bits <= LITERAL_BITS or prec - LITERAL_BITS < bits <= prec or value in point:
        return False
    # An exact value has such a mantissa too, but a lower working precision rounds it.
    ctx.prec = bits // 2
    return bool(f(*point) == value and not ctx.isint(value))


_on_float: ContextVar[Callable[[complex], complex]] = ContextVar("on_float", default=pos)


def _watched_call(
    ctx: Context, f: Callable[..., Any], point: Sequence[Number], prec: int, nudge: float = 0
) -> tuple[Any, bool]:
    """The value of ``f``, and whether it made a float of an argument. Those are nudged."""
    floats = []

    def on_float(x: complex) -> complex:
        floats.append(x)
        return x * (1 + nudge)

    ctx.prec, token = prec, _on_float.set(on_float)
    try:
        return f(*[_watch(ctx, x) for x in point]), bool(floats)
    finally:
        ctx.prec = prec
        _on_float.reset(token)


def _watch(ctx: Context, x: Number) -> Number:
    """``x``, made to report if it or a result of arithmetic on it becomes a float or complex."""
    if type(x) is not ctx.mpf and type(x) is not ctx.mpc:
        return x
    return _recast(x, _watched_type(ctx, ctx.mpc if is_complex(x) else ctx.mpf))


def _recast(x: Number, kind: type) -> Number:
    copy: Number = object.__new__(kind)
    slot = "_mpc_" if is_complex(x) else "_mpf_"
    setattr(copy, slot, getattr(x, slot))
    return copy


@lru_cache(maxsize=16)
def _watched_type(ctx: Context, kind: type) -> type:
    def plain(x: Any) -> Any:
        return _recast(x, type(x).__bases__[0]) if hasattr(x, "_is_watched") else x

    def passing_on(name: str) -> Callable[..., Any]:
        operation = getattr(kind, name)
        return lambda *operands: _watch(ctx, operation(*map(plain, operands)))

    names = [f"__{r}{name}__" for name in _OPERATORS.split() for r in ("", "r")]
    names += ["__neg__", "__pos__", "__abs__"]
    methods = {name: passing_on(name) for name in names if hasattr(kind, name)}
    methods["__complex__"] = lambda x: _on_float.get()(complex(plain(x)))
    if kind is ctx.mpf:
        methods["__float__"] = lambda x: _on_float.get()(float(plain(x)))
    return type(kind.__name__, (kind,), {"__slots__": (), "_is_watched": True, **methods})
