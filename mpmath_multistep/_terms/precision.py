"""Finding out that a function is less precise than the mpf that it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from .._core.estimate import Cause
from .._core.numbers import Context, Number, mantissa_bits
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_finite, stated_bits
from .failures import unless_it_fails
from .floats import LITERAL_BITS

#: True while a term is evaluated only to look ahead. A sum nested in it must then not warn.
probing: ContextVar[bool] = ContextVar("probing", default=False)

#: Added for a second evaluation of a term. Cancellation of this depth hides nothing from it.
CHECK_BITS = 256

#: The positions at which a function is examined. The very first are often special cases, and the
#: later ones are needed only while the values might be exact.
EXAMINED = (2, 3, 5, 6, 9)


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
    #: It rounds numbers that it makes from its index to floats, as math.sin(k / 3) does.
    rounds_argument: bool = False


def stated_precision(ctx: Context, raw: Any) -> Precision | None:
    """What the type of a function's value allows, or the other context that it belongs to."""
    other: Context = getattr(raw, "context", ctx)
    if other is not ctx and not callable(raw):
        return Precision(min(other.prec, ctx.prec), Cause.FIXED_PRECISION)
    bits = stated_bits(raw)
    if bits is None:
        return None
    return Precision(max(1, bits), Cause.DOUBLES if bits == DOUBLE_BITS else Cause.DATA_PRECISION)


def hidden_precision(
    function: Callable[[int], Any], length: float, options: Options
) -> Precision | None:
    """The precision of ``function``, if its values are not rounded to the working precision."""
    if options.data_bits:
        return Precision(options.data_bits, Cause.DATA_PRECISION)
    if options.ctx is not options.work:
        return Precision(DOUBLE_BITS, Cause.DOUBLES)
    ctx, length = options.work, min(length, options.maxterms)
    prec = min(max(options.prec + CHECK_BITS, options.workprec), options.maxprec)
    raws: dict[int, Any] = {}

    def value(n: int, prec: int = prec) -> Number:
        ctx.prec = prec
        raw = raws[n] = function(n)
        return raw if type(raw) is ctx.mpf else read_finite(ctx, raw, "a term")

    def examined() -> Precision | None:
        unrounded: dict[int, Number] = {}
        for n in [n for n in EXAMINED if n < length] or range(int(length)):
            if prec - LITERAL_BITS < mantissa_bits(x := value(n)) <= prec:
                break
            unrounded[n] = x
        long = {n: x for n, x in unrounded.items() if mantissa_bits(x) > LITERAL_BITS}
        if len(known := [x for n in long if (x := stated_precision(ctx, raws[n]))]) > 1:
            return min(known, key=lambda precision: precision.bits)
        own = {n: x for n, x in unrounded.items() if hasattr(raws[n], "context")}
        return _precision_of_mantissas(value, own)

    with looking_ahead():  # the summation meets a failure itself, if it matters
        return unless_it_fails(examined)


def _precision_of_mantissas(
    value: Callable[[int, int], Number], unrounded: dict[int, Number]
) -> Precision | None:
    """What values say that were not rounded to the working precision, and may thus be exact."""
    long = {n: x for n, x in unrounded.items() if mantissa_bits(x) > LITERAL_BITS}
    mantissas = {x.real._mpf_[1] for x in long.values() if not x.context.isint(x)}
    if len(mantissas) < 2:  # a constant is exact
        return None
    n = max(long, key=lambda n: mantissa_bits(long[n]))
    bits = mantissa_bits(long[n])
    if DOUBLE_BITS - 2 <= bits <= DOUBLE_BITS and len(unrounded) == len(EXAMINED):
        return Precision(DOUBLE_BITS, Cause.DOUBLES)
    # A lower working precision rounds an exact value.
    return Precision(bits, Cause.FIXED_PRECISION) if value(n, bits // 2) == long[n] else None
