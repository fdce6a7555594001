"""Finding out that a function is less precise than the mpf that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

from .._core.estimate import Cause
from .._core.linear import difference
from .._core.numbers import Context, Number, mantissa_bits, size
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_finite, stated_bits
from .floats import floats_watched

#: True while a term is evaluated only to look ahead. A sum nested in it must then not warn.
probing: ContextVar[bool] = ContextVar("probing", default=False)

#: Added for a second evaluation of a term. Cancellation of this depth hides nothing from it.
CHECK_BITS = 256

#: Relative changes in the floats that a function makes. Even single precision feels the smaller,
#: and the square of an index that is moved by it is still exact. It is no power of two, by which a
#: logarithm would move without rounding. The larger is for functions as flat as the cosine near 0.
NUDGES = (17 * 2.0**-22, 2.0**-5)

#: Differences of this order of values that are the smaller nudge apart hold nothing but noise.
NOISE_ORDER = 4

#: The positions at which a function is examined. The very first are often special cases, and the
#: later ones are needed only while the values might be exact.
EXAMINED = (2, 3, 5, 6, 9)

#: A mantissa this short is that of an exact number like 1.0 or 0.375, not a rounded one.
LITERAL_BITS = 16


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


def hidden_precision(
    function: Callable[[int], Any], length: float, options: Options, is_limit: bool = False
) -> Precision | None:
    """The precision of ``function``, if it computes in floats or at a precision of its own.

    Either way its values look like any other, and evaluating it again shows nothing.
    """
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

    positions = [n for n in EXAMINED if n < length] or range(int(length))
    unrounded: dict[int, Number] = {}
    with (
        looking_ahead(),
        suppress(Exception),
    ):  # the summation meets a failure itself, if it matters
        with floats_watched() as floats:
            for i, n in enumerate(positions):
                if not prec - LITERAL_BITS < mantissa_bits(x := value(n)) <= prec:
                    unrounded[n] = x
                elif i:
                    break
        if unrounded:
            stated = [
                stated_precision(ctx, raws[n])
                for n, x in unrounded.items()
                if mantissa_bits(x) > LITERAL_BITS
            ]
            if len(known := [x for x in stated if x]) > 1:
                return min(known, key=lambda precision: precision.bits)
            unrounded = {n: x for n, x in unrounded.items() if hasattr(raws[n], "context")}
        if floats:
            found = [bits for n in positions[:2] if (bits := _float_bits(partial(value, n)))]
            # Even a float that only picks a branch fails close to a limit point.
            if found or is_limit:
                return Precision(max(found, default=DOUBLE_BITS), Cause.DOUBLES)
        return _precision_of_mantissas(value, unrounded)
    return None


def _float_bits(value: Callable[[], Number]) -> float | None:
    """How many bits of a value the floats in it leave; None if they do it no harm."""

    def nudged(nudge: float) -> Number:
        with floats_watched(nudge):
            return value()

    with suppress(ArithmeticError, ValueError):  # as math.pow(-1, k) raises
        centre = value()
        for nudge in NUDGES:
            # A float that is computed with moves the value both ways, and alike. One that picks a
            # branch, as in math.floor(k / 2), moves it on one side or not at all.
            up, down = nudged(nudge) - centre, nudged(-nudge) - centre
            if size(up - down) > size(up + down) + 2:
                values = [nudged(j * NUDGES[0]) for j in range(1, NOISE_ORDER + 4)]
                noise = max(map(size, difference(values, NOISE_ORDER))) - NOISE_ORDER + 1
                bits = size(centre) - noise
                if nudge == NUDGES[0] and bits > DOUBLE_BITS + LITERAL_BITS:  # as for float(k)
                    return None
                return bits - 1 if LITERAL_BITS / 2 < bits < DOUBLE_BITS - 4 else DOUBLE_BITS
    return None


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
